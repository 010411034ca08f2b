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
/**
 * A scan reuses the frames it has finished with, so it leaves the rest of the cache alone. If they are dirty it takes
 * others, but none that has been in use for a while. Structure goes last, while it is recent and leaves room for data.
 */
export declare const scanResistant: EvictionPolicy;
