// The table of open files: one entry for each file or directory that somebody is using, through a handle, as a
// working directory, or on the way along a path. An entry holds a lock and a count, and nothing read from the disk.

import { ReadWriteLock } from "../threads/read-write-lock.ts";
import type { Op } from "../threads/thread.ts";
import type { Transaction } from "./blocks/transaction.ts";
import type { Volume } from "./blocks/volume.ts";
import { Directory, type Target } from "./directories/directory.ts";
import { FileHeader } from "./files/file-header.ts";
import { HeaderReadAhead } from "./files/read-ahead.ts";
import type { FileType } from "./layout.ts";
import { deallocate, OrphanList } from "./orphan-list.ts";

export class ActiveFile implements Target {
  /** Guards a file's bytes and blocks, or a directory's entries and parent. */
  readonly lock: ReadWriteLock;
  /** Of these two, use the one that suits the type. */
  readonly header: FileHeader;
  readonly directory: Directory;
  /** Handles and working directories: those that keep its blocks allocated after it has lost its name. */
  users = 0;
  /** Its users, and the walks that have passed it. They keep it in the table, and a walk may find it freed. */
  references = 0;
  /** An orphan has lost its name and waits for its last user. */
  state: "named" | "orphan" | "freed" = "named";
  /** Counts the times a directory was moved or removed, each of which spoils any walk that came through it. */
  moves = 0;
  /** Its index sectors have all been read since it entered the table, so none is damaged. */
  isListSound = false;

  constructor(
    volume: Volume,
    readonly type: FileType,
    readonly block: number,
  ) {
    this.lock = new ReadWriteLock(volume.scheduler, `the ${type} at sector ${volume.sectorOf(block)}`);
    this.header = new FileHeader(volume, block);
    this.directory = new Directory(volume, block);
  }
}

export class FileTable {
  /** The most existing blocks that `dropName` logs. */
  static readonly SLOTS_TO_DROP = OrphanList.SLOTS_TO_ADD;

  readonly orphans: OrphanList;
  readonly readAhead: HeaderReadAhead;
  /** By header block. */
  private readonly entries = new Map<number, ActiveFile>();

  constructor(private readonly volume: Volume) {
    this.orphans = new OrphanList(volume);
    this.readAhead = new HeaderReadAhead(volume);
  }

  retain({ type, block }: Target): ActiveFile {
    const file = this.entries.get(block) ?? new ActiveFile(this.volume, type, block);
    this.entries.set(block, file);
    file.references++;
    return file;
  }

  release(file: ActiveFile): void {
    if (--file.references > 0) return;
    file.header.close();
    if (file.state !== "freed") this.entries.delete(file.block);
  }

  /** The caller knows that the file still exists: it has the lock that says so, or another use of it. */
  use(target: Target): ActiveFile {
    const file = this.retain(target);
    file.users++;
    return file;
  }

  /** An orphan's last user frees it in a transaction, so this must not be called inside one. */
  *stopUsing(file: ActiveFile): Op {
    const isLastOfOrphan = --file.users === 0 && file.state === "orphan";
    if (isLastOfOrphan) this.markFreed(file);
    this.release(file);
    if (isLastOfOrphan && !this.volume.gate.refusal) yield* this.orphans.reclaim(file);
  }

  /** A file's bytes, or a directory's entries, for a call that has just found it by name. */
  fetchSize(file: ActiveFile, isOpening: boolean = false): Op<number> {
    if (file.type === "directory") return file.directory.entryCount();
    this.readAhead.reached(file.block, isOpening);
    return file.header.length();
  }

  /** Does `prepareToDrop`'s reading before the caller locks a directory, because a long list is slow to read. */
  *readAheadOfDrop(file: ActiveFile | undefined): Op {
    if (file?.type !== "file") return;
    try {
      yield* this.fetchSize(file);
      // With no user the lock is free of writers, so this cannot wait for one that is waiting for space.
      if (!(yield* file.header.hasIndexSectors()) || file.users > 0) return;
      yield* file.lock.hold("shared", file.header.checkList());
      file.isListSound = true;
    } catch (error) {
      // Another call has removed it meanwhile, so what looked like damage was some other file's block.
      if (file.state !== "freed") throw error;
    }
  }

  /** Reads what `dropName` will need, so that damage stops a call before it has changed anything. */
  *prepareToDrop(file: ActiveFile): Op {
    yield* this.fetchSize(file);
    // If others have it open its list may be changing, and it is not freed yet.
    if (file.type === "file" && file.users === 0 && !file.isListSound) yield* file.header.checkList();
  }

  /** The file has no name now. Frees it at once if it has no user. */
  dropName(transaction: Transaction, file: ActiveFile): Op {
    this.volume.observer?.unnamed?.(file.block);
    if (file.users > 0) return this.makeOrphan(transaction, file);
    this.markFreed(file);
    return deallocate(transaction, file);
  }

  makeOrphan(transaction: Transaction, file: ActiveFile): Op {
    file.state = "orphan";
    return this.orphans.add(transaction, file);
  }

  /** Out of the table at once: the header's block may become another file's while a walk still holds this one. */
  private markFreed(file: ActiveFile): void {
    this.entries.delete(file.block);
    file.state = "freed";
  }
}
