// The stress tester: runs a seeded scenario under random preemption, and asks whether some one-at-a-time order of its
// calls explains every result and what is on the disk afterwards.

import type { DiskImage } from "../../hal/image.ts";
import type { BootOptions } from "../../kernel/options.ts";
import { WatchedImage } from "../crash/recording-image.ts";
import { describeHistory, type History, Recorder, readTree } from "../model/history.ts";
import { Orders } from "../model/linearize.ts";
import { type RandomDisk, randomDisk, randomScenario, type ScenarioShape } from "../model/random-scenario.ts";
import { type Scenario, type Start, setUp, stoppedBy, type Version, whyUnexplained } from "../model/scenario.ts";
import { runScripts } from "../model/scripts.ts";
import { type Subject, THIS_KERNEL } from "../model/subject.ts";
import { shrink } from "./shrink.ts";
import { problemAtSyncs } from "./synced.ts";

const SHAPE: ScenarioShape = { mostThreads: 4, callsPerThread: 12 };
/** Making a disk takes longer than a run on it, so this many seeds in a row start from the same one. */
export const SEEDS_PER_DISK = 16;
/** The checker reads every file after every run. The kernel takes longer, and does after one run in this many. */
const RUNS_PER_READ_BACK = 8;

export interface StressViolation {
  readonly seed: number;
  readonly problem: string;
  /** The fewest calls found that still fail. Calls that never returned are left out. */
  readonly history: readonly string[];
}

export interface StressRun {
  readonly calls: number;
  readonly violation: StressViolation | undefined;
}

export interface Verdict {
  readonly history: History;
  readonly problem: string | undefined;
  /** Undefined if the boot failed. */
  readonly recorder: Recorder | undefined;
  /** The files that were left, if the run got that far. */
  readonly tree: readonly string[] | undefined;
  /** What stopped the run, if anything did. */
  readonly error: unknown;
}

/** Options that take the place of those that a seed would choose. They are made for each boot: a policy has state. */
type Overrides = () => BootOptions;

/** Runs `count` seeds from `first` up, on disks of both versions unless one is given. */
export function* stressRuns(
  first: number,
  count: number,
  overrides: Overrides = () => ({}),
  version?: Version,
): Generator<StressRun> {
  let disk: RandomDisk | undefined;
  let start: Start | undefined;
  for (let seed = first; seed < first + count; seed++) {
    try {
      if (!disk || !start || seed % SEEDS_PER_DISK === 0) {
        disk = randomDisk(Math.floor(seed / SEEDS_PER_DISK), version);
        start = undefined;
        start = setUp(disk);
      }
    } catch (error) {
      yield { calls: 0, violation: { seed, problem: stoppedBy(error), history: [] } };
      continue;
    }
    yield stressRun(seed, randomScenario(disk, seed, SHAPE), start, overrides);
  }
}

function stressRun(seed: number, scenario: Scenario, start: Start, overrides: Overrides): StressRun {
  const attempt = (tried: Scenario): Verdict => judge(tried, start, overrides);
  const verdict = attempt(scenario);
  const calls = verdict.history.filter(({ call }) => call.op !== "fork").length;
  if (verdict.problem === undefined) return { calls, violation: undefined };
  const { history, problem = verdict.problem } = shrink(scenario, verdict, (smaller) => {
    const next = attempt(smaller);
    return next.problem === undefined ? undefined : next;
  });
  return { calls, violation: { seed, problem, history: describeHistory(history) } };
}

export function judge(
  scenario: Scenario,
  start: Start,
  overrides: Overrides = () => ({}),
  subject: Subject = THIS_KERNEL,
): Verdict {
  start.spare.set(start.image.bytes);
  const image = new WatchedImage(start.spare);
  const options = { ...scenario.options, ...overrides() };
  let recorder: Recorder | undefined;
  let tree: string[] | undefined;
  const verdict = (problem: string | undefined, error?: unknown): Verdict => {
    return { history: recorder?.history ?? [], problem, recorder, tree, error };
  };
  try {
    const kernel = subject.boot(image, options);
    recorder = new Recorder(kernel);
    const { history } = recorder;
    runScripts(kernel, scenario.scripts);
    const { cache } = kernel.halt();
    if (cache && cache.peak > cache.capacity) return verdict(`the kernel held ${cache.peak} sectors in memory`);
    const onDisk = subject.modelOf?.(image);
    if (typeof onDisk === "string") return verdict(onDisk);
    tree = onDisk?.tree() ?? treeAfterBoot(subject, image);
    const orders = new Orders(history, start.model, tree);
    if (!orders.isLinearizable) return verdict(whyUnexplained(history, start.model, tree));
    const isReadBack = onDisk && (scenario.options.seed ?? 0) % RUNS_PER_READ_BACK === 0;
    const isMisread = isReadBack && treeAfterBoot(subject, image).join("\0") !== tree.join("\0");
    if (isMisread) return verdict("a fresh boot finds other files than the checker does");
    return verdict(problemAtSyncs(start, { history, writes: image.writes, orders }, subject));
  } catch (error) {
    return verdict(stoppedBy(error), error);
  }
}

function treeAfterBoot(subject: Subject, image: DiskImage): string[] {
  const kernel = subject.boot(image);
  return kernel.run((subject.readTree ?? readTree)(kernel.fileSystem));
}
