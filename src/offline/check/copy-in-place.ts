// The repair for a disk whose files and directories are all sound: every one of them stays where it is.

import { BLOCKS_PER_MAP_SECTOR, FREE_MAP_START, type Layout } from "../../fs/layout.ts";
import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import type { DiskImage } from "../../hal/image.ts";
import { seal } from "../../storage/checksum.ts";
import { sectorOfBlock } from "../../storage/geometry.ts";
import type { Survey } from "./survey.ts";

/** Fills a newly formatted image of that `layout` with the blocks that the walk met, and a free map of them. */
export function copyInPlace({ disk, claims }: Survey, image: DiskImage, layout: Layout = disk.layout): void {
  const { dataStart, mapSectors } = layout;
  for (const [block, claim] of claims.entries())
    if (claim) image.writeSector(sectorOfBlock(block, layout), disk.read(block));

  for (let index = 0; index < mapSectors; index++) {
    const first = dataStart + index * BLOCKS_PER_MAP_SECTOR;
    const bytes = new Uint8Array(SECTOR_SIZE);
    const view = new DataView(bytes.buffer);
    for (let bit = 0; bit < BLOCKS_PER_MAP_SECTOR; bit++) {
      if (claims[first + bit]) view.setUint8(bit >> 3, view.getUint8(bit >> 3) | (1 << (bit & 7)));
    }
    seal({ bytes, view }, FREE_MAP_START + index);
    image.writeSector(sectorOfBlock(FREE_MAP_START + index, layout), bytes);
  }
}
