// Files that are in use but have no name, linked on the disk from the root's header. A crash makes the kernel forget
// them, so the next mount frees whatever is on this list.

import { Lock } from "../threads/synch.ts";
import type { Op } from "../threads/thread.ts";
import type { Transaction } from "./blocks/transaction.ts";
import type { Volume } from "./blocks/volume.ts";
import type { Target } from "./directories/directory.ts";
import { deallocateFile } from "./files/file-header.ts";
import { FIELD, KIND_BYTE, NO_BLOCK, ROOT_BLOCK } from "./layout.ts";

const LIST_HEAD: Target = { type: "directory", block: ROOT_BLOCK };

/** Frees a file, or an empty directory, that nothing leads to any more. */
export function deallocate(transaction: Transaction, { type, block }: Target): Op {
  if (type === "directory") return transaction.freeBlock(block);
  return deallocateFile(transaction, block);
}

export class OrphanList {
  /** The most existing blocks that `add` logs. */
  static readonly SLOTS_TO_ADD = 2;

  /** The table's entries in the list's order, so that leaving it takes no search of the disk. */
  private readonly members: Target[] = [];
  /** Guards `members` and the links. It is the one lock that is taken inside a transaction. */
  private readonly lock: Lock;

  constructor(private readonly volume: Volume) {
    this.lock = new Lock(volume.scheduler, "orphan list");
  }

  add(transaction: Transaction, orphan: Target): Op {
    return this.lock.hold(this.pushFront(transaction, orphan));
  }

  /** Takes an orphan off the list, and frees it. */
  reclaim(orphan: Target): Op {
    return this.volume.transact(1, (transaction) => this.unlinkAndFree(transaction, orphan));
  }

  /** For mounting and unmounting, when nobody is using any of them. */
  *reclaimAll(): Op {
    this.members.length = 0;
    for (let block = yield* this.next(LIST_HEAD); block !== NO_BLOCK; block = yield* this.next(LIST_HEAD)) {
      const isDirectory = FIELD.kind.get(yield* this.volume.readData(block)) === KIND_BYTE.directory;
      const orphan: Target = { type: isDirectory ? "directory" : "file", block };
      this.members.push(orphan);
      yield* this.reclaim(orphan);
    }
  }

  private *pushFront(transaction: Transaction, orphan: Target): Op {
    yield* this.link(transaction, orphan, yield* this.next(LIST_HEAD));
    yield* this.link(transaction, LIST_HEAD, orphan.block);
    this.members.unshift(orphan);
  }

  private *unlinkAndFree(transaction: Transaction, orphan: Target): Op {
    yield* this.lock.hold(this.unlink(transaction, orphan));
    yield* deallocate(transaction, orphan);
  }

  private *unlink(transaction: Transaction, orphan: Target): Op {
    const position = this.members.indexOf(orphan);
    yield* this.link(transaction, this.members[position - 1] ?? LIST_HEAD, yield* this.next(orphan));
    this.members.splice(position, 1);
  }

  private *next({ type, block }: Target): Op<number> {
    return FIELD.nextOrphan.get(yield* this.volume.read(block, type));
  }

  private link(transaction: Transaction, { type, block }: Target, next: number): Op {
    return transaction.update(block, type, (header) => FIELD.nextOrphan.set(header, next));
  }
}
