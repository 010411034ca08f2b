// A path that the user typed is trusted. A name from the disk is not: it must stay one name on the host, and no
// symbolic link that has it is followed.

import { lstatSync, mkdirSync } from "node:fs";
import type { FileSystem } from "../../fs/file-system.ts";
import { isEntryName } from "../../fs/paths/path.ts";
import { onHostFile } from "../../host/host-error.ts";
import { identityOf, isHostDirectory } from "../../host/host-files.ts";
import { hostPathIn, isNameOnWindows } from "../../host/host-paths.ts";
import type { Draft } from "../../host/output-file.ts";
import { printFile } from "../../shell/commands/files.ts";
import { nameOf, readInPieces } from "../../shell/disk/disk-paths.ts";
import { type Visit, walkTree } from "../../shell/disk/tree-walk.ts";
import { Failure } from "../../shell/errors.ts";
import { tallyOf } from "../../shell/io/progress.ts";
import { flag } from "../../shell/syntax/options.ts";
import { FsError } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import { defineHostCommand, type HostContext } from "../host-command.ts";

export const get = defineHostCommand({
  usage: "get <path> [host]",
  summary: 'Copy a file out, byte for byte; "-" is standard output',
  examples: ["get notes.txt", "get docs/today today.txt", "get -r / everything"],
  options: { recursive: flag("-r, --recursive", "Copy a directory and all it holds") },
  run(context, path: string, host: string = "."): void {
    const { session, output, options } = context;
    if (host === "-") {
      printFile(context, path);
      return;
    }
    const { type, size } = session.read((fileSystem) => fileSystem.stat(path));
    if (type === "directory" && !options.recursive) {
      throw new FsError("EISDIR", "is a directory; add -r to copy all it holds").about(path);
    }
    const name = nameOf(path);
    const goesInside = isHostDirectory(host) && name !== "/" && isEntryName(name);
    const target = goesInside ? safePathIn(host, name) : host;
    if (type === "file") {
      const advance = tallyOf(output, `reading ${path}`, size);
      session.read((fileSystem) => writeFile(fileSystem, path, session.files.copyOutput(target).begin(), advance));
    } else getTree(context, path, target);
  },
});

function getTree({ session, output }: HostContext, root: string, hostRoot: string): void {
  const kernel = session.mount("read");
  /** The host directory for each depth of the walk. */
  const directories = [hostRoot];
  const advance = tallyOf(output, `bytes read from ${root}`);
  const written = new Set<string>();
  function* before({ name, type, depth }: Visit): Op {
    const target = safePathIn(directories[depth] ?? hostRoot, name);
    // On many hosts "README" and "readme" are one file.
    if (written.has(identityOf(target)))
      throw new Failure(`${target}: on the host this is a file that was just copied`);
    if (type === "file") yield* writeFile(kernel.fileSystem, name, session.files.copyOutput(target).begin(), advance);
    else makeDirectory(target);
    written.add(identityOf(target));
    directories[depth + 1] = target;
  }
  makeDirectory(hostRoot);
  kernel.run(walkTree(kernel, root, { before }));
}

function safePathIn(directory: string, name: string): string {
  const path = hostPathIn(directory, name);
  if (process.platform === "win32" && !isNameOnWindows(name)) {
    throw new Failure(`${path}: Windows cannot use this name; get it by itself under another`);
  }
  if (onHostFile(path, () => lstatSync(path, { throwIfNoEntry: false }))?.isSymbolicLink()) {
    throw new Failure(`${path}: is a symbolic link, which could lead anywhere; move it away first`);
  }
  return path;
}

function makeDirectory(path: string): void {
  if (!isHostDirectory(path)) onHostFile(path, () => mkdirSync(path));
}

function* writeFile(fileSystem: FileSystem, path: string, draft: Draft, advance: (bytes: number) => void): Op {
  try {
    yield* readInPieces(fileSystem, path, (piece) => {
      draft.add(piece);
      advance(piece.length);
    });
    draft.finish();
    draft.publish();
  } finally {
    draft.discard();
  }
}
