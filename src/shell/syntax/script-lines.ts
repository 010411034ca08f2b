// Reads a script a line at a time, as it arrives, whichever editor saved it. A line that is not text comes out marked,
// as in exact-text.ts.

import { concatBytes, decodeLatin1, encodeLatin1, viewOf } from "../../hal/bytes.ts";
import type { Source } from "../io/streams.ts";
import { decodeExactly, markAsUndecodable } from "./exact-text.ts";

type Encoding = "utf-8" | "utf-16le" | "utf-16be";

export async function* linesOf(source: Source): AsyncGenerator<string> {
  let chunk = await source.read();
  if (chunk?.length === 1) chunk = concatBytes([chunk, (await source.read()) ?? new Uint8Array()]);
  if (!chunk) return;
  const encoding = encodingOf(chunk);
  for await (const units of splitLines(codeUnitsOf(chunk, source, encoding))) {
    const line = encoding === "utf-8" && /[^ -~]/.test(units) ? decodeExactly(encodeLatin1(units)) : units;
    // Files that were joined have a byte-order mark each.
    yield line.replace(/^\ufeff/, "");
  }
}

async function* splitLines(pieces: AsyncIterable<string>): AsyncGenerator<string> {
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
  }
  if (pending !== "") yield pending;
}

/** A character for each byte of UTF-8, or each pair of bytes of UTF-16. */
async function* codeUnitsOf(first: Uint8Array, source: Source, encoding: Encoding): AsyncGenerator<string> {
  let oddByte = new Uint8Array();
  for (let chunk: Uint8Array | undefined = first; chunk; chunk = await source.read()) {
    if (encoding === "utf-8") {
      yield decodeLatin1(chunk);
      continue;
    }
    const bytes = concatBytes([oddByte, chunk]);
    const view = viewOf(bytes);
    const unitAt = (index: number): string => String.fromCharCode(view.getUint16(2 * index, encoding === "utf-16le"));
    const units = Array.from({ length: bytes.length >> 1 }, (_, index) => unitAt(index));
    oddByte = bytes.slice(2 * units.length);
    yield units.join("");
  }
  if (oddByte.length > 0) yield markAsUndecodable("\ufffd");
}

/** A script starts with an ASCII character, so UTF-16 without a byte-order mark gives itself away by a zero byte. */
function encodingOf([first, second]: Uint8Array): Encoding {
  if ((first === 0xff && second === 0xfe) || second === 0) return "utf-16le";
  return (first === 0xfe && second === 0xff) || first === 0 ? "utf-16be" : "utf-8";
}
