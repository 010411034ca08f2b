// Results go to standard output, and everything else to standard error. A name from a disk stays text: it can neither
// drive the terminal nor break an error into two lines.

import stringWidth from "fast-string-width";
import { showBadBytes } from "../syntax/exact-text.ts";
import { STRAY } from "../syntax/strays.ts";
import type { Sink } from "./streams.ts";

/** Control characters, line separators, and the marks that reorder text. */
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
const UNSEEN = new RegExp(`${STRAY.source}|[\\u200c\\u200d]`, "g");
const SHORT_ESCAPES: Readonly<Record<string, string>> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };
const MESSAGE_ENDS = 400;
const CLEAR_LINE = "\r\x1b[K";
const PROGRESS_INTERVAL_MS = 100;
/** A line that wrapped could not be erased. */
const PROGRESS_WIDTH = 79;

export function printable(text: string): string {
  return showBadBytes(text).replace(UNPRINTABLE, escapeOf);
}

/** A message may quote its input, of any length. The place comes at its start and the cause at its end, so both stay. */
export function abridged(message: string): string {
  const leftOut = message.length - 2 * MESSAGE_ENDS;
  if (leftOut < MESSAGE_ENDS) return message;
  const start = message.slice(0, MESSAGE_ENDS).replace(/[\ud800-\udbff]$/, "");
  const end = message.slice(-MESSAGE_ENDS).replace(/^[\udc00-\udfff]/, "");
  return `${start}[... ${leftOut} more characters ...]${end}`;
}

function escapeOf(character: string): string {
  return SHORT_ESCAPES[character] ?? (character < "\x80" ? `\\x${hex(character, 2)}` : `\\u${hex(character, 4)}`);
}

function hex(character: string, digits: number): string {
  return character.charCodeAt(0).toString(16).padStart(digits, "0");
}

/** "1 file", "2 files". */
export function counted(count: number, one: string, many: string = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}

/** Lines up rows of cells. `alignments` has an "l" or an "r" for each column; the default is "l". */
export function columns(rows: readonly (readonly string[])[], alignments: string = ""): string[] {
  const widths: number[] = [];
  for (const row of rows) {
    for (const [index, cell] of row.entries()) widths[index] = Math.max(widths[index] ?? 0, widthOf(cell));
  }
  return rows.map((row) => {
    const padded = row.map((cell, index) => {
      const padding = " ".repeat((widths[index] ?? 0) - widthOf(cell));
      if (alignments[index] === "r") return padding + cell;
      return index === row.length - 1 ? cell : cell + padding;
    });
    return padded.join("  ");
  });
}

function widthOf(text: string): number {
  return /^[ -~]*$/.test(text) ? text.length : stringWidth(text);
}

export class Output {
  /** The result so far does not end in a newline. */
  isMidLine = false;
  /** When the progress line was drawn, if one is showing. */
  private progressTime: number | undefined;

  constructor(
    readonly stdout: Sink,
    readonly stderr: Sink,
  ) {}

  /** For a command whose result goes elsewhere. Its errors still come here. */
  withResultTo(sink: Sink): Output {
    return Object.assign(new Output(sink, this.stderr), { error: (message: string) => this.error(message) });
  }

  /** Part of the result, exactly as it is. */
  write(data: Uint8Array | string): void {
    this.endProgress();
    this.stdout.write(data);
    if (data.length > 0) this.isMidLine = data.at(-1) !== (typeof data === "string" ? "\n" : 0x0a);
  }

  /** One line of the result. On a terminal, control characters in it are escaped. */
  line(text: string = ""): void {
    this.lines([text]);
  }

  lines(lines: readonly string[]): void {
    this.write(lines.map((line) => `${this.stdout.isTerminal ? printable(line) : line}\n`).join(""));
  }

  json(value: unknown): void {
    const escaped = (character: string): string => (character === "\n" ? "\n" : `\\u${hex(character, 4)}`);
    this.write(`${JSON.stringify(value, undefined, 2).replace(UNPRINTABLE, escaped)}\n`);
  }

  /** One line on standard error. */
  note(text: string): void {
    this.endProgress();
    this.stderr.write(`${printable(text)}\n`);
  }

  /** A character that cannot be seen may be the very cause, so it is shown. */
  error(message: string): void {
    this.note(`nachos: ${abridged(message).replace(UNSEEN, escapeOf)}`);
  }

  /** Shows how far a long job has got, on a terminal only. Call it as often as you like; any other output erases it. */
  progress(text: string): void {
    if (!this.stderr.isTerminal) return;
    const now = Date.now();
    if (this.progressTime !== undefined && now - this.progressTime < PROGRESS_INTERVAL_MS) return;
    this.progressTime = now;
    this.stderr.write(CLEAR_LINE + printable(text).slice(0, PROGRESS_WIDTH));
  }

  endProgress(): void {
    if (this.progressTime !== undefined) this.stderr.write(CLEAR_LINE);
    this.progressTime = undefined;
  }
}
