// Shell: runs lines of commands on one boot, wherever the lines come from.

import { formatStatistics } from "../kernel/statistics.ts";
import { FsError } from "../storage/errors.ts";
import { type Command, type Context, commandNamed, defineCommand } from "./command.ts";
import { EXERCISE_COMMANDS } from "./commands/exercises.ts";
import { HANDLE_COMMANDS } from "./commands/handles.ts";
import { exists } from "./disk/disk-paths.ts";
import { EXIT, type ExitCode, exitCodeOf, Failure, isRecoverable, messagesOf, UsageError } from "./errors.ts";
import { commandHelp, commandList, type Described } from "./help.ts";
import { printable } from "./io/output.ts";
import { RedirectedOutput } from "./io/redirected-output.ts";
import type { Source } from "./io/streams.ts";
import { type Arguments, optionNamed, parseArguments } from "./syntax/arguments.ts";
import { secondCommandIn } from "./syntax/joined-commands.ts";
import { redirectionIn } from "./syntax/redirection.ts";
import { linesOf } from "./syntax/script-lines.ts";
import { parseLine } from "./syntax/words.ts";

export class Shell<C extends Context = Context> {
  readonly commands: readonly Command<C>[];
  hasExited = false;

  constructor(
    readonly context: C,
    fileCommands: readonly Command<C>[],
  ) {
    this.commands = [...fileCommands, ...HANDLE_COMMANDS, ...EXERCISE_COMMANDS, ...this.ownCommands()];
  }

  /** `stdin` is what the command gets as its standard input. Only a script's line has a `place`, for warnings. */
  async runLine(line: string, stdin: Source, place: string = ""): Promise<ExitCode> {
    const warn = (word: string): void =>
      this.context.output.error(
        `${place}"${word}" is taken as one word, just as it is shown; if that is meant, put it in plain quotes`,
      );
    const { session, output } = this.context;
    const parsed = parseLine(line, warn);
    if (parsed.words.some((word) => !word.isWellFormed())) {
      throw new UsageError(
        `"${line}" is not valid UTF-8 or UTF-16 text; save the script, or set the terminal, as UTF-8`,
      );
    }
    const { words, redirection } = redirectionIn(parsed, (path) =>
      session.read((fileSystem) => exists(fileSystem, path)),
    );
    const second = secondCommandIn(parsed, (word) => this.commands.some(({ name }) => name === word));
    if (second !== undefined) {
      const advice = `"${second}" does not start another command; give that a line of its own, or put text in quotes`;
      // A script may mean it as text, and must go on working.
      if (place === "") throw new UsageError(advice);
      output.error(`${place}${advice}`);
    }
    if (!redirection) return this.runWords(words, { ...this.context, stdin });
    const result = new RedirectedOutput(redirection);
    const code = await this.runWords(words, { ...this.context, stdin, output: output.withResultTo(result) });
    if (code === EXIT.done) session.change((fileSystem) => result.store(fileSystem));
    return code;
  }

  private async runWords([name, ...words]: readonly string[], context: C): Promise<ExitCode> {
    if (name === undefined) return EXIT.done;
    // As in a line copied from the manual.
    if (name === "nachos") throw new UsageError('this is the shell of nachos; leave out "nachos"');
    if (words.length === 1 && words[0] === "--help") return this.runWords(["help", name], context);
    const command = commandNamed(name, this.commands, "help");
    return (await command.run(context, argumentsOf(words, command))) ?? EXIT.done;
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
    output.endProgress();
    // The prompt would erase an unfinished line.
    if (output.isMidLine && output.stdout.isTerminal) output.line();
  }

  /** Stops at the first line that fails, and names it. */
  async runScript(script: Source, name: string, stdin: Source): Promise<ExitCode> {
    const { session, output } = this.context;
    let lineNumber = 0;
    for await (const line of linesOf(script, name)) {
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
        usage: "echo [...text]",
        summary: 'Print the words; "> PATH" after them writes a file, and ">> PATH" adds to it',
        examples: ["echo hello > greeting", "echo -n no newline >> greeting"],
        run({ output }, ...text: string[]): void {
          const isBare = text[0] === "-n";
          const line = text.slice(Number(isBare)).join(" ");
          // The text is the user's own, so its tabs and newlines are not escaped as a name's would be.
          output.write(isBare ? line : `${line}\n`);
        },
      }),
      defineCommand({
        usage: "clear",
        summary: "Clear the terminal's screen",
        run: ({ output }) => output.stdout.clear?.(),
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
function argumentsOf(words: readonly string[], { options, dashedOperand, takesDashedNames }: Described): Arguments {
  const hasOptions = takesDashedNames ? words.some((word) => optionNamed(word, options)) : options.length > 0;
  if (hasOptions) return parseArguments(words, options, { dashedOperand });
  return { operands: words[0] === "--" ? words.slice(1) : words, given: new Map() };
}
