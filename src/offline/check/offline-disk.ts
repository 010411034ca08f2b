import type { Attributes } from "../../fs/attributes.ts";
import { type Extent, KIND_BYTE, type Layout } from "../../fs/layout.ts";
import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import { type DiskImage, offsetOfSector } from "../../hal/image.ts";
import { sectorOfBlock } from "../../storage/geometry.ts";
import { attributesIn, passesChecksum, Tagged } from "./decode.ts";

export const KIND_BYTES: ReadonlySet<number | undefined> = new Set(Object.values(KIND_BYTE));

/** A view of one physical sector. */
export function sectorBytes({ bytes }: DiskImage, sector: number): Uint8Array {
  return bytes.subarray(offsetOfSector(sector), offsetOfSector(sector) + SECTOR_SIZE);
}

/** An image as numbered blocks, read with no machine and never written. */
export class OfflineDisk {
  /** The blocks whose latest contents are in the log, each with the block of its slot. */
  readonly overlay = new Map<number, number>();
  /** What blocks hold, where that is not what their homes do: they are in the log, or were mended. */
  readonly latest = new Map<number, Uint8Array>();
  /** Blocks whose latest contents were in a slot that is beyond mending. They read as zeros. */
  readonly lost = new Set<number>();

  constructor(
    readonly image: DiskImage,
    readonly layout: Layout,
  ) {}

  sectorOf(block: number): number {
    return sectorOfBlock(block, this.layout);
  }

  read(block: number): Uint8Array {
    return this.latest.get(block) ?? this.readStored(block);
  }

  /** What the block's own sector holds, which may be outdated or another file's. */
  readStored(block: number): Uint8Array {
    return sectorBytes(this.image, this.sectorOf(block));
  }

  readExtent({ start, length }: Extent): Uint8Array {
    const bytes = new Uint8Array(length * SECTOR_SIZE);
    for (let offset = 0; offset < length; offset++) bytes.set(this.read(start + offset), offset * SECTOR_SIZE);
    return bytes;
  }

  /** Undefined if the block fails its checksum. */
  readMetadata(block: number): Uint8Array | undefined {
    const bytes = this.read(block);
    return passesChecksum(bytes, block) ? bytes : undefined;
  }

  /** For a search of the whole disk: it turns most blocks of data away by their first byte, at next to no cost. */
  readTagged(block: number): Tagged | undefined {
    const first = this.latest.get(block)?.[0] ?? this.image.bytes[offsetOfSector(this.sectorOf(block))];
    const bytes = KIND_BYTES.has(first) ? this.readMetadata(block) : undefined;
    return bytes && new Tagged(block, bytes, this.layout);
  }

  /** Of the header in this block. Undefined where the format has none, or the header is damaged. */
  attributesOf(block: number): Attributes | undefined {
    const bytes = this.layout.unix ? this.readMetadata(block) : undefined;
    return bytes && attributesIn(new Tagged(block, bytes, this.layout));
  }

  isInDataArea({ start, length }: Extent): boolean {
    return start >= this.layout.dataStart && start + length <= this.layout.totalBlocks;
  }
}
