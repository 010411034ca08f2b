// The free map: a bit for each block of the data area, set if the block is in use.
//
// Once a sector of the map has changed there are two versions of it: the latest in the log, and the committed one at
// home. Comparing them answers both questions that a crash raises:
//   - a block may be allocated only if it is free in both, or a crash would give its old owner the new one's data;
//   - a block that is free in the committed version is fresh: no crash can make it visible, so it needs no logging.
//
// There is no lock. Finding a run and marking it is one atomic step.

import { type Sector, seal } from "../../storage/checksum.ts";
import { FsError } from "../../storage/errors.ts";
import type { Frame } from "../../storage/frame.ts";
import type { Op } from "../../threads/thread.ts";
import { BLOCKS_PER_MAP_SECTOR, type Extent, FREE_MAP_START } from "../layout.ts";
import type { BlockRequest, PlacementPolicy } from "./placement-policy.ts";
import type { Volume } from "./volume.ts";

/** The disk is full until the next commit, which will release blocks that have been freed. */
export class FullUntilCommit extends FsError {
  constructor() {
    super("ENOSPC");
  }
}

/** The blocks from `first` up to, but not including, `end` have their bits in `mapBlock`. */
interface Region {
  readonly mapBlock: number;
  readonly first: number;
  readonly end: number;
}

export class FreeMap {
  private frontier = 0;
  /** Of the logged sectors, those in which a block has been freed. In the others, free now means free in both. */
  private readonly sectorsWithFrees = new Set<number>();

  constructor(
    private readonly volume: Volume,
    private readonly placement: PlacementPolicy,
  ) {}

  /** Allocates at least one block, and at most as many as are wanted. */
  *allocate(request: BlockRequest): Op<Extent> {
    const { dataStart, totalBlocks, mapSectors } = this.volume.layout;
    const searchFrom = this.placement.searchFrom(request);
    let from = searchFrom >= dataStart && searchFrom < totalBlocks ? searchFrom : dataStart;
    let commitWouldHelp = false;
    for (let searched = 0; searched < mapSectors; searched++) {
      const region = this.regionOf(from);
      const { latest, committed } = yield* this.bothVersions(region);
      const run = this.placement.choose(freeRuns(latest, committed, region, from), request, this.frontier);
      if (run) {
        const taken = { start: run.start, length: Math.min(run.length, request.wanted) };
        this.mark(latest, region, taken, true);
        this.frontier = taken.start + taken.length;
        return taken;
      }
      commitWouldHelp ||= countFreeIn(latest, region) > 0;
      from = region.end < totalBlocks ? region.end : dataStart;
    }
    throw commitWouldHelp ? new FullUntilCommit() : new FsError("ENOSPC");
  }

  *free({ start, length }: Extent): Op {
    const end = start + length;
    this.volume.checkExtent({ start, length });
    for (let block = start; block < end; ) {
      const region = this.regionOf(block);
      const part = { start: block, length: Math.min(end, region.end) - block };
      this.mark(yield* this.volume.read(region.mapBlock, "free map"), region, part, false);
      for (; block < part.start + part.length; block++) this.volume.journal.forget(block);
    }
  }

  /** Whether the block was allocated since the last commit. */
  *isFresh(block: number): Op<boolean> {
    if (block < this.volume.layout.dataStart) return false;
    const region = this.regionOf(block);
    if (!this.volume.isLogged(region.mapBlock)) return false;
    return !isUsed(yield* this.committedVersion(region), region, block);
  }

  *countFree(): Op<number> {
    const { dataStart, totalBlocks } = this.volume.layout;
    let count = 0;
    for (let block = dataStart; block < totalBlocks; block += BLOCKS_PER_MAP_SECTOR) {
      const region = this.regionOf(block);
      count += countFreeIn(yield* this.volume.read(region.mapBlock, "free map"), region);
    }
    return count;
  }

  private *bothVersions(region: Region): Op<{ latest: Frame; committed: Frame }> {
    const { volume } = this;
    const latest = yield* volume.read(region.mapBlock, "free map");
    const mayDiffer = volume.isLogged(region.mapBlock) && this.sectorsWithFrees.has(region.mapBlock);
    return {
      latest,
      committed: mayDiffer ? yield* volume.cache.pinning(latest, this.committedVersion(region)) : latest,
    };
  }

  private *committedVersion({ mapBlock }: Region): Op<Frame> {
    const frame = yield* this.volume.cache.fetch(() => mapBlock);
    frame.structural = true;
    return frame;
  }

  private mark(latest: Frame, region: Region, { start, length }: Extent, used: boolean): void {
    for (let block = start; block < start + length; block++) {
      if (isUsed(latest, region, block) === used) throw this.volume.damage(block, "it is in use but marked free");
    }
    if (!this.volume.isLogged(region.mapBlock)) {
      this.volume.journal.protect(latest, "edit-and-compare");
      this.sectorsWithFrees.delete(region.mapBlock);
    }
    if (!used) this.sectorsWithFrees.add(region.mapBlock);
    for (let bit = start - region.first; bit < start + length - region.first; bit++) {
      latest.view.setUint8(bit >> 3, latest.view.getUint8(bit >> 3) ^ (1 << (bit & 7)));
    }
    seal(latest, region.mapBlock);
    latest.dirty = true;
  }

  private regionOf(block: number): Region {
    const { dataStart, totalBlocks } = this.volume.layout;
    const index = Math.floor((block - dataStart) / BLOCKS_PER_MAP_SECTOR);
    const first = dataStart + index * BLOCKS_PER_MAP_SECTOR;
    return { mapBlock: FREE_MAP_START + index, first, end: Math.min(first + BLOCKS_PER_MAP_SECTOR, totalBlocks) };
  }
}

function isUsed({ view }: Sector, region: Region, block: number): boolean {
  const bit = block - region.first;
  return (view.getUint8(bit >> 3) & (1 << (bit & 7))) !== 0;
}

function countFreeIn(sector: Sector, region: Region): number {
  let count = 0;
  for (let block = region.first; block < region.end; block++) if (!isUsed(sector, region, block)) count++;
  return count;
}

/** The runs that are free in both versions: from `from` upwards, then those below it. */
function* freeRuns(latest: Sector, committed: Sector, region: Region, from: number): Iterable<Extent> {
  const usedBits = (bit: number): number => latest.view.getUint8(bit >> 3) | committed.view.getUint8(bit >> 3);
  const parts = [
    [from - region.first, region.end - region.first],
    [0, from - region.first],
  ] as const;
  for (const [first, end] of parts) {
    for (let bit = first; bit < end; bit++) {
      const start = bit;
      while (bit < end && (usedBits(bit) & (1 << (bit & 7))) === 0) bit += usedBits(bit) === 0 ? 8 - (bit & 7) : 1;
      if (bit > start) yield { start: region.first + start, length: Math.min(bit, end) - start };
    }
  }
}
