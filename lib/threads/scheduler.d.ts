// Generated from src/ by `make library`.
import type { Debug } from "../hal/debug.js";
import type { Interrupts } from "../hal/interrupts.js";
import { type Op, type Resource, Thread } from "./thread.js";
/** Lets a higher layer keep state per thread. */
export interface ThreadObserver {
    forked(child: Thread, parent: Thread): void;
    /** Runs on a forked thread as its last act. */
    exiting(thread: Thread): Op;
}
export type ThreadState = "ready" | "running" | "waiting" | "finished";
export declare class Scheduler {
    readonly interrupts: Interrupts;
    readonly debug: Debug;
    readonly observers: ThreadObserver[];
    /** For whoever draws the threads. It must change nothing. */
    onChange: ((thread: Thread, state: ThreadState) => void) | undefined;
    private running;
    private readonly ready;
    /** These run before any other, and the thread that they interrupt goes on afterwards. */
    private readonly readyAndUrgent;
    /** Woken with interrupts on, and not ready until the waker next has them off: see `readyInSection`. */
    private readonly awaitingSection;
    private readonly alive;
    /** Threads that ended with an error which nobody has been given yet. */
    private readonly unreported;
    private isAsked;
    private lastTrace;
    constructor(interrupts: Interrupts, debug: Debug);
    get current(): Thread;
    get isInThread(): boolean;
    /** Runs `body` as a thread, until every thread has finished, and returns its result. */
    run<T>(body: Op<T>): T;
    /**
     * Runs threads until all have finished, and returns true; or until the first thread switch at or after `tick`,
     * and returns false. An error that no `join` has received is thrown here.
     */
    runUntil(tick: number): boolean;
    /** Runs threads for as long as `isWanted`, and leaves the rest for later. Returns false if none could run first. */
    runWhile(isWanted: () => boolean): boolean;
    /** The threads that are blocked, each with an error that was made on its stack, whose trace tells where it waits. */
    sleepers(): {
        readonly thread: Thread;
        readonly resource: Resource;
        readonly trace: Error;
    }[];
    checkOutsideThreads(): void;
    /** Starts a thread that has no parent. For the host and for interrupt handlers. */
    spawn<T>(name: string, body: Op<T>, isUrgent?: boolean): Thread<T>;
    fork<T>(name: string, body: Op<T>): Op<Thread<T>>;
    /** Waits for a thread to finish, and returns its result or throws its error. */
    join<T>(thread: Thread<T>): Op<T>;
    /** Lets the other ready threads run first. */
    yield(): Op;
    /** Returns to the scheduler's loop at no cost and keeps the CPU, so that `runUntil` can stop a busy thread. */
    pause(): Op;
    /** Whether the caller's waits would reach the scheduler, and not some loop over its generator. It costs nothing. */
    isDriving(): Op<boolean>;
    /** Ends a critical section. Turning interrupts back on takes time, and is where preemption happens. */
    restoreInterrupts(wereEnabled: boolean): Op;
    /** An empty critical section: it costs what a lock operation costs, and may lose the CPU. */
    preemptionPoint(): Op;
    /** Blocks the running thread until somebody calls `wake` on it. */
    sleep(resource: Resource): Op;
    wake(thread: Thread): void;
    resultOf<T>(thread: Thread<T>): T;
    /**
     * A thread wakes another only in a critical section, which costs it ticks. The cache and the pager wake threads in
     * the middle of a step that no interrupt may break, so there it takes effect in the waker's next section.
     */
    private readyInSection;
    private deliverWakeUps;
    private makeReady;
    private get mustSwitch();
    private switchAway;
    /** Runs one thread until it gives up the CPU, or idles until the next interrupt. Returns false if it can do neither. */
    private step;
    private reportFailure;
    private resume;
    private takeQuestion;
    private recordOutcome;
    private notifyingExit;
}
