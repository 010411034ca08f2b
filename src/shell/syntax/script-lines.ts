// Reads a script a line at a time, as it arrives, whichever editor saved it. A line that is not text comes out marked,
// as in exact-text.ts.

import { concatBytes, encodeLatin1, viewOf } from "../../hal/bytes.ts";
import { Failure } from "../errors.ts";
import type { Source } from "../io/streams.ts";
import { decodeExactly, markAsUndecodable } from "./exact-text.ts";

type Encoding = "utf-8" | "utf-16le" | "utf-16be";

const PIECE_BYTES = 8192;
/** More than a version 1 disk holds, so no `write` that fits on one is refused. */
export const MAX_LINE_LENGTH = 2 ** 21;

/** `name` is for the refusal of a line that is longer than `limit`, which comes as soon as that much has arrived. */
export async function* linesOf(
  source: Source,
  name: string = "the input",
  limit: number = MAX_LINE_LENGTH,
): AsyncGenerator<string> {
  let chunk = await source.read();
  if (chunk?.length === 1) chunk = concatBytes([chunk, (await source.read()) ?? new Uint8Array()]);
  if (!chunk) return;
  const encoding = encodingOf(chunk);
  let lineNumber = 0;
  for await (const units of splitLines(codeUnitsOf(chunk, source, encoding), limit)) {
    lineNumber++;
    if (units.length > limit) {
      throw new Failure(`${name}, line ${lineNumber}: a line can be at most ${limit} bytes long; is this a text file?`);
    }
    const line = encoding === "utf-8" && /[^ -~]/.test(units) ? decodeExactly(encodeLatin1(units)) : units;
    // Files that were joined have a byte-order mark each.
    yield line.replace(/^\ufeff/, "");
  }
}

/** It ends with the start of any line that is longer than `limit`. */
async function* splitLines(pieces: AsyncIterable<string>, limit: number): AsyncGenerator<string> {
  let pending = "";
  let endedInReturn = false;
  for await (const text of pieces) {
    if (text === "") continue;
    // A CRLF can arrive in two parts.
    const lines = (endedInReturn ? text.replace(/^\n/, "") : text).split(/\r\n|\r|\n/);
    endedInReturn = text.endsWith("\r");
    lines[0] = pending + lines[0];
    pending = lines.pop() ?? "";
    yield* lines;
    if (pending.length > limit) break;
  }
  if (pending !== "") yield pending;
}

/** A character for each byte of UTF-8, or each pair of bytes of UTF-16. */
async function* codeUnitsOf(first: Uint8Array, source: Source, encoding: Encoding): AsyncGenerator<string> {
  const width = encoding === "utf-8" ? 1 : 2;
  let oddByte: Uint8Array = new Uint8Array();
  for (let chunk: Uint8Array | undefined = first; chunk; chunk = await source.read()) {
    const bytes = oddByte.length > 0 ? concatBytes([oddByte, chunk]) : chunk;
    const end = bytes.length - (bytes.length % width);
    for (let at = 0; at < end; at += PIECE_BYTES) {
      const piece = bytes.subarray(at, Math.min(at + PIECE_BYTES, end));
      yield String.fromCharCode(...(width === 1 ? piece : pairsOf(piece, encoding === "utf-16le")));
    }
    oddByte = bytes.slice(end);
  }
  if (oddByte.length > 0) yield markAsUndecodable("\ufffd");
}

function pairsOf(bytes: Uint8Array, isLittleEndian: boolean): Uint16Array {
  const view = viewOf(bytes);
  return new Uint16Array(bytes.length / 2).map((_, index) => view.getUint16(2 * index, isLittleEndian));
}

/** A script starts with an ASCII character, so UTF-16 without a byte-order mark gives itself away by a zero byte. */
function encodingOf([first, second]: Uint8Array): Encoding {
  if ((first === 0xff && second === 0xfe) || second === 0) return "utf-16le";
  return (first === 0xfe && second === 0xff) || first === 0 ? "utf-16be" : "utf-8";
}
