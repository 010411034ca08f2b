// What is on the platters. An image is a magic number followed by the sectors.

import { describe } from "./describe.ts";
import { SECTOR_SIZE, SECTORS_PER_TRACK, STANDARD_TRACKS } from "./disk-timing.ts";

const MAGIC = 0x456789ab;
const MAGIC_SIZE = 4;
export const TRACK_SIZE = SECTORS_PER_TRACK * SECTOR_SIZE;

/** The image cannot be used, or the host failed to store it. */
export class ImageError extends Error {
  override readonly name = "ImageError";
}

export function hasImageMagic(bytes: Uint8Array): boolean {
  return bytes.length >= MAGIC_SIZE && new DataView(bytes.buffer, bytes.byteOffset).getUint32(0, true) === MAGIC;
}

/** Where a sector starts in an image file. */
export function offsetOfSector(sector: number): number {
  return MAGIC_SIZE + sector * SECTOR_SIZE;
}

/** An image in memory. It outlives the machines that boot from it. */
export class DiskImage {
  readonly tracks: number;

  /** Works on `bytes`, the contents of an image file, in place. */
  constructor(readonly bytes: Uint8Array) {
    if (!ArrayBuffer.isView(bytes) || bytes.BYTES_PER_ELEMENT !== 1)
      throw new ImageError(`an image is made from a Uint8Array, not ${describe(bytes)}`);
    if (!hasImageMagic(bytes)) throw new ImageError("not a Nachos disk image");
    this.tracks = (bytes.length - MAGIC_SIZE) / TRACK_SIZE;
    if (!Number.isInteger(this.tracks) || this.tracks === 0) {
      throw new ImageError(`the image is truncated: ${bytes.length} bytes is not a whole number of tracks`);
    }
  }

  /** An unformatted disk. */
  static blank(count: number = STANDARD_TRACKS): DiskImage {
    const tracks = numberFrom(count);
    if (!Number.isInteger(tracks) || tracks < 1) {
      throw new ImageError(`a disk's tracks are a whole number, one or more, not ${describe(count)}`);
    }
    const bytes = new Uint8Array(MAGIC_SIZE + tracks * TRACK_SIZE);
    new DataView(bytes.buffer).setUint32(0, MAGIC, true);
    return new DiskImage(bytes);
  }

  /** An independent copy, in memory. */
  clone(): DiskImage {
    return new DiskImage(new Uint8Array(this.bytes));
  }

  /** @internal For a machine whose writes must not last. */
  scratchCopy(): DiskImage {
    return this.clone();
  }

  /** @internal The same for all images that work on the same bytes. */
  get storage(): object {
    return this.bytes;
  }

  /** A view of one physical sector. */
  sector(sector: number): Uint8Array {
    return this.sectorIn(this.bytes, sector);
  }

  writeSector(sector: number, contents: Uint8Array): void {
    if (typeof contents !== "object" || !(contents?.length <= SECTOR_SIZE)) {
      throw new TypeError(`a sector takes a Uint8Array of up to ${SECTOR_SIZE} bytes, not ${describe(contents)}`);
    }
    this.sector(sector).set(contents);
  }

  /** Makes the writes so far durable on the host. An image in memory has nothing to do. */
  flush(): void {}

  /** @internal */
  protected sectorIn(bytes: Uint8Array, sector: number): Uint8Array {
    const offset = offsetOfSector(this.checked(sector));
    return bytes.subarray(offset, offset + SECTOR_SIZE);
  }

  /** @internal */
  protected checked(given: number): number {
    const sector = numberFrom(given);
    const sectors = this.tracks * SECTORS_PER_TRACK;
    if (Number.isInteger(sector) && sector >= 0 && sector < sectors) return sector;
    throw new RangeError(`the disk has sectors 0 to ${sectors - 1}, not ${describe(given)}`);
  }
}

/** @internal A copy that nobody else has, so there is no need to copy it again. */
export class ScratchImage extends DiskImage {
  override scratchCopy(): DiskImage {
    return this;
  }
}

/** Plain JavaScript often passes a number as it came from the command line. */
function numberFrom(value: number | string): number {
  return typeof value === "string" ? Number(value.trim() || Number.NaN) : value;
}
