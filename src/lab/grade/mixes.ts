// Random calls on a few shared names, within what the submission has reached.

import type { Call } from "../model/calls.ts";
import { create, mkdir, remove, sync, times } from "../model/scripts.ts";
import type { Feature } from "./features.ts";
import { file, list, randomRead, randomWrite, read, rmdir, threads, using, write } from "./steps.ts";
import type { Trial } from "./trial.ts";

export interface Mix {
  /** Each file always has the same size, so that no write can pass the end of one that cannot grow. */
  readonly sizes: Readonly<Record<string, number>>;
  /** They come and go, with the files that lie in them. */
  readonly directories?: readonly string[];
  readonly grows?: boolean;
  readonly removesOpenFiles?: boolean;
}

export const FLAT_MIX: Mix = { sizes: { a: 700, b: 130, c: 2100 } };
export const TREE_MIX: Mix = { sizes: { "/a/f": 300, "/a/c/f": 300, "/b/f": 300 }, directories: ["/a", "/a/c", "/b"] };

/** Every directory of the mix, and every other file. */
export function setupOf(trial: Trial, { sizes, directories = [] }: Mix): Call[] {
  const files = Object.entries(sizes).filter((_, index) => index % 2 === 0);
  return [...directories.map(mkdir), ...files.flatMap(([path, size]) => file(trial, path, size))];
}

export const MIX_FEATURES: readonly Feature[] = ["threads", "removal while open"];

/** For a test outside part 1. Threads that run together may remove a file that another of them has open. */
export function randomThreads(trial: Trial, mix: Mix, moves: number): Call[][] {
  const scripts = threads(3, (prefix) => randomCalls(trial, mix, prefix, moves));
  return MIX_FEATURES.every((feature) => trial.has(feature)) ? scripts : [scripts.flat()];
}

/** `prefix` starts the names of the handles. Each is opened once, so a failed open leaves nothing to call. */
export function randomCalls(trial: Trial, mix: Mix, prefix: string, moves: number): Call[] {
  const { random } = trial;
  const { directories = [] } = mix;
  return times(moves, (move) => {
    const [path, size] = random.pick(Object.entries(mix.sizes));
    const reach = mix.grows ? size + 600 : size;
    const onHandle = (handle: string): Call[] =>
      random.pick([
        () => [randomWrite(trial, handle, reach)],
        () => [randomWrite(trial, handle, reach)],
        () => [randomRead(trial, handle, reach)],
        () => [read(handle, reach)],
        () => (mix.removesOpenFiles ? [remove(path)] : []),
      ])();
    const session = (handle: string): Call[] => [
      ...(random.below(3) === 0 ? [write(handle, trial.bytes(random.between(1, size)))] : []),
      ...times(random.between(1, 3), () => onHandle(handle)),
    ];
    const inTree = (): Call[] => [random.pick([mkdir, mkdir, rmdir, rmdir, list])(random.pick(directories))];
    return random.pick([
      () => [create(path, mix.grows ? random.pick([0, size]) : size)],
      () => [create(path, size)],
      () => [remove(path)],
      () => using(path, session, `${prefix}.${move}`),
      () => using(path, session, `${prefix}.${move}`),
      () => using(path, session, `${prefix}.${move}`),
      () => [random.pick([list(), sync])],
      ...(directories.length > 0 ? [inTree, inTree, inTree, () => [remove(path)]] : []),
    ])();
  });
}
