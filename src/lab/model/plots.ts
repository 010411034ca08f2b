// Plots: seeded scripts in which each thread has a part of its own. Some states of a kernel take several threads, each
// doing one thing for a while, and calls that are drawn one by one all but never build them up.

import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import type { Random } from "../../hal/random.ts";
import type { Call } from "./calls.ts";
import {
  chdir,
  close,
  comb,
  create,
  link,
  list,
  lstat,
  mkdir,
  open,
  put,
  read,
  remove,
  rename,
  rmdir,
  type Script,
  stat,
  symlink,
  sync,
  times,
  truncate,
  write,
} from "./scripts.ts";

/** The files that the plots need on the disk. */
export interface Props {
  /** The length of each of the LONG_FILES. */
  readonly longBytes: number;
  /** The length of each file that is appended to. They end inside a block. */
  readonly journalBytes: readonly number[];
  readonly setup: Script;
}

export type Plot = (random: Random, props: Props) => Script[];

const LONG_FILES = ["/long", "/b/long"];
const JOURNALS = 6;

const journal = (index: number): string => `/a/j${index}`;
const seedFrom = (random: Random): number => random.below(2 ** 30);

export function randomProps(random: Random): Props {
  const longBytes = random.between(45 * SECTOR_SIZE, 80 * SECTOR_SIZE);
  // From 15 teeth on, the end of a comb is described by an index sector.
  const teeth = Array.from({ length: JOURNALS }, () => random.pick([1, 14, 15, 16, 16, 17]));
  const journalBytes = teeth.map((count) => (2 * count - 1) * SECTOR_SIZE - random.between(1, SECTOR_SIZE - 1));
  const setup = [
    ...LONG_FILES.map((path, index) => put(path, longBytes, index)),
    ...times(JOURNALS, (index) => {
      const path = journal(index);
      return [...comb(path, teeth[index] ?? 0), open(path), truncate(path, journalBytes[index] ?? 0), close(path)];
    }),
  ];
  return { longBytes, journalBytes, setup };
}

/** One small change after another is synced, while a large transfer is under way. */
const syncsBesideLargeCalls: Plot = (random, { longBytes }) => {
  const large = (path: string): Script => {
    const call = random.pick([
      () => read(path, 0, longBytes),
      () => read(path, 0, longBytes),
      () => write(path, random.pick([0, 60]), longBytes - 100, seedFrom(random)),
      () => put(`${path} copy`, longBytes, seedFrom(random)),
    ]);
    return [open(path), ...times(random.between(2, 3), () => [call()])];
  };
  const small = (thread: number): Script =>
    times(random.between(2, 4), (round) => {
      const path = `/new ${thread} ${round}`;
      const change = random.pick([mkdir(path), create(path), put(path, 100), rename("/g", path), remove("/f")]);
      return [change, sync];
    });
  const paths = LONG_FILES.slice(0, random.pick([1, 1, 2]));
  return [...paths.map(large), ...Array.from({ length: random.pick([1, 1, 2]) }, (_, thread) => small(thread))];
};

/** Many threads share each commit. */
const crowdOfAppenders: Plot = (random, { journalBytes }) => {
  const rounds = random.between(3, 5);
  const longest = random.pick([40, 150, 400]);
  return journalBytes.slice(0, random.between(4, JOURNALS)).map((length, thread) => {
    const path = journal(thread);
    let end = length;
    const append = (): Script => {
      const count = random.between(1, longest);
      const at = end - (random.below(8) === 0 ? random.below(Math.min(end, 200)) : 0);
      end = Math.max(end, at + count);
      return [write(path, at, count, seedFrom(random)), sync];
    };
    return [open(path), ...times(rounds, append)];
  });
};

/** A path to a directory that takes a while to follow once it has got there. */
function lingeringIn(random: Random, directory: string): string {
  return directory + "/.".repeat(random.pick([0, 5, 20, 40]));
}

/** Only an empty directory can be replaced or removed, so the others keep it empty, or pass through it. */
const directoryReplacedUnderWalks: Plot = (random) => {
  const parent = random.pick(["", "/a", "/a/b"]);
  const target = `${parent}/e`;
  const replace = (round: number): Script => {
    const next = `${random.pick([parent, "/b"])}/next ${round}`;
    const withFile = [mkdir(next), create(`${next}/x`), rename(next, target), remove(`${target}/x`)];
    return random.pick([withFile, withFile, [mkdir(next), rename(next, target)], [rmdir(target), mkdir(target)]]);
  };
  const visit = (): Script => {
    const inside = lingeringIn(random, target);
    return random.pick([
      [create(`${inside}/y`), remove(`${target}/y`)],
      [mkdir(`${inside}/d`), rmdir(`${target}/d`)],
      [rename("/g", `${inside}/g`), rename(`${target}/g`, "/g")],
      [stat(`${inside}/..`), list(`${inside}/../e`)],
      [stat(`${inside}/..`), stat(`${inside}/../e/..`)],
      [chdir(`${inside}/..`), stat(`${inside}/..`)],
      [chdir(inside), stat(".."), chdir("/")],
    ]);
  };
  const visitors = Array.from({ length: random.between(2, 3) }, () => [mkdir(target), ...times(6, visit)]);
  return [[mkdir(target), ...times(4, replace)], ...visitors];
};

/** A long file is rewritten or read in order, in calls that start and end inside blocks. It may stop anywhere. */
const longSeries: Plot = (random, { longBytes }) => {
  const series = (thread: number, isWriter: boolean): Script => {
    const handle = `own ${thread}`;
    const size = random.pick([100, SECTOR_SIZE, SECTOR_SIZE + 1, 200, 200, 300, 700, 1000]);
    const from = random.pick([0, 0, random.below(1000), longBytes - 5 * size]);
    const count = Math.ceil(random.between(1500, 3000) / size);
    const step = (index: number): Script => [
      isWriter ? write(handle, from + index * size, size, seedFrom(random)) : read(handle, from + index * size, size),
      ...(isWriter && random.below(12) === 0 ? [sync] : []),
    ];
    return [open(random.pick(LONG_FILES), handle), ...times(count, step)];
  };
  const others = Array.from({ length: random.below(2) }, (_, thread) => series(thread + 1, random.below(2) === 0));
  return [series(0, true), ...others];
};

/** A rewrite in calls much smaller than a block, while others use the bytes just ahead of it, which it may not have read. */
const rewriteInCrumbs: Plot = (random) => {
  const path = random.pick(LONG_FILES);
  const size = random.pick([10, 30, 50, 100]);
  // A series has to be long before a kernel takes it for a rewrite.
  const lead = times(2, (index) => [write("rewriter", 5 * index * SECTOR_SIZE, 5 * SECTOR_SIZE, seedFrom(random))]);
  const disturbance = (handle: string, at: number): Call =>
    random.pick([
      () => read(handle, at, random.pick([5, 300])),
      () => write(handle, at, random.pick([5, SECTOR_SIZE, 20 * SECTOR_SIZE]), seedFrom(random)),
      () => truncate(handle, at),
      () => truncate(handle, at),
      () => random.pick([remove(path), sync, put("/other", 40 * SECTOR_SIZE, seedFrom(random))]),
    ])();
  const ahead = (crumbs: number): number => 10 * SECTOR_SIZE + crumbs * size + random.below(20);
  const count = random.between(2, 12);
  const crumbs = times(count, (index) => [
    write("rewriter", 10 * SECTOR_SIZE + index * size, size, seedFrom(random)),
    ...(random.below(4) === 0 ? [read("rewriter", ahead(index + 1), 3)] : []),
  ]);
  const interrupted = [...crumbs, disturbance("rewriter", ahead(count))];
  // The others take their turns at the file's lock, and so keep step with the rewrite.
  const other = (_: unknown, thread: number): Script => {
    const handle = `own ${thread}`;
    return [
      open(path, handle),
      ...times(10, () => [
        random.below(6) === 0 ? disturbance(handle, ahead(random.below(count))) : { op: "length", handle },
      ]),
    ];
  };
  return [
    [open(path, "rewriter"), ...lead, ...interrupted],
    ...Array.from({ length: random.pick([0, 0, 1, 2]) }, other),
  ];
};

/** One thread makes changes and never syncs. The others sync whatever they have seen of them. */
const seenAndThenSynced: Plot = (random, { longBytes }) => {
  const path = random.pick(["/long", "/long", journal(0)]);
  let length = longBytes;
  const resize = (): Call => {
    length = Math.floor((length * random.between(30, 99)) / 100);
    return truncate("changer", length);
  };
  const change = random.pick<(round: number) => Call>([
    resize,
    resize,
    (round) => write("changer", longBytes + 300 * round, random.between(1, 300), seedFrom(random)),
    () => write("changer", random.below(100), random.pick([50, 700]), seedFrom(random)),
    (round) => (round % 2 === 0 ? rename(path, "/moved") : rename("/moved", path)),
    (round) => random.pick([put(path, 300, round), remove(path), mkdir(`/new ${round}`)]),
  ]);
  const watcher = (_: unknown, thread: number): Script => {
    const handle = `own ${thread}`;
    const look = random.pick([stat(path), stat(path), stat(path), read(handle, 0, 100), list("/")]);
    return [open(path, handle), ...times(5, () => [...times(random.between(1, 3), () => [look]), sync])];
  };
  const changes = times(5, (round) => [change(round)]);
  return [[open(path, "changer"), ...changes], ...Array.from({ length: random.between(1, 2) }, watcher)];
};

/** A link is switched between two directories, and the switcher then looks at, or changes, the one that it has left. */
const linkReplacedUnderWalks: Plot = (random) => {
  const path = random.pick(["/s", "/a/b/s"]);
  const targets = ["/a", "/b"];
  const flip = (round: number): Script => {
    const [target = "", left = ""] = round % 2 === 0 ? targets.toReversed() : targets;
    const next = symlink(lingeringIn(random, target), "/next");
    const switched = random.pick([
      [next, rename("/next", path)],
      [next, rename("/next", path)],
      [remove(path), { ...next, path }],
      [rename(path, `/old ${round}`), { ...next, path }],
      [next, put(path, 1), rename("/next", path)],
    ]);
    return [...switched, random.pick([list(left), put(`${left}/x`, round + 1), remove(`${left}/x`)])];
  };
  const visit = (): Script => {
    const inside = lingeringIn(random, path);
    return random.pick<Script>([
      [create(`${inside}/x`)],
      [remove(`${inside}/x`)],
      [stat(`${inside}/x`), list(inside)],
      [link("/f", `${inside}/y`), rename(`${inside}/y`, "/y")],
      [{ op: "setAttributes", path: inside, change: { mode: random.below(0o1000) }, followsLink: true }],
      [{ op: "readlink", path }, stat(path)],
    ]);
  };
  const visitors = Array.from({ length: random.between(2, 3) }, () => times(6, visit));
  return [[symlink("/a", path), ...times(4, flip)], ...visitors];
};

/** As `seenAndThenSynced`, for what only `stat` shows: of a file by another of its names, and of its directory. */
const attributesSeenAndThenSynced: Plot = (random) => {
  const change = (round: number): Script => [
    random.pick<Call>([
      link("/g", `/a/n${round}`),
      remove(`/a/n${round - 1}`),
      rename("/g", "/b/g"),
      mkdir(`/a/d${round}`),
      write("changer", 0, random.pick([1, 700]), seedFrom(random)),
      { op: "setAttributes", path: random.pick(["/g", "/a"]), change: { uid: round + 1 }, followsLink: true },
    ]),
  ];
  const watcher = (_: unknown, thread: number): Script => {
    const handle = `own ${thread}`;
    const look = random.pick<Call>([lstat("/b/g"), { op: "stat", handle }, stat("/a")]);
    return [open("/b/g", handle), ...times(5, () => [look, look, sync])];
  };
  return [[open("/g", "changer"), ...times(6, change)], ...Array.from({ length: random.between(1, 2) }, watcher)];
};

/** A call that changes two headers, or that a moved directory puts earlier in the order, is watched through handles. */
const headersWatchedThroughHandles: Plot = (random, { longBytes }) => {
  // A long name has blocks of its own, so the call may wait for the free map when it is half done.
  const name = `/a/${"n".repeat(random.pick([1, 255, 255]))}`;
  const change = (): Script =>
    random.pick([
      [link("/f", "/a/f2"), link("/g", name), sync, rename(name, "/a/f2"), remove("/a/f2")],
      [link("/g", name), sync, remove(name)],
      [link("/f", name), sync, put(name, 300), remove(name)],
    ]);
  const look = (): Script => {
    const [first = "", second = ""] = random.shuffled(["/f", "/g"]);
    const use = (handle: string): Call =>
      random.below(4) > 0 ? { op: "stat", handle } : write(handle, 0, 5, seedFrom(random));
    // A watcher that never waited for the disk would be done before the first change began.
    return [read("/long", random.below(longBytes), 1), use(first), use(second)];
  };
  const mover = times(3, () => [rename("/a", "/c"), ...look(), rename("/c", "/a"), ...look()]);
  return [
    [open("/f"), open("/g"), ...times(3, change)],
    [open("/long"), ...times(20, look)],
    ...(random.below(2) === 0 ? [mover] : []),
  ];
};

export const PLOTS: readonly Plot[] = [
  syncsBesideLargeCalls,
  crowdOfAppenders,
  directoryReplacedUnderWalks,
  longSeries,
  rewriteInCrumbs,
  seenAndThenSynced,
];

export const UNIX_PLOTS: readonly Plot[] = [
  ...PLOTS,
  linkReplacedUnderWalks,
  attributesSeenAndThenSynced,
  headersWatchedThroughHandles,
];
