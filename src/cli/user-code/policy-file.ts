// --policy FILE. The kernel guards itself against a policy; all that is added here is where in the file it failed.

import { existsSync } from "node:fs";
import type { PolicyOptions } from "../../kernel/policies.ts";
import { DISK_POLICIES, EVICTION_POLICIES } from "../../kernel/textbook-policies.ts";
import { Failure, UsageError } from "../../shell/errors.ts";
import { REPLACEMENT_POLICIES } from "../../vm/replacement-policy.ts";
import { placesOf } from "./blame.ts";
import { type Guest, newGuest } from "./guest.ts";
import { POLICY_OPTIONS, uncalled } from "./idle-policies.ts";
import { functionsOf, loadAfresh } from "./modules.ts";

/** Any will do, if it is always the same. */
const SEED = 0;

export function loadPolicies(path: string): PolicyOptions {
  const option = optionWithPolicy(path);
  if (option && !existsSync(path)) throw new UsageError(`--policy takes a file; write ${option} ${path}`);
  const guest = newGuest(SEED);
  const exports = guest(() => loadAfresh(path));
  const policies = functionsOf(exports, POLICY_OPTIONS, path);
  if (policies.size === 0) throw new Failure(`${path}: exports none of ${POLICY_OPTIONS.join(", ")}`);
  return Object.fromEntries(Array.from(policies, ([option, policy]) => [option, located(policy, path, guest)]));
}

/** The option, or the two, for which `name` is a built-in policy. */
function optionWithPolicy(name: string): string {
  const tables = {
    "--disk-policy": DISK_POLICIES,
    "--eviction": EVICTION_POLICIES,
    "--replacement": REPLACEMENT_POLICIES,
  };
  return Object.entries(tables)
    .flatMap(([option, table]) => (Object.hasOwn(table, name) ? option : []))
    .join(" or ");
}

function located(
  policy: (...facts: unknown[]) => unknown,
  path: string,
  guest: Guest,
): (...facts: unknown[]) => unknown {
  function ask(...facts: unknown[]): unknown {
    uncalled.delete(ask);
    try {
      const answer = guest(() => policy(...facts));
      // The kernel refuses the answer of an async function, which may yet fail.
      if (answer instanceof Promise) answer.catch(() => {});
      return answer;
    } catch (error) {
      const [place] = placesOf(error, path);
      if (place !== undefined && error instanceof Error) {
        Reflect.set(error, "message", `${error.message.replace(/\.$/, "")}, at ${place}`);
      }
      throw error;
    }
  }
  uncalled.add(ask);
  // The kernel's error gives the name of the function.
  return Object.defineProperty(ask, "name", { value: path });
}
