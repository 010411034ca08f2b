// Directory: a file whose bytes are a table of names. It grows like any other file, and reuses the entries of removed
// files. An entry has 16 bytes, so that none lies across two sectors:
//
//   bytes 0 and 1: the header's sector, or NO_SECTOR if the entry is free     byte 2: 1 for a directory
//   byte 3: the length of the name                                            bytes 4 to 12: the name
//
// "." and ".." have no entries: a directory's parent is in its header. The caller holds the directory's lock.

import { type DirectoryEntry, FsError, type Op } from "nachos";
import type { File, FileType } from "./file.ts";
import { NO_SECTOR } from "./layout.ts";
import { SECTOR_SIZE } from "./synchdisk.ts";

export const ENTRY_SIZE = 16;
const SECTOR_AT = 0;
const IS_DIRECTORY_AT = 2;
const NAME_LENGTH_AT = 3;
const NAME_AT = 4;

const MAX_NAME_BYTES = 9;

const ENCODER = new TextEncoder();
const DECODER = new TextDecoder("utf-8", { ignoreBOM: true });

export interface Entry {
  /** Where it is in the directory's file. */
  readonly position: number;
  readonly sector: number;
  readonly type: FileType;
  readonly name: Uint8Array;
}

export class Directory {
  constructor(private readonly file: File) {}

  *find(name: string): Op<Entry | undefined> {
    const wanted = ENCODER.encode(name);
    if (wanted.length > MAX_NAME_BYTES) throw new FsError("ENAMETOOLONG");
    return yield* this.search((entry) => isInUse(entry) && areEqual(entry.name, wanted));
  }

  *list(): Op<DirectoryEntry[]> {
    const entries: DirectoryEntry[] = [];
    yield* this.search((entry) => {
      if (isInUse(entry)) entries.push({ name: DECODER.decode(entry.name), type: entry.type });
      return false;
    });
    return entries;
  }

  *isEmpty(): Op<boolean> {
    return (yield* this.search(isInUse)) === undefined;
  }

  /** Where a new entry can go: in a free one, or else at the end. */
  *freePosition(): Op<number> {
    const free = yield* this.search((entry) => !isInUse(entry));
    return free ? free.position : yield* this.file.header.length();
  }

  /** Runs inside an operation, with any sectors that the directory needs to grow reserved. */
  *add(position: number, name: string, sector: number, type: FileType): Op {
    const bytes = new Uint8Array(ENTRY_SIZE);
    new DataView(bytes.buffer).setUint16(SECTOR_AT, sector, true);
    bytes[IS_DIRECTORY_AT] = type === "directory" ? 1 : 0;
    bytes[NAME_LENGTH_AT] = ENCODER.encodeInto(name, bytes.subarray(NAME_AT)).written;
    yield* this.file.store(position, bytes);
  }

  /** Runs inside an operation. It allocates nothing, so it works on a full disk. */
  *remove(entry: Entry): Op {
    yield* this.file.store(entry.position, new Uint8Array(ENTRY_SIZE));
  }

  /** The first entry that `matches`. The table is read a sector at a time, since all of it may not fit in memory. */
  private *search(matches: (entry: Entry) => boolean): Op<Entry | undefined> {
    const length = yield* this.file.header.length();
    for (let start = 0; start < length; start += SECTOR_SIZE) {
      const bytes = yield* this.file.read(start, Math.min(SECTOR_SIZE, length - start), false);
      const view = new DataView(bytes.buffer);
      for (let at = 0; at < bytes.length; at += ENTRY_SIZE) {
        const entry: Entry = {
          position: start + at,
          sector: view.getUint16(at + SECTOR_AT, true),
          type: view.getUint8(at + IS_DIRECTORY_AT) === 1 ? "directory" : "file",
          name: bytes.subarray(at + NAME_AT, at + NAME_AT + view.getUint8(at + NAME_LENGTH_AT)),
        };
        if (matches(entry)) return entry;
      }
    }
    return undefined;
  }
}

function isInUse(entry: Entry): boolean {
  return entry.sector !== NO_SECTOR;
}

function areEqual(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && a.every((byte, index) => byte === b[index]);
}
