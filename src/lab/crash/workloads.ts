// What the crash tester runs. Each named workload aims at one way in which a file system can be caught halfway.

import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import type { Call } from "../model/calls.ts";
import { randomScenario } from "../model/random-scenario.ts";
import type { Scenario } from "../model/scenario.ts";

const sync: Call = { op: "sync" };
const mkdir = (path: string): Call => ({ op: "mkdir", path });
const create = (path: string): Call => ({ op: "create", path, size: 0 });
const remove = (path: string): Call => ({ op: "remove", path });
const rename = (path: string, to: string): Call => ({ op: "rename", path, to });
/** A handle is named after the path that it was opened with. */
const open = (path: string): Call => ({ op: "open", path, as: path });
const close = (handle: string): Call => ({ op: "close", handle });
const truncate = (handle: string, to: number): Call => ({ op: "truncate", handle, to });
const put = (path: string, length: number): Call => ({ op: "writeFile", path, data: { length, seed: length } });
const write = (handle: string, at: number, length: number): Call => {
  return { op: "write", handle, at, data: { length, seed: at + length + 1 } };
};

function times(count: number, calls: (index: number) => Call[]): Call[] {
  return Array.from({ length: count }, (_, index) => calls(index)).flat();
}

/** A file with every other block written, so that its extents need index sectors. */
function comb(path: string, teeth: number): Call[] {
  const writes = times(teeth, (index) => [write(path, 2 * index * SECTOR_SIZE, SECTOR_SIZE)]);
  return [create(path), open(path), ...writes, close(path)];
}

function scenario(setup: Call[], script: Call[], rest: Partial<Scenario> = {}): Scenario {
  return { tracks: 32, log: true, setup, scripts: [script], options: {}, ...rest };
}

const wideName = (index: number): string => `d/${"entry".repeat(index % 8 === 7 ? 30 : 4)}${(index * 7) % 24}`;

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
};

export function randomCrashScenario(seed: number): Scenario {
  const shape = seed % 2 === 0 ? { mostThreads: 1, callsPerThread: 30 } : { mostThreads: 3, callsPerThread: 8 };
  return randomScenario(seed, shape);
}
