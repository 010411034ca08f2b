// The keyboard of the interactive shell. All typing goes through it, a running command's included, so that two readers
// never compete for the terminal.

import { encodeUtf8 } from "../hal/bytes.ts";
import { Failure } from "../shell/errors.ts";
import type { Source } from "../shell/io/streams.ts";

/** A line; or undefined for Ctrl-D, which ends one input and not the keyboard. */
export type Typed = string | undefined;

export abstract class Keyboard implements Source {
  readonly isTerminal = true;
  /** Set while the shell waits for a command. */
  protected promptText: string | undefined;
  private readonly typedAhead: Typed[] = [];
  /** Only the latest reader is served: an earlier one belonged to a command that has ended. */
  private reader: PromiseWithResolvers<Typed> | undefined;

  abstract close(): void;

  /** Shows the prompt, if there is one, and sees to it that the next line is delivered. */
  protected abstract listen(): void;

  async prompt(text: string): Promise<Typed> {
    this.promptText = text;
    const line = await this.nextLine();
    this.promptText = undefined;
    return line;
  }

  /** The standard input of a running command. */
  async read(): Promise<Uint8Array | undefined> {
    const line = await this.nextLine();
    if (line?.isWellFormed() === false) throw new Failure(`"${line}" is not valid UTF-8; set the terminal to UTF-8`);
    return line === undefined ? undefined : encodeUtf8(`${line}\n`);
  }

  protected deliver(line: Typed): void {
    if (this.reader) this.reader.resolve(line);
    else this.typedAhead.push(line);
    this.reader = undefined;
  }

  /** Ctrl-C drops what was typed ahead, and fails a command that is reading, unless that has seen it for itself. */
  protected interrupt(isSeenByCommand: boolean): void {
    this.typedAhead.length = 0;
    if (this.promptText !== undefined || isSeenByCommand) return;
    this.reader?.reject(new Failure("interrupted"));
    this.reader = undefined;
  }

  private nextLine(): Promise<Typed> {
    if (this.typedAhead.length > 0) return Promise.resolve(this.typedAhead.shift());
    this.reader = Promise.withResolvers();
    this.listen();
    return this.reader.promise;
  }
}
