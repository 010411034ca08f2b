// The superblock says how the disk was formatted. It never changes afterwards.

import { ImageError } from "../hal/image.ts";
import { isSealed, type Sector } from "../storage/checksum.ts";
import { damageAt } from "../storage/errors.ts";
import { fieldAt } from "../storage/field.ts";
import { type Layout, layoutOf, SUPERBLOCK } from "./layout.ts";

const MAGIC = new TextEncoder().encode("NACHOSFS");
const VERSION = fieldAt(8, 2);
const TRACKS = fieldAt(10, 2);
const HAS_LOG = fieldAt(12, 1);
const IS_SKEWED = fieldAt(13, 1);

export function encodeSuperblock(sector: Sector, layout: Layout): void {
  sector.bytes.set(MAGIC);
  VERSION.set(sector, layout.version);
  TRACKS.set(sector, layout.tracks);
  HAS_LOG.set(sector, Number(layout.log));
  IS_SKEWED.set(sector, Number(layout.skew));
}

export function hasSuperblockMagic({ bytes }: Sector): boolean {
  return MAGIC.every((byte, index) => bytes[index] === byte);
}

export function decodeSuperblock(sector: Sector, imageTracks: number): Layout {
  if (!hasSuperblockMagic(sector) || !isSealed(sector, SUPERBLOCK)) {
    throw damageAt(SUPERBLOCK, "the superblock fails its checksum");
  }
  const version = VERSION.get(sector);
  if (version !== 1 && version !== 2)
    throw new ImageError(`the disk has format version ${version}; use a newer nachos`);
  const tracks = TRACKS.get(sector);
  if (tracks !== imageTracks) {
    const problem = imageTracks < tracks ? "is truncated" : "is too long";
    throw new ImageError(`the image ${problem}: it has ${imageTracks} tracks, but was formatted with ${tracks}`);
  }
  return layoutOf(tracks, { log: HAS_LOG.get(sector) !== 0, skew: IS_SKEWED.get(sector) !== 0, unix: version === 2 });
}
