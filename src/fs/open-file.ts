// OpenFile: a handle with a position of its own. Each call holds the file's lock while it works, which is what
// makes it atomic to other threads: readers share the lock, and a writer has it alone. A read of cached bytes in one
// block needs no lock, because it never waits, so no other thread can run in the middle of it.

import { FsError } from "../storage/errors.ts";
import type { LockMode } from "../threads/read-write-lock.ts";
import type { Op } from "../threads/thread.ts";
import { type AttributeChange, checkAttributes, checkIsUnix, type FileStatus } from "./attributes.ts";
import type { ActiveFile, FileTable } from "./file-table.ts";
import { FileReader, type Read } from "./files/file-reader.ts";
import { FileWriter } from "./files/file-writer.ts";

function isByteCount(value: number): boolean {
  return Number.isSafeInteger(value) && value >= 0;
}

export function checkByteCount(what: string, value: number): void {
  if (!isByteCount(value)) {
    throw new FsError("EINVAL", `the ${what} must be a whole number, zero or more, not ${value}`);
  }
}

export class OpenFile {
  private position = 0;
  private isClosed = false;
  private readonly reader: FileReader;
  private readonly writer: FileWriter;

  /** @internal Takes over a use of `file`. A temporary file has no path. */
  constructor(
    private readonly table: FileTable,
    private readonly file: ActiveFile,
    private readonly path: string | undefined,
  ) {
    this.reader = new FileReader(file.header);
    this.writer = new FileWriter(file.header, file.lock, path === undefined);
  }

  /** Reads up to `count` bytes and moves the position past them. Fewer come back only at the end of the file. */
  read(count: number): Op<Uint8Array> {
    return this.reading(count, "current", false);
  }

  /** Like `read`, from `position`; the handle's own position does not move. */
  readAt(count: number, position: number): Op<Uint8Array> {
    return this.reading(count, position, false);
  }

  /** @internal `readAt` for a caller that keeps what it reads, as the pager does, so that the cache need not. */
  takeAt(count: number, position: number): Op<Uint8Array> {
    return this.reading(count, position, true);
  }

  /** @internal The caller is dropping its unchanged copy of a whole block that it took, so the cache may want it. */
  giveBackAt(bytes: Uint8Array, position: number): Op {
    return this.call("shared", this.reader.giveBack(bytes, position));
  }

  /**
   * Writes all of `data`, or fails and writes none, and moves the position past it. Returns its length. The data is
   * sure to outlive a crash only after `FileSystem.sync`.
   */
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

  /** @internal These three serve Linux's mount, where a file that has lost its name can still be asked about. */
  stat(): Op<FileStatus> {
    return this.call("shared", this.holdingStatus("shared", this.file.status()));
  }

  /** @internal */
  setAttributes(change: AttributeChange): Op {
    return this.call("exclusive", this.holdingStatus("exclusive", this.change(change)));
  }

  /** @internal */
  readlink(): Op<string> {
    return this.call("shared", this.file.target());
  }

  /** Does not force anything to the disk; `FileSystem.sync` does. */
  close(): Op {
    return this.call("exclusive", this.release());
  }

  private *call<T>(mode: LockMode, body: Op<T>): Op<T> {
    const { lock } = this.file;
    yield* lock.acquire(mode);
    try {
      if (this.isClosed) throw new FsError("EBADF");
      return yield* body;
    } catch (error) {
      throw error instanceof FsError && this.path !== undefined ? error.about(this.path) : error;
    } finally {
      // A write that was a single transaction has released the lock already: see `TransactionGate.run`.
      if (lock.isHeldByCurrentThread()) yield* lock.release();
    }
  }

  /** Without this lock, a handle could see a link or a rename half done. A directory's one lock is held already. */
  private holdingStatus<T>(mode: LockMode, body: Op<T>): Op<T> {
    const { lock, statusLock } = this.file;
    return statusLock === lock ? body : statusLock.hold(mode, body);
  }

  private *reading(count: number, position: number | "current", isKept: boolean): Op<Uint8Array> {
    const bytes = this.tryToRead(count, position, isKept);
    if (!bytes) return yield* this.call("shared", this.readFrom(count, position, isKept));
    yield* this.file.header.volume.scheduler.preemptionPoint();
    return bytes;
  }

  private tryToRead(count: number, position: number | "current", isKept: boolean): Uint8Array | undefined {
    const from = position === "current" ? this.position : position;
    if (this.isClosed || !this.file.lock.admitsReader || !isByteCount(count) || !isByteCount(from)) return undefined;
    const length = this.file.header.cachedLength();
    const bytes = length === undefined ? undefined : this.reader.tryToRead(within(length, from, count, isKept));
    if (bytes && position === "current") this.position += bytes.length;
    return bytes;
  }

  private *readFrom(count: number, position: number | "current", isKept: boolean): Op<Uint8Array> {
    checkByteCount("count", count);
    const length = this.file.header.cachedLength() ?? (yield* this.file.header.length());
    const from = position === "current" ? this.position : position;
    checkByteCount("position", from);
    const read = within(length, from, count, isKept);
    // The position moves before any waiting, so that threads that share this handle get different bytes.
    if (position === "current") this.position += read.count;
    try {
      return yield* this.reader.read(read);
    } catch (error) {
      if (position === "current") this.position = Math.min(this.position, from);
      throw error;
    }
  }

  private *writeTo(data: Uint8Array, position: number | "current"): Op<number> {
    const at = position === "current" ? this.position : position;
    checkByteCount("position", at);
    yield* this.waitForRename();
    // The position moves first, while we still have the lock. Until then no other thread can see it, so we can undo it.
    if (position === "current") this.position += data.length;
    try {
      yield* this.writer.write(data, at);
      return data.length;
    } catch (error) {
      if (position === "current" && this.file.lock.isHeldByCurrentThread()) this.position = at;
      throw error;
    }
  }

  private *change(change: AttributeChange): Op {
    const { volume } = this.file.header;
    checkIsUnix(volume.layout);
    checkAttributes(volume.layout, change);
    yield* volume.transact(1, (transaction) => transaction.touch(this.file, change));
  }

  // biome-ignore lint/correctness/useYield: it has to run later, under the lock
  private *moveTo(position: number): Op {
    checkByteCount("position", position);
    this.position = position;
  }

  /** A rename sets the times of two files, one after the other. A change that begins meanwhile goes after both. */
  private waitForRename(): Op<number> | never[] {
    const { statusLock, header } = this.file;
    return header.volume.layout.unix && !statusLock.admitsReader ? statusLock.hold("shared", header.length()) : [];
  }

  private *resize(length: number): Op {
    checkByteCount("length", length);
    yield* this.waitForRename();
    yield* this.writer.truncate(length);
  }

  private *release(): Op {
    this.isClosed = true;
    this.writer.finish();
    yield* this.table.stopUsing(this.file);
  }
}

function within(fileLength: number, position: number, count: number, isKept: boolean): Read {
  return { position, count: Math.max(Math.min(count, fileLength - position), 0), fileLength, isKept };
}
