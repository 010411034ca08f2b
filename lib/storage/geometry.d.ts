// Generated from src/ by `make library`.
export interface Geometry {
    /** How many groups there are. Each begins with a log track. */
    readonly logTracks: number;
    /** The tracks in a group, its log track included. */
    readonly groupTracks: number;
    /** Each data track is turned one position further than the last, which is how long the seek to it takes. */
    readonly skew: boolean;
    /** All data tracks are turned this much more, so that track 1 begins just after a mount has read track 0. */
    readonly skewLead: number;
}
/** Enough to find the blocks of track 0, which is the same on every disk. */
export declare const FIRST_TRACK_ONLY: Geometry;
/** The physical track of a block. */
export declare function trackOfBlock(block: number, { logTracks, groupTracks }: Geometry): number;
export declare function sectorOfBlock(block: number, geometry: Geometry): number;
