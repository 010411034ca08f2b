// File: a file or directory that somebody is using. However many handles it has, there is one File, with one lock.
//
// It turns ranges of bytes into sectors. The caller holds the lock: shared to read, and exclusive to write.

import type { DirectoryEntry, Op } from "nachos";
import { checkFileSize, FileHeader, type Volume } from "./filehdr.ts";
import { NO_SECTOR } from "./layout.ts";
import type { ReadWriteLock } from "./rwlock.ts";
import { SECTOR_SIZE } from "./synchdisk.ts";
import { CACHING, READ_AHEAD, WRITE_BEHIND } from "./tuning.ts";

export type FileType = DirectoryEntry["type"];

/** The most that one operation writes, so that it fits in the log. A crash may cut a longer write between two of them. */
const MAX_ATOMIC_WRITE = 1024;

/** Besides its data, a short write can change the header, two indirect sectors and the doubly indirect one. */
const POINTER_SLOTS = 4;

/** A sequential reader asks for this many sectors at a time, while it still has as many to read. */
const READ_AHEAD_SECTORS = 6;

/** How much of the log it may take to `store` this range. */
export function slotsToStore(position: number, count: number): number {
  return indexOf(position + count - 1) - indexOf(position) + 1 + POINTER_SLOTS;
}

export class File {
  /** Its handles, and the calls that are at work on it. See filetable.ts. */
  users = 0;
  isRemoved = false;
  readonly header: FileHeader;

  constructor(
    private readonly volume: Volume,
    readonly sector: number,
    readonly type: FileType,
    readonly lock: ReadWriteLock,
  ) {
    this.header = new FileHeader(volume, sector);
  }

  /** Reads a range that lies within the file. `isSequential` says that what follows it is likely to be read next. */
  *read(position: number, count: number, isSequential: boolean): Op<Uint8Array> {
    const result = new Uint8Array(count);
    for (const { index, at, offset, size } of piecesOf(position, count)) {
      const sector = yield* this.header.sectorAt(index);
      if (sector !== NO_SECTOR) {
        const { bytes } = yield* this.volume.cache.read(sector);
        result.set(bytes.subarray(offset, offset + size), at);
      }
      if (isSequential && offset === 0 && index % READ_AHEAD_SECTORS === 0) yield* this.readAheadOf(index);
    }
    return result;
  }

  /** Writes all of `data`, or throws before it has changed anything. */
  *write(position: number, data: Uint8Array): Op {
    if (data.length === 0) return;
    checkFileSize(position + data.length);
    yield* this.volume.log.reserve(yield* this.sectorsToStore(position, data.length));
    for (let at = 0; at < data.length; at += MAX_ATOMIC_WRITE) {
      const part = data.subarray(at, at + MAX_ATOMIC_WRITE);
      yield* this.volume.log.operation(slotsToStore(position + at, part.length), this.store(position + at, part));
    }
  }

  /** How many sectors must be reserved to `store` this range. */
  *sectorsToStore(position: number, count: number): Op<number> {
    return yield* this.header.countMissing(indexOf(position), indexOf(position + count - 1));
  }

  /** The part of a write that changes things. It runs inside an operation, with its sectors reserved. */
  *store(position: number, data: Uint8Array): Op {
    const { cache, log } = this.volume;
    for (const { index, at, offset, size } of piecesOf(position, data.length)) {
      const sector = yield* this.header.allocateAt(index);
      const buffer = size === SECTOR_SIZE ? yield* log.overwrite(sector) : yield* log.modify(sector);
      buffer.bytes.set(data.subarray(at, at + size), offset);
      if (WRITE_BEHIND && offset + size === SECTOR_SIZE) cache.writeBehind(buffer);
    }
    const end = position + data.length;
    if (end > (yield* this.header.length())) yield* this.header.setLength(end);
  }

  private *readAheadOf(index: number): Op {
    if (!READ_AHEAD || !CACHING) return;
    const last = Math.min(index + 2 * READ_AHEAD_SECTORS, indexOf((yield* this.header.length()) - 1));
    for (let ahead = index + 1; ahead <= last; ahead++) {
      const sector = yield* this.header.sectorAt(ahead);
      if (sector !== NO_SECTOR) yield* this.volume.cache.readAhead(sector);
    }
  }
}

/** Which of a file's sectors holds the byte at this position. */
function indexOf(position: number): number {
  return Math.floor(position / SECTOR_SIZE);
}

/** The part of a range of bytes that lies in one sector. */
interface Piece {
  /** Which of the file's sectors that is. */
  readonly index: number;
  /** Where it starts in the range. */
  readonly at: number;
  /** Where it starts in its sector. */
  readonly offset: number;
  readonly size: number;
}

/** Cuts a range where sectors end: 200 bytes from position 100 are pieces of 28, 128 and 44 bytes. */
function piecesOf(position: number, count: number): Piece[] {
  const pieces: Piece[] = [];
  for (let at = 0; at < count; ) {
    const offset = (position + at) % SECTOR_SIZE;
    const size = Math.min(SECTOR_SIZE - offset, count - at);
    pieces.push({ index: indexOf(position + at), at, offset, size });
    at += size;
  }
  return pieces;
}
