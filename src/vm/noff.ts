// NOFF, Nachos' executable format: a magic number, then (address, file offset, size) for the code, the initialised
// data and the zeroed data. Nachos 4.1 has read-only data before the last, and a big-endian host writes the header's
// words in its own order. Segments need not start or end on a page.

import { viewOf } from "../hal/bytes.ts";
import { FsError } from "../storage/errors.ts";
import { MAX_PROGRAM_BYTES } from "./limits.ts";
import type { Version } from "./numbering.ts";

export const NOFF_MAGIC = 0xbadfad;
export const NOFF_HEADER_SIZE: Readonly<Record<Version, number>> = { "3.4": 40, "4.1": 52 };
const MAGIC_SIZE = 4;
const SEGMENT_SIZE = 12;
const TOO_SHORT = "not a NOFF executable: it is shorter than the header";
const ELF_MAGIC = 0x7f454c46;
/** Read as a little-endian number: for a little-endian MIPS, and for a big-endian one. */
const COFF_MAGICS = [0x0162, 0x6001];

export interface Segment {
  readonly address: number;
  readonly offset: number;
  readonly size: number;
}

export interface NoffHeader {
  readonly version: Version;
  /** The segments that are not empty and have their bytes in the file. */
  readonly stored: readonly Segment[];
  /** The address after the last segment. */
  readonly end: number;
}

/** Nothing marks the longer header but that the code comes straight after it. */
export function versionOf(header: Uint8Array): Version {
  return segmentIn(header, 0).offset === NOFF_HEADER_SIZE["4.1"] ? "4.1" : "3.4";
}

/** Throws an FsError if the file cannot run. */
export function decodeHeader(header: Uint8Array, fileLength: number): NoffHeader {
  const version = versionOf(header);
  const code = segmentIn(header, 0);
  const data = (version === "4.1" ? [1, 2] : [1]).map((index) => segmentIn(header, index));
  const zeroed = segmentIn(header, 1 + data.length);
  // The address and offset of an empty segment may be garbage, and so may the offset of the zeroed one.
  const stored = [code, ...data].filter(({ size }) => size > 0);
  const end = Math.max(...[...stored, zeroed].map(({ address, size }) => (size > 0 ? address + size : 0)));

  if (code.size === 0) throw invalid("the program has no code");
  if (stored.some(({ offset, size }) => offset + size > fileLength)) {
    throw invalid(`a segment lies outside the file's ${fileLength} bytes; copy or build the program again`);
  }
  if (end > MAX_PROGRAM_BYTES) {
    throw invalid(`the segments need ${end} bytes of memory, and the limit is ${MAX_PROGRAM_BYTES}`);
  }
  return { version, stored, end };
}

function segmentIn(header: Uint8Array, index: number): Segment {
  const view = viewOf(header);
  const isLittleEndian = byteOrderOf(view) === "little-endian";
  const at = MAGIC_SIZE + index * SEGMENT_SIZE;
  if (header.length < at + SEGMENT_SIZE) throw invalid(TOO_SHORT);
  const word = (offset: number): number => view.getUint32(at + offset, isLittleEndian);
  return { address: word(0), offset: word(4), size: word(8) };
}

function byteOrderOf(view: DataView): "little-endian" | "big-endian" {
  if (view.byteLength < MAGIC_SIZE) throw invalid(TOO_SHORT);
  if (view.getUint32(0, true) === NOFF_MAGIC) return "little-endian";
  if (view.getUint32(0) === NOFF_MAGIC) return "big-endian";
  if (view.getUint32(0) === ELF_MAGIC) {
    throw invalid("not a NOFF executable but an ELF one; convert it with elf-to-noff, as docs/programs.md shows");
  }
  if (COFF_MAGICS.includes(view.getUint16(0, true))) {
    throw invalid("not a NOFF executable but a COFF one; convert it with your course's coff2noff");
  }
  throw invalid("not a NOFF executable");
}

function invalid(reason: string): FsError {
  return new FsError("EINVAL", reason);
}
