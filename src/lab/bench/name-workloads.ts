// Workloads that make, find and remove names.

import { toHex } from "../../hal/bytes.ts";
import { sectorsFor } from "../../hal/disk-timing.ts";
import { Random } from "../../hal/random.ts";
import type { Kernel } from "../../kernel/kernel.ts";
import type { Op } from "../../threads/thread.ts";
import { verify, writeInChunks } from "../performance-test.ts";
import { type Job, roundTripTicks, transferTicks, type Workload } from "./workload.ts";

function smallFilesJob(seed: number): Job {
  const random = new Random(seed);
  const files = Array.from({ length: 100 }, (_, index) => ({
    path: `small${index}`,
    contents: random.bytes(random.between(50, 500)),
  }));
  return {
    *run({ fileSystem }): Op {
      for (const { path, contents } of files) {
        yield* fileSystem.create(path);
        yield* writeInChunks(fileSystem, path, { contents, chunkSize: contents.length });
      }
      for (const { path, contents } of files) verify(path, yield* fileSystem.readFile(path), contents);
      for (const { path } of files) yield* fileSystem.remove(path);
    },
    floor: () => roundTripTicks(files.reduce((sectors, { contents }) => sectors + 1 + sectorsFor(contents.length), 0)),
  };
}

type DirectoryTask = "create" | "look up" | "look up shuffled";

/** Each file's length is its place in `names`, which shows that a lookup found the right header. */
function directoryJob(seed: number, names: readonly string[], task: DirectoryTask): Job {
  const files = names.map((name, size) => ({ path: `many/${name}`, size }));
  function* create({ fileSystem }: Kernel): Op {
    yield* fileSystem.mkdir("many");
    for (const { path, size } of files) yield* fileSystem.create(path, size);
  }
  function* lookUp({ fileSystem }: Kernel): Op {
    for (const { path, size } of task === "look up shuffled" ? new Random(seed).shuffled(files) : files) {
      verify(path, new Uint8Array((yield* fileSystem.stat(path)).size), new Uint8Array(size));
    }
  }
  const floor = (): number => transferTicks(files.length);
  return task === "create" ? { run: create, verify: lookUp, floor } : { prepare: create, run: lookUp, floor };
}

function directoryWorkloads(count: number): Workload[] {
  const numbered = (): string[] => Array.from({ length: count }, (_, index) => `file${index}`);
  const random = (seed: number): string[] => {
    const generator = new Random(seed);
    return Array.from({ length: count }, () => toHex(generator.bytes(4)));
  };
  const variants = [
    ["create", "create", numbered, `create ${count} numbered files in one directory`],
    ["lookup", "look up", numbered, `stat ${count} numbered files, in the order they were made`],
    ["shuffled", "look up shuffled", numbered, `stat ${count} numbered files, in random order`],
    ["hex-create", "create", random, `create ${count} files with random names`],
    ["hex-lookup", "look up", random, `stat ${count} files with random names, in the order they were made`],
  ] as const;
  return variants.map(([name, task, names, description]) => ({
    name: `${name}-${count}`,
    description,
    job: (seed) => directoryJob(seed, names(seed), task),
  }));
}

export const NAME_WORKLOADS: readonly Workload[] = [
  { name: "small-files", description: "create, read and remove 100 files of 50 to 500 bytes", job: smallFilesJob },
  ...directoryWorkloads(50),
  ...directoryWorkloads(500),
];
