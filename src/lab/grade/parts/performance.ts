// Part 4. A workload's bytes come from the seed, but its calls are always the same, so that the scale can be stated.

import { SECTOR_SIZE } from "../../../hal/disk-timing.ts";
import { Random } from "../../../hal/random.ts";
import type { Op } from "../../../threads/thread.ts";
import { classicTest } from "../../performance-test.ts";
import { checkMemory, checkWritten, ReadCounter } from "../memory.ts";
import { grouped, type Measurement } from "../outcome.ts";
import { SCALES, type Scale, shareOf } from "../scale.ts";
import { Shelf } from "../shelf.ts";
import { SECTORS_PER_FILE, SMALL_FILE } from "../steps.ts";
import type { Test } from "../test.ts";
import type { GradedSystem, Trial } from "../trial.ts";

/** Its ticks go to the leaderboard. */
export const CLASSIC_TEST = "4.2";

/** Each takes 10 ticks. */
const YIELDS_PER_THOUGHT = 60;

interface Timed {
  /** How many files of the starter's largest size are on the disk at first. */
  readonly files: number;
  run(shelf: Shelf, system: GradedSystem, random: Random, reads: ReadCounter): Op;
}

function timed(number: keyof typeof SCALES, name: string, weight: number, workload: Timed): Test {
  return { number, name, weight, after: "4.1", run: (trial) => measure(trial, workload, SCALES[number]) };
}

/** From a cold boot to the end of the halt, with the disk's real latencies. */
function measure(trial: Trial, { files, run }: Timed, scale: Scale): Measurement {
  const shelf = new Shelf(trial);
  shelf.stock(files);
  const reads = new ReadCounter();
  const system = trial.boot(shelf.image, { realism: true, trace: reads.trace });
  system.run(run(shelf, system, new Random(1), reads));
  system.halt();
  const ticks = system.machine.interrupts.now;
  shelf.verifyAfterBoot();
  const stated = `nothing at ${grouped(scale.none)} or more, and full marks at ${grouped(scale.full)} or fewer`;
  return { ticks, share: shareOf(ticks, scale), lines: [`${grouped(ticks)} ticks. The scale gives ${stated}.`] };
}

export const PERFORMANCE: readonly Test[] = [
  { number: "4.1", name: "At most 64 sectors are held in memory", weight: 0, run: checkMemory },

  timed(CLASSIC_TEST, "The calls of -t", 5, {
    files: 0,
    *run(shelf, system, _, reads): Op {
      const { contents, chunkSize } = classicTest();
      yield* shelf.create(system, "TestFile", 0);
      const writer = yield* shelf.open(system, "TestFile");
      for (let at = 0; at < contents.length; at += chunkSize) yield* writer.write(chunkSize);
      const sectors = Math.floor(contents.length / SECTOR_SIZE);
      checkWritten(system, sectors, "The file was written, 10 bytes a call.");
      yield* writer.close();
      reads.start(system);
      const reader = yield* shelf.open(system, "TestFile");
      for (let at = 0; at < contents.length; at += chunkSize) yield* reader.read(chunkSize);
      reads.check(sectors, "The file was written, and then read from its start.");
      yield* reader.close();
      yield* shelf.remove(system, "TestFile");
    },
  }),

  timed("4.3", "Reading the same sectors again: a cache", 2, {
    files: 8,
    *run(shelf, system, random): Op {
      for (let round = 0; round < 150; round++) {
        // Most reads go to a few sectors of each file, and the rest make a cache choose what to keep.
        const file = yield* shelf.open(system, `f${random.below(8)}`);
        for (const sector of [20, 3, 11]) yield* file.readAt(SECTOR_SIZE, sector * SECTOR_SIZE);
        if (round % 2 === 0) yield* file.readAt(10, random.below(SMALL_FILE - 10));
        yield* file.close();
      }
    },
  }),

  timed("4.4", "Small writes to a few sectors: write-behind", 2, {
    files: 1,
    *run(shelf, system, random): Op {
      const file = yield* shelf.open(system, "f0");
      for (let count = 0; count < 400; count++) yield* file.writeAt(10, random.below(12 * SECTOR_SIZE));
      yield* file.close();
    },
  }),

  timed("4.5", "Reading in order, with work between the reads: read-ahead", 2, {
    files: 8,
    *run(shelf, system): Op {
      for (let index = 0; index < 8; index++) {
        const file = yield* shelf.open(system, `f${index}`);
        for (let sector = 0; sector < SECTORS_PER_FILE; sector++) {
          yield* file.read(SECTOR_SIZE);
          for (let thought = 0; thought < YIELDS_PER_THOUGHT; thought++) yield* system.yield();
        }
        yield* file.close();
      }
    },
  }),

  timed("4.6", "Eight threads that read at random: disk scheduling", 2, {
    files: 8,
    *run(shelf, system, random): Op {
      function* reader(path: string, sectors: readonly number[]): Op {
        const file = yield* shelf.open(system, path);
        for (const sector of sectors) yield* file.readAt(SECTOR_SIZE, sector * SECTOR_SIZE);
        yield* file.close();
      }
      const everySector = Array.from({ length: SECTORS_PER_FILE }, (_, sector) => sector);
      for (const index of random.shuffled([0, 1, 2, 3, 4, 5, 6, 7])) {
        yield* system.fork(`reader ${index}`, reader(`f${index}`, random.shuffled(everySector)));
      }
    },
  }),

  timed("4.7", "Making files: placement, and writes in batches", 2, {
    files: 0,
    *run(shelf, system, random): Op {
      for (let index = 0; index < 24; index++) {
        const [path, size] = [`f${index % 6}`, random.between(200, SMALL_FILE)];
        if (index >= 6) yield* shelf.remove(system, path);
        yield* shelf.create(system, path, size);
        const file = yield* shelf.open(system, path);
        for (let at = 0; at < size; at += 512) yield* file.write(Math.min(512, size - at));
        yield* file.close();
      }
    },
  }),
];
