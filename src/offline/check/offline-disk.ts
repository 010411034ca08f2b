import type { Extent, Layout } from "../../fs/layout.ts";
import { concatBytes } from "../../hal/bytes.ts";
import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import { type DiskImage, offsetOfSector } from "../../hal/image.ts";
import { sectorOfBlock } from "../../storage/skew.ts";
import { passesChecksum } from "./decode.ts";

/** A view of one physical sector. */
export function sectorBytes({ bytes }: DiskImage, sector: number): Uint8Array {
  return bytes.subarray(offsetOfSector(sector), offsetOfSector(sector) + SECTOR_SIZE);
}

/** An image as numbered blocks, read with no machine and never written. */
export class OfflineDisk {
  /** The blocks whose latest contents are in the log, each with the block of its slot. */
  readonly overlay = new Map<number, number>();

  constructor(
    private readonly image: DiskImage,
    readonly layout: Layout,
  ) {}

  sectorOf(block: number): number {
    return sectorOfBlock(block, this.layout.skew);
  }

  read(block: number): Uint8Array {
    return sectorBytes(this.image, this.sectorOf(this.overlay.get(block) ?? block));
  }

  readExtent({ start, length }: Extent): Uint8Array {
    return concatBytes(Array.from({ length }, (_, offset) => this.read(start + offset)));
  }

  /** Undefined if the block fails its checksum. */
  readMetadata(block: number): Uint8Array | undefined {
    const bytes = this.read(block);
    return passesChecksum(bytes, block) ? bytes : undefined;
  }

  isInDataArea({ start, length }: Extent): boolean {
    return start >= this.layout.dataStart && start + length <= this.layout.totalBlocks;
  }
}
