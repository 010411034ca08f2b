// The block cache. Everything the kernel holds of the disk's contents is one of its frames, or is paid for by
// borrowing one, so this file alone enforces the memory limit.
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
import { Frame } from "./frame.ts";
import { type DiskRequest, OVERDUE_TICKS, type Purpose, type SynchDisk } from "./synch-disk.ts";
import { type DirtyFrames, WriteBehind } from "./write-behind.ts";

export const MAX_CACHE_SECTORS = 64;
export const MIN_CACHE_SECTORS = 8;

export class BlockCache implements DirtyFrames {
  /** Lookups that found their block ready, and lookups that waited for the disk. */
  hits = 0;
  misses = 0;
  peakHeld = 0;
  writesUnderWay = 0;
  readonly writeBehind: WriteBehind;

  private readonly frames = new Map<number, Frame>();
  /** Sectors of memory in use: frames, discarded frames that are still busy, and loans. */
  private held = 0;
  /** The same frames, in a form that is quicker to go through. */
  private readonly listed: Frame[] = [];
  private readonly retired: Frame[] = [];
  private uses = 0;
  /** Held by the one thread that is waiting for room, so that room goes to threads in order of arrival. */
  private readonly nextInLine: Lock;
  private readonly frameSettled: WaitQueue;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly disk: SynchDisk,
    readonly capacity: number,
    private readonly policy: EvictionPolicy,
  ) {
    this.writeBehind = new WriteBehind(this, disk);
    this.nextInLine = new Lock(scheduler, "cache room");
    this.frameSettled = new WaitQueue(scheduler, "a cache frame");
  }

  /** The block's frame if it is ready. Not counted as a use. */
  peek(block: number): Frame | undefined {
    const frame = this.frames.get(block);
    return frame?.isLoading ? undefined : frame;
  }

  /** The block's frame if it is ready, counted as a use and a hit. */
  lookUp(block: number): Frame | undefined {
    const frame = this.peek(block);
    if (!frame) return undefined;
    this.hits++;
    return this.touch(frame);
  }

  /** The frame of the block that `locate` names, asked again after every wait because the log moves blocks. */
  *fetch(locate: () => number): Op<Frame> {
    let frame = this.lookUp(locate());
    if (frame) return frame;
    this.misses++;
    while (!frame) {
      yield* this.load(locate());
      frame = this.peek(locate());
    }
    return this.touch(frame);
  }

  /** A frame of zeros for a block whose old contents do not matter. Nobody else may be using the block. */
  *blank(block: number): Op<Frame> {
    this.discard(block);
    yield* this.waitForRoom();
    this.discard(block);
    return this.touch(this.addFrame(block));
  }

  /**
   * Starts reading a block that will probably be wanted, and returns false if there is no frame to spare. Only an
   * urgent guess is worth writing dirty blocks for.
   */
  prefetch(block: number, isUrgent: boolean): boolean {
    if (this.frames.has(block)) return true;
    const isAwaited = (victim: Frame): boolean =>
      victim.speculative && this.scheduler.interrupts.now - victim.lastUseTick < OVERDUE_TICKS;
    const mayEvict = (victim: Frame): boolean => !isAwaited(victim) && (isUrgent || !victim.dirty);
    if (!this.nextInLine.isFree || !this.takeRoom(mayEvict)) return false;
    this.startReading(block, "read ahead").speculative = true;
    return true;
  }

  /** Forgets a block, unwritten even if it is dirty. */
  discard(block: number): void {
    const frame = this.frames.get(block);
    if (!frame) return;
    this.removeFrame(frame);
    this.withdrawWrite(frame);
    this.settle(frame);
  }

  /** Makes the frame stand for another block. With `leaveCopy` the old block stays cached too, if there is room. */
  move(frame: Frame, block: number, leaveCopy: boolean = false): void {
    const oldBlock = frame.block;
    this.discard(block);
    this.withdrawWrite(frame);
    this.frames.delete(oldBlock);
    this.frames.set(block, frame);
    frame.block = block;
    if (leaveCopy && this.takeRoom((victim) => victim !== frame && !victim.dirty)) {
      this.touch(this.addFrame(oldBlock)).bytes.set(frame.bytes);
    }
  }

  /** Returns once the changes made so far are on the disk, however many more other threads make meanwhile. */
  *flush(): Op {
    // The second pass is for a block that had changed again while its write was under way.
    for (let pass = 0; pass < 2; pass++) {
      this.startWriting(this.unwritten(), "flush");
      const writing = this.framesWhere((frame) => frame.request?.op === "write");
      const requests = writing.map((frame) => frame.request);
      while (writing.some((frame, index) => frame.request === requests[index])) yield* this.frameSettled.wait();
    }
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

  /** For observers: looking is not a use. */
  contents(): readonly Frame[] {
    return this.listed;
  }

  unwritten(): Frame[] {
    return this.framesWhere((frame) => frame.dirty && !frame.request).sort((a, b) => a.lastUse - b.lastUse);
  }

  spareFrames(): number {
    const reusable = this.framesWhere((frame) => frame.spent && !frame.dirty && frame.isIdle);
    return this.capacity - this.held + reusable.length;
  }

  startWriting(frames: readonly Frame[], purpose: Purpose): void {
    this.writesUnderWay += frames.length;
    this.disk.submit(frames.map((frame) => this.writeRequestFor(frame, purpose)));
  }

  private writeRequestFor(frame: Frame, purpose: Purpose): DiskRequest {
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
        this.writeBehind.continueStream();
      },
    };
    return frame.request;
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

  private startReading(block: number, purpose: Purpose): Frame {
    const frame = this.touch(this.addFrame(block));
    frame.request = {
      op: "read",
      purpose,
      block,
      buffer: frame.bytes,
      onDone: (): void => {
        frame.request = undefined;
        frame.readers?.wakeAll();
        this.settle(frame);
      },
    };
    this.writeBehind.stopStream();
    this.disk.submit([frame.request]);
    return frame;
  }

  private framesWhere(test: (frame: Frame) => boolean): Frame[] {
    const found: Frame[] = [];
    for (const frame of this.listed) if (test(frame)) found.push(frame);
    return found;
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

  private touch(frame: Frame): Frame {
    frame.lastUse = ++this.uses;
    frame.lastUseTick = this.scheduler.interrupts.now;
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

  /** Gets the caller one sector of memory if that takes no waiting. */
  private takeRoom(mayEvict: (victim: Frame) => boolean = () => true): boolean {
    if (this.held < this.capacity) {
      this.peakHeld = Math.max(this.peakHeld, ++this.held);
      return true;
    }
    const candidates = this.framesWhere((frame) => frame.isIdle);
    if (candidates.length === 0) return false;
    const victim = candidates[this.policy(candidates, { capacity: this.capacity, now: this.scheduler.interrupts.now })];
    assert(victim, "the eviction policy returns an index into the candidates");
    if (!mayEvict(victim)) return false;
    if (victim.dirty) {
      this.writeBehind.makeRoom(victim);
      return false;
    }
    this.removeFrame(victim);
    this.retired.push(victim);
    return true;
  }
}
