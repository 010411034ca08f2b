// How a directory's tree shrinks. Neighbours that fit in one sector merge, and a root with one child gives way to it.
// A merge takes a key out of the parent and puts none in, so nothing here ever needs a new block.

import { assert } from "../../hal/assert.ts";
import { Random } from "../../hal/random.ts";
import type { Op } from "../../threads/thread.ts";
import type { Transaction } from "../blocks/transaction.ts";
import { type DirectoryNode, joinNodes, roomIn, sizeOf } from "./directory-node.ts";
import type { NodeStore, Step } from "./node-store.ts";

/** Each merge takes a slot of the log, so one removal makes no more than this many. */
const MOST_MERGES = 3;

/**
 * A branch holds at least four children, and a leaf three entries. So if no two neighbours can merge, each level at
 * least doubles the entries. A tree of height 4 with only 20 entries, say, must have a pair somewhere that can merge.
 */
function isTooTall(height: number, entries: number): boolean {
  return height > 2 && entries < 2 ** (height + 1);
}

export class TreePruner {
  constructor(
    private readonly nodes: NodeStore,
    private readonly transaction: Transaction,
  ) {}

  /** The most nodes that `remove` changes, the root included. */
  static changesToRemove(height: number, entriesLeft: number): number {
    // A rename within the directory may add a level before it removes the old name.
    return 1 + Math.min(height, MOST_MERGES + 1) + (isTooTall(height + 1, entriesLeft) ? 2 : 0);
  }

  /** Removes the record that `steps` lead to. */
  *remove(steps: readonly Step[], entriesLeft: number): Op {
    yield* this.dropRecord(steps, MOST_MERGES);
    // Merging on the way to the key is nearly always enough, but it never reaches the parts that no call changes.
    if (isTooTall(steps.length - 1, entriesLeft)) yield* this.mergeSomewhere();
    yield* this.shorten();
  }

  /** Drops the record at the first step. If that frees a node, the node's own record goes from its parent in turn. */
  private *dropRecord([step, parent, ...higher]: readonly Step[], mergesLeft: number): Op {
    assert(step, "the root is never freed");
    const node = yield* this.nodes.fetchFrom(step.block);
    node.records.splice(step.position, 1);
    if (parent && node.records.length === 0) {
      yield* this.transaction.freeBlock(step.block);
      return yield* this.dropRecord([parent, ...higher], mergesLeft);
    }
    // A fuller node seldom fits beside another, so its neighbours are not worth reading.
    const { layout } = this.transaction.volume;
    const isSparse = sizeOf(layout, node.records) <= roomIn(layout) / (node.height === 0 ? 3 : 2);
    if (parent && mergesLeft > 0 && isSparse) {
      for (const position of [parent.position, parent.position + 1]) {
        if (!(yield* this.mergeLeftwards(parent.block, position, { block: step.block, node }))) continue;
        node.records.length = 0; // The memory that it was charged for goes to the parent.
        return yield* this.dropRecord([{ ...parent, position }, ...higher], mergesLeft - 1);
      }
    }
    yield* this.nodes.writeBack(this.transaction, step.block, node);
  }

  /**
   * If the child at `position` and the one before it fit in one sector, moves it there and frees it. The caller then
   * drops its record from the parent. `edited` is the latest state of one of the two, if the disk does not have it.
   */
  private *mergeLeftwards(
    parent: number,
    position: number,
    edited?: { block: number; node: DirectoryNode },
  ): Op<boolean> {
    const { nodes, transaction } = this;
    const view = yield* nodes.view(parent);
    const [left, right] = [view.recordAt(position - 1), view.recordAt(position)];
    if (!left || !right) return false;
    const joined = joinNodes(transaction.volume.layout, {
      left: left.block === edited?.block ? edited.node : yield* nodes.fetchFrom(left.block, view.height),
      right: right.block === edited?.block ? edited.node : yield* nodes.fetchFrom(right.block, view.height),
      separator: right.key,
    });
    if (!joined) return false;
    yield* nodes.writeBack(transaction, left.block, joined);
    yield* transaction.freeBlock(right.block);
    return true;
  }

  /** Goes down one path, picked by chance so that in time it goes everywhere, and merges the first pair that it can. */
  private *mergeSomewhere(): Op {
    const { nodes, transaction } = this;
    const random = new Random(transaction.volume.scheduler.interrupts.now);
    for (let block = nodes.root, above: number | undefined; above !== 1; ) {
      const node = yield* nodes.view(block, above);
      const child = node.recordAt(random.below(node.count));
      if (node.height === 0 || !child) return;
      for (let position = 1; position < node.count; position++) {
        if (!(yield* this.mergeLeftwards(block, position))) continue;
        const { height, records } = yield* nodes.fetchFrom(block);
        return yield* nodes.writeBack(transaction, block, { height, records: records.toSpliced(position, 1) });
      }
      block = child.block;
      above = node.height;
    }
  }

  /** While the root has a single child, the child takes its place, if it fits there. */
  private *shorten(): Op {
    const { nodes, transaction } = this;
    for (;;) {
      const root = yield* nodes.view(nodes.root);
      const only = root.height > 0 && root.count === 1 ? root.recordAt(0) : undefined;
      if (!only) return;
      const child = yield* nodes.fetchFrom(only.block, root.height);
      if (!nodes.fits(nodes.root, child)) return;
      yield* nodes.writeBack(transaction, nodes.root, child);
      yield* transaction.freeBlock(only.block);
    }
  }
}
