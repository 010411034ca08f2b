// The right to change the disk. A block that the committed state depends on must be protected, by moving it to the log
// before it first changes. Any other goes straight to its home:
//
//   allocated since the last commit    nothing committed points to it
//   data of a temporary file           a crash frees the file
//   dirty at its home                  it was one of those two when it became dirty, as a commit cleans every block

import { assert } from "../../hal/assert.ts";
import { type Sector, seal } from "../../storage/checksum.ts";
import type { Frame } from "../../storage/frame.ts";
import type { Change } from "../../storage/journal.ts";
import type { Op } from "../../threads/thread.ts";
import { type Extent, FIELD, KIND_BYTE, type Kind } from "../layout.ts";
import type { BlockRequest } from "./placement-policy.ts";
import type { Volume } from "./volume.ts";

type TaggedKind = keyof typeof KIND_BYTE;

export class Transaction {
  hasChanges = false;
  /** Known to be fresh without asking the committed free map, which would take a frame. */
  private lastAllocated: Extent | undefined;

  constructor(
    readonly volume: Volume,
    private slotsLeft: number,
  ) {}

  /** Changes a metadata block. */
  *update(block: number, kind: Kind, change: (sector: Sector) => void): Op {
    const { volume } = this;
    const needsProtection = this.mayNeedProtection(block) && !(yield* volume.freeMap.isFresh(block));
    const frame = volume.cached(block, kind) ?? (yield* volume.read(block, kind));
    this.prepare(frame, block, needsProtection, "edit");
    change(frame);
    seal(frame, block);
  }

  /** Fills a metadata block that this transaction has allocated. */
  *initialise(block: number, kind: TaggedKind, fill: (sector: Sector) => void): Op {
    const frame = yield* this.volume.cache.blank(block);
    this.prepare(frame, block, false, "replace");
    FIELD.kind.set(frame, KIND_BYTE[kind]);
    fill(frame);
    seal(frame, block);
    frame.structural = kind !== "file";
    this.volume.observer?.initialised?.(block, kind);
  }

  /** A data block, for the caller to change before its next `yield*`. With "replace" it comes as zeros. */
  *dataFrame(block: number, change: "edit" | "replace", isTemporary: boolean): Op<Frame> {
    const { volume } = this;
    const needsProtection = !isTemporary && this.mayNeedProtection(block) && !(yield* volume.freeMap.isFresh(block));
    const frame =
      change === "edit"
        ? (volume.cachedData(block) ?? (yield* volume.readData(block)))
        : yield* volume.cache.blank(volume.journal.locate(block));
    this.prepare(frame, block, needsProtection, change);
    return frame;
  }

  *allocate(request: BlockRequest, owner: number): Op<Extent> {
    this.lastAllocated = yield* this.volume.freeMap.allocate(request);
    this.hasChanges = true;
    this.volume.observer?.allocated?.(this.lastAllocated, owner);
    return this.lastAllocated;
  }

  /** Allocates a metadata block at or after `goal`. */
  *allocateBlock(goal: number): Op<number> {
    return (yield* this.allocate({ goal, wanted: 1, precedingBlocks: 0 }, goal)).start;
  }

  /** Allocates `count` metadata blocks, or none. */
  *allocateBlocks(count: number, goal: number): Op<number[]> {
    const blocks: number[] = [];
    try {
      while (blocks.length < count) blocks.push(yield* this.allocateBlock(goal));
    } catch (error) {
      for (const block of blocks) yield* this.freeBlock(block);
      throw error;
    }
    return blocks;
  }

  free(extent: Extent): Op {
    this.hasChanges = true;
    this.volume.observer?.freed?.(extent);
    return this.volume.freeMap.free(extent);
  }

  freeBlock(block: number): Op {
    return this.free({ start: block, length: 1 });
  }

  /** What can be told without waiting. If true, only the committed free map can say. */
  private mayNeedProtection(block: number): boolean {
    const { volume, lastAllocated } = this;
    if (lastAllocated && block >= lastAllocated.start && block < lastAllocated.start + lastAllocated.length)
      return false;
    return volume.layout.log && !volume.isLogged(block) && !volume.cache.peek(block)?.dirty;
  }

  private prepare(frame: Frame, block: number, needsProtection: boolean, change: Change): void {
    // Another transaction may have logged the block while this one waited for it.
    if (needsProtection && !this.volume.isLogged(block)) {
      this.slotsLeft--;
      assert(this.slotsLeft >= 0, "a transaction logs no more blocks than it reserved");
      this.volume.journal.protect(frame, change);
    }
    frame.dirty = true;
    this.hasChanges = true;
  }
}
