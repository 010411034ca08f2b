// Splits a line into words, much as a UNIX shell does, but with no expansion of any kind.
//
//   'text'   is taken as it is
//   "text"   has the escapes \" \\ \n \r \t
//   \c       outside quotes is the character c
//   #        at the start of a word begins a comment

import { UsageError } from "../errors.ts";

type Quote = "'" | '"';

const ESCAPES: Readonly<Record<string, string>> = { '"': '"', "\\": "\\", n: "\n", r: "\r", t: "\t" };

/** A line that may still be being typed. */
export interface Scan {
  readonly words: string[];
  /** The word that runs up to the end of the line, if one does. It is not in `words`. */
  readonly last: string | undefined;
  readonly openQuote: Quote | undefined;
}

export function scan(line: string): Scan {
  const words: string[] = [];
  let word: string | undefined;
  let quote: Quote | undefined;
  for (let at = 0; at < line.length; at++) {
    const character = line.charAt(at);
    const escaped = character === "\\" ? escapeOf(line.charAt(at + 1), quote) : undefined;
    if (escaped) {
      word = (word ?? "") + escaped;
      at++;
    } else if (quote) {
      if (character === quote) quote = undefined;
      else word += character;
    } else if (character === "'" || character === '"') {
      quote = character;
      word ??= "";
    } else if (character === " " || character === "\t") {
      if (word !== undefined) words.push(word);
      word = undefined;
    } else if (character === "#" && word === undefined) break;
    else word = (word ?? "") + character;
  }
  return { words, last: word, openQuote: quote };
}

function escapeOf(next: string, quote: Quote | undefined): string | undefined {
  if (quote === undefined) return next;
  return quote === '"' ? ESCAPES[next] : undefined;
}

export function wordsOf(line: string): string[] {
  const { words, last, openQuote } = scan(line);
  if (openQuote) throw new UsageError(`the quote ${openQuote} is not closed`);
  return last === undefined ? words : [...words, last];
}

/** What to type, inside `quote` or outside any, for `text` to become part of a word. */
export function typed(text: string, quote: Quote | undefined): string {
  if (quote === "'") return text.replaceAll("'", "'\\''");
  return text.replace(quote ? /["\\]/g : /[ \t'"\\#]/g, "\\$&");
}
