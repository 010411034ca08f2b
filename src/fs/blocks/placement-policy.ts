// Policy: which free blocks a file gets.

import { SECTORS_PER_TRACK } from "../../hal/disk-timing.ts";
import type { Extent } from "../layout.ts";

export interface BlockRequest {
  /** The block that would continue the file, or lie next to its directory. */
  readonly goal: number;
  readonly wanted: number;
  /** How many blocks of the file come before these. */
  readonly precedingBlocks: number;
  /** Shorter runs are not on offer, unless one starts at the goal. */
  readonly shortestRun?: number;
}

export interface PlacementPolicy {
  /** The block from which the free map is searched, upwards and then around. */
  searchFrom(request: BlockRequest): number;
  /**
   * Picks among the free runs of one sector of the map, given in search order; the file gets the start of the answer.
   * `frontier` is the block after the latest allocation.
   */
  choose(runs: Iterable<Extent>, request: BlockRequest, frontier: number): Extent | undefined;
}

export const lowestFree: PlacementPolicy = {
  searchFrom: (): number => 0,
  choose: ([first]): Extent | undefined => first,
};

const LEAST_GROWING_ROOM = SECTORS_PER_TRACK / 2;

/**
 * A file continues in place. If it cannot, it moves to the nearest run in which it could double, up to a track:
 * small files fill the small gaps, and large ones pass over them.
 */
export const contiguous: PlacementPolicy = {
  searchFrom: ({ goal }): number => goal,

  choose(runs, { goal, wanted, precedingBlocks }, frontier): Extent | undefined {
    const enough = Math.min(Math.max(wanted, precedingBlocks), SECTORS_PER_TRACK);
    let best: Extent | undefined;
    for (const run of runs) {
      if (run.start === goal && precedingBlocks > 0) return run;
      if (!best || run.length > best.length) best = run;
      if (run.length >= enough) break;
    }
    if (best?.start !== frontier || precedingBlocks === 0) return best;
    // Another file is growing into this run. Leave it room, or the two would take alternate blocks.
    const gap = Math.min(Math.max(precedingBlocks, LEAST_GROWING_ROOM), Math.floor(best.length / 2));
    return { start: best.start + gap, length: best.length - gap };
  },
};
