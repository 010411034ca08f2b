// A directory's records as a B+ tree whose root is the directory's header, so a small directory is one sector and a
// lookup in a large one reads two or three. Nodes split when they overflow, and merge or vanish as they empty.
//
// Callers hold the directory's lock: shared to look, exclusive to change.

import { assert } from "../../hal/assert.ts";
import type { Op } from "../../threads/thread.ts";
import type { Transaction } from "../blocks/transaction.ts";
import type { Volume } from "../blocks/volume.ts";
import { BODY_SIZE } from "../layout.ts";
import {
  childRecord,
  type DirectoryNode,
  decodeNode,
  encodeNode,
  fitsInNode,
  MAX_BRANCH_RECORD_SIZE,
  type NodeRecord,
  rankOf,
  sizeOf,
  splitNode,
} from "./directory-node.ts";

/** A change keeps at most two decoded nodes across a suspension. */
const NODES_HELD = 2;

/** One node on the way to a key. */
interface Step {
  readonly block: number;
  /** The child that was followed; in the leaf, where the key is or belongs. */
  readonly position: number;
  readonly freeBytes: number;
}

/** Where a key is or belongs. Good until the tree changes. */
export interface Place {
  /** From the leaf up to the root. */
  readonly steps: readonly Step[];
  readonly record: NodeRecord | undefined;
}

export class DirectoryTree {
  constructor(
    private readonly volume: Volume,
    private readonly root: number,
  ) {}

  *find(key: string): Op<Place> {
    const steps: Step[] = [];
    const rank = rankOf(key);
    for (let block = this.root, above = Number.POSITIVE_INFINITY; ; ) {
      const { height, records } = yield* this.fetchFrom(block, above);
      const atOrBelow = records.findLastIndex((record) => (height > 0 ? record.key : rankOf(record.key)) <= rank);
      const record = records[atOrBelow];
      const isMissing = height === 0 && record?.key !== key;
      steps.unshift({ block, position: atOrBelow + (isMissing ? 1 : 0), freeBytes: BODY_SIZE - sizeOf(records) });
      if (height === 0 || !record) return { steps, record: isMissing ? undefined : record };
      [block, above] = [record.block, height];
    }
  }

  /** The entries' records that are wanted, in order. They are the caller's result: the kernel keeps no copy. */
  *records(
    isWanted: (record: NodeRecord) => boolean,
    block: number = this.root,
    above: number = Number.POSITIVE_INFINITY,
  ): Op<NodeRecord[]> {
    const found: NodeRecord[] = [];
    for (let position = 0; ; position++) {
      const { height, records } = yield* this.fetchFrom(block, above);
      if (height === 0) return records.filter(isWanted);
      const child = records[position];
      if (!child) return found;
      found.push(...(yield* this.records(isWanted, child.block, height)));
    }
  }

  /** The most nodes that inserting a record of this size splits. Each takes a new block, and the root takes two. */
  splitsToInsert({ steps }: Place, size: number): { readonly splits: number; readonly newBlocks: number } {
    const roomy = steps.findIndex(({ freeBytes }, level) => freeBytes >= (level === 0 ? size : MAX_BRANCH_RECORD_SIZE));
    return roomy >= 0 ? { splits: roomy, newBlocks: roomy } : { splits: steps.length, newBlocks: steps.length + 1 };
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

  /** Changes at most two nodes besides the root, and allocates nothing. */
  remove(transaction: Transaction, place: Place): Op {
    return this.volume.cache.borrowing(NODES_HELD, this.removeUpwards(transaction, place));
  }

  private *insertUpwards(transaction: Transaction, { steps }: Place, entry: NodeRecord, spare: number[]): Op {
    let record = entry;
    for (const { block, position } of steps) {
      const node = yield* this.fetchFrom(block);
      const inserted = node.height === 0 ? position : position + 1;
      node.records.splice(inserted, 0, record);
      if (fitsInNode(node.records)) return yield* this.writeBack(transaction, block, node);

      const { left, right, separator } = splitNode(node, inserted);
      record = childRecord(separator, yield* this.addNode(transaction, right, spare));
      if (block === this.root) {
        const records = [childRecord("", yield* this.addNode(transaction, left, spare)), record];
        yield* this.writeBack(transaction, block, { height: node.height + 1, records });
      } else {
        yield* this.writeBack(transaction, block, left);
      }
    }
  }

  private *replaceInLeaf(transaction: Transaction, { block, position }: Step, record: NodeRecord): Op {
    const { height, records } = yield* this.fetchFrom(block);
    yield* this.writeBack(transaction, block, { height, records: records.with(position, record) });
  }

  private *removeUpwards(transaction: Transaction, { steps }: Place): Op {
    yield* this.dropRecord(transaction, steps);
    yield* this.shortenIfThin(transaction);
  }

  /** Drops the record at the first step. If that frees a node, the node's own record goes from its parent in turn. */
  private *dropRecord(transaction: Transaction, [step, parent, ...higher]: readonly Step[]): Op {
    assert(step, "the root is never freed");
    const node = yield* this.fetchFrom(step.block);
    node.records.splice(step.position, 1);
    if (!parent) return yield* this.writeBack(transaction, step.block, node);

    let freedPosition: number | undefined;
    if (node.records.length === 0) {
      yield* transaction.freeBlock(step.block);
      freedPosition = parent.position;
    } else if (node.height === 0) {
      freedPosition = yield* this.mergeLeaf(transaction, node, parent);
    }
    if (freedPosition === undefined) yield* this.writeBack(transaction, step.block, node);
    else yield* this.dropRecord(transaction, [{ ...parent, position: freedPosition }, ...higher]);
  }

  /**
   * If a leaf and a neighbour fit in one sector, moves both into the left of the two and frees the right.
   * Returns the position in the parent of the one that was freed.
   */
  private *mergeLeaf(transaction: Transaction, leaf: DirectoryNode, parent: Step): Op<number | undefined> {
    for (const leftPosition of [parent.position - 1, parent.position]) {
      if (leftPosition < 0) continue;
      const [left, right] = (yield* this.fetchFrom(parent.block)).records.slice(leftPosition, leftPosition + 2);
      if (!left || !right) continue;
      const records =
        leftPosition === parent.position
          ? [...leaf.records, ...(yield* this.fetchFrom(right.block)).records]
          : [...(yield* this.fetchFrom(left.block)).records, ...leaf.records];
      if (!fitsInNode(records)) continue;
      yield* this.writeBack(transaction, left.block, { height: 0, records });
      yield* transaction.freeBlock(right.block);
      return leftPosition + 1;
    }
    return undefined;
  }

  /** While the root has a single child, the child takes its place. */
  private *shortenIfThin(transaction: Transaction): Op {
    for (;;) {
      const { height, records } = yield* this.fetchFrom(this.root);
      const [only] = records;
      if (height === 0 || records.length > 1 || !only) return;
      yield* this.writeBack(transaction, this.root, yield* this.fetchFrom(only.block, height));
      yield* transaction.freeBlock(only.block);
    }
  }

  /** `above` is the height of the node that led here: heights must fall, or a damaged tree could be endless. */
  private *fetchFrom(block: number, above: number = Number.POSITIVE_INFINITY): Op<DirectoryNode> {
    const node = decodeNode(yield* this.volume.read(block, this.kindOf(block)));
    if (!node || node.height >= above) throw this.volume.damage(block, "its directory records make no sense");
    return node;
  }

  private writeBack(transaction: Transaction, block: number, node: DirectoryNode): Op {
    return transaction.update(block, this.kindOf(block), (sector) => encodeNode(sector, node));
  }

  private *addNode(transaction: Transaction, node: DirectoryNode, spare: number[]): Op<number> {
    const block = spare.shift();
    assert(block !== undefined, "a block was set aside for every split");
    yield* transaction.initialise(block, "directory node", (sector) => encodeNode(sector, node));
    return block;
  }

  private kindOf(block: number): "directory" | "directory node" {
    return block === this.root ? "directory" : "directory node";
  }
}
