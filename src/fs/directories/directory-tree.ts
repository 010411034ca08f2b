// A directory's records as a B+ tree whose root is the directory's header, so a small directory is one sector and a
// lookup in a large one reads two or three. Nodes split when they overflow; tree-pruner.ts has how they merge.
//
// Callers hold the directory's lock: shared to look, exclusive to change.

import { assert } from "../../hal/assert.ts";
import type { Op } from "../../threads/thread.ts";
import type { Transaction } from "../blocks/transaction.ts";
import type { Volume } from "../blocks/volume.ts";
import {
  childRecord,
  type DirectoryNode,
  fitsInNode,
  MAX_BRANCH_RECORD_SIZE,
  type NodeRecord,
  splitNode,
} from "./directory-node.ts";
import { NODES_HELD, NodeStore, type Step } from "./node-store.ts";
import { TreePruner } from "./tree-pruner.ts";

/**
 * A node that splits keeps its left half, and so takes a slot of the log. From this height up both halves go to new
 * blocks, which take none, so that a tree of any height can grow.
 */
const LEVELS_SPLIT_IN_PLACE = 6;

/** Where a key is or belongs. Good until the tree changes. */
export interface Place {
  /** From the leaf up to the root. */
  readonly steps: readonly Step[];
  readonly record: NodeRecord | undefined;
}

export class DirectoryTree {
  private readonly nodes: NodeStore;

  constructor(
    private readonly volume: Volume,
    root: number,
  ) {
    this.nodes = new NodeStore(volume, root);
  }

  *find(key: string): Op<Place> {
    const steps: Step[] = [];
    for (let block = this.nodes.root, above: number | undefined; ; ) {
      const node = yield* this.nodes.view(block, above);
      const atOrBelow = node.search(key);
      const record = node.recordAt(atOrBelow);
      const isMissing = node.height === 0 && record?.key !== key;
      steps.unshift({ block, position: atOrBelow + (isMissing ? 1 : 0), freeBytes: node.freeBytes });
      if (node.height === 0 || !record) return { steps, record: isMissing ? undefined : record };
      block = record.block;
      above = node.height;
    }
  }

  /**
   * Shows `visit` every entry, in order. It returns an Op if it has to wait, and the node is then read again, since
   * nothing is kept outside the cache meanwhile.
   */
  *walk(visit: (record: NodeRecord) => Op | undefined, block: number = this.nodes.root, above?: number): Op {
    let node = yield* this.nodes.view(block, above);
    for (let position = 0; ; position++) {
      const record = node.recordAt(position);
      if (!record) return;
      const wait = node.height > 0 ? this.walk(visit, record.block, node.height) : visit(record);
      if (!wait) continue;
      yield* wait;
      if (position + 1 < node.count) node = yield* this.nodes.view(block, above);
    }
  }

  /** The most that inserting a record of this size takes: existing nodes changed, the root aside, and new blocks. */
  costToInsert({ steps }: Place, size: number): { readonly changes: number; readonly newBlocks: number } {
    const roomy = steps.findIndex(({ freeBytes }, level) => freeBytes >= (level === 0 ? size : MAX_BRANCH_RECORD_SIZE));
    const splits = roomy >= 0 ? roomy : steps.length;
    const inPlace = Math.min(splits, steps.length - 1, LEVELS_SPLIT_IN_PLACE);
    return { changes: Math.min(splits, LEVELS_SPLIT_IN_PLACE) + 1, newBlocks: 2 * splits - inPlace };
  }

  /** Takes the blocks that it needs out of `spare`, so it cannot fail for lack of space. */
  insert(transaction: Transaction, place: Place, record: NodeRecord, spare: number[]): Op {
    return this.volume.cache.borrowing(NODES_HELD, this.insertUpwards(transaction, place, record, spare));
  }

  /** Exchanges the record at `place` for one with the same key. */
  replace(transaction: Transaction, { steps: [leaf] }: Place, record: NodeRecord): Op {
    assert(leaf, "a place has a leaf");
    return this.volume.cache.borrowing(1, this.replaceInLeaf(transaction, leaf, record));
  }

  /** Allocates nothing. */
  remove(transaction: Transaction, { steps }: Place, entriesLeft: number): Op {
    return this.volume.cache.borrowing(NODES_HELD, new TreePruner(this.nodes, transaction).remove(steps, entriesLeft));
  }

  private *insertUpwards(transaction: Transaction, { steps }: Place, entry: NodeRecord, spare: number[]): Op {
    const { nodes } = this;
    let record = entry;
    let movedTo: number | undefined;
    for (const { block, position } of steps) {
      const node = yield* nodes.fetchFrom(block);
      if (movedTo !== undefined) node.records[position] = childRecord(node.records[position]?.key ?? "", movedTo);
      const inserted = node.height === 0 ? position : position + 1;
      node.records.splice(inserted, 0, record);
      if (fitsInNode(node.records)) return yield* nodes.writeBack(transaction, block, node);

      const { left, right, separator } = splitNode(node, inserted);
      record = childRecord(separator, yield* this.addNode(transaction, right, spare));
      if (block === nodes.root) {
        const records = [childRecord("", yield* this.addNode(transaction, left, spare)), record];
        yield* nodes.writeBack(transaction, block, { height: node.height + 1, records });
      } else if (node.height < LEVELS_SPLIT_IN_PLACE) {
        yield* nodes.writeBack(transaction, block, left);
      } else {
        movedTo = yield* this.addNode(transaction, left, spare);
        yield* transaction.freeBlock(block);
      }
    }
  }

  private *replaceInLeaf(transaction: Transaction, { block, position }: Step, record: NodeRecord): Op {
    const { height, records } = yield* this.nodes.fetchFrom(block);
    yield* this.nodes.writeBack(transaction, block, { height, records: records.with(position, record) });
  }

  private *addNode(transaction: Transaction, node: DirectoryNode, spare: number[]): Op<number> {
    const block = spare.shift();
    assert(block !== undefined, "a block was set aside for every split");
    yield* this.nodes.initialise(transaction, block, node);
    return block;
  }
}
