// OpenFile: a handle, with a position of its own, on a File that other handles may share.
//
// Each call holds the file's lock from start to end, which makes it atomic. Calls that only look share the lock.

import { type CourseOpenFile, FsError, type Op } from "nachos";
import type { File } from "./file.ts";
import type { FileTable } from "./filetable.ts";

/** Stands for the handle's own position, which can be looked at only once the lock is held. */
const CURRENT = "current";
type Position = number | typeof CURRENT;

export class OpenFile implements CourseOpenFile {
  private position = 0;
  /** A read that starts where the last one ended is taken to be sequential. */
  private lastReadEnd = 0;
  private isClosed = false;

  /** Takes over a use of `file`, which `close` releases. */
  constructor(
    private readonly table: FileTable,
    private readonly file: File,
  ) {}

  *read(count: number): Op<Uint8Array> {
    return yield* this.file.lock.shared(this.readLocked(count, CURRENT));
  }

  *readAt(count: number, position: number): Op<Uint8Array> {
    return yield* this.file.lock.shared(this.readLocked(count, position));
  }

  *write(data: Uint8Array): Op<number> {
    return yield* this.file.lock.exclusive(this.writeLocked(data, CURRENT));
  }

  *writeAt(data: Uint8Array, position: number): Op<number> {
    return yield* this.file.lock.exclusive(this.writeLocked(data, position));
  }

  *seek(position: number): Op {
    yield* this.file.lock.exclusive(this.seekLocked(position));
  }

  *length(): Op<number> {
    return yield* this.file.lock.shared(this.lengthLocked());
  }

  *close(): Op {
    yield* this.file.lock.exclusive(this.closeLocked());
  }

  private *readLocked(wanted: number, position: Position): Op<Uint8Array> {
    const length = yield* this.lengthLocked();
    const start = position === CURRENT ? this.position : position;
    const count = Math.max(Math.min(wanted, length - start), 0);
    const isSequential = start === this.lastReadEnd;
    // The position moves before the wait for the disk, so that two threads that share this handle get different bytes.
    if (position === CURRENT) this.position += count;
    this.lastReadEnd = start + count;
    return yield* this.file.read(start, count, isSequential);
  }

  private *writeLocked(data: Uint8Array, position: Position): Op<number> {
    this.checkIsOpen();
    yield* this.file.write(position === CURRENT ? this.position : position, data);
    if (position === CURRENT) this.position += data.length;
    return data.length;
  }

  private *seekLocked(position: number): Op {
    this.checkIsOpen();
    this.position = position;
  }

  private *lengthLocked(): Op<number> {
    this.checkIsOpen();
    return yield* this.file.header.length();
  }

  private *closeLocked(): Op {
    this.checkIsOpen();
    this.isClosed = true;
    yield* this.table.release(this.file);
  }

  private checkIsOpen(): void {
    if (this.isClosed) throw new FsError("EBADF");
  }
}
