// The lines that have been typed and not yet taken, by the shell or by a command that reads its input.

import type { Typed } from "./operator.ts";

export class Keyboard {
  private readonly typedAhead: Typed[] = [];
  private reader: ((line: Typed) => void) | undefined;

  get isAwaited(): boolean {
    return this.reader !== undefined;
  }

  type(line: Typed): void {
    const { reader } = this;
    this.reader = undefined;
    if (reader) reader(line);
    else this.typedAhead.push(line);
  }

  /** For the shell, which does not wait. */
  take(): string | undefined {
    return this.typedAhead.shift();
  }

  /** For a command. */
  async read(): Promise<Typed> {
    if (this.typedAhead.length > 0) return this.take();
    return new Promise((resolve) => {
      this.reader = resolve;
    });
  }

  dropTyped(): void {
    this.typedAhead.length = 0;
  }

  /** The command that was waiting has ended. */
  dropReader(): void {
    this.reader = undefined;
  }
}
