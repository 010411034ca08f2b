const DESCRIPTIONS = {
  EBADF: "the file is closed",
  EBUSY: "resource busy",
  EEXIST: "file exists",
  EFBIG: "file too large",
  EINVAL: "invalid argument",
  EIO: "the disk is damaged",
  EISDIR: "is a directory",
  ELOOP: "too many levels of symbolic links",
  EMLINK: "too many links",
  ENAMETOOLONG: "file name too long",
  ENOENT: "no such file or directory",
  ENOSPC: "no space left on the disk",
  ENOTDIR: "not a directory",
  ENOTEMPTY: "directory not empty",
  ENOTSUP: "operation not supported",
  ENXIO: "a pipe, socket or device has no contents on the disk",
  EPERM: "operation not permitted",
  EROFS: "read-only file system",
} as const;

export type ErrorCode = keyof typeof DESCRIPTIONS;

/** An expected failure, with its UNIX error code. */
export class FsError extends Error {
  override readonly name = "FsError";
  path: string | undefined;

  constructor(
    readonly code: ErrorCode,
    /** The cause and any remedy, without the path. */
    readonly reason: string = DESCRIPTIONS[code],
  ) {
    super(`${reason} (${code})`);
  }

  /** Puts the path in front of the message, unless one is there already. */
  about(path: string): this {
    if (this.path === undefined) this.message = `${path}: ${this.message}`;
    this.path ??= path;
    return this;
  }
}

export function hasCode(error: unknown, code: ErrorCode): error is FsError {
  return error instanceof FsError && error.code === code;
}

/** The error for a physical sector that does not hold what it should. */
export function damageAt(sector: number, problem: string): FsError {
  return new FsError("EIO", `sector ${sector} is damaged: ${problem}; run "nachos fsck --repair"`);
}
