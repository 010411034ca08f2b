// Generated from src/ by `make library`.
import type { FileSystem } from "../fs/file-system.js";
import type { Op } from "../threads/thread.js";
import { type NoffHeader } from "./noff.js";
/** A program's file, which stays open while it runs: pages are read from it when they are first used. */
export declare class Executable {
    private readonly file;
    readonly header: NoffHeader;
    private stubsInFirstPage;
    private constructor();
    static open(fileSystem: FileSystem, path: string, startAddress: number): Op<Executable>;
    /** Fills `target` with what the program starts with at `start`. What no stored segment covers costs no I/O. */
    read(start: number, target: Uint8Array): Op;
    /** The lowest call number that its stubs show to differ from the standard's. For a program that has started. */
    firstMisreadCall(): Op<number | undefined>;
    close(): Op;
}
