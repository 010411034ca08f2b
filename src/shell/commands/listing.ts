// The commands that describe files: ls, tree and stat.

import type { FileStatus } from "../../fs/file-system.ts";
import type { Op } from "../../threads/thread.ts";
import { defineCommand } from "../command.ts";
import { blaming, inOwnThread, nameOf, pathIn } from "../disk/disk-paths.ts";
import { type Visit, walkTree } from "../disk/tree-walk.ts";
import { isRecoverable } from "../errors.ts";
import { columns, counted } from "../io/output.ts";
import type { Session } from "../session.ts";
import { flag, JSON_OPTION } from "../syntax/options.ts";

/** A row of a listing, as its JSON has it. Only a recursive one has paths. */
interface Row extends Pick<FileStatus, "type" | "size"> {
  readonly name: string;
  readonly path?: string;
}

export const ls = defineCommand({
  usage: "ls [path]",
  summary: "List a directory, a name per line",
  examples: ["ls", "ls -l docs", "ls -R --json"],
  options: {
    long: flag("-l, --long", "Show types and sizes; a directory's size is its number of entries"),
    recursive: flag("-R, --recursive", "List everything below it, a path per line"),
    json: JSON_OPTION,
  },
  run({ session, output, options: { long, recursive, json } }, path: string = "."): void {
    const { type, size } = session.read((fileSystem) => fileSystem.stat(path));
    const rows: Row[] = [];
    try {
      if (type === "file") rows.push({ name: nameOf(path), type, size });
      else if (recursive) addTree(rows, session, path);
      else addEntries(rows, session, path, long || json);
    } finally {
      // What could be read of a damaged directory is still worth showing.
      const cells = rows.map((row) => [row.type, String(row.size), row.path ?? row.name]);
      if (json) output.json(rows);
      else output.lines(long ? columns(cells, "lr") : rows.map((row) => row.path ?? row.name));
    }
  },
});

/** A size costs a read of the file's header, so it is left at 0 unless it is wanted. */
function addEntries(rows: Row[], session: Session, directory: string, wantsSizes: boolean): void {
  const kernel = session.mount("read");
  const { fileSystem } = kernel;
  const entries = kernel.run(fileSystem.list(directory));
  if (!wantsSizes) {
    for (const entry of entries) rows.push({ ...entry, size: 0 });
    return;
  }
  const errors: unknown[] = [];
  // From inside the directory, so that a long path is followed once.
  function* addSizes(): Op {
    yield* fileSystem.chdir(directory);
    for (const entry of entries) {
      try {
        const { size } = yield* blaming(() => pathIn(directory, entry.name), fileSystem.stat(`./${entry.name}`));
        rows.push({ ...entry, size });
      } catch (error) {
        if (!isRecoverable(error)) throw error;
        errors.push(error);
      }
    }
  }
  kernel.run(inOwnThread(kernel, "ls", addSizes()));
  if (errors.length > 0) throw new AggregateError(errors);
}

function addTree(rows: Row[], session: Session, root: string): void {
  const kernel = session.mount("read");
  function* before({ name, type, path }: Visit): Op {
    rows.push({ name, type, size: (yield* kernel.fileSystem.stat(name)).size, path });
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
    function before({ name, type, depth, isLast }: Visit): undefined {
      const margin = margins[depth] ?? "";
      output.line(`${margin}${isLast ? "└── " : "├── "}${name}${type === "directory" ? "/" : ""}`);
      margins[depth + 1] = margin + (isLast ? "    " : "│   ");
      counts[type === "directory" ? type : "file"]++;
    }
    const { type } = kernel.run(kernel.fileSystem.stat(path));
    output.line(path);
    if (type === "file") counts.file++;
    else kernel.run(walkTree(kernel, path, { before }));
    output.lines(["", `${counted(counts.directory, "directory", "directories")}, ${counted(counts.file, "file")}`]);
  },
});

export const stat = defineCommand({
  usage: "stat <path>",
  summary: "Describe a file or directory",
  examples: ["stat notes.txt", "stat docs --json"],
  options: { json: JSON_OPTION },
  run({ session, output, options }, path: string): void {
    const { type, size, sector } = session.read((fileSystem) => fileSystem.stat(path));
    const name = nameOf(path);
    const lines = [
      `Name:   ${name}`,
      `Type:   ${type}`,
      `Size:   ${type === "file" ? counted(size, "byte") : counted(size, "entry", "entries")}`,
    ];
    // On a classic disk the sector would be that of the converted copy.
    if (!session.classicImage) lines.push(`Header: sector ${sector}`);
    if (options.json) output.json({ name, type, size });
    else output.lines(lines);
  },
});
