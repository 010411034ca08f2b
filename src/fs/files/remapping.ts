// Puts new blocks in a file's list of extents, all or nothing.
//
// The nodes that describe them are copied, with the new blocks put in, and the copy is spliced into the list. Until
// that last step the file is untouched, so it can fail for lack of an index sector and leave nothing to undo.
//
//   before   A [a b] -> B [c  hole] -> C [hole  d] -> D [e]
//   copy                  [c  new new] -> E [new  d] -> D      the head waits in memory; E is a new sector
//   after    A [a b] -> B [c  new new] -> E [new  d] -> D      only B is changed, and C is freed

import type { Op } from "../../threads/thread.ts";
import type { Transaction } from "../blocks/transaction.ts";
import { type Extent, NO_BLOCK } from "../layout.ts";
import {
  decodeExtents,
  type ExtentCursor,
  extentsPerNode,
  freeChain,
  isHole,
  partOf,
  visitNode,
} from "./extent-list.ts";
import { ExtentWriter } from "./extent-writer.ts";
import type { NodePosition } from "./signposts.ts";

/** New blocks, and the index in the file that the first is to have. */
export interface PlacedRun extends Extent {
  readonly index: number;
}

export interface Placed {
  /** In file order. */
  readonly runs: PlacedRun[];
  /** Index sectors that the runs are certain to need. Any more are allocated as the list is built. */
  readonly indexBlocks: number[];
}

export class Remapping {
  /** The index of the first block that has not been copied. */
  private copiedTo: number;

  constructor(
    private readonly transaction: Transaction,
    private readonly oldList: ExtentCursor,
    /** The node that describes the first run's place. */
    private readonly firstNode: NodePosition,
    /** In file order. */
    private readonly runs: readonly PlacedRun[],
    /** Builds the copy, which begins in that node. */
    private readonly writer: ExtentWriter,
  ) {
    this.copiedTo = firstNode.firstIndex;
  }

  run(): Op {
    return this.transaction.volume.cache.charging(ExtentWriter.SECTORS_HELD, this.copyAndSplice());
  }

  private *copyAndSplice(): Op {
    for (const run of this.runs) {
      while (this.copiedTo < run.index) yield* this.copy(yield* this.oldRun(this.copiedTo, run.index));
      yield* this.copy(run);
    }
    const next = yield* this.absorbIfItFits(yield* this.copyRestOfNode());
    yield* this.freeOldBlocks(next);
    this.oldList.signposts.forget(this.firstNode.firstIndex, this.copiedTo - 1);
    yield* this.writer.publish(next);
  }

  private copy({ start, length }: Extent): Op {
    this.copiedTo += length;
    return this.writer.add({ start, length });
  }

  /** Copies what is left of the node in which the last run ends, and returns the node after it. */
  private *copyRestOfNode(): Op<number> {
    const node = yield* this.oldList.nodeAt(this.copiedTo - 1);
    let toSkip = this.copiedTo - node.firstIndex;
    return yield* visitNode(this.transaction.volume, node, (extent) => {
      const skipped = Math.min(toSkip, extent.length);
      toSkip -= skipped;
      return skipped < extent.length ? this.copy(partOf(extent, skipped, extent.length)) : [];
    });
  }

  /** Without this, each write into the middle of a full node would leave one more nearly empty node behind it. */
  private *absorbIfItFits(block: number): Op<number> {
    const { volume } = this.transaction;
    const { room } = this.writer;
    // A node that is mostly full is not worth reading the next one for.
    if (block === NO_BLOCK || room < (extentsPerNode(volume.layout, "index") * 3) / 4) return block;
    if (decodeExtents(volume.layout, yield* volume.read(block, "index")).length > room) return block;
    return yield* visitNode(volume, { block, kind: "index" }, (extent) => this.copy(extent));
  }

  /** Frees the blocks whose place the runs take, and the nodes that were copied, except the first, which is kept. */
  private *freeOldBlocks(firstKeptNode: number): Op {
    for (const run of this.runs) {
      for (let index = run.index; index < run.index + run.length; ) {
        const old = yield* this.oldRun(index, run.index + run.length);
        if (!isHole(old)) yield* this.transaction.free(old);
        index += old.length;
      }
    }
    const { volume } = this.transaction;
    const second = volume.layout.field.next.get(yield* volume.read(this.firstNode.block, this.firstNode.kind));
    yield* freeChain(this.transaction, second, firstKeptNode, () => []);
  }

  private *oldRun(index: number, end: number): Op<Extent> {
    return partOf(this.oldList.cachedRunAt(index) ?? (yield* this.oldList.runAt(index)), 0, end - index);
  }
}
