// The settings that the benchmarks compare.

import type { FormatOptions } from "../../fs/layout.ts";
import { ALL_OPTIMISATIONS, type BootOptions, NO_OPTIMISATIONS, type Optimisations } from "../../kernel/options.ts";
import { DISK_POLICIES, EVICTION_POLICIES } from "../../kernel/textbook-policies.ts";
import { REPLACEMENT_POLICIES } from "../../vm/replacement-policy.ts";
import type { DiskChoice } from "./scratch-disk.ts";

export type Settings = Optimisations & FormatOptions;

export interface Configuration {
  readonly name: string;
  readonly settings: Settings;
  /** Without one, a workload gets an empty version 1 disk of its own size. */
  readonly disk?: DiskChoice | undefined;
  /** What it changes beside, such as a policy. Called for each boot, since a user's policy may remember things. */
  readonly options?: () => BootOptions;
}

const ALL: Settings = { ...ALL_OPTIMISATIONS, skew: true, log: true };
const NONE: Settings = { ...NO_OPTIMISATIONS, skew: false, log: true };

/** In the order in which they are added. */
const SWITCHES: readonly (readonly [name: string, key: keyof Settings])[] = [
  ["cache", "cache"],
  ["group-commit", "groupCommit"],
  ["write-behind", "writeBehind"],
  ["scheduling", "scheduling"],
  ["read-ahead", "readAhead"],
  ["skew", "skew"],
  ["placement", "placement"],
  ["scan-resistance", "scanResistance"],
  ["late-install", "lateInstall"],
  ["relocation", "relocation"],
  ["detours", "detours"],
];

function withSwitchesFrom(base: Settings, source: Settings, switches: typeof SWITCHES): Settings {
  return { ...base, ...Object.fromEntries(switches.map(([, key]) => [key, source[key]])) };
}

export const ALL_ON: Configuration = { name: "all", settings: ALL };
export const ALL_OFF: Configuration = { name: "none", settings: NONE };

/** `plus-X` has X and those before it; adding the last one gives `all`. `no-X` has everything else. */
export const CONFIGURATIONS: readonly Configuration[] = [
  { name: "none-no-log", settings: { ...NONE, log: false } },
  ALL_OFF,
  ...SWITCHES.slice(0, -1).map(([name], index) => ({
    name: `plus-${name}`,
    settings: withSwitchesFrom(NONE, ALL, SWITCHES.slice(0, index + 1)),
  })),
  ALL_ON,
  ...SWITCHES.map((entry) => ({ name: `no-${entry[0]}`, settings: withSwitchesFrom(ALL, NONE, [entry]) })),
  { name: "no-log", settings: { ...ALL, log: false } },
];

/** Everything on, but for these changes. */
export function customised(name: string, options: () => BootOptions): Configuration {
  return { name, settings: ALL, options };
}

/** The textbook policies, one at a time. */
export const POLICY_CONFIGURATIONS: readonly Configuration[] = [
  ...namesOf(DISK_POLICIES).map((name) => customised(`disk-${name}`, () => ({ diskPolicy: name }))),
  ...namesOf(EVICTION_POLICIES).map((name) => customised(`eviction-${name}`, () => ({ evictionPolicy: name }))),
];

/** These matter only to a workload that runs programs. */
export const PAGING_CONFIGURATIONS: readonly Configuration[] = namesOf(REPLACEMENT_POLICIES).map((name) =>
  customised(`replacement-${name}`, () => ({ replacementPolicy: name })),
);

export function namesOf<Table extends object>(table: Table): (keyof Table & string)[] {
  return Object.keys(table).filter((name): name is keyof Table & string => name in table);
}
