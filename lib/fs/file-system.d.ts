// Generated from src/ by `make library`.
import type { Op } from "../threads/thread.js";
import type { FileType } from "./layout.js";
import { OpenFile } from "./open-file.js";
export interface DirectoryEntry {
    readonly name: string;
    readonly type: FileType;
}
export interface FileStatus {
    readonly type: FileType;
    /** A file's length in bytes, or how many entries a directory has. */
    readonly size: number;
    /** The physical sector of its header. No two files share one. */
    readonly sector: number;
}
export interface DiskUsage {
    readonly totalSectors: number;
    readonly freeSectors: number;
}
export declare class FileSystem {
    private readonly volume;
    private readonly table;
    private readonly workingDirectories;
    private readonly creator;
    private readonly remover;
    private readonly renamer;
    /** Keeps directories where they are. Most calls never take it: see `walking`. */
    private readonly shapeLock;
    /** Makes a file, which must not exist. It reads as `initialSize` zeros, which take no space. */
    create(path: string, initialSize?: number): Op;
    /** Makes a file with its contents in one step. It takes the place of any file of that name, unless `exclusive`. */
    writeFile(path: string, contents: Uint8Array, { exclusive }?: {
        readonly exclusive?: boolean;
    }): Op;
    mkdir(path: string): Op;
    open(path: string): Op<OpenFile>;
    /** Opens a new file that has no name. It is gone once it is closed, or after a crash, and its data is not logged. */
    openTemporary(): Op<OpenFile>;
    /** Three calls, not one: opens a file, reads all of it, and closes it. */
    readFile(path: string): Op<Uint8Array>;
    /** Removes a file's name at once. The file itself lasts until its last handle is closed. */
    remove(path: string): Op;
    rmdir(path: string): Op;
    /** Moves a file or directory. It takes the place of a file, or of an empty directory, of the same type at `to`. */
    rename(from: string, to: string): Op;
    /** Changes the calling thread's working directory. */
    chdir(path: string): Op;
    /** The absolute path of the calling thread's working directory. */
    cwd(): Op<string>;
    /** A directory's entries, without `.` and `..`, in the order of their names' bytes. */
    list(path?: string): Op<DirectoryEntry[]>;
    stat(path: string): Op<FileStatus>;
    usage(): Op<DiskUsage>;
    /** Returns once every call that finished before it is on the disk. */
    sync(): Op;
    private startUsing;
    private listing;
    private make;
    /**
     * Runs a call on a walk of its own. If a directory moves under the walk, the call runs again with the tree's shape
     * locked, so it cannot starve. An error counts only if the walk that met it still stands.
     */
    private walking;
    private statusOf;
    private pathOf;
    private nameIn;
}
