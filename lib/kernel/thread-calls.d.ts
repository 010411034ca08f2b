// Generated from src/ by `make library`.
import { Condition, Lock, Semaphore } from "../threads/synch.js";
import type { Op, Thread } from "../threads/thread.js";
export declare abstract class ThreadCalls {
    /** Starts a thread, which inherits the caller's working directory. */
    fork<T>(name: string, body: Op<T>): Op<Thread<T>>;
    /** Waits for a thread to finish, and returns its result or throws its error. */
    join<T>(thread: Thread<T>): Op<T>;
    /** Lets the other ready threads run first. */
    yield(): Op;
    semaphore(name: string, value: number): Semaphore;
    lock(name: string): Lock;
    condition(name: string, lock: Lock): Condition;
}
