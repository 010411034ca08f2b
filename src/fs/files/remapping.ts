// Gives new blocks to a range of a file, all or nothing.
//
// The nodes that describe the range are copied, with the new blocks put in, and the copy is spliced into the list.
// Until that last step the file is untouched, so a full disk only means giving the new blocks back.
//
//   before   A [a b] -> B [c  hole] -> C [hole  d] -> D [e]
//   copy                  [c  new new] -> E [new  d] -> D      the head waits in memory; E is a new sector
//   after    A [a b] -> B [c  new new] -> E [new  d] -> D      only B is changed, and C is freed

import { hasCode } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import type { Transaction } from "../blocks/transaction.ts";
import { type Extent, FIELD, NO_BLOCK } from "../layout.ts";
import { decodeExtents, ExtentCursor, freeChain, isHole, type NodePosition, partOf, visitNode } from "./extent-list.ts";
import { ExtentWriter } from "./extent-writer.ts";

/** Blocks of a file, by index: from `first` up to, but not including, `end`. */
export interface BlockRange {
  readonly first: number;
  readonly end: number;
}

export class Remapping {
  private readonly writer: ExtentWriter;
  private readonly oldList: ExtentCursor;
  private goal: number;

  constructor(
    private readonly transaction: Transaction,
    /** The node that describes the range's first block. */
    private readonly firstNode: NodePosition,
    /** The holes in this range get blocks. */
    private readonly filled: BlockRange,
    /** Within `filled`: here even the blocks that exist are exchanged for new ones. */
    private readonly renewed: BlockRange,
  ) {
    this.writer = new ExtentWriter(transaction, firstNode);
    this.oldList = new ExtentCursor(transaction.volume, firstNode);
    this.goal = firstNode.block + 1;
  }

  run(): Op {
    return this.transaction.volume.cache.borrowing(ExtentWriter.SECTORS_HELD, this.copyAndSplice());
  }

  private *copyAndSplice(): Op {
    let next: number;
    try {
      yield* this.copyThroughRange();
      next = yield* this.copyRestOfNode();
    } catch (error) {
      if (hasCode(error, "ENOSPC")) yield* this.giveBackNewBlocks();
      throw error;
    }
    next = yield* this.absorbIfItFits(next);
    yield* this.freeOldBlocks(next);
    yield* this.writer.publish(next);
  }

  private *copyThroughRange(): Op {
    for (let index = this.firstNode.firstIndex; index < this.filled.end; ) {
      const old = yield* this.oldRun(index);
      const isNew = this.getsNewBlock(index, old);
      const extent = isNew
        ? yield* this.transaction.allocate(
            { goal: this.goal, wanted: old.length, precedingBlocks: index },
            this.firstNode.block,
          )
        : old;
      try {
        yield* this.writer.add(extent);
      } catch (error) {
        if (isNew) yield* this.transaction.free(extent);
        throw error;
      }
      if (!isHole(extent)) this.goal = extent.start + extent.length;
      index += extent.length;
    }
  }

  /** Returns the node after it. */
  private copyRestOfNode(): Op<number> {
    const { writer } = this;
    let toSkip = this.filled.end - this.oldList.node.firstIndex;
    return visitNode(this.transaction.volume, this.oldList.node, function* (extent: Extent): Op {
      if (toSkip < extent.length) yield* writer.add(partOf(extent, Math.max(toSkip, 0), extent.length));
      toSkip -= extent.length;
    });
  }

  /** Without this, each write into the middle of a full node would leave one more nearly empty node behind it. */
  private *absorbIfItFits(block: number): Op<number> {
    const { volume } = this.transaction;
    if (block === NO_BLOCK || decodeExtents(yield* volume.read(block, "index")).length > this.writer.room) return block;
    return yield* visitNode(volume, { block, kind: "index" }, (extent) => this.writer.add(extent));
  }

  /** Frees the renewed blocks, and the nodes that were copied, but for the first. */
  private *freeOldBlocks(firstKeptNode: number): Op {
    for (let index = this.renewed.first; index < this.renewed.end; ) {
      const old = yield* this.oldRun(index);
      if (!isHole(old)) yield* this.transaction.free(old);
      index += old.length;
    }
    const second = FIELD.next.get(yield* this.transaction.volume.read(this.firstNode.block, this.firstNode.kind));
    yield* freeChain(this.transaction, second, firstKeptNode, function* (): Op {});
  }

  private giveBackNewBlocks(): Op {
    let index = this.firstNode.firstIndex;
    return this.writer.abandon((extent) => {
      index += extent.length;
      return this.freeNewParts(extent, index - extent.length);
    });
  }

  private *freeNewParts(extent: Extent, index: number): Op {
    for (let done = 0; done < extent.length; ) {
      const old = yield* this.oldRun(index + done);
      const part = partOf(extent, done, old.length);
      if (this.getsNewBlock(index + done, old)) yield* this.transaction.free(part);
      done += part.length;
    }
  }

  /** The old run at `index`, cut at the edges of both ranges so that all its blocks share one fate. */
  private *oldRun(index: number): Op<Extent> {
    let nextEdge = Number.POSITIVE_INFINITY;
    for (const edge of [this.filled.first, this.filled.end, this.renewed.first, this.renewed.end]) {
      if (edge > index) nextEdge = Math.min(nextEdge, edge);
    }
    return partOf(yield* this.oldList.runAt(index), 0, nextEdge - index);
  }

  private getsNewBlock(index: number, old: Extent): boolean {
    const { first, end } = isHole(old) ? this.filled : this.renewed;
    return index >= first && index < end;
  }
}
