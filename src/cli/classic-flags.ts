// Nachos' own flags: any number in one call, run in order on one boot.

import { formatStatistics } from "../kernel/statistics.ts";
import type { Command, Outcome } from "../shell/command.ts";
import { dumpDisk } from "../shell/commands/dump.ts";
import { printFile } from "../shell/commands/files.ts";
import { ls } from "../shell/commands/listing.ts";
import { runPerformanceTest } from "../shell/commands/performance-test.ts";
import { rm } from "../shell/commands/rm.ts";
import { type RUN_OPTIONS, readSyscalls, runUserPrograms } from "../shell/commands/run.ts";
import { EXIT, type ExitCode, isRecoverable, messagesOf, UsageError } from "../shell/errors.ts";
import type { Access } from "../shell/session.ts";
import { optionNamed, parseArguments, spellingsOf, takesValue } from "../shell/syntax/arguments.ts";
import {
  DEBUG_LETTERS,
  type FORMAT_OPTIONS,
  type Option,
  SEED,
  type ValuesOf,
  validated,
} from "../shell/syntax/options.ts";
import { nearest } from "../shell/syntax/suggestions.ts";
import type { SyscallHeader } from "../vm/syscall-header.ts";
import { formatAsNachosDoes } from "./commands/format.ts";
import { copyFileIn } from "./copying/copy-in.ts";
import { refuseKernelOptions } from "./filesystem/option.ts";
import type { HostContext } from "./host-command.ts";
import { VERSION_LINE } from "./version.ts";

interface FlagContext extends HostContext {
  readonly syscalls: SyscallHeader | undefined;
}

interface ClassicFlag {
  /** The flag, then its operands. One in brackets may be left out. */
  readonly usage: string;
  readonly help: string;
  /** What it needs of the disk, if anything. */
  readonly access?: Access;
  /** For a flag that is another spelling of an option. */
  asOption?(operand?: string): string;
  run?(context: FlagContext, ...operands: string[]): Outcome;
}

interface GivenFlag {
  readonly flag: ClassicFlag;
  readonly operands: readonly string[];
}

const FORMAT: ClassicFlag = { usage: "-f", help: "Format the disk, before anything else", access: "write" };
const SIDE_BY_SIDE: ClassicFlag = {
  usage: "-e PATH",
  help: "As -x; but several run side by side, in the place of the last",
  access: "write",
  run: runNoff,
};

export const CLASSIC_FLAGS: readonly ClassicFlag[] = [
  FORMAT,
  {
    usage: "-cp HOST PATH",
    help: "Copy a host file in; PATH must not exist",
    access: "write",
    run: (context, host, path) => copyFileIn(context, host, path),
  },
  {
    usage: "-p PATH",
    help: "Print a file",
    access: "read",
    run: printFile,
  },
  {
    usage: "-r PATH",
    help: "Remove a file",
    access: "write",
    run: ({ session }, path) => session.change((fileSystem) => fileSystem.remove(path)),
  },
  {
    usage: "-rr PATH",
    help: "Remove a file, or a directory and all below it",
    access: "write",
    run: recursively(rm),
  },
  {
    usage: "-l [PATH]",
    help: "List a directory",
    access: "read",
    run: ({ session, output }, path = ".") =>
      output.lines(session.read((fileSystem) => fileSystem.list(path)).map(({ name }) => name)),
  },
  { usage: "-lr [PATH]", help: "List all below a directory, a path per line", access: "read", run: recursively(ls) },
  { usage: "-D", help: "Dump the whole file system", access: "read", run: dumpDisk },
  {
    usage: "-mkdir PATH",
    help: "Make a directory",
    access: "write",
    run: ({ session }, path) => session.change((fileSystem) => fileSystem.mkdir(path)),
  },
  {
    usage: "-cd PATH",
    help: "Change the working directory",
    access: "read",
    run: ({ session }, path) => session.read((fileSystem) => fileSystem.chdir(path)),
  },
  {
    usage: "-pwd",
    help: "Print the working directory",
    access: "read",
    run: ({ session, output }) => output.line(session.read((fileSystem) => fileSystem.cwd())),
  },
  { usage: "-t", help: "Run the performance test", access: "write", run: runPerformanceTest },
  { usage: "-x PATH", help: "Run a NOFF program", access: "write", run: runNoff },
  SIDE_BY_SIDE,
  { usage: "-rs SEED", help: "The same as --seed", asOption: (seed) => `--seed=${validated("-rs", SEED, seed)}` },
  {
    usage: "-d [FLAGS]",
    help: "Debug: t threads, s locks, i interrupts, d disk, f files, m CPU, a address spaces, + all",
    asOption: (letters = "+") => `--debug=${validated("-d", DEBUG_LETTERS, letters)}`,
  },
  { usage: "-z", help: "Print the version", run: ({ output }) => output.line(VERSION_LINE) },
];

const REFUSED_FLAGS: ReadonlyMap<string, string> = new Map([
  ["-c", "console test"],
  ["-s", "single-step mode"],
  ["-n", "network reliability"],
  ["-m", "network machine id"],
  ["-o", "network test"],
]);

/** Separates the flags from the words that belong to `options`, which may stand anywhere among them. */
export function parseClassicFlags(
  words: readonly string[],
  options: readonly Option[],
): { flags: GivenFlag[]; optionWords: string[] } {
  const flags: GivenFlag[] = [];
  const optionWords: string[] = [];
  const rest = [...words];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    const option = optionNamed(word, options);
    if (option) {
      optionWords.push(word, ...rest.splice(0, takesValue(option) && !word.includes("=") ? 1 : 0));
      continue;
    }
    const flag = flagNamed(word);
    if (!flag) throw refusalOf(word, options);
    const operands = takeOperands(flag, rest, options);
    if (flag.asOption) optionWords.push(flag.asOption(...operands));
    else flags.push({ flag, operands });
  }
  return { flags: withOneRunSideBySide(flags), optionWords };
}

function withOneRunSideBySide(flags: readonly GivenFlag[]): GivenFlag[] {
  const programs = flags.filter(({ flag }) => flag === SIDE_BY_SIDE);
  const together = { flag: SIDE_BY_SIDE, operands: programs.flatMap(({ operands }) => operands) };
  return flags.flatMap((given) => (given === programs.at(-1) ? [together] : programs.includes(given) ? [] : [given]));
}

function flagNamed(word: string): ClassicFlag | undefined {
  return CLASSIC_FLAGS.find((flag) => nameOf(flag) === word);
}

function nameOf({ usage }: ClassicFlag): string {
  return usage.split(" ")[0] ?? usage;
}

function refusalOf(word: string, options: readonly Option[]): UsageError {
  const feature = REFUSED_FLAGS.get(word);
  if (feature) return new UsageError(`${word} (Nachos' ${feature}) is not supported; see "nachos --help"`);
  const meant = word.startsWith("--") && nearest(word.replace(/=.*/s, ""), options.flatMap(spellingsOf));
  if (meant) return new UsageError(`unknown flag ${word}; did you mean ${meant}?`);
  if (word.startsWith("-")) return new UsageError(`unknown flag ${word}; see "nachos --help"`);
  return new UsageError(`"${word}" belongs to no flag, and commands do not mix with flags; see "nachos --help"`);
}

/** An operand may start with a dash. But if it is itself a flag, the real operand was probably forgotten. */
function takeOperands({ usage }: ClassicFlag, rest: string[], options: readonly Option[]): string[] {
  const [name, ...slots] = usage.split(" ");
  return slots.flatMap((slot) => {
    const [next] = rest;
    if (slot.startsWith("[")) return rest.splice(0, next?.startsWith("-") ? 0 : 1);
    if (next !== undefined && !flagNamed(next) && !optionNamed(next, options)) return rest.splice(0, 1);
    const hint = next === undefined || slot === "SEED" ? "" : ` (for a file named ${next}, write ./${next})`;
    throw new UsageError(`${name}: ${slot} is missing; usage: ${usage}${hint}`);
  });
}

export async function runClassicFlags(
  context: HostContext,
  flags: readonly GivenFlag[],
  { syscalls: syscallsPath, ...format }: ValuesOf<typeof FORMAT_OPTIONS & typeof RUN_OPTIONS>,
): Promise<ExitCode> {
  const { session, output, settings } = context;
  const needs = (access: Access): boolean => flags.some(({ flag }) => flag.access === access);
  if (flags.length === 0 && settings.seed === undefined && settings.debug === undefined) {
    throw new UsageError('nothing to do; see "nachos --help"');
  }
  for (const { flag, operands } of flags) if (flag.usage.includes("HOST")) session.files.copies(operands[0] ?? "");
  if (settings.filesystem !== undefined) {
    const others = {
      "--size": format.size !== undefined,
      "--unix": format.unix,
      "--no-log": !format.log,
      "--no-skew": !format.skew,
      "--syscalls": syscallsPath !== undefined,
    };
    refuseKernelOptions(
      settings,
      Object.entries(others).flatMap(([name, isGiven]) => (isGiven ? name : [])),
    );
    const steps = flags.map(({ flag, operands }) => ({
      name: nameOf(flag),
      operands,
      writes: flag.access === "write",
    }));
    const { runOnSubmission } = await import("./filesystem/classic-run.ts");
    return runOnSubmission(context, settings.filesystem, steps, format.tracks);
  }
  const syscalls = await readSyscalls(context, syscallsPath);
  if (flags.some(({ flag }) => flag === FORMAT)) formatAsNachosDoes(session, format);
  else if ((format.tracks ?? format.size) !== undefined || format.unix || !format.log || !format.skew) {
    throw new UsageError("--tracks, --size, --unix, --no-log and --no-skew are chosen when formatting; add -f");
  } else if (needs("write")) session.mount("write");
  else if (needs("read") || flags.length === 0) session.mount("read");

  let exitCode: ExitCode = EXIT.done;
  for (const { flag, operands } of flags) {
    try {
      exitCode = (await flag.run?.({ ...context, syscalls }, ...operands)) || exitCode;
    } catch (error) {
      if (!isRecoverable(error)) throw error;
      for (const message of messagesOf(error, session.diskPath)) output.error(message);
      exitCode = EXIT.failed;
    }
    if (exitCode === EXIT.interrupted) break;
  }
  const statistics = session.halt();
  if (statistics) output.write(`Machine halting!\n\n${formatStatistics(statistics)}\n`);
  return exitCode;
}

function runNoff(context: FlagContext, ...paths: string[]): Promise<ExitCode> {
  return runUserPrograms(context, paths, { syscalls: context.syscalls });
}

function recursively(command: Command): (context: FlagContext, ...paths: string[]) => Outcome {
  return (context, ...paths) => command.run(context, parseArguments(["--recursive", "--", ...paths], command.options));
}
