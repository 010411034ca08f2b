// The options about one boot on the user's disk mean nothing to a command that works on scratch disks. It says so.

import { spellingsOf } from "../../shell/syntax/arguments.ts";
import { EVERYDAY_OPTIONS, type Settings } from "../common-options.ts";
import type { HostContext } from "../host-command.ts";

/** Those that were given, without their values. */
export function everydayFlagsOf(settings: Settings): string[] {
  const values: Readonly<Record<string, unknown>> = settings;
  const given = Object.entries(EVERYDAY_OPTIONS).filter(([key]) => values[key] !== undefined && values[key] !== false);
  return given.flatMap(([, option]) => spellingsOf(option));
}

export function noteIdleOptions({ settings, output }: HostContext, command: string, used?: "--disk"): void {
  for (const flag of everydayFlagsOf(settings))
    if (flag !== used) output.note(`${command}: ${flag} has no effect here`);
}

export function noteIdleDisk({ settings, output }: HostContext, command: string): void {
  if (settings.disk === undefined) return;
  output.note(`${command}: the built-in workloads make their own disks; --disk is for --workload FILE`);
}
