import type { Op } from "../threads/thread.ts";
import type { BlockCache } from "./block-cache.ts";
import { CLEAN_RECORD, fetchRecord, writeBackRecord } from "./commit-record.ts";
import type { Journal, SlotInUse } from "./journal.ts";

/** Changes go straight home, in any order. The disk is marked unclean from before the first until after the last. */
export class NoLog implements Journal {
  readonly capacity = Number.POSITIVE_INFINITY;
  readonly room = Number.POSITIVE_INFINITY;
  readonly commits = 0;
  readonly blocksLogged = 0;
  isOpen = false;

  constructor(private readonly cache: BlockCache) {}

  *recover(): Op<boolean> {
    return !(yield* fetchRecord(this.cache)).unclean;
  }

  *open(): Op {
    yield* writeBackRecord(this.cache, { unclean: true, blocks: [] }, "commit");
    this.isOpen = true;
  }

  slots(): SlotInUse[] {
    return [];
  }

  locate(block: number): number {
    return block;
  }

  locateCommitted(block: number): number {
    return block;
  }

  isProtected(): boolean {
    return false;
  }

  protect(): void {}

  forget(block: number): void {
    this.cache.discard(block);
  }

  *commit(): Op {
    if (!this.isOpen) return;
    yield* writeBackRecord(this.cache, CLEAN_RECORD, "commit");
    this.isOpen = false;
  }
}
