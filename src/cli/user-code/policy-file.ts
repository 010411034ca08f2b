// --policy FILE. The kernel guards itself against a policy; all that is added here is where in the file it failed.

import type { PolicyOptions } from "../../kernel/policies.ts";
import type { PolicyOption } from "../../kernel/policy-guard.ts";
import { Failure } from "../../shell/errors.ts";
import { placesOf } from "./blame.ts";
import { functionsOf, loadAfresh } from "./modules.ts";
import { type Seeded, seededMathRandom } from "./seeded-random.ts";

const OPTIONS: readonly PolicyOption[] = ["diskPolicy", "evictionPolicy", "placementPolicy", "replacementPolicy"];
/** Any will do, if it is always the same. */
const SEED = 0;

export function loadPolicies(path: string): PolicyOptions {
  const seeded = seededMathRandom(SEED);
  const policies = functionsOf(
    seeded(() => loadAfresh(path)),
    OPTIONS,
    path,
  );
  if (policies.size === 0) throw new Failure(`${path}: exports none of ${OPTIONS.join(", ")}`);
  return Object.fromEntries(Array.from(policies, ([option, policy]) => [option, located(policy, path, seeded)]));
}

function located(
  policy: (...facts: unknown[]) => unknown,
  path: string,
  seeded: Seeded,
): (...facts: unknown[]) => unknown {
  function ask(...facts: unknown[]): unknown {
    try {
      return seeded(() => policy(...facts));
    } catch (error) {
      const [place] = placesOf(error, path);
      if (place !== undefined && error instanceof Error) error.message += `, at ${place}`;
      throw error;
    }
  }
  // The kernel's error gives the name of the function.
  return Object.defineProperty(ask, "name", { value: path });
}
