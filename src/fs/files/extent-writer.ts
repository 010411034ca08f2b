import type { Op } from "../../threads/thread.ts";
import type { Transaction } from "../blocks/transaction.ts";
import { type Extent, NO_BLOCK } from "../layout.ts";
import { EXTENTS_PER_NODE, encodeExtents, freeChain, mergeIntoLast, type NodePosition } from "./extent-list.ts";

/**
 * Builds a new stretch of an extent list, out of sight. Its first node waits in memory and the others go to new index
 * sectors, so however long it is, publishing it changes one existing block, and abandoning it changes none.
 */
export class ExtentWriter {
  /** The head and the tail, which the user must borrow from the cache. */
  static readonly SECTORS_HELD = 2;

  private readonly head: Extent[] = [];
  private afterHead = NO_BLOCK;
  /** The node being filled: the head, until that is full. */
  private tail = this.head;
  private tailBlock = NO_BLOCK;

  constructor(
    private readonly transaction: Transaction,
    private readonly headNode: NodePosition,
  ) {}

  /** How many more extents fit without another index sector. */
  get room(): number {
    return EXTENTS_PER_NODE - this.tail.length;
  }

  /** If it fails for lack of an index sector, the extent has not been added. */
  *add(extent: Extent): Op {
    if (mergeIntoLast(this.tail, extent)) return;
    if (this.room === 0) {
      const block = yield* this.transaction.allocateBlock(this.headNode.block);
      yield* this.closeTail(block);
      this.tail = [];
      this.tailBlock = block;
    }
    this.tail.push(extent);
  }

  /** Puts the stretch in place of the head node, and has it lead on to `next`. */
  *publish(next: number): Op {
    yield* this.closeTail(next);
    const { block, kind } = this.headNode;
    yield* this.transaction.update(block, kind, (node) => encodeExtents(node, this.head, this.afterHead));
  }

  /** Frees the new index sectors, and visits every extent that was added, in order. */
  *abandon(visit: (extent: Extent) => Op): Op {
    yield* this.closeTail(NO_BLOCK);
    for (const extent of this.head) yield* visit(extent);
    yield* freeChain(this.transaction, this.afterHead, NO_BLOCK, visit);
  }

  private *closeTail(next: number): Op {
    if (this.tail === this.head) this.afterHead = next;
    else yield* this.transaction.initialise(this.tailBlock, "index", (node) => encodeExtents(node, this.tail, next));
  }
}
