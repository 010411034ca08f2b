// Paths on the simulated disk. They are joined and never tidied: what ".." means is for the file system to say.

import type { FileStatus, FileSystem } from "../../fs/file-system.ts";
import { layoutOf, MIN_TRACKS } from "../../fs/layout.ts";
import type { OpenFile } from "../../fs/open-file.ts";
import { parsePath } from "../../fs/paths/path.ts";
import type { Kernel } from "../../kernel/kernel.ts";
import { FsError, hasCode } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";

/** How much of a file is in memory at once. */
export const PIECE_BYTES = 2 ** 20;

export const LARGEST_VERSION_1_FILE = layoutOf(MIN_TRACKS, { log: true, skew: true }).maxFileSize;
export const LARGEST_FILE = layoutOf(MIN_TRACKS, { log: true, skew: true, unix: true }).maxFileSize;

export function pathIn(directory: string, name: string): string {
  return directory.endsWith("/") ? directory + name : `${directory}/${name}`;
}

/** The last component; "/" for the root. */
export function nameOf(path: string): string {
  return parsePath(path).name || "/";
}

/** Of what the path leads to. */
export function statusIfAny(fileSystem: FileSystem, path: string): Op<FileStatus | undefined> {
  return unlessMissing(fileSystem.stat(path));
}

/** Of the name itself, even if that is a symbolic link. */
export function entryIfAny(fileSystem: FileSystem, path: string): Op<FileStatus | undefined> {
  return unlessMissing(fileSystem.lstat(path));
}

export function* unlessMissing<T>(call: Op<T>): Op<T | undefined> {
  try {
    return yield* call;
  } catch (error) {
    if (hasCode(error, "ENOENT")) return undefined;
    throw error;
  }
}

export function* exists(fileSystem: FileSystem, path: string): Op<boolean> {
  return (yield* entryIfAny(fileSystem, path)) !== undefined;
}

/** A symbolic link that cannot be followed leads to none. Whatever else is wrong with the path shows when it is used. */
export function* leadsToDirectory(fileSystem: FileSystem, path: string): Op<boolean> {
  try {
    return (yield* statusIfAny(fileSystem, path))?.type === "directory";
  } catch (error) {
    if (error instanceof FsError && error.code !== "EIO" && (yield* exists(fileSystem, path))) return false;
    throw error;
  }
}

/** A free name in the same directory, under which to make what is to replace `path`. */
export function* draftBeside(fileSystem: FileSystem, path: string): Op<string> {
  let draft = path.replace(/[^/]*$/, ".draft");
  while (draft === path || (yield* exists(fileSystem, draft))) draft += "~";
  return draft;
}

/** As in cp and mv: a destination that is a directory means a name inside it. */
export function* destinationOf(fileSystem: FileSystem, path: string, name: string): Op<string> {
  if (path === "") throw new FsError("ENOENT").about(path);
  return (yield* leadsToDirectory(fileSystem, path)) ? pathIn(path, name) : path;
}

/** Returns whether it had to make the directory. */
export function* ensureDirectory(fileSystem: FileSystem, path: string): Op<boolean> {
  if ((yield* statusIfAny(fileSystem, path))?.type === "directory") return false;
  yield* fileSystem.mkdir(path);
  return true;
}

export function* withOpenFile<T>(fileSystem: FileSystem, path: string, use: (file: OpenFile) => Op<T>): Op<T> {
  const file = yield* fileSystem.open(path);
  try {
    return yield* use(file);
  } finally {
    yield* file.close();
  }
}

/** Hands a file to `use` a piece at a time, until that returns false. */
export function readInPieces(fileSystem: FileSystem, path: string, use: (piece: Uint8Array) => unknown): Op {
  return withOpenFile(fileSystem, path, function* (file: OpenFile): Op {
    for (let isMore = true; isMore; ) {
      const piece = yield* file.read(PIECE_BYTES);
      isMore = use(piece) !== false && piece.length === PIECE_BYTES;
    }
  });
}

/** A thread of its own has a working directory of its own, which `body` may move. */
export function* inOwnThread<T>(kernel: Kernel, name: string, body: Op<T>): Op<T> {
  return yield* kernel.join(yield* kernel.fork(name, body));
}

/** For a step that gives the file system another path than the one that the user knows. */
export function* blaming<T>(path: () => string, step: Op<T>): Op<T> {
  try {
    return yield* step;
  } catch (error) {
    throw error instanceof FsError ? new FsError(error.code, error.reason).about(path()) : error;
  }
}
