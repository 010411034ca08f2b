// Generated from src/ by `make library`.
import type { Debug } from "./debug.js";
import { type DiskOperation, type DiskTiming } from "./disk-timing.js";
import { type DiskImage } from "./image.js";
import { ImageClaim } from "./image-claim.js";
import type { Interrupts } from "./interrupts.js";
export interface TraceEntry {
    readonly tick: number;
    readonly op: DiskOperation;
    /** The physical sector. */
    readonly sector: number;
    readonly latency: number;
}
export interface DiskOptions {
    /** Power fails in place of the write that follows this many. */
    readonly crashAfter?: number | undefined;
    /** Called as each request starts. */
    readonly trace?: ((entry: TraceEntry) => void) | undefined;
}
export declare class PowerFailure extends Error {
    readonly name = "PowerFailure";
    constructor(writes: number);
}
export declare class Disk {
    readonly image: DiskImage;
    private readonly timing;
    private readonly interrupts;
    private readonly debug;
    private readonly options;
    reads: number;
    writes: number;
    busy: boolean;
    headTrack: number;
    readonly claim: ImageClaim;
    private onDone;
    private readonly completion;
    constructor(image: DiskImage, timing: DiskTiming, interrupts: Interrupts, debug: Debug, options: DiskOptions);
    /** What a request would take if it were issued now. */
    estimate(operation: DiskOperation, sector: number): number;
    /** Starts a transfer between `buffer` and a sector. A write stores what the buffer holds at this moment. */
    request(op: DiskOperation, sector: number, buffer: Uint8Array, onDone: () => void): void;
    /** Has the host store the writes so far. If it cannot, the machine stops dead. */
    flush(): void;
    /** A trace that throws stops the machine dead, like any other fault. */
    private trace;
    /** Returns a fault and does not throw it: a throw would unwind the running thread through its `finally` blocks. */
    private transfer;
}
