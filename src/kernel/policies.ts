// The policies that a boot runs with: built-in ones by name, or a user's own behind a guard.

import { contiguous, type PlacementPolicy as FreeMapPolicy, lowestFree } from "../fs/blocks/placement-policy.ts";
import type { DiskPolicy, WaitingRequest } from "../storage/disk-policy.ts";
import type { CachedBlock, EvictionPolicy } from "../storage/eviction-policy.ts";
import {
  DEFAULT_REPLACEMENT,
  REPLACEMENT_POLICIES,
  type ReplacementPolicy,
  type ResidentPage,
} from "../vm/replacement-policy.ts";
import type { PolicyGuard } from "./policy-guard.ts";
import { DISK_POLICIES, EVICTION_POLICIES } from "./textbook-policies.ts";
import { adaptPlacement, type PlacementPolicy } from "./user-placement.ts";

export interface PolicyOptions {
  /** Takes the place of the built-in policy that `scheduling` selects. */
  readonly diskPolicy?: DiskPolicy | keyof typeof DISK_POLICIES | undefined;
  /** Takes the place of the built-in policy that `scanResistance` selects. */
  readonly evictionPolicy?: EvictionPolicy | keyof typeof EVICTION_POLICIES | undefined;
  /** Takes the place of the built-in policy that `placement` selects. */
  readonly placementPolicy?: PlacementPolicy | undefined;
  readonly replacementPolicy?: ReplacementPolicy | keyof typeof REPLACEMENT_POLICIES | undefined;
}

interface Switches {
  readonly scheduling: boolean;
  readonly scanResistance: boolean;
  readonly placement: boolean;
}

export interface Policies {
  readonly disk: DiskPolicy;
  readonly eviction: EvictionPolicy;
  readonly placement: FreeMapPolicy;
  readonly replacement: ReplacementPolicy;
}

export function policiesOf(options: PolicyOptions & Switches, guard: PolicyGuard): Policies {
  const { diskPolicy, evictionPolicy, placementPolicy, replacementPolicy } = options;
  const disk = builtIn(DISK_POLICIES, diskPolicy, options.scheduling ? "sptf" : "fcfs");
  const eviction = builtIn(EVICTION_POLICIES, evictionPolicy, options.scanResistance ? "scan-resistant" : "lru");
  const placement = options.placement ? contiguous : lowestFree;
  const replacement =
    REPLACEMENT_POLICIES[typeof replacementPolicy === "string" ? replacementPolicy : DEFAULT_REPLACEMENT];
  return {
    disk:
      typeof diskPolicy === "function" ? guard.choosing<WaitingRequest, void>("diskPolicy", diskPolicy, disk) : disk,
    eviction:
      typeof evictionPolicy === "function"
        ? guard.choosing("evictionPolicy", evictionPolicy, eviction, factsOf)
        : eviction,
    placement: placementPolicy ? adaptPlacement(placementPolicy, placement, guard) : placement,
    replacement:
      typeof replacementPolicy === "function"
        ? guard.choosing<ResidentPage, void>("replacementPolicy", replacementPolicy, replacement)
        : replacement,
  };
}

function builtIn<Name extends string, Policy>(
  table: Readonly<Record<Name, () => Policy>>,
  given: NoInfer<Name> | object | undefined,
  usual: NoInfer<Name>,
): Policy {
  return table[typeof given === "string" ? given : usual]();
}

/** The cache offers its live frames. */
function factsOf({ block, dirty, structural, spent, firstUse, lastUse, lastUseTick }: CachedBlock): CachedBlock {
  return { block, dirty, structural, spent, firstUse, lastUse, lastUseTick };
}
