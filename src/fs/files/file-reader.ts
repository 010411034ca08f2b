// Reads one open file, and reads ahead of a caller that goes through it in order.

import { SECTOR_SIZE, sectorsFor } from "../../hal/disk-timing.ts";
import type { Op } from "../../threads/thread.ts";
import { copyBytes } from "./copy-bytes.ts";
import { isHole } from "./extent-list.ts";
import type { FileHeader } from "./file-header.ts";

/** A reader that jumped somewhere counts as sequential again after this many blocks in order. */
const BLOCKS_TO_TRUST = 4;
const FIRST_WINDOW = 4;
/** The window stops growing at this share of the cache, so that several readers fit. */
const WINDOW_SHARE = 1 / 5;

export class FileReader {
  /** Where the last read ended, and where the unbroken series of reads that led there began. */
  private seriesEnd = 0;
  private seriesStart = 0;
  /** The first block that has not been asked for in this series. */
  private prefetchedTo = 0;

  constructor(private readonly header: FileHeader) {}

  /** Reads `count` bytes that lie within the file. The caller holds the file's lock. */
  *read(position: number, count: number, fileLength: number, isKept: boolean): Op<Uint8Array> {
    const { volume } = this.header;
    const result = new Uint8Array(count);
    const end = position + count;
    if (position !== this.seriesEnd) {
      this.seriesStart = position;
      this.prefetchedTo = 0;
    }
    this.seriesEnd = end;
    const isSequential = this.seriesStart === 0 || end - this.seriesStart > BLOCKS_TO_TRUST * SECTOR_SIZE;
    const limit = sectorsFor(isSequential ? fileLength : end);
    // A file that could stay cached whole is worth keeping.
    const isScan = isSequential && sectorsFor(fileLength) > volume.cache.capacity / 2;

    for (let at = position; at < end; ) {
      const index = Math.floor(at / SECTOR_SIZE);
      const offset = at % SECTOR_SIZE;
      const length = Math.min(SECTOR_SIZE - offset, end - at);
      if (offset === 0 || at === this.seriesStart) yield* this.readAhead(index, limit);
      const run = this.header.cachedRunAt(index) ?? (yield* this.header.runAt(index));
      if (!isHole(run)) {
        const frame = volume.cachedData(run.start) ?? (yield* volume.readData(run.start));
        copyBytes(frame.bytes, offset, result, at - position, length);
        if ((isScan || isKept) && offset + length === SECTOR_SIZE) frame.spent = true;
      }
      at += length;
    }
    return result;
  }

  /** Asks for the block at `index` and a window after it, as long as the series so far and the call together. */
  private *readAhead(index: number, limit: number): Op {
    const { cache, journal, options } = this.header.volume;
    if (!options.readAhead) return;
    const grown = Math.max(FIRST_WINDOW, sectorsFor(this.seriesEnd - this.seriesStart));
    const window = Math.min(grown, Math.floor(cache.capacity * WINDOW_SHARE));
    for (let next = Math.max(this.prefetchedTo, index); next <= index + window && next < limit; next++) {
      const run = this.header.cachedRunAt(next) ?? (yield* this.header.runAt(next));
      if (!isHole(run) && !cache.prefetch(journal.locate(run.start), next <= index + 1)) return;
      this.prefetchedTo = next + 1;
    }
  }
}
