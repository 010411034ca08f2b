// A transaction is a group of changes that a crash keeps whole or not at all. Every change to a block that a file owns
// is made in one. It does not commit as it ends: many transactions share one later commit (transaction-gate.ts).
//
// A block that is allocated goes through these states. While it is only reserved it belongs to no file, so a large call
// can fill it outside any transaction.
//
//   free  -->  reserved, in memory  -->  claimed, in the free map  -->  committed
//
// The rule that makes a crash safe is that we never overwrite a block that the last commit depends on. Before such a
// block first changes, `prepare` gives it a slot, which is a sector of the log. Two sorts of block need no slot, and
// are written straight to their own places on the disk, their homes:
//
//   a new block               It is reserved, or was claimed since the last commit. The committed free map says that it
//                             is free, and no committed header points to it, so a crash simply forgets it.
//   a temporary file's data   A crash frees the whole file.
//
// There is a quick way to know them. A committed block moves to a slot before it becomes dirty, so a block that is
// dirty at its home must be of one of these two sorts.
//
// A transaction allocates first. Until it changes or frees an existing block, it can fail and leave no trace.

import { assert } from "../../hal/assert.ts";
import type { Buffered } from "../../storage/buffer.ts";
import { type Sector, seal } from "../../storage/checksum.ts";
import type { Op } from "../../threads/thread.ts";
import { type AttributeChange, changeAttributes } from "../attributes.ts";
import type { Extent, Target } from "../layout.ts";
import { isHeader, KIND_BYTE, type Kind } from "../sector-format.ts";
import { type BlockStore, useOf } from "./block-store.ts";
import type { FreeMap, Reservation } from "./free-map.ts";
import type { BlockRequest } from "./placement-policy.ts";

/** Whoever reserves blocks for a call: its transaction, or a large call outside any. */
export interface Allocator {
  /** `owner` is some block of the file or directory that the blocks are for, if it has any. */
  allocate(request: BlockRequest, owner?: number): Op<Extent>;
}

export class Transaction implements Allocator {
  /** It has gone past the point at which it could fail without a trace. */
  hasChanges = false;
  private readonly reserved: Reservation = [];

  constructor(
    readonly volume: BlockStore,
    private readonly freeMap: FreeMap,
    private slotsLeft: number,
    /**
     * What a large call reserved beforehand. It is claimed with this transaction's own blocks, but outlives a failure.
     */
    private readonly reservedEarlier: Reservation | undefined,
  ) {}

  /** Changes a metadata block. `edit` may throw, if it does so before it has changed a byte. */
  *update(block: number, kind: Kind, edit: (sector: Sector) => void): Op {
    const { volume } = this;
    const needsSlot = yield* this.needsSlot(block);
    const buffer = volume.cached(block, kind) ?? (yield* volume.read(block, kind));
    // A header with times is committed even if it looks unchanged. Otherwise the ticks would depend on the time of day.
    const isReserved = this.prepare(buffer, block, needsSlot, !(volume.layout.unix && isHeader(kind)));
    edit(buffer);
    seal(buffer, block);
    this.hasChanges ||= !isReserved;
  }

  /** Changes a header's attributes, if the disk has any, and makes the `edit` if there is one. */
  *touch({ block, type }: Target, change: AttributeChange, edit?: (header: Sector) => void): Op {
    const { layout, now } = this.volume;
    if (!layout.unix && !edit) return;
    yield* this.update(block, type, (header) => {
      edit?.(header);
      if (layout.unix) changeAttributes(header, change, now());
    });
  }

  /** Fills a metadata block that this call has allocated. */
  *initialise(block: number, kind: keyof typeof KIND_BYTE, fill: (sector: Sector) => void): Op {
    const { cache, layout, observer } = this.volume;
    const buffer = yield* cache.blank(block, useOf(kind));
    layout.field.kind.set(buffer, KIND_BYTE[kind]);
    fill(buffer);
    seal(buffer, block);
    cache.changed(buffer, this.freeMap.isReserved(block) ? "once claimed" : "at commit");
    observer?.initialised?.(block, kind);
  }

  /**
   * A data block, for the caller to change before its next `yield*`. Unless it keeps its old bytes, it comes as zeros.
   */
  *dataBuffer(block: number, keepsOldBytes: boolean, isTemporary: boolean): Op<Buffered> {
    const { volume } = this;
    const needsSlot = !isTemporary && (yield* this.needsSlot(block));
    const buffer =
      volume.lookUp(block, "data") ??
      (yield* keepsOldBytes ? volume.fetch(block, "data") : volume.cache.blank(volume.journal.locate(block), "data"));
    const isReserved = this.prepare(buffer, block, needsSlot, keepsOldBytes);
    if (isTemporary) volume.cache.changed(buffer, "never");
    if (!keepsOldBytes) buffer.bytes.fill(0);
    this.hasChanges ||= !isReserved;
    return buffer;
  }

  /** Whether changing the block would take a slot of the log. */
  *needsSlot(block: number): Op<boolean> {
    const { layout, journal, cache } = this.volume;
    if (!layout.log || journal.isPending(block)) return false;
    if (cache.peek(block)?.dirty || this.freeMap.isReserved(block)) return false;
    return !(yield* this.freeMap.isNew(block));
  }

  /** Gives a reserved block the contents of an old one, which the caller is about to free. */
  *copyData(from: number, to: number, mayBeLazy: boolean): Op {
    const { cache, journal, lazyCopies } = this.volume;
    const isLazy = mayBeLazy && journal.locate(from) === from && !cache.holds(from) && lazyCopies.tryToBegin(from, to);
    const buffer = yield* isLazy ? cache.blank(to, "data") : this.volume.readData(from);
    assert(!buffer.dirty, "a committed block is clean, so its buffer can be given to the new block");
    if (!isLazy) cache.move(buffer, to, "data");
    cache.changed(buffer, "once claimed");
  }

  *allocate(request: BlockRequest, owner?: number): Op<Extent> {
    const extent = yield* this.freeMap.reserve(request, this.reserved);
    this.volume.observer?.allocated?.(extent, owner);
    return extent;
  }

  /** Allocates a metadata block, at or after `goal` if it can. */
  *allocateBlock(owner: number, goal: number = owner): Op<number> {
    return (yield* this.allocate({ goal, wanted: 1, precedingBlocks: 0 }, owner)).start;
  }

  *allocateBlocks(count: number, owner: number): Op<number[]> {
    const blocks: number[] = [];
    while (blocks.length < count) blocks.push(yield* this.allocateBlock(owner));
    return blocks;
  }

  *free(extent: Extent): Op {
    // The blocks may be among this call's own, which must be marked in use before they can be marked free.
    yield* this.claimReserved();
    yield* this.freeMap.free(extent);
  }

  freeBlock(block: number): Op {
    return this.free({ start: block, length: 1 });
  }

  get hasBlocksToClaim(): boolean {
    return this.reserved.length > 0 || (this.hasChanges && this.reservedEarlier !== undefined);
  }

  *claimReserved(): Op {
    this.hasChanges = true;
    if (this.reservedEarlier) yield* this.freeMap.claim(this.reservedEarlier);
    yield* this.freeMap.claim(this.reserved);
  }

  cancelReserved(): void {
    this.freeMap.cancel(this.reserved);
  }

  /**
   * Called just before a block changes. Returns whether it is only reserved, so that the change leaves no trace yet.
   */
  private prepare(buffer: Buffered, block: number, needsSlot: boolean, mayChangeBack: boolean): boolean {
    const { journal, cache } = this.volume;
    // Another transaction may have given the block a slot while this one waited for it.
    if (needsSlot && !journal.isPending(block)) {
      this.slotsLeft--;
      assert(this.slotsLeft >= 0, "a transaction logs no more blocks than it asked slots for");
      journal.add(buffer, block, mayChangeBack);
    }
    const isReserved = this.freeMap.isReserved(block);
    cache.changed(buffer, isReserved ? "once claimed" : "at commit");
    return isReserved;
  }
}
