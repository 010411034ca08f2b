// Where bytes wait between being read and being written to the disk.

import type { ByteSource } from "../../fs/files/filling.ts";

export interface Spool extends ByteSource {
  append(bytes: Uint8Array): void;
  close(): void;
}

const BLOCK_BYTES = 65_536;

export class MemorySpool implements Spool {
  length = 0;
  private readonly blocks: Uint8Array[] = [];

  append(bytes: Uint8Array): void {
    for (let done = 0; done < bytes.length; ) {
      const offset = this.length % BLOCK_BYTES;
      if (offset === 0) this.blocks.push(new Uint8Array(BLOCK_BYTES));
      const part = bytes.subarray(done, done + BLOCK_BYTES - offset);
      this.blocks.at(-1)?.set(part, offset);
      this.length += part.length;
      done += part.length;
    }
  }

  read(position: number, count: number): Uint8Array {
    const offset = position % BLOCK_BYTES;
    const first = this.blocks[Math.floor(position / BLOCK_BYTES)]?.subarray(offset, offset + count) ?? new Uint8Array();
    if (first.length === count) return first;
    const bytes = new Uint8Array(count);
    bytes.set(first);
    for (let done = first.length; done < count; done += BLOCK_BYTES) {
      bytes.set(this.read(position + done, Math.min(BLOCK_BYTES, count - done)), done);
    }
    return bytes;
  }

  close(): void {
    this.blocks.length = 0;
  }
}

export function bytesOf(array: Uint8Array): ByteSource {
  return { length: array.length, read: (position, count) => array.subarray(position, position + count) };
}

export const ZEROS: Pick<ByteSource, "read"> = { read: (_, count) => new Uint8Array(count) };
