// Policy: when dirty blocks go to the disk, short of a flush. A block that is never written is the cheapest, so
// there are only two occasions.
//
// A stream: while a sequential writer has the disk to itself, the disk follows it block by block, each write started
// by the last one's interrupt. A read or a close stops the stream, and what is still dirty stays cached.
//
// A batch: when the cache needs a dirty block's frame, the oldest dirty blocks go with it, in one sweep of the head.
//
// Both wait while there is a flush, since every update may be waiting for that.

import { SECTOR_SIZE, SECTORS_PER_TRACK, trackOf } from "../hal/disk-timing.ts";
import type { Buffered } from "./frame.ts";
import type { Purpose, SynchDisk } from "./synch-disk.ts";

export interface DirtyFrames {
  readonly capacity: number;
  readonly freeFrames: number;
  readonly writesUnderWay: number;
  contents(): readonly Buffered[];
  peek(block: number): Buffered | undefined;
  startWriting(frames: readonly Buffered[], purpose: Purpose): void;
}

/** A writer counts as sequential once it has written this many blocks in order. */
const BLOCKS_TO_TRUST = 4;
/** One for the disk to fill while the reader empties the other. */
const FRAMES_TO_STREAM = 2;

export class WriteBehind {
  private isStreaming = false;
  private lastStreamed: Buffered | undefined;
  private flushes = 0;
  /** The frame that the cache asked for during a flush. */
  private postponed: Buffered | undefined;

  constructor(
    private readonly cache: DirtyFrames,
    private readonly disk: SynchDisk,
  ) {}

  get isFlushing(): boolean {
    return this.flushes > 0;
  }

  beginFlush(): void {
    this.flushes++;
  }

  /** A batch goes out even if the next flush has begun, or nobody would get room while others keep flushing. */
  endFlush(): void {
    this.flushes--;
    const victim = this.postponed;
    this.postponed = undefined;
    if (victim?.isUnwritten && this.cache.peek(victim.block) === victim) this.startBatch(victim);
  }

  isSequential(bytesInOrder: number): boolean {
    return bytesInOrder >= BLOCKS_TO_TRUST * SECTOR_SIZE;
  }

  startStream(): void {
    this.isStreaming = true;
    this.continueStream();
  }

  continueStream(): void {
    if (this.isStreaming && !this.isFlushing && this.disk.isIdle) this.streamOneBlock();
  }

  stopStream(): void {
    this.isStreaming = false;
  }

  /** Stops the stream, but not before a reader would find frames to stream through. */
  finishStream(): void {
    if (!this.isStreaming) return;
    this.stopStream();
    const reusable = this.cache.contents().filter((frame) => frame.spent && !frame.dirty && frame.isIdle);
    const spare = this.cache.freeFrames + this.cache.writesUnderWay + reusable.length;
    for (let count = spare; count < FRAMES_TO_STREAM; count++) this.streamOneBlock();
  }

  /** Sees to it that a clean frame is on its way. */
  makeRoom(victim: Buffered): void {
    const { writesUnderWay } = this.cache;
    if (this.isFlushing) this.postponed = victim;
    else if (this.lastStreamed?.request || (this.isStreaming && writesUnderWay > 0)) return;
    // The next batch is queued while the last write of this one is under way, so that the disk does not pause.
    else if (writesUnderWay <= 1) this.startBatch(victim);
  }

  private streamOneBlock(): void {
    const following = this.lastStreamed && this.cache.peek(this.lastStreamed.block + 1);
    const isReady = (frame: Buffered): boolean => frame.spent && frame.isUnwritten;
    const next = following && isReady(following) ? following : this.unwritten().find(isReady);
    if (!next) return;
    this.lastStreamed = next;
    this.cache.startWriting([next], "stream");
  }

  private startBatch(victim: Buffered): void {
    this.cache.startWriting([victim, ...this.companionsOf(victim)], "make room");
  }

  /** The oldest dirty blocks, less those on a track that the batch would leave half done: it would cost two turns. */
  private companionsOf(victim: Buffered): Buffered[] {
    // Structure is likely to change again, so it goes along only when it has to leave too.
    const others = this.unwritten().filter((frame) => frame !== victim && (victim.structural || !frame.structural));
    const leftOut = others.splice(Math.min(SECTORS_PER_TRACK, this.cache.capacity / 2) - 1);
    const unfinished = new Set(leftOut.map(({ block }) => trackOf(block)));
    unfinished.delete(trackOf(victim.block));
    return others.filter(({ block }) => !unfinished.has(trackOf(block)));
  }

  /** Least recently used first. */
  private unwritten(): Buffered[] {
    return this.cache
      .contents()
      .filter((frame) => frame.isUnwritten)
      .sort((a, b) => a.lastUse - b.lastUse);
  }
}
