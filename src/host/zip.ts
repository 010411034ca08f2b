// Writes a zip archive, by PKWARE's APPNOTE: each file behind a local header, then the directory of them all.

import { crc32, deflateRawSync } from "node:zlib";

export interface ZipEntry {
  readonly name: string;
  readonly bytes: Uint8Array;
  /** UNIX permissions. */
  readonly mode: number;
}

const VERSION_NEEDED = 20;
const MADE_ON_UNIX = (3 << 8) | VERSION_NEEDED;
const DEFLATED = 8;
/** 1 January 1980, the earliest date there is, so that the same files make the same archive. */
const DATE = 0x21;
const REGULAR_FILE = 0o100000;

export function zipOf(entries: readonly ZipEntry[]): Uint8Array[] {
  const [files, directory]: [Uint8Array[], Uint8Array[]] = [[], []];
  const sizeOf = (pieces: readonly Uint8Array[]): number => pieces.reduce((sum, { length }) => sum + length, 0);
  for (const { name, bytes, mode } of entries) {
    const [packed, nameBytes] = [deflateRawSync(bytes, { level: 3 }), Buffer.from(name)];
    const common = [
      shorts(VERSION_NEEDED, 0, DEFLATED, 0, DATE),
      longs(crc32(bytes), packed.length, bytes.length),
      shorts(nameBytes.length, 0),
    ];
    const place = [shorts(0, 0, 0, 0, REGULAR_FILE | mode), longs(sizeOf(files))];
    directory.push(longs(0x02014b50), shorts(MADE_ON_UNIX), ...common, ...place, nameBytes);
    files.push(longs(0x04034b50), ...common, nameBytes, packed);
  }
  const counts = shorts(0, 0, entries.length, entries.length);
  return [...files, ...directory, longs(0x06054b50), counts, longs(sizeOf(directory), sizeOf(files)), shorts(0)];
}

function shorts(...values: readonly number[]): Uint8Array {
  return Uint8Array.from(values.flatMap((value) => [value, value >>> 8]));
}

function longs(...values: readonly number[]): Uint8Array {
  return shorts(...values.flatMap((value) => [value, value >>> 16]));
}
