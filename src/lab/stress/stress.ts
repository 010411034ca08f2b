// The stress tester: runs a seeded scenario under random preemption, and asks whether some one-at-a-time order of its
// calls explains every result and what is on the disk afterwards.

import { boot } from "../../kernel/kernel.ts";
import type { BootOptions } from "../../kernel/options.ts";
import { checkImage } from "../../offline/check/checker.ts";
import { describeProblem } from "../../offline/check/findings.ts";
import { describeHistory, type History, runScripts } from "../model/history.ts";
import { isLinearizable } from "../model/linearize.ts";
import { randomScenario, type ScenarioShape } from "../model/random-scenario.ts";
import { type Scenario, type Start, setUp, treeOnDisk } from "../model/scenario.ts";

const SHAPE: ScenarioShape = { mostThreads: 4, callsPerThread: 12 };
/** Dropping a call shifts every preemption after it, so a smaller scenario gets this many schedules to fail in. */
const SCHEDULES_PER_SHRINK = 4;

export interface StressViolation {
  readonly seed: number;
  readonly problem: string;
  /** The fewest calls found that still fail. Empty if the run did not end. */
  readonly history: readonly string[];
}

export interface StressRun {
  readonly calls: number;
  readonly violation: StressViolation | undefined;
}

interface Verdict {
  readonly history: History;
  readonly problem: string | undefined;
}

/** `overrides` take the place of the boot options that the seed would choose. */
export function stressRun(seed: number, overrides: BootOptions = {}): StressRun {
  const drawn = randomScenario(seed, SHAPE);
  const scenario = { ...drawn, options: { ...drawn.options, ...overrides } };
  const start = setUp(scenario);
  const verdict = judge(scenario, start);
  const calls = verdict.history.flat().length;
  if (verdict.problem === undefined) return { calls, violation: undefined };
  const { history, problem = verdict.problem } = shrink(scenario, start, verdict);
  return { calls, violation: { seed, problem, history: describeHistory(history) } };
}

function judge(scenario: Scenario, start: Start): Verdict {
  const image = start.image.clone();
  let history: History = [];
  try {
    const kernel = boot(image, scenario.options);
    history = runScripts(kernel, scenario.scripts);
    kernel.halt();
    const [damage] = checkImage(image).problems;
    if (damage) return { history, problem: `the disk fails its check: ${describeProblem(damage)}` };
    const mayRunOutOfSpace = scenario.freeSectors !== undefined;
    const isExplained = isLinearizable(history, {
      initial: start.model,
      finalTree: treeOnDisk(image),
      mayRunOutOfSpace,
    });
    return { history, problem: isExplained ? undefined : "no order of the calls explains their results and the disk" };
  } catch (error) {
    return { history, problem: `the kernel stopped: ${error instanceof Error ? error.message : error}` };
  }
}

/** Drops one call after another, for as long as what is left still fails. */
function shrink(scenario: Scenario, start: Start, verdict: Verdict): Verdict {
  for (const smaller of withOneCallFewer(scenario)) {
    const next = judge(smaller, start);
    if (next.problem !== undefined) return shrink(smaller, start, next);
  }
  return verdict;
}

function* withOneCallFewer(scenario: Scenario): Iterable<Scenario> {
  for (let attempt = 0; attempt < SCHEDULES_PER_SHRINK; attempt++) {
    const options = { ...scenario.options, seed: (scenario.options.seed ?? 0) + attempt };
    for (const [thread, script] of scenario.scripts.entries()) {
      for (let index = script.length - 1; index >= 0; index--) {
        yield { ...scenario, options, scripts: scenario.scripts.with(thread, script.toSpliced(index, 1)) };
      }
    }
  }
}
