// Directory: a table that gives, for each file's name, the sector of its header.
//
// On the disk it is an ordinary file of ten entries, each of 20 bytes:
//
//   byte 0: 1 if the entry is in use     bytes 4 to 7: the sector     bytes 8 to 17: the name, and then a zero
//
// A change is made to a copy in memory, and counts only once it is written back.

import { FsError, type Op } from "nachos";
import type { OpenFile } from "./openfile.ts";

const MAX_ENTRIES = 10;
const MAX_NAME_BYTES = 9;

const IN_USE_AT = 0;
const SECTOR_AT = 4;
const NAME_AT = 8;
const ENTRY_SIZE = 20;

export const DIRECTORY_SIZE = MAX_ENTRIES * ENTRY_SIZE;

export class Directory {
  private readonly sectorByName = new Map<string, number>();

  names(): string[] {
    return [...this.sectorByName.keys()];
  }

  /** The sector of the named file's header. */
  find(name: string): number {
    const sector = this.sectorByName.get(name);
    if (sector === undefined) throw new FsError("ENOENT");
    return sector;
  }

  /** Throws unless `add` would take the name. */
  checkNewName(name: string): void {
    if (name === "") throw new FsError("ENOENT");
    if (new TextEncoder().encode(name).length > MAX_NAME_BYTES) throw new FsError("ENAMETOOLONG");
    if (this.sectorByName.has(name)) throw new FsError("EEXIST");
    if (this.sectorByName.size === MAX_ENTRIES) throw new FsError("ENOSPC", "the directory is full");
  }

  add(name: string, sector: number): void {
    this.sectorByName.set(name, sector);
  }

  remove(name: string): void {
    this.sectorByName.delete(name);
  }

  *fetchFrom(file: OpenFile): Op {
    const bytes = yield* file.readAt(DIRECTORY_SIZE, 0);
    const view = new DataView(bytes.buffer);
    for (let entry = 0; entry < DIRECTORY_SIZE; entry += ENTRY_SIZE) {
      if (view.getUint8(entry + IN_USE_AT) === 0) continue;
      const name = bytes.subarray(entry + NAME_AT, bytes.indexOf(0, entry + NAME_AT));
      this.add(new TextDecoder().decode(name), view.getUint32(entry + SECTOR_AT, true));
    }
  }

  *writeBack(file: OpenFile): Op {
    const bytes = new Uint8Array(DIRECTORY_SIZE);
    const view = new DataView(bytes.buffer);
    let entry = 0;
    for (const [name, sector] of this.sectorByName) {
      view.setUint8(entry + IN_USE_AT, 1);
      view.setUint32(entry + SECTOR_AT, sector, true);
      bytes.set(new TextEncoder().encode(name), entry + NAME_AT);
      entry += ENTRY_SIZE;
    }
    yield* file.writeAt(bytes, 0);
  }
}
