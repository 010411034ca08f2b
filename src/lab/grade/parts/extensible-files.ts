// Part 3.

import { SECTOR_SIZE } from "../../../hal/disk-timing.ts";
import type { Op } from "../../../threads/thread.ts";
import type { TestedFileSystem } from "../../model/recorded-calls.ts";
import { close, create, open, remove, times } from "../../model/scripts.ts";
import { check, checkSchedules, ifThreaded, prepare } from "../check.ts";
import { describeDifference } from "../diagnosis.ts";
import { readWhole, succeeds } from "../known-paths.ts";
import {
  capacityAfterBoot,
  capacityOf,
  checkFitsOnDisk,
  checkNoLeak,
  fallOfCapacity,
  fillByGrowing,
  LEAK_FEATURES,
  NO_ROOM,
} from "../leaks.ts";
import { FLAT_MIX, MIX_FEATURES, randomThreads, setupOf } from "../mixes.ts";
import { grouped, Wrong } from "../outcome.ts";
import {
  file,
  LARGE_FILE,
  length,
  list,
  OVER_HALF_THE_DISK,
  read,
  readAt,
  readBack,
  SECTORS_PER_FILE,
  SMALL_FILE,
  seek,
  threads,
  using,
  write,
  writeAt,
  writes,
} from "../steps.ts";
import type { Test } from "../test.ts";
import type { GradedSystem, Trial } from "../trial.ts";

/** How many names a directory must hold, and how many more are tried in case it takes them. */
const NAMES = 30;
const FURTHER_NAMES = 130;
const [TURNS, BYTES_PER_TURN] = [60, 500];

export const EXTENSIBLE_FILES: readonly Test[] = [
  {
    number: "3.1",
    name: "A file starts empty and grows as it is written",
    weight: 3,
    run(trial): void {
      const sizes = [10, 118, 1, 127, 300, 1000, 128, trial.random.between(1, 900)];
      const grown = using("a", (a) => sizes.map((size) => write(a, trial.bytes(size))));
      const start = prepare(trial, [create("a"), ...readBack("a", 0), ...grown, create("b", 200)]);
      check(trial, [...using("b", (b) => [writeAt(b, trial.bytes(500), 150)]), ...readBack("b", 650)], start);
    },
  },
  {
    number: "3.2",
    name: "A write past the end leaves a gap of zeros",
    weight: 2,
    run(trial): void {
      const calls = using("a", (a) => [
        ...[write(a, trial.bytes(50)), writeAt(a, trial.bytes(10), 100), readAt(a, 200, 0), length(a)],
        ...[writeAt(a, trial.bytes(100), trial.random.between(700, 1500)), readAt(a, 2000, 0), length(a)],
        ...[seek(a, 2500), length(a), read(a, 10), writeAt(a, trial.bytes(0), 2200), length(a)],
        ...[write(a, trial.bytes(40)), writeAt(a, trial.bytes(30), 400), readAt(a, 3000, 0), length(a)],
      ]);
      check(trial, [...file(trial, "old", SMALL_FILE), remove("old"), create("a"), ...calls]);
    },
  },
  {
    number: "3.3",
    name: "Every handle sees a file grow",
    weight: 2,
    uses: ["removal while open", "threads", "large files"],
    run(trial): void {
      const script = [
        ...[create("a"), create("b"), open("a", "one"), open("a", "two"), open("b")],
        ...times(4, () => [write("one", trial.bytes(200)), write("b", trial.bytes(170)), read("two", 500)]),
        ...[write("two", trial.bytes(300)), read("one", 500), write("one", trial.bytes(300))],
        ...(trial.has("removal while open") ? [remove("b"), write("b", trial.bytes(500)), readAt("b", 2000, 0)] : []),
        // The handle that knew the shorter file is closed last, and the other not at all.
        ...[...file(trial, "c", 700), close("b"), close("two")],
      ];
      check(trial, script);
      // The write is larger than memory, and each of the reads waits for the disk, so the lengths fall in its middle.
      const size = trial.has("large files") ? 12_000 : SMALL_FILE;
      const looks = times(8, (index) => [length("two"), readAt("b", 1, 1400 - 128 * index)]);
      checkSchedules(trial, [create("a"), ...file(trial, "b", 1500)], 4, () =>
        ifThreaded(trial, [
          using("a", (one) => [write(one, trial.bytes(size))], "one"),
          using("a", () => using("b", () => looks, "b"), "two"),
        ]),
      );
    },
  },
  {
    number: "3.4",
    name: "A file grows to the largest size, and is freed",
    weight: 3,
    uses: LEAK_FEATURES,
    run(trial): void {
      const grown = (size: number, chunk: number) => [create("a"), ...using("a", (a) => writes(trial, a, size, chunk))];
      const isLarge = trial.has("large files");
      check(trial, grown(isLarge ? LARGE_FILE : SMALL_FILE, trial.random.between(700, 1000)));
      if (isLarge) check(trial, [...grown(30_000, 11_000), ...using("a", (a) => [writeAt(a, trial.bytes(9), 45_000)])]);
      growSideBySide(trial);
      checkNoLeak(trial, [...(isLarge ? grown(20_000, 333) : grown(140, 70)), remove("a")], 1);
    },
  },
  {
    number: "3.5",
    name: `The directory grows to ${NAMES} names`,
    weight: 3,
    run(trial): void {
      const names = trial.random.shuffled(Array.from({ length: NAMES }, (_, index) => `name${index}`));
      const setup = [...names.flatMap((name) => file(trial, name, trial.random.below(200))), list()];
      const gone = names.filter((_, index) => index % 3 === 1);
      const replaced = gone.flatMap((name) => file(trial, `${name}x`, 20));
      check(
        trial,
        [list(), ...gone.map(remove), ...replaced, list(), ...names.map((name) => remove(name)), list()],
        prepare(trial, setup),
      );
      const further = times(NAMES + FURTHER_NAMES, (index) => [create(`n${index}`)]);
      check(trial, [...further, list()], prepare(trial, [], true));
    },
  },
  {
    number: "3.6",
    name: "A write that does not fit changes nothing",
    weight: 2,
    after: "3.1",
    uses: ["large files", "threads"],
    run(trial): void {
      const fall = fallOfCapacity(
        trial,
        trial.newDisk(),
        (system) => system.run(overfill(trial, system)),
        fillByGrowing,
      );
      const story = "Two files grew in turn, and one was removed. A third filled the gaps and the rest of the disk.";
      if (fall) throw new Wrong(story, "Its last writes were refused, and then the files were removed.", fall);
      if (trial.has("large files")) checkRefusedWriteKeepsNothing(trial);
      if (trial.has("threads")) overfillTogether(trial);
    },
  },
  {
    number: "3.7",
    name: "Random calls on files that grow",
    weight: 3,
    uses: MIX_FEATURES,
    run(trial): void {
      const mix = { ...FLAT_MIX, grows: true, removesOpenFiles: trial.has("removal while open") };
      checkSchedules(trial, setupOf(trial, mix), 30, () => randomThreads(trial, mix, 4));
      const appender = (handle: string, thread: number) => [
        create(handle),
        ...using(thread === 0 ? "a" : trial.random.pick(["a", handle]), () => writes(trial, handle, 900, 300), handle),
        ...times(3, (index) => [create(`${handle}.${index}`)]),
      ];
      checkSchedules(trial, [create("a")], 20, () => ifThreaded(trial, threads(3, appender)));
    },
  },
];

/** Neither file can lie in one piece. Whatever lists their pieces must still count as in use after the next boot. */
function growSideBySide(trial: Trial): void {
  const paths = ["a", "b"];
  const turns = times(SECTORS_PER_FILE, () => paths.map((path) => write(path, trial.bytes(SECTOR_SIZE))));
  const start = prepare(trial, [...paths.flatMap((path) => [create(path), open(path)]), ...turns, ...paths.map(close)]);
  if (!trial.has("large files")) return;
  try {
    capacityAfterBoot(trial, start.image);
    check(
      trial,
      paths.flatMap((path) => readBack(path, SMALL_FILE)),
      { ...start, setup: [] },
    );
  } catch (error) {
    throw new Wrong(
      'The files "a" and "b" grew in turn to 3,840 bytes. The next boot filled the disk with other files, and removed those.',
      trial.explain(error),
    );
  }
}

/** Sectors that stay with the file come back when it is removed, so they must be looked for while it is there. */
function checkRefusedWriteKeepsNothing(trial: Trial): void {
  const system = trial.boot(prepare(trial, [...file(trial, "a", OVER_HALF_THE_DISK), create("b")]).image);
  const before = capacityOf(trial, system, fillByGrowing);
  const handle = system.run(system.fileSystem.open("b"));
  system.run(succeeds(NO_ROOM, handle.write(trial.bytes(OVER_HALF_THE_DISK))));
  system.run(handle.close());
  const after = capacityOf(trial, system, fillByGrowing);
  if (after >= before / 2) return;
  throw new Wrong(
    `Beside a file of ${grouped(OVER_HALF_THE_DISK)} bytes, a write of as many to the empty file "b" cannot fit.`,
    `Before it, other files could take ${grouped(before)} bytes, and after it only ${grouped(after)}: it kept sectors.`,
  );
}

/**
 * Two files grow in turn, and one is removed. The other stays, so that the disk is full before the next file is, and
 * that file has to lie in dozens of pieces. A design that limits the pieces of a file may refuse sooner.
 */
function* overfill(trial: Trial, { fileSystem }: GradedSystem): Op {
  for (const path of ["other", "gaps", "a"]) yield* fileSystem.create(path, 0);
  const handles = [yield* fileSystem.open("other"), yield* fileSystem.open("gaps")];
  for (let turn = 0; trial.has("large files") && turn < TURNS; turn++) {
    for (const handle of handles) yield* succeeds(NO_ROOM, handle.write(trial.bytes(BYTES_PER_TURN)));
  }
  for (const handle of handles) yield* handle.close();
  yield* fileSystem.remove("gaps");

  yield* growUntilRefused(trial, fileSystem, "a");
  for (const path of ["other", "a"]) yield* fileSystem.remove(path);
}

/** Space that a write has found free may be gone by the time that the write takes it. */
function overfillTogether(trial: Trial): void {
  const { fileSystem, fork, run } = trial.boot(trial.newDisk());
  function* race(): Op {
    const paths = ["a", "b", "c"];
    for (const path of paths) yield* fileSystem.create(path, 0);
    for (const path of paths) yield* fork(`the writer of ${path}`, growUntilRefused(trial, fileSystem, path));
  }
  try {
    run(race());
  } catch (error) {
    throw new Wrong("Three threads at once each grew a file, until its writes were refused.", trial.explain(error));
  }
}

/** Grows a file until the disk, or the file, is full. The refused writes must leave its bytes and its position alone. */
function* growUntilRefused(trial: Trial, fileSystem: TestedFileSystem, path: string): Op {
  const handle = yield* fileSystem.open(path);
  const written: number[] = [];
  for (const chunk of [12_000, 2500, 700, 90]) {
    for (let data = trial.bytes(chunk); yield* succeeds(NO_ROOM, handle.write(data)); data = trial.bytes(chunk)) {
      checkFitsOnDisk(written.push(...data));
    }
    const { length: beyond } = yield* handle.readAt(chunk, written.length);
    if (beyond === 0) continue;
    throw new Wrong(
      `A file grew to ${grouped(written.length)} bytes, and then a write of ${grouped(chunk)} more was refused.`,
      `The file should be as it was, but it is ${grouped(beyond)} bytes longer.`,
    );
  }
  yield* handle.close();
  const [expected, found] = [Uint8Array.from(written), yield* readWhole(fileSystem, path)];
  const difference = describeDifference(expected, found);
  if (found.length !== expected.length || difference.length > 0) {
    throw new Wrong(
      `Writes of 12,000 bytes were added to "${path}" until one was refused, then writes of 2,500, of 700 and of 90.`,
      `It should hold the ${grouped(expected.length)} bytes of those that succeeded. It has ${grouped(found.length)}.`,
      ...difference,
    );
  }
}
