import { closeSync, openSync } from "node:fs";
import { onHostFile } from "../../host/host-error.ts";
import { descriptorSource } from "../../host/streams.ts";
import { EXIT, type ExitCode, UsageError } from "../../shell/errors.ts";
import type { Source } from "../../shell/io/streams.ts";
import { Shell } from "../../shell/shell.ts";
import { defineHostCommand, type HostCommand, type HostContext } from "../host-command.ts";

const TAKEN_BY_THE_SCRIPT: Source = {
  isTerminal: false,
  read: () => Promise.reject(new UsageError('standard input holds the script; use "nachos shell SCRIPT" to free it')),
};

export function shellWith(fileCommands: readonly HostCommand[]): HostCommand {
  return defineHostCommand({
    usage: "shell [script]",
    summary: "Run many commands on one boot, from a terminal, a file or a pipe",
    examples: ["shell", "shell setup.txt --stats"],
    async run(context, script: string = "-"): Promise<ExitCode> {
      const shell = new Shell<HostContext>(context, fileCommands);
      if (script !== "-") return runFile(shell, script);
      if (!context.stdin.isTerminal) return shell.runScript(context.stdin, "standard input", TAKEN_BY_THE_SCRIPT);
      // Loading readline takes longer than most commands do.
      const { runInteractively } = await import("./interactive.ts");
      await runInteractively(shell);
      return EXIT.done;
    },
  });
}

async function runFile(shell: Shell<HostContext>, path: string): Promise<ExitCode> {
  const descriptor = onHostFile(path, () => openSync(path, "r"));
  try {
    return await shell.runScript(descriptorSource(descriptor, path), path, shell.context.stdin);
  } finally {
    closeSync(descriptor);
  }
}
