// Policy: which block leaves the cache. If the choice is dirty, the cache writes it out and asks again.

export interface CachedBlock {
  readonly block: number;
  readonly dirty: boolean;
  /** A directory, an index sector, the free map or a log slot: many calls depend on it. */
  readonly structural: boolean;
  /** A sequential reader or writer has gone past it. */
  readonly spent: boolean;
  /** Rises with every use of any block, so the lowest is the least recently used. */
  readonly lastUse: number;
  /** What `lastUse` was when it entered the cache. */
  readonly firstUse: number;
  readonly lastUseTick: number;
}

export interface CacheState {
  readonly capacity: number;
  readonly now: number;
}

/** Given the blocks that may leave, never none, returns the index of the one that does. */
export type EvictionPolicy = (candidates: readonly CachedBlock[], cache: CacheState) => number;

export const leastRecentlyUsed: EvictionPolicy = (candidates): number => oldest(candidates, () => true) ?? 0;

const STRUCTURE_SHARE = 7 / 8;
const STRUCTURE_LIFETIME_TICKS = 1_000_000;
const DATA_LIFETIME_TICKS = 128_000;

/**
 * A scan reuses the frames it has finished with, so it leaves the rest of the cache alone. If they are dirty it takes
 * others, but none that has been in use for a while. Structure goes last, while it is recent and leaves room for data.
 */
export const scanResistant: EvictionPolicy = (candidates, { capacity, now }): number => {
  const spent = oldest(candidates, (block) => block.spent && !block.dirty);
  if (spent !== undefined) return spent;
  const keepsStructure = candidates.filter((block) => block.structural).length <= capacity * STRUCTURE_SHARE;
  const hasScan = candidates.some((block) => block.spent);
  const isBusyData = (block: CachedBlock): boolean =>
    !block.spent && !block.dirty && block.lastUse - block.firstUse > 2 * capacity;
  const isKept = (block: CachedBlock): boolean =>
    block.structural
      ? keepsStructure && now - block.lastUseTick < STRUCTURE_LIFETIME_TICKS
      : hasScan && isBusyData(block) && now - block.lastUseTick < DATA_LIFETIME_TICKS;
  return oldest(candidates, (block) => !isKept(block)) ?? leastRecentlyUsed(candidates, { capacity, now });
};

function oldest(candidates: readonly CachedBlock[], qualifies: (block: CachedBlock) => boolean): number | undefined {
  let found: number | undefined;
  let lowestUse = Number.POSITIVE_INFINITY;
  for (let index = 0; index < candidates.length; index++) {
    const block = candidates[index];
    if (!block || block.lastUse >= lowestUse || !qualifies(block)) continue;
    found = index;
    lowestUse = block.lastUse;
  }
  return found;
}
