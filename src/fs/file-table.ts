// The table of open files: one entry for each file or directory that somebody is using, through a handle, as a
// working directory, or on the way along a path. An entry holds a lock and a count, and nothing read from the disk.

import { ReadWriteLock } from "../threads/read-write-lock.ts";
import type { Op } from "../threads/thread.ts";
import type { Transaction } from "./blocks/transaction.ts";
import type { Volume } from "./blocks/volume.ts";
import { Directory, type Target } from "./directories/directory.ts";
import { FileHeader } from "./files/file-header.ts";
import type { FileType } from "./layout.ts";
import { deallocate, OrphanList } from "./orphan-list.ts";

export class ActiveFile implements Target {
  /** Guards a file's bytes and blocks, or a directory's entries and parent. */
  readonly lock: ReadWriteLock;
  /** Of these two, use the one that suits the type. */
  readonly header: FileHeader;
  readonly directory: Directory;
  references = 0;
  /** An orphan has lost its name and waits for its last user. */
  state: "named" | "orphan" | "freed" = "named";
  /** Counts the times a directory was moved or removed, each of which spoils any walk that came through it. */
  moves = 0;

  constructor(
    volume: Volume,
    readonly type: FileType,
    readonly block: number,
  ) {
    this.lock = new ReadWriteLock(volume.scheduler, `the ${type} at sector ${volume.sectorOf(block)}`);
    this.header = new FileHeader(volume, block);
    this.directory = new Directory(volume, block);
  }

  /** A file's bytes, or a directory's entries. */
  fetchSize(): Op<number> {
    return this.type === "file" ? this.header.fetchFrom() : this.directory.entryCount();
  }
}

export class FileTable {
  /** The most existing blocks that `dropName` logs. */
  static readonly SLOTS_TO_DROP = OrphanList.SLOTS_TO_ADD;

  readonly orphans: OrphanList;
  /** By header block. */
  private readonly entries = new Map<number, ActiveFile>();

  constructor(private readonly volume: Volume) {
    this.orphans = new OrphanList(volume);
  }

  /** Takes a reference, which keeps the file's blocks allocated until it is released. */
  retain({ type, block }: Target): ActiveFile {
    const file = this.entries.get(block) ?? new ActiveFile(this.volume, type, block);
    this.entries.set(block, file);
    file.references++;
    return file;
  }

  /** The last release of an orphan frees it in a transaction, so this must not be called inside one. */
  *release(file: ActiveFile): Op {
    if (--file.references > 0 || file.state === "freed") return;
    this.entries.delete(file.block);
    if (file.state === "orphan" && !this.volume.gate.refusal) yield* this.orphans.reclaim(file);
  }

  /** Reads what `dropName` will need, so that damage stops a call before it has changed anything. */
  *prepareToDrop(file: ActiveFile): Op {
    yield* file.fetchSize();
    // If others have it open its list may be changing, and it is not freed yet.
    if (file.type === "file" && file.references === 1) yield* file.header.checkList();
  }

  /** The file has no name now. Frees it at once if the caller's reference is the only one. */
  dropName(transaction: Transaction, file: ActiveFile): Op {
    this.volume.observer?.unnamed?.(file.block);
    if (file.references > 1) return this.makeOrphan(transaction, file);
    // Out of the table first: the header's block may become another file's before the caller releases this one.
    this.entries.delete(file.block);
    file.state = "freed";
    return deallocate(transaction, file);
  }

  makeOrphan(transaction: Transaction, file: ActiveFile): Op {
    file.state = "orphan";
    return this.orphans.add(transaction, file);
  }
}
