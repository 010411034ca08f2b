// A workload that a user brings, and the disk that it starts from.

import { type FormatOptions, layoutOf } from "../../fs/layout.ts";
import { DiskImage, ImageError } from "../../hal/image.ts";
import { boot, type Kernel } from "../../kernel/kernel.ts";
import { checkImage, examine } from "../../offline/check/checker.ts";
import { describeProblem } from "../../offline/check/findings.ts";
import { isClassicImage } from "../../offline/classic.ts";
import { upgradeImage } from "../../offline/rebuild.ts";
import { copyInPlace } from "../../offline/write/copy-in-place.ts";
import { bootScratchDisk, type DiskChoice, type Shaping } from "./scratch-disk.ts";

/** Its steps drive the kernel from outside its threads, as a shell script does. */
export interface OwnWorkload {
  readonly name: string;
  /** The size of the scratch disk; 32 unless given. */
  readonly tracks?: number | undefined;
  /** Fills the disk, on a boot of its own that is neither measured nor crashed. */
  prepare?(kernel: Kernel): Promise<void>;
  run(kernel: Kernel): Promise<void>;
}

/** A scratch disk, or a copy of `disk`, prepared and cleanly halted. A copy can lose its log or skew, but gains neither. */
export async function startingImage(
  workload: OwnWorkload,
  shaping: Shaping,
  disk?: DiskImage,
  choice: DiskChoice = {},
): Promise<DiskImage> {
  const { log = true, skew = true, placement = true, placementPolicy } = shaping;
  const kernel = disk
    ? boot(copyOf(disk, { log, skew }), { placement, placementPolicy })
    : bootScratchDisk(
        { ...choice, tracks: choice.tracks ?? workload.tracks },
        { log, skew, placement, placementPolicy },
        1,
      );
  await workload.prepare?.(kernel);
  kernel.halt();
  return kernel.image;
}

/** Every block stays where it is, so the copy is as scattered as the original. */
function copyOf(disk: DiskImage, wanted: FormatOptions): DiskImage {
  const recovered = isClassicImage(disk) ? upgradeImage(disk) : disk.clone();
  const [damage] = checkImage(recovered).problems;
  if (damage) throw new ImageError(`${describeProblem(damage)}; run "nachos fsck --repair" first`);
  boot(recovered).halt();

  const { survey } = examine(recovered);
  const { tracks, log, skew, unix } = survey.disk.layout;
  const format = { log: log && wanted.log, skew: skew && wanted.skew, unix };
  if (format.log === log && format.skew === skew) return recovered;
  const image = DiskImage.blank(tracks);
  boot(image, { format }).halt();
  copyInPlace(survey, image, layoutOf(tracks, format));
  return image;
}
