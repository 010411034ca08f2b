import type { Op } from "../threads/thread.ts";
import type { BlockCache } from "./block-cache.ts";
import type { Buffered } from "./buffer.ts";
import type { RecordStore } from "./commit-record.ts";
import type { Journal, SlotInUse } from "./journal.ts";
import type { SynchDisk } from "./synch-disk.ts";

/** Changes go straight home, in any order. The disk is marked unclean from before the first until after the last. */
export class NoLog implements Journal {
  readonly capacity = Number.POSITIVE_INFINITY;
  readonly room = Number.POSITIVE_INFINITY;
  readonly logGroup = 0;
  readonly commits = 0;
  readonly blocksLogged = 0;
  isOpen = false;
  freeBlocks: number | undefined;

  constructor(
    private readonly cache: BlockCache,
    private readonly disk: SynchDisk,
    private readonly record: RecordStore,
  ) {}

  *recover(): Op<boolean> {
    const { unclean, freeBlocks } = yield* this.record.fetchFrom();
    this.freeBlocks = freeBlocks;
    return !unclean;
  }

  open(): Op {
    return this.mark(true);
  }

  slots(): SlotInUse[] {
    return [];
  }

  locate(home: number): number {
    return home;
  }

  locateCommitted(home: number): number {
    return home;
  }

  verify(buffer: Buffered): Buffered {
    return buffer;
  }

  isPending(): boolean {
    return false;
  }

  add(): void {}

  undoAdd(): void {}

  claimed(): void {}

  forget(): void {}

  writeNewBlocks(): Op {
    return this.cache.flushAll();
  }

  *approach(): Op {}

  *commit(): Op {
    if (this.isOpen) yield* this.mark(false);
  }

  shutDown(): Op {
    return this.commit();
  }

  private *mark(unclean: boolean): Op {
    yield* this.cache.flush("commit");
    this.disk.barrier();
    yield* this.record.writeBack({ unclean, blocks: [], freeBlocks: this.freeBlocks }, "commit");
    this.disk.barrier();
    this.isOpen = unclean;
  }
}
