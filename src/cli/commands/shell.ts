import { closeSync, openSync, statSync } from "node:fs";
import { FileSpool } from "../../host/file-spool.ts";
import { onHostFile } from "../../host/host-error.ts";
import { descriptorSource } from "../../host/streams.ts";
import type { Spool } from "../../shell/copying/spool.ts";
import { PIECE_BYTES } from "../../shell/disk/disk-paths.ts";
import { EXIT, type ExitCode, UsageError } from "../../shell/errors.ts";
import type { Source } from "../../shell/io/streams.ts";
import { Shell } from "../../shell/shell.ts";
import { linesOf } from "../../shell/syntax/script-lines.ts";
import { scan } from "../../shell/syntax/words.ts";
import { largestStreamFor } from "../copying/copy-in.ts";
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
  const { stdin, session } = shell.context;
  session.files.reads(path, "the script");
  // As put does, it waits for a pipe before it locks the image, which the other end may need. A script
  // that is itself a stream cannot be read twice to find that out.
  const isWaitedFor =
    !stdin.isTerminal &&
    !path.startsWith("/dev/") &&
    onHostFile(path, () => statSync(path)).isFile() &&
    (await reading(path, (script) => putsStandardInput(script, path)));
  const spool = new FileSpool();
  try {
    const input = isWaitedFor ? await readAhead(stdin, spool, largestStreamFor(session.diskPath, false)) : stdin;
    return await reading(path, (script) => shell.runScript(script, path, input));
  } finally {
    spool.close();
  }
}

async function reading<T>(path: string, use: (source: Source) => Promise<T>): Promise<T> {
  const descriptor = onHostFile(path, () => openSync(path, "r"));
  try {
    return await use(descriptorSource(descriptor, path));
  } finally {
    closeSync(descriptor);
  }
}

async function putsStandardInput(script: Source, path: string): Promise<boolean> {
  for await (const line of linesOf(script, path)) {
    const { words, last = "", openQuote } = scan(line);
    // The script will stop here, and may be no script at all.
    if (openQuote || ![...words, last].every((word) => word.isWellFormed())) return false;
    if (words[0] === "put" && words.includes("-")) return true;
  }
  return false;
}

/** The same input, once it has ended or has more than `limit` bytes. */
async function readAhead(source: Source, spool: Spool, limit: number): Promise<Source> {
  while (spool.length <= limit) {
    const chunk = await source.read();
    if (!chunk) break;
    spool.append(chunk);
  }
  let position = 0;
  async function read(): Promise<Uint8Array | undefined> {
    const count = Math.min(PIECE_BYTES, spool.length - position);
    position += count;
    return count > 0 ? spool.read(position - count, count) : source.read();
  }
  return { isTerminal: false, read };
}
