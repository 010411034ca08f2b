import type { FileStatus, FileSystem } from "../../fs/file-system.ts";
import { isEntryName } from "../../fs/paths/path.ts";
import { FsError } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import { type Context, defineCommand } from "../command.ts";
import { type Contents, ContentsBuilder } from "../copying/contents.ts";
import { MemorySpool, type Spool } from "../copying/spool.ts";
import { storeFile } from "../copying/store-file.ts";
import { storeTree } from "../copying/store-tree.ts";
import { keptOf, type TreeEntry } from "../copying/tree-entries.ts";
import { destinationOf, entryIfAny, nameOf, readInPieces, statusIfAny } from "../disk/disk-paths.ts";
import { type Visit, walkTree } from "../disk/tree-walk.ts";
import { counted } from "../io/output.ts";
import { tallyOf } from "../io/progress.ts";
import { COPY_OPTIONS } from "../syntax/options.ts";

export const cp = defineCommand({
  usage: "cp <from> <to>",
  summary: "Copy a file within the disk",
  examples: ["cp notes.txt notes.old", "cp -r docs backup", "cp -a project snapshot"],
  options: COPY_OPTIONS,
  run(context, from: string, to: string): void {
    const { session, options } = context;
    const isRecursive = options.recursive || options.archive;
    const source = session.change((fileSystem) => (options.archive ? entryIfAny : statusIfAny)(fileSystem, from));
    if (!source) {
      const hint = context.hostFiles ? ' on the disk; "put" copies from the host' : "";
      throw new FsError("ENOENT", `no such file or directory${hint}`).about(from);
    }
    if (source.type === "directory" && !isRecursive) {
      throw new FsError("EISDIR", "is a directory; add -r to copy all it holds").about(from);
    }
    const name = nameOf(from);
    const target =
      name !== "/" && isEntryName(name) ? session.read((fileSystem) => destinationOf(fileSystem, to, name)) : to;
    session.read((fileSystem) => checkIsAnother(fileSystem, target, from, source));

    const spool = context.hostFiles?.newSpool?.() ?? new MemorySpool();
    try {
      if (source.type !== "file" && isRecursive) {
        storeTree(context, from, readTree(context, from, source, target, spool, options.archive));
        return;
      }
      const advance = tallyOf(context.output, `reading ${from}`, source.size);
      const contents = session.read((fileSystem) => readContents(fileSystem, from, spool, advance));
      const kept = keptOf(source, options.archive);
      storeFile(context, `${from} (${counted(source.size, "byte")})`, contents, target, { kept });
    } finally {
      spool.close();
    }
  },
});

/** A link that was copied over the very file that it leads to would leave nothing. */
function* checkIsAnother(fileSystem: FileSystem, target: string, from: string, source: FileStatus): Op {
  const isLink = source.type === "symlink";
  const old = yield* (isLink ? entryIfAny : statusIfAny)(fileSystem, target);
  if (!old) return;
  if (old.sector === source.sector || (isLink && old.sector === (yield* statusIfAny(fileSystem, from))?.sector)) {
    throw new FsError("EINVAL", `is the same as ${from}`).about(target);
  }
}

/** A hole reads as zeros, so making holes of zeros is what keeps it one. */
function* readContents(
  fileSystem: FileSystem,
  path: string,
  spool: Spool,
  advance: (bytes: number) => void,
): Op<Contents> {
  const builder = new ContentsBuilder(spool, true);
  yield* readInPieces(fileSystem, path, (piece) => {
    builder.add(piece);
    advance(piece.length);
  });
  return builder.finish();
}

/** All of it is read first, so a directory can be copied into itself. */
function readTree(
  { session, output }: Context,
  root: string,
  top: FileStatus,
  destination: string,
  spool: Spool,
  isArchive: boolean,
): TreeEntry[] {
  const kernel = session.mount("write");
  const { fileSystem } = kernel;
  const entries: TreeEntry[] = [];
  const positionsBySector = new Map<number, number>();
  const advance = tallyOf(output, `bytes read from ${root}`);
  function* add(path: string, name: string, depth: number, status: FileStatus): Op {
    const { type, sector } = status;
    const entry = { name, depth, type, kept: keptOf(status, isArchive) };
    const sameAs = isArchive && type !== "directory" ? positionsBySector.get(sector) : undefined;
    if (sameAs !== undefined) entries.push({ ...entry, sameAs });
    else if (type === "file")
      entries.push({ ...entry, contents: yield* readContents(fileSystem, path, spool, advance) });
    else entries.push(type === "symlink" ? { ...entry, target: yield* fileSystem.readlink(path) } : entry);
    positionsBySector.set(sector, sameAs ?? entries.length - 1);
  }
  function* before({ name, depth }: Visit): Op {
    yield* add(name, name, depth, yield* fileSystem.lstat(name));
  }
  kernel.run(add(root, destination, -1, top));
  if (top.type === "directory") kernel.run(walkTree(kernel, root, { before }));
  return entries;
}
