// The free map as it is on the disk. The data area is cut into regions, and each has a bitmap: one sector, with a bit
// for each block, set if the block is in use.
//
// A large disk also has a summary, which says of each region whether it is empty, full or mixed. Only a mixed region's
// bitmap counts. So a search passes over full regions without going there, and a file of 60 MB is allocated by changing
// two bitmaps and not 500. Without a summary, every region is mixed.
//
// The map goes through the log like any other metadata, so until the next commit it has two versions, the latest and
// the committed. Whoever compares them is in a transaction, so no commit comes between. Bits that are returned are good
// until the next `yield*`.

import { equalBytes } from "../../hal/bytes.ts";
import type { Buffered } from "../../storage/buffer.ts";
import { PAYLOAD_SIZE, type Sector, seal } from "../../storage/checksum.ts";
import type { Op } from "../../threads/thread.ts";
import { BLOCKS_PER_MAP_SECTOR, type Extent, FREE_MAP_START, REGIONS_PER_SUMMARY_SECTOR } from "../layout.ts";
import type { BlockStore } from "./block-store.ts";

const [EMPTY, MIXED, FULL] = [0, 1, 2];

export interface Region {
  readonly number: number;
  /** Its blocks are those from `first` up to, but not including, `end`. */
  readonly first: number;
  readonly end: number;
  readonly mapBlock: number;
  readonly summaryBlock: number | undefined;
}

/** One version of a region's part of the map. The bitmap is there if the region is mixed, or if it was asked for. */
interface Sectors {
  readonly summary: Buffered | undefined;
  readonly bitmap: Buffered | undefined;
}

export class Bitmaps {
  /** For each region that has changed since the last commit: whether it was empty, mixed or full then. */
  private readonly committedStates = new Map<number, number>();

  constructor(private readonly store: BlockStore) {}

  regionOf(block: number): Region {
    const { dataStart, totalBlocks, mapStride, summaryBlocks } = this.store.layout;
    const number = Math.floor((block - dataStart) / BLOCKS_PER_MAP_SECTOR);
    const first = dataStart + number * BLOCKS_PER_MAP_SECTOR;
    return {
      number,
      first,
      end: Math.min(first + BLOCKS_PER_MAP_SECTOR, totalBlocks),
      mapBlock: FREE_MAP_START + number * mapStride,
      summaryBlock: summaryBlocks[Math.floor(number / REGIONS_PER_SUMMARY_SECTOR)],
    };
  }

  regionsOf({ start, length }: Extent): Region[] {
    const regions = [this.regionOf(start)];
    for (let next = regions[0]?.end ?? 0; next < start + length; next += BLOCKS_PER_MAP_SECTOR)
      regions.push(this.regionOf(next));
    return regions;
  }

  *isFull(region: Region): Op<boolean> {
    return (
      region.summaryBlock !== undefined &&
      stateOf(region, yield* this.store.read(region.summaryBlock, "free map")) === FULL
    );
  }

  *latest(region: Region): Op<Uint8Array> {
    return bitsOf(region, yield* this.fetchLatest(region));
  }

  hasChanged({ number }: Region): boolean {
    return this.committedStates.has(number);
  }

  /** The two versions are about to become one. */
  committing(): void {
    this.committedStates.clear();
  }

  /** This and `either` are for a region that has changed. */
  *committed(region: Region): Op<Uint8Array> {
    const state = this.committedStates.get(region.number) ?? MIXED;
    return state === MIXED ? (yield* this.fetchCommitted(region)).bytes : uniformBits(region, state);
  }

  /** The blocks that are in use in either version. */
  *either(region: Region): Op<Uint8Array> {
    const state = this.committedStates.get(region.number) ?? MIXED;
    const bitmap = state === MIXED ? yield* this.fetchCommitted(region) : undefined;
    const committed = bitmap?.bytes.slice() ?? uniformBits(region, state);
    // The pinned buffer pays for our copy while we wait.
    const latest = yield* bitmap ? this.store.cache.pinning(bitmap, this.latest(region)) : this.latest(region);
    return latest.map((byte, at) => byte | (committed[at] ?? 0));
  }

  /** Reads what `mark` will need for the part of the extent that lies in the region. */
  fetchFor(region: Region, { start, length }: Extent): Op<Sectors> {
    return this.fetchLatest(region, start > region.first || start + length < region.end);
  }

  /** Marks the part of the extent that lies in the region, and returns how many blocks that is. */
  *mark(region: Region, extent: Extent, isUsed: boolean): Op<number> {
    const { summary, bitmap } = yield* this.fetchFor(region, extent);
    const bits = bitsOf(region, { summary, bitmap });
    const [from, to] = bitRange(region, extent);
    for (let bit = from; bit < to; bit++) {
      if (isSet(bits, bit) === isUsed)
        throw this.store.damage(
          region.first + bit,
          isUsed ? "it was reserved, but is marked in use" : "it is in use but marked free",
        );
    }
    setBits(bits, from, to, isUsed);
    const { log } = this.store.layout;
    if (log && !this.hasChanged(region)) this.committedStates.set(region.number, stateOf(region, summary));
    const state = [EMPTY, FULL].find((uniform) => equalBytes(bits, uniformBits(region, uniform))) ?? MIXED;
    // The summary goes first, because changing the bitmap may evict any buffer that is clean.
    if (summary && region.summaryBlock !== undefined && state !== stateOf(region, summary)) {
      this.change(summary, region.summaryBlock, () => setState(region, summary, state));
    }
    // The bitmap of an empty or full region does not count, so it need not be logged.
    if (summary && state !== MIXED) this.store.journal.undoAdd(region.mapBlock);
    else if (bitmap) this.change(bitmap, region.mapBlock, () => bitmap.bytes.set(bits));
    return to - from;
  }

  private *fetchLatest(region: Region, wantsBitmap: boolean = false): Op<Sectors> {
    const { store } = this;
    if (region.summaryBlock === undefined)
      return { summary: undefined, bitmap: yield* store.read(region.mapBlock, "free map") };
    const summary = yield* store.read(region.summaryBlock, "free map");
    if (!wantsBitmap && stateOf(region, summary) !== MIXED) return { summary, bitmap: undefined };
    const bitmap = yield* store.cache.pinning(summary, store.fetch(region.mapBlock, "structure"));
    if (stateOf(region, summary) === MIXED) store.checked(bitmap, region.mapBlock, "free map");
    return { summary, bitmap };
  }

  private *fetchCommitted({ mapBlock }: Region): Op<Buffered> {
    const { cache, journal } = this.store;
    const buffer = yield* cache.fetch(() => journal.locateCommitted(mapBlock), "structure");
    return this.store.checked(journal.verify(buffer, mapBlock), mapBlock, "free map");
  }

  /** The map has log slots of its own, so this does not count against a transaction's. */
  private change(buffer: Buffered, home: number, edit: () => void): void {
    const { cache, journal, layout } = this.store;
    if (layout.log && !journal.isPending(home)) {
      journal.add(buffer, home, true);
      // We will go on comparing a bitmap with its committed version, and this saves reading that again.
      if (!layout.summaryBlocks.includes(home)) cache.keepCopy(buffer.bytes, journal.locateCommitted(home));
    }
    edit();
    seal(buffer, home);
    cache.changed(buffer);
  }
}

export function isSet(bits: Uint8Array, bit: number): boolean {
  return ((bits[bit >> 3] ?? 0) & (1 << (bit & 7))) !== 0;
}

export function setBits(bits: Uint8Array, from: number, to: number, value: boolean): void {
  for (let bit = from; bit < to; bit++) {
    bits[bit >> 3] = ((bits[bit >> 3] ?? 0) & ~(1 << (bit & 7))) | (Number(value) << (bit & 7));
  }
}

/** The bits of the part of an extent that lies in the region: from the first up to, but not including, the second. */
export function bitRange({ first, end }: Region, { start, length }: Extent): [number, number] {
  return [Math.max(start, first) - first, Math.min(start + length, end) - first];
}

/** A copy, which the caller may change. */
function bitsOf(region: Region, { summary, bitmap }: Sectors): Uint8Array {
  const state = stateOf(region, summary);
  return bitmap && state === MIXED ? bitmap.bytes.slice(0, PAYLOAD_SIZE) : uniformBits(region, state);
}

function uniformBits({ first, end }: Region, state: number): Uint8Array {
  const bits = new Uint8Array(PAYLOAD_SIZE);
  // A region is whole tracks long, so it ends on a byte.
  return state === EMPTY ? bits : bits.fill(0xff, 0, (end - first) / 8);
}

function stateOf({ number }: Region, summary: Sector | undefined): number {
  const bit = 2 * (number % REGIONS_PER_SUMMARY_SECTOR);
  return summary ? ((summary.bytes[bit >> 3] ?? 0) >> (bit & 7)) & 3 : MIXED;
}

function setState({ number }: Region, { bytes }: Sector, state: number): void {
  const bit = 2 * (number % REGIONS_PER_SUMMARY_SECTOR);
  bytes[bit >> 3] = ((bytes[bit >> 3] ?? 0) & ~(3 << (bit & 7))) | (state << (bit & 7));
}
