// A redo log of whole blocks.
//
// The first change to a block that the committed state depends on moves it to a slot of the log. From then on the
// cache knows it by the slot's address, and may write it there at any time, so a transaction can be larger than the
// cache. The block's home keeps the committed contents until the commit record says that the slots are complete.

import { assert } from "../hal/assert.ts";
import type { Op } from "../threads/thread.ts";
import type { BlockCache } from "./block-cache.ts";
import {
  CLEAN_RECORD,
  COMMIT_RECORD_BLOCK,
  fetchRecord,
  type LoggedBlock,
  slotChecksum,
  writeBackRecord,
} from "./commit-record.ts";
import { damageAt } from "./errors.ts";
import type { Frame } from "./frame.ts";
import type { Change, Journal, SlotInUse } from "./journal.ts";
import type { SynchDisk } from "./synch-disk.ts";

export interface LogArea {
  readonly start: number;
  readonly slots: number;
  /** Slots kept for the free map, so that no call can allocate or free more than the log holds. */
  readonly setAside: number;
  /** Blocks on the whole disk. */
  readonly diskBlocks: number;
}

interface Entry {
  readonly slot: number;
  /** A 64-bit hash of the committed contents, to notice a block that has been changed back. */
  readonly committedDigest?: bigint | undefined;
}

export class Log implements Journal {
  readonly capacity: number;
  readonly isOpen = true;
  commits = 0;
  blocksLogged = 0;
  /** By home block. */
  private readonly entries = new Map<number, Entry>();

  constructor(
    private readonly cache: BlockCache,
    private readonly disk: SynchDisk,
    private readonly area: LogArea,
  ) {
    this.capacity = area.slots - area.setAside;
  }

  get room(): number {
    return this.capacity - this.entries.size;
  }

  *open(): Op {}

  slots(): SlotInUse[] {
    return Array.from(this.entries, ([home, { slot }]) => ({ slot, home, isCommitted: false }));
  }

  locate(block: number): number {
    const entry = this.entries.get(block);
    return entry ? this.area.start + entry.slot : block;
  }

  protect(frame: Frame, change: Change): void {
    const home = frame.block;
    const committedDigest = change === "replace" ? undefined : Bun.hash.wyhash(frame.bytes);
    this.entries.set(home, { slot: this.freeSlot(), committedDigest });
    this.cache.move(frame, this.locate(home), change === "edit-and-compare");
    frame.structural = true;
  }

  forget(block: number): void {
    this.cache.discard(this.locate(block));
    this.cache.discard(block);
    this.entries.delete(block);
  }

  *commit(): Op {
    const blocks = yield* this.changedBlocks();
    if (blocks.length === 0) return yield* this.cache.flush();
    // The commit point. New blocks reach their homes, and the logged ones their slots, before the record does.
    yield* writeBackRecord(this.cache, { unclean: false, blocks });
    this.commits++;
    this.blocksLogged += blocks.length;
    yield* this.install();
  }

  *recover(): Op<boolean> {
    const { blocks } = yield* fetchRecord(this.cache);
    for (const { slot, home, checksum } of blocks) {
      if (slot >= this.area.slots || home >= this.area.diskBlocks) {
        throw damageAt(COMMIT_RECORD_BLOCK, "the commit record points outside the disk");
      }
      this.entries.set(home, { slot });
      const frame = yield* this.cache.fetch(() => this.locate(home));
      if (slotChecksum(frame) !== checksum) {
        throw damageAt(this.disk.sectorOf(frame.block), "a committed log slot fails its checksum");
      }
    }
    if (blocks.length > 0) yield* this.install();
    return true;
  }

  /** Lists the blocks to commit. One that is back to its committed contents leaves the log instead. */
  private *changedBlocks(): Op<LoggedBlock[]> {
    const blocks: LoggedBlock[] = [];
    for (const [home, { slot, committedDigest }] of this.entries) {
      const frame = yield* this.cache.fetch(() => this.locate(home));
      if (Bun.hash.wyhash(frame.bytes) === committedDigest) this.sendHome(frame, home, false);
      else blocks.push({ slot, home, checksum: slotChecksum(frame) });
    }
    return blocks;
  }

  /** Copies committed slots to their homes, then empties the log. Doing it twice does no harm. */
  private *install(): Op {
    for (const home of this.entries.keys()) {
      this.sendHome(yield* this.cache.fetch(() => this.locate(home)), home, true);
    }
    yield* writeBackRecord(this.cache, CLEAN_RECORD);
  }

  private sendHome(frame: Frame, home: number, dirty: boolean): void {
    this.cache.move(frame, home);
    this.entries.delete(home);
    frame.dirty = dirty;
    frame.structural = false;
  }

  /** The highest free slot: the end of the log passes under the head just before the commit record does. */
  private freeSlot(): number {
    const taken = new Set(Array.from(this.entries.values(), ({ slot }) => slot));
    let slot = this.area.slots - 1;
    while (taken.has(slot)) slot--;
    assert(slot >= 0, "transactions stay within the slots they reserved");
    return slot;
  }
}
