// Bitmap: one bit for each sector of the disk, set while the sector is in use. Sector 10 is bit 2 of byte 1.
//
// On the disk it is an ordinary file. A change is made to a copy in memory, and counts only once it is written back.

import { type CourseOpenFile, FsError, type Op } from "nachos";

export class Bitmap {
  private readonly bytes: Uint8Array;

  /** Every bit starts clear. */
  constructor(private readonly bits: number) {
    this.bytes = new Uint8Array(Math.ceil(bits / 8));
  }

  /** In bytes. */
  get size(): number {
    return this.bytes.length;
  }

  test(bit: number): boolean {
    return (this.byteOf(bit) & maskOf(bit)) !== 0;
  }

  mark(bit: number): void {
    this.bytes[Math.floor(bit / 8)] = this.byteOf(bit) | maskOf(bit);
  }

  clear(bit: number): void {
    this.bytes[Math.floor(bit / 8)] = this.byteOf(bit) & ~maskOf(bit);
  }

  /** Finds the lowest clear bit, marks it and returns it. */
  allocate(): number {
    for (let bit = 0; bit < this.bits; bit++) {
      if (this.test(bit)) continue;
      this.mark(bit);
      return bit;
    }
    throw new FsError("ENOSPC");
  }

  *fetchFrom(file: CourseOpenFile): Op {
    this.bytes.set(yield* file.readAt(this.size, 0));
  }

  *writeBack(file: CourseOpenFile): Op {
    yield* file.writeAt(this.bytes, 0);
  }

  private byteOf(bit: number): number {
    const byte = this.bytes[Math.floor(bit / 8)];
    if (byte === undefined) throw new RangeError(`the bitmap has no bit ${bit}`);
    return byte;
  }
}

function maskOf(bit: number): number {
  return 1 << (bit % 8);
}
