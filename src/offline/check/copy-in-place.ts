// The repair for a disk whose files and directories are all sound: every one of them stays where it is.

import { BLOCKS_PER_MAP_SECTOR, FREE_MAP_START, type Layout, REGIONS_PER_SUMMARY_SECTOR } from "../../fs/layout.ts";
import { crc32, viewOf } from "../../hal/bytes.ts";
import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import type { DiskImage } from "../../hal/image.ts";
import { PAYLOAD_SIZE } from "../../storage/checksum.ts";
import { sectorOfBlock } from "../../storage/geometry.ts";
import { recordIn } from "./decode-record.ts";
import { REGION_MARKS } from "./map-check.ts";
import type { Survey } from "./survey.ts";

/** Fills a newly formatted image of that `layout` with the blocks that the walk met, and a free map of them. */
export function copyInPlace({ disk, claims }: Survey, image: DiskImage, layout: Layout = disk.layout): void {
  const { dataStart, totalBlocks, mapSectors, mapStride, summaryBlocks } = layout;
  const writeSealed = (block: number, bytes: Uint8Array): void => {
    viewOf(bytes).setUint32(PAYLOAD_SIZE, crc32(bytes.subarray(0, PAYLOAD_SIZE)) ^ block, true);
    image.writeSector(sectorOfBlock(block, layout), bytes);
  };
  for (let block = 0; block < totalBlocks; block++) {
    if (claims[block]) image.writeSector(sectorOfBlock(block, layout), disk.read(block));
  }

  const summaries = summaryBlocks.map((block) => ({ block, bytes: new Uint8Array(SECTOR_SIZE) }));
  let free = totalBlocks - dataStart;
  for (let region = 0; region < mapSectors; region++) {
    const first = dataStart + region * BLOCKS_PER_MAP_SECTOR;
    const bitmap = new Uint8Array(SECTOR_SIZE);
    let used = 0;
    for (let bit = 0; bit < BLOCKS_PER_MAP_SECTOR; bit++) {
      if (!claims[first + bit]) continue;
      setBits(bitmap, bit, 1);
      used++;
    }
    free -= used;
    const summary = summaries[Math.floor(region / REGIONS_PER_SUMMARY_SECTOR)];
    const isWhole = used === Math.min(BLOCKS_PER_MAP_SECTOR, totalBlocks - first);
    const state = REGION_MARKS.indexOf(used === 0 ? "free" : isWhole ? "used" : undefined);
    if (summary) setBits(summary.bytes, 2 * (region % REGIONS_PER_SUMMARY_SECTOR), state);
    if (!summary || !REGION_MARKS[state]) writeSealed(FREE_MAP_START + region * mapStride, bitmap);
  }
  for (const { block, bytes } of summaries) writeSealed(block, bytes);

  for (const block of layout.recordBlocksOn(0)) {
    const bytes = image.sector(sectorOfBlock(block, layout)).slice();
    if (recordIn(bytes, layout)?.freeBlocks === undefined) continue;
    bytes.set([free, free >> 8, free >> 16], 13);
    writeSealed(block, bytes);
  }
}

function setBits(bytes: Uint8Array, bit: number, value: number): void {
  bytes[bit >> 3] = (bytes[bit >> 3] ?? 0) | (value << (bit & 7));
}
