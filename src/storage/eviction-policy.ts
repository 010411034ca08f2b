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
  readonly lastUseTick: number;
}

export interface CacheState {
  readonly capacity: number;
  readonly now: number;
}

/** Given the blocks that may leave, never none, returns the index of the one that does. */
export type EvictionPolicy = (candidates: readonly CachedBlock[], cache: CacheState) => number;

export const leastRecentlyUsed: EvictionPolicy = (candidates): number => oldestOfLowestRank(candidates, () => 0);

const STRUCTURE_SHARE = 3 / 4;
const STRUCTURE_LIFETIME_TICKS = 1_000_000;

/**
 * A scan reuses the frames it has finished with, so it leaves the rest of the cache alone. Structure goes last,
 * while it is recent and leaves room for data.
 */
export const scanResistant: EvictionPolicy = (candidates, { capacity, now }): number => {
  const keepsStructure = candidates.filter((block) => block.structural).length <= capacity * STRUCTURE_SHARE;
  return oldestOfLowestRank(candidates, (block) => {
    if (block.spent && !block.dirty) return 0;
    return keepsStructure && block.structural && now - block.lastUseTick < STRUCTURE_LIFETIME_TICKS ? 2 : 1;
  });
};

function oldestOfLowestRank(candidates: readonly CachedBlock[], rankOf: (block: CachedBlock) => number): number {
  let best = { index: 0, rank: Number.POSITIVE_INFINITY, lastUse: 0 };
  candidates.forEach((block, index) => {
    const rank = rankOf(block);
    if (rank < best.rank || (rank === best.rank && block.lastUse < best.lastUse)) {
      best = { index, rank, lastUse: block.lastUse };
    }
  });
  return best.index;
}
