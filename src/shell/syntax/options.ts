// Options are declared once, as data that the parser, the validation and the help all read.

import * as z from "zod/mini";
import { type FormatOptions, MAX_TRACKS, MAX_VERSION_1_TRACKS, MIN_TRACKS } from "../../fs/layout.ts";
import { STANDARD_TRACKS } from "../../hal/disk-timing.ts";
import { TRACK_SIZE } from "../../hal/image.ts";
import { UsageError } from "../errors.ts";

/** Checks a word as typed. Its message completes "--tracks must be ...". */
export type Schema<T> = z.ZodMiniType<T>;

export interface Option<T = unknown> {
  /** As cac has them: "-l, --long", "--no-log", "--tracks <n>". */
  readonly flags: string;
  readonly help: string;
  readonly schema: Schema<T>;
  /** Its value has commas between items, and giving it again adds more. */
  readonly isList?: boolean;
}

export type OptionTable = Readonly<Record<string, Option>>;
export type ValuesOf<Table extends OptionTable> = { readonly [Key in keyof Table]: z.output<Table[Key]["schema"]> };

/** False unless given; or, if it is spelled "--no-...", true unless given. */
export function flag(flags: string, help: string): Option<boolean> {
  return { flags, help, schema: z._default(z.boolean("given without a value"), flags.startsWith("--no-")) };
}

/** Undefined unless given. */
export function optional<T>(flags: string, help: string, schema: Schema<T>): Option<T | undefined> {
  return { flags, help, schema: z.optional(schema) };
}

/** `fallback` is written as the user would type it. */
export function withDefault<T>(flags: string, help: string, schema: Schema<T>, fallback: string): Option<T> {
  return { flags, help: `${help} (default ${fallback})`, schema: z.prefault(schema, fallback) };
}

/** For a list: "--seed 1 --seed 2" is "--seed 1,2". */
export function repeatable<T>(option: Option<T>): Option<T> {
  return { ...option, isList: true };
}

export const TEXT: Schema<string> = z.string("given a value").check(z.minLength(1, "given a value"));

/** Decimal digits only: "1e3" and "0x10" are more likely slips than numbers. */
export function wholeNumber(min: number = 0, max: number = Number.MAX_SAFE_INTEGER): Schema<number> {
  const expected = `a whole number${max === Number.MAX_SAFE_INTEGER ? `, ${min} or more` : ` from ${min} to ${max}`}`;
  const isValid = (word: string): boolean => /^\d+$/.test(word) && Number(word) >= min && Number(word) <= max;
  return z.pipe(z.string(expected).check(z.refine(isValid, expected)), z.transform(Number));
}

export function oneOf<const Choice extends string>(choices: readonly Choice[]): Schema<Choice> {
  return z.enum(choices, `one of ${choices.join(", ")}`);
}

export function policyName<const Name extends string>(names: readonly Name[]): Schema<Name> {
  return z.enum(names, `one of ${names.join(", ")} (your own file goes to --policy)`);
}

/** Items with commas between them. */
export function listOf<T>(item: Schema<T>): Schema<T[]> {
  const split = z.transform((word: string): unknown[] => word.split(",").map((part) => part.trim()));
  return z.pipe(z.pipe(TEXT, split), z.array(item));
}

export function validated<T>(name: string, schema: Schema<T>, word: unknown): T {
  const result = z.safeParse(schema, word);
  if (result.success) return result.data;
  const given = typeof word === "string" ? `, not "${word}"` : "";
  throw new UsageError(`${name} must be ${result.error.issues[0]?.message}${given}`);
}

export const SEED = wholeNumber(0, 2 ** 32 - 1);
export const DEBUG_LETTERS = z.string().check(z.regex(/^[!-~]+$/, "letters, such as t, s, i, d, f, m, a and +"));

export const HELP_OPTION = flag("-h, --help", "Show this help, or a command's");
export const VERSION_OPTION = flag("--version", "Show the version");
export const COPY_OPTIONS = {
  recursive: flag("-r, --recursive", "Copy a directory and all it holds"),
  archive: flag("-a, --archive", "As -r, and keep symbolic and hard links, modes, owners and times"),
};
export const JSON_OPTION = flag("--json", "Print the result as JSON");

const UNITS: Readonly<Record<string, number>> = { "": 1, K: 2 ** 10, M: 2 ** 20, G: 2 ** 30 };
const SIZES = `a size from ${(MIN_TRACKS * TRACK_SIZE) / 2 ** 10}K to ${Math.floor((MAX_TRACKS * TRACK_SIZE) / 2 ** 20)}M, such as 64M`;

/** "64M", "64MB" and "64MiB" are all 16,384 tracks. Part of a track counts as a whole one. */
function tracksIn(size: string): number {
  const [, number, unit = ""] = /^(\d+(?:\.\d+)?)(?:([KMG])I?)?B?$/.exec(size.toUpperCase()) ?? [];
  return Math.ceil((Number(number) * (UNITS[unit] ?? 1)) / TRACK_SIZE);
}

export const SIZE_IN_TRACKS: Schema<number> = z.pipe(
  z.string(SIZES).check(z.refine((size) => tracksIn(size) >= MIN_TRACKS && tracksIn(size) <= MAX_TRACKS, SIZES)),
  z.transform(tracksIn),
);

export const FORMAT_OPTIONS = {
  tracks: optional(
    "--tracks <n>",
    `Tracks on the new disk, from ${MIN_TRACKS} to ${MAX_TRACKS}; the standard disk has 32`,
    wholeNumber(MIN_TRACKS, MAX_TRACKS),
  ),
  size: optional("--size <size>", "The new disk's size, such as 64M; it implies --unix", SIZE_IN_TRACKS),
  unix: flag(
    "--unix",
    `Version 2, with links, modes, owners and times; so is any disk of over ${MAX_VERSION_1_TRACKS} tracks`,
  ),
  log: flag("--no-log", "No log, so a crash needs fsck --repair"),
  skew: flag("--no-skew", "Do not turn each track to hide the seek to it"),
};

/** What the options of formatting ask for. Whatever they leave open is as in `old`. */
export function newDiskOf(
  { tracks, size, unix, log, skew }: ValuesOf<typeof FORMAT_OPTIONS>,
  old: { readonly tracks: number; readonly unix: boolean } = { tracks: STANDARD_TRACKS, unix: false },
): { readonly tracks: number; readonly format: FormatOptions } {
  if (tracks !== undefined && size !== undefined) throw new UsageError("give --tracks or --size, not both");
  return { tracks: size ?? tracks ?? old.tracks, format: { log, skew, unix: unix || size !== undefined || old.unix } };
}
