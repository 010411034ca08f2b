// Reads a script a line at a time, as it arrives, whichever editor saved it.

import { concatBytes } from "../../hal/bytes.ts";
import type { Source } from "../io/streams.ts";

/** What the decoder puts in the place of bytes that are not text. */
export const UNDECODABLE = "\ufffd";

export async function* linesOf(source: Source): AsyncGenerator<string> {
  let pending = "";
  let endedInReturn = false;
  for await (const text of textOf(source)) {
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

async function* textOf(source: Source): AsyncGenerator<string> {
  let chunk = await source.read();
  if (chunk?.length === 1) chunk = concatBytes([chunk, (await source.read()) ?? new Uint8Array()]);
  if (!chunk) return;
  // The decoder drops a byte-order mark.
  const decoder = new TextDecoder(encodingOf(chunk));
  for (; chunk; chunk = await source.read()) yield decoder.decode(chunk, { stream: true });
  yield decoder.decode();
}

/** A script starts with an ASCII character, so UTF-16 without a byte-order mark gives itself away by a zero byte. */
function encodingOf([first, second]: Uint8Array): "utf-8" | "utf-16le" | "utf-16be" {
  if ((first === 0xff && second === 0xfe) || second === 0) return "utf-16le";
  return (first === 0xfe && second === 0xff) || first === 0 ? "utf-16be" : "utf-8";
}
