// Splits a line into words, much as a UNIX shell does, but with no expansion of any kind.
//
//   'text'   is taken as it is
//   "text"   has the escapes \" \\ \n \r \t
//   \c       outside quotes is the character c
//   #        at the start of a word begins a comment
//
// Curly quotes around words are quotes. A stray character (strays.ts) is a space, or nothing, wherever it cannot be
// part of a name. Inside a name it is kept, and the word is marked as doubtful.

import { UsageError } from "../errors.ts";
import { CURLY_QUOTES, ODD_SPACE, STRAY } from "./strays.ts";

type Quote = "'" | '"';

const ESCAPES: Readonly<Record<string, string>> = { '"': '"', "\\": "\\", n: "\n", r: "\r", t: "\t" };
const STRAYS = new RegExp(`${STRAY.source}+`, "y");
const SPECIAL = new RegExp(`[ \\t'"\\\\#<>|&;${Object.keys(CURLY_QUOTES).join("")}]|${STRAY.source}`, "g");

/** Characters that mean nothing special anywhere, so that a long word is taken in one step. */
const PLAIN = /[^\s'"\\#<>|&;\cZ\x80-\uffff]+/y;
const MAX_WORDS = 65_536;

export interface Line {
  readonly words: string[];
  /** Where <, >, |, & and ; stand outside quotes: in which word, and how far into it. */
  readonly signs: readonly { readonly word: number; readonly offset: number }[];
}

/** A line that may still be being typed. */
interface Scan extends Line {
  /** The word that runs up to the end of the line, if one does. It is not in `words`. */
  readonly last: string | undefined;
  readonly openQuote: Quote | undefined;
  /** The positions of the words that may not be what they look like. */
  readonly doubtful: ReadonlySet<number>;
}

export function scan(line: string): Scan {
  return new Scanner(line).scanAll();
}

class Scanner {
  private at = 0;
  private readonly words: string[] = [];
  private readonly signs: { word: number; offset: number }[] = [];
  private word: string | undefined;
  private openQuote: Quote | undefined;
  private readonly doubtful = new Set<number>();
  /** An odd space has ended the command's name, so the line came from something that writes all spaces so. */
  private hasOddSpacing = false;
  private quoteEnd = -1;

  constructor(private readonly line: string) {}

  scanAll(): Scan {
    const { line, words, signs, doubtful } = this;
    while (this.at < line.length && !(line[this.at] === "#" && this.word === undefined)) this.scanNext();
    return { words, signs, last: this.word, openQuote: this.openQuote, doubtful };
  }

  private scanNext(): void {
    STRAYS.lastIndex = this.at;
    const [strays] = STRAYS.exec(this.line) ?? [];
    PLAIN.lastIndex = this.at;
    const character = strays ?? PLAIN.exec(this.line)?.[0] ?? this.line.charAt(this.at);
    this.at += character.length;
    if (strays) this.scanStrays(strays);
    else if (character === " " || character === "\t") this.endWord();
    else if (character === "\\" && this.at < this.line.length) this.add(this.line.charAt(this.at++));
    else if (character === "'" || character === '"') this.scanQuoted(character, this.endOfQuote(character, character));
    else if (this.word === undefined && Object.hasOwn(CURLY_QUOTES, character)) this.scanCurlyQuoted(character);
    else {
      if ("<>|&;".includes(character)) this.signs.push({ word: this.words.length, offset: this.word?.length ?? 0 });
      this.add(character);
    }
  }

  private scanStrays(strays: string): void {
    const { line, word, words } = this;
    const isSpace = ODD_SPACE.test(strays);
    if (word !== undefined && words.length === 0 && isSpace && !/^[ \t]/.test(line.slice(this.at)))
      this.hasOddSpacing = true;
    const isInOption = word?.startsWith("-") && !word.includes("=");
    const isAtEdge = this.quoteEnd === this.at - strays.length || /^($|[ \t'"])/.test(line.slice(this.at, this.at + 1));
    if (word === undefined || words.length === 0 || isInOption || isAtEdge || (isSpace && this.hasOddSpacing)) {
      if (isSpace) this.endWord();
    } else this.add(strays, true);
  }

  /** It is a quote only if another ends a word. */
  private scanCurlyQuoted(opener: string): void {
    const closers = CURLY_QUOTES[opener] ?? "";
    const quote = closers.includes('"') ? '"' : "'";
    const end = this.endOfQuote(quote, closers, (next) => next === "" || /\s/.test(next));
    if (end < this.line.length) this.scanQuoted(quote, end);
    else this.add(opener, true);
  }

  /** The position of the closing quote; the end of the line, if there is none. */
  private endOfQuote(quote: Quote, closers: string, mayFollow?: (next: string) => boolean): number {
    const { line } = this;
    for (let at = this.at; at < line.length; at++) {
      if (quote === '"' && line[at] === "\\") at++;
      else if (closers.includes(line.charAt(at)) && (mayFollow?.(line.charAt(at + 1)) ?? true)) return at;
    }
    return line.length;
  }

  private scanQuoted(quote: Quote, end: number): void {
    const text = this.line.slice(this.at, end);
    const unescaped = quote === '"' ? text.replace(/\\(.)/gs, (pair, next: string) => ESCAPES[next] ?? pair) : text;
    this.add(unescaped, this.hasOddSpacing && ODD_SPACE.test(text));
    if (end === this.line.length) this.openQuote = quote;
    this.at = end + 1;
    this.quoteEnd = this.at;
  }

  private add(text: string, isDoubtful: boolean = false): void {
    this.word = (this.word ?? "") + text;
    if (isDoubtful) this.doubtful.add(this.words.length);
  }

  private endWord(): void {
    if (this.word !== undefined) this.words.push(this.word);
    this.word = undefined;
  }
}

/** `onDoubt` gets each word that may not be what it looks like. */
export function parseLine(line: string, onDoubt?: (word: string) => void): Line {
  const { words, signs, last, openQuote, doubtful } = scan(line);
  if (openQuote) throw new UsageError(`the quote ${openQuote} is not closed`);
  if (last !== undefined) words.push(last);
  if (words.length > MAX_WORDS) throw new UsageError(`a line can have at most ${MAX_WORDS} words`);
  for (const position of doubtful) onDoubt?.(words[position] ?? "");
  return { words, signs };
}

export function wordsOf(line: string, onDoubt?: (word: string) => void): string[] {
  return parseLine(line, onDoubt).words;
}

/** What to type, inside `quote` or outside any, for `text` to become part of a word. */
export function typed(text: string, quote: Quote | undefined): string {
  if (quote === "'") return text.replaceAll("'", "'\\''");
  return text.replace(quote ? /["\\]/g : SPECIAL, "\\$&");
}
