// The right to change the disk. A block that the committed state depends on must be protected, by moving it to the log
// before it first changes. Any other goes straight to its home:
//
//   reserved, or claimed since the last commit    nothing committed points to it
//   data of a temporary file                      a crash frees the file
//   dirty at its home                             it was one of those when it became dirty, as a commit cleans the rest
//
// A transaction allocates first. Until it changes or frees an existing block it can fail, and leave no trace.

import { assert } from "../../hal/assert.ts";
import { type Sector, seal } from "../../storage/checksum.ts";
import type { Buffered } from "../../storage/frame.ts";
import type { Change } from "../../storage/journal.ts";
import type { Op } from "../../threads/thread.ts";
import { type Extent, FIELD, KIND_BYTE, type Kind } from "../layout.ts";
import { type BlockStore, useOf } from "./block-store.ts";
import type { FreeMap, Reservation } from "./free-map.ts";
import type { BlockRequest } from "./placement-policy.ts";

type TaggedKind = keyof typeof KIND_BYTE;

export class Transaction {
  /** It has gone past the point at which it could fail without a trace. */
  hasChanges = false;
  private readonly reserved: Reservation = [];

  constructor(
    readonly volume: BlockStore,
    private readonly freeMap: FreeMap,
    private slotsLeft: number,
    /** The call's earlier reservation. It is claimed with this transaction's own, but outlives a failure. */
    private readonly staged: Reservation | undefined,
  ) {}

  get hasReserved(): boolean {
    return this.reserved.length > 0 || this.staged !== undefined;
  }

  /** Changes a metadata block. */
  *update(block: number, kind: Kind, change: (sector: Sector) => void): Op {
    const { volume } = this;
    const needsProtection = this.mayNeedProtection(block) && !(yield* this.freeMap.isFresh(block));
    const frame = volume.cached(block, kind) ?? (yield* volume.read(block, kind));
    this.prepare(frame, block, needsProtection, "edit", false);
    change(frame);
    seal(frame, block);
  }

  /** Fills a metadata block that this call has allocated. */
  *initialise(block: number, kind: TaggedKind, fill: (sector: Sector) => void): Op {
    const frame = yield* this.volume.cache.blank(block, useOf(kind));
    FIELD.kind.set(frame, KIND_BYTE[kind]);
    fill(frame);
    seal(frame, block);
    this.volume.cache.changed(frame, this.freeMap.isReserved(block) ? "once claimed" : "at commit");
    this.volume.observer?.initialised?.(block, kind);
  }

  /** A data block, for the caller to change before its next `yield*`. With "replace" it comes as zeros. */
  *dataFrame(block: number, change: "edit" | "replace", isTemporary: boolean): Op<Buffered> {
    const { volume } = this;
    const needsProtection = !isTemporary && this.mayNeedProtection(block) && !(yield* this.freeMap.isFresh(block));
    const frame =
      volume.cachedData(block) ??
      (yield* change === "edit" ? volume.readData(block) : volume.cache.blank(volume.journal.locate(block), "data"));
    this.prepare(frame, block, needsProtection, change, isTemporary);
    if (change === "replace") frame.bytes.fill(0);
    return frame;
  }

  /** Whether changing the block would take a slot of the log. */
  *needsProtection(block: number): Op<boolean> {
    return this.mayNeedProtection(block) && !(yield* this.freeMap.isFresh(block));
  }

  /** Gives a new block the contents of a committed one, which the caller is about to free. */
  *copyData(from: number, to: number): Op {
    const frame = yield* this.volume.readData(from);
    assert(!frame.dirty, "a committed block is clean, so the cache can let go of it");
    this.volume.cache.move(frame, to, "data");
    this.volume.cache.changed(frame, "once claimed");
  }

  /** `owner` is some block of the file or directory that they are for, if it has any. */
  *allocate(request: BlockRequest, owner?: number): Op<Extent> {
    const extent = yield* this.freeMap.reserve(request, this.reserved);
    this.volume.observer?.allocated?.(extent, owner);
    return extent;
  }

  /** Allocates a metadata block at or after `goal`. */
  *allocateBlock(owner: number, goal: number = owner): Op<number> {
    return (yield* this.allocate({ goal, wanted: 1, precedingBlocks: 0 }, owner)).start;
  }

  *allocateBlocks(count: number, owner: number): Op<number[]> {
    const blocks: number[] = [];
    while (blocks.length < count) blocks.push(yield* this.allocateBlock(owner));
    return blocks;
  }

  *free(extent: Extent): Op {
    this.hasChanges = true;
    // It may be one of this call's own.
    yield* this.claimReserved();
    yield* this.freeMap.free(extent);
  }

  freeBlock(block: number): Op {
    return this.free({ start: block, length: 1 });
  }

  /** Keeps what has been allocated reserved beyond this transaction, and unclaimed. */
  handOver(reservation: Reservation): void {
    this.freeMap.transfer(this.reserved, reservation);
  }

  *claimReserved(): Op {
    this.hasChanges = true;
    if (this.staged) yield* this.freeMap.claim(this.staged);
    yield* this.freeMap.claim(this.reserved);
  }

  cancelReserved(): void {
    this.freeMap.cancel(this.reserved);
  }

  /** What can be told without waiting. If true, only the committed free map can say. */
  private mayNeedProtection(block: number): boolean {
    const { layout, journal, cache } = this.volume;
    if (!layout.log || journal.isProtected(block)) return false;
    return !cache.peek(block)?.dirty && !this.freeMap.isReserved(block);
  }

  private prepare(
    frame: Buffered,
    block: number,
    needsProtection: boolean,
    change: Change,
    isTemporary: boolean,
  ): void {
    const { journal, cache } = this.volume;
    // Another transaction may have logged the block while this one waited for it.
    if (needsProtection && !journal.isProtected(block)) {
      this.slotsLeft--;
      assert(this.slotsLeft >= 0, "a transaction logs no more blocks than it reserved");
      journal.protect(frame, block, change);
    }
    const isReserved = this.freeMap.isReserved(block);
    cache.changed(frame, isTemporary ? "never" : isReserved ? "once claimed" : "at commit");
    this.hasChanges ||= !isReserved;
  }
}
