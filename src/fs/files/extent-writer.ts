import type { Op } from "../../threads/thread.ts";
import type { Transaction } from "../blocks/transaction.ts";
import { type Extent, NO_BLOCK } from "../layout.ts";
import { EXTENTS_PER_NODE, encodeExtents, mergeIntoLast } from "./extent-list.ts";
import type { NodePosition } from "./signposts.ts";

/**
 * Builds a new stretch of an extent list, out of sight. Its first node waits in memory and the others go to new index
 * sectors, so however long it is, publishing it changes one existing block.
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
    /** Where new index sectors had best go. */
    private readonly goal: number,
  ) {}

  /** How many more extents fit without another index sector. */
  get room(): number {
    return EXTENTS_PER_NODE - this.tail.length;
  }

  *add(extent: Extent): Op {
    if (mergeIntoLast(this.tail, extent)) return;
    if (this.room === 0) {
      const block = yield* this.transaction.allocateBlock(this.headNode.block, this.goal);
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

  private *closeTail(next: number): Op {
    if (this.tail === this.head) this.afterHead = next;
    else yield* this.transaction.initialise(this.tailBlock, "index", (node) => encodeExtents(node, this.tail, next));
  }
}
