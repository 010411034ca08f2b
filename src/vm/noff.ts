// NOFF, Nachos' executable format: a magic number, then (address, file offset, size) for the code, the initialised
// data and the zeroed data. Segments need not start or end on a page.

import type { FileSystem } from "../fs/file-system.ts";
import type { OpenFile } from "../fs/open-file.ts";
import { FsError } from "../storage/errors.ts";
import type { Op } from "../threads/thread.ts";
import { MAX_PROGRAM_BYTES } from "./limits.ts";

export const NOFF_MAGIC = 0xbadfad;
export const NOFF_HEADER_SIZE = 40;
const ELF_MAGIC = 0x464c457f;

export interface Segment {
  readonly address: number;
  readonly offset: number;
  readonly size: number;
}

/** A program's file, which stays open while it runs: pages are read from it when they are first used. */
export class Executable {
  /** The address after the last segment. */
  readonly end: number;
  private readonly stored: readonly Segment[];

  private constructor(
    private readonly file: OpenFile,
    header: Uint8Array,
    fileLength: number,
  ) {
    const [code, data, zeroed] = decodeHeader(header);
    // The address and offset of an empty segment may be garbage, and so may the offset of the zeroed one.
    this.stored = [code, data].filter(({ size }) => size > 0);
    this.end = Math.max(...[code, data, zeroed].map(({ address, size }) => (size > 0 ? address + size : 0)));

    if (code.size === 0) throw invalid("the program has no code");
    if (this.stored.some(({ offset, size }) => offset + size > fileLength)) {
      throw invalid(`a segment lies outside the file's ${fileLength} bytes; copy or build the program again`);
    }
    if (this.end > MAX_PROGRAM_BYTES) {
      throw invalid(`the segments need ${this.end} bytes of memory, and the limit is ${MAX_PROGRAM_BYTES}`);
    }
  }

  static *open(fileSystem: FileSystem, path: string): Op<Executable> {
    const file = yield* fileSystem.open(path);
    try {
      return new Executable(file, yield* file.readAt(NOFF_HEADER_SIZE, 0), yield* file.length());
    } catch (error) {
      yield* file.close();
      throw error instanceof FsError ? error.about(path) : error;
    }
  }

  /** Fills `target` with what the program starts with at `start`. What no stored segment covers costs no I/O. */
  *read(start: number, target: Uint8Array): Op {
    target.fill(0);
    for (const { address, offset, size } of this.stored) {
      const from = Math.max(start, address);
      const count = Math.min(start + target.length, address + size) - from;
      if (count <= 0) continue;
      const bytes = yield* this.file.readAt(count, offset + from - address);
      if (bytes.length < count) throw invalid("the executable was cut short while it ran");
      target.set(bytes, from - start);
    }
  }

  close(): Op {
    return this.file.close();
  }
}

function decodeHeader(header: Uint8Array): [code: Segment, data: Segment, zeroed: Segment] {
  if (header.length < NOFF_HEADER_SIZE) throw invalid("not a NOFF executable: it is shorter than the header");
  const view = new DataView(header.buffer, header.byteOffset);
  const word = (index: number): number => view.getUint32(index * 4, true);
  if (word(0) === ELF_MAGIC) throw invalid("not a NOFF executable but an ELF one; convert it with elf-to-noff");
  if (word(0) !== NOFF_MAGIC) throw invalid("not a NOFF executable");
  const segmentAt = (at: number): Segment => ({ address: word(at), offset: word(at + 1), size: word(at + 2) });
  return [segmentAt(1), segmentAt(4), segmentAt(7)];
}

function invalid(reason: string): FsError {
  return new FsError("EINVAL", reason);
}
