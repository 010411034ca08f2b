// Whose file system an image holds. Only a blank disk may be told to format: any other is somebody's work.

import { layoutOf, SUPERBLOCK, SUPERBLOCK_COPY } from "../fs/layout.ts";
import { crc32, decodeLatin1, viewOf } from "../hal/bytes.ts";
import { SECTOR_SIZE, SECTORS_PER_TRACK } from "../hal/disk-timing.ts";
import { type DiskImage, ImageError, offsetOfSector } from "../hal/image.ts";
import { PAYLOAD_SIZE } from "../storage/checksum.ts";
import { damageAt } from "../storage/errors.ts";
import { sectorOfBlock } from "../storage/geometry.ts";

type Origin = "blank" | "ours" | "ours, without superblocks" | "another Nachos";

/** Nachos 4 gives a new image its length by writing a few bytes at the end, and not always zeros. */
const STRAY_BYTES = SECTOR_SIZE;

export function originOf(image: DiskImage): Origin {
  const hasMagic = (sector: number): boolean => decodeLatin1(image.sector(sector), 0, 8) === "NACHOSFS";
  // The first track is never skewed.
  if ([SUPERBLOCK, SUPERBLOCK_COPY].some(hasMagic)) return "ours";
  if (isBlank(image)) return "blank";
  // Another Nachos that formats one of our disks leaves most of it, but starts sector 0 with a length or a count.
  const first = viewOf(image.sector(0)).getUint32(0, true);
  const sectors = image.tracks * SECTORS_PER_TRACK;
  const searched = first > 0 && first <= sectors ? 4 : sectors;
  const isSealedInPlace = placeTestFor(image.tracks);
  for (let sector = 0; sector < searched; sector++) {
    if (isSealedInPlace(image.sector(sector), sector)) return "ours, without superblocks";
  }
  return "another Nachos";
}

function isBlank({ bytes }: DiskImage): boolean {
  for (let at = offsetOfSector(0); at < bytes.length - STRAY_BYTES; at++) if (bytes[at] !== 0) return false;
  return true;
}

/** Says whether some bytes are sealed for a physical sector. */
export type PlaceTest = (bytes: Uint8Array, sector: number) => boolean;

/** For a disk of either version, with or without skew. */
export function placeTestFor(tracks: number): PlaceTest {
  const layouts = [false, true].flatMap((unix) =>
    [false, true].map((skew) => layoutOf(tracks, { log: true, skew, unix })),
  );
  return (bytes, sector) => {
    const block = (viewOf(bytes).getUint32(PAYLOAD_SIZE, true) ^ crc32(bytes.subarray(0, PAYLOAD_SIZE))) >>> 0;
    return block < tracks * SECTORS_PER_TRACK && layouts.some((layout) => sectorOfBlock(block, layout) === sector);
  };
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
