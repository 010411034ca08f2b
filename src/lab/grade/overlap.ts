// Whether updates of different directories overlap, judged from outside. Two threads each make one call, deep in a tree
// of their own, on a cold cache. Under one lock, the disk serves all of one call and then all of the other.
//
// Running each call alone shows which sectors are its own. Where there are too few to tell, the submission passes.

import type { TraceEntry } from "../../hal/disk.ts";
import type { DiskImage } from "../../hal/image.ts";
import type { Call } from "../model/calls.ts";
import { type History, Recorder } from "../model/history.ts";
import { create, mkdir, open, remove, runScripts, type Script } from "../model/scripts.ts";
import { checkThreads, prepare } from "./check.ts";
import { Wrong } from "./outcome.ts";
import { file, readBack, SMALL_FILE } from "./steps.ts";
import { describeCall } from "./transcript.ts";
import type { Trial } from "./trial.ts";

const DEPTH = 5;
/** Reading these pushes out whatever mount has read. */
const LARGE = ["x", "y", "z"];

type Pair = readonly [Call, Call];

interface Round {
  /** Runs before the two calls. */
  readonly warmUp: Script;
  /** How often the disk must turn from one call's sectors to the other's. */
  readonly turns: number;
  /** Whether it is enough that a read of each call was in the queue at once. */
  readonly takesQueueing: boolean;
  readonly cause: string;
}

export function checkOverlap(trial: Trial): void {
  const chainOf = (top: string): string[] => Array.from({ length: DEPTH }, (_, depth) => `/${top}`.repeat(depth + 1));
  const [a, b] = [chainOf("a"), chainOf("b")];
  const start = prepare(trial, [
    ...[...a.map(mkdir), create(`${a.at(-1)}/old`, 100)],
    ...LARGE.flatMap((path) => file(trial, path, SMALL_FILE)),
    ...[...b.map(mkdir), create(`${b.at(-1)}/old`, 100)],
  ]);
  const creates: Pair = [create(`${a.at(-1)}/new`, 100), create(`${b.at(-1)}/new`, 100)];
  const pairs: Pair[] = [creates, [remove(`${a.at(-1)}/old`), remove(`${b.at(-1)}/old`)]];
  // Overlapping wrongly earns nothing.
  for (const [first, second] of pairs) checkThreads(trial, [[first], [second]], start, { realism: true });

  const chill = LARGE.flatMap((path) => readBack(path, SMALL_FILE));
  const walks = [a, b].map((chain) => open(`${chain.at(-2)}/none`));
  const rounds: Round[] = [
    // One call's read-ahead can straggle into the next call, which would make two turns and a queue.
    { warmUp: chill, turns: 3, takesQueueing: false, cause: "as under a single lock" },
    {
      warmUp: [...chill, ...walks],
      turns: 2,
      takesQueueing: true,
      cause: "once the paths were cached: only the walks overlap",
    },
  ];
  const failed = rounds.find((round) => !pairs.some((pair) => overlaps(trial, start.image, pair, round)));
  if (!failed) return;
  throw new Wrong(
    "Two threads made these calls at the same time, and each had to read its directory from the disk:",
    ...creates.map((call, index) => `  thread ${index + 1}: ${describeCall(call)}`),
    "Their disk reads should mingle, or one call should begin and end while the other waits for the disk.",
    `Instead one waited for all of the other, ${failed.cause}. So it went with remove, too.`,
  );
}

function overlaps(trial: Trial, image: DiskImage, [first, second]: Pair, round: Round): boolean {
  const sectorsOf = (call: Call): Set<number> =>
    new Set(observe(trial, image, round.warmUp, [call]).reads.map(({ sector }) => sector));
  const [ofFirst, ofSecond] = [sectorsOf(first), sectorsOf(second)];
  const shared = [...ofFirst].filter((sector) => ofSecond.has(sector)).length;
  if (Math.min(ofFirst.size, ofSecond.size) - shared < 2) return true;

  const { reads, history } = observe(trial, image, round.warmUp, [first, second]);
  // No timer preempts here, so a call that begins later can end sooner only if it has passed the other.
  const [early, late] = history.toSorted((one, other) => one.started.order - other.started.order);
  if (early && late && late.returned.order < early.returned.order) return true;
  const own = reads.filter(({ sector }) => ofFirst.has(sector) !== ofSecond.has(sector));
  const turns = own.flatMap((read, index) => {
    const before = own[index - 1];
    const isTurn = before && ofFirst.has(before.sector) !== ofFirst.has(read.sector);
    return isTurn ? { wasQueued: read.tick === before.tick + before.latency } : [];
  });
  return turns.length >= round.turns || (round.takesQueueing && turns.some(({ wasQueued }) => wasQueued));
}

function observe(
  trial: Trial,
  image: DiskImage,
  warmUp: Script,
  calls: readonly Call[],
): { reads: TraceEntry[]; history: History } {
  const requests: TraceEntry[] = [];
  const system = trial.boot(image.clone(), { trace: (entry) => requests.push(entry) });
  runScripts(system, [warmUp]);
  requests.length = 0;
  const { history } = new Recorder(system);
  runScripts(
    system,
    calls.map((call) => [call]),
  );
  return { history, reads: requests.filter(({ op }) => op === "read") };
}
