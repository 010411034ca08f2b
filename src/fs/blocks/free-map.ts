// The free map: a bit for each block of the data area, set if the block is in use.
//
// A call first reserves blocks, in memory, and claims them in the map only once it can no longer fail. So there is
// never anything to undo.
//
// Once a sector of the map has changed there are two versions of it, the latest and the committed. Comparing them
// answers both questions that a crash raises:
//   - a block may be reserved only if it is free in both, or a crash would give its old owner the new one's data;
//   - a block that is free in the committed version is fresh: no crash can make it visible, so it needs no logging.
//
// There is no lock. Finding a run and reserving it is one atomic step.

import { type Sector, seal } from "../../storage/checksum.ts";
import type { Buffered } from "../../storage/frame.ts";
import type { Op } from "../../threads/thread.ts";
import { BLOCKS_PER_MAP_SECTOR, type Extent, FREE_MAP_START } from "../layout.ts";
import type { BlockStore } from "./block-store.ts";
import type { BlockRequest, PlacementPolicy } from "./placement-policy.ts";

/** No block is to be had at this moment. Whether the disk is really full is for the Volume to find out. */
export class Shortage extends Error {}

/** Blocks that are free in the map, but that one call has taken for itself. */
export type Reservation = Extent[];

/** The blocks from `first` up to, but not including, `end` have their bits in `mapBlock`. */
interface Region {
  readonly mapBlock: number;
  readonly first: number;
  readonly end: number;
}

export class FreeMap {
  /** By header, for each open file that has been given blocks: the block after the last of them. */
  readonly growing = new Map<number, number>();
  /** Those that are not empty. */
  private readonly reservations = new Set<Reservation>();
  /** Of the changed sectors, those in which a block has been freed. In the others, free now means free in both. */
  private readonly sectorsWithFrees = new Set<number>();
  private hasReadAhead = false;

  constructor(
    private readonly store: BlockStore,
    private readonly placement: PlacementPolicy,
  ) {}

  get hasUncommittedFrees(): boolean {
    return [...this.sectorsWithFrees].some((mapBlock) => this.store.journal.isProtected(mapBlock));
  }

  hasReservationsBesides(own: Reservation | undefined): boolean {
    return [...this.reservations].some((reservation) => reservation !== own);
  }

  isReserved(block: number): boolean {
    for (const reservation of this.reservations) {
      if (reservation.some(({ start, length }) => block >= start && block < start + length)) return true;
    }
    return false;
  }

  /** The map follows the root on track 0. Asked for before the first walk leaves that track, it saves a trip back. */
  readAheadOnce(): void {
    if (!this.hasReadAhead) this.store.cache.prefetch(this.store.journal.locate(FREE_MAP_START), false);
    this.hasReadAhead = true;
  }

  /** Adds at least one block to the reservation, and at most as many as are wanted. */
  *reserve(request: BlockRequest, reservation: Reservation): Op<Extent> {
    const { dataStart, totalBlocks, mapSectors } = this.store.layout;
    const searchFrom = this.placement.searchFrom(request);
    let from = searchFrom >= dataStart && searchFrom < totalBlocks ? searchFrom : dataStart;
    for (let searched = 0; searched < mapSectors; searched++) {
      const region = this.regionOf(from);
      const runs = freeRuns(yield* this.unavailableIn(region), region, from, request);
      const run = this.placement.choose(runs, request);
      if (run) {
        const taken = { start: run.start, length: Math.min(run.length, request.wanted) };
        this.add([taken], reservation);
        return taken;
      }
      from = region.end < totalBlocks ? region.end : dataStart;
    }
    throw new Shortage();
  }

  *isAvailable(block: number): Op<boolean> {
    if (block < this.store.layout.dataStart || block >= this.store.layout.totalBlocks) return false;
    const region = this.regionOf(block);
    return !isSet(yield* this.unavailableIn(region), block - region.first);
  }

  transfer(from: Reservation, to: Reservation): void {
    this.add(this.empty(from), to);
  }

  /** Gives the blocks back, and drops whatever was put in them. */
  cancel(reservation: Reservation): void {
    for (const extent of this.empty(reservation)) this.forget(extent);
  }

  /** Marks the blocks as in use, so that the next commit must wait for what was put in them. */
  *claim(reservation: Reservation): Op {
    for (const extent of reservation) {
      for (let block = extent.start; block < extent.start + extent.length; block++) this.store.cache.claimed(block);
      yield* this.mark(extent, true);
    }
    this.empty(reservation);
  }

  *free(extent: Extent): Op {
    this.store.checkExtent(extent);
    // Forgotten first: a block that is marked free can be another call's at once.
    this.forget(extent);
    yield* this.mark(extent, false);
  }

  /** Whether the block was claimed since the last commit. */
  *isFresh(block: number): Op<boolean> {
    if (block < this.store.layout.dataStart) return false;
    const region = this.regionOf(block);
    if (!this.store.journal.isProtected(region.mapBlock)) return false;
    return !isSet((yield* this.committedVersion(region)).bytes, block - region.first);
  }

  *countFree(): Op<number> {
    const { dataStart, totalBlocks } = this.store.layout;
    let count = 0;
    for (let block = dataStart; block < totalBlocks; block += BLOCKS_PER_MAP_SECTOR) {
      const { mapBlock, first, end } = this.regionOf(block);
      const { bytes } = yield* this.store.read(mapBlock, "free map");
      for (let bit = 0; bit < end - first; bit++) if (!isSet(bytes, bit)) count++;
    }
    return count;
  }

  private add(extents: readonly Extent[], reservation: Reservation): void {
    for (const extent of extents) reservation.push(extent);
    if (reservation.length > 0) this.reservations.add(reservation);
  }

  private empty(reservation: Reservation): Extent[] {
    this.reservations.delete(reservation);
    return reservation.splice(0);
  }

  private forget({ start, length }: Extent): void {
    for (let block = start; block < start + length; block++) this.store.journal.forget(block);
  }

  /** A bit for each block that is in use in either version, or reserved. It is true until the next `yield*`. */
  private *unavailableIn(region: Region): Op<Uint8Array> {
    const { store } = this;
    const latest = yield* store.read(region.mapBlock, "free map");
    const mayDiffer = store.journal.isProtected(region.mapBlock) && this.sectorsWithFrees.has(region.mapBlock);
    const committed = mayDiffer ? yield* store.cache.pinning(latest, this.committedVersion(region)) : undefined;
    const bits = committed ? union(latest, committed) : latest.bytes.slice();
    for (const reservation of this.reservations) {
      for (const extent of reservation) for (const bit of bitsOf(extent, region)) setBit(bits, bit, true);
    }
    return bits;
  }

  private committedVersion({ mapBlock }: Region): Op<Buffered> {
    return this.store.cache.fetch(() => this.store.journal.locateCommitted(mapBlock), "structure");
  }

  private *mark(extent: Extent, used: boolean): Op {
    const { store } = this;
    for (let block = extent.start; block < extent.start + extent.length; block = this.regionOf(block).end) {
      const region = this.regionOf(block);
      const latest = yield* store.read(region.mapBlock, "free map");
      const bits = bitsOf(extent, region);
      const wrong = bits.find((bit) => isSet(latest.bytes, bit) === used);
      if (wrong !== undefined) throw store.damage(region.first + wrong, "it is in use but marked free");
      if (!store.journal.isProtected(region.mapBlock)) {
        store.journal.protect(latest, region.mapBlock, "edit-and-compare");
        this.sectorsWithFrees.delete(region.mapBlock);
      }
      if (!used) this.sectorsWithFrees.add(region.mapBlock);
      for (const bit of bits) setBit(latest.bytes, bit, used);
      seal(latest, region.mapBlock);
      store.cache.changed(latest);
    }
  }

  private regionOf(block: number): Region {
    const { dataStart, totalBlocks } = this.store.layout;
    const index = Math.floor((block - dataStart) / BLOCKS_PER_MAP_SECTOR);
    const first = dataStart + index * BLOCKS_PER_MAP_SECTOR;
    return { mapBlock: FREE_MAP_START + index, first, end: Math.min(first + BLOCKS_PER_MAP_SECTOR, totalBlocks) };
  }
}

function isSet(bits: Uint8Array, bit: number): boolean {
  return ((bits[bit >> 3] ?? 0) & (1 << (bit & 7))) !== 0;
}

function setBit(bits: Uint8Array, bit: number, value: boolean): void {
  bits[bit >> 3] = ((bits[bit >> 3] ?? 0) & ~(1 << (bit & 7))) | (Number(value) << (bit & 7));
}

function union(one: Sector, other: Sector): Uint8Array {
  return one.bytes.map((byte, at) => byte | (other.bytes[at] ?? 0));
}

/** The bits of the part of an extent that lies in the region. */
function bitsOf({ start, length }: Extent, { first, end }: Region): number[] {
  const bits: number[] = [];
  for (let block = Math.max(start, first); block < Math.min(start + length, end); block++) bits.push(block - first);
  return bits;
}

/** The runs of clear bits that the request can use: from `from` upwards, then those below it. */
function* freeRuns(bits: Uint8Array, region: Region, from: number, request: BlockRequest): Iterable<Extent> {
  const parts = [
    [from - region.first, region.end - region.first],
    [0, from - region.first],
  ] as const;
  for (const [first, end] of parts) {
    for (let bit = first; bit < end; bit++) {
      const start = bit;
      while (bit < end && !isSet(bits, bit)) bit += bits[bit >> 3] === 0 ? 8 - (bit & 7) : 1;
      const run = { start: region.first + start, length: Math.min(bit, end) - start };
      if (run.length >= (run.start === request.goal ? 1 : (request.shortestRun ?? 1))) yield run;
    }
  }
}
