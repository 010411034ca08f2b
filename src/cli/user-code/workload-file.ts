// --workload: the names of built-in workloads, and the user's own scripts and modules.

import { existsSync } from "node:fs";
import { MAX_TRACKS, MIN_TRACKS } from "../../fs/layout.ts";
import { describe } from "../../hal/describe.ts";
import { type DiskImage, hasImageMagic } from "../../hal/image.ts";
import { HOST_FILES } from "../../host/host-files.ts";
import { checked } from "../../kernel/checked/kernel.ts";
import { boot, type Kernel } from "../../kernel/kernel.ts";
import type { BootOptions } from "../../kernel/options.ts";
import { PolicyError } from "../../kernel/policy-guard.ts";
import type { OwnWorkload } from "../../lab/bench/own-workload.ts";
import type { CrashVisitor } from "../../lab/crash/crash-test.ts";
import { Failure, UsageError } from "../../shell/errors.ts";
import { nearest } from "../../shell/syntax/suggestions.ts";
import type { Op } from "../../threads/thread.ts";
import { blamed } from "./blame.ts";
import { ForgottenCalls } from "./forgotten-calls.ts";
import { newGuest } from "./guest.ts";
import { functionsOf, isModulePath, loadAfresh } from "./modules.ts";
import { runScript, withScratchRemedy } from "./script-workload.ts";

/** Plain data, so it can go to a worker. */
export interface WorkloadFile {
  /** As it was typed. */
  readonly path: string;
  /** What tables call it. */
  readonly name: string;
  /** Undefined for a module. A script is read only once, since it may come from a pipe. */
  readonly script?: Uint8Array;
}

interface ChosenWorkloads {
  readonly names: string[];
  readonly files: WorkloadFile[];
}

/** A word that is both a built-in name and a file means the built-in workload. */
export async function chooseWorkloads(list: string, builtInNames: readonly string[]): Promise<ChosenWorkloads> {
  const chosen: ChosenWorkloads = { names: [], files: [] };
  for (const word of pathsIn(list)) {
    if (builtInNames.includes(word)) chosen.names.push(word);
    else if (/[./\\]/.test(word) || existsSync(word)) chosen.files.push(await readWorkloadFile(word));
    else throw unknownWorkload(word, builtInNames);
  }
  return chosen;
}

function unknownWorkload(word: string, names: readonly string[]): UsageError {
  const meant = nearest(word, names);
  if (meant) return new UsageError(`--workload: there is no file or workload "${word}"; did you mean ${meant}?`);
  return new UsageError(`--workload must be a file or one of ${names.join(", ")}, not "${word}"`);
}

/** Splits at the commas, unless they are part of one file's name. */
export function pathsIn(list: string): string[] {
  return existsSync(list) ? [list] : [...new Set(list.split(",").map((part) => part.trim()))];
}

/** Loads a module anew, so make one for each run. `seed` is for its Math.random. */
export function workloadOf({ path, name, script }: WorkloadFile, seed: number = 1): OwnWorkload {
  if (script) return { name, run: (kernel) => runScript(kernel, script, path) };

  const guest = newGuest(seed);
  const exports = guest(() => loadAfresh(path));
  const steps = functionsOf(exports, ["prepare", "run"], path);
  if (!steps.has("run")) throw new Failure(`${path}: a workload needs "export function* run(kernel)"`);
  const { tracks } = exports;
  if (tracks !== undefined && !isTrackCount(tracks)) {
    throw new Failure(
      `${path}: tracks must be a whole number from ${MIN_TRACKS} to ${MAX_TRACKS}, not ${describe(tracks)}`,
    );
  }

  const perform = async (step: "prepare" | "run", kernel: Kernel): Promise<void> => {
    const body = steps.get(step);
    if (body) guest(() => runStep(kernel, step, body, path));
  };
  return { name, tracks, prepare: (kernel) => perform("prepare", kernel), run: (kernel) => perform("run", kernel) };
}

/** A workload may export other things by this name, so only a generator counts. */
export function hasCheck({ path, script }: WorkloadFile, warn: (message: string) => void): boolean {
  if (script) return false;
  const exports = newGuest(0)(() => loadAfresh(path));
  const near = Object.keys(exports).find((name) => isStep(exports[name]) && nearest(name, ["check"]) !== undefined);
  if (isStep(exports.check)) return true;
  if (typeof exports.check === "function") warn(`${path}: check is not run, since it is no function*`);
  else if (near !== undefined) warn(`${path}: ${near} is not run; to have it run after each crash, call it check`);
  return false;
}

/** Runs the module's `check` on a recovered copy of each crashed disk. It fails by throwing, or returning false. */
export function crashCheckOf(path: string, seed: number | undefined, options: () => BootOptions): CrashVisitor {
  const byDisk = new Map<string, string | undefined>();
  function problemOn(disk: DiskImage): string | undefined {
    const guest = newGuest(seed ?? 1);
    const check = functionsOf(
      guest(() => loadAfresh(path)),
      ["check"],
      path,
    ).get("check");
    try {
      const verdict = check && guest(() => runStep(boot(disk, options()), "check", check, path));
      return verdict === false ? `check failed: ${path}: it returned false` : undefined;
    } catch (error) {
      if (!(error instanceof Failure) || error instanceof Misuse) throw error;
      return `check failed: ${Bun.stripANSI(error.message)
        .replace(/\s*\n\s*/g, " ")
        .trim()}`;
    }
  }
  return (crashed) => {
    if (!byDisk.has(crashed.fingerprint)) byDisk.set(crashed.fingerprint, problemOn(crashed.clone()));
    return byDisk.get(crashed.fingerprint);
  };
}

/** The step is wrongly written, whatever the disk holds. */
class Misuse extends Failure {}

function runStep(kernel: Kernel, step: string, bodyFor: (kernel: Kernel) => unknown, path: string): unknown {
  const calls = new ForgottenCalls();
  let result: unknown;
  try {
    const body = bodyFor(checked(kernel, calls));
    // An async function has begun to run by now, and may yet fail.
    if (body instanceof Promise) body.catch(() => {});
    if (!isOp(body)) throw new Error(`${step} must be a function*, not async, that makes its calls with yield*`);
    result = kernel.run(body);
  } catch (error) {
    if (error instanceof PolicyError) throw error;
    // A call that was left out is often why a later one failed.
    const cause = calls.complaint(path);
    const failure = blamed(error, path);
    failure.message = withScratchRemedy(failure.message);
    throw cause === undefined ? failure : new Misuse(`${failure.message}; ${cause}`);
  }
  const complaint = calls.complaint(path);
  if (complaint !== undefined) throw new Misuse(complaint);
  if (step !== "prepare" && calls.count === 0) {
    throw new Misuse(`${path}: ${step} made no call; a function* of your own needs yield* before it too`);
  }
  return result;
}

async function readWorkloadFile(path: string): Promise<WorkloadFile> {
  const file = { path, name: path };
  if (isModulePath(path)) {
    // Its faults should show before anything is measured.
    workloadOf(file);
    return file;
  }
  const script = await HOST_FILES.read(path);
  if (hasImageMagic(script)) throw new Failure(`${path}: is a disk image; give it to --disk`);
  return { ...file, script };
}

function isTrackCount(value: unknown): value is number {
  return typeof value === "number" && Number.isInteger(value) && value >= MIN_TRACKS && value <= MAX_TRACKS;
}

function isStep(value: unknown): boolean {
  return Object.prototype.toString.call(value) === "[object GeneratorFunction]";
}

function isOp(value: unknown): value is Op<unknown> {
  return Object.prototype.toString.call(value) === "[object Generator]";
}
