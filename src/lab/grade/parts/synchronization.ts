// Part 1. One lock around everything passes: these tests ask only that some one-at-a-time order explains the results.

import { close, create, open, remove, sync, times } from "../../model/scripts.ts";
import { check, checkSchedules, prepare } from "../check.ts";
import { checkNoLeak, LEAK_FEATURES } from "../leaks.ts";
import { FLAT_MIX, randomCalls, setupOf } from "../mixes.ts";
import {
  file,
  list,
  randomRead,
  randomWrite,
  read,
  readAt,
  readBack,
  SMALL_FILE,
  threads,
  using,
  write,
  writeAt,
} from "../steps.ts";
import type { Test } from "../test.ts";

/** The last is more than memory holds, so most designs move it in pieces, and must keep the file locked between them. */
const SIZES_AND_SCHEDULES = [
  [600, 40],
  [SMALL_FILE, 16],
  [10_000, 8],
] as const;

export const SYNCHRONIZATION: readonly Test[] = [
  {
    number: "1.1",
    name: "Each open has its own position",
    weight: 1,
    run(trial): void {
      const script = [
        ...[open("a", "one"), read("one", 100), open("a", "two"), read("two", 300), read("one", 100)],
        ...[write("one", trial.bytes(250)), read("two", 200), write("two", trial.bytes(30)), read("one", 200)],
        ...[close("one"), read("two", 100), open("a", "three"), read("three", 700), close("two"), close("three")],
      ];
      check(trial, [...file(trial, "a", 1000), ...script]);
    },
  },
  {
    number: "1.2",
    name: "A removed file cannot be opened, and stays usable through its handles",
    weight: 3,
    run(trial): void {
      const script = [
        ...[open("a", "one"), open("a", "two"), remove("a"), open("a", "late"), remove("a"), list(), sync],
        ...[...file(trial, "b", 1500), read("one", 1500), writeAt("one", trial.bytes(900), 300), close("one")],
        ...[
          sync,
          ...file(trial, "a", 1500),
          read("two", 1500),
          writeAt("two", trial.bytes(900), 0),
          readAt("two", 1500, 0),
        ],
        ...[close("two"), ...file(trial, "c", 2000), ...readBack("a", 1500), ...readBack("b", 1500)],
      ];
      check(trial, script, prepare(trial, file(trial, "a", 1500)));
    },
  },
  {
    number: "1.3",
    name: "A removed file is freed at its last close",
    weight: 2,
    uses: [...LEAK_FEATURES, "closed handles"],
    run(trial): void {
      const opened = [create("a", 130), open("a", "one"), open("a", "two"), write("one", trial.bytes(130))];
      const removed = [...opened, remove("a"), close("one")];
      // A handle that is closed twice must not count as two.
      const again = trial.has("closed handles") ? [close("one")] : [];
      check(trial, [...removed, ...again, sync, ...file(trial, "b", 300), read("two", 130), close("two")]);
      checkNoLeak(trial, [...removed, close("two")], 70);
    },
  },
  {
    number: "1.4",
    name: "Reads and writes of one file are atomic",
    weight: 4,
    uses: ["large files"],
    run(trial): void {
      const { random } = trial;
      for (const [size, schedules] of SIZES_AND_SCHEDULES) {
        if (size > SMALL_FILE && !trial.has("large files")) continue;
        const move = (handle: string) =>
          random.pick([
            () => [writeAt(handle, trial.bytes(size), 0)],
            () => [randomWrite(trial, handle, size)],
            () => [randomWrite(trial, handle, 256, 40)],
            () => [readAt(handle, size, 0)],
            () => [readAt(handle, size, 0)],
          ])();
        checkSchedules(trial, file(trial, "a", size), schedules, () =>
          threads(3, (handle) => using("a", () => times(3, () => move(handle)), handle)),
        );
      }
    },
  },
  {
    number: "1.5",
    name: "Threads that use different files do not disturb each other",
    weight: 2,
    run(trial): void {
      const setup = threads(4, (path) => file(trial, path, SMALL_FILE)).flat();
      checkSchedules(trial, setup, 20, () =>
        threads(4, (own) => {
          const calls = times(2, () => [randomWrite(trial, own, SMALL_FILE, 700), randomRead(trial, own, SMALL_FILE)]);
          const another = file(trial, `${own}new`, 300, own);
          return trial.random.shuffled([using(own, () => [...calls, read(own, SMALL_FILE)], own), another]).flat();
        }),
      );
    },
  },
  {
    number: "1.6",
    name: "Creating and removing names is atomic",
    weight: 3,
    run(trial): void {
      const { random } = trial;
      const move = (handle: string) => {
        const path = random.pick(["a", "b", "c", "d"]);
        return random.pick([[create(path, 200)], file(trial, path, 200, handle), [remove(path)], [list()]]);
      };
      checkSchedules(trial, file(trial, "a", 200), 60, () =>
        threads(3, (handle) => times(3, (index) => move(`${handle}.${index}`))),
      );
    },
  },
  {
    number: "1.7",
    name: "Opening, removing and closing one file at once",
    weight: 3,
    run(trial): void {
      const { random } = trial;
      const dawdle = (handle: string, most: number) => times(random.below(most + 1), () => readBack("b", 100, handle));
      // A handle that is kept long enough would show the bytes of whatever file took its sectors.
      const user = (handle: string) => [
        ...dawdle(`${handle}.other`, 1),
        open("a", handle),
        ...random.pick([[], [write(handle, trial.bytes(400))]]),
        ...dawdle(`${handle}.other`, random.pick([0, 12])),
        readAt(handle, 400, 0),
        close(handle),
        ...readBack("a", 400, `${handle}.again`),
      ];
      checkSchedules(trial, [...file(trial, "a", 400), ...file(trial, "b", 100)], 100, () => {
        const remover = [
          ...dawdle("first", 1),
          remove("a"),
          sync,
          ...file(trial, random.pick(["a", "c"]), 400),
          ...file(trial, "d", 400),
        ];
        return random.shuffled([remover, ...threads(2, user)]);
      });
    },
  },
  {
    number: "1.8",
    name: "Threads that share a handle share its position",
    weight: 1,
    run(trial): void {
      const move = () => [trial.random.pick([read("shared", 150), write("shared", trial.bytes(150))])];
      // A call on a handle that is not yet open is passed over, so the others first do something that takes as long.
      const wait = (handle: string) => times(2, () => readBack("a", 100, handle));
      checkSchedules(trial, file(trial, "a", 2000), 24, () => [
        [open("a", "shared"), ...wait("first"), ...times(4, move)],
        ...threads(2, (handle) => [...wait(handle), ...times(4, move)]),
      ]);
    },
  },
  {
    number: "1.9",
    name: "Random calls from several threads",
    weight: 3,
    run(trial): void {
      const mix = { ...FLAT_MIX, removesOpenFiles: true };
      checkSchedules(trial, setupOf(trial, mix), 80, () =>
        threads(trial.random.between(2, 4), (prefix) => randomCalls(trial, mix, prefix, 4)),
      );
    },
  },
];
