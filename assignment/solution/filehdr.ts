// FileHeader: a file's length, and the sectors that hold its bytes. UNIX calls it an inode.
//
// On the disk it is one sector of 64 words:
//
//   | length (2 words) | parent | 59 direct pointers | indirect | doubly indirect |
//
// The indirect sector holds 64 more pointers to data, and the doubly indirect one holds 64 pointers to indirect sectors.
// Any pointer may be NO_SECTOR. That is a hole, which reads as zeros, so a file takes only the sectors that are written.
//
// This class keeps no copy of the header. It asks the cache each time, so an open file takes none of the 64 sectors of
// memory. The caller holds the file's lock, and makes every change inside an operation of the log.

import { FsError, type Op } from "nachos";
import { Buffer, type BufferCache } from "./cache.ts";
import type { FreeMap } from "./freemap.ts";
import { NO_SECTOR, ROOT_SECTOR } from "./layout.ts";
import type { Log } from "./log.ts";
import { SECTOR_SIZE } from "./synchdisk.ts";

const LENGTH_LOW = 0;
const LENGTH_HIGH = 1;
const PARENT = 2;
const FIRST_DIRECT = 3;
const INDIRECT = 62;
const DOUBLY_INDIRECT = 63;

const WORD_VALUES = 2 ** 16;
const DIRECT_POINTERS = INDIRECT - FIRST_DIRECT;
const POINTERS_PER_SECTOR = SECTOR_SIZE / 2;
const MAX_FILE_SIZE = (DIRECT_POINTERS + POINTERS_PER_SECTOR + POINTERS_PER_SECTOR ** 2) * SECTOR_SIZE;

/** The layers that a file is built on. */
export interface Volume {
  readonly cache: BufferCache;
  readonly freeMap: FreeMap;
  readonly log: Log;
}

export function checkFileSize(length: number): void {
  if (length > MAX_FILE_SIZE) throw new FsError("EFBIG");
}

export class FileHeader {
  /** The next sector that the file needs is looked for after this one. */
  private lastAllocated: number;

  constructor(
    private readonly volume: Volume,
    readonly sector: number,
  ) {
    this.lastAllocated = sector;
  }

  /** What `format` writes. The root is its own parent. */
  static ofEmptyRoot(): Uint8Array {
    const header = new Buffer(ROOT_SECTOR);
    header.setWord(PARENT, ROOT_SECTOR);
    return header.bytes;
  }

  /** Makes this the header of a new file, which is one hole. */
  *initialise(length: number, parent: number): Op {
    (yield* this.volume.log.overwrite(this.sector)).setWord(PARENT, parent);
    yield* this.setLength(length);
  }

  *length(): Op<number> {
    const header = yield* this.volume.cache.read(this.sector);
    return header.word(LENGTH_LOW) + header.word(LENGTH_HIGH) * WORD_VALUES;
  }

  *setLength(length: number): Op {
    const header = yield* this.volume.log.modify(this.sector);
    header.setWord(LENGTH_LOW, length % WORD_VALUES);
    header.setWord(LENGTH_HIGH, Math.floor(length / WORD_VALUES));
  }

  /** The sector of the header of the directory that holds this file. */
  *parent(): Op<number> {
    return (yield* this.volume.cache.read(this.sector)).word(PARENT);
  }

  /** The disk sector that is the file's sector number `index`, or NO_SECTOR in a hole. */
  *sectorAt(index: number): Op<number> {
    let sector = this.sector;
    for (const word of routeTo(index)) {
      sector = (yield* this.volume.cache.read(sector)).word(word);
      if (sector === NO_SECTOR) break;
    }
    return sector;
  }

  /** Like `sectorAt`, but fills a hole with a sector of zeros, and adds the indirect sectors on the way to it. */
  *allocateAt(index: number): Op<number> {
    const { cache, freeMap, log } = this.volume;
    let sector = this.sector;
    for (const word of routeTo(index)) {
      let next = (yield* cache.read(sector)).word(word);
      if (next === NO_SECTOR) {
        next = freeMap.allocate(this.lastAllocated);
        this.lastAllocated = next;
        (yield* log.modify(sector)).setWord(word, next);
        yield* log.overwrite(next);
      }
      sector = next;
    }
    return sector;
  }

  /** How many sectors `allocateAt` would take for the indexes from `first` to `last`. */
  *countMissing(first: number, last: number): Op<number> {
    // A missing sector is known by the route to it, so an indirect sector that many routes share is counted once.
    const missing = new Set<string>();
    for (let index = first; index <= last; index++) {
      const route = routeTo(index);
      let sector = this.sector;
      for (const [depth, word] of route.entries()) {
        if (sector !== NO_SECTOR) sector = (yield* this.volume.cache.read(sector)).word(word);
        if (sector === NO_SECTOR) missing.add(route.slice(0, depth + 1).join());
      }
    }
    return missing.size;
  }

  /** Frees all of the file's sectors, and the header's. Only the free map changes. */
  *deallocate(): Op {
    for (let word = FIRST_DIRECT; word <= DOUBLY_INDIRECT; word++) {
      const levels = word === DOUBLY_INDIRECT ? 2 : word === INDIRECT ? 1 : 0;
      yield* this.freeTree((yield* this.volume.cache.read(this.sector)).word(word), levels);
    }
    yield* this.freeTree(this.sector, 0);
  }

  /** Frees a sector, and the `levels` of sectors that it points to. */
  private *freeTree(sector: number, levels: number): Op {
    if (sector === NO_SECTOR) return;
    const { cache, freeMap } = this.volume;
    for (let word = 0; levels > 0 && word < POINTERS_PER_SECTOR; word++) {
      yield* this.freeTree((yield* cache.read(sector)).word(word), levels - 1);
    }
    cache.forget(sector);
    freeMap.free(sector);
  }
}

/** The word to follow in the header, and then in each indirect sector: index 0 is [3], 60 is [62, 1], 200 is [63, 1, 13]. */
function routeTo(index: number): number[] {
  if (index < DIRECT_POINTERS) return [FIRST_DIRECT + index];
  const pastDirect = index - DIRECT_POINTERS;
  if (pastDirect < POINTERS_PER_SECTOR) return [INDIRECT, pastDirect];
  const pastIndirect = pastDirect - POINTERS_PER_SECTOR;
  return [DOUBLY_INDIRECT, Math.floor(pastIndirect / POINTERS_PER_SECTOR), pastIndirect % POINTERS_PER_SECTOR];
}
