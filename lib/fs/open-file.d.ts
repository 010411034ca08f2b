// Generated from src/ by `make library`.
import type { Op } from "../threads/thread.js";
export declare function checkByteCount(what: string, value: number): void;
export declare class OpenFile {
    private readonly table;
    private readonly file;
    private readonly path;
    private position;
    private isClosed;
    private readonly reader;
    private readonly writer;
    /** Reads up to `count` bytes and moves the position past them. Fewer come back only at the end of the file. */
    read(count: number): Op<Uint8Array>;
    /** Like `read`, from `position`; the handle's own position does not move. */
    readAt(count: number, position: number): Op<Uint8Array>;
    /**
     * Writes all of `data`, or fails and writes none, and moves the position past it. Returns its length. The data is
     * sure to outlive a crash only after `FileSystem.sync`.
     */
    write(data: Uint8Array): Op<number>;
    /** Like `write`, at `position`; the handle's own position does not move. Any gap reads as zeros. */
    writeAt(data: Uint8Array, position: number): Op<number>;
    seek(position: number): Op;
    length(): Op<number>;
    /** Cuts the file to `length` bytes, or extends it with a hole. */
    truncate(length: number): Op;
    /** Does not force anything to the disk; `FileSystem.sync` does. */
    close(): Op;
    private call;
    /** Without this lock, a handle could see a link or a rename half done. A directory's one lock is held already. */
    private holdingStatus;
    private reading;
    private tryToRead;
    private readFrom;
    private writeTo;
    private change;
    private moveTo;
    /** A rename sets the times of two files, one after the other. A change that begins meanwhile goes after both. */
    private waitForRename;
    private resize;
    private release;
}
