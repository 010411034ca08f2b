// What a command is. Each lives in commands/ and has a line in command-table.ts.

import type { DirectoryEntry } from "../fs/file-system.ts";
import type { Spool } from "./copying/spool.ts";
import { type ExitCode, UsageError } from "./errors.ts";
import type { Output } from "./io/output.ts";
import type { Events, Source } from "./io/streams.ts";
import type { Session } from "./session.ts";
import { type Arguments, type OperandRules, valuesOf } from "./syntax/arguments.ts";
import type { Option, OptionTable, ValuesOf } from "./syntax/options.ts";
import { nearest } from "./syntax/suggestions.ts";

export interface Context {
  readonly stdin: Source;
  readonly output: Output;
  readonly events: Events;
  /** The user's disk. It is not opened until a command asks for it. */
  readonly session: Session;
  /** A web page has none. */
  readonly hostFiles?: HostFiles;
}

/** The user's own files. Each call fails with a Failure that names the path. */
export interface HostFiles {
  read(path: string): Promise<Uint8Array>;
  list(directory: string): DirectoryEntry[];
  /** One that keeps most of its bytes out of memory. */
  newSpool?(): Spool;
}

/** A command fails by throwing, or by returning an exit code once it has said why. */
export type Outcome = void | ExitCode | Promise<void> | Promise<ExitCode | undefined>;

interface Description extends OperandRules {
  /** The name, then `<required>`, `[optional]` and `<...several>` operands. */
  readonly usage: string;
  readonly summary: string;
  /** Without the leading "nachos". */
  readonly examples?: readonly string[];
  /** In the shell, a line with none of its options is taken as it is, so a name may start with a dash. */
  readonly takesDashedNames?: boolean;
}

interface Definition<C, Table extends OptionTable> extends Description {
  readonly options?: Table;
  run(context: C & { readonly options: ValuesOf<Table> }, ...operands: string[]): Outcome;
}

/** `C` is what it needs in order to run. */
export interface Command<C extends Context = Context> extends Description {
  readonly name: string;
  readonly options: readonly Option[];
  readonly run: (context: C, parsed: Arguments) => Outcome;
}

export function commandDefiner<C extends Context>() {
  return <Table extends OptionTable>(definition: Definition<C, Table>): Command<C> => {
    const [name = "", ...slots] = definition.usage.split(" ");
    const required = slots.filter((slot) => slot.startsWith("<"));
    const most = definition.usage.includes("...") ? Number.POSITIVE_INFINITY : slots.length;
    const misuse = (problem: string): UsageError => new UsageError(`${name}: ${problem}; usage: ${definition.usage}`);
    return {
      ...definition,
      name,
      options: Object.values(definition.options ?? {}),
      run(context: C, parsed: Arguments): Outcome {
        const { operands } = parsed;
        if (operands.length < required.length) throw misuse(`${required[operands.length]} is missing`);
        if (operands.length > most) throw misuse(`"${operands[most]}" is one word too many`);
        return definition.run({ ...context, options: valuesOf(definition.options, parsed) }, ...operands);
      },
    };
  };
}

export const defineCommand = commandDefiner<Context>();

/** What people who know other tools try. */
const OTHER_NAMES: ReadonlyMap<string, readonly string[]> = new Map([
  ["ls", ["list", "dir", "ll"]],
  ["cp", ["copy"]],
  ["mv", ["move", "rename", "ren"]],
  ["rm", ["remove", "delete", "del", "unlink"]],
  ["cat", ["print", "type", "more", "less"]],
  ["ln", ["link", "symlink"]],
  ["touch", ["create"]],
  ["format", ["mkfs"]],
  ["fsck", ["check", "repair"]],
  ["clear", ["cls"]],
  ["exit", ["quit", "halt"]],
]);

export function commandNamed<C extends Context>(
  name: string,
  commands: readonly Command<C>[],
  helpCommand: string,
): Command<C> {
  const command = commands.find((candidate) => candidate.name === name);
  if (command) return command;
  const names = commands.map((candidate) => candidate.name);
  const meant =
    names.find((candidate) => OTHER_NAMES.get(candidate)?.includes(name.toLowerCase())) ?? nearest(name, names);
  throw new UsageError(
    `unknown command "${name}"; ${meant ? `did you mean "${meant}"? ` : ""}"${helpCommand}" lists them`,
  );
}
