// The write-ahead log. A block that the disk's committed state depends on is never overwritten in its place, its home.
// Its new contents go to a free slot of the log, and they count only once the commit record lists that slot:
//
//   home  --add-->  pending slot  --commit-->  committed slot  --checkpoint-->  home
//                        ^----------------add--------'
//
// A pending slot holds a change made since the last commit. A crash before the record is written leaves the old record,
// and so the old contents of every block. A crash after it leaves the new contents of every block. What makes this so
// is one invariant: we never write to a slot that the record on the disk lists, nor to a block that the state under
// that record uses.
//
// The cache knows a logged block by its slot's number, so it may write the block out whenever it needs the room. The
// checkpoint, which copies committed slots to their homes, is put off until the log is short of room: log-policy.ts.

import { decodeLatin1, sha256 } from "../hal/bytes.ts";
import type { Op } from "../threads/thread.ts";
import type { BlockCache } from "./block-cache.ts";
import type { Buffered } from "./buffer.ts";
import type { LoggedBlock, OnTheWay, RecordStore } from "./commit-record.ts";
import { damageAt } from "./errors.ts";
import type { Journal, SlotInUse } from "./journal.ts";
import { LogPolicy } from "./log-policy.ts";
import type { LogShape } from "./log-shape.ts";
import { SlotPool } from "./slot-pool.ts";
import type { Purpose, SynchDisk } from "./synch-disk.ts";

interface PendingBlock {
  readonly slot: number;
  /** A hash of the block's committed contents, to notice that it has been changed back. */
  readonly committedDigest: string | undefined;
}

export class Log implements Journal {
  readonly capacity: number;
  room = 0;
  commits = 0;
  blocksLogged = 0;
  freeBlocks: number | undefined;
  /** What the record on the disk lists. */
  private recorded: readonly LoggedBlock[] = [];
  /** The record's entries by home, the latest last, without the blocks that have been freed or copied home since. */
  private committed = new Map<number, LoggedBlock>();
  /** By home, the blocks that have changed since the last commit. */
  private readonly pending = new Map<number, PendingBlock>();
  /** By slot, the checksum of what the disk holds there. */
  private checksums = new Map<number, number>();
  private readonly pool: SlotPool;
  private readonly policy: LogPolicy;

  constructor(
    private readonly cache: BlockCache,
    private readonly disk: SynchDisk,
    private readonly record: RecordStore,
    private readonly shape: LogShape,
  ) {
    this.capacity = shape.logCapacity;
    this.pool = new SlotPool(disk, record, shape);
    this.policy = new LogPolicy(cache, disk, record, shape);
    this.startAfresh([]);
    cache.onWrite = (buffer): void => {
      if (buffer.block < shape.dataStart) this.checksums.set(buffer.block, record.checksumOf(buffer));
    };
  }

  *commit(roomWanted: number): Op {
    const size = yield* this.commitPending(roomWanted < this.capacity ? "more to come" : "emptying");
    if (this.room < Math.max(roomWanted, this.policy.roomAfter(size))) yield* this.checkpoint(roomWanted);
  }

  *shutDown(): Op {
    yield* this.commitPending("last");
    const isTidying = this.policy.isWorthTidying;
    yield* this.checkpoint(0, isTidying);
    if (!isTidying) return;
    // The record still lists the root and the summary. We update their homes too, since the next mount reads ahead
    // there.
    yield* this.copyHome([...this.committed.keys()]);
    yield* this.cache.flush("install");
    yield* this.record.shortenPath();
  }

  /** Recovery is a checkpoint of whatever the record lists. It can be cut short, and doing it twice does no harm. */
  *recover(mayWrite: boolean, onTheWay?: OnTheWay): Op<boolean> {
    const { blocks, freeBlocks } = yield* this.record.fetchFrom(onTheWay);
    this.freeBlocks = freeBlocks;
    if (!blocks.every((block) => this.pool.canHold(block))) {
      throw damageAt(this.disk.sectorOf(this.record.nextBlock), "the commit record points outside the disk");
    }
    this.startAfresh(blocks);
    for (const { slot } of blocks) this.cache.prefetch(slot, false);
    for (const { home } of blocks) yield* this.fetch(home);
    // The record may be only in the host's cache, if whoever wrote it was killed.
    this.disk.barrier();
    if (mayWrite) yield* this.checkpoint(0);
    return true;
  }

  /** Returns how many blocks it committed. */
  private *commitPending(occasion: "more to come" | "emptying" | "last"): Op<number> {
    this.dropUnchanged();
    if (this.pending.size === 0) return 0;
    yield* this.followWork(occasion === "last");
    if (occasion === "more to come") this.takeInNewBlocks();
    const { size } = this.pending;
    yield* this.writeRecord("commit");
    this.commits++;
    this.blocksLogged += size;
    return size;
  }

  /** Writes a commit record, for a commit or a checkpoint. The order of these steps is what makes a crash safe. */
  private *writeRecord(purpose: Purpose): Op {
    const record = { unclean: false, blocks: this.listSlots(), freeBlocks: this.freeBlocks };
    yield* this.record.prepare(record, () => this.pool.take());
    yield* this.cache.flush(purpose); //               1. Write the slots, and the new blocks that they point to.
    this.disk.barrier(); //                            2. All that is durable before the record is.
    yield* this.record.writeBack(record, purpose); //  3. Write the record. THIS IS THE COMMIT POINT.
    this.disk.barrier(); //                            4. The record is durable before anything relies on it.
    this.startAfresh(record.blocks); //                5. What only the old record needed can now be reused.
  }

  /** Copies committed slots to their homes, and then writes a record that leaves them out, which frees the slots. */
  private *checkpoint(roomWanted: number, isTidying: boolean = false): Op {
    const homes = this.policy.homesToCheckpoint([...this.committed.values()], roomWanted, isTidying);
    if (homes.length === 0 && this.committed.size === this.recorded.length) return;
    yield* this.copyHome(homes);
    yield* this.writeRecord("install");
  }

  get isOpen(): boolean {
    return !this.record.needsRewriting;
  }

  open(): Op {
    return this.writeRecord("commit");
  }

  get logGroup(): number {
    return this.record.logGroup;
  }

  slots(): SlotInUse[] {
    return [
      ...this.recorded.map(({ slot, home }) => ({ slot, home, isCommitted: true })),
      ...Array.from(this.pending, ([home, { slot }]) => ({ slot, home, isCommitted: false })),
    ];
  }

  locate(home: number): number {
    return this.pending.get(home)?.slot ?? this.locateCommitted(home);
  }

  locateCommitted(home: number): number {
    return this.committed.get(home)?.slot ?? home;
  }

  verify(buffer: Buffered, home: number): Buffered {
    const isSlotJustRead = buffer.isUnverified && buffer.block !== home;
    if (isSlotJustRead && this.record.checksumOf(buffer) !== this.checksums.get(buffer.block)) {
      throw damageAt(this.disk.sectorOf(buffer.block), "a log slot fails its checksum");
    }
    buffer.isUnverified = false;
    return buffer;
  }

  isPending(home: number): boolean {
    return this.pending.has(home);
  }

  add(buffer: Buffered, home: number, mayChangeBack: boolean): void {
    const slot = this.pool.take(home);
    this.pending.set(home, { slot, committedDigest: mayChangeBack ? digestOf(buffer) : undefined });
    if (!this.shape.isFreeMap(home)) this.room--;
    this.cache.move(buffer, slot, "structure");
    this.cache.changed(buffer);
  }

  undoAdd(home: number): void {
    const slot = this.pending.get(home)?.slot;
    if (slot === undefined) return;
    this.cache.discard(slot);
    this.pending.delete(home);
    this.pool.giveBack(slot);
    if (!this.shape.isFreeMap(home)) this.room++;
  }

  claimed(start: number, length: number): void {
    this.policy.allocated(start, length);
  }

  /** A slot that the record lists stays taken until the next record, because a crash would still need it. */
  forget(start: number, length: number): void {
    for (const home of [...this.pending.keys(), ...this.committed.keys()]) {
      if (home < start || home >= start + length) continue;
      this.undoAdd(home);
      this.cache.discard(this.locateCommitted(home));
      this.committed.delete(home);
    }
  }

  writeNewBlocks(): Op {
    return this.cache.flushAll(this.shape.dataStart);
  }

  *approach(): Op {
    const { cache } = this;
    const block = this.record.nextBlock;
    // If it is dirty, a commit is writing it just now, and that brings the head here anyway.
    if (cache.peek(block)?.dirty) return;
    cache.discard(block);
    cache.doneWith(yield* cache.fetch(() => block, "header"));
  }

  /** A block that is back to its committed contents, like a directory after a create and a remove, needs no commit. */
  private dropUnchanged(): void {
    for (const [home, { slot, committedDigest }] of this.pending) {
      const buffer = committedDigest === undefined ? undefined : this.cache.peek(slot);
      if (!buffer || digestOf(buffer) !== committedDigest) continue;
      this.cache.move(buffer, this.locateCommitted(home), "header");
      this.undoAdd(home);
    }
  }

  /**
   * If the log moves, every block in it gets a slot on the new track, so the record that follows leaves nothing behind.
   */
  private *followWork(isLast: boolean): Op {
    const homes = [...new Set([...this.pending.keys(), ...this.committed.keys()])];
    const logGroup = this.policy.nextLogGroup(
      homes.map((home) => this.locate(home)),
      isLast,
    );
    if (logGroup === this.record.logGroup) return;
    this.record.logGroup = logGroup;
    for (const home of homes) {
      const oldSlot = this.pending.get(home)?.slot;
      this.add(yield* this.fetch(home), home, false);
      if (oldSlot !== undefined) this.pool.giveBack(oldSlot);
    }
  }

  private takeInNewBlocks(): void {
    for (const buffer of this.policy.newBlocksToLog(this.pending.size, this.room))
      this.add(buffer, buffer.block, false);
  }

  /** What the next record lists: the committed slots that are not superseded, and after them the pending ones. */
  private listSlots(): LoggedBlock[] {
    const blocks = new Map(this.committed);
    for (const [home, { slot }] of this.pending) {
      const buffer = this.cache.peek(slot);
      const checksum = buffer?.dirty ? this.record.checksumOf(buffer) : (this.checksums.get(slot) ?? 0);
      blocks.delete(home);
      blocks.set(home, { home, slot, checksum });
    }
    return [...blocks.values()];
  }

  /** Makes the blocks dirty at their homes. The next flush writes them. */
  private *copyHome(homes: readonly number[]): Op {
    for (const home of homes) this.cache.prefetch(this.locate(home), false);
    for (const home of homes) {
      const buffer = yield* this.fetch(home);
      this.committed.delete(home);
      this.cache.move(buffer, home, "data");
      this.cache.changed(buffer);
    }
  }

  private startAfresh(blocks: readonly LoggedBlock[]): void {
    for (const home of this.pending.keys()) this.cache.discard(this.locateCommitted(home));
    this.pending.clear();
    this.recorded = blocks;
    this.checksums = new Map(blocks.map(({ slot, checksum }) => [slot, checksum]));
    this.committed = new Map(blocks.map((block) => [block.home, block]));
    this.pool.reset(blocks);
    this.room = this.capacity - blocks.length;
  }

  private *fetch(home: number): Op<Buffered> {
    return this.verify(yield* this.cache.fetch(() => this.locate(home), "structure"), home);
  }
}

/** A checksum would not do: a user could make two blocks with the same one, and so lose a write. */
function digestOf({ bytes }: Buffered): string {
  return decodeLatin1(sha256(bytes), 0, 8);
}
