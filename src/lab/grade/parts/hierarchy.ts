// Part 5. The working directory may be the machine's or the thread's, so chdir is called only while one thread runs.
// Without part 3, no directory gets more than eight names.

import type { Op } from "../../../threads/thread.ts";
import { create, mkdir, open, remove, times } from "../../model/scripts.ts";
import { check, checkSchedules, prepare } from "../check.ts";
import { succeeds, unless } from "../known-paths.ts";
import { checkNoLeak, fallOfCapacity, LEAK_FEATURES } from "../leaks.ts";
import { MIX_FEATURES, randomThreads, setupOf, TREE_MIX } from "../mixes.ts";
import { Wrong } from "../outcome.ts";
import { checkOverlap } from "../overlap.ts";
import { chdir, file, list, readBack, rmdir, threads } from "../steps.ts";
import type { Test } from "../test.ts";
import type { GradedSystem, Trial } from "../trial.ts";

function tree(trial: Trial) {
  return [
    ...["a", "b", "a/c", "a/c/d"].map(mkdir),
    ...["f", "a/f", "b/f", "a/c/d/f"].flatMap((path, index) => file(trial, path, 100 + 70 * index)),
  ];
}

const readAll = (...paths: string[]) => paths.flatMap((path) => readBack(path, 400));

export const HIERARCHY: readonly Test[] = [
  {
    number: "5.1",
    name: "Paths lead through directories",
    weight: 3,
    run(trial): void {
      const deep = Array.from({ length: 6 }, (_, depth) => "/directory".repeat(depth + 1));
      const script = [
        ...readAll("/f", "/a/f", "b/f", "/a/c/d/f"),
        ...[remove("a/f"), open("a/f"), ...readAll("f", "b/f"), ...file(trial, "/a/c/g", 500)],
        ...[...deep.map(mkdir), ...file(trial, `${deep.at(-1)}/abcdefghi`, 200)],
      ];
      check(trial, script, prepare(trial, tree(trial)));
    },
  },
  {
    number: "5.2",
    name: "The names . and ..",
    weight: 2,
    run(trial): void {
      const script = [
        ...readAll("./f", "a/./f", "a/../b/f", "a/c/d/../../f", "/../f", "/a/../../b/./f"),
        ...[mkdir("a/c/../e"), ...file(trial, "a/e/../../b/g", 50), ...readAll("a/e/../f"), remove("./b/../f")],
      ];
      check(trial, script, prepare(trial, tree(trial)));
    },
  },
  {
    number: "5.3",
    name: "The working directory",
    weight: 3,
    run(trial): void {
      const script = [
        ...[chdir("a"), ...readAll("f", "/f", "c/d/f", "../b/f"), ...file(trial, "g", 90), mkdir("e"), list()],
        ...[chdir("c/d"), ...readAll("f"), chdir("none"), chdir("f"), ...readAll("f"), remove("f")],
        ...[chdir(".."), chdir(".."), ...readAll("f"), chdir("/b"), ...readAll("f"), chdir("/"), chdir("..")],
        ...[...readAll("f"), chdir("a/e"), create("h", 10)],
      ];
      check(trial, script, prepare(trial, tree(trial)));
    },
  },
  {
    number: "5.4",
    name: "Listings",
    weight: 2,
    needs: ["list"],
    run(trial): void {
      const script = [
        ...["/", ".", "a", "/a/c", "a/c/d", "a/c/.."].map((path) => list(path)),
        ...[mkdir("b/e"), list("b/e"), remove("b/f"), list("b"), list("none"), list("f")],
      ];
      check(trial, script, prepare(trial, tree(trial)));
    },
  },
  {
    number: "5.5",
    name: "Wrong paths are refused, and change nothing",
    weight: 2,
    run(trial): void {
      const script = [
        ...[mkdir("a"), mkdir("f"), create("a", 10), create("a/f", 10), mkdir("none/e"), create("none/g", 10)],
        ...[open("none/f"), open("a/none"), create("f/g", 10), mkdir("a/f/e"), open("f/g"), remove("b/f/g")],
        ...[open("a"), remove("a/c"), remove("a/none")],
      ];
      check(trial, script, prepare(trial, tree(trial)));
    },
  },
  {
    number: "5.6",
    name: "Only an empty directory can be removed",
    weight: 2,
    uses: ["many names"],
    run(trial): void {
      const script = [
        ...[rmdir("b"), rmdir("a/c"), rmdir("f"), rmdir("none"), remove("b/f"), rmdir("b"), open("b/f"), rmdir("b")],
        ...[remove("a/c/d/f"), rmdir("/a/c/d"), rmdir("a/c"), mkdir("a/e"), mkdir("b"), open("b/f"), create("b/g", 9)],
      ];
      check(trial, script, prepare(trial, tree(trial)));
      // The name that is left for last lies behind free entries.
      const paths = Array.from({ length: trial.has("many names") ? 20 : 8 }, (_, index) => `a/f${index}`);
      const emptying = paths.flatMap((path) => [rmdir("a"), remove(path)]);
      check(trial, [mkdir("a"), ...paths.map((path) => create(path)), ...emptying, rmdir("a")]);
      // No other call of this boot can put the change on the disk for it.
      check(trial, [rmdir("a")], prepare(trial, [mkdir("a")]));
    },
  },
  {
    number: "5.7",
    name: "A removed directory is freed, and its users do no harm",
    weight: 2,
    uses: LEAK_FEATURES,
    run(trial): void {
      const made = [mkdir("a"), mkdir("a/b"), create("a/b/f", 10)];
      checkNoLeak(trial, [...made, remove("a/b/f"), rmdir("a/b"), rmdir("a")], 35);
      const system = trial.boot(trial.newDisk());
      system.run(removeWorkingDirectory(system));
      const round = (each: GradedSystem): void => each.run(workInRemovedDirectory(trial, each));
      const fall = trial.has("large files") && fallOfCapacity(trial, trial.newDisk(), round);
      if (!fall) return;
      throw new Wrong(
        'Each round: mkdir("/a"), chdir("/a"), rmdir("/a"), create("f", 1000) and a write to it, chdir("/").',
        "Whatever could still be reached was then removed. A file in a removed directory cannot be, so refuse to make it.",
        fall,
      );
    },
  },
  {
    number: "5.8",
    name: "Updates of one directory are atomic",
    weight: 3,
    uses: MIX_FEATURES,
    run(trial): void {
      const { random } = trial;
      const inOne = () =>
        random.pick([
          mkdir("/a/c"),
          mkdir("/a/d"),
          create("/a/f", 50),
          create("/a/g", 50),
          remove("/a/f"),
          rmdir("/a/c"),
          list("/a"),
        ]);
      checkSchedules(trial, [mkdir("a")], 30, () => threads(3, () => times(4, () => [inOne()])));
      const againstRemoval = () => [
        [...times(random.below(3), () => [list("/")]), rmdir("/a/c"), mkdir("/b"), list("/b")],
        [random.pick([create("/a/c/f", 50), mkdir("/a/c/d")]), list("/a/c")],
        [...times(random.below(3), () => [list("/a")]), create("/a/c/g", 50), remove("/a/c/g")],
      ];
      checkSchedules(trial, [mkdir("a"), mkdir("a/c")], 50, () => random.shuffled(againstRemoval()));
      checkSchedules(trial, setupOf(trial, TREE_MIX), 40, () => randomThreads(trial, TREE_MIX, 5));
    },
  },
  {
    number: "5.9",
    name: "Updates of different directories overlap",
    weight: 3,
    run: checkOverlap,
  },
];

const ANY_REFUSAL = "EBUSY EINVAL ENOENT ENOTDIR ENOTEMPTY";

function* workInRemovedDirectory(trial: Trial, { fileSystem }: GradedSystem): Op {
  yield* fileSystem.mkdir("/a");
  yield* fileSystem.chdir("/a");
  yield* succeeds(ANY_REFUSAL, fileSystem.rmdir("/a"));
  yield* succeeds(ANY_REFUSAL, fileSystem.create("f", 1000));
  const handle = yield* unless(ANY_REFUSAL, fileSystem.open("f"));
  if (handle) {
    yield* handle.write(trial.bytes(1000));
    yield* handle.close();
  }
  yield* fileSystem.chdir("/");
  for (const path of ["/a/f", "/f"]) yield* succeeds("ENOENT", fileSystem.remove(path));
  yield* succeeds("ENOENT", fileSystem.rmdir("/a"));
}

/** Refusing the rmdir is right, and so is refusing what follows. A file that turns up in another directory is not. */
function* removeWorkingDirectory({ fileSystem }: GradedSystem): Op {
  yield* fileSystem.mkdir("/a");
  yield* fileSystem.chdir("/a");
  yield* succeeds(ANY_REFUSAL, fileSystem.rmdir("/a"));
  yield* fileSystem.mkdir("/b");
  yield* succeeds(ANY_REFUSAL, fileSystem.create("f", 10));
  if (!(yield* succeeds("ENOENT", fileSystem.open("/b/f")))) return;
  throw new Wrong(
    'The calls: mkdir("/a"), chdir("/a"), rmdir("/a"), mkdir("/b"), create("f", 10)',
    'open("/b/f") should give ENOENT, but the file is there: the working directory was freed while it was in use.',
  );
}
