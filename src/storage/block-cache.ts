// The buffer cache. Whatever the kernel holds of the disk's contents is in one of its buffers, or is charged to it, so
// this file alone enforces the limit of 64 sectors. Callers say how they use a block, and the cache keeps the books:
//
//   lookUp, fetch, blank   I need this block now
//   prefetch               I will probably need it soon
//   changed                I have changed its bytes
//   doneWith, wrotePast    I have finished with it
//   discard                nobody needs it any more, even on the disk
//
// The cache has no lock, because a thread loses the CPU only at a `yield*`. A buffer that it hands out is therefore
// good until the caller's next `yield*`; after that it may have been evicted, and the caller must ask again. So a
// thread holds no buffer while it waits for another, and any number of threads can share a small cache without
// deadlock. The exceptions are `pinning` and `charging`. They serve transactions and lazy copies, and the number of
// both is limited.

import { assert } from "../hal/assert.ts";
import type { Scheduler } from "../threads/scheduler.ts";
import { Lock } from "../threads/synch.ts";
import type { Op } from "../threads/thread.ts";
import { WaitQueue } from "../threads/wait-queue.ts";
import { type Buffered, CacheBuffer, type Durability } from "./buffer.ts";
import { DATA_LIFETIME_TICKS, type EvictionPolicy, scanResistant } from "./eviction-policy.ts";
import { type DiskRequest, OVERDUE_TICKS, type Purpose, type SynchDisk } from "./synch-disk.ts";
import { type DirtyBuffers, WriteBehind } from "./write-behind.ts";

export const MAX_CACHE_SECTORS = 64;
export const MIN_CACHE_SECTORS = 8;

/**
 * What a block is to its user. Structure is what many calls depend on: a directory, an index sector, the free map or a
 * log slot. A header matters only to the users of one file. Metadata that is wanted only for a moment, like the commit
 * record, is cached as a header is.
 */
export type Use = "data" | "header" | "structure";

export class BlockCache implements DirtyBuffers {
  /** Lookups that found their block ready, and lookups that waited for the disk; then the same for file data alone. */
  hits = 0;
  misses = 0;
  dataHits = 0;
  dataMisses = 0;
  peakHeld = 0;
  writesUnderWay = 0;
  /** Is shown each buffer as the disk takes its bytes. */
  onWrite: ((buffer: Buffered) => void) | undefined;
  /** The most sectors that `tryToCharge` gives out at a time. */
  readonly mostLastingCharges: number;

  private readonly buffers = new Map<number, CacheBuffer>();
  /** The same buffers, in the order in which they came. */
  private readonly listed: CacheBuffer[] = [];
  private readonly evicted: CacheBuffer[] = [];
  /** Sectors of memory in use: buffers, discarded buffers that are still busy, and charges. */
  private held = 0;
  private lastingCharges = 0;
  private uses = 0;
  private readonly writeBehind: WriteBehind;
  /** Held by the one thread that is waiting for room, so that room goes to threads in order of arrival. */
  private readonly nextInLine: Lock;
  private readonly bufferSettled: WaitQueue;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly disk: SynchDisk,
    readonly capacity: number,
    private readonly policy: EvictionPolicy,
    takesDetours: boolean = false,
  ) {
    this.mostLastingCharges = Math.floor((capacity - MIN_CACHE_SECTORS) / 7);
    this.writeBehind = new WriteBehind(this, disk, takesDetours);
    this.nextInLine = new Lock(scheduler, "cache room");
    this.bufferSettled = new WaitQueue(scheduler, "a cache buffer");
    disk.detourTo = (block): DiskRequest | undefined => {
      const buffer = this.writeBehind.detourTo(block);
      return buffer && this.writeRequestFor(buffer, "detour");
    };
  }

  get unusedSectors(): number {
    return this.capacity - this.held;
  }

  /** Every buffer. Looking at them does not count as using them. */
  contents(): readonly Buffered[] {
    return this.listed;
  }

  /** Whether the block has a buffer, even one that is still being read. */
  holds(block: number): boolean {
    return this.buffers.has(block);
  }

  /** The block's buffer, if it is ready. This does not count as a use. */
  peek(block: number): Buffered | undefined {
    const buffer = this.buffers.get(block);
    return buffer?.isLoading ? undefined : buffer;
  }

  /** The block's buffer, if it is ready. This counts as a use, and as a hit. */
  lookUp(block: number, use: Use): Buffered | undefined {
    const buffer = this.peek(block);
    if (!buffer) return undefined;
    this.hits++;
    if (use === "data") this.dataHits++;
    return this.touch(buffer, use);
  }

  /** Reads a block if it is not cached. `locate` is asked again after every wait, because the log moves blocks. */
  *fetch(locate: () => number, use: Use): Op<Buffered> {
    let buffer = this.lookUp(locate(), use);
    if (buffer) return buffer;
    this.misses++;
    if (use === "data") this.dataMisses++;
    while (!buffer) {
      yield* this.load(locate());
      buffer = this.peek(locate());
    }
    return this.touch(buffer, use);
  }

  /** A buffer of zeros, for a block whose old contents do not matter. Nobody else may be using the block. */
  *blank(block: number, use: Use): Op<Buffered> {
    this.discard(block);
    if (!this.takeRoomAtOnce()) yield* this.waitForRoom();
    this.discard(block);
    return this.touch(this.addBuffer(block), use);
  }

  /**
   * Starts reading a block that will probably be wanted, and returns false if there is no buffer to spare. Only an
   * urgent guess is worth writing dirty blocks for. `onLoaded` is called from the interrupt handler.
   */
  prefetch(block: number, isUrgent: boolean, onLoaded?: (buffer: Buffered) => void): boolean {
    const cached = this.buffers.get(block);
    if (cached) cached.spent = false;
    else if (this.writeBehind.isPaused || !this.takeSpareRoom(isUrgent)) return false;
    else this.startReading(block, "read ahead", onLoaded).speculative = true;
    return true;
  }

  changed(buffer: CacheBuffer, durability: Durability = "at commit"): void {
    buffer.dirty = true;
    buffer.durability = durability;
  }

  /** The free map has marked these blocks as in use, so the next commit must wait for what was put in them. */
  claimed(start: number, length: number): void {
    for (const buffer of this.buffersOf(start, length)) {
      if (buffer.durability === "once claimed") buffer.durability = "at commit";
    }
  }

  /**
   * The block will not be wanted again soon, as when a sequential reader has passed it, so it should be among the first
   * to be evicted.
   */
  doneWith(buffer: CacheBuffer): void {
    buffer.spent = true;
  }

  /** A sequential writer has filled the block, so it can go to the disk. */
  wrotePast(buffer: CacheBuffer): void {
    buffer.spent = true;
    this.writeBehind.writerAdvanced();
  }

  writerFinished(): void {
    this.writeBehind.writerFinished();
  }

  /** Forgets a block without writing it, even if it is dirty. */
  discard(block: number): void {
    const buffer = this.buffers.get(block);
    if (!buffer) return;
    this.removeBuffer(buffer);
    this.withdrawWrite(buffer);
    this.settle(buffer);
  }

  discardRun(start: number, length: number): void {
    for (const { block } of this.buffersOf(start, length)) this.discard(block);
  }

  /** Makes the buffer stand for another block, which is taken to hold the same bytes until `changed` is called. */
  move(buffer: CacheBuffer, block: number, use: Use): void {
    assert(buffer.block !== block, "a buffer moves to another block");
    this.discard(block);
    this.withdrawWrite(buffer);
    this.buffers.delete(buffer.block);
    this.buffers.set(block, buffer);
    buffer.block = block;
    buffer.dirty = false;
    buffer.structural = use === "structure";
  }

  /** Caches bytes that are known to be the block's, if there is room to spare. */
  keepCopy(bytes: Uint8Array, block: number): void {
    const cached = this.buffers.get(block);
    if (cached) this.touch(cached, "data");
    else if (this.takeRoom((victim) => victim.bytes !== bytes && !victim.dirty)) {
      this.touch(this.addBuffer(block), "data").bytes.set(bytes);
    }
  }

  /** Returns once the changes so far that a commit depends on are on the disk. `purpose` is for traces. */
  flush(purpose: Purpose): Op {
    return this.flushWhere(({ durability }) => durability === "at commit", purpose);
  }

  /** The same for every change, from `firstBlock` on. */
  flushAll(firstBlock: number = 0): Op {
    return this.flushWhere(({ block }) => block >= firstBlock, "flush");
  }

  startWriting(buffers: readonly CacheBuffer[], purpose: Purpose): void {
    // They are queued in block order, so that if they become overdue, and are served as they came, the head goes one
    // way.
    this.disk.submit(buffers.map((buffer) => this.writeRequestFor(buffer, purpose)).sort((a, b) => a.block - b.block));
  }

  /** Keeps a buffer in the cache while `body` runs. */
  *pinning<T>(buffer: CacheBuffer, body: Op<T>): Op<T> {
    buffer.pins++;
    try {
      return yield* body;
    } finally {
      buffer.pins--;
      this.settle(buffer);
    }
  }

  /** Shrinks the cache while `body` runs, to pay for the decoded sectors that `body` keeps while it waits. */
  *charging<T>(sectors: number, body: Op<T>): Op<T> {
    for (let taken = 0; taken < sectors; taken++) if (!this.takeRoomAtOnce()) yield* this.waitForRoom();
    try {
      return yield* body;
    } finally {
      this.returnRoom(sectors);
    }
  }

  /** Shrinks the cache by a sector until `refund`, if that takes no waiting and few such charges are out. */
  tryToCharge(): boolean {
    const isCharged = this.lastingCharges < this.mostLastingCharges && this.takeSpareRoom(false);
    if (isCharged) this.lastingCharges++;
    return isCharged;
  }

  refund(sectors: number): void {
    this.lastingCharges -= sectors;
    this.returnRoom(sectors);
  }

  /** It ends however many more changes other threads make meanwhile. */
  private *flushWhere(counts: (buffer: CacheBuffer) => boolean, purpose: Purpose): Op {
    this.writeBehind.pause();
    // The second pass is for a block that had changed again while its write was under way.
    for (let pass = 0; pass < 2; pass++) yield* this.writeOut(this.listed.filter(counts), purpose);
    this.writeBehind.resume();
    this.bufferSettled.wakeAll();
  }

  private *writeOut(buffers: readonly CacheBuffer[], purpose: Purpose): Op {
    const unwritten = buffers.filter((buffer) => buffer.isUnwritten);
    this.startWriting(unwritten, purpose);
    const writing = buffers.filter((buffer) => buffer.request?.op === "write");
    const requests = writing.map((buffer) => buffer.request);
    while (writing.some((buffer, index) => buffer.request === requests[index])) yield* this.bufferSettled.wait();
  }

  private writeRequestFor(buffer: CacheBuffer, purpose: Purpose): DiskRequest {
    this.writesUnderWay++;
    buffer.request = {
      op: "write",
      purpose,
      block: buffer.block,
      buffer: buffer.bytes,
      onStart: (): void => {
        buffer.dirty = false;
        this.onWrite?.(buffer);
      },
      onDone: (): void => {
        buffer.request = undefined;
        this.writesUnderWay--;
        this.settle(buffer);
        this.writeBehind.continue();
      },
    };
    return buffer.request;
  }

  private withdrawWrite(buffer: CacheBuffer): void {
    if (buffer.request?.op !== "write" || !this.disk.withdraw(buffer.request)) return;
    buffer.request = undefined;
    this.writesUnderWay--;
    this.bufferSettled.wakeAll();
  }

  private *load(block: number): Op {
    if (!this.buffers.has(block)) {
      if (!this.takeRoomAtOnce()) yield* this.waitForRoom();
      if (this.buffers.has(block)) this.returnRoom(1);
      else this.startReading(block, "read");
    }
    const buffer = this.buffers.get(block);
    if (!buffer?.isLoading) return;
    buffer.readers ??= new WaitQueue(this.scheduler, () => `the read of block ${block}`);
    yield* this.pinning(buffer, buffer.readers.wait());
  }

  private startReading(block: number, purpose: Purpose, onLoaded?: (buffer: Buffered) => void): CacheBuffer {
    const buffer = this.touch(this.addBuffer(block), "data");
    buffer.isUnverified = true;
    buffer.request = {
      op: "read",
      purpose,
      block,
      buffer: buffer.bytes,
      onDone: (): void => {
        buffer.request = undefined;
        buffer.readers?.wakeAll();
        this.settle(buffer);
        if (this.buffers.get(block) === buffer) onLoaded?.(buffer);
      },
    };
    this.writeBehind.readStarted();
    this.disk.submit([buffer.request]);
    return buffer;
  }

  private buffersOf(start: number, length: number): CacheBuffer[] {
    return this.listed.filter(({ block }) => block >= start && block < start + length);
  }

  private addBuffer(block: number): CacheBuffer {
    const buffer = new CacheBuffer(block, this.evicted.pop());
    buffer.firstUse = ++this.uses;
    this.buffers.set(block, buffer);
    this.listed.push(buffer);
    assert(this.buffers.size <= this.held && this.held <= this.capacity, "the cache stays within its limit");
    return buffer;
  }

  private removeBuffer(buffer: CacheBuffer): void {
    this.buffers.delete(buffer.block);
    this.listed.splice(this.listed.indexOf(buffer), 1);
  }

  private touch(buffer: CacheBuffer, use: Use): CacheBuffer {
    buffer.lastUse = ++this.uses;
    buffer.lastUseTick = this.scheduler.interrupts.now;
    buffer.structural ||= use === "structure";
    buffer.spent = false;
    buffer.speculative = false;
    return buffer;
  }

  /** Called when a buffer may have become idle. It can be evicted now, or its memory reused if it was discarded. */
  private settle(buffer: CacheBuffer): void {
    if (buffer.isIdle && this.buffers.get(buffer.block) !== buffer) {
      this.evicted.push(buffer);
      this.held--;
    }
    this.bufferSettled.wakeAll();
  }

  private returnRoom(sectors: number): void {
    this.held -= sectors;
    this.bufferSettled.wakeAll();
  }

  private takeRoomAtOnce(): boolean {
    return this.nextInLine.isFree && this.takeRoom();
  }

  private *waitForRoom(): Op {
    yield* this.nextInLine.acquire();
    while (!this.takeRoom()) yield* this.bufferSettled.wait();
    yield* this.nextInLine.release();
  }

  /** Takes room only if no thread is waiting for it, and never from a block that has just been read ahead. */
  private takeSpareRoom(mayStartWriting: boolean): boolean {
    const isAwaited = (victim: CacheBuffer): boolean =>
      victim.speculative && this.scheduler.interrupts.now - victim.lastUseTick < OVERDUE_TICKS;
    return (
      this.nextInLine.isFree && this.takeRoom((victim) => !isAwaited(victim) && (mayStartWriting || !victim.dirty))
    );
  }

  /** Gets the caller one sector of memory, if that takes no waiting. A dirty victim is sent on its way to the disk. */
  private takeRoom(mayEvict?: (victim: CacheBuffer) => boolean): boolean {
    if (this.held < this.capacity) {
      this.peakHeld = Math.max(this.peakHeld, ++this.held);
      return true;
    }
    const victim = this.chooseVictim();
    if (!victim || (mayEvict && !mayEvict(victim))) return false;
    if (victim.dirty) {
      this.writeBehind.makeRoom(victim);
      return false;
    }
    // A buffer that is being written will soon be free, and waiting for it costs less than reading this one again.
    if (victim.speculative && this.writesUnderWay > 0) return false;
    this.removeBuffer(victim);
    this.evicted.push(victim);
    return true;
  }

  private chooseVictim(): CacheBuffer | undefined {
    const { now } = this.scheduler.interrupts;
    // A large copy comes this way for every sector, so the usual policy is not asked where its answer is plain: the
    // oldest clean block that a scan has finished with, or else the oldest of all if nothing speaks for keeping that.
    if (this.policy === scanResistant) {
      let finished: CacheBuffer | undefined;
      let oldest: CacheBuffer | undefined;
      for (const buffer of this.listed) {
        if (!buffer.isIdle) continue;
        if (!oldest || buffer.lastUse < oldest.lastUse) oldest = buffer;
        if (!buffer.dirty && buffer.spent && (!finished || buffer.lastUse < finished.lastUse)) finished = buffer;
      }
      if (finished || !oldest) return finished;
      if (!oldest.structural && (oldest.spent || now - oldest.lastUseTick >= DATA_LIFETIME_TICKS)) return oldest;
    }
    const candidates = this.listed.filter((buffer) => buffer.isIdle);
    if (candidates.length === 0) return undefined;
    const victim = candidates[this.policy(candidates, { capacity: this.capacity, now })];
    assert(victim, "the eviction policy returns an index into the candidates");
    return victim;
  }
}
