// Runs scripts on a submission through the crash tester.

import type { BootOptions } from "../../kernel/options.ts";
import type { Op } from "../../threads/thread.ts";
import { type CrashPoint, type CrashPromise, CrashTester, type Stretch } from "../crash/crash-test.ts";
import { RecordingImage } from "../crash/recording-image.ts";
import type { History } from "../model/history.ts";
import type { TestedFileSystem } from "../model/recorded-calls.ts";
import type { Script } from "../model/scripts.ts";
import type { Booted, Subject } from "../model/subject.ts";
import { checkThreads, describeSetup, type Prepared, prepare, runAll } from "./check.ts";
import { type CrashStep, promiseOf } from "./crash-promise.ts";
import { byPath } from "./diagnosis.ts";
import { readWhole } from "./known-paths.ts";
import { Wrong } from "./outcome.ts";
import { describeCalls } from "./transcript.ts";
import type { Trial } from "./trial.ts";

const NEW_FILE_BYTES = 1000;
const MOST_SHRINKS = 8;

/** No call in it fails or uses chdir, and no path is changed by two threads. */
export interface CrashWorkload {
  readonly setup: Script;
  readonly scripts: readonly Script[];
}

export interface CrashRun {
  readonly points: Iterable<CrashPoint>;
  /** What a student needs to see of a point that has a problem. */
  describe(point: CrashPoint): string[];
}

/** Throws at the first crash point, of the run or of a recovery, that breaks any of the steps. */
export function checkCrashes(trial: Trial, { setup, scripts }: CrashWorkload, steps: readonly CrashStep[]): void {
  const start = prepare(trial, setup);
  const seed = scripts.length > 1 ? trial.random.below(2 ** 31) : undefined;
  const failureOf = (tried: readonly Script[]): string[] | undefined => {
    const run = crashRun(trial, start, tried, steps, seed);
    for (const point of run.points) if (point.problem !== undefined) return run.describe(point);
    return undefined;
  };
  let lines = failureOf(scripts);
  if (!lines) return;
  // With a cache, the write that matters can come long after the call that matters. Fewer calls show which that is.
  let [enough, tooFew] = [scripts[0]?.length ?? 0, 0];
  for (let tries = 0; scripts.length === 1 && enough - tooFew > 1 && tries < MOST_SHRINKS; tries++) {
    const count = (enough + tooFew) >> 1;
    const shorter = failureOf(scripts.map((script) => script.slice(0, count)));
    [enough, tooFew, lines] = shorter ? [count, tooFew, shorter] : [enough, count, lines];
  }
  throw new Wrong(...lines);
}

export function crashRun(
  trial: Trial,
  start: Prepared,
  scripts: readonly Script[],
  steps: readonly CrashStep[],
  seed: number | undefined,
  stretch?: Stretch,
): CrashRun {
  // With the real latencies a disk policy reorders the writes that wait together. With flat ones, threads take turns.
  const options = { seed, realism: seed === undefined };
  // A mistake that needs no crash is best shown without one.
  checkThreads(trial, scripts, start, options);
  const disk = new RecordingImage(start.image);
  const history = recordRun(trial, disk, scripts, options);

  const newBytes = trial.bytes(NEW_FILE_BYTES);
  const subject: Subject = {
    boot: (image, options) => trial.boot(image, options),
    readTree: trial.readTree,
    explain: (error) => trial.explain(error),
    ...(steps.includes("usable") && { workAfterCrash: (booted, tree) => workOn(trial, booted, tree, newBytes) }),
  };
  const promise: CrashPromise = () => promiseOf(start.model, history, steps, trial.paths.lastRead);
  const recording = { firstImage: start.image.bytes, writes: disk.writes, history };
  return {
    points: new CrashTester(recording, () => ({}), subject, promise).crashPoints(stretch),
    describe: ({ writes, recoveryWrites, problem = "" }) => [
      ...describeSetup(start.setup),
      ...describeCallsUpTo(history, writes),
      `The power failed in place of disk write ${writes + 1} of ${disk.writes.length}, to sector ${disk.writes[writes]?.sector}.`,
      ...(recoveryWrites ? [`It failed again in place of write ${recoveryWrites + 1} of the next boot.`] : []),
      ...`On the boot after that: ${problem}`.split("\n"),
    ],
  };
}

/**
 * The machine counts a write as it starts. One that is still under way when a sync returns may yet be lost, so that sync
 * is taken to have returned a write earlier.
 */
function recordRun(trial: Trial, disk: RecordingImage, scripts: readonly Script[], options: BootOptions): History {
  let isLatestAWrite = false;
  const system = trial.boot(disk, { ...options, trace: ({ op }) => (isLatestAWrite = op === "write") });
  const writesUnderWay: number[] = [];
  function* sync(): Op {
    yield* system.fileSystem.sync();
    writesUnderWay.push(Number(system.machine.disk.busy && isLatestAWrite));
  }
  const { history } = runAll(trial, { ...system, fileSystem: { ...system.fileSystem, sync } }, scripts);
  system.halt();
  return history.map((record) => {
    const { call, returned } = record;
    if (call.op !== "sync") return record;
    return { ...record, returned: { ...returned, writes: returned.writes - (writesUnderWay.shift() ?? 0) } };
  });
}

function describeCallsUpTo(history: History, writes: number): string[] {
  const calls = history
    .filter(({ started }) => started.writes <= writes)
    .map((record) => {
      const { thread, call, started, returned } = record;
      return returned.writes <= writes ? record : { thread, call, started };
    });
  const running = calls.filter((each) => !("returned" in each));
  const isOver = running.length === 0 && calls.length === history.length;
  return [...describeCalls(calls, running), ...(isOver ? ["  unmount() never returned"] : [])];
}

/** Sectors that are both free and in use show when new files take them, and when old files give them back. */
function workOn(trial: Trial, booted: Booted, tree: readonly string[], newBytes: Uint8Array): void {
  const { fileSystem } = booted;
  const found = byPath(tree);
  const files = new Map(Array.from(trial.paths.lastRead, ([path, bytes]) => [path.slice(1), bytes]));

  function* add(path: string, bytes: Uint8Array): Op {
    yield* fileSystem.create(path, bytes.length);
    const file = yield* fileSystem.open(path);
    yield* file.write(bytes);
    yield* file.close();
    files.set(path, bytes);
    for (const [other, expected] of files) {
      const now = yield* readWhole(fileSystem, other);
      if (now.length === expected.length && now.every((byte, at) => byte === expected[at])) continue;
      throw new Wrong(`making and writing a new file spoiled "${other}". Two files seem to share a sector.`);
    }
  }

  function* work(): Op {
    if (trial.offers("list")) yield* checkListings(fileSystem, found);
    yield* add("new1", newBytes);
    for (const path of [...found.keys()].reverse().map((each) => each.slice(1))) {
      if (files.delete(path)) yield* fileSystem.remove(path);
      else if (trial.has("removal of directories")) yield* fileSystem.rmdir(path);
    }
    yield* add("new2", newBytes.toReversed());
  }

  booted.run(work());
  booted.halt();
}

function* checkListings(fileSystem: TestedFileSystem, found: ReadonlyMap<string, string>): Op {
  const paths = [...found.keys()];
  for (const directory of ["", ...paths.filter((path) => found.get(path) === "a directory")]) {
    const listed = (yield* fileSystem.list(directory.slice(1) || ".")).map(({ name }) => `${directory}/${name}`);
    const there = paths.filter((path) => path.slice(0, path.lastIndexOf("/")) === directory);
    if (listed.join("\0") === there.join("\0")) continue;
    throw new Wrong(`list gives ${JSON.stringify(listed)}, but what can be opened is ${JSON.stringify(there)}.`);
  }
}
