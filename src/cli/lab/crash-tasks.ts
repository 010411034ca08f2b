import type { Task } from "../../host/pool.ts";
import {
  type CrashPoint,
  CrashTester,
  crashPointsOf,
  type Recording,
  type Stretch,
} from "../../lab/crash/crash-test.ts";
import { CRASH_WORKLOADS, randomCrashScenario } from "../../lab/crash/workloads.ts";
import { bootOptionsOf, type Choices } from "./switches.ts";

const WRITES_PER_JOB = 64;

export interface Count {
  crashPoints: number;
  duringRecovery: number;
  violations: number;
  first?: { readonly problem: string; readonly writes: number };
}

interface ScenarioSetup {
  readonly choices: Choices;
  readonly log: boolean;
  readonly host: boolean;
  readonly stretch: Stretch | undefined;
}

/** A job is a built-in workload's name, or a random mix's seed. */
export const SCENARIO_TASK: Task<ScenarioSetup, string | number, Count & { readonly job: string | number }> = {
  name: "crashtest",
  prepare:
    ({ choices, log, host, stretch }) =>
    (job) => {
      const scenario = CRASH_WORKLOADS[job]?.() ?? randomCrashScenario(Number(job));
      return {
        job,
        ...countOf(crashPointsOf({ ...scenario, log }, { overrides: () => bootOptionsOf(choices), stretch, host })),
      };
    },
};

interface RecordingSetup {
  readonly choices: Choices;
  readonly recording: Recording;
  readonly host: boolean;
}

/** A user's workload is run only once. Its crash points are shared out. */
export const RECORDING_TASK: Task<RecordingSetup, Stretch, Count> = {
  name: "crashtest, recorded",
  prepare({ choices, recording, host }) {
    const tester = new CrashTester(recording, () => bootOptionsOf(choices));
    return (stretch) => countOf(tester.crashPoints(stretch, host));
  },
};

export function stretchesOf({ writes }: Recording): Stretch[] {
  return Array.from({ length: Math.max(Math.ceil(writes.length / WRITES_PER_JOB), 1) }, (_, index) => {
    return { first: index * WRITES_PER_JOB, end: (index + 1) * WRITES_PER_JOB };
  });
}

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
