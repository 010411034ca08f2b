// A policy that the kernel never asks changes nothing, and would get the credit for the built-in one's ticks.

import type { PolicyOptions } from "../../kernel/policies.ts";
import type { PolicyOption } from "../../kernel/policy-guard.ts";
import { namesOf } from "../../lab/bench/configurations.ts";

const ASKED_ONLY: Readonly<Record<PolicyOption, string>> = {
  diskPolicy: "when two or more requests wait for the disk",
  evictionPolicy: "when the cache is full",
  placementPolicy: "when a sector is allocated",
  replacementPolicy: "when programs fill main memory; try --frames",
};

export const POLICY_OPTIONS: readonly PolicyOption[] = namesOf(ASKED_ONLY);

/** The user's policies that have not been called yet. */
export const uncalled = new WeakSet<object>();

export function notedIn<Options extends PolicyOptions>(boots: PolicyOptions[], options: Options): Options {
  boots.push(options);
  return options;
}

/** Those that none of these boots called. */
export function idlePoliciesOf(boots: readonly PolicyOptions[]): PolicyOption[] {
  const isIdle = (policy: unknown): boolean => typeof policy === "function" && uncalled.has(policy);
  return POLICY_OPTIONS.filter((option) => boots.length > 0 && boots.every((options) => isIdle(options[option])));
}

/** `where` names the workloads, if it was called in others. */
export function idleWarning(path: string, option: PolicyOption, where?: string): string {
  const place = where === undefined ? "" : ` in ${where}`;
  return `${path}: ${option} was never called${place}, so it made no difference; it is asked only ${ASKED_ONLY[option]}`;
}

/** The warnings for the policies that were idle in each of several runs, which may have been on other cores. */
export function idleWarnings(path: string | undefined, runs: readonly (readonly PolicyOption[])[]): string[] {
  const idle = POLICY_OPTIONS.filter((option) => runs.length > 0 && runs.every((run) => run.includes(option)));
  return idle.map((option) => idleWarning(path ?? "", option));
}
