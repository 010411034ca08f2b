// A redo log of whole blocks, which installs late.
//
// The first change to a block that the committed state depends on moves it to a free slot of the log. From then on the
// cache knows it by the slot's address, and may write it there at any time, so a transaction can be larger than the
// cache. Whatever held its committed contents keeps them until the commit record names the new slot in their place.
//
//   home  --protect-->  running slot  --commit-->  committed slot  --install-->  home
//                            ^---------------protect------'
//
// A committed block stays in the log until its slot is needed. So a sync need not leave track 0, and a block that
// changes often is never written home at all. Invariant: no slot that the record on the disk lists is written to.

import { assert } from "../hal/assert.ts";
import { decodeLatin1, sha256 } from "../hal/bytes.ts";
import type { Op } from "../threads/thread.ts";
import type { BlockCache } from "./block-cache.ts";
import { COMMIT_RECORD_BLOCK, fetchRecord, type LoggedBlock, slotChecksum, writeBackRecord } from "./commit-record.ts";
import { damageAt } from "./errors.ts";
import type { Buffered } from "./frame.ts";
import type { Change, Journal, SlotInUse } from "./journal.ts";
import type { Purpose, SynchDisk } from "./synch-disk.ts";

export interface LogArea {
  readonly start: number;
  readonly slots: number;
  /** The free map's blocks. A slot is kept for each, so that no call can allocate or free more than the log holds. */
  readonly setAside: readonly number[];
  /** Blocks on the whole disk. */
  readonly diskBlocks: number;
}

interface RunningBlock {
  readonly slot: number;
  /** A hash of the committed contents, to notice a block that has been changed back. */
  readonly committedDigest?: string | undefined;
}

/** A commit that takes at most this share of the log is small: the new blocks go into the log too. */
const SMALL_SHARE = 1 / 3;

export class Log implements Journal {
  readonly capacity: number;
  readonly isOpen = true;
  commits = 0;
  blocksLogged = 0;
  /** What the record on the disk lists. */
  private recorded: readonly LoggedBlock[] = [];
  /** The same by home, less those that have been freed or installed since. */
  private readonly committed = new Map<number, LoggedBlock>();
  /** By home: the blocks that have changed since the last commit. */
  private readonly running = new Map<number, RunningBlock>();
  /** Slots that are free, and not set aside. */
  room: number;

  constructor(
    private readonly cache: BlockCache,
    private readonly disk: SynchDisk,
    private readonly area: LogArea,
  ) {
    this.capacity = area.slots - area.setAside.length;
    this.room = this.capacity;
  }

  *open(): Op {}

  slots(): SlotInUse[] {
    const committing = [...this.committed.values()].filter((block) => !this.recorded.includes(block));
    return [
      ...this.recorded.map(({ slot, home }) => ({ slot, home, isCommitted: true })),
      ...committing.map(({ slot, home }) => ({ slot, home, isCommitted: false })),
      ...Array.from(this.running, ([home, { slot }]) => ({ slot, home, isCommitted: false })),
    ];
  }

  locate(block: number): number {
    const entry = this.running.get(block);
    return entry ? this.area.start + entry.slot : this.locateCommitted(block);
  }

  locateCommitted(block: number): number {
    const entry = this.committed.get(block);
    return entry ? this.area.start + entry.slot : block;
  }

  isProtected(block: number): boolean {
    return this.running.has(block);
  }

  protect(frame: Buffered, home: number, change: Change): void {
    const committedDigest = change === "replace" ? undefined : digestOf(frame);
    this.running.set(home, { slot: this.freeSlot(), committedDigest });
    if (!this.area.setAside.includes(home)) this.room--;
    this.cache.move(frame, this.locate(home), "structure");
    if (change === "edit-and-compare") this.cache.keepCopy(frame.bytes, this.locateCommitted(home));
  }

  /** A slot that the record lists stays taken until the commit that frees its block, and the block is not reused. */
  forget(block: number): void {
    for (const place of [this.locate(block), this.locateCommitted(block), block]) this.cache.discard(place);
    if (this.running.delete(block)) this.room++;
    this.committed.delete(block);
  }

  *commit(roomWanted: number): Op {
    if (roomWanted < this.capacity) this.takeInNewBlocks();
    const changed = yield* this.endRunning();
    if (changed.length > 0) {
      const unchanged = [...this.committed.keys()].filter((home) => !changed.some((block) => block.home === home));
      // Installing these now takes no record of its own. It is done unless another commit like this would still fit.
      if (this.capacity - unchanged.length - changed.length < Math.max(changed.length + 2, roomWanted)) {
        yield* this.sendHome(unchanged);
      }
      // The commit point. New blocks reach their homes, and the logged ones their slots, before the record does.
      yield* this.writeRecord("commit", changed);
      this.commits++;
      this.blocksLogged += changed.length;
    }
    this.room = this.capacity - this.recorded.length;
    if (this.room < roomWanted) yield* this.install();
  }

  *recover(mayInstall: boolean): Op<boolean> {
    this.recorded = (yield* fetchRecord(this.cache)).blocks;
    for (const block of this.recorded) {
      if (block.slot >= this.area.slots || block.home >= this.area.diskBlocks) {
        throw damageAt(COMMIT_RECORD_BLOCK, "the commit record points outside the disk");
      }
      this.committed.set(block.home, block);
      const frame = yield* this.fetch(block.home);
      if (slotChecksum(frame) !== block.checksum) {
        throw damageAt(this.disk.sectorOf(frame.block), "a committed log slot fails its checksum");
      }
    }
    this.room = this.capacity - this.recorded.length;
    if (this.recorded.length > 0 && mayInstall) yield* this.install();
    return true;
  }

  /** A few new blocks cost nothing in slots that pass on the way to the record. At home they would cost a trip. */
  private takeInNewBlocks(): void {
    const { start, slots } = this.area;
    const fresh = this.cache.contents().filter((frame) => frame.isAwaitedByCommit && frame.block >= start + slots);
    if (fresh.length > this.room || this.running.size + fresh.length > slots * SMALL_SHARE) return;
    for (const frame of fresh) {
      this.protect(frame, frame.block, "replace");
      this.cache.changed(frame);
    }
  }

  /** Lists the blocks to commit. One that is back to its committed contents gives up its slot instead. */
  private *endRunning(): Op<LoggedBlock[]> {
    const changed: LoggedBlock[] = [];
    for (const [home, { slot, committedDigest }] of this.running) {
      const frame = yield* this.fetch(home);
      if (committedDigest !== undefined && digestOf(frame) === committedDigest) {
        this.running.delete(home);
        this.cache.move(frame, this.locate(home), "data");
      } else {
        changed.push({ slot, home, checksum: slotChecksum(frame) });
      }
    }
    return changed;
  }

  /** Copies the committed blocks to their homes, then empties the log. Doing it twice does no harm. */
  private *install(): Op {
    yield* this.sendHome([...this.committed.keys()]);
    yield* this.writeRecord("install", []);
  }

  /** They get there with the next record's flush, and that record leaves them out. */
  private *sendHome(homes: readonly number[]): Op {
    for (const home of homes) this.cache.prefetch(this.locate(home), false);
    for (const home of homes) {
      const frame = yield* this.fetch(home);
      this.committed.delete(home);
      this.cache.move(frame, home, "data");
      this.cache.changed(frame);
    }
  }

  private *writeRecord(purpose: Purpose, changed: readonly LoggedBlock[]): Op {
    for (const block of changed) {
      this.cache.discard(this.locateCommitted(block.home));
      this.committed.set(block.home, block);
    }
    this.running.clear();
    const blocks = [...this.committed.values()];
    yield* writeBackRecord(this.cache, { unclean: false, blocks }, purpose);
    this.recorded = blocks;
    this.room = this.capacity - blocks.length;
  }

  private fetch(home: number): Op<Buffered> {
    return this.cache.fetch(() => this.locate(home), "structure");
  }

  /** The highest free slot: the end of the log passes under the head just before the commit record does. */
  private freeSlot(): number {
    const taken = new Set([...this.recorded, ...this.running.values()].map(({ slot }) => slot));
    let slot = this.area.slots - 1;
    while (taken.has(slot)) slot--;
    assert(slot >= 0, "transactions stay within the slots they reserved");
    return slot;
  }
}

/** Not a checksum: a user could make two blocks with the same one, and so lose a write. */
function digestOf({ bytes }: Buffered): string {
  return decodeLatin1(sha256(bytes), 0, 8);
}
