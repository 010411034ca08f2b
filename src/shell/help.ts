import type { Command } from "./command.ts";
import { columns } from "./io/output.ts";
import type { Option } from "./syntax/options.ts";

export type Described = Omit<Command, "run">;

/** A list shows those of them that it has, and any others at its end. */
const GROUPS: Readonly<Record<string, readonly string[]>> = {
  Files: ["put", "get", "cat", "cp", "mv", "rm", "touch", "truncate", "stat"],
  "Links and permissions": ["ln", "readlink", "chmod", "chown"],
  Directories: ["ls", "tree", "mkdir", "rmdir", "cd", "pwd"],
  Handles: ["open", "close", "seek", "read", "write"],
  "The disk": ["format", "df", "fsck", "inspect", "upgrade", "shell", "mount", "sync", "stats"],
  Programs: ["run", "samples"],
  "Watching and measuring": [
    "demo",
    "playground",
    "report",
    "bench",
    "crashtest",
    "stress",
    "grade",
    "fill",
    "together",
    "-t",
  ],
  "Your own code": ["init", "exec"],
  "The shell": ["echo", "clear", "help", "exit"],
};

export function commandList(commands: readonly Described[]): string[] {
  // Lined up as one table, so that the eye can run down the summaries.
  const lines = columns(commands.map(({ usage, summary }) => [usage, summary]));
  const unlisted = new Map(commands.map(({ name }, index) => [name, lines[index] ?? ""]));
  const take = (name: string): string[][] => {
    const line = unlisted.get(name);
    unlisted.delete(name);
    return line === undefined ? [] : [[line]];
  };
  const groups = Object.entries(GROUPS).flatMap(([title, names]) => section(title, names.flatMap(take)));
  return [...groups, ...section("Others", [...unlisted.keys()].flatMap(take))];
}

/** `prefix` is what is typed before the command's name. */
export function commandHelp({ usage, summary, options, examples = [] }: Described, prefix: string): string[] {
  return [
    summary,
    ...section("Usage", [[prefix + usage]]),
    ...optionList("Options", options),
    ...section(
      "Examples",
      examples.map((example) => [prefix + example]),
    ),
  ];
}

export function optionList(title: string, options: readonly Option[]): string[] {
  return section(
    title,
    options.map(({ flags, help }) => [flags, help]),
  );
}

export function section(title: string, rows: readonly (readonly string[])[]): string[] {
  return rows.length === 0 ? [] : ["", `${title}:`, ...columns(rows).map((line) => `  ${line}`)];
}
