// A newly formatted image that is filled block by block, with no machine, as mkfs does it.

import {
  BLOCKS_PER_MAP_SECTOR,
  type Extent,
  FREE_MAP_START,
  type Layout,
  REGIONS_PER_SUMMARY_SECTOR,
} from "../../fs/layout.ts";
import { crc32 } from "../../hal/bytes.ts";
import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import { DiskImage, offsetOfSector } from "../../hal/image.ts";
import { boot } from "../../kernel/kernel.ts";
import type { BootOptions } from "../../kernel/options.ts";
import { PAYLOAD_SIZE } from "../../storage/checksum.ts";
import { writeNumber } from "../../storage/field.ts";
import { sectorOfBlock } from "../../storage/geometry.ts";
import { recordIn } from "../check/decode-record.ts";
import { REGION_MARKS } from "../check/map-check.ts";
import type { OfflineDisk } from "../check/offline-disk.ts";

export class NewDisk {
  constructor(
    readonly image: DiskImage,
    readonly layout: Layout,
  ) {}

  static format(layout: Layout, options: BootOptions): NewDisk {
    const image = DiskImage.blank(layout.tracks);
    const { log, skew, unix } = layout;
    boot(image, { ...options, format: { log, skew, unix } }).halt();
    return new NewDisk(image, layout);
  }

  /** A view of the block's sector. */
  block(block: number): Uint8Array {
    return this.image.sector(sectorOfBlock(block, this.layout));
  }

  writeSealed(block: number, fill: (bytes: Uint8Array) => void): void {
    const bytes = this.block(block).fill(0);
    fill(bytes);
    writeNumber(bytes, PAYLOAD_SIZE, 4, crc32(bytes.subarray(0, PAYLOAD_SIZE)) ^ block);
  }

  /** As many sectors at a time as follow each other on both disks. */
  copy(source: OfflineDisk, { start, length }: Extent, to: number): void {
    for (let done = 0, count = 1; done < length; done += count) {
      const [from, target] = [source.sectorOf(start + done), sectorOfBlock(to + done, this.layout)];
      const isPlain = (offset: number): boolean =>
        done + offset < length &&
        !source.latest.has(start + done + offset) &&
        source.sectorOf(start + done + offset) === from + offset &&
        sectorOfBlock(to + done + offset, this.layout) === target + offset;
      for (count = 0; isPlain(count); ) count++;
      const stored = source.image.bytes.subarray(offsetOfSector(from), offsetOfSector(from + count));
      this.image.bytes.set(count > 0 ? stored : source.read(start + done), offsetOfSector(target));
      count ||= 1;
    }
  }

  /** The last step: the bitmaps, their summary, and the record's count of free blocks. */
  writeFreeMap(isUsed: (block: number) => boolean): void {
    const { dataStart, totalBlocks, mapSectors, mapStride, summaryBlocks } = this.layout;
    const summaries = summaryBlocks.map((block) => ({ block, bits: new Uint8Array(SECTOR_SIZE) }));
    let free = totalBlocks - dataStart;
    for (let region = 0; region < mapSectors; region++) {
      const first = dataStart + region * BLOCKS_PER_MAP_SECTOR;
      const blocks = Math.min(BLOCKS_PER_MAP_SECTOR, totalBlocks - first);
      const bitmap = new Uint8Array(SECTOR_SIZE);
      let used = 0;
      for (let bit = 0; bit < blocks; bit++) {
        if (!isUsed(first + bit)) continue;
        setBits(bitmap, bit, 1);
        used++;
      }
      free -= used;
      const summary = summaries[Math.floor(region / REGIONS_PER_SUMMARY_SECTOR)];
      const mark = used === 0 ? "free" : used === blocks ? "used" : undefined;
      if (summary) setBits(summary.bits, 2 * (region % REGIONS_PER_SUMMARY_SECTOR), REGION_MARKS.indexOf(mark));
      if (!summary || !mark) this.writeSealed(FREE_MAP_START + region * mapStride, (bytes) => bytes.set(bitmap));
    }
    for (const { block, bits } of summaries) this.writeSealed(block, (bytes) => bytes.set(bits));

    for (const block of this.layout.recordBlocksOn(0)) {
      const record = this.block(block).slice();
      if (recordIn(record, this.layout)?.freeBlocks === undefined) continue;
      writeNumber(record, 13, 3, free);
      this.writeSealed(block, (bytes) => bytes.set(record));
    }
  }
}

function setBits(bytes: Uint8Array, bit: number, value: number): void {
  bytes[bit >> 3] = (bytes[bit >> 3] ?? 0) | (value << (bit & 7));
}
