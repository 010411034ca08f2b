import { isEntryName } from "../../fs/paths/path.ts";
import { FsError } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import { type Context, defineCommand } from "../command.ts";
import { contentsOf } from "../copying/contents.ts";
import { storeFile } from "../copying/store-file.ts";
import { storeTree, type TreeEntry } from "../copying/store-tree.ts";
import { destinationOf, nameOf, statusIfAny } from "../disk/disk-paths.ts";
import { type Visit, walkTree } from "../disk/tree-walk.ts";
import { counted } from "../io/output.ts";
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
    if (source.type === "directory") {
      storeTree(context, from, readTree(context, from), target);
      return;
    }
    // A hole reads as zeros, so making holes of zeros is what keeps it one.
    const contents = contentsOf(
      session.read((fileSystem) => fileSystem.readFile(from)),
      true,
    );
    storeFile(session, `${from} (${counted(source.size, "byte")})`, contents, target);
  },
});

/** All of it is read first, so a directory can be copied into itself. */
function readTree({ session }: Context, root: string): TreeEntry[] {
  const kernel = session.mount("write");
  const entries: TreeEntry[] = [];
  function* before({ name, type, depth }: Visit): Op {
    const contents = type === "file" ? contentsOf(yield* kernel.fileSystem.readFile(name), true) : undefined;
    entries.push({ name, depth, contents });
  }
  kernel.run(walkTree(kernel, root, { before }));
  return entries;
}
