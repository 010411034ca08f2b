// `nachos --help`, and the topics that it only names.

import { RUN_OPTIONS } from "../shell/commands/run.ts";
import { commandList, type Described, optionList, section } from "../shell/help.ts";
import { FORMAT_OPTIONS, HELP_OPTION, type Option, VERSION_OPTION } from "../shell/syntax/options.ts";
import { CLASSIC_FLAGS } from "./classic-flags.ts";
import { EVERYDAY_OPTIONS, FILESYSTEM_OPTION, MACHINE_OPTIONS, POLICY_OPTIONS } from "./common-options.ts";

const WIDTH = 100;

const EXAMPLES = [
  ["nachos demo", "Take a tour, on a scratch disk"],
  ["nachos -f -cp notes.txt notes -p notes", "Format ./DISK, copy a file in and print it"],
  ["nachos -t --trace disk.csv", "Run the performance test and save its disk requests"],
  ["nachos put big --crash-after 20", 'Cut the power halfway; then try "nachos fsck"'],
];

const flagsOf = (table: Readonly<Record<string, Option>>): string[] => Object.values(table).map(({ flags }) => flags);

export function generalHelp(commands: readonly Described[]): string[] {
  return [
    "nachos: the Nachos file system, on a simulated machine",
    ...section("Usage", [["nachos COMMAND [OPERANDS] [OPTIONS]"], ["nachos CLASSIC-FLAGS [OPTIONS]"]]),
    ...section("Examples", EXAMPLES),
    ...commandList(commands),
    ...optionList("Options", [...Object.values(EVERYDAY_OPTIONS), FILESYSTEM_OPTION, HELP_OPTION, VERSION_OPTION]),
    ...section(
      'Optimisations and policies ("nachos help options")',
      wrapped(flagsOf({ ...MACHINE_OPTIONS, ...POLICY_OPTIONS })),
    ),
    ...section(
      'Classic flags ("nachos help flags")',
      wrapped([...CLASSIC_FLAGS.map(({ usage }) => usage), ...flagsOf({ ...FORMAT_OPTIONS, ...RUN_OPTIONS })]),
    ),
    "",
    "Exit codes: 0 done, 1 an operation failed, 2 bad usage, 3 simulated power failure.",
    'For one command\'s options and examples: "nachos COMMAND --help".',
  ];
}

/** Undefined if there is no such topic. */
export function topicHelp(topic: string): string[] | undefined {
  if (topic === "options") {
    return [
      ...optionList("Options of every command, and of the classic flags", Object.values(EVERYDAY_OPTIONS)),
      ...optionList("The machine and its optimisations", Object.values(MACHINE_OPTIONS)),
      ...optionList("Policies", Object.values(POLICY_OPTIONS)),
      ...optionList("The assignment", [FILESYSTEM_OPTION]),
    ].slice(1);
  }
  if (topic !== "flags") return undefined;
  return [
    ...section(
      "Classic flags, run in order on one boot",
      CLASSIC_FLAGS.map(({ usage, help }) => [usage, help]),
    ),
    ...optionList("Options of -f", Object.values(FORMAT_OPTIONS)),
    ...optionList("Options of -x and -e", Object.values(RUN_OPTIONS)),
  ].slice(1);
}

function wrapped(items: readonly string[]): string[][] {
  const lines: string[] = [];
  for (const item of items) {
    const longer = `${lines.at(-1)}  ${item}`;
    if (lines.length > 0 && longer.length <= WIDTH) lines[lines.length - 1] = longer;
    else lines.push(item);
  }
  return lines.map((line) => [line]);
}
