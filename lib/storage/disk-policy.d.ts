// Generated from src/ by `make library`.
import type { DiskOperation } from "../hal/disk-timing.js";
export interface WaitingRequest {
    readonly op: DiskOperation;
    /** The physical sector. */
    readonly sector: number;
    readonly track: number;
    /** Its track less the head's: 0 under the head, and negative towards track 0. */
    readonly distance: number;
    /** Ticks since it was queued. */
    readonly waited: number;
    /** Ticks it would take if it were started now. */
    readonly latency: number;
}
/** Given the queue, oldest first and at least two long, returns the index of the request to start. */
export type DiskPolicy = (queue: readonly WaitingRequest[]) => number;
export declare const firstComeFirstServed: DiskPolicy;
/** Counts seek and rotation together. On the standard disk a turn takes as long as the longest seek. */
export declare const shortestPositioningTime: DiskPolicy;
