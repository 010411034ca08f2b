// Generated from src/ by `make library`.
/** Where a disk has room for its log. */
export interface LogShape {
    /** How many places the log can be in: one in each group. */
    readonly logTracks: number;
    /** For each of those places, the blocks that are slots. */
    slotsOn(logGroup: number): readonly number[];
    /** For each of those places, the blocks that take turns to hold the commit record. */
    recordBlocksOn(logGroup: number): readonly number[];
    /** How many blocks the log holds, besides those of the free map. */
    readonly logCapacity: number;
    /**
     * Whether the block is part of the free map. The log keeps slots for the whole map, so any change to it fits.
     */
    isFreeMap(block: number): boolean;
    /** A plain record is one sector. A mirrored one is written twice, and can go on in further sectors. */
    readonly record: "plain" | "mirrored";
    /** The blocks from here on hold files and directories. */
    readonly dataStart: number;
    readonly totalBlocks: number;
}
