// Generated from src/ by `make library`.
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
export declare const leastRecentlyUsed: EvictionPolicy;
export declare const DATA_LIFETIME_TICKS = 128000;
/**
 * Under LRU, reading or writing one large file pushes everything else out of the cache. Here a scan reuses the buffers
 * that it has finished with, and leaves the rest alone. A writer's are dirty, so it may take others while it waits for
 * the disk, but only until it has half of the cache. Structure goes last, as long as it is recent and leaves room for
 * data.
 */
export declare const scanResistant: EvictionPolicy;
