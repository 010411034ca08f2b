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
  LARGEST_BRANCH_RECORD,
  type NodeRecord,
  roomIn,
  type SizedRecord,
  sizeOf,
  splitNode,
} from "./directory-node.ts";
import { NODES_HELD, NodeStore, type Step } from "./node-store.ts";
import { TreePruner } from "./tree-pruner.ts";

/**
 * A node that splits keeps its left half, and so takes a slot of the log. From this height up both halves go to new
 * blocks, which take none, so that a tree of any height can grow.
 */
const LEVELS_SPLIT_IN_PLACE = 6;

/** Where a key is, or where it belongs. It is good until the tree changes. */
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

  /** The most that inserting the record can take: existing nodes changed, besides the root, and new blocks. */
  costToInsert({ steps }: Place, record: SizedRecord): { readonly changes: number; readonly newBlocks: number } {
    const { layout } = this.volume;
    const spareAt = ({ freeBytes }: Step, level: number): number =>
      freeBytes - sizeOf(layout, [level === 0 ? record : LARGEST_BRANCH_RECORD]);
    const spare = steps.map(spareAt);
    const roomy = spare.findIndex((bytes) => bytes >= 0);
    const splits = roomy >= 0 ? roomy : steps.length;
    const rootMovesWhole = roomy < 0 && (spare.at(-1) ?? 0) + roomIn(layout) - roomIn(layout, true) >= 0;
    const inPlace = Math.min(splits, steps.length - 1, LEVELS_SPLIT_IN_PLACE) + Number(rootMovesWhole);
    return { changes: Math.min(splits, LEVELS_SPLIT_IN_PLACE) + 1, newBlocks: 2 * splits - inPlace };
  }

  /** Takes the blocks that it needs out of `spare`, so it cannot fail for lack of space. */
  insert(transaction: Transaction, place: Place, record: NodeRecord, spare: number[]): Op {
    return this.volume.cache.charging(NODES_HELD, this.insertUpwards(transaction, place, record, spare));
  }

  /** Exchanges the record at `place` for one with the same key. */
  replace(transaction: Transaction, { steps: [leaf] }: Place, record: NodeRecord): Op {
    assert(leaf, "a place has a leaf");
    return this.volume.cache.charging(1, this.replaceInLeaf(transaction, leaf, record));
  }

  /** Allocates nothing. */
  remove(transaction: Transaction, { steps }: Place, entriesLeft: number): Op {
    return this.volume.cache.charging(NODES_HELD, new TreePruner(this.nodes, transaction).remove(steps, entriesLeft));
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
      if (nodes.fits(block, node)) return yield* nodes.writeBack(transaction, block, node);
      // A root that shares its sector with attributes can overflow and still fit in one ordinary node.
      if (fitsInNode(this.volume.layout, node.records)) {
        const records = [childRecord("", yield* this.addNode(transaction, node, spare))];
        return yield* nodes.writeBack(transaction, block, { height: node.height + 1, records });
      }
      const { left, right, separator } = splitNode(this.volume.layout, node, inserted);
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
