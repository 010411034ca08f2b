// The disk that a workload starts from: of any size and version, and filled beforehand if that is asked for.

import type { FormatOptions } from "../../fs/layout.ts";
import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import { DiskImage } from "../../hal/image.ts";
import { Random } from "../../hal/random.ts";
import { boot, type Kernel } from "../../kernel/kernel.ts";
import type { BootOptions } from "../../kernel/options.ts";
import type { Op } from "../../threads/thread.ts";

export interface DiskChoice {
  /** Takes the place of the workload's own size. */
  readonly tracks?: number | undefined;
  readonly unix?: boolean | undefined;
  /** The share of the disk that other files take, from 0 to 1. */
  readonly fill?: number | undefined;
}

/** The settings that decide what a disk looks like once it is filled. */
export type Shaping = Partial<FormatOptions> & Pick<BootOptions, "placement" | "placementPolicy">;

const [SMALLEST_FILE, LARGEST_FILE, FILES_PER_DIRECTORY] = [1000, 40_000, 50];

/** Filling a large disk takes seconds, and the next workload usually wants the same one. */
let lastFilled: { readonly key: string; readonly image: DiskImage } | undefined;

/** A running kernel on a formatted disk. A disk that was filled has been halted and booted again since. */
export function bootScratchDisk(choice: DiskChoice, shaping: Shaping, seed: number): Kernel {
  const { tracks, unix = false, fill = 0 } = choice;
  const { log = true, skew = true, ...placing } = shaping;
  const format = (): Kernel => boot(DiskImage.blank(tracks), { format: { log, skew, unix }, ...placing });
  if (fill === 0) return format();
  const key = JSON.stringify([tracks, unix, fill, log, skew, placing.placement, seed]);
  if (lastFilled?.key === key && !placing.placementPolicy) return boot(lastFilled.image.clone(), placing);
  const kernel = format();
  kernel.run(fillDisk(kernel, fill, new Random(seed)));
  kernel.halt();
  if (!placing.placementPolicy) lastFilled = { key, image: kernel.image };
  return boot(kernel.image.clone(), placing);
}

function* fillDisk({ fileSystem }: Kernel, share: number, random: Random): Op {
  const contents = random.bytes(LARGEST_FILE);
  const { totalSectors, freeSectors: atFirst } = yield* fileSystem.usage();
  for (let made = 0, free = atFirst; ; made++, { freeSectors: free } = yield* fileSystem.usage()) {
    // The last file is cut to fit, less a few sectors for its header and its name.
    const bytesLeft = (free - Math.ceil(totalSectors * (1 - share)) - 4) * SECTOR_SIZE;
    if (bytesLeft < SMALLEST_FILE) return;
    const directory = `/used${Math.floor(made / FILES_PER_DIRECTORY)}`;
    if (made % FILES_PER_DIRECTORY === 0) yield* fileSystem.mkdir(directory);
    const size = Math.min(random.between(SMALLEST_FILE, LARGEST_FILE), bytesLeft);
    yield* fileSystem.writeFile(`${directory}/file${made}`, contents.subarray(0, size));
  }
}
