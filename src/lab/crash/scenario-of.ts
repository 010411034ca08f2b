import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import type { Call } from "../model/calls.ts";
import type { Scenario } from "../model/scenario.ts";

export const blocks = (count: number): number => count * SECTOR_SIZE;

/** One thread on the standard disk, unless `rest` says otherwise. */
export function scenario(setup: Call[], script: Call[], rest: Partial<Scenario> = {}): Scenario {
  return { tracks: 32, log: true, setup, scripts: [script], options: {}, ...rest };
}
