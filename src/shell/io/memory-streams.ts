// Streams for running the command line inside another program.

import { concatBytes, decodeUtf8, encodeUtf8 } from "../../hal/bytes.ts";
import type { Sink, Source } from "./streams.ts";

/** Each read gets one of the chunks. */
export function memorySource(...chunks: (Uint8Array | string)[]): Source {
  const remaining = chunks.map(copyOf).filter(({ length }) => length > 0);
  return { isTerminal: false, read: () => Promise.resolve(remaining.shift()) };
}

export class MemorySink implements Sink {
  readonly isClosed = false;
  private readonly chunks: Uint8Array[] = [];

  constructor(readonly isTerminal: boolean = false) {}

  get bytes(): Uint8Array {
    return concatBytes(this.chunks);
  }

  get text(): string {
    return decodeUtf8(this.bytes);
  }

  write(data: Uint8Array | string): void {
    this.chunks.push(copyOf(data));
  }
}

function copyOf(data: Uint8Array | string): Uint8Array {
  return typeof data === "string" ? encodeUtf8(data) : new Uint8Array(data);
}
