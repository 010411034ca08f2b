import type { BootOptions } from "../../kernel/options.ts";
import { type Settings, SWITCHES } from "../../shell/syntax/options.ts";
import { MAX_CACHE_SECTORS } from "../../storage/block-cache.ts";

export interface GivenSwitches {
  readonly options: BootOptions;
  /** As they would be typed again. */
  readonly flags: readonly string[];
}

/** The lab commands choose their own settings. These are the ones that the user has overruled. */
export function givenSwitches(settings: Settings): GivenSwitches {
  const toggles = { ...SWITCHES, realism: { flags: "--no-realism" } };
  const values: Readonly<Record<string, unknown>> = settings;
  const off = Object.entries(toggles).filter(([key]) => values[key] === false);
  const hasCache = settings.cache !== MAX_CACHE_SECTORS;
  return {
    options: { ...Object.fromEntries(off.map(([key]) => [key, false])), ...(hasCache && { cache: settings.cache }) },
    flags: [...off.map(([, { flags }]) => flags), ...(hasCache ? [`--cache ${settings.cache}`] : [])],
  };
}
