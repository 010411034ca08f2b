// Names, and the keys that directories sort them by.
//
// A name can be twice as long as a sector, but a tree needs several keys in each node. So a short name is its own key;
// a long one is keyed by its start and its hash, and is kept whole in a chain of sectors of its own.

import { decodeLatin1, decodeUtf8, encodeLatin1, encodeUtf8, sha256, utf8Length } from "../../hal/bytes.ts";
import type { SectorFormat } from "../sector-format.ts";
import { blocksForText } from "./text-chain.ts";

export const MAX_NAME_BYTES = 255;

const LONGEST_SHORT_NAME = 30;
const PREFIX_BYTES = 14;
const HASH_BYTES = 16;
export const MAX_KEY_LENGTH = PREFIX_BYTES + 1 + HASH_BYTES;
const ASCII = /^[ -~]*$/;

/** The key has one character for each byte. No name holds a NUL, so the two sorts of key never meet. */
export function keyOf(name: string): string {
  if (name.length <= LONGEST_SHORT_NAME && ASCII.test(name)) return name;
  const bytes = encodeUtf8(name);
  if (bytes.length <= LONGEST_SHORT_NAME) return decodeLatin1(bytes);
  return `${decodeLatin1(bytes, 0, PREFIX_BYTES)}\0${decodeLatin1(sha256(bytes), 0, HASH_BYTES)}`;
}

export function isLongKey(key: string): boolean {
  return key.includes("\0");
}

export function nameOfShortKey(key: string): string {
  return ASCII.test(key) ? key : decodeUtf8(encodeLatin1(key));
}

/** For `sort`: the order of the names' bytes, which is that of their code points, and not quite that of `<`. */
export function compareNames(a: string, b: string): number {
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1);
}

/** How many sectors of its own a name takes. */
export function blocksForName(format: SectorFormat, name: string): number {
  return utf8Length(name) <= LONGEST_SHORT_NAME ? 0 : blocksForText(format, name);
}
