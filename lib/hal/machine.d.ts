// Generated from src/ by `make library`.
import { type Clock } from "./clock.js";
import type { Debug } from "./debug.js";
import { Disk, type DiskOptions } from "./disk.js";
import type { DiskImage } from "./image.js";
import { Interrupts } from "./interrupts.js";
export interface MachineOptions extends DiskOptions {
    /** Turns on random, repeatable preemption. */
    readonly seed?: number | undefined;
    /** False gives every disk request the same latency. */
    readonly realism?: boolean | undefined;
    readonly debug?: Debug | undefined;
    /** Gives the files of a UNIX disk their times. Without one, it is always the start of 1970. */
    readonly clock?: Clock | undefined;
}
/** One simulated computer. Machines share nothing, so a process can hold any number of them. */
export declare class Machine {
    readonly debug: Debug;
    readonly interrupts: Interrupts;
    readonly disk: Disk;
    clock: Clock;
    /** Kept by the console and the pager, for the statistics. */
    readonly counters: {
        consoleReads: number;
        consoleWrites: number;
        pageFaults: number;
    };
    constructor(image: DiskImage, options?: MachineOptions);
}
