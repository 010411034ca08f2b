// Generated from src/ by `make library`.
import { FileSystem } from "../fs/file-system.js";
import type { DiskImage } from "../hal/image.js";
import { Condition, Lock, Semaphore } from "../threads/synch.js";
import { type Op, type Thread } from "../threads/thread.js";
import { type BootOptions } from "./options.js";
import { type ProgramOptions, type ProgramOutcome } from "./program-run.js";
import type { Statistics } from "./statistics.js";
/** Starts a machine on an image, and mounts it, with recovery if it needs any, or formats it. */
export declare function boot(image: DiskImage, options?: BootOptions): Kernel;
export declare class Kernel {
    readonly fileSystem: FileSystem;
    private readonly disk;
    private readonly readOnly;
    private readonly guard;
    private hasHalted;
    /**
     * Runs `body` as a thread, until it and every thread it forked have finished. Returns its result, or throws its
     * error, an error that no `join` received, a Deadlock, a PowerFailure or a PolicyError.
     */
    run<T>(body: Op<T>): T;
    /** Runs a NOFF file from the disk, until it and every process that it started have ended. */
    runProgram(path: string, options?: ProgramOptions): Op<ProgramOutcome>;
    /** Starts a thread, which inherits the caller's working directory. */
    fork<T>(name: string, body: Op<T>): Op<Thread<T>>;
    /** Waits for a thread to finish, and returns its result or throws its error. */
    join<T>(thread: Thread<T>): Op<T>;
    /** Lets the other ready threads run first. */
    yield(): Op;
    semaphore(name: string, value: number): Semaphore;
    lock(name: string): Lock;
    condition(name: string, lock: Lock): Condition;
    /** Puts everything on the disk and stops the machine. Returns the final statistics. */
    halt(): Statistics;
    statistics(): Statistics;
    private checkNotHalted;
}
