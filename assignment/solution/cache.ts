// The buffer cache: the sectors that were used most recently, and the changes to them that are not on the disk yet.
//
// It has no lock. A thread loses the CPU only in a yield*, so each step between two of them is atomic, and a thread
// that has waited looks at everything again. Callers follow the same rule: a buffer may be evicted during any yield*,
// so use it at once, and ask for it again later.

import type { DiskTransfer, Op } from "nachos";
import { SECTOR_SIZE, type SynchDisk } from "./synchdisk.ts";

export class Buffer {
  bytes: Uint8Array = new Uint8Array(SECTOR_SIZE);
  /** It has changes that the cache must write before it evicts it. */
  isDirty = false;
  /** It has changes that only the log may write, so it cannot be evicted. */
  isPinned = false;
  /** Set until the bytes have come from the disk. */
  reading: DiskTransfer<Uint8Array> | undefined;
  /** The last write that was started. */
  writing: DiskTransfer | undefined;

  constructor(readonly sector: number) {}

  get isBeingWritten(): boolean {
    return this.writing?.isDone === false;
  }

  /** Headers and indirect sectors are arrays of 64 words, each of two bytes with the lower first. */
  word(index: number): number {
    return (this.bytes[2 * index] ?? 0) + 256 * (this.bytes[2 * index + 1] ?? 0);
  }

  setWord(index: number, value: number): void {
    this.bytes[2 * index] = value % 256;
    this.bytes[2 * index + 1] = Math.floor(value / 256);
  }
}

export class BufferCache {
  /** A Map keeps its keys in the order they were put in. Here the least recently used comes first. */
  private readonly buffers = new Map<number, Buffer>();

  constructor(
    private readonly disk: SynchDisk,
    private readonly capacity: number,
  ) {}

  *read(sector: number): Op<Buffer> {
    for (;;) {
      const buffer = this.buffers.get(sector);
      if (!buffer) {
        yield* this.readAhead(sector);
      } else if (buffer.reading) {
        buffer.bytes = yield* buffer.reading.wait();
        buffer.reading = undefined;
      } else {
        return this.touch(buffer);
      }
    }
  }

  /** Starts to read a sector, unless the cache has it. Whoever wants it before it has come waits for the same read. */
  *readAhead(sector: number): Op {
    yield* this.makeRoomFor(sector);
    if (!this.buffers.has(sector)) this.touch(new Buffer(sector)).reading = this.disk.startRead(sector);
  }

  /** A buffer of zeros, for a sector whose old contents do not matter and so need not be read. */
  *blank(sector: number): Op<Buffer> {
    yield* this.makeRoomFor(sector);
    return this.touch(new Buffer(sector));
  }

  /** Starts to write a buffer that is not likely to change again, so that it is clean by the time it is evicted. */
  writeBehind(buffer: Buffer): void {
    if (buffer.isDirty && !buffer.isBeingWritten) this.startWriting(buffer);
  }

  /** Returns once every dirty buffer is on the disk. */
  *flush(): Op {
    const buffers = [...this.buffers.values()];
    for (const buffer of buffers) if (buffer.isDirty) this.startWriting(buffer);
    for (const { writing } of buffers) if (writing && !writing.isDone) yield* writing.wait();
  }

  /** The sector has been freed, so its changes need never be written. */
  forget(sector: number): void {
    const buffer = this.buffers.get(sector);
    if (buffer) buffer.isDirty = false;
  }

  /** Makes a buffer the most recently used. */
  private touch(buffer: Buffer): Buffer {
    this.buffers.delete(buffer.sector);
    this.buffers.set(buffer.sector, buffer);
    return buffer;
  }

  /** Evicts the least recently used buffers until the sector has a place. */
  private *makeRoomFor(sector: number): Op {
    while (!this.buffers.has(sector) && this.buffers.size >= this.capacity) {
      const victim = this.leastRecentlyUsed();
      // The log pins fewer buffers than the cache has, unless caching is turned off.
      if (!victim) return;
      if (victim.isDirty) this.writeOlderHalf();
      const transfer = victim.reading ?? victim.writing;
      if (transfer && !transfer.isDone) yield* transfer.wait();
      else this.buffers.delete(victim.sector);
    }
  }

  /** The victim would cost a trip of the head by itself. The buffers that are next in line share that trip. */
  private writeOlderHalf(): void {
    const unpinned = [...this.buffers.values()].filter((buffer) => !buffer.isPinned);
    for (const buffer of unpinned.slice(0, Math.ceil(unpinned.length / 2)))
      if (buffer.isDirty) this.startWriting(buffer);
  }

  private leastRecentlyUsed(): Buffer | undefined {
    for (const buffer of this.buffers.values()) if (!buffer.isPinned) return buffer;
    return undefined;
  }

  /** The disk takes a copy of the bytes, so a change that comes during the write makes the buffer dirty again. */
  private startWriting(buffer: Buffer): void {
    buffer.isDirty = false;
    buffer.writing = this.disk.startWrite(buffer.sector, buffer.bytes);
  }
}
