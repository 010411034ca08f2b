// From the options that choose policies to the options of a boot.

import type { PolicyOptions } from "../../kernel/policies.ts";
import type { PolicyOption } from "../../kernel/policy-guard.ts";
import { UsageError } from "../../shell/errors.ts";

export interface PolicyChoices {
  /** The user's module. */
  readonly policy?: string | undefined;
  readonly diskPolicy?: Extract<PolicyOptions["diskPolicy"], string> | undefined;
  readonly eviction?: Extract<PolicyOptions["evictionPolicy"], string> | undefined;
  readonly replacement?: Extract<PolicyOptions["replacementPolicy"], string> | undefined;
  readonly scheduling?: boolean;
  readonly scanResistance?: boolean;
  readonly placement?: boolean;
}

/** For each policy, the options other than --policy that choose it. */
const RIVALS: Readonly<Record<PolicyOption, Readonly<Record<string, string>>>> = {
  diskPolicy: { diskPolicy: "--disk-policy", scheduling: "--no-scheduling" },
  evictionPolicy: { eviction: "--eviction", scanResistance: "--no-scan-resistance" },
  placementPolicy: { placement: "--no-placement" },
  replacementPolicy: { replacement: "--replacement" },
};

/** Holds only the policies that were chosen. The user's module is loaded anew at each call. */
export function policiesOf(choices: PolicyChoices): PolicyOptions {
  const { policy, diskPolicy, eviction, replacement } = choices;
  const own = ownPolicies(policy);
  const values: Readonly<Record<string, unknown>> = { ...choices };
  for (const [option, rivals] of Object.entries(RIVALS)) {
    const given = Object.entries(rivals).flatMap(([key, flag]) => ((values[key] ?? true) === true ? [] : [flag]));
    if (option in own) given.push(`the ${option} of ${policy}`);
    if (given.length > 1) throw new UsageError(`give ${given[0]} or ${given[1]}, not both`);
  }
  return {
    ...(diskPolicy && { diskPolicy }),
    ...(eviction && { evictionPolicy: eviction }),
    ...(replacement && { replacementPolicy: replacement }),
    ...own,
  };
}

/** The keys of the choices that a module's policies take the place of. */
export function choicesReplacedBy(path: string): string[] {
  const own = ownPolicies(path);
  return Object.entries(RIVALS).flatMap(([option, rivals]) => (option in own ? Object.keys(rivals) : []));
}

function ownPolicies(path: string | undefined): PolicyOptions {
  if (path === undefined) return {};
  // Not imported above, since every command comes this way and few need the loader.
  const { loadPolicies }: typeof import("./policy-file.ts") = require("./policy-file.ts");
  return loadPolicies(path);
}
