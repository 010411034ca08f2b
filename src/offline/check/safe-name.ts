// Names read from a damaged or classic disk need not be valid, or different from each other.

import { MAX_NAME_BYTES } from "../../fs/directories/names.ts";
import { isEntryName } from "../../fs/paths/path.ts";
import { decodeUtf8, isUtf8 } from "../../hal/bytes.ts";

/** Even at four bytes each, these leave room for the sector's number. */
const CHARACTERS_KEPT = 50;

interface Names {
  has(name: string): boolean;
}

/** Undefined if no directory may hold this name. */
export function validName(bytes: Uint8Array): string | undefined {
  const name = decodeUtf8(bytes);
  return bytes.length <= MAX_NAME_BYTES && isUtf8(bytes) && isEntryName(name) && !/[/\0]/.test(name) ? name : undefined;
}

/** The name itself if it is valid and not taken, and otherwise a substitute. */
export function safeName(bytes: Uint8Array, sector: number, taken: Names): string {
  const name = validName(bytes);
  return name !== undefined && !taken.has(name) ? name : substituteName(bytes, sector, taken);
}

/** What can be kept of a name, and the sector of the file's header: `a/b` becomes `a_b.sector-12`. */
export function substituteName(bytes: Uint8Array, sector: number, taken: Names): string {
  const kept = [...decodeUtf8(bytes).replace(/^\.*$|[/\0\ufffd]/g, "_")].slice(0, CHARACTERS_KEPT).join("");
  let name = `${kept}.sector-${sector}`;
  for (let copy = 2; taken.has(name); copy++) name = `${kept}.sector-${sector}.${copy}`;
  return name;
}
