// A path that the user typed is trusted. A name from the disk is not: it must stay one name on the host, and no
// symbolic link that has it is followed.

import { lstatSync, mkdirSync } from "node:fs";
import { isEntryName } from "../../fs/paths/path.ts";
import { onHostFile } from "../../host/host-error.ts";
import { identityOf, isHostDirectory } from "../../host/host-files.ts";
import { hostPathIn, isNameOnWindows } from "../../host/host-paths.ts";
import { nameOf } from "../../shell/disk/disk-paths.ts";
import { type Visit, walkTree } from "../../shell/disk/tree-walk.ts";
import { Failure } from "../../shell/errors.ts";
import { flag } from "../../shell/syntax/options.ts";
import { FsError } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import type { FileSession } from "../file-session.ts";
import { defineHostCommand } from "../host-command.ts";

export const get = defineHostCommand({
  usage: "get <path> [host]",
  summary: 'Copy a file out, byte for byte; "-" is standard output',
  examples: ["get notes.txt", "get docs/today today.txt", "get -r / everything"],
  options: { recursive: flag("-r, --recursive", "Copy a directory and all it holds") },
  run({ session, output, options }, path: string, host: string = "."): void {
    const read = (): Uint8Array => session.read((fileSystem) => fileSystem.readFile(path));
    if (host === "-") {
      output.write(read());
      return;
    }
    const { type } = session.read((fileSystem) => fileSystem.stat(path));
    if (type === "directory" && !options.recursive) {
      throw new FsError("EISDIR", "is a directory; add -r to copy all it holds").about(path);
    }
    const name = nameOf(path);
    const goesInside = isHostDirectory(host) && name !== "/" && isEntryName(name);
    const target = goesInside ? safePathIn(host, name) : host;
    if (type === "file") writeFile(session, target, read());
    else getTree(session, path, target);
  },
});

function getTree(session: FileSession, root: string, hostRoot: string): void {
  const kernel = session.mount("read");
  /** The host directory for each depth of the walk. */
  const directories = [hostRoot];
  const written = new Set<string>();
  function* before({ name, type, depth }: Visit): Op {
    const target = safePathIn(directories[depth] ?? hostRoot, name);
    // On many hosts "README" and "readme" are one file.
    if (written.has(identityOf(target)))
      throw new Failure(`${target}: on the host this is a file that was just copied`);
    if (type === "file") writeFile(session, target, yield* kernel.fileSystem.readFile(name));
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

function writeFile(session: FileSession, path: string, bytes: Uint8Array): void {
  session.files.copyOutput(path).write(bytes);
}
