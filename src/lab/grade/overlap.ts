// Whether updates of different directories overlap, judged from outside. Two threads each make one call, deep in a tree
// of their own, on a cold cache. Under one lock, the disk serves all of one call and then all of the other.

import type { TraceEntry } from "../../hal/disk.ts";
import type { DiskImage } from "../../hal/image.ts";
import type { Call } from "../model/calls.ts";
import type { History } from "../model/history.ts";
import { create, mkdir, remove, type Script } from "../model/scripts.ts";
import { checkThreads, prepare, runAll } from "./check.ts";
import { Wrong } from "./outcome.ts";
import { file, readBack, SMALL_FILE } from "./steps.ts";
import { describeCall } from "./transcript.ts";
import type { Trial } from "./trial.ts";

const DEPTH = 5;
/** Reading these pushes out whatever mount has read. */
const LARGE = ["x", "y", "z"];
/** One call's read-ahead can straggle into the next call, which makes two changes of owner more. */
const CHANGES_OF_AN_OVERLAP = 3;

interface Observed {
  readonly requests: readonly TraceEntry[];
  readonly history: History;
}

export function checkOverlap(trial: Trial): void {
  const chainOf = (top: string): string[] => Array.from({ length: DEPTH }, (_, depth) => `/${top}`.repeat(depth + 1));
  const [left, right] = [chainOf("a").at(-1), chainOf("b").at(-1)];
  const start = prepare(trial, [
    ...[...chainOf("a").map(mkdir), create(`${left}/old`, 100)],
    ...LARGE.flatMap((path) => file(trial, path, SMALL_FILE)),
    ...[...chainOf("b").map(mkdir), create(`${right}/old`, 100), mkdir("/c")],
  ]);
  const pairs: (readonly [Call, Call])[] = [
    [create(`${left}/new`, 100), create(`${right}/new`, 100)],
    [remove(`${left}/old`), remove(`${right}/old`)],
    [create(`${left}/new`, SMALL_FILE), create("/c/new", 0)],
  ];
  // Overlapping wrongly earns nothing.
  for (const [first, second] of pairs) checkThreads(trial, [[first], [second]], start, { realism: true });
  if (pairs.some((pair) => overlaps(trial, start.image, pair))) return;
  throw new Wrong(
    "On a cold cache, two threads made these calls at the same time:",
    ...(pairs[0] ?? []).map((call, index) => `  thread ${index + 1}: ${describeCall(call)}`),
    "Their disk requests should mingle, or one call should begin and end while the other waits for the disk.",
    "Instead one waited for all of the other, as under a single lock. So it went with remove, too.",
  );
}

function overlaps(trial: Trial, image: DiskImage, [first, second]: readonly [Call, Call]): boolean {
  const sectorsOf = (call: Call): Set<number> =>
    new Set(observe(trial, image, [[call]]).requests.flatMap(({ op, sector }) => (op === "read" ? sector : [])));
  const [ofFirst, ofSecond] = [sectorsOf(first), sectorsOf(second)];
  // A call that reads nothing has no wait that another could use.
  if (ofFirst.size === 0) return true;

  const { requests, history } = observe(trial, image, [[first], [second]]);
  // No timer preempts here, so a call that begins later can end sooner only if it has passed the other.
  const [early, late] = history.toSorted((a, b) => a.started.order - b.started.order);
  if (early && late && late.returned.order < early.returned.order) return true;
  const owners = requests
    .filter(({ op, sector }) => op === "read" && ofFirst.has(sector) !== ofSecond.has(sector))
    .map(({ sector }) => ofFirst.has(sector));
  return owners.filter((owner, index) => index > 0 && owner !== owners[index - 1]).length >= CHANGES_OF_AN_OVERLAP;
}

function observe(trial: Trial, image: DiskImage, scripts: readonly Script[]): Observed {
  const requests: TraceEntry[] = [];
  const system = trial.boot(image.clone(), { trace: (entry) => requests.push(entry) });
  runAll(trial, system, [LARGE.flatMap((path) => readBack(path, SMALL_FILE))]);
  requests.length = 0;
  return { history: runAll(trial, system, scripts).history, requests };
}
