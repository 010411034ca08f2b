import type { FileSystem } from "../../fs/file-system.ts";
import { isEntryName } from "../../fs/paths/path.ts";
import { FsError } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import { type Context, defineCommand } from "../command.ts";
import { type Contents, ContentsBuilder } from "../copying/contents.ts";
import { MemorySpool, type Spool } from "../copying/spool.ts";
import { storeFile } from "../copying/store-file.ts";
import { storeTree, type TreeEntry } from "../copying/store-tree.ts";
import { destinationOf, nameOf, readInPieces, statusIfAny } from "../disk/disk-paths.ts";
import { type Visit, walkTree } from "../disk/tree-walk.ts";
import { counted } from "../io/output.ts";
import { tallyOf } from "../io/progress.ts";
import { flag } from "../syntax/options.ts";

export const cp = defineCommand({
  usage: "cp <from> <to>",
  summary: "Copy a file within the disk",
  examples: ["cp notes.txt notes.old", "cp -r docs backup"],
  options: { recursive: flag("-r, --recursive", "Copy a directory and all it holds") },
  run(context, from: string, to: string): void {
    const { session, options } = context;
    const source = session.change((fileSystem) => statusIfAny(fileSystem, from));
    if (!source) {
      const hint = context.hostFiles ? ' on the disk; "put" copies from the host' : "";
      throw new FsError("ENOENT", `no such file or directory${hint}`).about(from);
    }
    if (source.type === "directory" && !options.recursive) {
      throw new FsError("EISDIR", "is a directory; add -r to copy all it holds").about(from);
    }
    const name = nameOf(from);
    const target =
      name !== "/" && isEntryName(name) ? session.read((fileSystem) => destinationOf(fileSystem, to, name)) : to;
    if (session.read((fileSystem) => statusIfAny(fileSystem, target))?.sector === source.sector) {
      throw new FsError("EINVAL", `is the same as ${from}`).about(target);
    }
    const spool = context.hostFiles?.newSpool?.() ?? new MemorySpool();
    try {
      if (source.type === "directory") storeTree(context, from, readTree(context, from, spool), target);
      else {
        const advance = tallyOf(context.output, `reading ${from}`, source.size);
        const contents = session.read((fileSystem) => readContents(fileSystem, from, spool, advance));
        storeFile(context, `${from} (${counted(source.size, "byte")})`, contents, target);
      }
    } finally {
      spool.close();
    }
  },
});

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
function readTree({ session, output }: Context, root: string, spool: Spool): TreeEntry[] {
  const kernel = session.mount("write");
  const entries: TreeEntry[] = [];
  const advance = tallyOf(output, `bytes read from ${root}`);
  function* before({ name, type, depth }: Visit): Op {
    const contents = type === "file" ? yield* readContents(kernel.fileSystem, name, spool, advance) : undefined;
    entries.push({ name, depth, contents });
  }
  kernel.run(walkTree(kernel, root, { before }));
  return entries;
}
