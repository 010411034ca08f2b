// Reads one open file. Callers hold its lock, or know that no writer does.

import { SECTOR_SIZE, SECTORS_PER_TRACK, sectorsFor } from "../../hal/disk-timing.ts";
import type { Buffered } from "../../storage/buffer.ts";
import { DIRECT_BYTES } from "../../storage/direct-transfer.ts";
import type { Op } from "../../threads/thread.ts";
import type { Extent } from "../layout.ts";
import { copyBytes } from "./copy-bytes.ts";
import { isHole, partOf } from "./extent-list.ts";
import type { FileHeader } from "./file-header.ts";
import { FileReadAhead } from "./read-ahead.ts";

/** A longer read is large, and moves this much at a time. */
const PIECE_BYTES = SECTORS_PER_TRACK * SECTOR_SIZE;

/** Bytes that lie within the file. */
export interface Read {
  readonly position: number;
  readonly count: number;
  readonly fileLength: number;
  /** The caller keeps what it reads, so the cache need not. */
  readonly isKept: boolean;
}

export class FileReader {
  private readonly readAhead: FileReadAhead;

  constructor(private readonly header: FileHeader) {
    this.readAhead = new FileReadAhead(header);
  }

  *read(read: Read): Op<Uint8Array> {
    const result = new Uint8Array(read.count);
    const end = read.position + read.count;
    this.readAhead.begin(read.position, end);
    if (read.count <= PIECE_BYTES) yield* this.readPart(read, read.position, end, result);
    else yield* this.readInPieces(read, result);
    return result;
  }

  /** The same in one atomic step, if the bytes all lie in one block and that is cached. */
  tryToRead(read: Read): Uint8Array | undefined {
    const { position, count, fileLength } = read;
    if (count === 0 || (position % SECTOR_SIZE) + count > SECTOR_SIZE) return undefined;
    const index = Math.floor(position / SECTOR_SIZE);
    const run = this.header.cachedRunAt(index);
    const buffer = run && !isHole(run) && this.header.volume.cachedData(run.start);
    if (!buffer) return undefined;
    const result = new Uint8Array(count);
    this.readAhead.begin(position, position + count);
    this.copyOut(buffer, position, read, result);
    // A caller that keeps its blocks may have the next ones already, so we read ahead for it only after a miss.
    if (!read.isKept) this.readAhead.reach(index, fileLength);
    return result;
  }

  /** Caches a whole block again, from the unchanged copy that the caller kept. */
  *giveBack(bytes: Uint8Array, position: number): Op {
    const { volume } = this.header;
    const { start } = yield* this.header.runAt(position / SECTOR_SIZE);
    volume.cache.keepCopy(bytes, volume.journal.locate(start));
  }

  private *readInPieces(read: Read, result: Uint8Array): Op {
    const { volume } = this.header;
    const end = read.position + read.count;
    for (let at = read.position; at < end; ) {
      const run = read.count > DIRECT_BYTES ? yield* this.directRunAt(at, end) : undefined;
      const to = run ? at + run.length * SECTOR_SIZE : Math.min(at - (at % SECTOR_SIZE) + PIECE_BYTES, end);
      const bytes = result.subarray(at - read.position, to - read.position);
      if (run) yield* volume.transferDirectly({ op: "read", start: run.start, bytes });
      else yield* volume.gate.movePiece(this.readPart(read, at, to, result));
      at = to;
    }
  }

  /** The whole blocks from here on that direct I/O can read, if they are at least a track's worth. */
  private *directRunAt(at: number, end: number): Op<Extent | undefined> {
    const { volume } = this.header;
    if (at % SECTOR_SIZE !== 0 || !volume.options.readAhead) return undefined;
    const run = partOf(yield* this.header.runAt(at / SECTOR_SIZE), 0, Math.floor((end - at) / SECTOR_SIZE));
    return run.length >= SECTORS_PER_TRACK && !isHole(run) && volume.areAtHome(run) ? run : undefined;
  }

  private *readPart(read: Read, from: number, to: number, result: Uint8Array): Op {
    const { header } = this;
    for (let at = from; at < to; at += SECTOR_SIZE - (at % SECTOR_SIZE)) {
      const index = Math.floor(at / SECTOR_SIZE);
      const run = header.cachedRunAt(index) ?? (yield* header.runAt(index));
      this.readAhead.reach(index, read.fileLength);
      if (isHole(run)) continue;
      const buffer = header.volume.cachedData(run.start) ?? (yield* header.volume.readData(run.start));
      this.copyOut(buffer, at, read, result);
    }
  }

  private copyOut(
    buffer: Buffered,
    at: number,
    { position, count, fileLength, isKept }: Read,
    result: Uint8Array,
  ): void {
    const { cache } = this.header.volume;
    const offset = at % SECTOR_SIZE;
    const length = Math.min(SECTOR_SIZE - offset, position + count - at);
    copyBytes(buffer.bytes, offset, result, at - position, length);
    if (offset + length < SECTOR_SIZE) return;
    // We are at the end of the block. A scan has no more use for it, unless the file is small enough to stay cached
    // whole.
    if (isKept || (this.readAhead.isSequential && sectorsFor(fileLength) > cache.capacity / 2)) cache.doneWith(buffer);
  }
}
