// The limit on memory, judged from outside. Random bytes cannot be compressed, so a file system that returns N sectors
// of them, and held at most 64 when it began, must have read at least N - 64 different sectors from the disk.
// Likewise, one that has accepted N such sectors must have written at least N - 64. A write that is still in the disk's
// queue is in memory.

import type { TraceEntry } from "../../hal/disk.ts";
import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import { MAX_CACHE_SECTORS } from "../../storage/block-cache.ts";
import type { Op } from "../../threads/thread.ts";
import { Wrong } from "./outcome.ts";
import { Shelf, type ShelvedFile } from "./shelf.ts";
import { SECTORS_PER_FILE, SMALL_FILE } from "./steps.ts";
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
    const { size } = this.sectors;
    checkHeld(sectorsReturned - size, story, `Getting ${sectorsReturned} sectors back took disk reads of only ${size}`);
  }
}

/** For a boot whose calls have so far written this many different sectors, and have all returned. */
export function checkWritten({ machine }: GradedSystem, sectors: number, story: string): void {
  const { writes } = machine.disk;
  checkHeld(
    sectors - writes,
    story,
    `When the calls for ${sectors} sectors had returned, the disk had begun only ${writes} writes`,
  );
}

function checkHeld(held: number, story: string, evidence: string): void {
  if (held <= MAX_CACHE_SECTORS) return;
  throw new Wrong(
    story,
    `${evidence}, so at least ${held} were in memory.`,
    `The limit is ${MAX_CACHE_SECTORS}, for the cache, the log, queued writes and every other buffer together.`,
  );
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
      checkWritten(writer, count * SECTORS_PER_FILE, `${count} files of 3,840 random bytes were made.`);
      readAgain(writer, written, "written");

      const reader = trial.boot(shelf.image, { trace: reads.trace });
      const opened = paths.map((path) => reader.run(shelf.open(reader, path)));
      for (const file of opened) reader.run(file.read(SMALL_FILE));
      readAgain(reader, opened, "read");
    }
    overwriteSectors(trial, paths);
  }
}

function overwriteSectors(trial: Trial, paths: readonly string[]): void {
  const shelf = new Shelf(trial);
  shelf.stock(paths.length);
  const system = trial.boot(shelf.image, { realism: true });
  const story = `${paths.length} files of 3,840 bytes were overwritten with random bytes, a sector at a time.`;
  const files = paths.map((path) => system.run(shelf.open(system, path)));
  for (const [index, { file, at }] of sectorsOf(files).entries()) {
    system.run(file.writeAt(SECTOR_SIZE, at));
    checkWritten(system, index + 1, story);
  }
}

function sectorsOf(files: readonly ShelvedFile[]): { readonly file: ShelvedFile; readonly at: number }[] {
  const offsets = Array.from({ length: SECTORS_PER_FILE }, (_, sector) => sector * SECTOR_SIZE);
  return files.flatMap((file) => offsets.map((at) => ({ file, at })));
}

function* readSectors(files: readonly ShelvedFile[], isBackwards: boolean, afterEach: (count: number) => void): Op {
  const sectors = sectorsOf(files);
  for (const [index, { file, at }] of (isBackwards ? sectors.reverse() : sectors).entries()) {
    yield* file.readAt(SECTOR_SIZE, at);
    afterEach(index + 1);
  }
}
