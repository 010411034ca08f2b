// Generated from src/ by `make library`.
import { type Extent } from "../layout.js";
export interface BlockRequest {
    /** The block that would continue the file, or lie next to its directory. */
    readonly goal: number;
    readonly wanted: number;
    /** How many blocks of the file come before these. */
    readonly precedingBlocks: number;
    /** Shorter runs are not on offer, unless one starts at the goal. */
    readonly shortestRun?: number;
    /** Given for a file that may go on growing: for each such file, by header, the block that it would take next. */
    readonly growing?: ReadonlyMap<number, number> | undefined;
}
export interface PlacementPolicy {
    /** Where the search of the free map starts, to go upwards and then around. `recent` starts the region last used. */
    searchFrom(request: BlockRequest, recent: number): number;
    /**
     * Picks among the free runs of one sector of the map, given in search order; the file gets the start of the answer.
     */
    choose(runs: Iterable<Extent>, request: BlockRequest): Extent | undefined;
}
export declare const lowestFree: PlacementPolicy;
/**
 * A file continues in place. If it cannot, it moves to the nearest run in which it could double, up to a track:
 * small files fill the small gaps, and large ones pass over them.
 */
export declare const contiguous: PlacementPolicy;
