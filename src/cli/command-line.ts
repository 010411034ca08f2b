// One run of nachos, from its words to its exit code.

import { unknownDebugLetters } from "../hal/debug.ts";
import { FileSpool } from "../host/file-spool.ts";
import { clockFor } from "../host/host-clock.ts";
import { HOST_FILES } from "../host/host-files.ts";
import { type Host, PROCESS_EVENTS, warningOfWaits } from "../host/streams.ts";
import { UserFiles } from "../host/user-files.ts";
import { commandNamed, type HostFiles, type Outcome } from "../shell/command.ts";
import { EXERCISE_COMMANDS } from "../shell/commands/exercises.ts";
import { HANDLE_COMMANDS } from "../shell/commands/handles.ts";
import { RUN_OPTIONS } from "../shell/commands/run.ts";
import { EXIT, type ExitCode, exitCodeOf, messagesOf, UsageError } from "../shell/errors.ts";
import { commandHelp } from "../shell/help.ts";
import { Output } from "../shell/io/output.ts";
import { optionNamed, parseArguments, takesValue, valuesOf } from "../shell/syntax/arguments.ts";
import { FORMAT_OPTIONS, HELP_OPTION, VERSION_OPTION } from "../shell/syntax/options.ts";
import { parseClassicFlags, runClassicFlags } from "./classic-flags.ts";
import { COMMANDS } from "./command-table.ts";
import { COMMON_OPTIONS, type Settings } from "./common-options.ts";
import { FileSession } from "./file-session.ts";
import { checkTakesFilesystem } from "./filesystem/option.ts";
import { generalHelp, topicHelp } from "./general-help.ts";
import type { HostContext } from "./host-command.ts";
import { VERSION_LINE } from "./version.ts";

const DEFAULT_DISK = "DISK";
const SHELL_ONLY = [
  "cd",
  "pwd",
  "echo",
  "clear",
  "sync",
  "stats",
  ...[...HANDLE_COMMANDS, ...EXERCISE_COMMANDS].map(({ name }) => name),
];
const SHARED_OPTIONS = [...Object.values(COMMON_OPTIONS), HELP_OPTION, VERSION_OPTION];
const FLAG_OPTIONS = { ...FORMAT_OPTIONS, ...RUN_OPTIONS };
const CLASSIC_OPTIONS = [...Object.values(FLAG_OPTIONS), ...SHARED_OPTIONS];

/** What the words ask for. Working it out touches nothing. */
type Request =
  { readonly print: readonly string[] } | { readonly settings: Settings; run(context: HostContext): Outcome };

export async function runCommandLine(words: readonly string[], host: Host): Promise<ExitCode> {
  let opened: FileSession | undefined;
  const beforeWaiting = (): void => opened?.letWritersIn();
  const output = new Output(warningOfWaits(host.stdout, beforeWaiting), warningOfWaits(host.stderr, beforeWaiting));
  let diskPath = host.env.NACHOS_DISK || DEFAULT_DISK;
  let exitCode: ExitCode = EXIT.done;

  /** A step that fails is reported, and the later ones still run. The gravest exit code wins. */
  async function attempt(step: () => Outcome): Promise<void> {
    let code: ExitCode;
    try {
      code = (await step()) ?? EXIT.done;
    } catch (error) {
      for (const message of messagesOf(error, diskPath)) output.error(message);
      code = exitCodeOf(error);
    }
    if (code > exitCode) exitCode = code;
  }

  await attempt(async (): Promise<void> => {
    for (const word of words) refuseUnlessUtf8(word, "");
    const request = interpret(words);
    if ("print" in request) return output.lines(request.print);
    const { settings } = request;
    for (const letter of unknownDebugLetters(settings.debug ?? "")) {
      output.error(`-d ${letter}: nothing is printed for this letter; there are t, s, i, d, f, m, a and +`);
    }
    diskPath = settings.disk ?? diskPath;
    refuseUnlessUtf8(diskPath, "$NACHOS_DISK: ");
    UserFiles.refuseAsStandardOutput(diskPath);
    const epoch = host.env.SOURCE_DATE_EPOCH;
    const session = new FileSession(diskPath, settings, output, clockFor(epoch), Boolean(epoch));
    opened = session;
    const surroundings = { stdin: host.stdin, output, events: PROCESS_EVENTS, hostFiles: hostFilesOf(session.files) };
    await attempt(() => request.run({ ...surroundings, settings, session, runCommandLine }));
    await attempt(() => void session.halt());
    session.close();
  });
  output.endProgress();
  return exitCode;
}

function hostFilesOf(files: UserFiles): HostFiles {
  function read(path: string): Promise<Uint8Array> {
    files.reads(path, "an input");
    return HOST_FILES.read(path);
  }
  return { ...HOST_FILES, read, newSpool: () => new FileSpool() };
}

function refuseUnlessUtf8(word: string, place: string): void {
  if (!word.isWellFormed()) throw new UsageError(`${place}"${word}" is not valid UTF-8, which names and paths must be`);
}

function interpret(words: readonly string[]): Request {
  if (words.length === 0) return { print: generalHelp(COMMANDS) };
  const position = positionOfCommand(words);
  if (position === undefined) return interpretClassic(words);
  const [name = "", topic] = words.slice(position);
  if (name === "help" && (topic === undefined || topic.startsWith("-"))) return { print: generalHelp(COMMANDS) };
  if (name === "help") {
    const print = topicHelp(topic ?? "");
    return print ? { print } : interpret([topic ?? "", "--help"]);
  }
  if (SHELL_ONLY.includes(name))
    throw new UsageError(`"${name}" is a command of the shell; start that with "nachos shell"`);

  const command = commandNamed(name, COMMANDS, "nachos --help");
  const parsed = parseArguments(words.toSpliced(position, 1), [...command.options, ...SHARED_OPTIONS], command);
  if (parsed.given.get(HELP_OPTION)) return { print: commandHelp(command, "nachos ") };
  if (parsed.given.get(VERSION_OPTION)) return { print: [VERSION_LINE] };
  const settings = valuesOf(COMMON_OPTIONS, parsed);
  checkTakesFilesystem(command.name, settings);
  return { settings, run: (context) => command.run(context, parsed) };
}

function interpretClassic(words: readonly string[]): Request {
  const { flags, optionWords } = parseClassicFlags(words, CLASSIC_OPTIONS);
  const parsed = parseArguments(optionWords, CLASSIC_OPTIONS);
  if (parsed.given.get(HELP_OPTION)) return { print: generalHelp(COMMANDS) };
  if (parsed.given.get(VERSION_OPTION)) return { print: [VERSION_LINE] };
  const options = valuesOf(FLAG_OPTIONS, parsed);
  return { settings: valuesOf(COMMON_OPTIONS, parsed), run: (context) => runClassicFlags(context, flags, options) };
}

/** Options may come before a command's name. Undefined if the first other word is a classic flag. */
function positionOfCommand(words: readonly string[]): number | undefined {
  for (let position = 0; position < words.length; position++) {
    const word = words[position] ?? "";
    if (!word.startsWith("--")) return word.startsWith("-") ? undefined : position;
    const option = optionNamed(word, CLASSIC_OPTIONS);
    if (option && takesValue(option) && !word.includes("=")) position++;
  }
  return undefined;
}
