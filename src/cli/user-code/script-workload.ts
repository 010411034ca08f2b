// Runs a shell script as a workload: on a machine that somebody else booted, with its output thrown away.

import type { Kernel } from "../../kernel/kernel.ts";
import { DISK_COMMANDS } from "../../shell/command-table.ts";
import { EXIT, Failure, UsageError } from "../../shell/errors.ts";
import { memorySource } from "../../shell/io/memory-streams.ts";
import { Output } from "../../shell/io/output.ts";
import type { Events, Sink, Source } from "../../shell/io/streams.ts";
import { Shell } from "../../shell/shell.ts";
import { valuesOf } from "../../shell/syntax/arguments.ts";
import { COMMON_OPTIONS } from "../common-options.ts";
import { get } from "../copying/get.ts";
import { put } from "../copying/put.ts";
import { FileSession } from "../file-session.ts";
import type { HostCommand, HostContext } from "../host-command.ts";

const NOWHERE: Sink = { isTerminal: false, isClosed: false, write: () => {} };
const NO_EVENTS: Events = { onInterrupt: () => () => {}, nextTurn: () => Promise.resolve() };
const NO_INPUT: Source = {
  isTerminal: false,
  read: async () => refuse("a workload has no standard input; use a host file"),
};

const COMMANDS: readonly HostCommand[] = [
  put,
  { ...get, run: () => refuse('a workload runs many times, so it may not write host files; use "cat" for "get"') },
  ...DISK_COMMANDS,
];

export async function runScript(kernel: Kernel, script: Uint8Array, path: string): Promise<void> {
  const output = new ErrorsOnly(NOWHERE, NOWHERE);
  const settings = valuesOf(COMMON_OPTIONS, { operands: [], given: new Map() });
  const context: HostContext = {
    stdin: NO_INPUT,
    output,
    events: NO_EVENTS,
    settings,
    session: new ScratchSession("the scratch disk", settings, output).on(kernel),
    runCommandLine: () => refuse("a workload cannot run nachos"),
  };
  const code = await new Shell(context, COMMANDS).runScript(memorySource(script), path, NO_INPUT);
  if (code === EXIT.done) return;
  throw new Failure(withScratchRemedy(output.errors.join("; ")) || `${path}: stopped with exit code ${code}`);
}

/** A scratch disk cannot be upgraded, but its version can be chosen. */
export function withScratchRemedy(message: string): string {
  return message.replace(
    /; (run|convert this one with) "nachos upgrade --unix"/,
    "; give bench --unix, crashtest --format-version 2, or either a version 2 --disk",
  );
}

function refuse(reason: string): never {
  throw new UsageError(reason);
}

class ErrorsOnly extends Output {
  readonly errors: string[] = [];

  override error(message: string): void {
    this.errors.push(message);
  }
}

/** It has no file, and keeps to the one boot. */
class ScratchSession extends FileSession {
  on(kernel: Kernel): this {
    this.kernel = kernel;
    return this;
  }

  override rewrite(): never {
    return refuse("a workload cannot replace its disk");
  }
}
