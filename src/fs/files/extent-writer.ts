import { assert } from "../../hal/assert.ts";
import type { Op } from "../../threads/thread.ts";
import type { Transaction } from "../blocks/transaction.ts";
import { addExtent, type Extent, NO_BLOCK } from "../layout.ts";
import { encodeExtents, extentsPerNode } from "./extent-list.ts";
import type { NodePosition } from "./signposts.ts";

/**
 * Builds a new stretch of an extent list, out of sight. Its first node waits in memory and the others go to new index
 * sectors, so however long it is, publishing it changes one existing block.
 */
export class ExtentWriter {
  /** The head and the tail, which the caller must charge to the cache. */
  static readonly SECTORS_HELD = 2;

  private readonly head: Extent[] = [];
  private afterHead = NO_BLOCK;
  /** The node being filled: the head, until that is full. */
  private tail = this.head;
  private tailBlock = NO_BLOCK;

  constructor(
    private readonly transaction: Transaction,
    private readonly headNode: NodePosition,
    /** New index sectors go in these blocks, and when there are no more, near `goal`. */
    private readonly reserved: number[],
    private readonly goal: number,
  ) {}

  /** How many more extents fit without another index sector. */
  get room(): number {
    const kind = this.tail === this.head ? this.headNode.kind : "index";
    return extentsPerNode(this.transaction.volume.layout, kind) - this.tail.length;
  }

  *add(extent: Extent): Op {
    addExtent(this.tail, extent);
    if (this.room >= 0) return;
    const overflow = this.tail.splice(-1);
    const block = this.reserved.shift() ?? (yield* this.transaction.allocateBlock(this.headNode.block, this.goal));
    yield* this.closeTail(block);
    this.tail = overflow;
    this.tailBlock = block;
  }

  /** Puts the stretch in place of the head node, and has it lead on to `next`. */
  *publish(next: number): Op {
    assert(this.reserved.length === 0, "no index sector is reserved in vain");
    yield* this.closeTail(next);
    const { block, kind } = this.headNode;
    const { layout } = this.transaction.volume;
    yield* this.transaction.update(block, kind, (node) => encodeExtents(layout, node, this.head, this.afterHead));
  }

  private *closeTail(next: number): Op {
    const { layout } = this.transaction.volume;
    if (this.tail === this.head) this.afterHead = next;
    else
      yield* this.transaction.initialise(this.tailBlock, "index", (node) =>
        encodeExtents(layout, node, this.tail, next),
      );
  }
}
