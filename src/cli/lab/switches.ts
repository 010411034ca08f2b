import type { BootOptions, Optimisations } from "../../kernel/options.ts";
import { MAX_CACHE_SECTORS } from "../../storage/block-cache.ts";
import { SWITCHES } from "../common-options.ts";
import { type PolicyChoices, policiesOf } from "../user-code/policies.ts";

/** What the user has asked of the machine. It is plain data, so it can go to a worker. */
export interface Choices extends Partial<Optimisations>, PolicyChoices {
  readonly realism?: boolean;
  readonly frames?: number | undefined;
  readonly overdueTicks?: number | undefined;
}

export interface GivenSwitches {
  readonly choices: Choices;
  /** As they would be typed again. */
  readonly flags: readonly string[];
}

const { cache: _cache, ...TOGGLES } = { ...SWITCHES, realism: { flags: "--no-realism" } };

const VALUE_FLAGS = {
  cache: "--cache",
  diskPolicy: "--disk-policy",
  eviction: "--eviction",
  replacement: "--replacement",
  frames: "--frames",
  overdueTicks: "--overdue",
  policy: "--policy",
};

/** The lab commands choose their own settings. These are the ones that the user has overruled. */
export function givenSwitches(settings: Choices): GivenSwitches {
  const isGiven = ([key, value]: [string, unknown]): boolean =>
    key in VALUE_FLAGS
      ? value !== undefined && !(key === "cache" && value === MAX_CACHE_SECTORS)
      : key in TOGGLES && value === false;
  const choices: Choices = Object.fromEntries(Object.entries(settings).filter(isGiven));
  return { choices, flags: flagsOf(choices) };
}

export function flagsOf(choices: Choices): string[] {
  const values: Readonly<Record<string, unknown>> = { ...choices };
  return [
    ...Object.entries(TOGGLES).flatMap(([key, { flags }]) => (values[key] === false ? [flags] : [])),
    ...Object.entries(VALUE_FLAGS).flatMap(([key, flag]) =>
      values[key] === undefined
        ? []
        : [`${flag} ${values[key] === Number.POSITIVE_INFINITY ? "never" : quoted(String(values[key]))}`],
    ),
  ];
}

/** A user's policy may remember things, so each call loads it anew. Make one for each run that can be replayed. */
export function bootOptionsOf(choices: Choices): BootOptions {
  const { policy: _policy, diskPolicy: _disk, eviction: _eviction, replacement: _replacement, ...machine } = choices;
  return { ...machine, ...policiesOf(choices) };
}

/** As one word for the host's shell. */
export function quoted(word: string): string {
  if (/^[\w./:@+=,-]+$/.test(word)) return word;
  return process.platform === "win32" ? `"${word}"` : `'${word.replaceAll("'", "'\\''")}'`;
}
