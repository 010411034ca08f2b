// Paths: from a text such as "../notes/today" to the File that it names.
//
// A walk locks one directory at a time, and shares that lock, so walks never hold each other up. It becomes a user of the
// next file before it lets the lock go. That file may then be removed, but it cannot be freed under the walk.

import { FsError, type Op } from "nachos";
import { Directory } from "./directory.ts";
import type { File, FileType } from "./file.ts";
import type { FileTable } from "./filetable.ts";
import { ROOT_SECTOR } from "./layout.ts";

/** The last name of a path, and the directory to look for it in. The root's name is ".". */
export interface Place {
  readonly parent: File;
  readonly name: string;
  /** The path ends in a slash. */
  readonly mustBeDirectory: boolean;
}

export class Paths {
  /** There is one for the whole machine. It counts as a user of its directory. */
  private workingDirectory: File;

  constructor(private readonly table: FileTable) {
    this.workingDirectory = table.use(ROOT_SECTOR, "directory");
  }

  *changeDirectory(path: string): Op {
    const next = yield* this.find(path, "directory");
    const previous = this.workingDirectory;
    this.workingDirectory = next;
    yield* this.table.release(previous);
  }

  /** The file that a path names, which must be of this type. The caller must release it. */
  *find(path: string, type: FileType): Op<File> {
    const { parent, name, mustBeDirectory } = yield* this.findPlace(path);
    const file = yield* this.step(parent, name);
    if (file.type === type && (type === "directory" || !mustBeDirectory)) return file;
    yield* this.table.release(file);
    throw new FsError(file.type === "directory" ? "EISDIR" : "ENOTDIR");
  }

  /** Walks a path up to its last name. The caller must release the parent. */
  *findPlace(path: string): Op<Place> {
    if (path === "") throw new FsError("ENOENT");
    const names = path.split("/").filter((name) => name !== "");
    const name = names.pop() ?? ".";
    let parent = this.table.use(path.startsWith("/") ? ROOT_SECTOR : this.workingDirectory.sector, "directory");
    for (const next of names) parent = yield* this.step(parent, next);
    if (parent.type === "directory") return { parent, name, mustBeDirectory: path.endsWith("/") };
    yield* this.table.release(parent);
    throw new FsError("ENOTDIR");
  }

  /** Moves on from a directory to one of its names, and releases the directory even if that fails. */
  private *step(directory: File, name: string): Op<File> {
    return yield* this.table.releasing(directory, directory.lock.shared(this.lookUp(directory, name)));
  }

  private *lookUp(directory: File, name: string): Op<File> {
    if (directory.type !== "directory") throw new FsError("ENOTDIR");
    if (name === ".") return this.table.use(directory.sector, "directory");
    // A removed directory has no names, not even "..": its parent may be gone too.
    if (directory.isRemoved) throw new FsError("ENOENT");
    if (name === "..") return this.table.use(yield* directory.header.parent(), "directory");
    const entry = yield* new Directory(directory).find(name);
    if (!entry) throw new FsError("ENOENT");
    return this.table.use(entry.sector, entry.type);
  }
}
