// What the Tab key offers.

import type { DirectoryEntry, FileSystem } from "../fs/file-system.ts";
import type { Op } from "../threads/thread.ts";
import type { Context } from "./command.ts";
import { leadsToDirectory, pathIn } from "./disk/disk-paths.ts";
import { isRecoverable } from "./errors.ts";
import { printable } from "./io/output.ts";
import type { Shell } from "./shell.ts";
import { scan, typed } from "./syntax/words.ts";

/** As readline wants it: the whole candidates, and the start of them that is typed already. */
export function completionsOf<C extends Context>(line: string, shell: Shell<C>): [string[], string] {
  const { words, last = "", openQuote } = scan(line);
  const directory = last.slice(0, last.lastIndexOf("/") + 1);
  const start = last.slice(directory.length);
  const matches = candidatesAfter(words, directory, shell).filter(({ name }) => {
    return name.startsWith(start) && printable(name) === name;
  });
  const completions = matches.map(({ name, type }) => {
    const ending = type === "directory" ? "/" : `${openQuote ?? ""} `;
    return typed(start, openQuote) + typed(name.slice(start.length), openQuote) + ending;
  });
  return [completions, typed(start, openQuote)];
}

/** A command's usage says what each of its operands is. */
function candidatesAfter<C extends Context>(
  words: readonly string[],
  directory: string,
  shell: Shell<C>,
): DirectoryEntry[] {
  const [name, ...operands] = words.filter((word) => word === "-" || !word.startsWith("-"));
  const slots = shell.commands.find((command) => command.name === name)?.usage.split(" ") ?? [];
  const slot = name === undefined ? "command" : (slots[operands.length + 1] ?? slots.find((s) => s.includes("...")));
  const asWords = (names: Iterable<string>): DirectoryEntry[] => [...names].map((name) => ({ name, type: "file" }));
  try {
    if (slot?.includes("command")) return asWords(shell.commands.map((command) => command.name));
    if (slot?.includes("handle")) return asWords(shell.context.session.handles.keys());
    if (slot?.includes("host")) return shell.context.hostFiles?.list(directory || ".") ?? [];
    if (!slot || !/path|from|to/.test(slot)) return [];
    return shell.context.session.read((fileSystem) => entriesOf(fileSystem, directory || "."));
  } catch (error) {
    if (isRecoverable(error)) return [];
    throw error;
  }
}

/** A symbolic link to a directory counts as one, so that the path can go on through it. */
function* entriesOf(fileSystem: FileSystem, directory: string): Op<DirectoryEntry[]> {
  const entries: DirectoryEntry[] = [];
  for (const { name, type } of yield* fileSystem.list(directory)) {
    const isFollowed = type === "symlink" && (yield* leadsToDirectory(fileSystem, pathIn(directory, name)));
    entries.push({ name, type: isFollowed ? "directory" : type });
  }
  return entries;
}
