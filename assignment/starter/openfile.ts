// OpenFile: a handle through which a file is read and written. It turns ranges of bytes into whole sectors.
//
// Each handle has its own position, and its own copy of the file's header. Nothing here knows of other handles, or of
// other threads.

import { type CourseOpenFile, FsError, type Op } from "nachos";
import type { FileHeader } from "./filehdr.ts";
import { SECTOR_SIZE, type SynchDisk } from "./synchdisk.ts";

export class OpenFile implements CourseOpenFile {
  private position = 0;
  private isClosed = false;

  constructor(
    private readonly disk: SynchDisk,
    private readonly header: FileHeader,
  ) {}

  *read(count: number): Op<Uint8Array> {
    const bytes = yield* this.readAt(count, this.position);
    this.position += bytes.length;
    return bytes;
  }

  *write(data: Uint8Array): Op<number> {
    const count = yield* this.writeAt(data, this.position);
    this.position += count;
    return count;
  }

  /** Returns fewer than `count` bytes if the file ends first. */
  *readAt(count: number, position: number): Op<Uint8Array> {
    this.checkIsOpen();
    const bytesLeft = Math.max(this.header.length - position, 0);
    const result = new Uint8Array(Math.min(count, bytesLeft));
    for (const { at, offset, size } of piecesOf(position, result.length)) {
      const bytes = yield* this.disk.readSector(this.header.byteToSector(position + at));
      result.set(bytes.subarray(offset, offset + size), at);
    }
    return result;
  }

  *writeAt(data: Uint8Array, position: number): Op<number> {
    this.checkIsOpen();
    if (data.length > 0 && position + data.length > this.header.length) {
      throw new FsError("EFBIG", `the file was created with ${this.header.length} bytes, and cannot grow`);
    }
    for (const { at, offset, size } of piecesOf(position, data.length)) {
      const sector = this.header.byteToSector(position + at);
      // The disk writes whole sectors. To change part of one, read the rest of it first.
      const bytes = size < SECTOR_SIZE ? yield* this.disk.readSector(sector) : new Uint8Array(SECTOR_SIZE);
      bytes.set(data.subarray(at, at + size), offset);
      yield* this.disk.writeSector(sector, bytes);
    }
    return data.length;
  }

  // The last three never wait, but they are generators like the rest, so that they can when they need a lock.

  *seek(position: number): Op {
    this.checkIsOpen();
    this.position = position;
  }

  *length(): Op<number> {
    this.checkIsOpen();
    return this.header.length;
  }

  *close(): Op {
    this.checkIsOpen();
    this.isClosed = true;
  }

  private checkIsOpen(): void {
    if (this.isClosed) throw new FsError("EBADF");
  }
}

/** The part of a range of bytes that lies in one sector. */
interface Piece {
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
    pieces.push({ at, offset, size });
    at += size;
  }
  return pieces;
}
