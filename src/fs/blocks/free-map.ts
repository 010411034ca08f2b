// The free map, as calls use it. A call first reserves blocks, which happens only in memory, and claims them in the map
// once it can no longer fail. So a call that fails has nothing to undo.
//
// Comparing the latest version of the map with the committed one answers both questions that a crash raises:
//   - May a block be reserved? Only if it is free in both. If it was freed since the last commit, a crash would bring
//     its old owner back, and that file must not show the new owner's data.
//   - May a block be written in place? Only if it is new, which means free in the committed version. Nothing that a
//     crash can leave points to a new block, so it needs no logging.
//
// There is no lock. Finding a run and reserving it is one atomic step.

import type { Op } from "../../threads/thread.ts";
import { addExtent, BLOCKS_PER_MAP_SECTOR, type Extent } from "../layout.ts";
import { Bitmaps, bitRange, isSet, type Region, setBits } from "./bitmaps.ts";
import type { BlockStore } from "./block-store.ts";
import type { BlockRequest, PlacementPolicy } from "./placement-policy.ts";

/** No block is to be had at this moment. Whether the disk is really full is for the Volume to find out. */
export class Shortage extends Error {}

/** Blocks that are free in the map, but that one call has taken for itself. */
export type Reservation = Extent[];

interface ReservedRun extends Extent {
  readonly reservation: Reservation;
}

/** A request for a long run is only a wish, so it is not worth searching more regions than this for. */
const REGIONS_FOR_A_WISH = 4;

export class FreeMap {
  /** By header, for each open file that has been given blocks: the block after the last of them. */
  readonly growing = new Map<number, number>();
  private readonly bitmaps: Bitmaps;
  /**
   * Every call's reserved runs, by the number of their region. On a fragmented disk one call can hold 100,000 runs, and
   * a search must not have to go through them all.
   */
  private readonly reservedRuns = new Map<number, ReservedRun[]>();
  /** The numbers of the regions in which a block has been freed since the last commit. */
  private readonly withFrees = new Set<number>();
  /** The region of the latest allocation. */
  private recent: Region | undefined;

  constructor(
    private readonly store: BlockStore,
    private readonly placement: PlacementPolicy,
  ) {
    this.bitmaps = new Bitmaps(store);
  }

  get hasUncommittedFrees(): boolean {
    return this.withFrees.size > 0;
  }

  /** The two versions are about to become one. */
  committing(): void {
    this.bitmaps.committing();
    this.withFrees.clear();
  }

  hasReservationsBesides(own: Reservation | undefined): boolean {
    return [...this.reservedRuns.values()].some((runs) => runs.some(({ reservation }) => reservation !== own));
  }

  isReserved(block: number): boolean {
    return this.reservedIn(this.bitmaps.regionOf(block)).some(
      ({ start, length }) => block >= start && block < start + length,
    );
  }

  /** A mount ends on the log's track, which has a bitmap too. Reading that before the head leaves saves a trip back. */
  readAheadOnce(): void {
    if (this.recent) return;
    const { cache, journal, layout } = this.store;
    const here = layout.dataStart + Math.min(journal.logGroup, layout.mapSectors - 1) * BLOCKS_PER_MAP_SECTOR;
    cache.prefetch(journal.locate(this.bitmaps.regionOf(here).mapBlock), false);
    this.recent = this.regionNearLog();
  }

  /** Adds at least one block to the reservation, and at most as many as are wanted. */
  *reserve(request: BlockRequest, reservation: Reservation): Op<Extent> {
    const { dataStart, totalBlocks, mapSectors } = this.store.layout;
    const recent = (this.recent ?? this.regionNearLog()).first;
    const wish = this.placement.searchFrom(request, recent);
    let from = wish < totalBlocks ? Math.max(wish, dataStart) : recent;
    let regionsLeft = (request.shortestRun ?? 1) > 1 ? REGIONS_FOR_A_WISH : mapSectors;
    for (let searched = 0; searched < mapSectors && regionsLeft > 0; searched++) {
      const region = this.bitmaps.regionOf(from);
      if (!(yield* this.bitmaps.isFull(region))) {
        regionsLeft--;
        const run = this.placement.choose(freeRuns(yield* this.unavailableIn(region), region, from, request), request);
        if (run)
          return this.take(region, { start: run.start, length: Math.min(run.length, request.wanted) }, reservation);
      }
      from = region.end < totalBlocks ? region.end : dataStart;
    }
    throw new Shortage();
  }

  *isAvailable(block: number): Op<boolean> {
    if (block < this.store.layout.dataStart || block >= this.store.layout.totalBlocks) return false;
    const region = this.bitmaps.regionOf(block);
    return !isSet(yield* this.unavailableIn(region), block - region.first);
  }

  /** Gives the blocks back, and drops whatever was put in them. */
  cancel(reservation: Reservation): void {
    for (const extent of reservation) this.store.forget(extent);
    this.release(reservation);
  }

  /**
   * Reads the sectors of the map that `claim` will change, last first, so that the head ends where the blocks begin.
   */
  *prepareToClaim(reservation: Reservation): Op {
    for (const extent of reservation.toReversed()) {
      for (const region of this.bitmaps.regionsOf(extent).reverse()) yield* this.bitmaps.fetchFor(region, extent);
    }
  }

  /** Marks the blocks as in use. From now on, the next commit must wait for what was put in them. */
  *claim(reservation: Reservation): Op {
    for (const extent of reservation) {
      this.store.cache.claimed(extent.start, extent.length);
      this.store.journal.claimed(extent.start, extent.length);
      yield* this.mark(extent, true);
    }
    this.release(reservation);
  }

  *free(extent: Extent): Op {
    this.store.checkExtent(extent);
    // We forget the blocks first, because one that is marked free can be another call's at once.
    this.store.forget(extent);
    yield* this.mark(extent, false);
  }

  /** Whether a block that is in use now was free at the last commit. */
  *isNew(block: number): Op<boolean> {
    if (block < this.store.layout.dataStart) return false;
    const region = this.bitmaps.regionOf(block);
    return this.bitmaps.hasChanged(region) && !isSet(yield* this.bitmaps.committed(region), block - region.first);
  }

  *countFree(): Op<number> {
    const { journal, layout } = this.store;
    if (journal.freeBlocks !== undefined) return journal.freeBlocks;
    let count = 0;
    for (const region of this.bitmaps.regionsOf({
      start: layout.dataStart,
      length: layout.totalBlocks - layout.dataStart,
    })) {
      const bits = yield* this.bitmaps.latest(region);
      for (let bit = 0; bit < region.end - region.first; bit++) if (!isSet(bits, bit)) count++;
    }
    return count;
  }

  /** The log is left beside the last boot's work, which is where the free space is likely to begin. */
  private regionNearLog(): Region {
    const { journal, layout } = this.store;
    return this.bitmaps.regionOf(layout.dataStart + Math.max(journal.logGroup - 1, 0) * BLOCKS_PER_MAP_SECTOR);
  }

  private take(region: Region, extent: Extent, reservation: Reservation): Extent {
    addExtent(reservation, extent);
    const runs = this.reservedIn(region);
    runs.push({ start: extent.start, length: extent.length, reservation });
    this.reservedRuns.set(region.number, runs);
    this.recent = region;
    return extent;
  }

  private release(reservation: Reservation): void {
    for (const region of reservation.splice(0).flatMap((extent) => this.bitmaps.regionsOf(extent))) {
      const others = this.reservedIn(region).filter((run) => run.reservation !== reservation);
      if (others.length > 0) this.reservedRuns.set(region.number, others);
      else this.reservedRuns.delete(region.number);
    }
  }

  private reservedIn({ number }: Region): ReservedRun[] {
    return this.reservedRuns.get(number) ?? [];
  }

  /** A bit for each block that is in use in either version, or is reserved. It holds until the next `yield*`. */
  private *unavailableIn(region: Region): Op<Uint8Array> {
    let bits = yield* this.bitmaps.latest(region);
    // Unless a block has been freed here, whatever is free now was free at the last commit too.
    if (this.withFrees.has(region.number)) bits = yield* this.bitmaps.either(region);
    for (const run of this.reservedIn(region)) setBits(bits, ...bitRange(region, run), true);
    return bits;
  }

  private *mark(extent: Extent, isUsed: boolean): Op {
    const { journal, layout } = this.store;
    for (const region of this.bitmaps.regionsOf(extent)) {
      const count = yield* this.bitmaps.mark(region, extent, isUsed);
      if (journal.freeBlocks !== undefined) journal.freeBlocks += isUsed ? -count : count;
      if (layout.log && !isUsed) this.withFrees.add(region.number);
    }
  }
}

/** The runs of clear bits that the request can use: those from `from` upwards, and then those below it. */
function* freeRuns(bits: Uint8Array, region: Region, from: number, request: BlockRequest): Iterable<Extent> {
  const parts = [
    [from - region.first, region.end - region.first],
    [0, from - region.first],
  ] as const;
  for (const [first, end] of parts) {
    for (let bit = first; bit < end; bit++) {
      while (bits[bit >> 3] === 0xff) bit += 8 - (bit & 7);
      const start = bit;
      while (bit < end && !isSet(bits, bit)) bit += bits[bit >> 3] === 0 ? 8 - (bit & 7) : 1;
      const run = { start: region.first + start, length: Math.min(bit, end) - start };
      if (run.length >= (run.start === request.goal ? 1 : (request.shortestRun ?? 1))) yield run;
    }
  }
}
