// The commands that are a call or two each.

import type { FileSystem } from "../../fs/file-system.ts";
import { parsePath } from "../../fs/paths/path.ts";
import { FsError } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import { type Context, defineCommand } from "../command.ts";
import {
  blaming,
  destinationOf,
  ensureDirectory,
  entryIfAny,
  inOwnThread,
  nameOf,
  readInPieces,
  statusIfAny,
  withOpenFile,
} from "../disk/disk-paths.ts";
import { tryEach } from "../errors.ts";
import { tallyOf } from "../io/progress.ts";
import { checkHasAttributes } from "../session.ts";
import { flag, optional, validated, wholeNumber } from "../syntax/options.ts";
import { TIME } from "../syntax/times.ts";

export const cat = defineCommand({
  usage: "cat <...paths>",
  summary: "Print files, byte for byte",
  examples: ["cat notes.txt"],
  run(context, ...paths: string[]): void {
    context.session.mount("read");
    tryEach(paths, (path) => printFile(context, path));
  },
});

export function printFile({ session, output }: Context, path: string): void {
  // Progress would be drawn over the file's own text.
  const advance = output.stdout.isTerminal ? undefined : tallyOf(output, `bytes read from ${path}`);
  function print(piece: Uint8Array): boolean {
    output.write(piece);
    advance?.(piece.length);
    return !output.stdout.isClosed;
  }
  session.read((fileSystem) => readInPieces(fileSystem, path, print));
}

export const touch = defineCommand({
  usage: "touch <...paths>",
  summary: "Make empty files; of those that exist, set only the times",
  examples: ["touch a b", "touch -- -name-with-a-dash", "touch -d 2030-01-31 a"],
  options: { date: optional("-d, --date <time>", "Set this time, and not the present", TIME) },
  takesDashedNames: true,
  run({ session, options: { date } }, ...paths: string[]): void {
    session.changeEach(paths, function* (fileSystem: FileSystem, path: string): Op {
      const isNew = !(yield* statusIfAny(fileSystem, path));
      if (date !== undefined) checkHasAttributes(session, "touch --date");
      if (isNew) yield* fileSystem.create(path);
      if (date === undefined && (isNew || !session.hasAttributes)) return;
      yield* fileSystem.setAttributes(path, { atimeNs: date ?? "now", mtimeNs: date ?? "now" }, true);
    });
  },
});

export const mkdir = defineCommand({
  usage: "mkdir <...paths>",
  summary: "Make directories",
  examples: ["mkdir docs", "mkdir -p a/b/c"],
  options: { parents: flag("-p, --parents", "Make missing parents too, and accept a directory that exists") },
  run({ session, options }, ...paths: string[]): void {
    session.changeEach(paths, (fileSystem, path) => {
      if (!options.parents) return fileSystem.mkdir(path);
      return blaming(() => path, inOwnThread(session.mount("write"), "mkdir", makeWithParents(fileSystem, path)));
    });
  },
});

/** Goes down a name at a time, so a deep path is followed once. If it fails, what it made is removed again. */
function* makeWithParents(fileSystem: FileSystem, path: string): Op {
  const { isAbsolute, directories, name } = parsePath(path);
  const undo: (() => Op)[] = [];
  /** The names by which it has come down, which lead back after a "..". */
  const trail: string[] = [];
  if (isAbsolute) yield* fileSystem.chdir("/");
  try {
    for (const directory of directories.filter((each) => each !== ".")) {
      const found = yield* entryIfAny(fileSystem, directory);
      if (!found) {
        yield* fileSystem.mkdir(directory);
        undo.push(() => fileSystem.rmdir(directory));
      }
      // After a symbolic link, ".." does not lead back.
      const isLink = found?.type === "symlink";
      if (isLink) trail.length = 0;
      const back = directory === ".." || isLink ? (trail.pop() ?? (yield* fileSystem.cwd())) : "..";
      yield* fileSystem.chdir(directory);
      if (directory !== ".." && !isLink) trail.push(directory);
      undo.push(() => fileSystem.chdir(back));
    }
    yield* ensureDirectory(fileSystem, name || ".");
  } catch (error) {
    if (error instanceof FsError) for (const step of undo.reverse()) yield* step();
    throw error;
  }
}

export const rmdir = defineCommand({
  usage: "rmdir <...paths>",
  summary: "Remove empty directories",
  examples: ["rmdir docs"],
  run: ({ session }, ...paths: string[]) => session.changeEach(paths, (fileSystem, path) => fileSystem.rmdir(path)),
});

export const mv = defineCommand({
  usage: "mv <from> <to>",
  summary: "Rename a file or directory, or move it into a directory",
  examples: ["mv draft final", "mv final docs"],
  run({ session }, from: string, to: string): void {
    session.change(function* (fileSystem: FileSystem): Op {
      yield* fileSystem.lstat(from);
      yield* fileSystem.rename(from, yield* destinationOf(fileSystem, to, nameOf(from)));
    });
  },
});

export const truncate = defineCommand({
  usage: "truncate <path> <size>",
  summary: "Cut a file to a size in bytes, extend it with zeros, or make it",
  examples: ["truncate log 0"],
  run({ session }, path: string, sizeWord: string): void {
    const size = validated("truncate: the size", wholeNumber(), sizeWord);
    session.change(function* (fileSystem: FileSystem): Op {
      if (yield* statusIfAny(fileSystem, path)) yield* withOpenFile(fileSystem, path, (file) => file.truncate(size));
      else yield* fileSystem.create(path, size);
    });
  },
});
