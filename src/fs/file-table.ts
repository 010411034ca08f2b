// The table of open files. It has one entry for each file or directory that somebody is using: through a handle, as a
// working directory, or on the way along a path. An entry holds locks and counts, and nothing read from the disk.

import { ReadWriteLock } from "../threads/read-write-lock.ts";
import type { Op } from "../threads/thread.ts";
import { type FileStatus, statusOf } from "./attributes.ts";
import type { Transaction } from "./blocks/transaction.ts";
import type { Volume } from "./blocks/volume.ts";
import { Directory } from "./directories/directory.ts";
import { readText } from "./directories/text-chain.ts";
import { FileHeader } from "./files/file-header.ts";
import { HeaderReadAhead } from "./files/read-ahead.ts";
import type { FileType, Target } from "./layout.ts";
import { deallocate, OrphanList } from "./orphan-list.ts";

export class ActiveFile implements Target {
  /** Guards a file's bytes and blocks, or a directory's entries and parent. */
  readonly lock: ReadWriteLock;
  /**
   * Guards its link count and attributes against the calls that take a path. A file has a second lock for this, so that
   * those calls never wait for a long write while they hold a directory.
   */
  readonly statusLock: ReadWriteLock;
  /** Of these two, use the one that suits the type. */
  readonly header: FileHeader;
  readonly directory: Directory;
  /** Handles and working directories. They keep its blocks allocated after it has lost its last name. */
  users = 0;
  /**
   * Its users, and the walks that have passed it. They keep this entry in the table, though a walk may find it freed.
   */
  references = 0;
  /** An orphan has lost its last name, and waits for its last user to go. */
  state: "named" | "orphan" | "freed" = "named";
  /**
   * How often a directory or symbolic link has been moved or removed. Each time spoils the walks that came through it.
   */
  moves = 0;
  /** Its index sectors have all been read since it entered the table, so none is damaged. */
  areExtentsChecked = false;

  constructor(
    private readonly volume: Volume,
    readonly type: FileType,
    readonly block: number,
  ) {
    const name = `the ${type} at sector ${volume.sectorOf(block)}`;
    this.lock = new ReadWriteLock(volume.scheduler, name);
    this.statusLock = type === "directory" ? this.lock : new ReadWriteLock(volume.scheduler, `the status of ${name}`);
    this.header = new FileHeader(volume, block);
    this.directory = new Directory(volume, block);
  }

  /** Whether a path can go on through it. */
  get leadsOn(): boolean {
    return this.type === "directory" || this.type === "symlink";
  }

  *status(): Op<FileStatus> {
    const { volume, type, block } = this;
    return statusOf(volume.layout, yield* volume.read(block, type), type, volume.sectorOf(block));
  }

  /** How many directory entries lead to it. */
  *names(): Op<number> {
    const header = yield* this.volume.read(this.block, this.type);
    return this.type === "directory" ? 1 : this.volume.layout.field.links.get(header);
  }

  /** What a symbolic link points to. */
  *target(): Op<string> {
    const { volume } = this;
    return yield* readText(volume, volume.layout.field.next.get(yield* volume.read(this.block, "symlink")));
  }

  /** Counts a name more or less. On a disk without links there is only ever one. */
  changeLinks(transaction: Transaction, change: 1 | -1): Op {
    const { links } = this.volume.layout.field;
    return transaction.touch(this, {}, (header) => links.set(header, links.get(header) + change));
  }
}

export class FileTable {
  /** The most existing blocks that `dropName` logs. */
  static readonly SLOTS_TO_DROP = OrphanList.SLOTS_TO_ADD;

  readonly orphans: OrphanList;
  readonly readAhead: HeaderReadAhead;
  /** By header block. */
  private readonly entries = new Map<number, ActiveFile>();

  constructor(readonly volume: Volume) {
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

  /** The caller must know that the file still exists: it holds the lock of a directory that names it, or is a user. */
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

  /** Reads the header of a file that a call has just found by name, and perhaps its neighbours. */
  fetchStatus(file: ActiveFile, isOpening: boolean = false): Op<FileStatus> {
    if (file.type !== "directory") this.readAhead.reached(file.block, isOpening);
    return file.status();
  }

  /**
   * Does `prepareToDrop`'s reading before the caller locks a directory, because a long list of extents is slow to read.
   */
  *readAheadOfDrop(file: ActiveFile | undefined): Op {
    if (file?.type !== "file") return;
    try {
      yield* this.fetchStatus(file);
      // A file with no user has no writer, so taking its lock cannot make us wait for one that is waiting for space.
      if (!(yield* file.header.hasIndexSectors()) || file.users > 0) return;
      yield* file.lock.hold("shared", file.header.checkList());
      file.areExtentsChecked = true;
    } catch (error) {
      // If another call has removed the file meanwhile, what looked like damage was some other file's block.
      if (file.state !== "freed") throw error;
    }
  }

  /** Reads what `dropName` will need, so that any damage stops the call before it has changed anything. */
  *prepareToDrop(file: ActiveFile): Op {
    if ((yield* file.names()) > 1) return;
    if (file.type === "symlink") yield* file.target();
    // If others have the file open, its list of extents may be changing, and it will not be freed yet anyway.
    if (file.type === "file" && file.users === 0 && !file.areExtentsChecked) yield* file.header.checkList();
  }

  /** The file has lost a name. If that was its last, and it has no user, it is freed at once. */
  *dropName(transaction: Transaction, file: ActiveFile): Op {
    if ((yield* file.names()) > 1) return yield* file.changeLinks(transaction, -1);
    if (file.users > 0) return yield* this.makeOrphan(transaction, file);
    this.markFreed(file);
    yield* deallocate(transaction, file);
  }

  makeOrphan(transaction: Transaction, file: ActiveFile): Op {
    file.state = "orphan";
    return this.orphans.add(transaction, file);
  }

  /** It leaves the table at once, because its header's block may become another file's while a walk still holds it. */
  private markFreed(file: ActiveFile): void {
    this.entries.delete(file.block);
    file.state = "freed";
  }
}
