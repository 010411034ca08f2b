// Generated from src/ by `make library`.
import { Registers } from "../hal/mips/registers.js";
import type { Scheduler } from "../threads/scheduler.js";
import type { Op } from "../threads/thread.js";
import type { Process, ThreadRecord } from "./process.js";
export interface ThreadStart {
    readonly address: number;
    readonly globalPointer: number;
    readonly arguments: readonly number[];
}
/** Makes the system call that the thread has trapped for. */
export type SystemCallHandler = (thread: UserThread) => Op;
export declare class UserThread {
    private readonly scheduler;
    readonly process: Process;
    readonly record: ThreadRecord;
    readonly registers: Registers;
    /** Why its last system call to fail did. */
    lastError: string;
    private readonly cpu;
    constructor(scheduler: Scheduler, process: Process, record: ThreadRecord, start: ThreadStart, stackTop: number);
    /** Runs until its record has a status or its process is ended. Throws a ProcessFailure. */
    run(onSystemCall: SystemCallHandler): Op;
    private handle;
}
