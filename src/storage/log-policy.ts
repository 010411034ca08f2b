// Policy: where the log is, which new blocks it takes in, and which blocks a checkpoint copies home. Any answers would
// be safe; these keep the head where the work is.

import { SECTORS_PER_TRACK, SEEK_TICKS_PER_TRACK } from "../hal/disk-timing.ts";
import type { BlockCache } from "./block-cache.ts";
import type { Buffered } from "./buffer.ts";
import type { LoggedBlock, RecordStore } from "./commit-record.ts";
import type { LogShape } from "./log-shape.ts";
import type { SynchDisk } from "./synch-disk.ts";

/** A commit of at most this many blocks is small. */
const SMALL_COMMIT = 11;
/** The log stays where it is while the work is within this many tracks. */
const NEAR_TRACKS = 24;
/** Reading one scattered block takes about as long as a seek of this many tracks and back. */
const TRACKS_PER_READ = 8;
/**
 * A home that is further than this from the log is not worth a trip of its own. So many such blocks stay in the log.
 */
const FAR_TRACKS = 48;
const MOST_FAR_BLOCKS = 6;
/** A halt tidies up if the trip to track 0 and back is no more than this share of the time since the boot. */
const TIDYING_SHARE = 1 / 10;

export class LogPolicy {
  /** The track of the latest allocation, if there has been one since the last commit. */
  private allocationTrack: number | undefined;
  private blocksAllocated = 0;
  private lastWorkTrack: number | undefined;

  constructor(
    private readonly cache: BlockCache,
    private readonly disk: SynchDisk,
    private readonly record: RecordStore,
    private readonly shape: LogShape,
  ) {}

  /** Whether a halt should spare later boots the pointers, and the blocks, that the log has gathered on its way. */
  get isWorthTidying(): boolean {
    return this.record.hops > 0 && 2 * this.logTrack * SEEK_TICKS_PER_TRACK <= TIDYING_SHARE * this.disk.now;
  }

  allocated(start: number, length: number): void {
    this.allocationTrack = this.disk.trackOf(start);
    this.blocksAllocated += length;
  }

  /**
   * The log follows the work, but moving costs a trip back to leave a pointer. So it moves only if the work is likely
   * to stay: much has been allocated there, or this commit is closer to the last one than to the log. At a halt it
   * moves for the next boot's sake, if it is far away.
   */
  nextLogGroup(slotsInUse: readonly number[], isLast: boolean): number {
    const work = this.allocationTrack ?? this.disk.headTrack;
    const distance = Math.abs(work - this.logTrack);
    const isNearLast = Math.abs(work - (this.lastWorkTrack ?? this.logTrack)) <= distance / 2;
    const hasSettled = isLast ? distance > FAR_TRACKS : isNearLast || this.blocksAllocated > this.cache.capacity;
    this.lastWorkTrack = work;
    this.allocationTrack = undefined;
    this.blocksAllocated = 0;
    // What the log holds has to be carried along, which is slow if much of that must first be read.
    const toRead = slotsInUse.filter((slot) => !this.cache.holds(slot)).length;
    const isLight = slotsInUse.length <= this.shape.logCapacity + 1 && toRead * TRACKS_PER_READ <= distance;
    if (distance <= NEAR_TRACKS || !hasSettled || !isLight) return this.record.logGroup;
    return Math.min(Math.round(work / this.disk.geometry.groupTracks), this.shape.logTracks - 1);
  }

  /**
   * A new block needs no slot, since nothing committed points to it. But in a small commit a slot is cheaper: the head
   * passes it on the way to the record, whereas the block's home would take a trip.
   */
  newBlocksToLog(blocksToCommit: number, room: number): Buffered[] {
    const isNew = ({ dirty, durability, block }: Buffered): boolean =>
      dirty && durability === "at commit" && block >= this.shape.dataStart;
    const blocks = this.cache.contents().filter(isNew);
    return blocks.length <= Math.min(room, SMALL_COMMIT - blocksToCommit) ? blocks : [];
  }

  /** The room that the log should have after a commit of this size: if it was small, enough for another like it. */
  roomAfter(size: number): number {
    return size <= SMALL_COMMIT ? size : 0;
  }

  /**
   * All of them, but for those that live far away, which travel with the log. If those are too many, only the two that
   * changed last stay. The root and the map's summary stay even when we tidy up, since nearly every call needs them.
   */
  homesToCheckpoint(committed: readonly LoggedBlock[], roomWanted: number, isTidying: boolean): number[] {
    const { logCapacity, logTracks } = this.shape;
    const isFar = (block: number): boolean => Math.abs(this.disk.trackOf(block) - this.logTrack) > FAR_TRACKS;
    const far = committed.filter(({ home, slot }) => logTracks > 1 && isFar(home) && !isFar(slot));
    const most = Math.min(MOST_FAR_BLOCKS, logCapacity - roomWanted);
    const latest = far.length <= most ? far : far.filter(({ home }) => !this.shape.isFreeMap(home)).slice(-2);
    const kept = far
      .filter((block) => block.home < SECTORS_PER_TRACK || (!isTidying && latest.includes(block)))
      .slice(0, most);
    return committed.filter((block) => !kept.includes(block)).map(({ home }) => home);
  }

  private get logTrack(): number {
    return this.disk.trackOf(this.record.nextBlock);
  }
}
