import type { Task } from "../../host/pool.ts";
import type { Version } from "../../lab/model/scenario.ts";
import { SEEDS_PER_DISK, type StressRun, stressRuns } from "../../lab/stress/stress.ts";
import { bootOptionsOf, type Choices } from "./switches.ts";

const SEEDS_PER_BATCH = 2 * SEEDS_PER_DISK;

interface StressSetup {
  readonly choices: Choices;
  readonly formatVersion: Version | undefined;
}

interface Batch {
  readonly first: number;
  readonly count: number;
}

/** A batch stops at its first violation. */
export const STRESS_TASK: Task<StressSetup, Batch, StressRun & { readonly runs: number }> = {
  name: "stress",
  prepare:
    ({ choices, formatVersion }) =>
    ({ first, count }) => {
      let [runs, calls] = [0, 0];
      for (const run of stressRuns(first, count, () => bootOptionsOf(choices), formatVersion)) {
        runs++;
        calls += run.calls;
        if (run.violation) return { runs, calls, violation: run.violation };
      }
      return { runs, calls, violation: undefined };
    },
};

/** The batches break where the seeds change disks anyway. */
export function* batchesOf(firstSeed: number, runs: number): Iterable<Batch> {
  const end = firstSeed + runs;
  for (let first = firstSeed; first < end; ) {
    const count = Math.min(SEEDS_PER_BATCH - (first % SEEDS_PER_BATCH), end - first);
    yield { first, count };
    first += count;
  }
}
