// FileSystem: the calls that take a path. ../README.md says in what order to read the other files.
//
// A call that changes something goes in three steps. It takes its locks; it checks everything that could make it fail,
// and reserves the sectors that it needs; and only then it makes its changes, in one operation of the log.
//
// Locks are taken in this order, so no threads can wait for each other in a circle:
//   1. a directory
//   2. a file or directory in it
//   3. the log

import { type CourseFileSystem, type DirectoryEntry, FsError, type Machine, type Op } from "nachos";
import { Buffer, BufferCache } from "./cache.ts";
import { Directory, ENTRY_SIZE, type Entry } from "./directory.ts";
import { type File, type FileType, slotsToStore } from "./file.ts";
import { checkFileSize, FileHeader, type Volume } from "./filehdr.ts";
import { FileTable } from "./filetable.ts";
import { FreeMap } from "./freemap.ts";
import { COMMIT_RECORD_SECTOR, Layout, ROOT_SECTOR, SUPERBLOCK_SECTOR } from "./layout.ts";
import { Log } from "./log.ts";
import { OpenFile } from "./openfile.ts";
import { Paths, type Place } from "./path.ts";
import { elevator, SECTOR_SIZE, SynchDisk } from "./synchdisk.ts";
import { CACHING } from "./tuning.ts";

/** The superblock holds only this, by which `mount` knows a disk that `format` made. */
const MAGIC = 0x5e1f;

const MEMORY_SECTORS = 64;

/** A power failure loses at most about this many ticks of work, even if nobody calls `sync`. */
const COMMIT_INTERVAL = 2_000_000;

export const diskPolicy = elevator;

export function* format(machine: Machine): Op {
  const layout = new Layout(machine.disk.sectors);
  if (layout.dataStart >= layout.sectors) throw new FsError("ENOSPC", "the disk is too small");
  const superblock = new Buffer(SUPERBLOCK_SECTOR);
  superblock.setWord(0, MAGIC);
  yield* new SynchDisk(machine.disk).writeAll([
    [SUPERBLOCK_SECTOR, superblock.bytes],
    [COMMIT_RECORD_SECTOR, new Uint8Array(SECTOR_SIZE)],
    [ROOT_SECTOR, FileHeader.ofEmptyRoot()],
    ...new FreeMap(layout).writes(),
  ]);
}

export function* mount(machine: Machine): Op<FileSystem> {
  const layout = new Layout(machine.disk.sectors);
  const disk = new SynchDisk(machine.disk);
  // The free map keeps three bitmaps in memory, and a commit needs a sector for its record.
  const cache = new BufferCache(disk, CACHING ? MEMORY_SECTORS - 3 * layout.mapSectors - 1 : 1);
  if ((yield* cache.read(SUPERBLOCK_SECTOR)).word(0) !== MAGIC) {
    throw new FsError("EINVAL", "the disk holds another file system; format it with -f");
  }
  const freeMap = new FreeMap(layout);
  const log = new Log(machine, layout, disk, cache, freeMap);
  const volume = { cache, freeMap, log };
  const table = new FileTable(machine, volume);

  yield* log.recover();
  yield* freeMap.fetchFrom(disk);
  yield* table.freeOrphans();
  yield* machine.fork("flusher", commitRegularly(machine, log));
  return new FileSystem(volume, table);
}

function* commitRegularly(machine: Machine, log: Log): Op {
  for (;;) {
    yield* machine.sleep(COMMIT_INTERVAL);
    yield* log.commit();
  }
}

export class FileSystem implements CourseFileSystem {
  private readonly paths: Paths;

  constructor(
    private readonly volume: Volume,
    private readonly table: FileTable,
  ) {
    this.paths = new Paths(table);
  }

  *create(path: string, size: number): Op {
    checkFileSize(size);
    yield* this.update(path, (place) => this.addName(place, "file", size));
  }

  *mkdir(path: string): Op {
    yield* this.update(path, (place) => this.addName(place, "directory", 0));
  }

  *remove(path: string): Op {
    yield* this.update(path, (place) => this.removeFile(place));
  }

  *rmdir(path: string): Op {
    if (/^\/+$/.test(path)) throw new FsError("EBUSY", "the root cannot be removed");
    yield* this.update(path, (place) => this.removeDirectory(place));
  }

  *open(path: string): Op<OpenFile> {
    return new OpenFile(this.table, yield* this.paths.find(path, "file"));
  }

  *list(path: string): Op<DirectoryEntry[]> {
    const directory = yield* this.paths.find(path, "directory");
    return yield* this.table.releasing(directory, directory.lock.shared(new Directory(directory).list()));
  }

  *chdir(path: string): Op {
    yield* this.paths.changeDirectory(path);
  }

  *sync(): Op {
    yield* this.volume.log.commit();
  }

  /** A removed file that is still open stays in the orphan map, and the next mount frees it. */
  *unmount(): Op {
    yield* this.sync();
  }

  /** Runs `change` with the path's last directory locked. No other is, so updates of different directories overlap. */
  private *update(path: string, change: (place: Place) => Op): Op {
    const place = yield* this.paths.findPlace(path);
    yield* this.table.releasing(place.parent, place.parent.lock.exclusive(change(place)));
  }

  private *addName({ parent, name, mustBeDirectory }: Place, type: FileType, size: number): Op {
    const { volume } = this;
    const directory = new Directory(parent);
    if (parent.isRemoved) throw new FsError("ENOENT");
    if (name === "." || name === "..") throw new FsError("EEXIST");
    if (mustBeDirectory && type === "file") throw new FsError("EISDIR");
    if (yield* directory.find(name)) throw new FsError("EEXIST");
    const position = yield* directory.freePosition();
    yield* volume.log.reserve(1 + (yield* parent.sectorsToStore(position, ENTRY_SIZE)));

    function* add(): Op {
      const header = new FileHeader(volume, volume.freeMap.allocate(parent.sector));
      yield* header.initialise(size, parent.sector);
      yield* directory.add(position, name, header.sector, type);
    }
    yield* volume.log.operation(slotsToStore(position, ENTRY_SIZE), add());
  }

  private *removeFile({ parent, name, mustBeDirectory }: Place): Op {
    if (name === "." || name === "..") throw new FsError("EISDIR");
    const entry = yield* new Directory(parent).find(name);
    if (!entry) throw new FsError("ENOENT");
    if (entry.type === "directory") throw new FsError("EISDIR");
    if (mustBeDirectory) throw new FsError("ENOTDIR");
    const file = this.table.use(entry.sector, entry.type);
    yield* this.table.releasing(file, this.unlink(parent, entry, file));
  }

  private *removeDirectory({ parent, name }: Place): Op {
    if (name === ".") throw new FsError("EINVAL");
    if (name === "..") throw new FsError("ENOTEMPTY");
    const entry = yield* new Directory(parent).find(name);
    if (!entry) throw new FsError("ENOENT");
    if (entry.type !== "directory") throw new FsError("ENOTDIR");
    const directory = this.table.use(entry.sector, entry.type);
    // Its own lock keeps anybody from making a file in it once it has been found empty.
    yield* this.table.releasing(directory, directory.lock.exclusive(this.unlinkIfEmpty(parent, entry, directory)));
  }

  private *unlinkIfEmpty(parent: File, entry: Entry, directory: File): Op {
    if (!(yield* new Directory(directory).isEmpty())) throw new FsError("ENOTEMPTY");
    yield* this.unlink(parent, entry, directory);
  }

  /** The file loses its name and becomes an orphan in one operation, so no crash can leave it lost in between. */
  private *unlink(parent: File, entry: Entry, file: File): Op {
    const { freeMap, log } = this.volume;
    function* remove(): Op {
      yield* new Directory(parent).remove(entry);
      freeMap.addOrphan(file.sector);
      file.isRemoved = true;
    }
    yield* log.operation(1, remove());
  }
}
