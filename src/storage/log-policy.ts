// Policy: where the log is, which new blocks it takes in, and which blocks a checkpoint copies home. Any answers would
// be safe; these keep the head where the work is.

import type { BlockCache } from "./block-cache.ts";
import type { Buffered } from "./buffer.ts";
import type { LoggedBlock, RecordStore } from "./commit-record.ts";
import type { LogShape } from "./log-shape.ts";
import type { SynchDisk } from "./synch-disk.ts";

/** A commit of at most this share of the log's capacity is small. */
const SMALL_SHARE = 0.35;
/** The log stays where it is while the work is within this many tracks. */
const NEAR_TRACKS = 24;
/** A home that is further than this from the log is not worth a trip of its own. */
const FAR_TRACKS = 48;
/** Such blocks stay in the log while they take no more than this share of it. */
const FAR_SHARE = 1 / 3;
/** A halt leaves no more pointers than this for the next mount to follow. */
const MOST_HOPS_AT_HALT = 2;

export class LogPolicy {
  /** The track of the latest allocation, if there has been one since the last commit. */
  private allocationTrack: number | undefined;
  private lastWorkTrack: number | undefined;

  constructor(
    private readonly cache: BlockCache,
    private readonly disk: SynchDisk,
    private readonly record: RecordStore,
    private readonly shape: LogShape,
  ) {}

  get isPathLong(): boolean {
    return this.record.hops > MOST_HOPS_AT_HALT;
  }

  allocated(block: number): void {
    this.allocationTrack = this.disk.trackOf(block);
  }

  /**
   * The log follows the work, but moving costs a trip back to leave a pointer. So it moves only once the work has settled,
   * with two commits that are closer to each other than to the log, or at a halt, for the next boot's sake.
   */
  nextLogTrack(blocksToCommit: number, isLast: boolean): number {
    const work = this.allocationTrack ?? this.disk.headTrack;
    const distance = Math.abs(work - this.logPosition);
    const hasSettled = isLast || Math.abs(work - (this.lastWorkTrack ?? this.logPosition)) <= distance / 2;
    this.lastWorkTrack = work;
    this.allocationTrack = undefined;
    if (distance <= NEAR_TRACKS || !hasSettled || blocksToCommit > this.cache.capacity) return this.record.logTrack;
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
    return blocks.length <= Math.min(room, this.shape.logCapacity * SMALL_SHARE - blocksToCommit) ? blocks : [];
  }

  /** All of them, but for a few that live far away. So the root, on track 0, travels with the log. */
  homesToCheckpoint(committed: readonly LoggedBlock[], roomWanted: number): number[] {
    const { logCapacity, logTracks } = this.shape;
    const isFar = (block: number): boolean => Math.abs(this.disk.trackOf(block) - this.logPosition) > FAR_TRACKS;
    const far = committed.filter(({ home, slot }) => logTracks > 1 && isFar(home) && !isFar(slot));
    const kept = far.length <= Math.min(logCapacity * FAR_SHARE, logCapacity - roomWanted) ? far : [];
    return committed.filter((block) => !kept.includes(block)).map(({ home }) => home);
  }

  private get logPosition(): number {
    return this.disk.trackOf(this.record.nextBlock);
  }
}
