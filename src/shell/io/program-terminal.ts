// The simulated console's terminal, on standard input and output.
//
// The machine runs synchronously and must not fail halfway through a thread, so nothing here touches the host while
// it runs: output waits for `flush`, and input arrives from the event loop.

import type { Terminal } from "../../hal/console.ts";
import type { Output } from "./output.ts";
import type { Source } from "./streams.ts";

export class HostTerminal implements Terminal {
  /** Set while the console waits for the host's input. It settles once the console has been answered. */
  awaitedInput: Promise<void> | undefined;
  private unread: Iterator<number, undefined> = [].values();
  /** Runs of the programs' bytes, and the kernel's messages between them. */
  private readonly unshown: (number[] | string)[] = [];
  private isClosed = false;

  constructor(
    private readonly stdin: Source,
    private readonly output: Output,
  ) {}

  write(byte: number): void {
    const last = this.unshown.at(-1);
    if (Array.isArray(last)) last.push(byte);
    else this.unshown.push([byte]);
  }

  report(message: string): void {
    this.unshown.push(message);
  }

  /** Standard input is left alone until a program asks for it. */
  read(deliver: (byte: number | undefined) => void): void {
    const { value: byte } = this.unread.next();
    if (byte !== undefined) deliver(byte);
    else this.awaitedInput = this.refill(deliver);
  }

  flush(): void {
    for (const item of this.unshown.splice(0)) {
      if (typeof item === "string") this.output.error(item);
      else this.output.write(Uint8Array.from(item));
    }
  }

  /** Input that arrives from now on no longer reaches the machine. */
  close(): void {
    this.isClosed = true;
  }

  private async refill(deliver: (byte: number | undefined) => void): Promise<void> {
    const chunk = await this.stdin.read().catch((error: unknown): undefined => {
      this.report(error instanceof Error ? error.message : String(error));
    });
    this.awaitedInput = undefined;
    if (this.isClosed) return;
    this.unread = (chunk ?? []).values();
    if (chunk) this.read(deliver);
    else deliver(undefined);
  }
}
