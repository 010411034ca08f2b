// Between ticks and positions of a recording.

import { TURN_TICKS } from "../../../hal/disk-timing.ts";
import type { Recording, Step } from "../../../lab/observe/recording.ts";

export const ZOOMED_TICKS = 4 * TURN_TICKS;

export interface Window {
  readonly min: number;
  readonly max: number;
}

/** All that was recorded; or, zoomed, the page of it on which the position lies. */
export function windowOf({ start, end, steps, reads, writes }: Recording, position: number, isZoomed: boolean): Window {
  const lastEnd = endOf(steps.at(-1)) ?? start.tick;
  if (!isZoomed) return { min: start.tick, max: steps.length < reads + writes ? lastEnd : Math.max(end.tick, lastEnd) };
  const tick = endOf(steps[position - 1]) ?? start.tick;
  const min = tick - ((tick - start.tick) % ZOOMED_TICKS);
  return { min, max: min + ZOOMED_TICKS };
}

/** That of the request which is under way at this tick, or else of the next. */
export function positionNear({ steps }: Recording, tick: number): number {
  return steps.findIndex((step) => step.tick + step.latency >= tick) + 1 || steps.length;
}

function endOf(step: Step | undefined): number | undefined {
  return step && step.tick + step.latency;
}
