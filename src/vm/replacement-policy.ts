// Policy: which page leaves memory.

import type { PageTableEntry } from "../hal/mips/memory.ts";

/**
 * The clock algorithm. A hand goes round the frames, and takes the first page that has not been used since it last
 * came by. A dirty page costs a write, so it is spared for one lap more.
 */
export class Clock {
  private hand = 0;
  /** Dirty pages that have had their extra lap. */
  private readonly spared = new WeakSet<PageTableEntry>();

  /** `frames` has, for each frame, its page if that may leave. Returns undefined if none may. */
  choose<Page extends PageTableEntry>(frames: readonly (Page | undefined)[]): Page | undefined {
    if (frames.every((page) => page === undefined)) return undefined;
    for (;;) {
      const page = frames[this.hand];
      this.hand = (this.hand + 1) % frames.length;
      if (!page) continue;
      if (page.use) {
        page.use = false;
        this.spared.delete(page);
      } else if (page.dirty && !this.spared.has(page)) {
        this.spared.add(page);
      } else {
        return page;
      }
    }
  }
}
