// Shell: runs lines of commands on one boot, wherever the lines come from.

import { formatStatistics } from "../kernel/statistics.ts";
import { FsError } from "../storage/errors.ts";
import { type Command, type Context, commandNamed, defineCommand } from "./command.ts";
import { EXERCISE_COMMANDS } from "./commands/exercises.ts";
import { HANDLE_COMMANDS } from "./commands/handles.ts";
import { EXIT, type ExitCode, exitCodeOf, Failure, isRecoverable, messagesOf, UsageError } from "./errors.ts";
import { commandHelp, commandList } from "./help.ts";
import { printable } from "./io/output.ts";
import type { Source } from "./io/streams.ts";
import { type Arguments, parseArguments } from "./syntax/arguments.ts";
import type { Option } from "./syntax/options.ts";
import { linesOf } from "./syntax/script-lines.ts";
import { wordsOf } from "./syntax/words.ts";

export class Shell<C extends Context = Context> {
  readonly commands: readonly Command<C>[];
  hasExited = false;

  constructor(
    readonly context: C,
    fileCommands: readonly Command<C>[],
  ) {
    this.commands = [...fileCommands, ...HANDLE_COMMANDS, ...EXERCISE_COMMANDS, ...this.ownCommands()];
  }

  /** `stdin` is what the command gets as its standard input. `place` goes before a warning about the line. */
  async runLine(line: string, stdin: Source, place: string = ""): Promise<ExitCode> {
    const warn = (word: string): void =>
      this.context.output.error(
        `${place}"${word}" is taken as one word, just as it is shown; if that is meant, put it in plain quotes`,
      );
    const [name, ...words] = wordsOf(line, warn);
    if (name === undefined) return EXIT.done;
    if ([name, ...words].some((word) => !word.isWellFormed())) {
      throw new UsageError(
        `"${line}" is not valid UTF-8 or UTF-16 text; save the script, or set the terminal, as UTF-8`,
      );
    }
    // As in a line copied from the manual.
    if (name === "nachos") throw new UsageError('this is the shell of nachos; leave out "nachos"');
    if (words.length === 1 && words[0] === "--help") return this.runLine(`help ${name}`, stdin);
    const command = commandNamed(name, this.commands, "help");
    return (await command.run({ ...this.context, stdin }, argumentsOf(words, command.options))) ?? EXIT.done;
  }

  /** Shows the working directory. It does not boot the machine, so a disk that will not mount can still be repaired. */
  get prompt(): string {
    const { session } = this.context;
    try {
      return `nachos:${session.isMounted ? printable(session.read((fileSystem) => fileSystem.cwd())) : "/"}> `;
    } catch (error) {
      if (error instanceof FsError) return `nachos:(${error.code === "ENOENT" ? "removed" : "damaged"})> `;
      throw error;
    }
  }

  /**
   * Runs a line from a keyboard, and syncs, so that the window can be closed at any time. An error is reported, and
   * thrown only if the machine cannot go on.
   */
  async runTyped(line: string, stdin: Source): Promise<void> {
    const { session, output } = this.context;
    for (const step of [() => this.runLine(line, stdin), () => session.sync()]) {
      try {
        await step();
      } catch (error) {
        if (!isRecoverable(error)) throw error;
        for (const message of messagesOf(error, session.diskPath)) output.error(message);
      }
    }
    // The prompt would erase an unfinished line.
    if (output.isMidLine && output.stdout.isTerminal) output.line();
  }

  /** Stops at the first line that fails, and names it. */
  async runScript(script: Source, name: string, stdin: Source): Promise<ExitCode> {
    const { session, output } = this.context;
    let lineNumber = 0;
    for await (const line of linesOf(script)) {
      // Not before the first line has come: the other end of a pipe may be a nachos that is reading the image.
      session.mount("write");
      const place = `${name}, line ${++lineNumber}`;
      try {
        const code = await this.runLine(line, stdin, `${place}: `);
        if (code === EXIT.failed) throw new Failure(`"${line.trim()}" failed`);
        if (code !== EXIT.done || this.hasExited) return code;
      } catch (error) {
        for (const message of messagesOf(error, session.diskPath)) output.error(`${place}: ${message}`);
        return exitCodeOf(error);
      }
    }
    session.mount("write");
    return EXIT.done;
  }

  private ownCommands(): Command[] {
    return [
      defineCommand({
        usage: "cd [path]",
        summary: "Change the working directory; to the root if none is given",
        run: ({ session }, path: string = "/") => session.read((fileSystem) => fileSystem.chdir(path)),
      }),
      defineCommand({
        usage: "pwd",
        summary: "Print the working directory",
        run: ({ session, output }) => output.line(session.read((fileSystem) => fileSystem.cwd())),
      }),
      defineCommand({
        usage: "sync",
        summary: "Put every change so far on the disk",
        run: ({ session }) => session.sync(),
      }),
      defineCommand({
        usage: "stats",
        summary: "Print the statistics so far",
        run: ({ session, output }) => output.write(`${formatStatistics(session.mount("read").statistics())}\n`),
      }),
      defineCommand({
        usage: "help [command]",
        summary: "List the commands, or describe one",
        run: ({ output }, name?: string) => {
          const { commands } = this;
          output.lines(name ? commandHelp(commandNamed(name, commands, "help"), "") : commandList(commands).slice(1));
        },
      }),
      defineCommand({
        usage: "exit",
        summary: "Halt the machine and leave",
        run: () => {
          this.hasExited = true;
        },
      }),
    ];
  }
}

/** A command without options takes its words as they are, so that `write h -1` needs no "--". */
function argumentsOf(words: readonly string[], options: readonly Option[]): Arguments {
  if (options.length > 0) return parseArguments(words, options);
  return { operands: words[0] === "--" ? words.slice(1) : words, given: new Map() };
}
