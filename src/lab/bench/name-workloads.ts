// Workloads that make, find and remove names.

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

/** Each file's length is its number, which shows that a lookup found the right header. */
function directoryJob(seed: number, count: number, measured: "create" | "lookup" | "shuffled lookup"): Job {
  const numbers = Array.from({ length: count }, (_, index) => index);
  function* create({ fileSystem }: Kernel): Op {
    yield* fileSystem.mkdir("many");
    for (const number of numbers) yield* fileSystem.create(`many/file${number}`, number);
  }
  function* lookUp({ fileSystem }: Kernel): Op {
    for (const number of measured === "shuffled lookup" ? new Random(seed).shuffled(numbers) : numbers) {
      const path = `many/file${number}`;
      verify(path, new Uint8Array((yield* fileSystem.stat(path)).size), new Uint8Array(number));
    }
  }
  const floor = (): number => transferTicks(count);
  return measured === "create" ? { run: create, verify: lookUp, floor } : { prepare: create, run: lookUp, floor };
}

export const NAME_WORKLOADS: readonly Workload[] = [
  { name: "small-files", description: "create, read and remove 100 files of 50 to 500 bytes", job: smallFilesJob },
  ...[50, 500].flatMap((count): Workload[] => [
    {
      name: `create-${count}`,
      description: `create ${count} files in one directory`,
      job: (seed) => directoryJob(seed, count, "create"),
    },
    {
      name: `lookup-${count}`,
      description: `stat each of ${count} files, in the order they were made`,
      job: (seed) => directoryJob(seed, count, "lookup"),
    },
    {
      name: `shuffled-${count}`,
      description: `stat each of ${count} files, in random order`,
      job: (seed) => directoryJob(seed, count, "shuffled lookup"),
    },
  ]),
];
