// The commands for what only a version 2 disk has: links, modes and owners.

import type { AttributeChange } from "../../fs/attributes.ts";
import type { FileStatus, FileSystem } from "../../fs/file-system.ts";
import { FsError, hasCode } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import { defineCommand } from "../command.ts";
import { destinationOf, draftBeside, entryIfAny, nameOf, statusIfAny } from "../disk/disk-paths.ts";
import { type Visit, walkTree } from "../disk/tree-walk.ts";
import { tryEach, UsageError } from "../errors.ts";
import type { Session } from "../session.ts";
import { parseMode } from "../syntax/modes.ts";
import { flag, validated, wholeNumber } from "../syntax/options.ts";

const RECURSIVE = flag("-R, --recursive", "Change all below a directory too, following no symbolic link there");
const ID = wholeNumber(0, 2 ** 32 - 2);

export const ln = defineCommand({
  usage: "ln <from> [to]",
  summary: "Give a file another name, or make a symbolic link",
  examples: ["ln notes.txt also.txt", "ln -s docs/today latest"],
  options: {
    symbolic: flag("-s, --symbolic", "Make a link that holds FROM as text, to be followed from the link's directory"),
    force: flag("-f, --force", "Replace a name that exists, in one step"),
    noDereference: flag("-n, --no-dereference", "If TO is a symbolic link to a directory, do not go inside it"),
  },
  run({ session, options: { symbolic, force, noDereference } }, from: string, to: string = "."): void {
    if (from === "") throw new FsError("ENOENT").about(from);
    session.change(function* (fileSystem: FileSystem): Op {
      const make = (path: string): Op => (symbolic ? fileSystem.symlink(from, path) : fileSystem.link(from, path));
      const isKept = noDereference && (yield* entryIfAny(fileSystem, to))?.type === "symlink";
      const path = isKept ? to : yield* destinationOf(fileSystem, to, nameOf(from));
      try {
        yield* make(path);
      } catch (error) {
        if (!force || !hasCode(error, "EEXIST")) throw error;
        yield* replace(fileSystem, path, make);
      }
    });
  },
});

function* replace(fileSystem: FileSystem, path: string, make: (path: string) => Op): Op {
  const old = yield* fileSystem.lstat(path);
  if (old.type === "directory") throw new FsError("EISDIR").about(path);
  const draft = yield* draftBeside(fileSystem, path);
  yield* make(draft);
  try {
    const isItself = old.type !== "symlink" && (yield* statusIfAny(fileSystem, draft))?.sector === old.sector;
    if (!isItself) yield* fileSystem.rename(draft, path);
    else if ((yield* fileSystem.lstat(draft)).type === "symlink") {
      throw new FsError("EINVAL", "the link would replace the file that it leads to").about(path);
    }
  } finally {
    if (yield* entryIfAny(fileSystem, draft)) yield* fileSystem.remove(draft);
  }
}

export const readlink = defineCommand({
  usage: "readlink <...paths>",
  summary: "Print what symbolic links hold",
  examples: ["readlink latest"],
  run({ session, output }, ...paths: string[]): void {
    session.mount("read");
    tryEach(paths, (path) => output.line(session.read((fileSystem) => fileSystem.readlink(path))));
  },
});

export const chmod = defineCommand({
  usage: "chmod <mode> <...paths>",
  summary: "Set permissions, in octal or with letters",
  examples: ["chmod 600 secret", "chmod +x script", "chmod -R u+w,go=rX docs"],
  options: { recursive: RECURSIVE },
  dashedOperand: /^-[rwxXstugo][-+=,rwxXstugoa]*$/,
  run({ session, options }, text: string, ...paths: string[]): void {
    const modeFrom = parseMode(text);
    changeEach(session, paths, { ...options, followsLink: true }, ({ type, mode = 0 }) =>
      type === "symlink" ? undefined : { mode: modeFrom(mode, type === "directory") },
    );
  },
});

export const chown = defineCommand({
  usage: "chown <owner> <...paths>",
  summary: "Set the owner as UID, UID:GID or :GID, in numbers",
  examples: ["chown 1000:1000 notes.txt", "chown -R :100 shared"],
  options: {
    recursive: RECURSIVE,
    noDereference: flag("--no-dereference", "Change a symbolic link itself"),
  },
  run({ session, options }, owner: string, ...paths: string[]): void {
    const [user = "", group, ...rest] = owner.split(":");
    if (rest.length > 0) throw new UsageError(`chown: the owner must be UID, UID:GID or :GID, not "${owner}"`);
    const change = {
      uid: user === "" && group !== undefined ? undefined : validated("chown: the user", ID, user),
      gid: group === undefined ? undefined : validated("chown: the group", ID, group),
    };
    changeEach(session, paths, { ...options, followsLink: !options.noDereference }, () => change);
  },
});

function changeEach(
  session: Session,
  paths: readonly string[],
  { recursive, followsLink }: { readonly recursive: boolean; readonly followsLink: boolean },
  changeOf: (status: FileStatus) => AttributeChange | undefined,
): void {
  session.changeEach(paths, function* (fileSystem: FileSystem, root: string): Op {
    function* change(path: string, follows: boolean): Op<FileStatus> {
      const status = yield* follows ? fileSystem.stat(path) : fileSystem.lstat(path);
      const attributes = changeOf(status);
      if (attributes) yield* fileSystem.setAttributes(path, attributes, follows);
      return status;
    }
    function* before({ name }: Visit): Op {
      yield* change(name, false);
    }
    const { type } = yield* change(root, followsLink);
    if (recursive && type === "directory") yield* walkTree(session.mount("write"), root, { before });
  });
}
