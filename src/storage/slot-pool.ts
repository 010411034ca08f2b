// Hands out the log's free slots. There is always one, because the gate admits only transactions that fit.
//
// The log tracks have the lowest block numbers (geometry.ts), so `trackOf` gives the group of any block on one.

import { assert } from "../hal/assert.ts";
import { SECTORS_PER_TRACK, trackOf } from "../hal/disk-timing.ts";
import type { LoggedBlock, RecordStore } from "./commit-record.ts";
import type { LogShape } from "./log-shape.ts";
import type { SynchDisk } from "./synch-disk.ts";

export class SlotPool {
  private taken = new Set<number>();

  constructor(
    private readonly disk: SynchDisk,
    private readonly record: RecordStore,
    private readonly shape: LogShape,
  ) {}

  /** Called when a record has been written. Only what it needs is taken now. */
  reset(recorded: readonly LoggedBlock[]): void {
    this.taken = new Set([...recorded.map(({ slot }) => slot), ...this.record.ownSlots]);
  }

  /**
   * The slot is on the log's track if one is free there. Removing a large file can change more of the free map than
   * that track holds; then each block of the map goes to a slot of its own group.
   */
  take(home?: number): number {
    const { logTracks } = this.shape;
    const first = home !== undefined && this.shape.isFreeMap(home) ? trackOf(home) : this.record.logGroup;
    let slot = this.bestOn(this.record.logGroup);
    for (let step = 0; slot === undefined && step < logTracks; step++) slot = this.bestOn((first + step) % logTracks);
    assert(slot !== undefined, "transactions stay within the slots that they asked for");
    this.taken.add(slot);
    return slot;
  }

  giveBack(slot: number): void {
    this.taken.delete(slot);
  }

  /** Whether a record that lists this makes sense. */
  canHold({ home, slot }: LoggedBlock): boolean {
    const { shape } = this;
    const logGroup = Math.min(trackOf(slot), shape.logTracks - 1);
    return home < shape.totalBlocks && shape.slotsOn(logGroup).includes(slot);
  }

  /**
   * The free slot that passes under the head last before the next record does, so that a small commit takes only part
   * of a turn. The very last is no good: the thread that writes the record needs a moment to wake up.
   */
  private bestOn(logGroup: number): number | undefined {
    const target = this.record.nextBlock - 2;
    const free = this.shape.slotsOn(logGroup).filter((slot) => !this.taken.has(slot));
    const costs = free.map((slot) => {
      const sector = this.disk.sectorOf(slot);
      return trackOf(sector) * SECTORS_PER_TRACK + ((target - sector) & (SECTORS_PER_TRACK - 1));
    });
    return free[costs.indexOf(Math.min(...costs))];
  }
}
