// Directory: names, and the headers they lead to. Callers hold its lock: shared to look, exclusive to change.

import { assert } from "../../hal/assert.ts";
import type { Op } from "../../threads/thread.ts";
import { MODIFIED } from "../attributes.ts";
import type { Transaction } from "../blocks/transaction.ts";
import type { Volume } from "../blocks/volume.ts";
import { NO_BLOCK, type Target } from "../layout.ts";
import type { NodeRecord } from "./directory-node.ts";
import { DirectoryTree, type Place } from "./directory-tree.ts";
import { blocksForName, compareNames, isLongKey, keyOf, nameOfShortKey } from "./names.ts";
import { freeText, readText, writeText } from "./text-chain.ts";
import { TreePruner } from "./tree-pruner.ts";

interface Listed extends Target {
  readonly name: string;
}

export class Directory implements Target {
  readonly type = "directory";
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
      entries.push({ ...target, name: yield* readText(volume, nameBlock) });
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
    return isLongKey(found.key) ? yield* readText(this.volume, found.nameBlock) : nameOfShortKey(found.key);
  }

  *entryCount(): Op<number> {
    return this.volume.layout.field.size.get(yield* this.volume.read(this.block, "directory"));
  }

  *parent(): Op<number> {
    return this.volume.layout.field.parent.get(yield* this.volume.read(this.block, "directory"));
  }

  setParent(transaction: Transaction, parent: number): Op {
    return transaction.touch(this, {}, (header) => this.volume.layout.field.parent.set(header, parent));
  }

  /** The most existing blocks that `set` would log: the nodes that split, the one above them, and the header. */
  *slotsToSet(name: string): Op<number> {
    const key = keyOf(name);
    const place = yield* this.tree.find(key);
    return (place.record ? 1 : this.tree.costToInsert(place, { key, type: "file" }).changes) + 1;
  }

  /** The most existing blocks that `remove` would log. */
  *slotsToRemove(): Op<number> {
    const header = yield* this.volume.read(this.block, "directory");
    return TreePruner.changesToRemove(
      this.volume.layout.field.height.get(header),
      this.volume.layout.field.size.get(header) - 1,
    );
  }

  /** Adds a name, or makes one that exists lead somewhere else. If the disk is full, nothing has changed. */
  *set(transaction: Transaction, name: string, { type, block }: Target): Op {
    const key = keyOf(name);
    const place = yield* this.tree.find(key);
    if (place.record) {
      yield* this.tree.replace(transaction, place, { ...place.record, type, block });
      yield* transaction.touch(this, MODIFIED);
      this.volume.observer?.unnamed?.(place.record.block, this.block, name);
    } else {
      yield* this.add(transaction, name, place, { key, type, block });
    }
    this.volume.observer?.named?.(block, this.block, name);
  }

  /** Works on a full disk. */
  *remove(transaction: Transaction, name: string): Op {
    const entriesLeft = (yield* this.entryCount()) - 1;
    const place = yield* this.tree.find(keyOf(name));
    assert(place.record, "the name to remove exists");
    yield* this.tree.remove(transaction, place, entriesLeft);
    yield* freeText(transaction, place.record.nameBlock);
    yield* this.countEntry(transaction, place.record, -1);
    this.volume.observer?.unnamed?.(place.record.block, this.block, name);
  }

  private *add(transaction: Transaction, name: string, place: Place, record: Omit<NodeRecord, "nameBlock">): Op {
    const forName = blocksForName(this.volume.layout, name);
    const spare = yield* transaction.allocateBlocks(
      forName + this.tree.costToInsert(place, record).newBlocks,
      this.block,
    );
    const nameBlocks = spare.splice(0, forName);
    yield* writeText(transaction, name, nameBlocks);
    yield* this.tree.insert(transaction, place, { ...record, nameBlock: nameBlocks[0] ?? NO_BLOCK }, spare);
    for (const unused of spare) yield* transaction.freeBlock(unused);
    yield* this.countEntry(transaction, record, 1);
  }

  /** A subdirectory's `..` counts as a link to this directory. */
  private countEntry(transaction: Transaction, { type }: Pick<NodeRecord, "type">, change: 1 | -1): Op {
    const { size, links } = this.volume.layout.field;
    return transaction.touch(this, MODIFIED, (header) => {
      size.set(header, size.get(header) + change);
      if (type === "directory") links.set(header, links.get(header) + change);
    });
  }
}

function targetOf({ type, block }: NodeRecord): Target {
  assert(type !== "child", "a leaf holds entries");
  return { type, block };
}
