// The keyboard on a dumb terminal, where readline can neither erase a character nor drop a line. The terminal's own
// driver does both, so it is left in charge.

import { concatBytes } from "../hal/bytes.ts";
import type { Sink, Source } from "../shell/io/streams.ts";
import { decodeExactly } from "../shell/syntax/exact-text.ts";
import { Keyboard } from "./keyboard.ts";

export class PlainKeyboard extends Keyboard {
  /** The start of a line, which the driver hands over early at Ctrl-D. */
  private pieces: Uint8Array[] = [];
  private isReading = false;

  constructor(
    private readonly terminal: Source,
    private readonly screen: Sink,
  ) {
    super();
    process.on("SIGINT", this.onCtrlC);
  }

  close(): void {
    process.off("SIGINT", this.onCtrlC);
  }

  protected listen(): void {
    this.screen.write(this.promptText ?? "");
    if (!this.isReading) void this.readLine();
  }

  private async readLine(): Promise<void> {
    this.isReading = true;
    // Reading fails once the terminal has gone away.
    const next = (): Promise<Uint8Array | undefined> => this.terminal.read().catch(() => undefined);
    let piece = await next();
    for (; piece && piece.at(-1) !== 0x0a; piece = await next()) this.pieces.push(piece);
    const start = this.pieces.splice(0);
    this.isReading = false;
    if (!piece) {
      // A command's input may end without Enter, but a command is never run without it.
      if (start.length > 0 && this.promptText === undefined) this.deliver(decodeExactly(concatBytes(start)));
      return this.deliver(undefined);
    }
    for (const line of decodeExactly(concatBytes([...start, piece]))
      .split(/\r?\n/)
      .slice(0, -1))
      this.deliver(line);
  }

  private readonly onCtrlC = (): void => {
    this.pieces = [];
    this.screen.write(`\n${this.promptText ?? ""}`);
    this.interrupt(process.listenerCount("SIGINT") > 1);
  };
}
