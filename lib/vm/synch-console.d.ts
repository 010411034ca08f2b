// Generated from src/ by `make library`.
import type { Console } from "../hal/console.js";
import type { Scheduler } from "../threads/scheduler.js";
import type { Op } from "../threads/thread.js";
interface Caller {
    readonly hasEnded: boolean;
}
export declare class SynchConsole {
    private readonly device;
    /** Held for a whole write, so that the output of two calls is never mixed. */
    private readonly writeLock;
    private readonly characterSent;
    private readonly inputChanged;
    /** Characters that have arrived and that no read has taken yet. */
    private readonly typed;
    private input;
    constructor(device: Console, scheduler: Scheduler);
    write(bytes: Uint8Array, caller: Caller): Op;
    /** Waits for `size` bytes, the end of a line or the end of the input, whichever comes first. */
    read(size: number, caller: Caller): Op<Uint8Array>;
    /** Has every reader check whether it has been ended. */
    wakeReaders(): void;
    private writeLocked;
    private requestCharacter;
}
export {};
