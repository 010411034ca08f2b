// Generated from src/ by `make library`.
import type { FileSystem } from "../fs/file-system.js";
import { type Terminal } from "../hal/console.js";
import type { Machine } from "../hal/machine.js";
import type { Scheduler } from "../threads/scheduler.js";
import type { Op } from "../threads/thread.js";
import { Pager, type PagingOptions } from "./pager.js";
import { type Ending, Process, type ProcessRecord, type Surroundings, type ThreadRecord } from "./process.js";
import { SynchConsole } from "./synch-console.js";
import { type SystemCallHandler, type ThreadStart } from "./user-thread.js";
/** What programs run on. A Kernel is one. */
export interface ProgramHost {
    readonly machine: Machine;
    readonly scheduler: Scheduler;
    readonly fileSystem: FileSystem;
    readonly paging?: PagingOptions;
}
export declare class ProcessTable implements Surroundings {
    readonly host: ProgramHost;
    private readonly terminal;
    private readonly onSystemCall;
    /** Where each program's first instruction is. */
    private readonly startAddress;
    readonly pager: Pager;
    readonly console: SynchConsole;
    private readonly running;
    private readonly somethingEnded;
    private lastId;
    /** Once set, it also ends a process that was still being loaded. */
    private endingOfAll;
    constructor(host: ProgramHost, terminal: Terminal, onSystemCall: SystemCallHandler, 
    /** Where each program's first instruction is. */
    startAddress: number);
    /**
     * Starts a process in the caller's working directory, with `words` as its `argv`. Throws an FsError if the program
     * cannot be loaded.
     */
    start(path: string, words: readonly Uint8Array[]): Op<ProcessRecord>;
    startThread(process: Process, start: ThreadStart): Op<ThreadRecord>;
    /** Waits for a process or a thread to end, unless the one that waits is ended first. */
    waitUntil(hasEnded: () => boolean, waiter?: Process): Op;
    waitForAll(): Op;
    /** Never blocks, so the host may call it between two runs of the scheduler. */
    endAll(ending: Ending): void;
    report(message: string): void;
    /** Wakes the threads in the two waits that can last for ever, so that those of an ended process can leave. */
    wakeSleepers(): void;
    private runThread;
    private retire;
}
