// Generated from src/ by `make library`.
import type { Scheduler } from "./scheduler.js";
import type { Op } from "./thread.js";
export declare class Semaphore {
    private readonly scheduler;
    readonly name: string;
    private value;
    private readonly queue;
    constructor(scheduler: Scheduler, name: string, value: number);
    /** Waits until the value is positive, then lowers it. */
    P(): Op;
    /** Raises the value. */
    V(): Op;
}
export declare class Lock {
    private readonly scheduler;
    readonly name: string;
    private holder;
    private readonly queue;
    constructor(scheduler: Scheduler, name: string);
    get isFree(): boolean;
    isHeldByCurrentThread(): boolean;
    acquire(): Op;
    release(): Op;
    /** Runs `body` with the lock held, and releases it however `body` ends. */
    hold<T>(body: Op<T>): Op<T>;
}
/** A Mesa-style condition variable: a woken thread must test its condition again. */
export declare class Condition {
    private readonly scheduler;
    readonly name: string;
    private readonly lock;
    private readonly queue;
    constructor(scheduler: Scheduler, name: string, lock: Lock);
    wait(): Op;
    signal(): Op;
    broadcast(): Op;
    private enter;
}
