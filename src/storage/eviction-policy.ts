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

export const leastRecentlyUsed: EvictionPolicy = (candidates): number => lowestRanked(candidates, () => 0);

/** Structure is favoured only while it leaves this many buffers for data. */
const DATA_BUFFERS = 7;
const STRUCTURE_LIFETIME_TICKS = 1_000_000;
const SCAN_SHARE = 1 / 2;
export const DATA_LIFETIME_TICKS = 128_000;

/**
 * Under LRU, reading or writing one large file pushes everything else out of the cache. Here a scan reuses the buffers
 * that it has finished with, and leaves the rest alone. A writer's are dirty, so it may take others while it waits for
 * the disk, but only until it has half of the cache. Structure goes last, as long as it is recent and leaves room for
 * data.
 */
export const scanResistant: EvictionPolicy = (candidates, { capacity, now }): number => {
  let [structural, spent] = [0, 0];
  for (const block of candidates) {
    if (block.structural) structural++;
    if (block.spent) spent++;
  }
  const keepsStructure = structural <= capacity - DATA_BUFFERS;
  const scanHasEnough = spent > 0 && candidates.length - spent < capacity * (1 - SCAN_SHARE);
  const rankOf = (block: CachedBlock): number => {
    if (block.spent && !block.dirty) return 0;
    if (block.structural) return keepsStructure && now - block.lastUseTick < STRUCTURE_LIFETIME_TICKS ? 2 : 1;
    return scanHasEnough && !block.spent && now - block.lastUseTick < DATA_LIFETIME_TICKS ? 2 : 1;
  };
  return lowestRanked(candidates, rankOf);
};

/** Of the blocks with the lowest rank, the least recently used. */
function lowestRanked(candidates: readonly CachedBlock[], rankOf: (block: CachedBlock) => number): number {
  let found = 0;
  let lowest = Number.POSITIVE_INFINITY;
  for (let index = 0; index < candidates.length; index++) {
    const block = candidates[index];
    const cost = block ? rankOf(block) * 2 ** 48 + block.lastUse : lowest;
    if (cost >= lowest) continue;
    found = index;
    lowest = cost;
  }
  return found;
}
