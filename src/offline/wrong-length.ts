// Images that were cut short or have grown, as by a failed download or a copy in text mode.

import { MAX_TRACKS, MIN_TRACKS, SUPERBLOCK, SUPERBLOCK_COPY } from "../fs/layout.ts";
import { FORMAT_VERSION } from "../fs/superblock.ts";
import { decodeLatin1, encodeLatin1 } from "../hal/bytes.ts";
import { SECTOR_SIZE, SECTORS_PER_TRACK } from "../hal/disk-timing.ts";
import { DiskImage, hasImageMagic, offsetOfSector } from "../hal/image.ts";
import { checkImage } from "./check/checker.ts";
import { passesChecksum, superblockIn } from "./check/decode.ts";
import type { Problem } from "./check/findings.ts";
import type { Repair } from "./rebuild.ts";

/** What is wrong with the length of an image file, if its superblock says that something is. */
export function lengthProblemOf(bytes: Uint8Array): Problem | undefined {
  const tracks =
    tracksFormatted(bytes) ?? tracksFormatted(withoutReturns(bytes.subarray(0, offsetOfSector(SECTORS_PER_TRACK))));
  if (tracks === undefined || bytes.length === lengthOf(tracks)) return undefined;
  const sizes = `it has ${bytes.length} bytes, but was formatted with ${tracks} tracks, which take ${lengthOf(tracks)}`;
  const sector = Math.floor((Math.min(bytes.length, lengthOf(tracks)) - offsetOfSector(0)) / SECTOR_SIZE);
  const message = `the image is ${bytes.length < lengthOf(tracks) ? "truncated" : "too long"}: ${sizes}`;
  return { kind: "beyond the disk", path: undefined, sector, message };
}

/** An image of the length that it was formatted with. It may still need repair, for what was cut off. */
export function withRightLength(bytes: Uint8Array): Repair {
  if (!lengthProblemOf(bytes)) return { image: new DiskImage(bytes), notes: [] };
  const unconverted = withoutReturns(bytes);
  if (tracksFormatted(unconverted) !== undefined && !lengthProblemOf(unconverted)) {
    return {
      image: new DiskImage(unconverted),
      notes: ["undid a copy in text mode, which had put a CR before each LF"],
    };
  }
  const image = DiskImage.blank(tracksFormatted(bytes) ?? tracksFormatted(unconverted));
  image.bytes.set(bytes.subarray(0, image.bytes.length));
  const missing = image.bytes.length - bytes.length;
  if (missing < 0) return { image, notes: [`cut off ${bytesOf(-missing)} that followed the last sector`] };
  return { image, notes: [`put zeros for ${bytesOf(missing)} missing at the end`, ...lostData(image, bytes.length)] };
}

/** Data has no checksum, so the checker cannot know that these sectors are not what was written. */
function lostData(image: DiskImage, length: number): string[] {
  const lost = new Map<string, number>();
  for (const [sector, { role, path }] of checkImage(image).sectors.entries()) {
    const isCut = offsetOfSector(sector + 1) > length;
    if (isCut && role === "data" && path !== undefined) lost.set(path, (lost.get(path) ?? 0) + 1);
  }
  return [...lost].map(([path, sectors]) => `${path}: ${sectors} of its sectors were cut off, and now read as zeros`);
}

function tracksFormatted(bytes: Uint8Array): number | undefined {
  for (const block of hasImageMagic(bytes) ? [SUPERBLOCK, SUPERBLOCK_COPY] : []) {
    const sector = bytes.subarray(offsetOfSector(block), offsetOfSector(block + 1));
    if (sector.length < SECTOR_SIZE || !passesChecksum(sector, block)) continue;
    const { hasMagic, version, tracks } = superblockIn(sector);
    if (hasMagic && version === FORMAT_VERSION && tracks >= MIN_TRACKS && tracks <= MAX_TRACKS) return tracks;
  }
  return undefined;
}

function withoutReturns(bytes: Uint8Array): Uint8Array {
  return encodeLatin1(decodeLatin1(bytes).replaceAll("\r\n", "\n"));
}

function bytesOf(count: number): string {
  return `the ${count} ${count === 1 ? "byte" : "bytes"}`;
}

function lengthOf(tracks: number): number {
  return offsetOfSector(tracks * SECTORS_PER_TRACK);
}
