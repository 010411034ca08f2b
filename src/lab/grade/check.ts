// Runs scripts on a submission through the stress tester. A failure is shrunk, and then put into words.

import type { BootOptions } from "../../kernel/options.ts";
import type { Call } from "../model/calls.ts";
import { Recorder } from "../model/history.ts";
import { Model } from "../model/model.ts";
import type { Scenario, Start } from "../model/scenario.ts";
import { runScripts, type Script } from "../model/scripts.ts";
import type { Booted } from "../model/subject.ts";
import { shrink } from "../stress/shrink.ts";
import { judge } from "../stress/stress.ts";
import { type Diagnosis, diagnose } from "./diagnosis.ts";
import { Wrong } from "./outcome.ts";
import { describeScript } from "./transcript.ts";
import type { Trial } from "./trial.ts";

/** Shrinking stops after this much of `Trial.work`, so a long or a spinning failure is reported soon. */
const WORK_TO_SHRINK = 2_500_000;
/** With the real latencies a disk wait outlasts the other threads' work. With flat ones it ends in the middle of it. */
const SCHEDULES_PER_REALISTIC = 4;

/** A disk for scripts to start from. */
export interface Prepared extends Start {
  readonly setup: Script;
}

/** `mayBeFull` lets any call that makes a file fail with ENOSPC. Otherwise the tests leave room, and none may. */
export function prepare(trial: Trial, setup: Script = [], mayBeFull: boolean = false): Prepared {
  const image = trial.newDisk();
  const free = mayBeFull ? Number.NEGATIVE_INFINITY : Number.POSITIVE_INFINITY;
  let model = Model.empty(free);
  for (const [index, call] of setup.entries()) ({ model } = model.after(0, call, `old ${index}`));
  if (setup.length > 0) {
    // A mistake that the set-up alone shows is best shown that way.
    check(trial, setup);
    const system = trial.boot(image);
    runScripts(system, [offered(trial, setup)]);
    system.halt();
  }
  return { image, model, spare: image.bytes.slice(), setup };
}

/** One thread's calls must give the model's results, and a new boot must then find the model's files. */
export function check(trial: Trial, script: Script, start: Prepared = prepare(trial)): void {
  checkThreads(trial, [script], start, {});
}

/** Draws scripts for threads so many times, and runs each draw with preemptions of its own. */
export function checkSchedules(trial: Trial, setup: Script, schedules: number, draw: () => Script[]): void {
  const start = prepare(trial, setup);
  for (let schedule = 1; schedule <= schedules; schedule++) {
    const options = { seed: trial.random.below(2 ** 31), realism: schedule % SCHEDULES_PER_REALISTIC === 0 };
    checkThreads(trial, draw(), start, options);
  }
}

/** For a test outside part 1: a file system that is not safe for threads gets their calls one after another. */
export function ifThreaded(trial: Trial, scripts: Script[]): Script[] {
  return trial.has("threads") ? scripts : [scripts.flat()];
}

/** Returns how many calls were made. */
export function checkThreads(trial: Trial, scripts: readonly Script[], start: Prepared, options: BootOptions): number {
  const { tracks } = start.image;
  const scenario = { tracks, log: true, setup: [], scripts: scripts.map((each) => offered(trial, each)), options };
  let calls = 0;
  const attempt = (tried: Scenario): Diagnosis | undefined => {
    const verdict = judge(tried, start, undefined, trial);
    calls = verdict.history.length;
    return verdict.problem === undefined ? undefined : diagnose(trial, verdict, start.model);
  };
  const first = attempt(scenario);
  if (!first) return calls;
  if (first.isPlain) throw new Wrong(...first.lines);
  const end = trial.work + WORK_TO_SHRINK;
  const { lines } = shrink(scenario, first, (smaller) => {
    const next = trial.work < end ? attempt(smaller) : undefined;
    // Without some call, a script may ask for what the test does not, such as a write past the end.
    return next?.kind === first.kind ? next : undefined;
  });
  throw new Wrong(...describeSetup(start.setup), ...lines);
}

export function describeSetup(setup: Script): string[] {
  return setup.length === 0 ? [] : ["An earlier boot made these calls:", ...describeScript(setup)];
}

export function offered(trial: Trial, script: Script): Call[] {
  return script.filter(({ op }) => (op !== "list" && op !== "sync") || trial.offers(op));
}

/** Runs scripts in which no call may be refused, without the model. Returns their record. */
export function runAll(trial: Trial, system: Booted, scripts: readonly Script[]): Recorder {
  const fileSystem = { ...system.fileSystem };
  const recorder = new Recorder({ ...system, fileSystem });
  runScripts(
    { ...system, fileSystem },
    scripts.map((script) => offered(trial, script)),
  );
  const refused = recorder.history.find(({ result }) => /^E[A-Z]+$/.test(result));
  if (refused) throw recorder.outcomes.get(refused);
  return recorder;
}
