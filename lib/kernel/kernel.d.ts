// Generated from src/ by `make library`.
import { FileSystem } from "../fs/file-system.js";
import type { DiskImage } from "../hal/image.js";
import { type Op } from "../threads/thread.js";
import { type BootOptions } from "./options.js";
import { type ProgramOptions, type ProgramOutcome } from "./program-run.js";
import type { Statistics } from "./statistics.js";
import { ThreadCalls } from "./thread-calls.js";
/** Starts a machine on an image, and mounts it, with recovery if it needs any, or formats it. */
export declare function boot(image: DiskImage, options?: BootOptions): Kernel;
export declare class Kernel extends ThreadCalls {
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
    /** Puts everything on the disk and stops the machine. Returns the final statistics. */
    halt(): Statistics;
    statistics(): Statistics;
    private checkNotHalted;
}
