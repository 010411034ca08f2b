// Generated from src/ by `make library`.
declare const DESCRIPTIONS: {
    readonly EBADF: "the file is closed";
    readonly EBUSY: "resource busy";
    readonly EEXIST: "file exists";
    readonly EFBIG: "file too large";
    readonly EINVAL: "invalid argument";
    readonly EIO: "the disk is damaged";
    readonly EISDIR: "is a directory";
    readonly ELOOP: "too many levels of symbolic links";
    readonly EMLINK: "too many links";
    readonly ENAMETOOLONG: "file name too long";
    readonly ENOENT: "no such file or directory";
    readonly ENOSPC: "no space left on the disk";
    readonly ENOTDIR: "not a directory";
    readonly ENOTEMPTY: "directory not empty";
    readonly ENOTSUP: "operation not supported";
    readonly ENXIO: "a pipe, socket or device has no contents on the disk";
    readonly EPERM: "operation not permitted";
    readonly EROFS: "read-only file system";
};
export type ErrorCode = keyof typeof DESCRIPTIONS;
/** An expected failure, with its UNIX error code. */
export declare class FsError extends Error {
    readonly code: ErrorCode;
    /** The cause and any remedy, without the path. */
    readonly reason: string;
    readonly name = "FsError";
    path: string | undefined;
    constructor(code: ErrorCode, 
    /** The cause and any remedy, without the path. */
    reason?: string);
    /** Puts the path in front of the message, unless one is there already. */
    about(path: string): this;
}
export declare function hasCode(error: unknown, code: ErrorCode): error is FsError;
/** The error for a physical sector that does not hold what it should. */
export declare function damageAt(sector: number, problem: string): FsError;
export {};
