// Reads ahead across files. Files made together lie together, each header followed by its data, so a caller that
// opens them in the same order is reading the disk sequentially.

import type { Volume } from "../blocks/volume.ts";

/** As a share of the cache. */
const WINDOW_SHARE = 1 / 5;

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
