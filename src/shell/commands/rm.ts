import type { FileSystem } from "../../fs/file-system.ts";
import { isEntryName, parsePath } from "../../fs/paths/path.ts";
import type { Kernel } from "../../kernel/kernel.ts";
import { FsError, hasCode } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import { defineCommand } from "../command.ts";
import { checkParent, walkTree } from "../disk/tree-walk.ts";
import { flag } from "../syntax/options.ts";

export const rm = defineCommand({
  usage: "rm <...paths>",
  summary: "Remove files",
  examples: ["rm notes.txt", "rm -r docs"],
  options: {
    recursive: flag("-r, --recursive", "Remove directories too, with all they hold"),
    force: flag("-f, --force", "Accept a path that does not exist"),
  },
  run({ session, options }, ...paths: string[]): void {
    session.changeEach(paths, function* (fileSystem: FileSystem, path: string): Op {
      try {
        yield* fileSystem.remove(path);
      } catch (error) {
        if (options.force && hasCode(error, "ENOENT")) return;
        if (!hasCode(error, "EISDIR")) throw error;
        if (!options.recursive) throw new FsError("EISDIR", "is a directory; use rmdir, or rm -r").about(path);
        yield* removeTree(session.mount("write"), path);
      }
    });
  },
});

function* removeTree(kernel: Kernel, path: string): Op {
  const { fileSystem } = kernel;
  if (!isEntryName(parsePath(path).name)) {
    throw new FsError("EINVAL", 'the root, "." and ".." cannot be removed').about(path);
  }
  yield* checkParent(fileSystem, path);
  yield* walkTree(kernel, path, {
    after: ({ name, type }) => (type === "directory" ? fileSystem.rmdir(name) : fileSystem.remove(name)),
  });
  yield* fileSystem.rmdir(path);
}
