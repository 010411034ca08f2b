// Generated from src/ by `make library`.
import type { FileSystem } from "../fs/file-system.js";
import type { Scheduler } from "../threads/scheduler.js";
import type { Op } from "../threads/thread.js";
/**
 * Where one address space's changed pages go. The file has no name, so neither an exit nor a crash leaves it behind,
 * and it is made at the first write, so a program that fits in memory never has one.
 *
 * A page lies at its own address, with holes for the rest, so neighbours in memory tend to share a track.
 *
 * A page is wanted in its frame or in the cache, and not in both. So a read takes it from the cache, and it is given
 * back when it leaves the frame.
 */
export declare class SwapFile {
    private readonly fileSystem;
    private file;
    private isClosed;
    private readonly pagesHeld;
    /** Held to open and to close the file. */
    private readonly lock;
    constructor(fileSystem: FileSystem, scheduler: Scheduler);
    holds(page: number): boolean;
    read(page: number, target: Uint8Array): Op;
    /** For a page that leaves memory as it was read. It costs no I/O, and may spare the next read any. */
    giveBack(page: number, contents: Uint8Array): Op;
    write(page: number, contents: Uint8Array): Op;
    /** Returns once the file's sectors are free. Reads and writes fail from then on. */
    close(): Op;
    private openLocked;
    private closeLocked;
}
