// Sorts a command's words into options and operands, with cac.
//
// Left to itself, cac turns "007" into 7 and swallows a lone "-". So every word that is not an option's name reaches
// it behind a shield character, which comes off afterwards.

import { cac } from "cac";
import { UsageError } from "../errors.ts";
import { type Option, type OptionTable, type ValuesOf, validated } from "./options.ts";
import { withHyphens } from "./strays.ts";
import { nearest } from "./suggestions.ts";

const SHIELD = "\0";
const CLASSIC_SPELLINGS: ReadonlyMap<string, string> = new Map([
  ["-d", "--debug"],
  ["-rs", "--seed"],
  ["-z", "--version"],
]);

export interface Arguments {
  readonly operands: readonly string[];
  /** What was typed for each option: a word, or a boolean for a flag. The last of several counts, unless it is a list. */
  readonly given: ReadonlyMap<Option, unknown>;
}

export function spellingsOf({ flags }: Option): string[] {
  return flags.replace(/ <.*/, "").split(", ");
}

export function takesValue({ flags }: Option): boolean {
  return flags.includes("<");
}

/** The first of `options` that a word such as "-l", "--disk" or "--disk=a" names. */
export function optionNamed(word: string, options: readonly Option[]): Option | undefined {
  const [name = ""] = word.split("=");
  return options.find((option) => spellingsOf(option).includes(name));
}

/** How a command's operands differ from most. */
export interface OperandRules {
  /** Every word after the first operand is an operand too, even one that starts with a dash. */
  readonly passesWordsOn?: boolean;
  /** Operands that look like options, as in `chmod -x`. */
  readonly dashedOperand?: RegExp;
}

export function parseArguments(
  words: readonly string[],
  options: readonly Option[],
  rules: OperandRules = {},
): Arguments {
  const parser = cac();
  const visible = options.filter((option) => optionNamed(spellingsOf(option).at(-1) ?? "", options) === option);
  for (const { flags, help } of visible) parser.option(flags, help);
  const parsed = parser.parse(["", "", ...shielded(words, visible, rules)], { run: false });

  const given = new Map<Option, unknown>();
  for (const [index, option] of visible.entries()) {
    const typed: unknown[] = [parsed.options[parser.globalCommand.options[index]?.name ?? ""]].flat();
    const values = typed.map((value) => (typeof value === "string" ? unshielded(value) : value));
    given.set(option, option.isList && values.length > 1 ? values.join() : values.at(-1));
  }
  return { operands: parsed.args.map(unshielded), given };
}

export function valuesOf<Table extends OptionTable>(table: Table | undefined, { given }: Arguments): ValuesOf<Table> {
  const entries = Object.entries(table ?? {}).map(([key, option]) => {
    return [key, validated(spellingsOf(option).at(-1) ?? key, option.schema, given.get(option))];
  });
  return Object.fromEntries(entries);
}

/** Operands first, so that cac cannot take one for a flag's value; then the options, which are all known ones. */
function shielded(words: readonly string[], options: readonly Option[], rules: OperandRules): string[] {
  const operands: string[] = [];
  const named: string[] = [];
  const rest = [...words];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    const meant = withHyphens(word).find((each) => optionNamed(each, options) || isBundle(each, options)) ?? word;
    if (word === "--") operands.push(...rest.splice(0));
    else if (rules.dashedOperand?.test(word)) operands.push(word);
    else if (meant === "-" || !meant.startsWith("-"))
      operands.push(word, ...(rules.passesWordsOn ? rest.splice(0) : []));
    else named.push(...shieldedOption(meant, rest, options));
  }
  return [...operands.map((operand) => SHIELD + operand), ...named];
}

/** Takes the option's value from `rest` if it is not attached with "=". */
function shieldedOption(word: string, rest: string[], options: readonly Option[]): string[] {
  const option = optionNamed(word, options);
  if (!option) {
    if (isBundle(word, options)) return [word];
    throw unknownOption(word, options);
  }
  const [name = "", ...attached] = word.split("=");
  if (!takesValue(option)) {
    if (attached.length > 0) throw new UsageError(`${name} takes no value`);
    return [name];
  }
  if (attached.length > 0) return [name, SHIELD + attached.join("=")];
  const value = rest.shift();
  if (value === undefined || optionNamed(value, options))
    throw new UsageError(`${name} needs a value: ${option.flags}`);
  return [name, SHIELD + value];
}

/** Such as "-rf". */
function isBundle(word: string, options: readonly Option[]): boolean {
  return [...word.slice(1)].every((letter) => {
    const option = optionNamed(`-${letter}`, options);
    return option && !takesValue(option);
  });
}

function unknownOption(word: string, options: readonly Option[]): UsageError {
  const [name = ""] = word.split("=");
  const long = options.flatMap(spellingsOf).filter((spelling) => spelling.startsWith("--"));
  const classic = long.find((spelling) => spelling === CLASSIC_SPELLINGS.get(name));
  if (classic)
    return new UsageError(`unknown option ${word}; it is a classic flag, which a command takes as ${classic}`);
  const meant = name.length > 3 && nearest(name.replace(/^-+/, "--"), long);
  const hint = meant ? `did you mean ${meant}?` : "see --help, or put -- before a name that starts with a dash";
  return new UsageError(`unknown option ${word}; ${hint}`);
}

function unshielded(word: string): string {
  return word.slice(SHIELD.length);
}
