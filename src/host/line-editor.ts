// The keyboard on a terminal that can move its cursor: readline edits the line, with completion and history.

import { type Completer, createInterface, type Interface } from "node:readline";
import { markAsUndecodable } from "../shell/syntax/exact-text.ts";
import { Keyboard } from "./keyboard.ts";

const HISTORY_LINES = 1000;

export class LineEditor extends Keyboard {
  private editor: Interface | undefined;
  private history: string[] = [];
  /** Once it is false, a U+FFFD in a line is readline's and not the user's. */
  private sendsUtf8 = true;

  constructor(
    private readonly screen: NodeJS.WriteStream,
    private readonly completer: Completer,
  ) {
    super();
    const strict = new TextDecoder("utf-8", { fatal: true });
    process.stdin.prependListener("data", (bytes: Uint8Array) => {
      try {
        strict.decode(bytes, { stream: true });
      } catch {
        this.sendsUtf8 = false;
      }
    });
  }

  close(): void {
    this.editor?.close();
  }

  protected listen(): void {
    this.editor ??= this.open();
    this.editor.setPrompt(this.promptText ?? "");
    if (this.promptText !== undefined) this.editor.prompt(true);
  }

  private open(): Interface {
    const { screen: output, completer, history } = this;
    return createInterface({ input: process.stdin, output, completer, history, historySize: HISTORY_LINES })
      .on("line", (line) => {
        this.editor?.setPrompt("");
        // When the terminal goes away, readline hands over the line that was never entered.
        if (!process.stdin.readableEnded) this.deliver(this.sendsUtf8 ? line : markAsUndecodable(line));
      })
      .on("history", (lines) => {
        this.history = lines;
      })
      .on("SIGINT", () => {
        this.editor?.write("", { ctrl: true, name: "e" });
        this.screen.write("^C\n");
        this.editor?.write("", { ctrl: true, name: "u" });
        this.interrupt(process.emit("SIGINT"));
      })
      .on("close", () => {
        this.editor = undefined;
        this.deliver(undefined);
      });
  }
}
