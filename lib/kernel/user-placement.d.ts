// Generated from src/ by `make library`.
import type { PlacementPolicy as FreeMapPolicy } from "../fs/blocks/placement-policy.js";
import type { PolicyGuard } from "./policy-guard.js";
/** Consecutive free blocks. */
export interface FreeRun {
    readonly start: number;
    readonly length: number;
}
export interface PlacementRequest {
    /** The block that would continue the file, or lie next to its directory. */
    readonly goal: number;
    /** How many blocks are needed. If the run ends sooner, the policy is asked again for the rest. */
    readonly wanted: number;
    /** How many blocks of the file come before these. */
    readonly precedingBlocks: number;
}
/** Given the free runs of one sector of the free map, lowest first and never none, returns the block to start at. */
export type PlacementPolicy = (runs: readonly FreeRun[], request: PlacementRequest) => number;
export declare function adaptPlacement(policy: PlacementPolicy, builtIn: FreeMapPolicy, guard: PolicyGuard): FreeMapPolicy;
