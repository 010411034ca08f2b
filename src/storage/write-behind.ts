// Policy: when dirty blocks go to the disk, short of a flush. The cheapest write is one that never happens, because the
// block changed again or was freed, so dirty blocks wait until there is a reason. Write-behind is in one of four
// states:
//
//   idle         There is no reason to write.
//   streaming    One sequential writer has the cache to itself, and the disk follows it block by block. A read, or the
//                end of the writer, stops the stream, and what is still dirty stays cached.
//   clustering   The cache needs room, and its dirty blocks lie close together. The disk gets all those of one track,
//                and any that are filled there meanwhile. Given them all, it would hop to the next track at each gap.
//   picking      The cache needs room, and its dirty blocks are scattered. The disk gets the one nearest to the head.
//
// Unless we are idle, each write's interrupt starts the next one. A flush pauses all this, since many threads may be
// waiting for the flush.
//
// There is also the detour. A read spends most of its time waiting for its sector to come round, and a block that can
// be written in that time costs nothing.

import { SECTORS_PER_TRACK, SEEK_TICKS_PER_TRACK, SLOT_TICKS, trackOf } from "../hal/disk-timing.ts";
import type { Buffered } from "./buffer.ts";
import type { Purpose, SynchDisk } from "./synch-disk.ts";

/** What write-behind needs of the cache. */
export interface DirtyBuffers {
  readonly capacity: number;
  readonly unusedSectors: number;
  readonly writesUnderWay: number;
  contents(): readonly Buffered[];
  peek(block: number): Buffered | undefined;
  doneWith(buffer: Buffered): void;
  startWriting(buffers: readonly Buffered[], purpose: Purpose): void;
}

type State =
  | { readonly name: "idle" }
  | { readonly name: "streaming"; last: Buffered | undefined }
  /**
   * `left` is how many more blocks the track may get, so that the cluster ends. `victim` is what the cache wants next.
   */
  | { readonly name: "clustering"; readonly track: number; left: number; victim?: Buffered }
  | { readonly name: "picking"; victim?: Buffered };

const IDLE: State = { name: "idle" };

/** A sequential reader needs two buffers: the disk fills one while the reader empties the other. */
const BUFFERS_TO_READ = 2;
/** A stream starts only if no more than this share of the cache, or 6 buffers, is dirty data or has been read ahead. */
const BUSY_SHARE = 1 / 6;
/** The dirty blocks that were used last are likely to change again, so this share of the cache is not written yet. */
const HOT_SHARE = 1 / 16;
/** Dirty blocks lie close together if some track has this many. */
const DENSE_TRACK = SECTORS_PER_TRACK / 4;

export class WriteBehind {
  private state = IDLE;
  private pauses = 0;
  /** How many nearer blocks have been written in place of the cache's victim. At a cache's worth, the victim goes. */
  private timesPassedOver = 0;

  constructor(
    private readonly cache: DirtyBuffers,
    private readonly disk: SynchDisk,
    /** If not, there are no detours, and the disk's queue gets scattered blocks all at once. */
    private readonly followsHead: boolean,
  ) {}

  get isPaused(): boolean {
    return this.pauses > 0;
  }

  /** Whether a stream is writing a block, and has another to write after it. */
  private get isStreamFlowing(): boolean {
    const { state } = this;
    return state.name === "streaming" && this.cache.writesUnderWay > 0 && this.nextToStream(state.last) !== undefined;
  }

  pause(): void {
    this.pauses++;
    if (this.state.name !== "streaming") this.state = IDLE;
  }

  resume(): void {
    this.pauses--;
  }

  /** A sequential writer has filled a block. */
  writerAdvanced(): void {
    if (this.state.name === "idle" || this.state.name === "picking") {
      const busy = this.cache.contents().filter((buffer) => buffer.speculative || (buffer.dirty && !buffer.structural));
      if (busy.length <= Math.max(this.cache.capacity * BUSY_SHARE, 6))
        this.state = { name: "streaming", last: undefined };
    }
    this.continue();
  }

  /** Ends the stream, but first cleans enough buffers for somebody to read the file back through. */
  writerFinished(): void {
    const { cache, state } = this;
    if (state.name !== "streaming") return;
    const reusable = cache.contents().filter((buffer) => buffer.spent && !buffer.dirty && buffer.isIdle);
    const spare = cache.unusedSectors + cache.writesUnderWay + reusable.length;
    for (let count = spare; count < BUFFERS_TO_READ; count++) this.streamOneBlock(state);
    this.state = IDLE;
  }

  readStarted(): void {
    if (this.state.name === "streaming") this.state = IDLE;
  }

  /**
   * The cache wants to evict a dirty block. Sees to it that some write is under way, after which the cache asks again.
   */
  makeRoom(victim: Buffered): void {
    const { cache, state } = this;
    if (state.name === "clustering" || state.name === "picking") state.victim = victim;
    else if (state.name === "streaming" && !this.isStreamFlowing) this.state = { name: "picking", victim };
    if (this.isPaused || cache.writesUnderWay > 0) return;
    const dirty = this.unwritten();
    // Structure is likely to change again, so it goes only when it has to leave too, or lies on the track anyway.
    const others = dirty.filter((buffer) => buffer !== victim && (victim.structural || !buffer.structural));
    const old = [victim, ...others.slice(0, Math.max(others.length - cache.capacity * HOT_SHARE, 0))];
    const ready = dirty.filter((buffer) => old.includes(buffer) || buffer.structural || this.isFilled(buffer));
    const track = trackOf(victim.block);
    const isDense = old.some(({ block }) => onTrack(ready, trackOf(block)).length >= DENSE_TRACK);
    this.state = isDense ? { name: "clustering", track, left: SECTORS_PER_TRACK } : { name: "picking" };
    if (isDense) cache.startWriting(onTrack(ready, track), "make room");
    else cache.startWriting(this.followsHead ? [this.standInFor(victim, old)] : old, "make room");
  }

  /** Called from the interrupt handler too, so that the disk does not pause. */
  continue(): void {
    const { state } = this;
    if (this.isPaused) return;
    if (state.name === "streaming" && this.disk.isIdle) this.streamOneBlock(state);
    if (state.name === "clustering") this.extendCluster(state);
    if ((state.name !== "clustering" && state.name !== "picking") || this.cache.writesUnderWay > 0) return;
    this.state = IDLE;
    if (state.victim?.isUnwritten && this.cache.peek(state.victim.block) === state.victim) this.makeRoom(state.victim);
  }

  /** The nearest block that the disk can write, and still read `target` as soon as if it had gone straight there. */
  detourTo(target: number): Buffered | undefined {
    const { cache, disk } = this;
    const deadline = disk.latencyOf("read", target) - SLOT_TICKS;
    if (!this.followsHead || deadline < SLOT_TICKS || this.isPaused || cache.writesUnderWay > 0) return undefined;
    const seekFrom = (block: number): number =>
      Math.abs(disk.trackOf(block) - disk.trackOf(target)) * SEEK_TICKS_PER_TRACK;
    const isOnTheWay = ({ block }: Buffered): boolean => disk.latencyOf("write", block) + seekFrom(block) <= deadline;
    // Once clean, a spent block would be the first to be evicted, and its file may be read next.
    return this.nearestOf(
      cache.contents().filter((buffer) => buffer.isUnwritten && !buffer.spent && isOnTheWay(buffer)),
    );
  }

  private streamOneBlock(stream: { last: Buffered | undefined }): void {
    const next = this.nextToStream(stream.last);
    if (!next) return;
    stream.last = next;
    this.cache.startWriting([next], "stream");
  }

  /** If the stream has passed over an older block, there are several writers, and clusters will suit them better. */
  private nextToStream(last: Buffered | undefined): Buffered | undefined {
    const following = last && this.cache.peek(last.block + 1);
    if (following?.spent && following.isUnwritten) return following;
    const oldest = this.unwritten().find((buffer) => buffer.spent);
    return oldest && oldest.lastUse > (last?.lastUse ?? 0) ? oldest : undefined;
  }

  private extendCluster(cluster: { readonly track: number; left: number }): void {
    const { cache } = this;
    const isDue = (buffer: Buffered): boolean => buffer.isUnwritten && !buffer.structural && this.isFilled(buffer);
    const more = onTrack(cache.contents(), cluster.track).filter(isDue).slice(0, cluster.left);
    cluster.left -= more.length;
    cache.startWriting(more, "make room");
  }

  /** Scattered blocks go one at a time, so that the nearest is always chosen from a whole cache of them. */
  private standInFor(victim: Buffered, others: readonly Buffered[]): Buffered {
    const chosen = (this.timesPassedOver < this.cache.capacity && this.nearestOf(others)) || victim;
    this.timesPassedOver = chosen === victim ? 0 : this.timesPassedOver + 1;
    this.cache.doneWith(chosen);
    return chosen;
  }

  private nearestOf(buffers: readonly Buffered[]): Buffered | undefined {
    const latencies = buffers.map(({ block }) => this.disk.latencyOf("write", block));
    return buffers[latencies.indexOf(Math.min(...latencies))];
  }

  /** Whether the block's writer has moved on to the next one. */
  private isFilled(buffer: Buffered): boolean {
    return buffer.spent || this.cache.peek(buffer.block + 1)?.dirty === true;
  }

  /** The least recently used comes first. */
  private unwritten(): Buffered[] {
    const buffers = this.cache.contents().filter((buffer) => buffer.isUnwritten);
    return buffers.sort((a, b) => a.lastUse - b.lastUse);
  }
}

function onTrack(buffers: readonly Buffered[], track: number): Buffered[] {
  return buffers.filter(({ block }) => trackOf(block) === track);
}
