// Part 0: what the starter already does, and a submission must go on doing.

import { close, create, open, remove, times } from "../../model/scripts.ts";
import { check, prepare } from "../check.ts";
import { checkNoLeak, LEAK_FEATURES } from "../leaks.ts";
import { FLAT_MIX, randomCalls } from "../mixes.ts";
import { file, length, list, read, readAt, readBack, SMALL_FILE, seek, using, write, writeAt } from "../steps.ts";
import type { Test } from "../test.ts";

export const BASICS: readonly Test[] = [
  {
    number: "0.1",
    name: "A disk formats and mounts",
    weight: 1,
    run: (trial) => void trial.boot(trial.newDisk()).halt(),
  },
  {
    number: "0.2",
    name: "A new file reads as zeros, whatever the disk held",
    weight: 1,
    run(trial): void {
      trial.newDisk(true);
      check(trial, [create("a", 1000), ...readBack("a", 1000), ...file(trial, "b", SMALL_FILE)]);
    },
  },
  {
    number: "0.3",
    name: "What is written can be read, in this boot and the next",
    weight: 1,
    needs: ["unmount"],
    run(trial): void {
      const sizes = [0, 1, 127, 128, 129, trial.random.between(1000, 3000), SMALL_FILE];
      const start = prepare(
        trial,
        sizes.flatMap((size, index) => [...file(trial, `f${index}`, size), ...readBack(`f${index}`, size)]),
      );
      const inSmallPieces = using("f6", (handle) => [
        ...times(40, () => [write(handle, trial.bytes(10))]),
        ...times(40, () => [read(handle, 90)]),
      ]);
      check(trial, inSmallPieces, start);
      // The handle is still open at the halt.
      check(trial, [open("f5"), write("f5", trial.bytes(700))], start);
    },
  },
  {
    number: "0.4",
    name: "Positions, lengths and the end of a file",
    weight: 1,
    run(trial): void {
      const calls = using("a", (a) => [
        ...[length(a), read(a, 100), readAt(a, 300, 250), read(a, 100), read(a, 0)],
        ...[writeAt(a, trial.bytes(200), 120), write(a, trial.bytes(60)), write(a, trial.bytes(0)), read(a, 5)],
        ...[seek(a, 950), read(a, 100), read(a, 100), readAt(a, 10, 1000), readAt(a, 10, 5000)],
        ...[seek(a, 0), read(a, 2000), length(a)],
      ]);
      check(trial, [...file(trial, "a", 1000), ...calls, read("file", 1), close("file")]);
    },
  },
  {
    number: "0.5",
    name: "Names are made, listed and removed",
    weight: 1,
    needs: ["list"],
    run(trial): void {
      const names = trial.random.shuffled(["a", "A", "ab", "abcdefgh", "abcdefghi", "abcdefghj", "x.y", "café"]);
      const start = prepare(trial, [list(), ...names.flatMap((name, index) => file(trial, name, 10 * index)), list()]);
      const script = [
        ...[list(), create("ab", 5), open("abc"), remove("abc"), remove("ab"), remove("ab"), open("ab"), list()],
        ...[...file(trial, "b", 200), remove("abcdefghi"), ...file(trial, "ab", 300), list()],
      ];
      check(trial, script, start);
    },
  },
  {
    number: "0.6",
    name: "Removing a file frees its space",
    weight: 1,
    uses: LEAK_FEATURES,
    run: (trial) => checkNoLeak(trial, [...file(trial, "a", 130), remove("a")], 70),
  },
  {
    number: "0.7",
    name: "Random calls from one thread",
    weight: 1,
    run(trial): void {
      for (let run = 0; run < 6; run++) check(trial, randomCalls(trial, FLAT_MIX, "file", 30));
    },
  },
];
