// What a command is. Each lives in commands/ and has a line in command-table.ts.

import type { Session } from "../cli/session.ts";
import type { Source } from "../host/streams.ts";
import { type ExitCode, UsageError } from "./errors.ts";
import type { Output } from "./io/output.ts";
import { type Arguments, valuesOf } from "./syntax/arguments.ts";
import type { Option, OptionTable, Settings, ValuesOf } from "./syntax/options.ts";

export interface Context {
  readonly stdin: Source;
  readonly output: Output;
  /** The options that every command takes. */
  readonly settings: Settings;
  /** The user's disk. It is not opened until a command asks for it. */
  readonly session: Session;
}

/** A command fails by throwing, or by returning an exit code once it has said why. */
export type Outcome = void | ExitCode | Promise<void> | Promise<ExitCode | undefined>;

interface Description {
  /** The name, then `<required>`, `[optional]` and `<...several>` operands. */
  readonly usage: string;
  readonly summary: string;
  /** Without the leading "nachos". */
  readonly examples?: readonly string[];
}

interface Definition<Table extends OptionTable> extends Description {
  readonly options?: Table;
  run(context: Context & { readonly options: ValuesOf<Table> }, ...operands: string[]): Outcome;
}

export interface Command extends Description {
  readonly name: string;
  readonly options: readonly Option[];
  run(context: Context, parsed: Arguments): Outcome;
}

export function defineCommand<Table extends OptionTable>(definition: Definition<Table>): Command {
  const [name = "", ...slots] = definition.usage.split(" ");
  const required = slots.filter((slot) => slot.startsWith("<"));
  const most = definition.usage.includes("...") ? Number.POSITIVE_INFINITY : slots.length;
  const misuse = (problem: string): UsageError => new UsageError(`${name}: ${problem}; usage: ${definition.usage}`);
  return {
    ...definition,
    name,
    options: Object.values(definition.options ?? {}),
    run(context: Context, parsed: Arguments): Outcome {
      const { operands } = parsed;
      if (operands.length < required.length) throw misuse(`${required[operands.length]} is missing`);
      if (operands.length > most) throw misuse(`"${operands[most]}" is one word too many`);
      return definition.run({ ...context, options: valuesOf(definition.options, parsed) }, ...operands);
    },
  };
}

export function commandNamed(name: string, commands: readonly Command[], helpCommand: string): Command {
  const command = commands.find((candidate) => candidate.name === name);
  if (!command) throw new UsageError(`unknown command "${name}"; "${helpCommand}" lists them`);
  return command;
}
