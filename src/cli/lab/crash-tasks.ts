import type { Task } from "../../host/pool.ts";
import type { PolicyOptions } from "../../kernel/policies.ts";
import type { PolicyOption } from "../../kernel/policy-guard.ts";
import { type CrashCount, countCrashes } from "../../lab/crash/crash-count.ts";
import {
  type CrashPoint,
  CrashTester,
  type CrashVisitor,
  crashPointsOf,
  type Recording,
  type Stretch,
} from "../../lab/crash/crash-test.ts";
import { type CrashState, CrashStates } from "../../lab/crash/states.ts";
import { namedCrashScenario, randomCrashScenario } from "../../lab/crash/workloads.ts";
import type { Version } from "../../lab/model/scenario.ts";
import { idlePoliciesOf, notedIn } from "../user-code/idle-policies.ts";
import { crashCheckOf } from "../user-code/workload-file.ts";
import { bootOptionsOf, type Choices } from "./switches.ts";

const WRITES_PER_JOB = 64;

export interface Count extends CrashCount {
  /** Empty unless they were asked for. */
  states: CrashState[];
  /** The crash points that leave no state, since the disk does not recover. */
  unsound: number;
}

interface ScenarioSetup {
  readonly choices: Choices;
  readonly log: boolean;
  readonly host: boolean;
  readonly stretch: Stretch | undefined;
  readonly listsStates: boolean;
}

interface RecordingSetup {
  readonly choices: Choices;
  readonly recording: Recording;
  readonly host: boolean;
  readonly listsStates: boolean;
  /** The user's module, if it has a `check`. */
  readonly checker: { readonly path: string; readonly seed: number | undefined } | undefined;
}

export interface ScenarioJob {
  /** A built-in workload's name, or a random mix's seed. */
  readonly workload: string | number;
  /** Left out, a random mix has the version that its seed gives. */
  readonly version: Version | undefined;
}

export interface ScenarioCount extends CrashCount, Partial<Omit<Count, keyof CrashCount>> {
  readonly job: ScenarioJob;
  readonly idlePolicies?: readonly PolicyOption[];
}

export const SCENARIO_TASK: Task<ScenarioSetup, ScenarioJob, ScenarioCount> = {
  name: "crashtest",
  prepare:
    ({ choices, log, host, stretch, listsStates }) =>
    (job) => {
      const { workload, version } = job;
      const scenario =
        typeof workload === "number"
          ? randomCrashScenario(workload, version)
          : namedCrashScenario(workload, version ?? 1);
      const boots: PolicyOptions[] = [];
      const options = { overrides: () => notedIn(boots, bootOptionsOf(choices)), stretch, host };
      const pointsWith = (visit: CrashVisitor): Iterable<CrashPoint> =>
        crashPointsOf({ ...scenario, log }, { ...options, visit });
      const count = countOf(pointsWith, listsStates && typeof workload === "string");
      return { job, ...count, idlePolicies: idlePoliciesOf(boots) };
    },
};

/** A user's workload is run only once. Its crash points are shared out. */
export const RECORDING_TASK: Task<RecordingSetup, Stretch, Count> = {
  name: "crashtest, recorded",
  prepare({ choices, recording, host, listsStates, checker }) {
    const tester = new CrashTester(recording, () => bootOptionsOf(choices));
    const check = checker && crashCheckOf(checker.path, checker.seed, () => bootOptionsOf(choices));
    return (stretch) => countOf((visit) => tester.crashPoints(stretch, host, visit), listsStates, check);
  },
};

export function stretchesOf({ writes }: Recording): Stretch[] {
  return Array.from({ length: Math.max(Math.ceil(writes.length / WRITES_PER_JOB), 1) }, (_, index) => {
    return { first: index * WRITES_PER_JOB, end: (index + 1) * WRITES_PER_JOB };
  });
}

function countOf(
  pointsWith: (visit: CrashVisitor) => Iterable<CrashPoint>,
  listsStates: boolean,
  check?: CrashVisitor,
): Count {
  const states = new CrashStates();
  let [hasRecovered, unsound] = [false, 0];
  const visit: CrashVisitor = (...crash) => {
    hasRecovered = true;
    if (listsStates) states.visit(...crash);
    return check?.(...crash);
  };
  function* points(): Iterable<CrashPoint> {
    for (const point of pointsWith(visit)) {
      if (point.problem !== undefined && !hasRecovered) unsound++;
      hasRecovered = false;
      yield point;
    }
  }
  return { ...countCrashes(points()), unsound, states: states.states };
}
