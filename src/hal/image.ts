// What is on the platters. An image is a magic number followed by the sectors.

import { describe } from "./describe.ts";
import { SECTOR_SIZE, SECTORS_PER_TRACK, STANDARD_TRACKS } from "./disk-timing.ts";

const MAGIC = 0x456789ab;
const MAGIC_SIZE = 4;
const TRACK_SIZE = SECTORS_PER_TRACK * SECTOR_SIZE;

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
    if (!(bytes instanceof Uint8Array))
      throw new ImageError(`an image is made from a Uint8Array, not ${describe(bytes)}`);
    if (!hasImageMagic(bytes)) throw new ImageError("not a Nachos disk image");
    this.tracks = (bytes.length - MAGIC_SIZE) / TRACK_SIZE;
    if (!Number.isInteger(this.tracks) || this.tracks === 0) {
      throw new ImageError(`the image is truncated: ${bytes.length} bytes is not a whole number of tracks`);
    }
  }

  /** An unformatted disk. */
  static blank(tracks: number = STANDARD_TRACKS): DiskImage {
    if (!Number.isInteger(tracks) || tracks < 1) {
      throw new ImageError(`a disk's tracks are a whole number, one or more, not ${describe(tracks)}`);
    }
    const bytes = new Uint8Array(MAGIC_SIZE + tracks * TRACK_SIZE);
    new DataView(bytes.buffer).setUint32(0, MAGIC, true);
    return new DiskImage(bytes);
  }

  /** An independent copy, in memory. */
  clone(): DiskImage {
    return new DiskImage(new Uint8Array(this.bytes));
  }

  /** A view of one physical sector. */
  sector(sector: number): Uint8Array {
    const sectors = this.tracks * SECTORS_PER_TRACK;
    if (!Number.isInteger(sector) || sector < 0 || sector >= sectors) {
      throw new RangeError(`the disk has sectors 0 to ${sectors - 1}, not ${describe(sector)}`);
    }
    return this.bytes.subarray(offsetOfSector(sector), offsetOfSector(sector + 1));
  }

  writeSector(sector: number, contents: Uint8Array): void {
    if (!(contents instanceof Uint8Array) || contents.length > SECTOR_SIZE) {
      throw new TypeError(`a sector takes a Uint8Array of up to ${SECTOR_SIZE} bytes, not ${describe(contents)}`);
    }
    this.sector(sector).set(contents);
  }

  /** Makes the writes so far durable on the host. An image in memory has nothing to do. */
  flush(): void {}
}
