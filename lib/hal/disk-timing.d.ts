// Generated from src/ by `make library`.
export declare const SECTOR_SIZE = 128;
export declare const SECTORS_PER_TRACK = 32;
export declare const STANDARD_TRACKS = 32;
export declare const SLOT_TICKS = 500;
export declare const SEEK_TICKS_PER_TRACK = 500;
export declare const TURN_TICKS: number;
export type DiskOperation = "read" | "write";
export declare function trackOf(sector: number): number;
/** How many sectors hold this many bytes. */
export declare function sectorsFor(bytes: number): number;
export interface DiskTiming {
    /** What a request issued at `now` would take. Asking changes nothing. */
    latency(operation: DiskOperation, sector: number, now: number): number;
    /** Moves the head for a request issued at `now`. */
    moveTo(sector: number, now: number): void;
}
export declare class FlatTiming implements DiskTiming {
    latency(): number;
    moveTo(): void;
}
/** Seek, rotation and a track buffer, as Nachos' REALISM option has them. */
export declare class RealisticTiming implements DiskTiming {
    private track;
    private landingSlot;
    latency(operation: DiskOperation, sector: number, now: number): number;
    moveTo(sector: number, now: number): void;
    private firstSlotAfterSeek;
}
