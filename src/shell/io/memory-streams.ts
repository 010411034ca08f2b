// Streams for running the command line inside another program.

import type { Sink, Source } from "../../host/streams.ts";

/** Each read gets one of the chunks. */
export function memorySource(...chunks: (Uint8Array | string)[]): Source {
  const remaining = chunks.map((chunk) => Buffer.from(chunk)).filter(({ length }) => length > 0);
  return { isTerminal: false, read: () => Promise.resolve(remaining.shift()) };
}

export class MemorySink implements Sink {
  readonly isClosed = false;
  private readonly chunks: Buffer[] = [];

  constructor(readonly isTerminal: boolean = false) {}

  get bytes(): Buffer {
    return Buffer.concat(this.chunks);
  }

  write(data: Uint8Array | string): void {
    this.chunks.push(Buffer.from(data));
  }
}
