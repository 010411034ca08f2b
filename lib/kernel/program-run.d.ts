// Generated from src/ by `make library`.
import type { Op } from "../threads/thread.js";
import type { ProgramHost } from "../vm/process-table.js";
export interface ProgramOptions {
    /** What the program gets in `argv`, after its own path. */
    readonly args?: readonly string[] | undefined;
    /** A course's own numbers for the system calls, such as `{ Open: 6 }`. */
    readonly syscalls?: Readonly<Record<string, number>> | undefined;
    /** What is typed at the console. */
    readonly input?: string | undefined;
}
export interface ProgramOutcome {
    /** The first process called Exit, some process called Halt, or the kernel ended it. */
    readonly ending: "exited" | "halted" | "killed";
    /** What it gave to Exit, if it exited. */
    readonly status: number | undefined;
    /** What all processes wrote to the console, as UTF-8. */
    readonly output: string;
    /** The kernel's own lines, such as why it killed a process. */
    readonly messages: readonly string[];
}
export declare function runScripted(host: ProgramHost, path: string, { input, ...options }: ProgramOptions): Op<ProgramOutcome>;
