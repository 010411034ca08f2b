// Bitmap: one bit for each sector of the disk. Sector 10 is bit 2 of byte 1.

import type { Op } from "nachos";
import { SECTOR_SIZE, type SectorWrite, type SynchDisk } from "./synchdisk.ts";

export class Bitmap {
  readonly bytes: Uint8Array;

  /** On the disk, it lies in this many sectors from `start` on. Every bit starts clear. */
  constructor(
    private readonly start: number,
    private readonly sectors: number,
  ) {
    this.bytes = new Uint8Array(sectors * SECTOR_SIZE);
  }

  test(bit: number): boolean {
    return (this.byteOf(bit) & (1 << (bit % 8))) !== 0;
  }

  mark(bit: number): void {
    this.bytes[Math.floor(bit / 8)] = this.byteOf(bit) | (1 << (bit % 8));
  }

  clear(bit: number): void {
    this.bytes[Math.floor(bit / 8)] = this.byteOf(bit) & ~(1 << (bit % 8));
  }

  /** The bits that are set. */
  marked(): number[] {
    const bits: number[] = [];
    for (const [index, byte] of this.bytes.entries()) {
      for (let bit = 0; byte >> bit !== 0; bit++) if ((byte >> bit) & 1) bits.push(8 * index + bit);
    }
    return bits;
  }

  *fetchFrom(disk: SynchDisk): Op {
    for (const [sector, bytes] of this.writes()) bytes.set(yield* disk.readSector(sector));
  }

  /** What it takes to put the bitmap on the disk. */
  writes(): SectorWrite[] {
    return Array.from({ length: this.sectors }, (_, index) => [
      this.start + index,
      this.bytes.subarray(index * SECTOR_SIZE, (index + 1) * SECTOR_SIZE),
    ]);
  }

  private byteOf(bit: number): number {
    return this.bytes[Math.floor(bit / 8)] ?? 0;
  }
}
