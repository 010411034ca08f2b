// OpenFile: a handle with a position of its own. Each call holds the file's lock from start to end, which is what
// makes it atomic: readers share the lock, and a writer has it alone.

import { FsError } from "../storage/errors.ts";
import type { LockMode } from "../threads/read-write-lock.ts";
import type { Op } from "../threads/thread.ts";
import type { ActiveFile, FileTable } from "./file-table.ts";
import { FileReader } from "./files/file-reader.ts";
import { FileWriter } from "./files/file-writer.ts";

export function checkByteCount(what: string, value: number): void {
  if (!Number.isSafeInteger(value) || value < 0) {
    throw new FsError("EINVAL", `the ${what} must be a whole number, zero or more, not ${value}`);
  }
}

/** Text would be copied as zeros, silently. */
export function checkBytes(data: Uint8Array): void {
  if (!(data instanceof Uint8Array)) throw new FsError("EINVAL", "the data must be a Uint8Array");
}

export class OpenFile {
  private position = 0;
  private isClosed = false;
  private readonly reader: FileReader;
  private readonly writer: FileWriter;

  /** @internal Takes over a reference to `file`. A temporary file has no path. */
  constructor(
    private readonly table: FileTable,
    private readonly file: ActiveFile,
    private readonly path: string | undefined,
  ) {
    this.reader = new FileReader(file.header);
    this.writer = new FileWriter(file.header, path === undefined);
  }

  /** Reads up to `count` bytes and moves the position past them. Fewer come back only at the end of the file. */
  read(count: number): Op<Uint8Array> {
    return this.call("shared", this.readFrom(count, "current"));
  }

  /** Like `read`, from `position`; the handle's own position does not move. */
  readAt(count: number, position: number): Op<Uint8Array> {
    return this.call("shared", this.readFrom(count, position));
  }

  /** @internal `readAt` for a caller that keeps what it reads, as the pager does, so that the cache need not. */
  takeAt(count: number, position: number): Op<Uint8Array> {
    return this.call("shared", this.readFrom(count, position, true));
  }

  /** Writes all of `data` or none, and moves the position past it. Returns its length. */
  write(data: Uint8Array): Op<number> {
    return this.call("exclusive", this.writeTo(data, "current"));
  }

  /** Like `write`, at `position`; the handle's own position does not move. Any gap reads as zeros. */
  writeAt(data: Uint8Array, position: number): Op<number> {
    return this.call("exclusive", this.writeTo(data, position));
  }

  seek(position: number): Op {
    return this.call("shared", this.moveTo(position));
  }

  length(): Op<number> {
    return this.call("shared", this.file.header.length());
  }

  /** Cuts the file to `length` bytes, or extends it with a hole. */
  truncate(length: number): Op {
    return this.call("exclusive", this.resize(length));
  }

  /** Does not force anything to the disk; `FileSystem.sync` does. */
  close(): Op {
    return this.call("exclusive", this.release());
  }

  private *call<T>(mode: LockMode, body: Op<T>): Op<T> {
    yield* this.file.lock.acquire(mode);
    try {
      if (this.isClosed) throw new FsError("EBADF");
      return yield* body;
    } catch (error) {
      throw error instanceof FsError && this.path !== undefined ? error.about(this.path) : error;
    } finally {
      yield* this.file.lock.release();
    }
  }

  private *readFrom(count: number, position: number | "current", isKept: boolean = false): Op<Uint8Array> {
    checkByteCount("count", count);
    const length = this.file.header.cachedLength() ?? (yield* this.file.header.length());
    const from = position === "current" ? this.position : position;
    checkByteCount("position", from);
    const available = Math.max(Math.min(count, length - from), 0);
    // Moved before any waiting, so that threads that share this handle get different bytes.
    if (position === "current") this.position += available;
    try {
      return yield* this.reader.read(from, available, length, isKept);
    } catch (error) {
      if (position === "current") this.position = Math.min(this.position, from);
      throw error;
    }
  }

  private *writeTo(data: Uint8Array, position: number | "current"): Op<number> {
    checkBytes(data);
    const at = position === "current" ? this.position : position;
    checkByteCount("position", at);
    yield* this.writer.write(data, at);
    if (position === "current") this.position += data.length;
    return data.length;
  }

  // biome-ignore lint/correctness/useYield: it has to run later, under the lock
  private *moveTo(position: number): Op {
    checkByteCount("position", position);
    this.position = position;
  }

  private *resize(length: number): Op {
    checkByteCount("length", length);
    yield* this.writer.truncate(length);
  }

  private *release(): Op {
    this.isClosed = true;
    this.writer.finish();
    yield* this.table.release(this.file);
  }
}
