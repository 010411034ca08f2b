// An orphan is a file that is still open but has no name. Its blocks must be freed at its last close, and a crash would
// make the kernel forget that. So orphans are linked into a list on the disk, which starts in the root's header, and
// the next mount frees whatever is on it.

import { Lock } from "../threads/synch.ts";
import type { Op } from "../threads/thread.ts";
import type { Transaction } from "./blocks/transaction.ts";
import type { Volume } from "./blocks/volume.ts";
import { freeText } from "./directories/text-chain.ts";
import { deallocateFile } from "./files/file-header.ts";
import { NO_BLOCK, ROOT, type Target } from "./layout.ts";
import { FILE_TYPES, KIND_BYTE } from "./sector-format.ts";

/** Frees something that no name leads to any more. If it is a directory, it is empty. */
export function* deallocate(transaction: Transaction, { type, block }: Target): Op {
  const { volume } = transaction;
  if (type === "file") return yield* deallocateFile(transaction, block);
  if (type === "symlink") yield* freeText(transaction, volume.layout.field.next.get(yield* volume.read(block, type)));
  yield* transaction.freeBlock(block);
}

export class OrphanList {
  /** The most existing blocks that `add` logs. */
  static readonly SLOTS_TO_ADD = 2;

  /** The table's entries in the list's order, so that leaving it takes no search of the disk. */
  private readonly members: Target[] = [];
  /** Guards `members` and the links. Unlike file and directory locks, it is taken inside a transaction. */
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
    for (let block = yield* this.next(ROOT); block !== NO_BLOCK; block = yield* this.next(ROOT)) {
      const kind = this.volume.layout.field.kind.get(yield* this.volume.fetch(block, "header"));
      const orphan: Target = { type: FILE_TYPES.find((type) => KIND_BYTE[type] === kind) ?? "file", block };
      this.members.push(orphan);
      yield* this.reclaim(orphan);
    }
  }

  private *pushFront(transaction: Transaction, orphan: Target): Op {
    const { nextOrphan, links } = this.volume.layout.field;
    const next = yield* this.next(ROOT);
    yield* transaction.touch(orphan, {}, (header) => {
      nextOrphan.set(header, next);
      links.set(header, 0);
    });
    yield* this.link(transaction, ROOT, orphan.block);
    this.members.unshift(orphan);
  }

  private *unlinkAndFree(transaction: Transaction, orphan: Target): Op {
    yield* this.lock.hold(this.unlink(transaction, orphan));
    yield* deallocate(transaction, orphan);
  }

  private *unlink(transaction: Transaction, orphan: Target): Op {
    const position = this.members.indexOf(orphan);
    yield* this.link(transaction, this.members[position - 1] ?? ROOT, yield* this.next(orphan));
    this.members.splice(position, 1);
  }

  private *next({ type, block }: Target): Op<number> {
    return this.volume.layout.field.nextOrphan.get(yield* this.volume.read(block, type));
  }

  private link(transaction: Transaction, { type, block }: Target, next: number): Op {
    return transaction.update(block, type, (header) => this.volume.layout.field.nextOrphan.set(header, next));
  }
}
