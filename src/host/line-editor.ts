// The keyboard of the interactive shell. All typing goes through readline, a running command's included, so that two
// readers never compete for the terminal.

import { type Completer, createInterface, type Interface } from "node:readline";
import { Failure } from "../shell/errors.ts";
import type { Source } from "../shell/io/streams.ts";

const HISTORY_LINES = 1000;

/** A line; or undefined for Ctrl-D, which ends one input and not the keyboard. */
type Typed = string | undefined;

export class LineEditor implements Source {
  readonly isTerminal = true;
  private editor: Interface | undefined;
  private history: string[] = [];
  private readonly typedAhead: Typed[] = [];
  /** Only the latest reader is served: an earlier one belonged to a command that has ended. */
  private reader: PromiseWithResolvers<Typed> | undefined;
  private isPrompting = false;

  constructor(
    private readonly screen: NodeJS.WriteStream,
    private readonly completer: Completer,
  ) {}

  async prompt(text: string): Promise<Typed> {
    const editor = this.open();
    editor.setPrompt(text);
    if (this.typedAhead.length === 0) editor.prompt(true);
    this.isPrompting = true;
    const line = await this.nextLine();
    this.isPrompting = false;
    editor.setPrompt("");
    return line;
  }

  /** The standard input of a running command. */
  async read(): Promise<Uint8Array | undefined> {
    this.open();
    const line = await this.nextLine();
    return line === undefined ? undefined : new TextEncoder().encode(`${line}\n`);
  }

  close(): void {
    this.editor?.close();
  }

  private nextLine(): Promise<Typed> {
    if (this.typedAhead.length > 0) return Promise.resolve(this.typedAhead.shift());
    this.reader = Promise.withResolvers();
    return this.reader.promise;
  }

  private deliver(line: Typed): void {
    if (this.reader) this.reader.resolve(line);
    else this.typedAhead.push(line);
    this.reader = undefined;
  }

  private open(): Interface {
    const { screen: output, completer, history } = this;
    this.editor ??= createInterface({ input: process.stdin, output, completer, history, historySize: HISTORY_LINES })
      .on("line", (line) => this.deliver(line))
      .on("history", (lines) => {
        this.history = lines;
      })
      .on("SIGINT", () => this.interrupt())
      .on("close", () => {
        this.editor = undefined;
        this.deliver(undefined);
      });
    return this.editor;
  }

  /** Ctrl-C drops the line being typed, and stops a running command. */
  private interrupt(): void {
    this.editor?.write("", { ctrl: true, name: "e" });
    this.screen.write("^C\n");
    this.editor?.write("", { ctrl: true, name: "u" });
    if (this.isPrompting || process.emit("SIGINT")) return;
    this.reader?.reject(new Failure("interrupted"));
    this.reader = undefined;
  }
}
