// `stress` and `crashtest` on a submission: the graded kinds of test, for as many seeds as one likes, without points.

import type { CrashCount } from "../crash/crash-count.ts";
import { countCrashes } from "../crash/crash-count.ts";
import type { StressRun } from "../stress/stress.ts";
import { checkThreads, prepare } from "./check.ts";
import { CRASH_FEATURES, CRASH_WORKLOADS, randomMix } from "./crash-workloads.ts";
import { crashRun } from "./crashes.ts";
import type { Feature } from "./features.ts";
import { FLAT_MIX, type Mix, randomCalls, setupOf, TREE_MIX } from "./mixes.ts";
import { threads } from "./steps.ts";
import { type Entrant, Trial } from "./trial.ts";

export const DRILL_FEATURES: readonly Feature[] = ["used disks", ...CRASH_FEATURES];

/** Runs `count` seeds from `first` up, and stops at a violation. */
export function stressDrill(
  entrant: Entrant,
  features: readonly Feature[],
  first: number,
  count: number,
): StressRun & { readonly runs: number } {
  let calls = 0;
  for (let seed = first; seed < first + count; seed++) {
    const trial = new Trial(entrant, seed, "stress", new Set(features));
    const { random } = trial;
    const hasTree = trial.has("removal of directories") && random.below(2) === 0;
    const mix: Mix = { ...(hasTree ? TREE_MIX : FLAT_MIX), grows: trial.has("growth"), removesOpenFiles: true };
    try {
      const start = prepare(trial, setupOf(trial, mix));
      const scripts = threads(random.between(2, 4), (prefix) => randomCalls(trial, mix, prefix, 5));
      calls += checkThreads(trial, scripts, start, { seed: random.below(2 ** 31), realism: random.below(4) === 0 });
    } catch (error) {
      const [problem = "", ...history] = trial.explain(error).split("\n");
      return { runs: seed - first + 1, calls, violation: { seed, problem, history } };
    }
  }
  return { runs: count, calls, violation: undefined };
}

/** `workload` is a name, or a random mix's seed. `at` chooses one crash point. */
export function crashDrill(
  entrant: Entrant,
  features: readonly Feature[],
  workload: string | number,
  at?: number,
): CrashCount {
  const trial = new Trial(entrant, typeof workload === "number" ? workload : 1, "crashtest", new Set(features));
  try {
    const { setup, scripts } = (CRASH_WORKLOADS[workload] ?? randomMix)(trial);
    const stretch = at === undefined ? undefined : { first: at, end: at + 1 };
    const seed = scripts.length > 1 ? 1 : undefined;
    const run = crashRun(trial, prepare(trial, setup), scripts, ["usable", "synced", "whole"], seed, stretch);
    return countCrashes(
      Array.from(run.points, (point) => ({ ...point, problem: point.problem && run.describe(point).join("\n") })),
    );
  } catch (error) {
    return countCrashes([{ writes: 0, problem: `even without a crash:\n${trial.explain(error)}` }]);
  }
}
