// The machine that the user has asked for.

import type { DISK_POLICIES, EVICTION_POLICIES } from "../../../kernel/textbook-policies.ts";
import { ALL_ON, type Settings as BenchSettings, namesOf } from "../../../lab/bench/configurations.ts";
import type { REPLACEMENT_POLICIES } from "../../../vm/replacement-policy.ts";

export interface Settings extends BenchSettings {
  readonly diskPolicy?: keyof typeof DISK_POLICIES | undefined;
  readonly evictionPolicy?: keyof typeof EVICTION_POLICIES | undefined;
  readonly replacementPolicy?: keyof typeof REPLACEMENT_POLICIES | undefined;
  /** Off, changes stay in the cache between commands, as they do in a script. */
  readonly sync: boolean;
}

export const USUAL_SETTINGS: Settings = { ...ALL_ON.settings, sync: true };

/** The settings that are either on or off. */
export const SWITCHES = namesOf(USUAL_SETTINGS).filter((key) => USUAL_SETTINGS[key] === true);

/** As its flag has it: "readAhead" is "read-ahead". */
export function switchName(key: string): string {
  return key.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
}

/** How they differ from the usual ones, in a few words. */
export function describeSettings(settings: Settings): string {
  const { cache, diskPolicy, evictionPolicy, replacementPolicy } = settings;
  const optimisations = SWITCHES.filter((key) => key !== "log" && key !== "sync");
  const off = optimisations.filter((key) => !settings[key]).map(switchName);
  const on = optimisations.filter((key) => settings[key]).map(switchName);
  const few = on.length > 0 ? `only ${on.join(", ")}` : "everything off";
  const differences = [
    off.length <= on.length ? off.map((name) => `no ${name}`).join(", ") : few,
    !settings.log && "no log",
    !settings.sync && "no sync",
    cache !== USUAL_SETTINGS.cache && `cache ${cache}`,
    diskPolicy && `disk ${diskPolicy}`,
    evictionPolicy && `eviction ${evictionPolicy}`,
    replacementPolicy && `paging ${replacementPolicy}`,
  ];
  return differences.filter(Boolean).join("; ") || "everything on";
}
