// Policy: when dirty blocks go to the disk, short of a flush. A block that is never written is the cheapest, so
// there are only three occasions.
//
// A stream: while a sequential writer has the cache to itself, the disk follows it block by block, each write started
// by the last one's interrupt. A read or a close stops the stream, and what is still dirty stays cached.
//
// A sweep: when the cache needs a dirty block's frame, other dirty blocks go with it. Where they lie close, the disk
// gets one track, and whatever is filled there meanwhile: given them all, it would hop to the next track at every gap,
// and have to come back. Where they are scattered, the nearest goes in its place: one at a time, so that the choice
// is always among a whole cache of them.
//
// A detour: a read spends most of its time waiting for its sector to come round. A block that can be written in that
// time costs nothing.
//
// All wait while there is a flush, since every update may be waiting for that.

import { SECTOR_SIZE, SECTORS_PER_TRACK, SLOT_TICKS, trackOf } from "../hal/disk-timing.ts";
import type { Buffered } from "./frame.ts";
import type { Purpose, SynchDisk } from "./synch-disk.ts";

export interface DirtyFrames {
  readonly capacity: number;
  readonly freeFrames: number;
  readonly writesUnderWay: number;
  contents(): readonly Buffered[];
  peek(block: number): Buffered | undefined;
  readPast(frame: Buffered): void;
  startWriting(frames: readonly Buffered[], purpose: Purpose): void;
}

/** A writer counts as sequential once it has written this many blocks in order. */
const BLOCKS_TO_TRUST = 4;
/** One for the disk to fill while the reader empties the other. */
const FRAMES_TO_STREAM = 2;
/** A stream starts only if no more than this share of the cache is dirty data, or has been read ahead. */
const BUSY_SHARE = 1 / 6;
/** The dirty blocks that were used last are likely to change again, so a sweep leaves this share of the cache. */
const HOT_SHARE = 1 / 16;
/** Dirty blocks lie close if some track has this many. */
const DENSE_TRACK = SECTORS_PER_TRACK / 4;

export function isSequential(bytesInOrder: number): boolean {
  return bytesInOrder >= BLOCKS_TO_TRUST * SECTOR_SIZE;
}

export class WriteBehind {
  private isStreaming = false;
  private lastStreamed: Buffered | undefined;
  /** The frame that the cache has asked for, until a sweep takes it. */
  private victim: Buffered | undefined;
  /** The track that is being swept, and how many more blocks it may get, so that the sweep ends. */
  private visit: { readonly track: number; left: number } | undefined;
  /** How many blocks have gone in a victim's place since one went itself. */
  private standIns = 0;
  private flushes = 0;

  constructor(
    private readonly cache: DirtyFrames,
    private readonly disk: SynchDisk,
    /** If not, there are no detours, and the disk's queue gets scattered blocks all at once. */
    private readonly followsHead: boolean,
  ) {}

  get isFlushing(): boolean {
    return this.flushes > 0;
  }

  beginFlush(): void {
    this.flushes++;
    this.visit = undefined;
  }

  /** A sweep goes out even if the next flush has begun, or nobody would get room while others keep flushing. */
  endFlush(): void {
    this.flushes--;
    this.startSweep();
  }

  /** A sequential writer has filled a block. */
  startStream(): void {
    const isBusy = (frame: Buffered): boolean => frame.speculative || (frame.dirty && !frame.structural);
    const mostBusy = Math.max(this.cache.capacity * BUSY_SHARE, BLOCKS_TO_TRUST + FRAMES_TO_STREAM);
    this.isStreaming ||= this.cache.contents().filter(isBusy).length <= mostBusy;
    this.continue();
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
    if (this.isStreaming && this.cache.writesUnderWay > 0 && this.nextToStream()) return;
    if (this.lastStreamed?.request && !this.isStreaming) return;
    this.stopStream();
    this.victim = victim;
    this.continue();
  }

  /** Called from the interrupt handler too, so that the disk does not pause. */
  continue(): void {
    if (this.isFlushing) return;
    this.continueSweep();
    this.startSweep();
    if (this.isStreaming && this.disk.isIdle) this.streamOneBlock();
  }

  /** The nearest block that the disk can write, and still read `target` as soon as if it had gone straight there. */
  detourTo(target: number): Buffered | undefined {
    const { cache, disk } = this;
    const deadline = disk.latencyOf("read", target) - SLOT_TICKS;
    if (!this.followsHead || deadline < SLOT_TICKS || this.isFlushing || cache.writesUnderWay > 0) return undefined;
    const isOnTheWay = ({ block }: Buffered): boolean =>
      disk.latencyOf("write", block) + Math.abs(trackOf(block) - trackOf(target)) * SLOT_TICKS <= deadline;
    // Once clean, a spent block would be the first to leave, and its file may be read next.
    return this.nearestOf(cache.contents().filter((frame) => frame.isUnwritten && !frame.spent && isOnTheWay(frame)));
  }

  private nearestOf(frames: readonly Buffered[]): Buffered | undefined {
    const latencies = frames.map(({ block }) => this.disk.latencyOf("write", block));
    return frames[latencies.indexOf(Math.min(...latencies))];
  }

  private streamOneBlock(): void {
    const next = this.nextToStream();
    if (!next) return;
    this.lastStreamed = next;
    this.cache.startWriting([next], "stream");
  }

  /** If the stream has passed over older blocks, there are several writers, and it leaves them to the sweeps. */
  private nextToStream(): Buffered | undefined {
    const { lastStreamed } = this;
    const following = lastStreamed && this.cache.peek(lastStreamed.block + 1);
    if (following?.spent && following.isUnwritten) return following;
    const oldest = this.unwritten().find((frame) => frame.spent);
    return oldest && oldest.lastUse > (lastStreamed?.lastUse ?? 0) ? oldest : undefined;
  }

  private startSweep(): void {
    const { cache, victim } = this;
    if (!victim || cache.writesUnderWay > 0) return;
    this.victim = undefined;
    const dirty = this.unwritten();
    if (!dirty.includes(victim)) return;
    // Structure is likely to change again, so it goes only when it has to leave too, or lies on the track anyway.
    const others = dirty.filter((frame) => frame !== victim && (victim.structural || !frame.structural));
    const old = [victim, ...others.slice(0, Math.max(others.length - cache.capacity * HOT_SHARE, 0))];
    const ready = dirty.filter((frame) => old.includes(frame) || frame.structural || this.isFilled(frame));
    const isDense = old.some(({ block }) => onTrack(ready, trackOf(block)).length >= DENSE_TRACK);
    this.visit = isDense ? { track: trackOf(victim.block), left: SECTORS_PER_TRACK } : undefined;
    if (this.visit) cache.startWriting(onTrack(ready, this.visit.track), "make room");
    else if (this.followsHead) this.writeInPlaceOf(victim, old);
    else cache.startWriting(old, "make room");
  }

  private writeInPlaceOf(victim: Buffered, others: readonly Buffered[]): void {
    const chosen = (this.standIns < this.cache.capacity && this.nearestOf(others)) || victim;
    this.standIns = chosen === victim ? 0 : this.standIns + 1;
    this.cache.readPast(chosen);
    this.cache.startWriting([chosen], "make room");
  }

  private continueSweep(): void {
    const { cache, visit } = this;
    if (!visit) return;
    const isDue = (frame: Buffered): boolean => frame.isUnwritten && !frame.structural && this.isFilled(frame);
    const more = onTrack(cache.contents(), visit.track).filter(isDue).slice(0, visit.left);
    visit.left -= more.length;
    cache.startWriting(more, "make room");
    if (cache.writesUnderWay === 0) this.visit = undefined;
  }

  /** Its writer has moved on. */
  private isFilled(frame: Buffered): boolean {
    return frame.spent || this.cache.peek(frame.block + 1)?.dirty === true;
  }

  /** Least recently used first. */
  private unwritten(): Buffered[] {
    const frames = this.cache.contents().filter((frame) => frame.isUnwritten);
    return frames.sort((a, b) => a.lastUse - b.lastUse);
  }
}

function onTrack(frames: readonly Buffered[], track: number): Buffered[] {
  return frames.filter(({ block }) => trackOf(block) === track);
}
