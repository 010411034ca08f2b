// Copy-on-write of a block that is overwritten only in part has to read the old block, for the rest of its bytes. But a
// program that rewrites a file in order, 10 bytes a call, will soon overwrite that rest too. So we put the read off,
// and note which bytes the new block still lacks. If anybody wants them first, or a commit comes, we make the copy
// after all.
//
// The old block has been freed by then, but a freed block is not reused before the next commit, so its bytes are safe.

import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import type { BlockCache } from "../../storage/block-cache.ts";
import type { Op } from "../../threads/thread.ts";

export class LazyCopies {
  /** By new block: the old block, and the offset from which its bytes are still lacking. */
  private readonly unfinished = new Map<number, { readonly source: number; lacksFrom: number }>();

  constructor(private readonly cache: BlockCache) {}

  get blocks(): Iterable<number> {
    return this.unfinished.keys();
  }

  has(block: number): boolean {
    return this.unfinished.has(block);
  }

  /** Returns false if the cache cannot spare the buffer that finishing the copy would pin. */
  tryToBegin(source: number, block: number): boolean {
    if (!this.cache.tryToCharge()) return false;
    this.unfinished.set(block, { source, lacksFrom: 0 });
    return true;
  }

  /**
   * These bytes are about to be written. Returns false if that would leave a gap, so that the copy must be finished.
   */
  overwrite(block: number, from: number, to: number): boolean {
    const copy = this.unfinished.get(block);
    if (!copy) return true;
    if (from > copy.lacksFrom) return false;
    copy.lacksFrom = Math.max(copy.lacksFrom, to);
    if (copy.lacksFrom === SECTOR_SIZE) this.forget(block, 1);
    return true;
  }

  *finish(block: number): Op {
    const { cache } = this;
    const copy = this.unfinished.get(block);
    if (!copy) return;
    const target = yield* cache.fetch(() => block, "data");
    if (this.unfinished.get(block) !== copy) return;
    const source = yield* cache.pinning(
      target,
      cache.fetch(() => copy.source, "data"),
    );
    // Another reader may have finished it while we waited.
    if (this.unfinished.get(block) !== copy) return;
    target.bytes.set(source.bytes.subarray(copy.lacksFrom), copy.lacksFrom);
    cache.changed(target);
    this.forget(block, 1);
  }

  *finishAll(): Op {
    for (const block of this.unfinished.keys()) yield* this.finish(block);
  }

  forget(start: number, length: number): void {
    for (const block of this.unfinished.keys()) {
      if (block >= start && block < start + length && this.unfinished.delete(block)) this.cache.refund(1);
    }
  }
}
