// Generated from src/ by `make library`.
import type { Op } from "../threads/thread.js";
import { type FileStatus, type NewAttributes, type Time } from "./attributes.js";
import type { FileType } from "./layout.js";
import { OpenFile } from "./open-file.js";
export type { FileStatus } from "./attributes.js";
export interface DirectoryEntry {
    readonly name: string;
    readonly type: FileType;
}
export interface DiskUsage {
    readonly totalSectors: number;
    readonly freeSectors: number;
}
export type SpecialType = Exclude<FileType, "file" | "directory" | "symlink">;
export interface WriteFileOptions extends NewAttributes {
    readonly exclusive?: boolean;
}
export declare class FileSystem {
    private readonly volume;
    private readonly table;
    private readonly workingDirectories;
    private readonly walker;
    /** Makes a file, which must not exist. It reads as `initialSize` zeros, which take no space. */
    create(path: string, initialSize?: number, attributes?: NewAttributes): Op;
    /**
     * Makes a file with its contents in one step. It takes over the name from anything but a directory, unless
     * `exclusive`.
     */
    writeFile(path: string, contents: Uint8Array, options?: WriteFileOptions): Op;
    mkdir(path: string, attributes?: NewAttributes): Op;
    /** Makes a symbolic link at `path`. Its target need not exist. */
    symlink(target: string, path: string, attributes?: NewAttributes): Op;
    /** Makes a pipe, a socket or a device. On the disk, each is only a name with a type. */
    mknod(path: string, type: SpecialType, attributes?: NewAttributes): Op;
    /** Gives a file one more name. A symbolic link at `existingPath` is not followed. */
    link(existingPath: string, newPath: string): Op;
    open(path: string): Op<OpenFile>;
    /** Opens a new file that has no name. It is gone once it is closed, or after a crash, and its data is not logged. */
    openTemporary(): Op<OpenFile>;
    /** Three calls, not one: opens a file, reads all of it, and closes it. */
    readFile(path: string): Op<Uint8Array>;
    readlink(path: string): Op<string>;
    /** Removes a name at once. The file itself lasts until it has no other name, and its last handle is closed. */
    remove(path: string): Op;
    rmdir(path: string): Op;
    /**
     * Moves a name. A directory can replace only an empty directory. Anything else can replace anything but a directory.
     */
    rename(from: string, to: string): Op;
    /** Changes the calling thread's working directory. */
    chdir(path: string): Op;
    /** The absolute path of the calling thread's working directory. */
    cwd(): Op<string>;
    /** A directory's entries, without `.` and `..`, in the order of their names' bytes. */
    list(path?: string): Op<DirectoryEntry[]>;
    stat(path: string): Op<FileStatus>;
    /** Like `stat`, but of a symbolic link itself. The same goes for `lchown` and `lutimes`. */
    lstat(path: string): Op<FileStatus>;
    chmod(path: string, mode: number): Op;
    /** An id of -1 stays as it is. */
    chown(path: string, uid: number, gid: number): Op;
    lchown(path: string, uid: number, gid: number): Op;
    utimes(path: string, atime: Time, mtime: Time): Op;
    lutimes(path: string, atime: Time, mtime: Time): Op;
    usage(): Op<DiskUsage>;
    /** Returns once every call that finished before it is on the disk, and so is every change that any of those saw. */
    sync(): Op;
    /** Runs a call that only reads what a path leads to. `keep` has the last word, once the walk is known to stand. */
    private look;
    private startUsing;
    private listing;
    private make;
}
