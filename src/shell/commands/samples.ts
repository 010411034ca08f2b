import type { FileSystem } from "../../fs/file-system.ts";
import { equalBytes } from "../../hal/bytes.ts";
import { FsError, hasCode } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import { defineCommand } from "../command.ts";
import { unlessMissing } from "../disk/disk-paths.ts";
import { flag } from "../syntax/options.ts";

export const samples = defineCommand({
  usage: "samples",
  summary: "Put the sample programs on the disk: a shell, its commands and the benchmarks",
  examples: ["samples"],
  options: { force: flag("-f, --force", "Replace other files that have their names") },
  async run({ session, output, options }): Promise<void> {
    const { SAMPLE_PROGRAMS } = await import("../../lab/programs.ts");
    const { COMMAND_DIRECTORY, SHELL_PROGRAMS } = await import("../../lab/shell-programs.ts");
    const programs = new Map([
      ...SHELL_PROGRAMS,
      ...SAMPLE_PROGRAMS.map(({ name, noff }) => [`/${name}`, noff] as const),
    ]);
    session.change((fileSystem) => install(fileSystem, COMMAND_DIRECTORY, programs, options.force));
    output.lines([[...programs.keys()].join(" "), 'Start the shell with "run /sh", and type "help" in it.']);
  },
});

/** Looks at every name before it changes any, and takes back what it added if the disk fills up. */
function* install(
  fileSystem: FileSystem,
  directory: string,
  programs: ReadonlyMap<string, Uint8Array>,
  mayReplace: boolean,
): Op {
  const toWrite: { path: string; noff: Uint8Array; isNew: boolean }[] = [];
  for (const [path, noff] of programs) {
    const present = yield* unlessMissing(fileSystem.readFile(path));
    if (present && equalBytes(present, noff)) continue;
    if (present && !mayReplace)
      throw new FsError("EEXIST", "another file has this name; move it, or add --force").about(path);
    toWrite.push({ path, noff, isNew: !present });
  }

  const undo: (() => Op)[] = [];
  try {
    if (!(yield* unlessMissing(fileSystem.stat(directory)))) {
      yield* fileSystem.mkdir(directory);
      undo.push(() => fileSystem.rmdir(directory));
    }
    for (const { path, noff, isNew } of toWrite) {
      yield* fileSystem.writeFile(path, noff);
      if (isNew) undo.push(() => fileSystem.remove(path));
    }
  } catch (error) {
    if (hasCode(error, "ENOSPC")) for (const step of undo.reverse()) yield* step();
    throw error;
  }
}
