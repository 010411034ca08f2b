import { basename } from "node:path";
import { isHostDirectory } from "../../host/host-files.ts";
import { destinationOf } from "../../shell/disk/disk-paths.ts";
import { Failure, UsageError } from "../../shell/errors.ts";
import { checkHasAttributes } from "../../shell/session.ts";
import { COPY_OPTIONS, flag, optional, wholeNumber } from "../../shell/syntax/options.ts";
import { defineHostCommand } from "../host-command.ts";
import { withCopyIn } from "./copy-in.ts";

export const put = defineHostCommand({
  usage: "put <host> [path]",
  summary: 'Copy a host file in, replacing any old one; "-" is standard input',
  examples: [
    "put notes.txt",
    "put - docs/today",
    "put -r photos /backup",
    "put -a project",
    "put patch notes.txt --at 100",
  ],
  options: {
    ...COPY_OPTIONS,
    at: optional("--at <offset>", "Write into an existing file at this byte, in one call", wholeNumber()),
    sparse: flag("--sparse", "Store each sector's worth of zeros as a hole, which takes no space"),
  },
  async run(context, host: string, path?: string): Promise<void> {
    const { session, stdin } = context;
    const { recursive, archive, at, sparse } = context.options;
    const isStdin = host === "-";
    if (path === undefined && (isStdin || at !== undefined)) {
      throw new UsageError(`put: ${isStdin ? "standard input" : "--at"} needs a path on the disk to go to`);
    }
    const rival = archive ? "-a" : recursive ? "-r" : sparse && "--sparse";
    if (rival && at !== undefined) throw new UsageError(`put: ${rival} and --at do not go together`);
    if (archive && isStdin) throw new UsageError("put: standard input has nothing for -a to keep");
    const name = basename(host) === ".." ? "." : basename(host) || ".";
    const destination = (): string => {
      return path === undefined ? name : session.change((fileSystem) => destinationOf(fileSystem, path, name));
    };

    if (archive) {
      session.mount("write");
      checkHasAttributes(session, "put -a");
    }
    const isTree = archive || (!isStdin && isHostDirectory(host));
    if (isTree && !recursive && !archive) throw new Failure(`${host}: is a directory; add -r to copy all it holds`);
    await withCopyIn(context, { sparse, archive }, async (copy) => {
      if (isTree) return copy.storeTree(host, destination());
      // Read before the image is locked: the other end of a pipe may be a nachos that is reading it.
      const file = await (isStdin ? copy.readStream(stdin, "standard input") : copy.readFile(host));
      if (path !== undefined && at !== undefined) copy.writeInto(file, path, at);
      else copy.store(file, isStdin && path !== undefined ? path : destination());
    });
  },
});
