// FileSystem: the calls that take a path. Each is atomic, to other threads and across a crash, and one that fails
// changes nothing. Errors are FsErrors with UNIX's codes.
//
// Lock order:
//   1. one file
//   2. the free space: see Volume
//   3. the tree's shape
//   4. directories, in block order
//   5. the transaction gate
//   6. the orphan list
//   7. room in the cache

import { FsError } from "../storage/errors.ts";
import { type LockMode, ReadWriteLock } from "../threads/read-write-lock.ts";
import type { Op } from "../threads/thread.ts";
import type { Volume } from "./blocks/volume.ts";
import type { Target } from "./directories/directory.ts";
import { type ActiveFile, FileTable } from "./file-table.ts";
import { checkFileSize } from "./files/file-writer.ts";
import type { FileType } from "./layout.ts";
import { checkByteCount, OpenFile } from "./open-file.ts";
import { pathFromRoot } from "./paths/ancestry.ts";
import { Creator, type NewFile } from "./paths/create.ts";
import { parsePath } from "./paths/path.ts";
import { PathWalk, StartAgain } from "./paths/path-walk.ts";
import { Remover } from "./paths/remove.ts";
import { Renamer } from "./paths/rename.ts";
import { WorkingDirectories } from "./paths/working-directories.ts";

export interface DirectoryEntry {
  readonly name: string;
  readonly type: FileType;
}

export interface FileStatus {
  readonly type: FileType;
  /** A file's length in bytes, or how many entries a directory has. */
  readonly size: number;
  /** The physical sector of its header. No two files share one. */
  readonly sector: number;
}

export interface DiskUsage {
  readonly totalSectors: number;
  readonly freeSectors: number;
}

export class FileSystem {
  private readonly table: FileTable;
  private readonly workingDirectories: WorkingDirectories;
  private readonly creator: Creator;
  private readonly remover: Remover;
  private readonly renamer: Renamer;
  /** Keeps directories where they are. Most calls never take it: see `walking`. */
  private readonly shapeLock: ReadWriteLock;

  /** @internal */
  constructor(private readonly volume: Volume) {
    this.table = new FileTable(volume);
    this.workingDirectories = new WorkingDirectories(volume.scheduler, this.table);
    this.creator = new Creator(volume, this.table);
    this.remover = new Remover(volume, this.table);
    this.renamer = new Renamer(volume, this.table);
    this.shapeLock = new ReadWriteLock(volume.scheduler, "the shape of the tree");
  }

  /** @internal Finishes what the last shutdown left undone. A log that another kernel is using is only read. */
  *recover(mayInstall: boolean = true): Op {
    if (yield* this.volume.journal.recover(mayInstall)) yield* this.table.orphans.reclaimAll();
    else this.volume.gate.refusal = 'the disk has no log and was not shut down cleanly; run "nachos fsck --repair"';
  }

  /** @internal Frees the nameless files that are still open, and leaves the disk clean. */
  *unmount(): Op {
    if (!this.volume.gate.refusal) yield* this.table.orphans.reclaimAll();
    yield* this.volume.shutDown();
  }

  /** @internal The header of the working directory that the host's threads share. Asking costs no ticks. */
  get hostDirectory(): number {
    return this.workingDirectories.ofHostThreads.block;
  }

  /** Makes a file, which must not exist. It reads as `initialSize` zeros, which take no space. */
  create(path: string, initialSize: number = 0): Op {
    return this.make("create", path, { type: "file", length: initialSize });
  }

  /** Makes a file with its contents in one step. It takes the place of any file of that name, unless `exclusive`. */
  writeFile(path: string, contents: Uint8Array, { exclusive = false }: { readonly exclusive?: boolean } = {}): Op {
    return this.make("writeFile", path, { type: "file", contents, replaces: !exclusive });
  }

  mkdir(path: string): Op {
    return this.make("mkdir", path, { type: "directory" });
  }

  *open(path: string): Op<OpenFile> {
    return new OpenFile(this.table, yield* this.startUsing("open", path, "file"), path);
  }

  /** Opens a new file that has no name. It is gone once it is closed, or after a crash, and its data is not logged. */
  *openTemporary(): Op<OpenFile> {
    return new OpenFile(this.table, yield* this.creator.createTemporary(), undefined);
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

  /** Removes a file's name at once. The file itself lasts until its last handle is closed. */
  remove(path: string): Op {
    return this.walking("remove", path, (walk) => this.remover.removeFile(walk, parsePath(path)));
  }

  rmdir(path: string): Op {
    return this.walking("rmdir", path, (walk) => this.remover.removeDirectory(walk, parsePath(path)), "shared");
  }

  /** Moves a file or directory. It takes the place of a file, or of an empty directory, of the same type at `to`. */
  rename(from: string, to: string): Op {
    const move = (walk: PathWalk): Op => this.renamer.rename(walk, parsePath(from), parsePath(to));
    return this.volume.allocating(() => this.walking("rename", `${from} -> ${to}`, move));
  }

  /** Changes the calling thread's working directory. */
  *chdir(path: string): Op {
    yield* this.workingDirectories.change(yield* this.startUsing("chdir", path, "directory"));
  }

  /** The absolute path of the calling thread's working directory. */
  cwd(): Op<string> {
    return this.walking("cwd", ".", () => this.pathOf(this.workingDirectories.current), "exclusive");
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
    return this.walking("stat", path, (walk) => walk.inspect(parsePath(path), (file) => this.statusOf(file)));
  }

  *usage(): Op<DiskUsage> {
    const { layout, gate, freeMap } = this.volume;
    return { totalSectors: layout.totalBlocks, freeSectors: yield* gate.between(freeMap.countFree()) };
  }

  /** Returns once every call that finished before it is on the disk. */
  sync(): Op {
    return this.volume.sync();
  }

  private startUsing(call: string, path: string, type: FileType): Op<ActiveFile> {
    const { table } = this;
    return this.walking(call, path, (walk) =>
      walk.inspect(parsePath(path), function* (found: ActiveFile): Op<ActiveFile> {
        if (found.type !== type) throw new FsError(type === "file" ? "EISDIR" : "ENOTDIR");
        // Reading the header reports damage now, and not at the first use.
        yield* table.fetchSize(found, true);
        walk.confirm();
        return table.use(found);
      }),
    );
  }

  private listing<T>(path: string, describe: (entry: DirectoryEntry & Target) => T): Op<T[]> {
    const { table } = this;
    return this.walking("list", path, (walk) =>
      walk.inspect(parsePath(path), function* (found: ActiveFile): Op<T[]> {
        if (found.type !== "directory") throw new FsError("ENOTDIR");
        const entries = yield* found.directory.list();
        table.readAhead.listed(
          found.block,
          entries.map(({ block }) => block),
        );
        return entries.map(describe);
      }),
    );
  }

  private *make(call: string, path: string, file: NewFile): Op {
    try {
      const size = file.contents?.length ?? file.length ?? 0;
      checkByteCount("size", size);
      checkFileSize(size);
      yield* this.creator.create((body) => this.walking(call, path, (walk) => body(walk, parsePath(path))), file);
    } catch (error) {
      throw error instanceof FsError ? error.about(path) : error;
    }
  }

  /**
   * Runs a call on a walk of its own. If a directory moves under the walk, the call runs again with the tree's shape
   * locked, so it cannot starve. An error counts only if the walk that met it still stands.
   */
  private *walking<T>(call: string, path: string, body: (walk: PathWalk) => Op<T>, shape?: LockMode): Op<T> {
    const { scheduler } = this.volume;
    scheduler.debug.files?.(`tick ${scheduler.interrupts.now}: ${scheduler.current.name}: ${call} ${path}`);
    yield* scheduler.preemptionPoint();
    for (let mode = shape; ; mode = "exclusive") {
      const walk = new PathWalk(this.table, this.workingDirectories, mode === "exclusive");
      try {
        return yield* mode ? this.shapeLock.hold(mode, body(walk)) : body(walk);
      } catch (error) {
        if (error instanceof StartAgain) continue;
        if (!(error instanceof FsError)) throw error;
        if (!walk.isSpoiled || error.code === "EIO") throw error.about(path);
      } finally {
        walk.end();
      }
    }
  }

  private *statusOf(file: ActiveFile): Op<FileStatus> {
    return { type: file.type, size: yield* this.table.fetchSize(file), sector: this.volume.sectorOf(file.block) };
  }

  private *pathOf(directory: ActiveFile): Op<string> {
    if (directory.state !== "named") throw new FsError("ENOENT", "the working directory has been removed");
    return yield* pathFromRoot(this.volume, directory.block, (parent, child) => this.nameIn(parent, child));
  }

  private *nameIn(parentBlock: number, block: number): Op<string> {
    const parent = this.table.retain({ type: "directory", block: parentBlock });
    try {
      return yield* parent.lock.hold("shared", parent.directory.nameOf(block));
    } finally {
      this.table.release(parent);
    }
  }
}
