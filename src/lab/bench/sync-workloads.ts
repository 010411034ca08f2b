// Workloads that sync after every small change, as a database or a mail server does.

import { SECTOR_SIZE, sectorsFor } from "../../hal/disk-timing.ts";
import { Random } from "../../hal/random.ts";
import type { Kernel } from "../../kernel/kernel.ts";
import type { Op } from "../../threads/thread.ts";
import { inParallel, type Job, transferTicks, verifyFiles, type Workload } from "./workload.ts";

interface Appends {
  readonly threads: number;
  readonly timesEach: number;
  readonly bytes: number;
}

export function appendAndSyncJob(seed: number, { threads, timesEach, bytes }: Appends): Job {
  const random = new Random(seed);
  const files = Array.from(
    { length: threads },
    (_, index) => [`log${index}`, random.bytes(timesEach * bytes)] as const,
  );
  function* append({ fileSystem }: Kernel, path: string, contents: Uint8Array): Op {
    yield* fileSystem.create(path);
    const file = yield* fileSystem.open(path);
    for (let at = 0; at < contents.length; at += bytes) {
      yield* file.write(contents.subarray(at, at + bytes));
      yield* fileSystem.sync();
    }
    yield* file.close();
  }
  const operations = threads * timesEach;
  return {
    operations,
    run: (kernel) =>
      inParallel(
        kernel,
        files.map(([path, contents]) => append(kernel, path, contents)),
      ),
    verify: (kernel) => verifyFiles(kernel, files),
    floor: () => transferTicks(operations * (1 + sectorsFor(bytes))),
  };
}

export function overwriteAndSyncJob(seed: number, size: number, operations: number): Job {
  const random = new Random(seed);
  const original = random.bytes(size);
  const expected = original.slice();
  const writes = Array.from({ length: operations }, () => ({
    at: random.below(Math.floor(size / SECTOR_SIZE)) * SECTOR_SIZE,
    data: random.bytes(SECTOR_SIZE),
  }));
  for (const { at, data } of writes) expected.set(data, at);
  return {
    operations,
    prepare: ({ fileSystem }) => fileSystem.writeFile("table", original),
    *run({ fileSystem }): Op {
      const file = yield* fileSystem.open("table");
      for (const { at, data } of writes) {
        yield* file.writeAt(data, at);
        yield* fileSystem.sync();
      }
      yield* file.close();
    },
    verify: (kernel) => verifyFiles(kernel, [["table", expected]]),
    floor: () => transferTicks(operations),
  };
}

export function createAndSyncJob(seed: number, size: number, operations: number): Job {
  const random = new Random(seed);
  const files = Array.from({ length: operations }, (_, index) => [`message${index}`, random.bytes(size)] as const);
  return {
    operations,
    *run({ fileSystem }): Op {
      for (const [path, contents] of files) {
        yield* fileSystem.writeFile(path, contents);
        yield* fileSystem.sync();
      }
    },
    verify: (kernel) => verifyFiles(kernel, files),
    floor: () => transferTicks(operations * (1 + sectorsFor(size))),
  };
}

export const SYNC_WORKLOADS: readonly Workload[] = [
  {
    name: "append-sync",
    description: "append 100 bytes and sync, 100 times",
    job: (seed) => appendAndSyncJob(seed, { threads: 1, timesEach: 100, bytes: 100 }),
  },
  {
    name: "append-sync-8",
    description: "8 threads each append 100 bytes to a file and sync, 25 times",
    job: (seed) => appendAndSyncJob(seed, { threads: 8, timesEach: 25, bytes: 100 }),
  },
  {
    name: "append-sync-32",
    description: "the same in 32 threads, on 400 tracks",
    job: (seed) => ({ ...appendAndSyncJob(seed, { threads: 32, timesEach: 25, bytes: 100 }), tracks: 400 }),
  },
  {
    name: "overwrite-sync",
    description: "overwrite a random sector of 60,000 bytes and sync, 100 times",
    job: (seed) => overwriteAndSyncJob(seed, 60_000, 100),
  },
  {
    name: "create-sync",
    description: "make a 300 byte file and sync, 100 times",
    job: (seed) => createAndSyncJob(seed, 300, 100),
  },
];
