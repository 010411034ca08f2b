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
 * Repeats calls that leave no file, `repeats` times in each of two boots, between measurements of the capacity. Small
 * files cannot fill the disk, so without large ones it repeats them until a leak would have used up every sector.
 */
export function checkNoLeak(trial: Trial, script: Script, repeats: number): void {
  const image = trial.newDisk();
  const context = ["These calls leave no file, and were made again and again:", ...describeScript(script)];
  const repeated = (count: number): GradedSystem => {
    const system = trial.boot(image);
    runAll(trial, system, [times(count, () => script)]);
    return system;
  };
  try {
    if (!trial.has("large files")) return void repeated(REPEATS_TO_EXHAUST);
    const fall = fallOfCapacity(trial, image, () => {
      // A leak may be only on the disk, or only in memory.
      repeated(repeats).halt();
      return repeated(repeats);
    });
    if (fall) throw new Wrong(fall);
  } catch (error) {
    if (error instanceof MissingCall) throw error;
    const hint = hasCode(error, "ENOSPC") ? ["The disk should have been empty, so something is never freed."] : [];
    throw new Wrong(...context, trial.explain(error), ...hint);
  }
}

/** Says how the capacity fell, if it did after every round. A round returns the boot in which to measure. */
export function fallOfCapacity(
  trial: Trial,
  image: DiskImage,
  round: () => GradedSystem,
  fill?: Filler,
): string | undefined {
  const capacities = [capacityOf(trial, trial.boot(image), fill)];
  while (capacities.length <= FALLS_OF_A_LEAK) {
    const [before = 0, after] = [capacities.at(-1), capacityOf(trial, round(), fill)];
    if (after >= before && after > 0) return undefined;
    capacities.push(after);
  }
  return `Space leaks. The bytes that the empty disk took, round by round: ${capacities.map(grouped).join(", then ")}.`;
}

/** Fills the disk, empties it again and halts. Returns how many bytes it took. */
export function capacityOf(
  trial: Trial,
  system: GradedSystem,
  fill: Filler = trial.has("full disks") ? fillByGrowing : fillByCreating,
): number {
  const { fileSystem } = system;
  // A file system may hold freed sectors back until its next commit.
  if (trial.offers("sync")) system.run(fileSystem.sync());
  const made: string[] = [];
  const bytes = system.run(fill(trial, fileSystem, made));
  for (const path of made) system.run(fileSystem.remove(path));
  system.halt();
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
