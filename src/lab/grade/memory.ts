// The limit on memory, judged from outside. Random bytes cannot be compressed, so a file system that returns N sectors
// of them, and held at most 64 when it began, must have read at least N - 64 different sectors from the disk.

import type { TraceEntry } from "../../hal/disk.ts";
import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import { MAX_CACHE_SECTORS } from "../../storage/block-cache.ts";
import type { Op } from "../../threads/thread.ts";
import { Wrong } from "./outcome.ts";
import { Shelf, type ShelvedFile } from "./shelf.ts";
import { SMALL_FILE } from "./steps.ts";
import type { GradedSystem, Trial } from "./trial.ts";

/** Three files are just over the limit. Eight are for a file system that keeps some of a great deal. */
const FILE_COUNTS = [3, 8];

export class ReadCounter {
  private readonly sectors = new Set<number>();
  private latest: TraceEntry | undefined;

  readonly trace = (entry: TraceEntry): void => {
    this.latest = entry;
    if (entry.op === "read") this.sectors.add(entry.sector);
  };

  /** A read that is under way counts too. */
  start({ machine }: GradedSystem): void {
    this.sectors.clear();
    if (machine.disk.busy && this.latest) this.trace(this.latest);
  }

  check(sectorsReturned: number, story: string): void {
    const held = sectorsReturned - this.sectors.size;
    if (held <= MAX_CACHE_SECTORS) return;
    throw new Wrong(
      story,
      `Getting ${sectorsReturned} sectors back took disk reads of only ${this.sectors.size}, so at least ${held} were in memory.`,
      `The limit is ${MAX_CACHE_SECTORS}, for the cache, the log and every other buffer together.`,
    );
  }
}

/** The files stay open, in case each handle has a buffer. Both orders are tried, to suit any policy of eviction. */
export function checkMemory(trial: Trial): void {
  for (const count of FILE_COUNTS) {
    const paths = Array.from({ length: count }, (_, index) => `f${index}`);
    for (const isBackwards of [true, false]) {
      const shelf = new Shelf(trial);
      const reads = new ReadCounter();
      const order = isBackwards ? "backwards" : "from the start";
      const readAgain = (system: GradedSystem, files: readonly ShelvedFile[], done: string): void => {
        const story = `${count} files of 3,840 random bytes were ${done}, and then read ${order}, a sector at a time.`;
        reads.start(system);
        system.run(readSectors(files, isBackwards, (returned) => reads.check(returned, story)));
        for (const file of files) system.run(file.close());
        system.halt();
      };

      const writer = trial.boot(shelf.image, { trace: reads.trace });
      const written = paths.map((path) => writer.run(shelf.filled(writer, path)));
      readAgain(writer, written, "written");

      const reader = trial.boot(shelf.image, { trace: reads.trace });
      const opened = paths.map((path) => reader.run(shelf.open(reader, path)));
      for (const file of opened) reader.run(file.read(SMALL_FILE));
      readAgain(reader, opened, "read");
    }
  }
}

function* readSectors(files: readonly ShelvedFile[], isBackwards: boolean, afterEach: (count: number) => void): Op {
  const offsets = Array.from({ length: SMALL_FILE / SECTOR_SIZE }, (_, sector) => sector * SECTOR_SIZE);
  const sectors = files.flatMap((file) => offsets.map((at) => ({ file, at })));
  for (const [index, { file, at }] of (isBackwards ? sectors.reverse() : sectors).entries()) {
    yield* file.readAt(SECTOR_SIZE, at);
    afterEach(index + 1);
  }
}
