// Policy: when dirty blocks go to the disk, short of a flush. A block that is never written is the cheapest, so
// there are only two occasions.
//
// A stream: while a sequential writer has the disk to itself, the disk follows it block by block, each write started
// by the last one's interrupt. A read or a close stops the stream, and what is still dirty stays cached.
//
// A batch: when the cache needs a dirty block's frame, the oldest dirty blocks go with it, in one sweep of the head.

import { SECTORS_PER_TRACK, trackOf } from "../hal/disk-timing.ts";
import type { Frame } from "./frame.ts";
import type { Purpose, SynchDisk } from "./synch-disk.ts";

export interface DirtyFrames {
  readonly capacity: number;
  readonly writesUnderWay: number;
  peek(block: number): Frame | undefined;
  /** Dirty frames that are not queued yet, least recently used first. */
  unwritten(): Frame[];
  /** Frames that are free, or clean and spent. */
  spareFrames(): number;
  startWriting(frames: readonly Frame[], purpose: Purpose): void;
}

/** One for the disk to fill while the reader empties the other. */
const FRAMES_TO_STREAM = 2;

export class WriteBehind {
  private isStreaming = false;
  private lastStreamed: Frame | undefined;

  constructor(
    private readonly cache: DirtyFrames,
    private readonly disk: SynchDisk,
  ) {}

  /** A sequential writer has filled this block, and gone on to the next. */
  writerPassed(frame: Frame): void {
    frame.spent = true;
    this.isStreaming = true;
    this.continueStream();
  }

  stopStream(): void {
    this.isStreaming = false;
  }

  /** Stops the stream, but not before a reader would find frames to stream through. */
  writerFinished(): void {
    if (!this.isStreaming) return;
    this.stopStream();
    for (let spare = this.cache.spareFrames() + this.cache.writesUnderWay; spare < FRAMES_TO_STREAM; spare++) {
      this.streamOneBlock();
    }
  }

  continueStream(): void {
    if (this.isStreaming && this.disk.isIdle) this.streamOneBlock();
  }

  private streamOneBlock(): void {
    const following = this.lastStreamed && this.cache.peek(this.lastStreamed.block + 1);
    const isReady = (frame: Frame): boolean => frame.spent && frame.dirty && !frame.request;
    const next = following && isReady(following) ? following : this.cache.unwritten().find(isReady);
    if (!next) return;
    this.lastStreamed = next;
    this.cache.startWriting([next], "stream");
  }

  /** Sees to it that a clean frame is on its way. */
  makeRoom(victim: Frame): void {
    const { writesUnderWay } = this.cache;
    if (this.lastStreamed?.request || (this.isStreaming && writesUnderWay > 0)) return;
    // The next batch is queued while the last write of this one is under way, so that the disk does not pause.
    if (writesUnderWay <= 1) this.cache.startWriting([victim, ...this.companionsOf(victim)], "make room");
  }

  /** The oldest dirty blocks, less those on a track that the batch would leave half done: it would cost two turns. */
  private companionsOf(victim: Frame): Frame[] {
    // Structure is likely to change again, so it goes along only when it has to leave too.
    const others = this.cache
      .unwritten()
      .filter((frame) => frame !== victim && (victim.structural || !frame.structural));
    const leftOut = others.splice(Math.min(SECTORS_PER_TRACK, this.cache.capacity / 2) - 1);
    const unfinished = new Set(leftOut.map(({ block }) => trackOf(block)));
    unfinished.delete(trackOf(victim.block));
    return others.filter(({ block }) => !unfinished.has(trackOf(block)));
  }
}
