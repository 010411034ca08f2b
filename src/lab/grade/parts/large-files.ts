// Part 2. Every file is created at its full size, so none of this needs part 3.

import type { Op } from "../../../threads/thread.ts";
import { create, remove, sync, times } from "../../model/scripts.ts";
import { check, prepare, runAll } from "../check.ts";
import { succeeds } from "../known-paths.ts";
import { checkNoLeak, fallOfCapacity, LEAK_FEATURES, NO_ROOM } from "../leaks.ts";
import { grouped, Wrong } from "../outcome.ts";
import {
  file,
  LARGE_FILE,
  OVER_HALF_THE_DISK,
  randomRead,
  randomWrite,
  read,
  readBack,
  SMALL_FILE,
  using,
  writeAt,
} from "../steps.ts";
import type { Test } from "../test.ts";
import type { GradedSystem } from "../trial.ts";

const MORE_THAN_A_TABLE_HOLDS = 200;

export const LARGE_FILES: readonly Test[] = [
  {
    number: "2.1",
    name: "Files of more than 3,840 bytes",
    weight: 2,
    run(trial): void {
      const sizes = [SMALL_FILE + 1, 64 * 128, trial.random.between(9000, 14_000)];
      const made = sizes.flatMap((size, index) => file(trial, `f${index}`, size));
      check(trial, [...made, ...sizes.flatMap((size, index) => readBack(`f${index}`, size))]);
    },
  },
  {
    number: "2.2",
    name: `A file of ${grouped(LARGE_FILE)} bytes`,
    weight: 4,
    run: (trial) => check(trial, file(trial, "big", LARGE_FILE)),
  },
  {
    number: "2.3",
    name: "Reads and writes anywhere in a large file",
    weight: 2,
    run(trial): void {
      const size = trial.random.between(38_000, 42_000);
      const calls = using("big", (big) => [
        ...times(20, () => [randomWrite(trial, big, size, 700), randomRead(trial, big, size, 3000)]),
        writeAt(big, trial.bytes(12_000), trial.random.between(2000, 9000)),
        read(big, size),
      ]);
      check(trial, calls, prepare(trial, [create("big", size), ...file(trial, "small", 300)]));
    },
  },
  {
    number: "2.4",
    name: "Removing a large file frees all of its space",
    weight: 2,
    uses: LEAK_FEATURES,
    run(trial): void {
      const script = [...file(trial, "big", 45_000), ...file(trial, "medium", 5000), remove("big"), remove("medium")];
      if (trial.has("large files")) checkNoLeak(trial, [...script, sync], 1);
      else
        check(
          trial,
          times(4, () => [...script, sync]),
        );
    },
  },
  {
    number: "2.5",
    name: "A file that does not fit leaves nothing behind",
    weight: 1,
    uses: LEAK_FEATURES,
    run(trial): void {
      const { image } = prepare(trial, file(trial, "a", OVER_HALF_THE_DISK));

      // A file system with holes has room for a file of any size, until it is written.
      function* tooLarge({ fileSystem }: GradedSystem, size: number): Op {
        if (yield* succeeds(NO_ROOM, fileSystem.create("b", size))) yield* fileSystem.remove("b");
        if (yield* succeeds("ENOENT", fileSystem.open("b"))) {
          throw new Wrong(`create("b", ${size}) failed for lack of space, and yet "b" can be opened.`);
        }
      }

      const fall = fallOfCapacity(trial, image, (system) => {
        for (const size of [OVER_HALF_THE_DISK, 200_000]) system.run(tooLarge(system, size));
        runAll(trial, system, [[sync, ...file(trial, "b", 5000), remove("b")]]);
      });
      if (fall) throw new Wrong("Beside a file of 70,000 bytes, create was asked for 70,000 and 200,000.", fall);

      // A header that leaks from a table of its own takes no space from files. It shows when the table is full.
      const system = trial.boot(image);
      for (let count = 0; count < MORE_THAN_A_TABLE_HOLDS; count++) system.run(tooLarge(system, OVER_HALF_THE_DISK));
      if (system.run(succeeds(NO_ROOM, system.fileSystem.create("b", 100)))) return;
      throw new Wrong(
        `Beside a file of 70,000 bytes, create("b", 70000) was refused ${MORE_THAN_A_TABLE_HOLDS} times.`,
        'Then create("b", 100) was refused too, so the failed calls kept something, such as a header.',
      );
    },
  },
];
