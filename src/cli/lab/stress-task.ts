import type { Task } from "../../host/pool.ts";
import type { PolicyOptions } from "../../kernel/policies.ts";
import type { PolicyOption } from "../../kernel/policy-guard.ts";
import type { Version } from "../../lab/model/scenario.ts";
import { SEEDS_PER_DISK, type StressRun, stressRuns } from "../../lab/stress/stress.ts";
import { idlePoliciesOf, notedIn } from "../user-code/idle-policies.ts";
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

export interface BatchResult extends StressRun {
  readonly runs: number;
  readonly idlePolicies?: readonly PolicyOption[];
}

/** A batch stops at its first violation. */
export const STRESS_TASK: Task<StressSetup, Batch, BatchResult> = {
  name: "stress",
  prepare:
    ({ choices, formatVersion }) =>
    ({ first, count }) => {
      let [runs, calls] = [0, 0];
      const boots: PolicyOptions[] = [];
      for (const run of stressRuns(first, count, () => notedIn(boots, bootOptionsOf(choices)), formatVersion)) {
        runs++;
        calls += run.calls;
        if (run.violation) return { runs, calls, violation: run.violation };
      }
      return { runs, calls, violation: undefined, idlePolicies: idlePoliciesOf(boots) };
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
