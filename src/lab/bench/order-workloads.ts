// Workloads that write a large file in some other way than once, from its start to its end.

import { SECTOR_SIZE, sectorsFor } from "../../hal/disk-timing.ts";
import { Random } from "../../hal/random.ts";
import type { Kernel } from "../../kernel/kernel.ts";
import type { Op } from "../../threads/thread.ts";
import { verifyInChunks, writeInChunks } from "../performance-test.ts";
import { inParallel, type Job, transferTicks, verifyFiles, type Workload } from "./workload.ts";

export function rewriteJob(seed: number, size: number, chunkSize: number): Job {
  const random = new Random(seed);
  const [original, contents] = [random.bytes(size), random.bytes(size)];
  return {
    prepare: ({ fileSystem }) => fileSystem.writeFile("file", original),
    run: ({ fileSystem }) => writeInChunks(fileSystem, "file", { contents, chunkSize }),
    verify: (kernel) => verifyFiles(kernel, [["file", contents]]),
    floor: () => transferTicks(sectorsFor(size)),
  };
}

function fillHolesJob(seed: number, sectors: number, isNew: boolean = true): Job {
  const random = new Random(seed);
  const contents = random.bytes(sectors * SECTOR_SIZE);
  const positions = random.shuffled(Array.from({ length: sectors }, (_, index) => index * SECTOR_SIZE));
  return {
    operations: sectors,
    *run({ fileSystem }): Op {
      if (isNew) yield* fileSystem.create("file");
      const file = yield* fileSystem.open("file");
      for (const at of positions) yield* file.writeAt(contents.subarray(at, at + SECTOR_SIZE), at);
      yield* file.close();
    },
    verify: (kernel) => verifyFiles(kernel, [["file", contents]]),
    floor: () => transferTicks(sectors),
  };
}

export function randomWriteJob(seed: number, sectors: number): Job {
  const fill = fillHolesJob(seed, sectors);
  return {
    *run(kernel): Op {
      yield* fill.run(kernel);
      yield* kernel.fileSystem.sync();
      yield* fill.verify?.(kernel) ?? [];
    },
    floor: () => 2 * transferTicks(sectors),
  };
}

export function randomOverwriteJob(seed: number, sectors: number): Job {
  const fill = fillHolesJob(seed, sectors, false);
  const original = new Random(seed + 1).bytes(sectors * SECTOR_SIZE);
  return { ...fill, prepare: ({ fileSystem }) => fileSystem.writeFile("file", original) };
}

export function interleavedJob(seed: number, threads: number, size: number, chunkSize: number): Job {
  const random = new Random(seed);
  const files = Array.from({ length: threads }, (_, index) => [`own${index}`, random.bytes(size)] as const);
  function* append(kernel: Kernel, path: string, contents: Uint8Array): Op {
    yield* kernel.fileSystem.create(path);
    const file = yield* kernel.fileSystem.open(path);
    for (let at = 0; at < size; at += chunkSize) {
      yield* file.write(contents.subarray(at, at + chunkSize));
      yield* kernel.yield();
    }
    yield* file.close();
  }
  return {
    *run(kernel): Op {
      yield* inParallel(
        kernel,
        files.map(([path, contents]) => append(kernel, path, contents)),
      );
      yield* kernel.fileSystem.sync();
      for (const [path, contents] of files) yield* verifyInChunks(kernel.fileSystem, path, { contents, chunkSize });
    },
    floor: () => 2 * transferTicks(threads * sectorsFor(size)),
  };
}

export const ORDER_WORKLOADS: readonly Workload[] = [
  ...[128, 10].map((chunkSize) => ({
    name: `rewrite-${chunkSize}`,
    description: `rewrite 50,000 bytes in order, ${chunkSize} a call`,
    job: (seed: number): Job => rewriteJob(seed, 50_000, chunkSize),
  })),
  {
    name: "random-write",
    description: "write 468 sectors in random order, sync, and read them in order",
    job: (seed) => randomWriteJob(seed, 468),
  },
  {
    name: "random-overwrite",
    description: "overwrite all 468 sectors of a file in random order",
    job: (seed) => randomOverwriteJob(seed, 468),
  },
  ...[400, 4000].map((sectors) => ({
    name: `holes-${sectors}`,
    description: `fill ${sectors} holes in random order, on 400 tracks`,
    job: (seed: number): Job => ({ ...fillHolesJob(seed, sectors), tracks: 400 }),
  })),
  {
    name: "interleaved",
    description: "4 threads take turns appending 100 bytes, to 24,000 each; sync, and read them back",
    job: (seed) => interleavedJob(seed, 4, 24_000, 100),
  },
];
