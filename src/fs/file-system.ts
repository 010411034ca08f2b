// FileSystem: the calls that take a path. Each is atomic, both to other threads and across a crash, and one that fails
// changes nothing. Errors are FsErrors with UNIX's codes.
//
// This is the order in which a thread may take the kernel's locks:
//
//   1. one file's contents    shared to read, alone to change                              file-table.ts
//   2. the free space         shared by large calls, alone for a last try to find blocks   blocks/volume.ts
//   3. the tree's shape       alone to move a directory or link, and for a second walk     paths/walker.ts
//   4. directories            in block order; shared to look, alone to change              paths/path-walk.ts
//   5. files' status          in block order; shared to look, alone to change              file-table.ts
//   6. the large transfers    shared for a piece of a large call, alone for a commit       transaction-gate.ts
//   7. the transaction gate   transactions side by side, a commit alone                    transaction-gate.ts
//   8. the orphan list        to add or remove an orphan                                   orphan-list.ts
//   9. room in the cache      the thread that is next in line for a buffer                 block-cache.ts

import { utf8Length } from "../hal/bytes.ts";
import { FsError } from "../storage/errors.ts";
import type { Op } from "../threads/thread.ts";
import {
  type AttributeChange,
  checkAttributes,
  checkIsUnix,
  type FileStatus,
  type NewAttributes,
  nanosecondsOf,
  type Time,
} from "./attributes.ts";
import type { Volume } from "./blocks/volume.ts";
import { MAX_TEXT_BYTES } from "./directories/text-chain.ts";
import { type ActiveFile, FileTable } from "./file-table.ts";
import { checkFileSize } from "./files/file-writer.ts";
import type { ByteSource } from "./files/filling.ts";
import type { FileType, Target } from "./layout.ts";
import { readRootOnTheWay } from "./mount.ts";
import { checkByteCount, OpenFile } from "./open-file.ts";
import { pathFromRoot } from "./paths/ancestry.ts";
import { create, createTemporary, type NewFile } from "./paths/create.ts";
import { link } from "./paths/link.ts";
import { parsePath } from "./paths/path.ts";
import type { PathWalk } from "./paths/path-walk.ts";
import { removeDirectory, removeFile } from "./paths/remove.ts";
import { rename } from "./paths/rename.ts";
import { Walker } from "./paths/walker.ts";
import { WorkingDirectories } from "./paths/working-directories.ts";

export type { FileStatus } from "./attributes.ts";

export interface DirectoryEntry {
  readonly name: string;
  readonly type: FileType;
}

export interface DiskUsage {
  readonly totalSectors: number;
  readonly freeSectors: number;
}

export type SpecialType = Exclude<FileType, "file" | "directory" | "symlink">;

export interface WriteFileOptions extends NewAttributes {
  readonly exclusive?: boolean;
}

export class FileSystem {
  private readonly table: FileTable;
  private readonly workingDirectories: WorkingDirectories;
  private readonly walker: Walker;

  /** @internal */
  constructor(private readonly volume: Volume) {
    this.table = new FileTable(volume);
    this.workingDirectories = new WorkingDirectories(volume.scheduler, this.table);
    this.walker = new Walker(volume.scheduler, this.table, this.workingDirectories);
  }

  /** @internal Finishes what the last shutdown left undone. A log that another kernel is using is only read. */
  *recover(mayWrite: boolean = true): Op {
    const { volume } = this;
    const onTheWay = volume.options.readAhead ? (track: number): Op => readRootOnTheWay(volume, track) : undefined;
    if (yield* volume.journal.recover(mayWrite, onTheWay)) yield* this.table.orphans.reclaimAll();
    else volume.gate.refusal = 'the disk has no log and was not shut down cleanly; run "nachos fsck --repair"';
  }

  /** @internal Frees the nameless files that are still open, and leaves the disk clean. */
  *unmount(): Op {
    if (!this.volume.gate.refusal) yield* this.table.orphans.reclaimAll();
    yield* this.volume.gate.shutDown();
  }

  /** @internal The header of the working directory that the host's threads share. Asking costs no ticks. */
  get hostDirectory(): number {
    return this.workingDirectories.ofHostThreads.block;
  }

  /** Makes a file, which must not exist. It reads as `initialSize` zeros, which take no space. */
  create(path: string, initialSize: number = 0, attributes: NewAttributes = {}): Op {
    return this.make("create", path, { type: "file", length: initialSize, attributes });
  }

  /** @internal For a file that is too large to have in memory. */
  writeFile(path: string, contents: Uint8Array | ByteSource, options?: WriteFileOptions): Op;
  /**
   * Makes a file with its contents in one step. It takes over the name from anything but a directory, unless
   * `exclusive`.
   */
  writeFile(path: string, contents: Uint8Array, options?: WriteFileOptions): Op;
  writeFile(path: string, contents: Uint8Array | ByteSource, options: WriteFileOptions = {}): Op {
    return this.make("writeFile", path, { type: "file", contents, replaces: !options.exclusive, attributes: options });
  }

  mkdir(path: string, attributes: NewAttributes = {}): Op {
    return this.make("mkdir", path, { type: "directory", attributes });
  }

  /** Makes a symbolic link at `path`. Its target need not exist. */
  symlink(target: string, path: string, attributes: NewAttributes = {}): Op {
    return this.make("symlink", path, { type: "symlink", target, attributes });
  }

  /** Makes a pipe, a socket or a device. On the disk, each is only a name with a type. */
  mknod(path: string, type: SpecialType, attributes: NewAttributes = {}): Op {
    const length = type.endsWith("device") ? (attributes.rdev ?? 0) : 0;
    return this.make("mknod", path, { type, length, attributes });
  }

  /** Gives a file one more name. A symbolic link at `existingPath` is not followed. */
  link(existingPath: string, newPath: string): Op {
    const add = (walk: PathWalk): Op => link(walk, existingPath, newPath);
    return this.volume.allocating(() => this.walker.run("link", `${existingPath} -> ${newPath}`, add));
  }

  *open(path: string): Op<OpenFile> {
    return new OpenFile(this.table, yield* this.startUsing("open", path, "file"), path);
  }

  /** @internal Opens anything, so that it outlives its name. A symbolic link at the end is not followed. */
  *openNode(path: string): Op<OpenFile> {
    return new OpenFile(this.table, yield* this.startUsing("open", path, undefined), path);
  }

  /** Opens a new file that has no name. It is gone once it is closed, or after a crash, and its data is not logged. */
  *openTemporary(): Op<OpenFile> {
    return new OpenFile(this.table, yield* createTemporary(this.table), undefined);
  }

  /** Three calls, not one: opens a file, reads all of it, and closes it. */
  *readFile(path: string): Op<Uint8Array> {
    const file = yield* this.open(path);
    try {
      return yield* file.read(Number.MAX_SAFE_INTEGER);
    } finally {
      yield* file.close();
    }
  }

  readlink(path: string): Op<string> {
    return this.look("readlink", path, false, (found) => {
      if (found.type !== "symlink") throw new FsError("EINVAL", "not a symbolic link");
      return found.target();
    });
  }

  /** Removes a name at once. The file itself lasts until it has no other name, and its last handle is closed. */
  remove(path: string): Op {
    return this.walker.run("remove", path, (walk) => removeFile(walk, path));
  }

  rmdir(path: string): Op {
    return this.walker.run("rmdir", path, (walk) => removeDirectory(walk, path), "shared");
  }

  /**
   * Moves a name. A directory can replace only an empty directory. Anything else can replace anything but a directory.
   */
  rename(from: string, to: string): Op {
    const move = (walk: PathWalk): Op => rename(walk, from, to);
    return this.volume.allocating(() => this.walker.run("rename", `${from} -> ${to}`, move));
  }

  /** Changes the calling thread's working directory. */
  *chdir(path: string): Op {
    yield* this.workingDirectories.change(yield* this.startUsing("chdir", path, "directory"));
  }

  /** The absolute path of the calling thread's working directory. */
  cwd(): Op<string> {
    return this.walker.run(
      "cwd",
      ".",
      () => pathFromRoot(this.volume, this.table, this.workingDirectories.current),
      "exclusive",
    );
  }

  /** A directory's entries, without `.` and `..`, in the order of their names' bytes. */
  list(path: string = "."): Op<DirectoryEntry[]> {
    return this.listing(path, ({ name, type }) => ({ name, type }));
  }

  /** @internal `list`, with each entry's `FileStatus.sector`. The directory holds that, so it costs no more. */
  listWithSectors(path: string): Op<(DirectoryEntry & { readonly sector: number })[]> {
    return this.listing(path, ({ name, type, block }) => ({ name, type, sector: this.volume.sectorOf(block) }));
  }

  stat(path: string): Op<FileStatus> {
    return this.look("stat", path, true, (found) => this.table.fetchStatus(found));
  }

  /** Like `stat`, but of a symbolic link itself. The same goes for `lchown` and `lutimes`. */
  lstat(path: string): Op<FileStatus> {
    return this.look("lstat", path, false, (found) => this.table.fetchStatus(found));
  }

  chmod(path: string, mode: number): Op {
    return this.setAttributes(path, { mode }, true);
  }

  /** An id of -1 stays as it is. */
  chown(path: string, uid: number, gid: number): Op {
    return this.setAttributes(path, ownerChange(uid, gid), true);
  }

  lchown(path: string, uid: number, gid: number): Op {
    return this.setAttributes(path, ownerChange(uid, gid), false);
  }

  *utimes(path: string, atime: Time, mtime: Time): Op {
    yield* this.setAttributes(path, { atimeNs: nanosecondsOf(atime), mtimeNs: nanosecondsOf(mtime) }, true);
  }

  *lutimes(path: string, atime: Time, mtime: Time): Op {
    yield* this.setAttributes(path, { atimeNs: nanosecondsOf(atime), mtimeNs: nanosecondsOf(mtime) }, false);
  }

  /** @internal Any of those changes, in one call. */
  setAttributes(path: string, change: AttributeChange, followsLink: boolean): Op {
    const { volume } = this;
    return this.walker.run("setAttributes", path, function* (walk: PathWalk): Op {
      checkIsUnix(volume.layout);
      checkAttributes(volume.layout, change);
      // The walk is confirmed in the very step that changes the header, so no write can come between the two.
      const use = (found: ActiveFile): Op =>
        volume.transact(1, (transaction) => transaction.touch(found, change, () => walk.confirm()));
      yield* walk.visitEnd(yield* walk.toEntry(path), { followsLink, mode: "exclusive", use });
    });
  }

  *usage(): Op<DiskUsage> {
    const { layout, gate, freeMap } = this.volume;
    return { totalSectors: layout.totalBlocks, freeSectors: yield* gate.between(freeMap.countFree()) };
  }

  /** Returns once every call that finished before it is on the disk, and so is every change that any of those saw. */
  sync(): Op {
    return this.volume.gate.sync();
  }

  /** Runs a call that only reads what a path leads to. `keep` has the last word, once the walk is known to stand. */
  private look<T>(
    call: string,
    path: string,
    followsLink: boolean,
    read: (found: ActiveFile) => Op<T>,
    keep?: (result: T) => void,
  ): Op<T> {
    return this.walker.run(call, path, function* (walk: PathWalk): Op<T> {
      function* use(found: ActiveFile): Op<T> {
        const result = yield* read(found);
        walk.confirm();
        keep?.(result);
        return result;
      }
      return yield* walk.visitEnd(yield* walk.toEntry(path), { followsLink, mode: "shared", use });
    });
  }

  private startUsing(call: string, path: string, type: "file" | "directory" | undefined): Op<ActiveFile> {
    const { table } = this;
    function* check(found: ActiveFile): Op<ActiveFile> {
      if (type === "directory" && found.type !== type) throw new FsError("ENOTDIR");
      if (type === "file" && found.type !== type) throw new FsError(found.type === "directory" ? "EISDIR" : "ENXIO");
      // Reading the header reports any damage now, and not at the first use.
      yield* table.fetchStatus(found, true);
      return found;
    }
    return this.look(call, path, type !== undefined, check, (found) => table.use(found));
  }

  private listing<T>(path: string, describe: (entry: DirectoryEntry & Target) => T): Op<T[]> {
    const { readAhead } = this.table;
    return this.look("list", path, true, function* (found: ActiveFile): Op<T[]> {
      if (found.type !== "directory") throw new FsError("ENOTDIR");
      const entries = yield* found.directory.list();
      readAhead.listed(found.block, entries);
      return entries.map(describe);
    });
  }

  private *make(call: string, path: string, file: NewFile): Op {
    const { layout } = this.volume;
    try {
      if (file.type !== "file" && file.type !== "directory") checkIsUnix(layout);
      checkAttributes(layout, file.attributes);
      const size = file.contents?.length ?? file.length ?? 0;
      checkByteCount("size", size);
      checkFileSize(layout, size);
      if (file.target !== undefined) checkTarget(file.target);
      yield* create(this.volume, this.walker, call, path, file);
    } catch (error) {
      throw error instanceof FsError ? error.about(path) : error;
    }
  }
}

function ownerChange(uid: number, gid: number): AttributeChange {
  return { uid: uid === -1 ? undefined : uid, gid: gid === -1 ? undefined : gid };
}

function checkTarget(target: string): void {
  parsePath(target);
  if (utf8Length(target) > MAX_TEXT_BYTES) {
    throw new FsError("ENAMETOOLONG", `a link's target can be at most ${MAX_TEXT_BYTES} bytes long`);
  }
}
