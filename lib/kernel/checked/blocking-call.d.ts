// Generated from src/ by `make library`.
import type { Scheduler } from "../../threads/scheduler.js";
import type { Op } from "../../threads/thread.js";
/** Any iterable that a `yield*` can run. A list of calls is none: its items would be taken for waits. */
export declare const OP: import("./rules.js").Rule;
/** `start` checks the arguments, and is called only once the call is known to be run properly. */
export type BlockingCall = <T>(name: string, start: () => Op<T>) => Op<T>;
export interface CallWatcher {
    /** Returns what is to be called when the call is run, if it ever is. */
    made(name: string): () => void;
}
export declare function blockingCallsOf(scheduler: Scheduler, watcher?: CallWatcher): BlockingCall;
