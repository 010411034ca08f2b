// Leaks, seen from outside. A disk's capacity is not known, and may fall once for a good reason, as when a directory
// has grown. So a leak is a capacity that falls again and again.

import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import type { DiskImage } from "../../hal/image.ts";
import { hasCode } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import { MissingCall } from "../course/errors.ts";
import type { TestedFileSystem } from "../model/recorded-calls.ts";
import { type Script, times } from "../model/scripts.ts";
import { runAll } from "./check.ts";
import type { Feature } from "./features.ts";
import { succeeds } from "./known-paths.ts";
import { grouped, Wrong } from "./outcome.ts";
import { describeScript } from "./transcript.ts";
import type { GradedSystem, Trial } from "./trial.ts";

export const NO_ROOM = "ENOSPC EFBIG";
export const LEAK_FEATURES: readonly Feature[] = ["large files", "full disks"];

/** Returns the bytes that it wrote, and adds the paths that it made to `made`. */
type Filler = (trial: Trial, fileSystem: TestedFileSystem, made: string[]) => Op<number>;

const FALLS_OF_A_LEAK = 4;
/** More than the disk has sectors. */
const REPEATS_TO_EXHAUST = 1100;
const MOST_FILLERS = 8;
const FILLING_SECTORS = [7, 1];

/**
 * Repeats calls that leave no file, `repeats` times between two measurements of the capacity. Small files cannot fill
 * the disk, so without large ones it repeats them until a leak would have used up every sector.
 */
export function checkNoLeak(trial: Trial, script: Script, repeats: number): void {
  const image = trial.newDisk();
  const repeat = (system: GradedSystem, count: number): void =>
    void runAll(trial, system, [times(count, () => script)]);
  try {
    if (!trial.has("large files")) repeat(trial.boot(image), REPEATS_TO_EXHAUST);
    const fall = trial.has("large files") && fallOfCapacity(trial, image, (system) => repeat(system, repeats));
    if (fall) throw new Wrong(fall);
  } catch (error) {
    if (error instanceof MissingCall) throw error;
    throw new Wrong(
      "These calls leave no file, and were made again and again:",
      ...describeScript(script),
      trial.explain(error),
      ...(hasCode(error, "ENOSPC") ? ["The disk should have been empty, so something is never freed."] : []),
    );
  }
}

/**
 * Says how the capacity fell, if it did after every round. A leak may be only in memory, or be mended by the next mount,
 * or be only on the disk. So the rounds are run first in one boot, and then with boots between.
 */
export function fallOfCapacity(
  trial: Trial,
  image: DiskImage,
  round: (system: GradedSystem) => void,
  fill?: Filler,
): string | undefined {
  const system = trial.boot(image);
  let latest = capacityOf(trial, system, fill);
  const inOneBoot = fallFrom(latest, () => {
    round(system);
    latest = capacityOf(trial, system, fill);
    return latest;
  });
  if (inOneBoot) return inOneBoot;
  system.halt();
  return fallFrom(latest, () => {
    const next = trial.boot(image);
    round(next);
    next.halt();
    return capacityAfterBoot(trial, image, fill);
  });
}

/** `round` returns the capacity that it leaves. */
export function fallFrom(first: number, round: () => number): string | undefined {
  const capacities = [first];
  while (capacities.length <= FALLS_OF_A_LEAK) {
    const [before = 0, after] = [capacities.at(-1), round()];
    if (after >= before && after > 0) return undefined;
    capacities.push(after);
  }
  return `Space leaks. The bytes that could be written, round by round: ${capacities.map(grouped).join(", then ")}.`;
}

export function capacityAfterBoot(trial: Trial, image: DiskImage, fill?: Filler): number {
  const system = trial.boot(image);
  const capacity = capacityOf(trial, system, fill);
  system.halt();
  return capacity;
}

/** Fills the disk and empties it again. Returns how many bytes it took. */
export function capacityOf(
  trial: Trial,
  { fileSystem, run }: GradedSystem,
  fill: Filler = trial.has("full disks") ? fillByGrowing : fillByCreating,
): number {
  // A file system may hold freed sectors back until its next commit.
  const settle = (): void => (trial.offers("sync") ? run(fileSystem.sync()) : undefined);
  settle();
  const made: string[] = [];
  const bytes = run(fill(trial, fileSystem, made));
  for (const path of made) run(fileSystem.remove(path));
  settle();
  return bytes;
}

/** A file may have a largest size, so others follow until one stays empty. */
export function* fillByGrowing(trial: Trial, fileSystem: TestedFileSystem, made: string[]): Op<number> {
  let total = 0;
  for (let before = -1; total > before && made.length < MOST_FILLERS; ) {
    const path = `fill${made.length}`;
    before = total;
    if (!(yield* succeeds(NO_ROOM, fileSystem.create(path, 0)))) break;
    made.push(path);
    total += yield* writeUntilRefused(trial, fileSystem, path, Number.POSITIVE_INFINITY);
  }
  return total;
}

/** Each file is half the size of the last. It is written too, since a new file may take no space. */
function* fillByCreating(trial: Trial, fileSystem: TestedFileSystem, made: string[]): Op<number> {
  let total = 0;
  for (let size = 512 * SECTOR_SIZE; size >= SECTOR_SIZE; size /= 2) {
    const path = `fill${made.length}`;
    if (!(yield* succeeds(NO_ROOM, fileSystem.create(path, size)))) continue;
    made.push(path);
    total += yield* writeUntilRefused(trial, fileSystem, path, size);
  }
  return total;
}

function* writeUntilRefused(trial: Trial, fileSystem: TestedFileSystem, path: string, most: number): Op<number> {
  const file = yield* fileSystem.open(path);
  let size = 0;
  for (const sectors of FILLING_SECTORS) {
    const chunk = sectors * SECTOR_SIZE;
    while (size + chunk <= most && (yield* succeeds(NO_ROOM, file.write(trial.bytes(chunk))))) {
      size += chunk;
      checkFitsOnDisk(size);
    }
  }
  yield* file.close();
  return size;
}

export function checkFitsOnDisk(bytes: number): void {
  if (bytes <= 2 * 1024 * SECTOR_SIZE) return;
  throw new Wrong(
    `Writes of ${grouped(bytes)} bytes all succeeded, which is twice what the disk holds. Expected ENOSPC.`,
  );
}
