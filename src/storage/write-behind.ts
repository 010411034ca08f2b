// Policy: when dirty blocks go to the disk, short of a flush. A block that is never written is the cheapest, so
// there are only two occasions.
//
// A stream: while a sequential writer has the disk to itself, the disk follows it block by block, each write started
// by the last one's interrupt. The first read stops the stream, and what is still dirty stays cached.
//
// A batch: when the cache needs a dirty block's frame, the oldest dirty blocks go with it, in one sweep of the head.

import { SECTORS_PER_TRACK } from "../hal/disk-timing.ts";
import type { Frame } from "./frame.ts";
import type { SynchDisk } from "./synch-disk.ts";

export interface DirtyFrames {
  readonly capacity: number;
  readonly writesUnderWay: number;
  /** Dirty frames that are not queued yet, least recently used first. */
  unwritten(): Frame[];
  startWriting(frames: readonly Frame[]): void;
}

export class WriteBehind {
  private isStreaming = false;
  private lastStreamed: Frame | undefined;

  constructor(
    private readonly cache: DirtyFrames,
    private readonly disk: SynchDisk,
  ) {}

  writerMovedOn(): void {
    this.isStreaming = true;
    this.continueStream();
  }

  readQueued(): void {
    this.isStreaming = false;
  }

  continueStream(): void {
    if (!this.isStreaming || !this.disk.isIdle) return;
    const finished = this.cache.unwritten().filter((frame) => frame.spent);
    const next = finished.find((frame) => frame.block - 1 === this.lastStreamed?.block) ?? finished[0];
    if (!next) return;
    this.lastStreamed = next;
    this.cache.startWriting([next]);
  }

  /** Sees to it that a clean frame is on its way. */
  makeRoom(victim: Frame): void {
    // The next batch is queued while the last write of this one is under way, so that the disk does not pause.
    if (this.lastStreamed?.request || this.cache.writesUnderWay > 1) return;
    const batchSize = Math.min(SECTORS_PER_TRACK, this.cache.capacity / 2);
    const companions = this.cache.unwritten().filter((frame) => frame !== victim && !frame.structural);
    this.cache.startWriting([victim, ...companions.slice(0, batchSize - 1)]);
  }
}
