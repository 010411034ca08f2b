// What the command line needs from the process it runs in. Tests pass a Host of their own.

import { read, writeSync } from "node:fs";
import { isatty } from "node:tty";
import { promisify } from "node:util";
import { Failure } from "../shell/errors.ts";
import type { Events, Sink, Source } from "../shell/io/streams.ts";
import { causeOf, isHostError } from "./host-error.ts";
import { exactVariable } from "./process-text.ts";

const CHUNK_BYTES = 65536;
const SMALLEST_PIPE_BYTES = 16384;

export interface Host {
  readonly stdin: Source;
  readonly stdout: Sink;
  readonly stderr: Sink;
  readonly env: { readonly NACHOS_DISK?: string | undefined; readonly SOURCE_DATE_EPOCH?: string | undefined };
}

export function processHost(): Host {
  return {
    stdin: descriptorSource(0, "standard input"),
    stdout: new DescriptorSink(1),
    stderr: new DescriptorSink(2),
    env: { NACHOS_DISK: exactVariable("NACHOS_DISK"), SOURCE_DATE_EPOCH: process.env.SOURCE_DATE_EPOCH },
  };
}

export const PROCESS_EVENTS: Events = {
  onInterrupt(handler: () => void): () => void {
    process.on("SIGINT", handler);
    return () => process.off("SIGINT", handler);
  },
  nextTurn: () => new Promise((resolve) => setImmediate(resolve)),
};

/** The same sink. It calls `warn` before each write for which a pipe may have no room. */
export function warningOfWaits(sink: Sink, warn: () => void): Sink {
  let written = 0;
  return {
    isTerminal: sink.isTerminal,
    get isClosed(): boolean {
      return sink.isClosed;
    },
    write(data: Uint8Array | string): void {
      written += data.length;
      if (written > SMALLEST_PIPE_BYTES) warn();
      sink.write(data);
    },
    clear: () => sink.clear?.(),
  };
}

export function descriptorSource(descriptor: number, name: string): Source {
  return {
    isTerminal: isatty(descriptor),
    async read(): Promise<Uint8Array | undefined> {
      const chunk = new Uint8Array(CHUNK_BYTES);
      for (;;) {
        try {
          const { bytesRead } = await promisify(read)(descriptor, chunk, 0, chunk.length, null);
          return bytesRead === 0 ? undefined : chunk.slice(0, bytesRead);
        } catch (error) {
          if (isHostError(error, "EOF")) return undefined;
          if (!isHostError(error)) throw error;
          if (error.code !== "EAGAIN") throw new Failure(`${name}: ${causeOf(error)}`);
          await Bun.sleep(5);
        }
      }
    },
  };
}

/** A pipe takes only so much at once, and process.stdout would lose the rest at exit. */
class DescriptorSink implements Sink {
  readonly isTerminal: boolean;
  isClosed = false;

  constructor(private readonly descriptor: 1 | 2) {
    this.isTerminal = isatty(descriptor);
  }

  write(data: Uint8Array | string): void {
    const bytes = typeof data === "string" ? Buffer.from(data) : data;
    for (let done = 0; done < bytes.length && !this.isClosed; ) done += this.writeSome(bytes.subarray(done));
  }

  clear(): void {
    if (this.isTerminal && process.env.TERM !== "dumb") this.write("\x1b[H\x1b[2J");
  }

  private writeSome(bytes: Uint8Array): number {
    try {
      return writeSync(this.descriptor, bytes);
    } catch (error) {
      if (!isHostError(error)) throw error;
      if (error.code === "EAGAIN") Bun.sleepSync(1);
      else this.isClosed = true;
      // When standard error fails there is nowhere left to say so.
      const isLoss = this.isClosed && error.code !== "EPIPE" && this.descriptor === 1;
      if (isLoss) throw new Failure(`standard output: ${causeOf(error)}`);
      return 0;
    }
  }
}
