// Whose file system an image holds. Only a blank disk may be told to format: any other is somebody's work.

import { ROOT_BLOCK, SUPERBLOCK, SUPERBLOCK_COPY } from "../fs/layout.ts";
import { hasSuperblockMagic } from "../fs/superblock.ts";
import { viewOf } from "../hal/bytes.ts";
import { type DiskImage, ImageError, offsetOfSector } from "../hal/image.ts";
import { isSealed, type Sector } from "../storage/checksum.ts";
import { COMMIT_RECORD_BLOCK } from "../storage/commit-record.ts";
import { damageAt } from "../storage/errors.ts";

type Origin = "blank" | "ours" | "ours, without superblocks" | "another Nachos";

export function originOf(image: DiskImage): Origin {
  // The first track is never skewed.
  const sector = (block: number): Sector => ({ bytes: image.sector(block), view: viewOf(image.sector(block)) });
  if ([SUPERBLOCK, SUPERBLOCK_COPY].some((block) => hasSuperblockMagic(sector(block)))) return "ours";
  if ([COMMIT_RECORD_BLOCK, ROOT_BLOCK].some((block) => isSealed(sector(block), block))) {
    return "ours, without superblocks";
  }
  return image.bytes.subarray(offsetOfSector(0)).every((byte) => byte === 0) ? "blank" : "another Nachos";
}

/** Throws an ImageError unless this file system made the disk. */
export function checkIsOurs(image: DiskImage): void {
  const origin = originOf(image);
  if (origin === "blank") throw new ImageError('the disk is not formatted; run "nachos format"');
  if (origin === "another Nachos") {
    throw new ImageError(
      'the disk was written by Nachos 3.4 or by a modified Nachos; "nachos fsck" says what can be read',
    );
  }
}

export function checkMountable(image: DiskImage): void {
  checkIsOurs(image);
  if (originOf(image) !== "ours") throw damageAt(SUPERBLOCK, "the superblock and its copy are gone");
}
