// The commands that describe files: ls, tree and stat.

import type { FileStatus, FileSystem } from "../../fs/file-system.ts";
import type { Op } from "../../threads/thread.ts";
import { defineCommand } from "../command.ts";
import { blaming, inOwnThread, leadsToDirectory, nameOf, pathIn } from "../disk/disk-paths.ts";
import { type Visit, walkTree } from "../disk/tree-walk.ts";
import { isRecoverable } from "../errors.ts";
import { columns, counted } from "../io/output.ts";
import type { Session } from "../session.ts";
import { modeText } from "../syntax/modes.ts";
import { flag, JSON_OPTION } from "../syntax/options.ts";
import { timeText } from "../syntax/times.ts";

/** Only a recursive listing has paths. */
interface Row extends FileStatus {
  readonly name: string;
  readonly path?: string;
  /** A symbolic link's. */
  readonly target?: string;
}

export const ls = defineCommand({
  usage: "ls [path]",
  summary: "List a directory, a name per line",
  examples: ["ls", "ls -l docs", "ls -R --json"],
  options: {
    long: flag(
      "-l, --long",
      "Show types and sizes, and any modes, owners and times; a directory's size is its entries",
    ),
    recursive: flag("-R, --recursive", "List everything below it, a path per line"),
    json: JSON_OPTION,
  },
  run({ session, output, options: { long, recursive, json } }, path: string = "."): void {
    const top = session.read((fileSystem) => rowOf(fileSystem, path));
    const isFollowed =
      top.type === "symlink" && !long && session.read((fileSystem) => leadsToDirectory(fileSystem, path));
    const rows: Row[] = [];
    try {
      if (top.type !== "directory" && !isFollowed) rows.push(top);
      else if (recursive) addTree(rows, session, path);
      else addEntries(rows, session, path, long || json);
    } finally {
      // What could be read of a damaged directory is still worth showing.
      const each = <T>(convert: (row: Row) => T): T[] =>
        rows.map((row) => {
          session.step?.();
          return convert(row);
        });
      if (json) output.json(each(jsonOf));
      else if (long) output.lines(columns(each(cellsOf), top.mode === undefined ? "lr" : "lrrrr"));
      else output.lines(rows.map((row) => row.path ?? row.name));
    }
  },
});

function* rowOf(fileSystem: FileSystem, path: string, followsLink: boolean = false): Op<Row> {
  const status = yield* followsLink ? fileSystem.stat(path) : fileSystem.lstat(path);
  const row = { name: nameOf(path), ...status };
  return row.type === "symlink" ? { ...row, target: yield* fileSystem.readlink(path) } : row;
}

function cellsOf(row: Row): string[] {
  const { type, size, mode, nlink, uid, gid, mtimeNs = 0n, target } = row;
  const name = `${row.path ?? row.name}${target === undefined ? "" : ` -> ${target}`}`;
  if (mode === undefined) return [type, String(size), name];
  const numbers = [nlink, uid, gid, deviceOf(row) ?? size].map(String);
  return [modeText(type, mode), ...numbers, timeText(mtimeNs).slice(0, "2030-01-31 12:00".length), name];
}

/** Its major and minor numbers, packed as Linux packs them. */
function deviceOf({ type, rdev = 0 }: Row): string | undefined {
  return type.endsWith("device") ? `${(rdev >>> 8) & 0xfff}, ${(rdev & 0xff) | ((rdev >>> 12) & 0xfff00)}` : undefined;
}

/** The times are strings, since a reader of JSON would round such numbers. */
function jsonOf({ sector: _sector, ...row }: Row): object {
  return Object.fromEntries(
    Object.entries(row).map(([key, value]) => [key, typeof value === "bigint" ? String(value) : value]),
  );
}

/** A status costs a read of the file's header, so it is left blank unless it is wanted. */
function addEntries(rows: Row[], session: Session, directory: string, wantsStatus: boolean): void {
  const kernel = session.mount("read");
  const { fileSystem } = kernel;
  const entries = kernel.run(fileSystem.list(directory));
  if (!wantsStatus) {
    for (const entry of entries) rows.push({ ...entry, size: 0, sector: 0 });
    return;
  }
  const errors: unknown[] = [];
  // From inside the directory, so that a long path is followed once.
  function* addAll(): Op {
    yield* fileSystem.chdir(directory);
    for (const { name } of entries) {
      try {
        rows.push({ ...(yield* blaming(() => pathIn(directory, name), rowOf(fileSystem, `./${name}`))), name });
      } catch (error) {
        if (!isRecoverable(error)) throw error;
        errors.push(error);
      }
    }
  }
  kernel.run(inOwnThread(kernel, "ls", addAll()));
  if (errors.length > 0) throw new AggregateError(errors);
}

function addTree(rows: Row[], session: Session, root: string): void {
  const kernel = session.mount("read");
  function* before({ name, path }: Visit): Op {
    rows.push({ ...(yield* rowOf(kernel.fileSystem, name)), path });
  }
  kernel.run(walkTree(kernel, root, { before }));
}

export const tree = defineCommand({
  usage: "tree [path]",
  summary: "Draw a directory and everything below it",
  examples: ["tree", "tree docs"],
  run({ session, output }, path: string = "."): void {
    const kernel = session.mount("read");
    const counts = { file: 0, directory: 0 };
    /** What is drawn to the left of the entries at each depth. */
    const margins = [""];
    function* before({ name, type, depth, isLast }: Visit): Op {
      const margin = margins[depth] ?? "";
      const target = type === "symlink" ? ` -> ${yield* kernel.fileSystem.readlink(name)}` : "";
      output.line(`${margin}${isLast ? "└── " : "├── "}${name}${type === "directory" ? "/" : target}`);
      margins[depth + 1] = margin + (isLast ? "    " : "│   ");
      counts[type === "directory" ? type : "file"]++;
    }
    const { type } = kernel.run(kernel.fileSystem.stat(path));
    output.line(path);
    if (type === "directory") kernel.run(walkTree(kernel, path, { before }));
    else counts.file++;
    output.lines(["", `${counted(counts.directory, "directory", "directories")}, ${counted(counts.file, "file")}`]);
  },
});

export const stat = defineCommand({
  usage: "stat <path>",
  summary: "Describe a file, a directory or a link",
  examples: ["stat notes.txt", "stat docs --json"],
  options: { dereference: flag("-L, --dereference", "Describe what a symbolic link leads to"), json: JSON_OPTION },
  run({ session, output, options }, path: string): void {
    const row = session.read((fileSystem) => rowOf(fileSystem, path, options.dereference));
    const { type, size, mode, atimeNs, mtimeNs, ctimeNs } = row;
    const time = (nanoseconds: bigint | undefined): string | undefined =>
      nanoseconds === undefined ? undefined : timeText(nanoseconds);
    const fields = {
      Name: row.name,
      Type: type,
      Target: row.target,
      Device: deviceOf(row),
      Size: type === "directory" ? counted(size, "entry", "entries") : counted(size, "byte"),
      Mode: mode === undefined ? undefined : `${mode.toString(8).padStart(4, "0")} (${modeText(type, mode)})`,
      Links: row.nlink,
      Owner: mode === undefined ? undefined : `${row.uid}:${row.gid}`,
      Access: time(atimeNs),
      Modify: time(mtimeNs),
      Change: time(ctimeNs),
      // On a classic disk the sector would be that of the converted copy.
      Header: session.classicImage ? undefined : `sector ${row.sector}`,
    };
    const shown = Object.entries(fields).filter(([, value]) => value !== undefined);
    if (options.json) output.json(jsonOf(row));
    else output.lines(shown.map(([label, value]) => `${label}:`.padEnd(8) + value));
  },
});
