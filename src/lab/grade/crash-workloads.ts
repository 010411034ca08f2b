// What runs while the power fails. Each keeps to what the submission has reached, and to a disk with room.

import type { Call } from "../model/calls.ts";
import { close, create, mkdir, open, remove, sync, times } from "../model/scripts.ts";
import { ifThreaded } from "./check.ts";
import type { CrashWorkload } from "./crashes.ts";
import type { Feature } from "./features.ts";
import { ATOMIC_WRITE, file, randomWrite, readAt, rmdir, SMALL_FILE, threads, using, writeAt } from "./steps.ts";
import type { Trial } from "./trial.ts";

export const CRASH_FEATURES: readonly Feature[] = [
  "removal while open",
  "threads",
  "large files",
  "growth",
  "many names",
  "directories",
  "removal of directories",
];

/** The calls, if the submission has the feature. */
function given(trial: Trial, feature: Feature, ...calls: Call[]): Call[] {
  return trial.has(feature) ? calls : [];
}

function filled(trial: Trial, path: string, size: number, handle: string = "file"): Call[] {
  return [create(path, size), ...using(path, () => [writeAt(handle, trial.bytes(size), 0)], handle)];
}

/** Files come and go, and a new one takes the sectors of one whose removal no sync has covered. */
export function names(trial: Trial): CrashWorkload {
  const inTree = [mkdir("d"), ...filled(trial, "d/c", 200), sync, remove("d/c")];
  const script = [
    ...filled(trial, "a", 300),
    sync,
    remove("old"),
    ...filled(trial, "b", 500),
    sync,
    ...given(trial, "directories", ...inTree, ...given(trial, "removal of directories", rmdir("d"))),
    remove("a"),
    create("a", 140),
  ];
  return { setup: [...file(trial, "old", 600), ...file(trial, "kept", 300)], scripts: [script] };
}

/** The write follows the removals at once, so it can take a removed file's sectors while the disk still has its name. */
export function reuse(trial: Trial): CrashWorkload {
  const doomed = ["x", "y", "z"];
  const rounds = doomed.flatMap((path, index) => [
    ...[remove(`${path}empty`), remove(path)],
    writeAt("b", trial.bytes(ATOMIC_WRITE), index * ATOMIC_WRITE),
  ]);
  const setup = [
    ...doomed.map((path) => create(`${path}empty`)),
    create("b", trial.has("growth") ? 0 : doomed.length * ATOMIC_WRITE),
    ...doomed.flatMap((path) => file(trial, path, ATOMIC_WRITE)),
  ];
  return { setup, scripts: [using("b", () => rounds, "b")] };
}

/** The directory grows to several sectors in most designs, and then changes at both of its ends. */
export function crowd(trial: Trial): CrashWorkload {
  const paths = Array.from({ length: trial.has("many names") ? 17 : 7 }, (_, index) => `crowded${index}`);
  const [early, late] = [paths.slice(0, 3), paths.slice(3)];
  const made = late.flatMap((path, index) => [create(path), ...(index % 4 === 3 ? [sync] : [])]);
  const replaced = [...late.slice(-1).map(remove), sync, create("last", 20), sync, ...early.map(remove)];
  return { setup: early.flatMap((path) => file(trial, path, 20)), scripts: [[...made, ...replaced]] };
}

export function overwrites(trial: Trial): CrashWorkload {
  const at = trial.random.between(1, 127);
  const script = using("a", (a) => [
    writeAt(a, trial.bytes(ATOMIC_WRITE), at),
    sync,
    writeAt(a, trial.bytes(20), 1270),
    sync,
    writeAt(a, trial.bytes(300), 700),
    writeAt(a, trial.bytes(400), 900),
  ]);
  return { setup: [...file(trial, "a", 1500), ...file(trial, "kept", 300)], scripts: [script] };
}

/** The first file is left with a gap. The second grows past where the starter's header ends, and past where most others do. */
export function appends(trial: Trial): CrashWorkload {
  const size = trial.has("large files") ? SMALL_FILE - 300 : 1200;
  const script = [
    create("a", trial.has("growth") ? 0 : 800),
    ...using("a", (a) => [writeAt(a, trial.bytes(200), 0), sync, writeAt(a, trial.bytes(600), 200), sync]),
    ...given(trial, "growth", ...using("b", (b) => [writeAt(b, trial.bytes(ATOMIC_WRITE), size - 100)])),
    ...given(trial, "growth", ...using("a", (a) => [writeAt(a, trial.bytes(50), 1000)])),
  ];
  return { setup: file(trial, "b", size), scripts: [script] };
}

/**
 * Overwrites fill the log, so that it runs short in the middle of a write that leaves a gap. A gap and its write
 * together are no longer than a write that must stay whole, since a design may store the zeros.
 */
export function gaps(trial: Trial): CrashWorkload {
  const gap = 130;
  const rounds = times(3, (round) => [
    writeAt("a", trial.bytes(ATOMIC_WRITE), 100 + 1280 * round),
    writeAt("b", trial.bytes(ATOMIC_WRITE - gap), ATOMIC_WRITE * round + gap),
  ]);
  const script = given(trial, "growth", open("a"), open("b"), ...rounds, close("a"), close("b"));
  return { setup: [...file(trial, "a", SMALL_FILE), create("b")], scripts: [script] };
}

/** More sectors change than memory holds, so a cache must write some of them in the middle of a call. */
export function pressure(trial: Trial): CrashWorkload {
  const paths = ["a", "b", "c"];
  const script = [
    ...paths.map((path) => open(path)),
    ...times(3, (round) => paths.map((path) => writeAt(path, trial.bytes(ATOMIC_WRITE), 100 + 1200 * round))),
    ...paths.map(close),
  ];
  return { setup: paths.flatMap((path) => file(trial, path, SMALL_FILE)), scripts: [script] };
}

/** One thread's sync comes while the others are in the middle of their calls. */
export function together(trial: Trial): CrashWorkload {
  const { random } = trial;
  const writers = threads(2, (own) => {
    const overwrite = using(
      own,
      () => [writeAt(own, trial.bytes(random.between(200, 400)), random.between(1, 300))],
      own,
    );
    return random.shuffled([overwrite, filled(trial, `${own}new`, 200, own)]).flat();
  });
  // The reads go backwards, so that each waits for the disk, which spreads the syncs over the others' calls.
  const syncer = using("t3", (own) => times(10, (index) => [readAt(own, 1, 1400 - 128 * index), sync]), "t3");
  // The files are small and the syncer's lies between the others, or an elevator would leave its reads for last.
  const setup = [...file(trial, "t1", 700), ...file(trial, "t3", 1500), ...file(trial, "t2", 700)];
  return { setup, scripts: ifThreaded(trial, random.shuffled([...writers, syncer])) };
}

/** One thread's syncs come in the middle of the longest write that must stay whole, and while another sync is under way. */
export function duringSync(trial: Trial): CrashWorkload {
  // The write's last sector holds only six of its bytes. So wherever it is cut in two, the second piece waits for a read.
  const writer = using("a", (a) => [writeAt(a, trial.bytes(ATOMIC_WRITE), 30), sync], "a");
  const syncer = using("s", (s) => times(6, (index) => [readAt(s, 1, 700 - 128 * index), sync]), "s");
  return { setup: [...file(trial, "a", 1200), ...file(trial, "s", 800)], scripts: ifThreaded(trial, [writer, syncer]) };
}

/** Each thread's change, and its sync, come while the other's sync is on its way to the disk. */
export function rivalSyncs(trial: Trial): CrashWorkload {
  return rewritesAndSyncs(trial, () => []);
}

/** A thread dawdles before its sync, so the other's takes its change along. Its own must then wait for those writes. */
export function lateSyncs(trial: Trial): CrashWorkload {
  return rewritesAndSyncs(trial, (own) => times(trial.random.pick([0, 12, 30]), () => [readAt(own, 1, 0)]));
}

function rewritesAndSyncs(trial: Trial, dawdle: (handle: string) => Call[]): CrashWorkload {
  const rewriter = (own: string): Call[] =>
    using(own, () => times(3, () => [writeAt(own, trial.bytes(128), 0), ...dawdle(own), sync]), own);
  return { setup: threads(2, (own) => file(trial, own, 128)).flat(), scripts: ifThreaded(trial, threads(2, rewriter)) };
}

/** It leaves no file, and takes and frees space in every way that the submission can. */
export function comingAndGoing(trial: Trial): Call[] {
  const size = trial.has("large files") ? 5000 : SMALL_FILE - 400;
  return [
    create("a", size),
    open("a"),
    writeAt("a", trial.bytes(500), size - 500),
    ...given(trial, "growth", writeAt("a", trial.bytes(300), size)),
    sync,
    // Two files are removed and still open at once, which one slot on the disk cannot record.
    ...given(trial, "removal while open", remove("a"), ...file(trial, "c", 200), open("c"), remove("c"), sync),
    ...given(trial, "removal of directories", mkdir("d"), sync, rmdir("d")),
    ...filled(trial, "b", 200),
    sync,
    close("a"),
    ...(trial.has("removal while open") ? [close("c")] : [remove("a")]),
    remove("b"),
  ];
}

/** A seed's own calls, on files that stay small. */
export function randomMix(trial: Trial): CrashWorkload {
  const { random } = trial;
  const sizes = new Map([["a", 900]]);
  const paths = ["a", "b", "c", ...(trial.has("directories") ? ["d/e"] : [])];
  const script = times(8, () => {
    const path = random.pick(paths);
    const size = sizes.get(path);
    const syncs = random.below(3) === 0 ? [sync] : [];
    if (size === undefined) {
      sizes.set(path, random.between(1, 700));
      return [create(path, sizes.get(path)), ...syncs];
    }
    if (random.below(4) === 0 && sizes.delete(path)) return [remove(path), ...syncs];
    const growth = trial.has("growth") ? random.pick([0, random.between(1, 300)]) : 0;
    sizes.set(path, size + growth);
    const call = growth > 0 ? writeAt("file", trial.bytes(growth), size) : randomWrite(trial, "file", size, 600);
    return [...using(path, () => [call]), ...syncs];
  });
  return { setup: [...file(trial, "a", 900), ...given(trial, "directories", mkdir("d"))], scripts: [script] };
}

export const CRASH_WORKLOADS: Readonly<Record<string, (trial: Trial) => CrashWorkload>> = {
  names,
  reuse,
  crowd,
  overwrites,
  appends,
  gaps,
  pressure,
  threads: together,
  "cut-write": duringSync,
  syncs: rivalSyncs,
  "late-syncs": lateSyncs,
};
