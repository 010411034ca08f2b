// A path that the user typed is trusted. A name from the disk is not: it must stay one name on the host, and no
// symbolic link that has it is followed, be that an old link or one that this very copy has made.

import * as fs from "node:fs";
import { dirname } from "node:path";
import type { FileStatus, FileSystem } from "../../fs/file-system.ts";
import { isEntryName } from "../../fs/paths/path.ts";
import { keepOnHost, makeFifo, replaceName, syncTree } from "../../host/host-entries.ts";
import { isHostError, onHostFile } from "../../host/host-error.ts";
import { isHostDirectory } from "../../host/host-files.ts";
import { hostPathIn, isNameOnWindows } from "../../host/host-paths.ts";
import { printFile } from "../../shell/commands/files.ts";
import { nameOf, readInPieces } from "../../shell/disk/disk-paths.ts";
import { type Visit, walkTree } from "../../shell/disk/tree-walk.ts";
import { Failure } from "../../shell/errors.ts";
import { tallyOf } from "../../shell/io/progress.ts";
import { COPY_OPTIONS } from "../../shell/syntax/options.ts";
import { FsError } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import { defineHostCommand, type HostContext } from "../host-command.ts";

export const get = defineHostCommand({
  usage: "get <path> [host]",
  summary: 'Copy a file out, byte for byte; "-" is standard output',
  examples: ["get notes.txt", "get docs/today today.txt", "get -r / everything", "get -a project"],
  options: COPY_OPTIONS,
  run(context, path: string, host: string = "."): void {
    const { session, options } = context;
    if (host === "-") {
      printFile(context, path);
      return;
    }
    const kernel = session.mount("read");
    const status = kernel.run(options.archive ? kernel.fileSystem.lstat(path) : kernel.fileSystem.stat(path));
    const isRecursive = options.recursive || options.archive;
    if (status.type === "directory" && !isRecursive) {
      throw new FsError("EISDIR", "is a directory; add -r to copy all it holds").about(path);
    }
    const name = nameOf(path);
    const goesInside = isHostDirectory(host) && name !== "/" && isEntryName(name);
    const target = goesInside ? safePathIn(host, name, status) : host;
    const copy = new CopyOut(context, kernel.fileSystem, options.archive, path, status);
    if (status.type === "directory") copy.tree(target);
    else kernel.run(isRecursive ? copy.entry(path, status, target) : copy.file(path, status, target));
  },
});

class CopyOut {
  private readonly advance: (bytes: number) => void;
  /** Where each file with several names was first copied to, by its sector. */
  private readonly copies = new Map<number, string>();

  constructor(
    private readonly context: HostContext,
    private readonly fileSystem: FileSystem,
    private readonly isArchive: boolean,
    private readonly root: string,
    private readonly top: FileStatus,
  ) {
    const { output } = context;
    this.advance =
      top.type === "file" ? tallyOf(output, `reading ${root}`, top.size) : tallyOf(output, `bytes read from ${root}`);
  }

  tree(hostRoot: string): void {
    const { fileSystem, root, top } = this;
    const kernel = this.context.session.mount("read");
    /** The host directory for each depth of the walk. */
    const directories = [hostRoot];
    const written: [path: string, status: FileStatus][] = [[hostRoot, top]];
    const identities = new Set<string | undefined>();
    const copy = this;
    function* before({ name, depth }: Visit): Op {
      const status = yield* fileSystem.lstat(name);
      const target = safePathIn(directories[depth] ?? hostRoot, name, status);
      // On many hosts "README" and "readme" are one file.
      const old = identityOfName(target);
      if (old !== undefined && identities.has(old)) {
        throw new Failure(`${target}: on the host this is a file that was just copied`);
      }
      yield* copy.entry(name, status, target);
      identities.add(identityOfName(target));
      written.push([target, status]);
      directories[depth + 1] = target;
    }
    makeDirectory(hostRoot, top);
    try {
      kernel.run(walkTree(kernel, root, { before }));
    } finally {
      // Last, and from the bottom up: adding a name sets a directory's time, and its mode may forbid that.
      for (const [path, status] of this.isArchive ? written.toReversed() : []) {
        if (status.type === "directory") onHostFile(path, () => keepOnHost(hostPathIn(path, "."), status));
      }
      const synced = written.filter(([, { type }]) => type === "file" || type === "directory").map(([path]) => path);
      onHostFile(hostRoot, () => syncTree(hostRoot, [...synced, dirname(hostRoot)]));
    }
  }

  /** Of a directory, it makes only the directory itself. */
  *entry(path: string, status: FileStatus, target: string): Op {
    const { type, sector, nlink = 1 } = status;
    if (type === "directory") return makeDirectory(target, status);
    const { session, output } = this.context;
    const first = this.copies.get(sector);
    if (first === undefined && type === "file") yield* this.file(path, status, target);
    else if (type === "file" || type === "symlink" || (type === "fifo" && process.platform !== "win32")) {
      if (canBeFollowed(target)) session.files.refuseIfInUse(target);
      const text = type === "symlink" ? yield* this.fileSystem.readlink(path) : "";
      replaceName(target, (draft) => {
        // Outside Linux, a hard link to a symbolic link may be one to whatever that leads to.
        if (first !== undefined && (type !== "symlink" || process.platform === "linux")) fs.linkSync(first, draft);
        else if (type === "symlink") fs.symlinkSync(text, draft);
        else makeFifo(draft, (status.mode ?? 0o644) & 0o777);
        if (this.isArchive) keepOnHost(draft, status);
      });
    } else return output.error(`${target}: left out, because get makes no ${type}`);
    if (this.isArchive && nlink > 1 && first === undefined) this.copies.set(sector, target);
  }

  *file(path: string, status: FileStatus, target: string): Op {
    const draft = this.context.session.files.copyOutput(target).begin({
      mode: (status.mode ?? 0o666) & 0o777,
      adjust: this.isArchive ? (file) => keepOnHost(file, status) : undefined,
      isOneOfMany: this.top.type === "directory",
    });
    try {
      yield* readInPieces(this.fileSystem, path, (piece) => {
        draft.add(piece);
        this.advance(piece.length);
      });
      draft.finish();
      draft.publish();
    } finally {
      draft.discard();
    }
  }
}

function safePathIn(directory: string, name: string, { type }: FileStatus): string {
  const path = hostPathIn(directory, name);
  if (process.platform === "win32" && !isNameOnWindows(name)) {
    throw new Failure(`${path}: Windows cannot use this name; get it by itself under another`);
  }
  // Anything but a file or a directory only takes the place of the old name.
  if (type !== "file" && type !== "directory") return path;
  const old = onHostFile(path, () => fs.lstatSync(path, { throwIfNoEntry: false }));
  if (!old || old.isFile() || old.isDirectory()) return path;
  const what = old.isSymbolicLink() ? "a symbolic link" : "a pipe or a device";
  throw new Failure(`${path}: is ${what}, which could lead anywhere; move it away first`);
}

/** False for a symbolic link that leads in a circle, through a file, or into a closed directory. It is only a name. */
function canBeFollowed(path: string): boolean {
  try {
    fs.statSync(path, { throwIfNoEntry: false });
    return true;
  } catch (error) {
    if (isHostError(error)) return false;
    throw error;
  }
}

/** Undefined if there is no such name. A symbolic link is not followed. */
function identityOfName(path: string): string | undefined {
  const status = onHostFile(path, () => fs.lstatSync(path, { bigint: true, throwIfNoEntry: false }));
  return status && `${status.dev}:${status.ino}`;
}

/** Its owner may always write to it, or nothing could be copied into it. */
function makeDirectory(path: string, { mode = 0o777 }: FileStatus): void {
  if (!isHostDirectory(path)) onHostFile(path, () => fs.mkdirSync(path, (mode & 0o777) | 0o700));
}
