// FileHeader: a file's length, and the sectors that hold its bytes. UNIX calls it an inode.
//
// On the disk it is one sector of 32 numbers, each of four bytes with the lowest first:
//
//   | length in bytes | number of sectors | sector 0 | sector 1 | ... | sector 29 |
//
// Thirty sectors hold 3,840 bytes, so no file can be larger.

import { FsError, type Op } from "nachos";
import type { Bitmap } from "./bitmap.ts";
import { SECTOR_SIZE, type SynchDisk, sectorsFor } from "./synchdisk.ts";

const LENGTH_AT = 0;
const COUNT_AT = 4;
const POINTERS_AT = 8;
const POINTER_SIZE = 4;

const MAX_FILE_SIZE = ((SECTOR_SIZE - POINTERS_AT) / POINTER_SIZE) * SECTOR_SIZE;

export class FileHeader {
  private constructor(
    readonly length: number,
    readonly dataSectors: readonly number[],
  ) {}

  /** Makes the header of a new file, and takes all of the file's sectors from `freeMap`. */
  static allocate(freeMap: Bitmap, length: number): FileHeader {
    if (length > MAX_FILE_SIZE) throw new FsError("EFBIG", `a file holds at most ${MAX_FILE_SIZE} bytes`);
    const dataSectors: number[] = [];
    while (dataSectors.length < sectorsFor(length)) dataSectors.push(freeMap.allocate());
    return new FileHeader(length, dataSectors);
  }

  /** Gives the file's sectors back to `freeMap`. The header's own sector is the caller's to give back. */
  deallocate(freeMap: Bitmap): void {
    for (const sector of this.dataSectors) freeMap.clear(sector);
  }

  /** The sector that holds the byte at this position of the file. */
  byteToSector(position: number): number {
    const sector = this.dataSectors[Math.floor(position / SECTOR_SIZE)];
    if (sector === undefined) throw new RangeError(`a file of ${this.length} bytes has no byte ${position}`);
    return sector;
  }

  static *fetchFrom(disk: SynchDisk, sector: number): Op<FileHeader> {
    const bytes = yield* disk.readSector(sector);
    const view = new DataView(bytes.buffer);
    const dataSectors: number[] = [];
    for (let index = 0; index < view.getUint32(COUNT_AT, true); index++) {
      dataSectors.push(view.getUint32(POINTERS_AT + index * POINTER_SIZE, true));
    }
    return new FileHeader(view.getUint32(LENGTH_AT, true), dataSectors);
  }

  *writeBack(disk: SynchDisk, sector: number): Op {
    const bytes = new Uint8Array(SECTOR_SIZE);
    const view = new DataView(bytes.buffer);
    view.setUint32(LENGTH_AT, this.length, true);
    view.setUint32(COUNT_AT, this.dataSectors.length, true);
    for (const [index, dataSector] of this.dataSectors.entries()) {
      view.setUint32(POINTERS_AT + index * POINTER_SIZE, dataSector, true);
    }
    yield* disk.writeSector(sector, bytes);
  }
}
