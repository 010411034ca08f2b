// Generated from src/ by `make library`.
import { type PlacementPolicy as FreeMapPolicy } from "../fs/blocks/placement-policy.js";
import type { DiskPolicy } from "../storage/disk-policy.js";
import type { EvictionPolicy } from "../storage/eviction-policy.js";
import { REPLACEMENT_POLICIES, type ReplacementPolicy } from "../vm/replacement-policy.js";
import type { PolicyGuard } from "./policy-guard.js";
import { DISK_POLICIES, EVICTION_POLICIES } from "./textbook-policies.js";
import { type PlacementPolicy } from "./user-placement.js";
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
export declare function policiesOf(options: PolicyOptions & Switches, guard: PolicyGuard): Policies;
export {};
