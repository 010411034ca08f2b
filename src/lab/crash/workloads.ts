// What the crash tester runs. Each named workload aims at one way in which a file system can be caught halfway.

import { assert } from "../../hal/assert.ts";
import type { Call } from "../model/calls.ts";
import { DISKS_PER_PLOT_DISK, randomDisk, randomScenario } from "../model/random-scenario.ts";
import type { Scenario, Version } from "../model/scenario.ts";
import {
  close,
  comb,
  create,
  mkdir,
  open,
  put,
  remove,
  rename,
  sync,
  times,
  truncate,
  write,
} from "../model/scripts.ts";
import { blocks, scenario } from "./scenario-of.ts";
import { UNIX_WORKLOADS } from "./unix-workloads.ts";

const wideName = (index: number): string => `d/${"entry".repeat(index % 8 === 7 ? 30 : 4)}${(index * 7) % 24}`;

/** These run on both versions. */
export const CRASH_WORKLOADS: Readonly<Record<string, () => Scenario>> = {
  create: () => scenario([], [create("a"), sync, mkdir("d"), put("d/b", 700), sync, put("d/c", 10), put("a", 300)]),

  append: () =>
    scenario(
      [put("log", 100)],
      [open("log"), ...times(6, (index) => [write("log", 100 + index * 190, 190), ...(index % 2 ? [sync] : [])])],
    ),

  "small-overwrite": () =>
    scenario(
      [put("a", 4000)],
      [open("a"), write("a", 100, 300), sync, ...times(5, (index) => [write("a", index * 770, 900)])],
    ),

  "large-overwrite": () =>
    scenario(
      [put("a", 9000), ...comb("b", 30)],
      [open("a"), write("a", 50, 8700), sync, open("b"), write("b", 1000, 5000), write("a", 7000, 3000)],
    ),

  // The write is large enough for direct I/O, and another thread syncs in the middle of it.
  "direct-overwrite": () => ({
    ...scenario([put("a", 100_000), put("b", 300)], []),
    scripts: [
      [open("a"), write("a", 50, 130_000), sync],
      [open("b"), ...times(4, (index) => [write("b", 60 * index, 90), sync])],
    ],
    tracks: 64,
  }),

  truncate: () =>
    scenario(
      [put("a", 3000), ...comb("b", 40)],
      [open("a"), open("b"), truncate("a", 1000), put("c", 2000), sync, truncate("a", 2500), truncate("b", 600)],
    ),

  "directory-growth": () =>
    scenario(
      [mkdir("d")],
      [
        ...times(24, (index) => [create(wideName(index)), ...(index % 6 === 5 ? [sync] : [])]),
        ...times(24, (index) => [remove(wideName(index)), ...(index % 6 === 5 ? [sync] : [])]),
      ],
    ),

  "rename-over": () =>
    scenario([put("a", 500), put("b", 900)], [rename("a", "b"), put("a", 1100), sync, open("b"), rename("a", "b")]),

  "rename-across": () =>
    scenario(
      [mkdir("x"), mkdir("y"), mkdir("x/d"), mkdir("y/d"), put("x/d/f", 400), put("x/g", 200)],
      [rename("x/g", "y/g"), sync, rename("x/d", "y/d"), sync, rename("y", "x/y")],
    ),

  "remove-while-open": () =>
    scenario(
      [put("a", 1000), put("b", 600), put("c", 300), mkdir("d")],
      [
        ...["a", "b", "c"].flatMap((path) => [open(path), remove(path)]),
        { op: "chdir", path: "d" },
        { op: "rmdir", path: "/d" },
        sync,
        write("a", 900, 800),
        close("b"),
        put("/a", 700),
        sync,
      ],
    ),

  "full-disk": () =>
    scenario(
      [put("a", 2500), put("b", 1500)],
      [put("c", 2000), remove("b"), put("c", 1900), open("a"), write("a", 0, 2400), write("a", 2000, 3000), mkdir("d")],
      { tracks: 6, freeSectors: 6 },
    ),

  "largest-disk": () =>
    scenario(
      [...comb("a", 900), put("b", 1_300_000), ...comb("c", 600)],
      [remove("a"), remove("b"), remove("c"), put("d", 300)],
      {
        tracks: 400,
      },
    ),

  threads: () =>
    scenario([mkdir("t0"), mkdir("t1"), mkdir("t2"), put("shared", 2000)], [], {
      scripts: [0, 1, 2].map((thread) => [
        put(`t${thread}/a`, 500 + thread),
        open("shared"),
        write("shared", thread * 400, 1300),
        ...(thread === 1 ? [sync] : []),
        rename(`t${thread}/a`, `t${(thread + 1) % 3}/b`),
        remove(`t${thread}/b`),
      ]),
      options: { seed: 1, cache: 16 },
    }),

  // There is room for a second copy of any one file, but not of two.
  "competing-overwrites": () =>
    scenario(
      ["a", "b", "c"].map((path, index) => put(path, blocks(220), index)),
      [],
      { scripts: ["a", "b", "c"].map((path, index) => [open(path), write(path, 0, blocks(220), 3 + index)]) },
    ),

  // The second copy takes all the space that there is, but only for a while.
  "small-beside-large": () =>
    scenario([put("large", blocks(495))], [], {
      scripts: [
        [open("large"), ...times(2, (index) => [write("large", 0, blocks(495), 1 + index)])],
        times(4, (index) => [put("small", 1, index), remove("small"), sync]),
      ],
    }),

  // The first write just fits in the log, and is atomic. The second does not, and has no room for a copy.
  "overwrite-in-pieces": () =>
    scenario(
      [put("a", blocks(60)), create("b"), open("b"), write("b", 0, blocks(20)), write("b", blocks(22), blocks(20))],
      [open("a"), write("a", 0, blocks(26)), write("a", 70, blocks(58)), sync, open("b"), write("b", 70, blocks(43))],
      { tracks: 6, freeSectors: 6 },
    ),

  "large-files": () =>
    scenario([mkdir("d"), put("d/old", blocks(30))], [], {
      scripts: [
        [put("d/new", blocks(70)), put("d/old", blocks(40)), open("d/new"), write("d/new", blocks(60), blocks(40))],
        times(4, (index) => [put(`d/${index}`, 100, index), sync]),
      ],
      options: { seed: 1 },
    }),

  "frequent-syncs": () =>
    scenario(
      [put("a", 1000), mkdir("d")],
      [open("a"), ...times(10, (index) => [write("a", index * 130, 40), sync, create(`d/${index}`), sync])],
    ),

  "syncs-at-once": () =>
    scenario([], [], {
      scripts: ["a", "b", "c", "d"].map((path) => [
        create(path),
        open(path),
        ...times(3, (index) => [write(path, index * 100, 100), sync]),
      ]),
      options: { seed: 1 },
    }),

  "overwrites-in-order": () =>
    scenario(
      [put("a", blocks(40))],
      [open("a"), ...times(50, (index) => [write("a", index * 100, 100), ...(index % 20 === 15 ? [sync] : [])])],
    ),

  // The blocks that a sequential writer has passed are on their way to the disk when they change again.
  "changed-in-flight": () =>
    scenario(
      [create("a")],
      [
        open("a"),
        ...times(2, (round) => [
          ...times(12, (index) => [write("a", blocks(12 * round + index), blocks(1))]),
          ...times(12, (index) => [write("a", blocks(12 * round + index), 10, 99)]),
          sync,
        ]),
      ],
    ),

  holes: () =>
    scenario(
      [create("a", blocks(37)), ...comb("b", 16)],
      [
        open("a"),
        ...times(37, (index) => [write("a", blocks((index * 11) % 37), 100), ...(index % 15 === 9 ? [sync] : [])]),
        sync,
        open("b"),
        ...[1, 4, 27].flatMap((block) => [write("b", blocks(block) + 50, 150)]),
      ],
    ),

  // The only free sector lies just before, or just after, the header that the write must also change.
  neighbours: () =>
    scenario(
      [create("before"), create("a"), create("b"), create("after")],
      [remove("before"), sync, open("a"), write("a", 0, 100), remove("after"), sync, open("b"), write("b", 0, 100)],
      { tracks: 3, freeSectors: 0, options: { writeBehind: false } },
    ),

  // A block that is changed, and so may be in the log, is freed, and is the only space for the next file.
  "reused-space": () =>
    scenario(
      [put("0", 600)],
      times(4, (index) => {
        const path = String(index);
        return [
          open(path),
          write(path, 100, 300),
          close(path),
          sync,
          remove(path),
          put(String(index + 1), 600, index + 1),
        ];
      }),
      { tracks: 4, freeSectors: 1 },
    ),

  // The new file is too large for a small commit, so it goes to the old one's blocks themselves.
  "reused-at-once": () =>
    scenario([put("old", blocks(30))], [remove("old"), put("new", blocks(30), 1)], { tracks: 4, freeSectors: 2 }),

  // Each call has to read a header that is far away, and the disk writes the last call's blocks on its way there.
  detours: () =>
    scenario(
      times(10, (index) => [put(String(index), blocks(25), index)]),
      times(10, (index) => {
        const path = String((index * 3) % 10);
        return index % 3 === 2 ? [put(path, 500, index)] : [open(path), write(path, blocks(25) - 50, 300), close(path)];
      }),
    ),

  // The data fits at once, but the long name only after the commit that frees the old file.
  "late-shortage": () =>
    scenario([put("old", blocks(4))], [remove("old"), put("n".repeat(255), blocks(20))], {
      tracks: 4,
      freeSectors: 22,
    }),

  // A small commit may take a temporary file's new blocks into the log, and then they change without being logged.
  "temporary-overwrite": () =>
    scenario(
      [],
      [
        { op: "openTemporary", as: "t" },
        ...times(2, (round) => [sync, write("t", 0, 236, round)]),
        write("t", 0, blocks(14)),
        put("a", 300),
      ],
      { options: { cache: 11 } },
    ),

  "temporary-files": () =>
    scenario(
      [put("a", 1500)],
      [
        ...["s", "t"].flatMap((as): Call[] => [{ op: "openTemporary", as }, write(as, 0, 900)]),
        sync,
        remove("a"),
        write("s", 500, 1500),
        close("t"),
        put("b", 1200),
        sync,
        write("s", 0, 1000),
        close("s"),
        put("c", 2000),
      ],
      { tracks: 4, freeSectors: 22 },
    ),
};

export const WORKLOAD_NAMES = [...Object.keys(CRASH_WORKLOADS), ...Object.keys(UNIX_WORKLOADS)];

export function versionsOf(name: string): Version[] {
  return name in UNIX_WORKLOADS ? [2] : [1, 2];
}

export function namedCrashScenario(name: string, version: Version): Scenario {
  const make = CRASH_WORKLOADS[name] ?? UNIX_WORKLOADS[name];
  assert(make, "the workload is one of the built-in ones");
  return { ...make(), unix: version === 2 };
}

const ONE_THREAD = { mostThreads: 1, callsPerThread: 30 };
const THREE_THREADS = { mostThreads: 3, callsPerThread: 8 };

export function randomCrashScenario(seed: number, version?: Version): Scenario {
  const disk = randomDisk(seed, version);
  if (disk.props) return randomScenario(disk, seed / DISKS_PER_PLOT_DISK, THREE_THREADS);
  return randomScenario(disk, seed, seed % 2 === 0 ? ONE_THREAD : THREE_THREADS);
}
