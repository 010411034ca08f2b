// Directory: names, and the headers they lead to. Callers hold its lock: shared to look, exclusive to change.

import { assert } from "../../hal/assert.ts";
import type { Op } from "../../threads/thread.ts";
import type { Transaction } from "../blocks/transaction.ts";
import type { Volume } from "../blocks/volume.ts";
import { FIELD, type FileType, NO_BLOCK } from "../layout.ts";
import { type NodeRecord, sizeOf } from "./directory-node.ts";
import { DirectoryTree, type Place } from "./directory-tree.ts";
import { blocksForName, freeLongName, isLongKey, keyOf, nameOfShortKey, readLongName, writeLongName } from "./names.ts";

/** What a name leads to. */
export interface Target {
  readonly type: FileType;
  /** Its header. */
  readonly block: number;
}

export class Directory {
  /** The most existing blocks that `remove` logs. */
  static readonly SLOTS_TO_REMOVE = 3;

  private readonly tree: DirectoryTree;

  constructor(
    private readonly volume: Volume,
    readonly block: number,
  ) {
    this.tree = new DirectoryTree(volume, block);
  }

  *find(name: string): Op<Target | undefined> {
    const { record } = yield* this.tree.find(keyOf(name));
    return record && targetOf(record);
  }

  /** Every entry, in the order of the names' bytes. */
  *list(): Op<(Target & { readonly name: string })[]> {
    const entries: (Target & { readonly name: string })[] = [];
    for (const record of yield* this.tree.records(() => true)) {
      entries.push({ ...targetOf(record), name: yield* this.nameIn(record) });
    }
    return entries.sort((a, b) => Buffer.compare(Buffer.from(a.name), Buffer.from(b.name)));
  }

  /** The name that leads to this header. */
  *nameOf(header: number): Op<string> {
    const [record] = yield* this.tree.records(({ block }) => block === header);
    if (!record) throw this.volume.damage(header, "the directory is not in its parent");
    return yield* this.nameIn(record);
  }

  *entryCount(): Op<number> {
    return FIELD.size.get(yield* this.volume.read(this.block, "directory"));
  }

  *parent(): Op<number> {
    return FIELD.parent.get(yield* this.volume.read(this.block, "directory"));
  }

  setParent(transaction: Transaction, parent: number): Op {
    return transaction.update(this.block, "directory", (header) => FIELD.parent.set(header, parent));
  }

  /** The most existing blocks that `set` would log: the nodes that split, the one above them, and the header. */
  *slotsToSet(name: string): Op<number> {
    const key = keyOf(name);
    const place = yield* this.tree.find(key);
    return place.record ? 1 : this.tree.splitsToInsert(place, sizeOf([{ key, type: "file" }])).splits + 2;
  }

  /** Adds a name, or makes one that exists lead somewhere else. If the disk is full, nothing has changed. */
  *set(transaction: Transaction, name: string, { type, block }: Target): Op {
    const key = keyOf(name);
    const place = yield* this.tree.find(key);
    if (place.record) yield* this.tree.replace(transaction, place, { ...place.record, type, block });
    else yield* this.add(transaction, name, place, { key, type, block });
  }

  /** Works on a full disk. */
  *remove(transaction: Transaction, name: string): Op {
    const place = yield* this.tree.find(keyOf(name));
    assert(place.record, "the name to remove exists");
    yield* this.tree.remove(transaction, place);
    yield* freeLongName(transaction, place.record.nameBlock);
    yield* this.countEntries(transaction, -1);
  }

  private *add(transaction: Transaction, name: string, place: Place, record: Omit<NodeRecord, "nameBlock">): Op {
    const { newBlocks } = this.tree.splitsToInsert(place, sizeOf([record]));
    const spare = yield* transaction.allocateBlocks(blocksForName(name) + newBlocks, this.block);
    const nameBlocks = spare.splice(0, blocksForName(name));
    yield* writeLongName(transaction, name, nameBlocks);
    yield* this.tree.insert(transaction, place, { ...record, nameBlock: nameBlocks[0] ?? NO_BLOCK }, spare);
    for (const unused of spare) yield* transaction.freeBlock(unused);
    yield* this.countEntries(transaction, 1);
  }

  private *nameIn({ key, nameBlock }: NodeRecord): Op<string> {
    return isLongKey(key) ? yield* readLongName(this.volume, nameBlock) : nameOfShortKey(key);
  }

  private countEntries(transaction: Transaction, change: number): Op {
    return transaction.update(this.block, "directory", (header) => {
      FIELD.size.set(header, FIELD.size.get(header) + change);
    });
  }
}

function targetOf({ type, block }: NodeRecord): Target {
  assert(type !== "child", "a leaf holds entries");
  return { type, block };
}
