import type { Task } from "../../host/pool.ts";
import { type CrashPoint, crashPointsOf, type Stretch } from "../../lab/crash/crash-test.ts";
import { CRASH_WORKLOADS, randomCrashScenario } from "../../lab/crash/workloads.ts";
import { bootOptionsOf, type Choices } from "./switches.ts";

export interface Count {
  crashPoints: number;
  duringRecovery: number;
  violations: number;
  first?: { readonly problem: string; readonly writes: number };
}

export interface ScenarioSetup {
  readonly choices: Choices;
  readonly log: boolean;
  readonly stretch: Stretch | undefined;
}

/** A job is a built-in workload's name, or a random mix's seed. */
export const SCENARIO_TASK: Task<ScenarioSetup, string | number, Count & { readonly job: string | number }> = {
  name: "crashtest",
  prepare:
    ({ choices, log, stretch }) =>
    (job) => {
      const scenario = CRASH_WORKLOADS[job]?.() ?? randomCrashScenario(Number(job));
      return {
        job,
        ...countOf(crashPointsOf({ ...scenario, log }, { overrides: () => bootOptionsOf(choices), stretch })),
      };
    },
};

function countOf(points: Iterable<CrashPoint>): Count {
  const count: Count = { crashPoints: 0, duringRecovery: 0, violations: 0 };
  for (const { writes, recoveryWrites, problem } of points) {
    count.crashPoints++;
    if (recoveryWrites !== undefined) count.duringRecovery++;
    if (problem === undefined) continue;
    count.violations++;
    count.first ??= { problem, writes };
  }
  return count;
}
