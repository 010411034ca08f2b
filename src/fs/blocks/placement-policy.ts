// Policy: which free blocks a file gets.

import { SECTORS_PER_TRACK, trackOf } from "../../hal/disk-timing.ts";
import { BLOCKS_PER_MAP_SECTOR, type Extent } from "../layout.ts";

export interface BlockRequest {
  /** The block that would continue the file, or lie next to its directory. */
  readonly goal: number;
  readonly wanted: number;
  /** How many blocks of the file come before these. */
  readonly precedingBlocks: number;
  /** Shorter runs are not on offer, unless one starts at the goal. */
  readonly shortestRun?: number;
  /** Given for a file that may go on growing: for each such file, by header, the block that it would take next. */
  readonly growing?: ReadonlyMap<number, number> | undefined;
}

export interface PlacementPolicy {
  /** Where the search of the free map starts, to go upwards and then around. `recent` starts the region last used. */
  searchFrom(request: BlockRequest, recent: number): number;
  /**
   * Picks among the free runs of one sector of the map, given in search order; the file gets the start of the answer.
   */
  choose(runs: Iterable<Extent>, request: BlockRequest): Extent | undefined;
}

export const lowestFree: PlacementPolicy = {
  searchFrom: (): number => 0,
  choose: ([first]): Extent | undefined => first,
};

/** Most files stay small, so a file that is just starting leaves another growing file only this many blocks. */
const SMALL_FILE_BLOCKS = 4;

/**
 * A file continues in place. If it cannot, it moves to the nearest run in which it could double, up to a track:
 * small files fill the small gaps, and large ones pass over them.
 */
export const contiguous: PlacementPolicy = {
  // A new file goes near its directory, unless that is far from where the head has been working.
  searchFrom: ({ goal, precedingBlocks, growing }, recent): number =>
    precedingBlocks > 0 || growing || Math.abs(goal - recent) < 2 * BLOCKS_PER_MAP_SECTOR ? goal : recent,

  choose(runs, { goal, wanted, precedingBlocks, growing }): Extent | undefined {
    const enough = Math.min(Math.max(wanted, precedingBlocks), SECTORS_PER_TRACK);
    const fronts = [...(growing?.values() ?? [])];
    let best: Extent | undefined;
    for (const whole of runs) {
      if (whole.start === goal && (precedingBlocks > 0 || growing)) return whole;
      const gap = fronts.includes(whole.start) ? gapAfterRival(whole.start, precedingBlocks) : 0;
      if (whole.length - gap >= enough) return after(gap, whole);
      const run = after(gap === 0 ? 0 : Math.floor(whole.length / 2), whole);
      if (!best || run.length > best.length) best = run;
    }
    return best;
  },
};

/**
 * Another file is growing at `front`, and the two must not take alternate blocks. So we leave it the rest of a track.
 * Files that take turns by whole tracks are read with no wait for rotation.
 */
function gapAfterRival(front: number, precedingBlocks: number): number {
  if (precedingBlocks < SMALL_FILE_BLOCKS) return SMALL_FILE_BLOCKS;
  return (trackOf(front + precedingBlocks / 4) + 1) * SECTORS_PER_TRACK - front;
}

function after(gap: number, { start, length }: Extent): Extent {
  return { start: start + gap, length: length - gap };
}
