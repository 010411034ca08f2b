import { closeSync, openSync } from "node:fs";
import { descriptorSource, type Source } from "../../host/streams.ts";
import { type Command, defineCommand } from "../../shell/command.ts";
import { EXIT, type ExitCode, onHostFile, UsageError } from "../../shell/errors.ts";
import { Shell } from "../../shell/shell.ts";

const TAKEN_BY_THE_SCRIPT: Source = {
  isTerminal: false,
  read: () => Promise.reject(new UsageError('standard input holds the script; use "nachos shell SCRIPT" to free it')),
};

export function shellWith(fileCommands: readonly Command[]): Command {
  return defineCommand({
    usage: "shell [script]",
    summary: "Run many commands on one boot, from a terminal, a file or a pipe",
    examples: ["shell", "shell setup.txt --stats"],
    async run(context, script: string = "-"): Promise<ExitCode> {
      const shell = new Shell(context, fileCommands);
      if (script !== "-") return runFile(shell, script);
      if (!context.stdin.isTerminal) return shell.runScript(context.stdin, "standard input", TAKEN_BY_THE_SCRIPT);
      // Loading readline takes longer than most commands do.
      const { runInteractively } = await import("./interactive.ts");
      await runInteractively(shell);
      return EXIT.done;
    },
  });
}

async function runFile(shell: Shell, path: string): Promise<ExitCode> {
  const descriptor = onHostFile(path, () => openSync(path, "r"));
  try {
    return await shell.runScript(descriptorSource(descriptor, path), path, shell.context.stdin);
  } finally {
    closeSync(descriptor);
  }
}
