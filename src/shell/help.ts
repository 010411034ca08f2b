import type { Command } from "./command.ts";
import { columns } from "./io/output.ts";
import { COMMON_OPTIONS, FORMAT_OPTIONS, HELP_OPTION, type Option, VERSION_OPTION } from "./syntax/options.ts";

type Described = Omit<Command, "run">;

const EXAMPLES = [
  ["nachos demo", "Take a tour, on a scratch disk"],
  ["nachos -f -cp notes.txt notes -p notes", "Format ./DISK, copy a file in and print it"],
  ["nachos -t --trace disk.csv", "Run the performance test and save its disk requests"],
  ["nachos put -r photos", "Copy a tree in"],
  ["nachos put big --crash-after 20", 'Cut the power halfway; then try "nachos fsck"'],
  ["nachos shell", "Type many commands on one boot"],
];

export function generalHelp(
  commands: readonly Described[],
  flags: readonly { usage: string; help: string }[],
): string[] {
  return [
    "nachos: the Nachos file system, on a simulated machine",
    ...section("Usage", [["nachos COMMAND [OPERANDS] [OPTIONS]"], ["nachos CLASSIC-FLAGS [OPTIONS]"]]),
    ...section("Examples", EXAMPLES),
    ...commandList(commands),
    ...section(
      "Classic flags, run in order on one boot",
      flags.map(({ usage, help }) => [usage, help]),
    ),
    ...optionList("Options", [...Object.values(COMMON_OPTIONS), HELP_OPTION, VERSION_OPTION]),
    ...optionList("Options for format and -f", Object.values(FORMAT_OPTIONS)),
    "",
    "Exit codes: 0 done, 1 an operation failed, 2 bad usage, 3 simulated power failure.",
    'For one command\'s options and examples: "nachos COMMAND --help".',
  ];
}

export function commandList(commands: readonly Described[]): string[] {
  return section(
    "Commands",
    commands.map(({ usage, summary }) => [usage, summary]),
  );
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

function optionList(title: string, options: readonly Option[]): string[] {
  return section(
    title,
    options.map(({ flags, help }) => [flags, help]),
  );
}

function section(title: string, rows: readonly (readonly string[])[]): string[] {
  return rows.length === 0 ? [] : ["", `${title}:`, ...columns(rows).map((line) => `  ${line}`)];
}
