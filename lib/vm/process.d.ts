// Generated from src/ by `make library`.
import type { FileSystem } from "../fs/file-system.js";
import type { OpenFile } from "../fs/open-file.js";
import type { Scheduler } from "../threads/scheduler.js";
import type { Op } from "../threads/thread.js";
import { AddressSpace, type SpaceOwner } from "./address-space.js";
import type { Executable } from "./executable.js";
import type { Pager } from "./pager.js";
import { UserMemory } from "./user-memory.js";
/** How a process ended. */
export type Ending = {
    readonly kind: "exited";
    readonly status: number;
} | {
    readonly kind: "killed";
    readonly message: string;
} | {
    readonly kind: "halted";
} | {
    readonly kind: "interrupted";
};
/** What outlasts a process, for its parent to join. */
export interface ProcessRecord {
    readonly id: number;
    /** Set once everything that the process held is free. */
    ending: Ending | undefined;
}
/** What outlasts a thread, for another to join. */
export interface ThreadRecord {
    /** From 1, within its process. */
    readonly id: number;
    status?: number;
    /** The thread that it is waiting for. */
    joining?: ThreadRecord | undefined;
}
/** What a process needs of the table that it is in. */
export interface Surroundings {
    readonly host: {
        readonly fileSystem: FileSystem;
        readonly scheduler: Scheduler;
    };
    readonly pager: Pager;
    report(message: string): void;
    wakeSleepers(): void;
}
export declare class Process implements SpaceOwner {
    private readonly surroundings;
    readonly record: ProcessRecord;
    readonly path: string;
    readonly executable: Executable;
    readonly name: string;
    readonly space: AddressSpace;
    readonly memory: UserMemory;
    /** By the ids that Open returns. */
    readonly files: Map<number, OpenFile>;
    /** The children and the threads that can still be joined, by id. */
    readonly children: Map<number, ProcessRecord>;
    readonly threads: Map<number, ThreadRecord>;
    threadsRunning: number;
    threadsStarted: number;
    /** What the first thread gave to Exit. */
    status: number;
    private earlyEnding;
    constructor(surroundings: Surroundings, record: ProcessRecord, path: string, executable: Executable, words: readonly Uint8Array[]);
    get id(): number;
    get hasEnded(): boolean;
    /** Ends every thread. Only the first ending counts. */
    end(ending: Ending): void;
    kill(reason: string): void;
    report(message: string): void;
    /** For the last thread to call. Frees all that the process holds, and returns how it ended. */
    finish(): Op<Ending>;
    /** Damage on the disk that one release meets does not keep the others from being made. */
    private reportingDamage;
}
