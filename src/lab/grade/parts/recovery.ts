// Part 6, in its steps. Careful ordering earns the first two, a check of the disk at mount the third, and a log or
// shadow paging the rest.

import { PowerFailure } from "../../../hal/disk.ts";
import type { DiskImage } from "../../../hal/image.ts";
import type { Op } from "../../../threads/thread.ts";
import type { Script } from "../../model/scripts.ts";
import { check, runAll } from "../check.ts";
import type { CrashStep } from "../crash-promise.ts";
import {
  appends,
  CRASH_FEATURES,
  comingAndGoing,
  crowd,
  duringSync,
  gaps,
  lateSyncs,
  names,
  overwrites,
  pressure,
  randomMix,
  reuse,
  rivalSyncs,
  together,
} from "../crash-workloads.ts";
import { type CrashWorkload, checkCrashes } from "../crashes.ts";
import { succeeds } from "../known-paths.ts";
import { capacityAfterBoot, fallFrom, LEAK_FEATURES } from "../leaks.ts";
import { Wrong } from "../outcome.ts";
import type { Test } from "../test.ts";
import { describeScript } from "../transcript.ts";
import type { Trial } from "../trial.ts";

const MOST_CRASHES_PER_ROUND = 120;
/** Without large files the disk cannot be filled, so the crashes go on until a leak would have filled it. */
const CRASHES_TO_EXHAUST = 1500;

type Draw = (trial: Trial) => CrashWorkload;

function crashing(steps: readonly CrashStep[], ...workloads: Draw[]): Pick<Test, "uses" | "run"> {
  return {
    uses: CRASH_FEATURES,
    run(trial): void {
      for (const workload of workloads) checkCrashes(trial, workload(trial), steps);
    },
  };
}

/** A disk that cannot be used has no later step to show. */
const FIRST_STEP = "6.1";
/** Each draw has a schedule of its own. */
const drawsOf = (workload: Draw): Draw[] => Array.from({ length: 6 }, () => workload);
const ATOMIC: readonly CrashStep[] = ["synced", "whole"];

export const RECOVERY: readonly Test[] = [
  {
    number: FIRST_STEP,
    name: "After a crash the disk mounts, and can be used",
    weight: 2,
    ...crashing(["usable"], names, overwrites, appends),
  },
  {
    number: "6.2",
    name: "What was synced is there",
    weight: 2,
    after: FIRST_STEP,
    needs: ["sync"],
    ...crashing(["synced"], names, overwrites, appends),
  },
  {
    number: "6.3",
    name: "A crash leaks nothing",
    weight: 2,
    after: FIRST_STEP,
    uses: [...CRASH_FEATURES, ...LEAK_FEATURES],
    run: checkCrashLeaks,
  },
  {
    number: "6.4",
    name: "Calls on names, and random calls, happen whole or not at all",
    weight: 1,
    after: FIRST_STEP,
    // Half of a name shows only in a listing, which the first step checks.
    ...crashing(["usable", ...ATOMIC], names, crowd, randomMix, randomMix, reuse),
  },
  {
    number: "6.5",
    name: "Writes happen whole or not at all",
    weight: 2,
    after: FIRST_STEP,
    ...crashing(ATOMIC, overwrites, appends, gaps, pressure),
  },
  {
    number: "6.6",
    name: "So do the calls of several threads",
    weight: 1,
    after: FIRST_STEP,
    ...crashing(ATOMIC, ...drawsOf(together), duringSync, rivalSyncs, ...drawsOf(lateSyncs)),
  },
];

/** Crashes one disk at write after write, so that what each crash leaks adds up. */
function checkCrashLeaks(trial: Trial): void {
  const script = comingAndGoing(trial);
  check(trial, script);
  const whole = trial.boot(trial.newDisk(), { realism: true });
  runAll(trial, whole, [script]);
  whole.halt();
  const { writes } = whole.machine.disk;
  const stride = Math.ceil(writes / MOST_CRASHES_PER_ROUND);
  const offset = trial.random.below(stride);
  const points = Array.from({ length: writes }, (_, index) => index).filter((index) => index % stride === offset);

  const context = ["These calls leave no file:", ...describeScript(script)];
  const crashAt = (image: DiskImage, some: readonly number[]): DiskImage => {
    for (const point of some) {
      try {
        crashAndClear(trial, image, script, point);
      } catch (error) {
        const story = `They ran again and again on one disk. The last time, the power failed in place of write ${point + 1}.`;
        throw new Wrong(...context, story, trial.explain(error));
      }
    }
    return image;
  };

  const image = trial.newDisk();
  if (!trial.has("large files")) {
    for (let crashes = 0; crashes < CRASHES_TO_EXHAUST; crashes += points.length + 1) crashAt(image, points);
    return;
  }
  const fall = fallFrom(capacityAfterBoot(trial, image), () => capacityAfterBoot(trial, crashAt(image, points)));
  if (!fall) return;

  const warmed = trial.newDisk();
  const full = capacityAfterBoot(trial, warmed);
  let suspects = points;
  while (suspects.length > 1) {
    const half = suspects.slice(0, suspects.length >> 1);
    suspects = capacityAfterBoot(trial, crashAt(warmed.clone(), half)) < full ? half : suspects.slice(half.length);
  }
  throw new Wrong(
    ...context,
    "In each round they ran many times, the power failed at a later write each time, and what was left was removed.",
    fall,
    `Start with a power failure in place of disk write ${(suspects[0] ?? 0) + 1} of ${writes}.`,
  );
}

function crashAndClear(trial: Trial, image: DiskImage, script: Script, crashAfter: number): void {
  try {
    const system = trial.boot(image, { crashAfter, realism: true });
    runAll(trial, system, [script]);
    system.halt();
  } catch (error) {
    if (!(error instanceof PowerFailure)) throw error;
  }
  const system = trial.boot(image);
  function* clear(): Op {
    for (const call of script) {
      if (call.op === "create") yield* succeeds("ENOENT", system.fileSystem.remove(call.path));
      if (call.op === "mkdir") yield* succeeds("ENOENT", system.fileSystem.rmdir(call.path));
    }
  }
  system.run(clear());
  system.halt();
}
