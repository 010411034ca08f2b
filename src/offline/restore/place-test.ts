import type { Layout } from "../../fs/layout.ts";
import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import { offsetOfSector, TRACK_SIZE } from "../../hal/image.ts";
import { type PlaceTest, placeTestFor } from "../../kernel/image-origin.ts";
import { sectorOfBlock } from "../../storage/geometry.ts";
import { sealedBlockOf } from "../check/decode.ts";

/** What the seals prove of an image file that has gained or lost one stretch of bytes. */
export interface Places {
  /** The sector lies before the stretch. */
  hasStayed(sector: number): boolean;
  /** The sector lies after it. */
  hasMoved(sector: number): boolean;
}

/**
 * For `bytes` that should be `length` long. A slot of the log is sealed with its home's number, and a shift by whole
 * sectors can make it pass for its home. So bytes prove nothing if they would be a slot's had they done the opposite.
 */
export function placesIn(bytes: Uint8Array, length: number, layout: Layout | undefined): Places {
  const excess = bytes.length - length;
  const isInPlace = placeTestOf(length, layout);
  const slots = layout ? slotSectorsOf(layout) : new Set<number>();
  const isFound = (sector: number, shift: number): boolean => {
    const offset = offsetOfSector(sector) + shift;
    return isInPlace(bytes.subarray(offset, offset + SECTOR_SIZE), sector);
  };
  return {
    hasStayed: (sector) => isFound(sector, 0) && !slots.has(sector - excess / SECTOR_SIZE),
    hasMoved: (sector) => isFound(sector, excess) && !slots.has(sector + excess / SECTOR_SIZE),
  };
}

export function slotSectorsOf(layout: Layout): Set<number> {
  const slots = Array.from({ length: layout.logTracks }, (_, track) => layout.slotsOn(track)).flat();
  return new Set(slots.map((block) => sectorOfBlock(block, layout)));
}

/**
 * Any layout will do only if the image's own is unknown: a sector that has moved by a whole number of sectors often
 * lies just where a disk with another skew would have it.
 */
function placeTestOf(length: number, layout: Layout | undefined): PlaceTest {
  if (!layout) return placeTestFor(Math.floor(length / TRACK_SIZE));
  return (bytes, sector) => {
    const block = bytes.length === SECTOR_SIZE ? sealedBlockOf(bytes) : layout.totalBlocks;
    return block < layout.totalBlocks && sectorOfBlock(block, layout) === sector;
  };
}
