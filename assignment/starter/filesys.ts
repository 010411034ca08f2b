// FileSystem: the calls that take a name. This is the module that you hand in, and the place to start reading.
//
// A file is a header (filehdr.ts) and the sectors that the header points to. The file system keeps its own records in
// two such files: the map of free sectors (bitmap.ts) and the directory (directory.ts). Their headers are in fixed
// sectors, so that `mount` can find them. This is a disk that holds one file, of 200 bytes:
//
//   sector   0           1            2          3, 4        5          6, 7
//            free map's  directory's  free map   directory   the file's the file's
//            header      header                              header     bytes
//
// A call fetches the records that it needs, changes its copies, and writes them back last. So a call that fails on the
// way, by throwing an FsError, has changed nothing.
//
// A function* is one that may have to wait, for the disk or for a lock. Always call it with yield*: without that, it
// does nothing at all. Another thread can run during any yield*, and at no other time.

import type { CourseFileSystem, DirectoryEntry, Machine, Op } from "nachos";
import { Bitmap } from "./bitmap.ts";
import { DIRECTORY_SIZE, Directory } from "./directory.ts";
import { FileHeader } from "./filehdr.ts";
import { OpenFile } from "./openfile.ts";
import { SECTOR_SIZE, SynchDisk } from "./synchdisk.ts";

const FREE_MAP_SECTOR = 0;
const DIRECTORY_SECTOR = 1;

/** Makes an empty file system, whatever the disk held before. */
export function* format(machine: Machine): Op {
  const disk = new SynchDisk(machine.disk);
  const freeMap = new Bitmap(disk.sectors);
  freeMap.mark(FREE_MAP_SECTOR);
  freeMap.mark(DIRECTORY_SECTOR);
  const freeMapHeader = FileHeader.allocate(freeMap, freeMap.size);
  const directoryHeader = FileHeader.allocate(freeMap, DIRECTORY_SIZE);

  yield* freeMapHeader.writeBack(disk, FREE_MAP_SECTOR);
  yield* directoryHeader.writeBack(disk, DIRECTORY_SECTOR);
  yield* freeMap.writeBack(new OpenFile(disk, freeMapHeader));
  yield* new Directory().writeBack(new OpenFile(disk, directoryHeader));
}

/** Runs at every boot. All that lasts from the boot before is the disk. */
export function* mount(machine: Machine): Op<FileSystem> {
  const disk = new SynchDisk(machine.disk);
  const freeMapFile = new OpenFile(disk, yield* FileHeader.fetchFrom(disk, FREE_MAP_SECTOR));
  const directoryFile = new OpenFile(disk, yield* FileHeader.fetchFrom(disk, DIRECTORY_SECTOR));
  return new FileSystem(disk, freeMapFile, directoryFile);
}

export class FileSystem implements CourseFileSystem {
  constructor(
    private readonly disk: SynchDisk,
    private readonly freeMapFile: OpenFile,
    private readonly directoryFile: OpenFile,
  ) {}

  /** Makes a file of `size` zeros. It keeps that size for good. */
  *create(name: string, size: number): Op {
    const directory = yield* this.fetchDirectory();
    directory.checkNewName(name);
    const freeMap = yield* this.fetchFreeMap();
    const sector = freeMap.allocate();
    const header = FileHeader.allocate(freeMap, size);
    directory.add(name, sector);

    // The sectors may still hold the bytes of a file that was removed.
    for (const dataSector of header.dataSectors) yield* this.disk.writeSector(dataSector, new Uint8Array(SECTOR_SIZE));
    yield* header.writeBack(this.disk, sector);
    yield* directory.writeBack(this.directoryFile);
    yield* freeMap.writeBack(this.freeMapFile);
  }

  *open(name: string): Op<OpenFile> {
    const directory = yield* this.fetchDirectory();
    const header = yield* FileHeader.fetchFrom(this.disk, directory.find(name));
    return new OpenFile(this.disk, header);
  }

  /** Frees the file's sectors at once, even if somebody has it open. */
  *remove(name: string): Op {
    const directory = yield* this.fetchDirectory();
    const sector = directory.find(name);
    const header = yield* FileHeader.fetchFrom(this.disk, sector);
    const freeMap = yield* this.fetchFreeMap();
    header.deallocate(freeMap);
    freeMap.clear(sector);
    directory.remove(name);

    yield* freeMap.writeBack(this.freeMapFile);
    yield* directory.writeBack(this.directoryFile);
  }

  /** There is only one directory, so the path is not looked at. */
  *list(_path: string): Op<DirectoryEntry[]> {
    const directory = yield* this.fetchDirectory();
    return directory.names().map((name) => ({ name, type: "file" }));
  }

  // Every call puts its changes on the disk before it returns, which leaves nothing for these two to do.

  *sync(): Op {}

  *unmount(): Op {}

  private *fetchDirectory(): Op<Directory> {
    const directory = new Directory();
    yield* directory.fetchFrom(this.directoryFile);
    return directory;
  }

  private *fetchFreeMap(): Op<Bitmap> {
    const freeMap = new Bitmap(this.disk.sectors);
    yield* freeMap.fetchFrom(this.freeMapFile);
    return freeMap;
  }
}
