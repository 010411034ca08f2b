// Directory: names, and the headers they lead to. Callers hold its lock: shared to look, exclusive to change.

import { assert } from "../../hal/assert.ts";
import type { Op } from "../../threads/thread.ts";
import type { Transaction } from "../blocks/transaction.ts";
import type { Volume } from "../blocks/volume.ts";
import { FIELD, type FileType, NO_BLOCK } from "../layout.ts";
import { type NodeRecord, sizeOf } from "./directory-node.ts";
import { DirectoryTree, type Place } from "./directory-tree.ts";
import {
  blocksForName,
  compareNames,
  freeLongName,
  isLongKey,
  keyOf,
  nameOfShortKey,
  readLongName,
  writeLongName,
} from "./names.ts";
import { TreePruner } from "./tree-pruner.ts";

/** What a name leads to. */
export interface Target {
  readonly type: FileType;
  /** Its header. */
  readonly block: number;
}

interface Listed extends Target {
  readonly name: string;
}

export class Directory {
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

  /** Every entry, in the order of the names' bytes. They are the caller's result: the kernel keeps no copy. */
  *list(): Op<Listed[]> {
    const { volume } = this;
    const entries: Listed[] = [];
    function* addLong(target: Target, nameBlock: number): Op {
      entries.push({ ...target, name: yield* readLongName(volume, nameBlock) });
    }
    yield* this.tree.walk((record) => {
      if (isLongKey(record.key)) return addLong(targetOf(record), record.nameBlock);
      entries.push({ ...targetOf(record), name: nameOfShortKey(record.key) });
      return undefined;
    });
    return entries.sort((a, b) => compareNames(a.name, b.name));
  }

  /** The name that leads to this header. */
  *nameOf(header: number): Op<string> {
    let found: NodeRecord | undefined;
    yield* this.tree.walk((record): undefined => {
      if (record.block === header) found = record;
    });
    if (!found) throw this.volume.damage(header, "the directory is not in its parent");
    return isLongKey(found.key) ? yield* readLongName(this.volume, found.nameBlock) : nameOfShortKey(found.key);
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
    return place.record ? 1 : this.tree.costToInsert(place, sizeOf([{ key, type: "file" }])).changes + 1;
  }

  /** The most existing blocks that `remove` would log. */
  *slotsToRemove(): Op<number> {
    const header = yield* this.volume.read(this.block, "directory");
    return TreePruner.changesToRemove(FIELD.height.get(header), FIELD.size.get(header) - 1);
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
    const entriesLeft = (yield* this.entryCount()) - 1;
    const place = yield* this.tree.find(keyOf(name));
    assert(place.record, "the name to remove exists");
    yield* this.tree.remove(transaction, place, entriesLeft);
    yield* freeLongName(transaction, place.record.nameBlock);
    yield* this.countEntries(transaction, -1);
  }

  private *add(transaction: Transaction, name: string, place: Place, record: Omit<NodeRecord, "nameBlock">): Op {
    const { newBlocks } = this.tree.costToInsert(place, sizeOf([record]));
    const spare = yield* transaction.allocateBlocks(blocksForName(name) + newBlocks, this.block);
    const nameBlocks = spare.splice(0, blocksForName(name));
    yield* writeLongName(transaction, name, nameBlocks);
    yield* this.tree.insert(transaction, place, { ...record, nameBlock: nameBlocks[0] ?? NO_BLOCK }, spare);
    for (const unused of spare) yield* transaction.freeBlock(unused);
    yield* this.countEntries(transaction, 1);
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
