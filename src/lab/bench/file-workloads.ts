// Workloads that move file data.

import type { FileSystem } from "../../fs/file-system.ts";
import { SECTOR_SIZE, sectorsFor } from "../../hal/disk-timing.ts";
import { Random } from "../../hal/random.ts";
import type { Kernel } from "../../kernel/kernel.ts";
import type { Op } from "../../threads/thread.ts";
import { classicTest, performanceTest, type SequentialTest, verify, verifyInChunks } from "../performance-test.ts";
import { inParallel, type Job, roundTripTicks, transferTicks, type Workload } from "./workload.ts";

export function sequentialJob(test: SequentialTest): Job {
  return {
    run: ({ fileSystem }) => performanceTest(fileSystem, test),
    floor: () => roundTripTicks(sectorsFor(test.contents.length)),
  };
}

function randomSequentialJob(seed: number, size: number, chunkSize: number): Job {
  return sequentialJob({ contents: new Random(seed).bytes(size), chunkSize });
}

/** Fills the disk to 90% with files of mixed sizes and thins it at random, several times over, ending 40% full. */
function* age(fileSystem: FileSystem, random: Random): Op {
  const paths: string[] = [];
  let made = 0;
  for (let round = 0; round < 6; round++) {
    while ((yield* shareUsed(fileSystem)) < 0.9) {
      const path = `old${made++}`;
      paths.push(path);
      yield* fileSystem.writeFile(path, new Uint8Array(random.below(random.pick([500, 2000, 8000]))));
    }
    while (paths.length > 0 && (yield* shareUsed(fileSystem)) > 0.4) {
      for (const path of paths.splice(random.below(paths.length), 1)) yield* fileSystem.remove(path);
    }
    yield* fileSystem.sync();
  }
}

function* shareUsed(fileSystem: FileSystem): Op<number> {
  const { totalSectors, freeSectors } = yield* fileSystem.usage();
  return 1 - freeSectors / totalSectors;
}

const SWEEP_SIZES = 41;

/** The first half of the cases start on an empty disk, and the second on one with up to 20 small files. */
function sweepJob(seed: number, caseNumber: number = 0): Job {
  const random = new Random(seed * 2 * SWEEP_SIZES + caseNumber);
  const step = caseNumber % SWEEP_SIZES;
  const size = Math.min(45_000 + 250 * step + random.below(250), 55_000);
  const smallFiles = caseNumber < SWEEP_SIZES ? 0 : 1 + (step % 20);
  return {
    ...randomSequentialJob(seed, size, 10),
    *prepare({ fileSystem }): Op {
      for (let index = 0; index < smallFiles; index++) {
        yield* fileSystem.writeFile(`small${index}`, random.bytes(random.between(50, 500)));
      }
    },
  };
}

function wholeFileJob(seed: number, direction: "put" | "cat"): Job {
  const contents = new Random(seed).bytes(100_000);
  const put = ({ fileSystem }: Kernel): Op => fileSystem.writeFile("large", contents);
  function* cat({ fileSystem }: Kernel): Op {
    verify("large", yield* fileSystem.readFile("large"), contents);
  }
  const floor = (): number => transferTicks(sectorsFor(contents.length));
  return direction === "put" ? { run: put, verify: cat, floor } : { prepare: put, run: cat, floor };
}

function parallelReadersJob(seed: number): Job {
  const random = new Random(seed);
  const files = Array.from({ length: 4 }, (_, index) => ({ path: `own${index}`, contents: random.bytes(24 * 1024) }));
  return {
    *prepare({ fileSystem }): Op {
      for (const { path, contents } of files) yield* fileSystem.writeFile(path, contents);
    },
    run: (kernel) =>
      inParallel(
        kernel,
        files.map(({ path, contents }) =>
          verifyInChunks(kernel.fileSystem, path, { contents, chunkSize: SECTOR_SIZE }),
        ),
      ),
    floor: () => transferTicks(files.length * sectorsFor(24 * 1024)),
  };
}

function randomReadersJob(seed: number): Job {
  const [threads, readsEach, sectors] = [8, 100, 960];
  const random = new Random(seed);
  const contents = random.bytes(sectors * SECTOR_SIZE);
  const plans = Array.from({ length: threads }, () => Array.from({ length: readsEach }, () => random.below(sectors)));
  function* readSectors(fileSystem: FileSystem, plan: readonly number[]): Op {
    const file = yield* fileSystem.open("table");
    for (const at of plan.map((sector) => sector * SECTOR_SIZE)) {
      verify("table", yield* file.readAt(SECTOR_SIZE, at), contents.subarray(at, at + SECTOR_SIZE));
    }
    yield* file.close();
  }
  return {
    prepare: ({ fileSystem }) => fileSystem.writeFile("table", contents),
    run: (kernel) =>
      inParallel(
        kernel,
        plans.map((plan) => readSectors(kernel.fileSystem, plan)),
      ),
    floor: () => transferTicks(new Set(plans.flat()).size),
  };
}

function copyJob(seed: number): Job {
  const contents = new Random(seed).bytes(50_000);
  return {
    prepare: ({ fileSystem }) => fileSystem.writeFile("original", contents),
    *run({ fileSystem }): Op {
      yield* fileSystem.create("copy");
      const [from, to] = [yield* fileSystem.open("original"), yield* fileSystem.open("copy")];
      for (let at = 0; at < contents.length; at += 1024) yield* to.write(yield* from.read(1024));
    },
    verify: ({ fileSystem }) => verifyInChunks(fileSystem, "copy", { contents, chunkSize: contents.length }),
    floor: () => 2 * transferTicks(sectorsFor(contents.length)),
  };
}

export const FILE_WORKLOADS: readonly Workload[] = [
  { name: "classic", description: "nachos -t", job: () => sequentialJob(classicTest()) },
  {
    name: "random-contents",
    description: "-t with random bytes",
    job: (seed) => randomSequentialJob(seed, 50_000, 10),
  },
  { name: "chunk-7", description: "-t in 7 byte chunks", job: (seed) => randomSequentialJob(seed, 50_000, 7) },
  {
    name: "chunk-4096",
    description: "-t with 120,000 bytes in 4,096 byte chunks",
    job: (seed) => randomSequentialJob(seed, 120_000, 4096),
  },
  {
    name: "preempted",
    description: "-t with -rs",
    job: () => ({ ...sequentialJob(classicTest()), isPreempted: true }),
  },
  {
    name: "tenfold",
    description: "-t with 500,000 bytes on 320 tracks",
    job: (seed) => ({ ...randomSequentialJob(seed, 500_000, 10), tracks: 320 }),
  },
  {
    name: "aged",
    description: "-t on an aged disk that is 40% full",
    job: (seed) => ({
      ...sequentialJob(classicTest()),
      prepare: ({ fileSystem }) => age(fileSystem, new Random(seed)),
    }),
  },
  {
    name: "sweep",
    description: "-t with 45,000 to 55,000 bytes, on empty and lightly used disks",
    cases: 2 * SWEEP_SIZES,
    job: sweepJob,
  },
  { name: "put", description: "put 100,000 bytes", job: (seed) => wholeFileJob(seed, "put") },
  { name: "cat", description: "cat 100,000 bytes", job: (seed) => wholeFileJob(seed, "cat") },
  { name: "copy", description: "copy 50,000 bytes in 1,024 byte chunks", job: copyJob },
  { name: "parallel-readers", description: "4 threads each read a 24 KB file", job: parallelReadersJob },
  { name: "random-readers", description: "8 threads each read 100 random sectors", job: randomReadersJob },
];
