// The block cache. Everything the kernel holds of the disk's contents is one of its frames, or is paid for by
// borrowing one, so this file alone enforces the memory limit.
//
// Callers say how they use a block, and the cache alone keeps the books:
//
//   lookUp, fetch, blank   I need it now, as data or as structure
//   prefetch               I will probably need it
//   changed                I have changed its bytes, and this is when they must be on the disk
//   claimed                something points to it now
//   readPast, wrotePast    I have finished with it
//   discard                nobody needs it, even on the disk
//
// A frame handed out is good until the caller's next `yield*`; after that, ask again. A thread therefore holds no
// frame while it waits for another, and any number of them can share a small cache without deadlock. The exceptions,
// `pinning` and `borrowing`, are for transactions, whose number the gate limits.

import { assert } from "../hal/assert.ts";
import type { Scheduler } from "../threads/scheduler.ts";
import { Lock } from "../threads/synch.ts";
import type { Op } from "../threads/thread.ts";
import { WaitQueue } from "../threads/wait-queue.ts";
import type { EvictionPolicy } from "./eviction-policy.ts";
import { type Buffered, type Durability, Frame } from "./frame.ts";
import { type DiskRequest, OVERDUE_TICKS, type Purpose, type SynchDisk } from "./synch-disk.ts";
import { type DirtyFrames, isSequential, WriteBehind } from "./write-behind.ts";

export const MAX_CACHE_SECTORS = 64;
export const MIN_CACHE_SECTORS = 8;

/** Structure is what many calls depend on: a directory, an index sector, the free map or a log slot. */
export type Use = "data" | "structure";

export class BlockCache implements DirtyFrames {
  /** Lookups that found their block ready, and lookups that waited for the disk. */
  hits = 0;
  misses = 0;
  peakHeld = 0;
  writesUnderWay = 0;
  /** The most sectors that can be on loan for long, through `tryToBorrow`. */
  readonly longLoanLimit: number;

  private readonly frames = new Map<number, Frame>();
  /** The same frames, in the order in which they came. */
  private readonly listed: Frame[] = [];
  private readonly retired: Frame[] = [];
  /** Sectors of memory in use: frames, discarded frames that are still busy, and loans. */
  private held = 0;
  private longLoans = 0;
  private uses = 0;
  /** A block that there was no room to read ahead. It gets one more try, when a write has ended. */
  private urgentGuess: number | undefined;
  private readonly writeBehind: WriteBehind;
  /** Held by the one thread that is waiting for room, so that room goes to threads in order of arrival. */
  private readonly nextInLine: Lock;
  private readonly frameSettled: WaitQueue;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly disk: SynchDisk,
    readonly capacity: number,
    private readonly policy: EvictionPolicy,
    followsHead: boolean = false,
  ) {
    this.longLoanLimit = Math.floor((capacity - MIN_CACHE_SECTORS) / 7);
    this.writeBehind = new WriteBehind(this, disk, followsHead);
    this.nextInLine = new Lock(scheduler, "cache room");
    this.frameSettled = new WaitQueue(scheduler, "a cache frame");
    disk.detourTo = (block): DiskRequest | undefined => this.detourTo(block);
  }

  /** Every frame. Looking is not a use. */
  contents(): readonly Buffered[] {
    return this.listed;
  }

  /** Whether the block has a frame, ready or not. */
  holds(block: number): boolean {
    return this.frames.has(block);
  }

  /** The block's frame if it is ready. Not counted as a use. */
  peek(block: number): Buffered | undefined {
    const frame = this.frames.get(block);
    return frame?.isLoading ? undefined : frame;
  }

  /** The block's frame if it is ready, counted as a use and a hit. */
  lookUp(block: number, use: Use): Buffered | undefined {
    const frame = this.peek(block);
    if (!frame) return undefined;
    this.hits++;
    return this.touch(frame, use);
  }

  /** The frame of the block that `locate` names, asked again after every wait because the log moves blocks. */
  *fetch(locate: () => number, use: Use): Op<Buffered> {
    let frame = this.lookUp(locate(), use);
    if (frame) return frame;
    this.misses++;
    while (!frame) {
      yield* this.load(locate());
      frame = this.peek(locate());
    }
    return this.touch(frame, use);
  }

  /** A frame of zeros for a block whose old contents do not matter. Nobody else may be using the block. */
  *blank(block: number, use: Use): Op<Buffered> {
    this.discard(block);
    yield* this.waitForRoom();
    this.discard(block);
    return this.touch(this.addFrame(block), use);
  }

  /**
   * Starts reading a block that will probably be wanted, and returns false if there is no frame to spare. Only an
   * urgent guess is worth writing dirty blocks for. `onLoaded` is called from the interrupt handler.
   */
  prefetch(block: number, isUrgent: boolean, onLoaded?: (frame: Buffered) => void): boolean {
    const cached = this.frames.get(block);
    if (cached) {
      cached.spent = false;
      return true;
    }
    if (this.writeBehind.isFlushing || !this.takeSpareRoom(isUrgent)) {
      if (isUrgent) this.urgentGuess = block;
      return false;
    }
    this.startReading(block, "read ahead", onLoaded).speculative = true;
    return true;
  }

  changed(frame: Frame, durability: Durability = "at commit"): void {
    frame.dirty = true;
    frame.durability = durability;
  }

  claimed(block: number): void {
    const frame = this.frames.get(block);
    if (frame?.durability === "once claimed") frame.durability = "at commit";
  }

  readPast(frame: Frame): void {
    frame.spent = true;
  }

  /** A writer has filled the block, at the end of `bytesInOrder` bytes written one after another. */
  wrotePast(frame: Frame, bytesInOrder: number): void {
    if (!isSequential(bytesInOrder)) return;
    frame.spent = true;
    this.writeBehind.startStream();
  }

  writerFinished(): void {
    this.writeBehind.finishStream();
  }

  /** Forgets a block, unwritten even if it is dirty. */
  discard(block: number): void {
    const frame = this.frames.get(block);
    if (!frame) return;
    this.removeFrame(frame);
    this.withdrawWrite(frame);
    this.settle(frame);
  }

  /** Makes the frame stand for another block, which is taken to hold the same bytes until `changed` says otherwise. */
  move(frame: Frame, block: number, use: Use): void {
    this.discard(block);
    this.withdrawWrite(frame);
    this.frames.delete(frame.block);
    this.frames.set(block, frame);
    frame.block = block;
    frame.dirty = false;
    frame.structural = use === "structure";
  }

  /** Caches bytes that are known to be the block's, if there is room to spare. It counts as a use. */
  keepCopy(bytes: Uint8Array, block: number): void {
    const cached = this.frames.get(block);
    if (cached) this.touch(cached, "data");
    else if (this.takeRoom((victim) => victim.bytes !== bytes && !victim.dirty)) {
      this.touch(this.addFrame(block), "data").bytes.set(bytes);
    }
  }

  /**
   * Returns once the changes made so far are on the disk, however many more other threads make meanwhile. Only a plain
   * flush includes those that no commit needs. `last` is written after all the others, and the caller must have it pinned.
   */
  *flush(purpose: Purpose, last?: Frame): Op {
    const counts = (frame: Frame): boolean => purpose === "flush" || frame.durability === "at commit";
    this.writeBehind.beginFlush();
    // The second pass is for a block that had changed again while its write was under way.
    for (let pass = 0; pass < 2; pass++) yield* this.writeOut(this.listed.filter(counts), purpose);
    if (last) {
      this.changed(last);
      yield* this.writeOut([last], purpose);
    }
    this.writeBehind.endFlush();
  }

  /** Keeps a frame cached while `body` runs. */
  *pinning<T>(frame: Frame, body: Op<T>): Op<T> {
    frame.pins++;
    try {
      return yield* body;
    } finally {
      frame.pins--;
      this.settle(frame);
    }
  }

  /** Shrinks the cache while `body` runs, to pay for decoded sectors that it keeps across suspensions. */
  *borrowing<T>(sectors: number, body: Op<T>): Op<T> {
    for (let taken = 0; taken < sectors; taken++) yield* this.waitForRoom();
    try {
      return yield* body;
    } finally {
      this.returnRoom(sectors);
    }
  }

  /** Shrinks the cache by a sector until `repay`, if that takes no waiting and few are out. */
  tryToBorrow(): boolean {
    const isLent = this.longLoans < this.longLoanLimit && this.takeSpareRoom(false);
    if (isLent) this.longLoans++;
    return isLent;
  }

  repay(sectors: number): void {
    this.longLoans -= sectors;
    this.returnRoom(sectors);
  }

  get freeFrames(): number {
    return this.capacity - this.held;
  }

  startWriting(frames: readonly Frame[], purpose: Purpose): void {
    // In block order, so that if they become overdue, and are served as they came, the head still goes one way.
    this.disk.submit(frames.map((frame) => this.writeRequestFor(frame, purpose)).sort((a, b) => a.block - b.block));
  }

  private *writeOut(frames: readonly Frame[], purpose: Purpose): Op {
    this.startWriting(
      frames.filter((frame) => frame.isUnwritten),
      purpose,
    );
    const writing = frames.filter((frame) => frame.request?.op === "write");
    const requests = writing.map((frame) => frame.request);
    while (writing.some((frame, index) => frame.request === requests[index])) yield* this.frameSettled.wait();
  }

  private detourTo(block: number): DiskRequest | undefined {
    const frame = this.writeBehind.detourTo(block);
    return frame && this.writeRequestFor(frame, "detour");
  }

  private writeRequestFor(frame: Frame, purpose: Purpose): DiskRequest {
    this.writesUnderWay++;
    frame.request = {
      op: "write",
      purpose,
      block: frame.block,
      buffer: frame.bytes,
      onStart: (): void => {
        frame.dirty = false;
      },
      onDone: (): void => {
        frame.request = undefined;
        this.writesUnderWay--;
        this.settle(frame);
        this.retryGuess();
        this.writeBehind.continue();
      },
    };
    return frame.request;
  }

  private retryGuess(): void {
    const block = this.urgentGuess;
    this.urgentGuess = undefined;
    if (block !== undefined) this.prefetch(block, false);
  }

  private withdrawWrite(frame: Frame): void {
    if (frame.request?.op !== "write" || !this.disk.withdraw(frame.request)) return;
    frame.request = undefined;
    this.writesUnderWay--;
    this.frameSettled.wakeAll();
  }

  private *load(block: number): Op {
    if (!this.frames.has(block)) {
      yield* this.waitForRoom();
      if (this.frames.has(block)) this.returnRoom(1);
      else this.startReading(block, "read");
    }
    const frame = this.frames.get(block);
    if (!frame?.isLoading) return;
    frame.readers ??= new WaitQueue(this.scheduler, `the read of block ${block}`);
    yield* this.pinning(frame, frame.readers.wait());
  }

  private startReading(block: number, purpose: Purpose, onLoaded?: (frame: Buffered) => void): Frame {
    const frame = this.touch(this.addFrame(block), "data");
    frame.request = {
      op: "read",
      purpose,
      block,
      buffer: frame.bytes,
      onDone: (): void => {
        frame.request = undefined;
        frame.readers?.wakeAll();
        this.settle(frame);
        if (this.frames.get(block) === frame) onLoaded?.(frame);
      },
    };
    this.writeBehind.stopStream();
    this.disk.submit([frame.request]);
    return frame;
  }

  private addFrame(block: number): Frame {
    const frame = new Frame(block, this.retired.pop());
    frame.firstUse = ++this.uses;
    this.frames.set(block, frame);
    this.listed.push(frame);
    assert(this.frames.size <= this.held && this.held <= this.capacity, "the cache stays within its limit");
    return frame;
  }

  private removeFrame(frame: Frame): void {
    this.frames.delete(frame.block);
    this.listed.splice(this.listed.indexOf(frame), 1);
  }

  private touch(frame: Frame, use: Use): Frame {
    frame.lastUse = ++this.uses;
    frame.lastUseTick = this.scheduler.interrupts.now;
    frame.structural ||= use === "structure";
    frame.spent = false;
    frame.speculative = false;
    return frame;
  }

  /** Called when a frame may have become idle: it can be evicted now, or given back if it was discarded. */
  private settle(frame: Frame): void {
    if (frame.isIdle && this.frames.get(frame.block) !== frame) {
      this.retired.push(frame);
      this.held--;
    }
    this.frameSettled.wakeAll();
  }

  private returnRoom(sectors: number): void {
    this.held -= sectors;
    this.frameSettled.wakeAll();
  }

  private *waitForRoom(): Op {
    if (this.nextInLine.isFree && this.takeRoom()) return;
    yield* this.nextInLine.hold(this.waitAtHeadOfLine());
  }

  private *waitAtHeadOfLine(): Op {
    while (!this.takeRoom()) yield* this.frameSettled.wait();
  }

  /** Room that no waiting thread has a claim to, and that holds nothing which has just been read ahead. */
  private takeSpareRoom(mayStartWriting: boolean): boolean {
    const isAwaited = (victim: Frame): boolean =>
      victim.speculative && this.scheduler.interrupts.now - victim.lastUseTick < OVERDUE_TICKS;
    return (
      this.nextInLine.isFree && this.takeRoom((victim) => !isAwaited(victim) && (mayStartWriting || !victim.dirty))
    );
  }

  /** Gets the caller one sector of memory if that takes no waiting. */
  private takeRoom(mayEvict: (victim: Frame) => boolean = () => true): boolean {
    if (this.held < this.capacity) {
      this.peakHeld = Math.max(this.peakHeld, ++this.held);
      return true;
    }
    const candidates = this.listed.filter((frame) => frame.isIdle);
    if (candidates.length === 0) return false;
    const victim = candidates[this.policy(candidates, { capacity: this.capacity, now: this.scheduler.interrupts.now })];
    assert(victim, "the eviction policy returns an index into the candidates");
    if (!mayEvict(victim)) return false;
    if (victim.dirty) {
      this.writeBehind.makeRoom(victim);
      return false;
    }
    // A frame that is being written will soon be free, and losing it costs less than reading this one again.
    if (victim.speculative && this.writesUnderWay > 0) return false;
    this.removeFrame(victim);
    this.retired.push(victim);
    return true;
  }
}
