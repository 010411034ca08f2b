// Generated from src/ by `make library`.
import type { DirectoryEntry } from "../../fs/file-system.js";
import type { DiskPolicy } from "../../storage/disk-policy.js";
import type { Condition, Lock, Semaphore } from "../../threads/synch.js";
import type { Op, Thread } from "../../threads/thread.js";
/** What the module that a student hands in exports. */
export interface Submission {
    /** Makes an empty file system, whatever the disk held before. */
    format(machine: Machine): Op;
    /** Starts the file system that is on the disk, after recovering it if it has to. */
    mount(machine: Machine): Op<CourseFileSystem>;
    /** Chooses the waiting request that the disk serves next. Without it, the first to come is the first served. */
    readonly diskPolicy?: DiskPolicy | undefined;
}
/** Threads, and what they synchronize with. Each call that returns an Op costs 10 ticks and may lose the CPU. */
export interface Threads {
    /** Starts a thread. Pass it a call of a function*, as in `fork("flusher", flush())`. */
    fork<T>(name: string, body: Op<T>): Op<Thread<T>>;
    /** Waits for a thread to finish, and returns its result or throws its error. */
    join<T>(thread: Thread<T>): Op<T>;
    /** Lets the other ready threads run first. */
    yield(): Op;
    semaphore(name: string, value: number): Semaphore;
    lock(name: string): Lock;
    condition(name: string, lock: Lock): Condition;
}
/**
 * The computer that a file system runs on, from one boot to the halt or the power failure that ends it.
 *
 * A thread that the file system forks runs in the background, and never has to end: once `unmount` has returned, the
 * disk finishes the requests in its queue, and the machine halts with every thread where it stands.
 */
export interface Machine extends Threads {
    readonly disk: MachineDisk;
    /** The ticks since the boot. */
    readonly now: number;
    /** The thread that is running, which can be a key in a WeakMap. */
    readonly currentThread: Thread;
    /** Blocks the calling thread for this many ticks. */
    sleep(ticks: number): Op;
    /** Prints a line if the machine was started with `-d f`. */
    debug(message: string): void;
}
/**
 * The disk, with a queue in front of it. It serves one request at a time, and starts the next from its interrupt
 * handler. Requests for one sector are served in the order they were made; all others in the order `diskPolicy` says.
 */
export interface MachineDisk {
    /** How many sectors of 128 bytes there are. Sector n is on track `Math.floor(n / 32)`. */
    readonly sectors: number;
    /** Waits for the disk, and returns a new array of 128 bytes. */
    read(sector: number): Op<Uint8Array>;
    /** Waits until the 128 bytes are on the disk. They are copied as the call starts, so later changes are not written. */
    write(sector: number, bytes: Uint8Array): Op;
    /** Puts a read in the queue and returns at once. It never loses the CPU, so it is called without `yield*`. */
    startRead(sector: number): DiskTransfer<Uint8Array>;
    /** Puts a write of a copy of the bytes in the queue and returns at once. It is called without `yield*` too. */
    startWrite(sector: number, bytes: Uint8Array): DiskTransfer;
}
/** A request that has been started. It is carried out whether or not anybody waits for it. */
export interface DiskTransfer<T = void> {
    readonly isDone: boolean;
    /** Waits until it is done. Any number of threads may wait, any number of times; a read gives all the same array. */
    wait(): Op<T>;
}
/** What `mount` returns. A call that cannot be made throws an FsError, and changes nothing. */
export interface CourseFileSystem {
    /** Makes a file, which must not exist. It reads as `size` zeros. */
    create(path: string, size: number): Op;
    open(path: string): Op<CourseOpenFile>;
    /** Removes a file's name at once. The file itself lasts until its last handle is closed. */
    remove(path: string): Op;
    /** A directory's entries, in any order, without `.` and `..`. The path "." is the working directory. */
    list(path: string): Op<DirectoryEntry[]>;
    /** Returns once every call that finished before it is on the disk. */
    sync(): Op;
    /** The last call before the machine halts. It puts everything on the disk; files may still be open. */
    unmount(): Op;
    mkdir?(path: string): Op;
    /** Removes a directory, which must be empty. */
    rmdir?(path: string): Op;
    /** Changes the working directory, which may be the machine's or the calling thread's. */
    chdir?(path: string): Op;
}
/** What `open` returns: a handle, with a position of its own that starts at 0. */
export interface CourseOpenFile {
    /** Reads up to `count` bytes and moves the position past them. Fewer come back only at the end of the file. */
    read(count: number): Op<Uint8Array>;
    /** Writes all of `data` or none, and moves the position past it. Returns its length. */
    write(data: Uint8Array): Op<number>;
    /** Like `read`, from `position`; the handle's own position does not move. */
    readAt(count: number, position: number): Op<Uint8Array>;
    /** Like `write`, at `position`; the handle's own position does not move. Any gap reads as zeros. */
    writeAt(data: Uint8Array, position: number): Op<number>;
    seek(position: number): Op;
    length(): Op<number>;
    close(): Op;
}
