// What `main(argc, argv)` is given: a pointer to each word and a null one, and then the words, each ending in NUL.

import { concatBytes, encodeUtf8, viewOf } from "../hal/bytes.ts";
import { FsError } from "../storage/errors.ts";
import { MAX_ARGUMENT_BYTES } from "./limits.ts";

export const POINTER_SIZE = 4;

export function wordsOf(texts: readonly string[]): Uint8Array[] {
  if (texts.some((text) => text.includes("\0"))) throw new FsError("EINVAL", "an argument cannot contain NUL");
  return texts.map(encodeUtf8);
}

export function checkArguments(words: readonly Uint8Array[]): void {
  const size = words.reduce((sum, word) => sum + POINTER_SIZE + word.length + 1, POINTER_SIZE);
  if (size > MAX_ARGUMENT_BYTES) throw tooLong();
}

export function tooLong(): FsError {
  return new FsError("EINVAL", `the arguments take more than ${MAX_ARGUMENT_BYTES} bytes`);
}

/** The bytes of `argv`, for it to lie at `address`. */
export function encodeArguments(words: readonly Uint8Array[], address: number): Uint8Array {
  const pointers = new Uint8Array(POINTER_SIZE * (words.length + 1));
  let next = address + pointers.length;
  for (const [index, word] of words.entries()) {
    viewOf(pointers).setUint32(POINTER_SIZE * index, next, true);
    next += word.length + 1;
  }
  return concatBytes([pointers, ...words.flatMap((word) => [word, Uint8Array.of(0)])]);
}
