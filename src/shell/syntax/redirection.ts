// `> PATH` and `>> PATH` in a line of the shell.
//
// Only some commands have them, since ">" is also a name and a piece of text: `touch a > b` makes three files, and
// `write h a > b` writes five bytes.

import { UsageError } from "../errors.ts";
import type { Line } from "./words.ts";

const PRINTING_COMMANDS = ["cat", "ls", "tree", "stat", "readlink", "df", "pwd", "stats", "read", "help"];

export interface Redirection {
  readonly path: string;
  readonly appends: boolean;
}

/** `exists` tells of a file on the disk. A word that names one is that file, except to echo, which takes no paths. */
export function redirectionIn(
  { words, signs }: Line,
  exists: (path: string) => boolean,
): { words: readonly string[]; redirection?: Redirection } {
  const isEcho = words[0] === "echo";
  if (!isEcho && !PRINTING_COMMANDS.includes(words[0] ?? "")) return { words };
  const [first, ...others] = signs.filter(({ word, offset }) => {
    const text = words[word] ?? "";
    if (isEcho) return "<>|".includes(text.charAt(offset));
    return text.startsWith(">") && text[offset] === ">" && offset <= 1 && !exists(text);
  });
  if (!first) return { words };

  const text = words[first.word] ?? "";
  const appends = text.startsWith(">>", first.offset) && others[0]?.word === first.word;
  const before = text.slice(0, first.offset);
  if (text[first.offset] !== ">" || others.length > Number(appends) || /^\d$/.test(before)) {
    throw new UsageError('the shell has only one "> PATH" or ">> PATH" a line; as text, put <, > and | in quotes');
  }
  const attached = text.slice(first.offset + (appends ? 2 : 1));
  const path = attached || words[first.word + 1];
  if (path === undefined) throw new UsageError(`${appends ? ">>" : ">"} needs a path after it`);
  const rest = words.toSpliced(first.word, attached ? 1 : 2, ...(before ? [before] : []));
  return { words: rest, redirection: { path, appends } };
}
