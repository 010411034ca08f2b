import type { Layout } from "../../fs/layout.ts";
import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import { TRACK_SIZE } from "../../hal/image.ts";
import { type PlaceTest, placeTestFor } from "../../kernel/image-origin.ts";
import { sectorOfBlock } from "../../storage/geometry.ts";
import { sealedBlockOf } from "../check/decode.ts";

/**
 * For an image of `length` bytes. Any layout will do only if its own is unknown: a sector that has moved by a whole
 * number of sectors often lies just where a disk with another skew would have it.
 */
export function placeTestOf(length: number, layout: Layout | undefined): PlaceTest {
  if (!layout) return placeTestFor(Math.floor(length / TRACK_SIZE));
  return (bytes, sector) => {
    const block = bytes.length === SECTOR_SIZE ? sealedBlockOf(bytes) : layout.totalBlocks;
    return block < layout.totalBlocks && sectorOfBlock(block, layout) === sector;
  };
}
