// Policy: which blocks are read before they are asked for. Within a file, those in front of a caller that goes through
// it in order; across files, those after a header, because files that were made together lie together.

import { SECTOR_SIZE, sectorsFor } from "../../hal/disk-timing.ts";
import type { Volume } from "../blocks/volume.ts";
import { isHole } from "./extent-list.ts";
import type { FileHeader } from "./file-header.ts";

/** A caller that jumped somewhere counts as sequential again after this many blocks in order. */
const BLOCKS_TO_TRUST = 4;
const FIRST_WINDOW = 4;
/** A window stops growing at this share of the cache, so that several readers fit. */
const WINDOW_SHARE = 1 / 5;

/** Follows one handle. */
export class FileReadAhead {
  /** Where the last call ended, and where the unbroken series of calls that led there began. */
  private seriesEnd = 0;
  private seriesStart = 0;
  /** The first block that has not been asked for in this series. */
  private prefetchedTo = 0;
  private reached: number | undefined;

  constructor(private readonly header: FileHeader) {}

  get isSequential(): boolean {
    return this.seriesStart === 0 || this.seriesEnd - this.seriesStart > BLOCKS_TO_TRUST * SECTOR_SIZE;
  }

  /** Called as a call begins on these bytes. */
  begin(position: number, end: number): void {
    if (position !== this.seriesEnd) {
      this.seriesStart = position;
      this.prefetchedTo = 0;
      this.reached = undefined;
    }
    this.seriesEnd = end;
  }

  /** Asks for the block at `index` and a window after it, as long as the series so far and the call together. */
  reach(index: number, fileLength: number): void {
    const { cache, journal, options } = this.header.volume;
    if (!options.readAhead || index === this.reached) return;
    this.reached = index;
    const limit = sectorsFor(this.isSequential ? fileLength : this.seriesEnd);
    const grown = Math.max(FIRST_WINDOW, sectorsFor(this.seriesEnd - this.seriesStart));
    const window = Math.min(grown, Math.floor(cache.capacity * WINDOW_SHARE));
    for (let next = Math.max(this.prefetchedTo, index); next <= index + window && next < limit; next++) {
      const run = this.header.cachedRunAt(next);
      if (!run || !(isHole(run) || cache.prefetch(journal.locate(run.start), next <= index + 1))) return;
      this.prefetchedTo = next + 1;
    }
  }
}

/** Follows the files that are found by name. */
export class HeaderReadAhead {
  private lastHeader = 0;

  constructor(private readonly volume: Volume) {}

  /** Called when a lookup has found a file whose header is about to be read. */
  reached(header: number): void {
    const { cache, journal, layout, options } = this.volume;
    const widest = Math.floor(cache.capacity * WINDOW_SHARE);
    const isInOrder = header > this.lastHeader && header <= this.lastHeader + widest;
    this.lastHeader = header;
    const frame = cache.peek(journal.locate(header));
    if (!options.readAhead || (frame && !frame.speculative)) return;
    // Even alone, a header brings the block after it: asked for any later, that block's slot would have passed.
    const last = Math.min(header + (isInOrder ? widest : 1), layout.totalBlocks - 1);
    for (let block = header; block <= last; block++) if (!cache.prefetch(journal.locate(block), false)) return;
  }
}
