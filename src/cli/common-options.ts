// The options that the classic flags and every command take. A command's own option of the same name hides one.

import * as z from "zod/mini";
import { DISK_POLICIES, EVICTION_POLICIES } from "../kernel/textbook-policies.ts";
import { namesOf } from "../lab/bench/configurations.ts";
import {
  DEBUG_LETTERS,
  flag,
  type Option,
  optional,
  policyName,
  type Schema,
  SEED,
  TEXT,
  type ValuesOf,
  wholeNumber,
  withDefault,
} from "../shell/syntax/options.ts";
import { MAX_CACHE_SECTORS, MIN_CACHE_SECTORS } from "../storage/block-cache.ts";
import { MAX_FRAMES, MIN_FRAMES } from "../vm/limits.ts";
import { REPLACEMENT_POLICIES } from "../vm/replacement-policy.ts";

/** The keys are those of the kernel's Optimisations. */
export const SWITCHES = {
  cache: withDefault(
    "--cache <n>",
    `Sectors held in memory, from ${MIN_CACHE_SECTORS} to ${MAX_CACHE_SECTORS}`,
    wholeNumber(MIN_CACHE_SECTORS, MAX_CACHE_SECTORS),
    String(MAX_CACHE_SECTORS),
  ),
  writeBehind: flag("--no-write-behind", "Write a call's blocks before it returns"),
  groupCommit: flag("--no-group-commit", "Commit each call by itself"),
  readAhead: flag("--no-read-ahead", "Read only what is asked for"),
  scheduling: flag("--no-scheduling", "Serve disk requests in order of arrival"),
  placement: flag("--no-placement", "Give files the lowest free sectors"),
  scanResistance: flag("--no-scan-resistance", "Evict the least recently used sector"),
  lateInstall: flag("--no-late-install", "Empty the log at every commit"),
  relocation: flag("--no-relocation", "Never move a small overwrite to new sectors"),
  detours: flag("--no-detours", "Never write a dirty block because the head is near it"),
};

export const EVERYDAY_OPTIONS = {
  disk: optional("--disk <path>", "The image; otherwise $NACHOS_DISK, otherwise ./DISK", TEXT),
  stats: flag("--stats", "Print the statistics on standard error at halt"),
  trace: optional("--trace <file>", "Save every disk request as CSV", TEXT),
  seed: optional("--seed <n>", "Preempt threads at random, repeatably", SEED),
  debug: optional(
    "--debug <letters>",
    "Print debug lines: t threads, s locks, i interrupts, d disk, f files, m CPU, a memory, + all",
    DEBUG_LETTERS,
  ),
  crashAfter: optional("--crash-after <n>", "Fail the power in place of the write after the first n", wholeNumber()),
};

/** A number of ticks, or "never". */
export const OVERDUE: Schema<number> = z.pipe(
  z.string().check(z.regex(/^(never|\d{1,15})$/, 'a whole number of ticks, or "never"')),
  z.transform((word) => (word === "never" ? Number.POSITIVE_INFINITY : Number(word))),
);

export const MACHINE_OPTIONS = {
  realism: flag("--no-realism", "Give every disk request the same latency"),
  frames: optional(
    "--frames <n>",
    `Pages of main memory, from ${MIN_FRAMES} to ${MAX_FRAMES}`,
    wholeNumber(MIN_FRAMES, MAX_FRAMES),
  ),
  overdueTicks: optional(
    "--overdue <ticks>",
    "Serve a disk request that has waited this long, whatever the policy; or never",
    OVERDUE,
  ),
  ...SWITCHES,
};

export const POLICY_OPTIONS = {
  diskPolicy: choiceOf("--disk-policy <name>", "Which disk request goes next", DISK_POLICIES),
  eviction: choiceOf("--eviction <name>", "Which sector leaves the cache", EVICTION_POLICIES),
  replacement: choiceOf("--replacement <name>", "Which page leaves main memory", REPLACEMENT_POLICIES),
  policy: optional("--policy <file>", "Use the policies that your own module exports", TEXT),
};

export const FILESYSTEM_OPTION = optional(
  "--filesystem <file>",
  "Run your own file system, under the classic flags, bench, stress or crashtest",
  TEXT,
);

export const COMMON_OPTIONS = {
  ...EVERYDAY_OPTIONS,
  filesystem: FILESYSTEM_OPTION,
  ...MACHINE_OPTIONS,
  ...POLICY_OPTIONS,
};

export type Settings = ValuesOf<typeof COMMON_OPTIONS>;

function choiceOf<Table extends object>(
  flags: string,
  help: string,
  table: Table,
): Option<(keyof Table & string) | undefined> {
  const names = namesOf(table);
  return optional(flags, `${help}: ${names.join(", ")}`, policyName(names));
}
