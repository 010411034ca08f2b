// The placement policy as users write it, a plain function like the others, and its adapter to the free map's.

import type { PlacementPolicy as FreeMapPolicy } from "../fs/blocks/placement-policy.ts";
import type { PolicyGuard } from "./policy-guard.ts";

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

export function adaptPlacement(policy: PlacementPolicy, builtIn: FreeMapPolicy, guard: PolicyGuard): FreeMapPolicy {
  return {
    searchFrom: ({ goal }): number => goal,

    choose(found, request, ...more): FreeRun | undefined {
      const inSearchOrder = [...found];
      if (inSearchOrder.length === 0) return undefined;
      const runs = joined(inSearchOrder);
      const runAt = (block: number): FreeRun | undefined =>
        runs.find(({ start, length }) => Number.isInteger(block) && block >= start && block < start + length);
      const { goal, wanted, precedingBlocks } = request;
      const start = guard.ask("placementPolicy", policy, {
        choices: runs,
        context: { goal, wanted, precedingBlocks },
        faultIn: (answer) =>
          typeof answer === "number" && runAt(answer)
            ? undefined
            : `a block in one of the runs, such as ${runs[0]?.start}`,
      });
      const run = start === undefined ? undefined : runAt(start);
      if (start === undefined || !run) return builtIn.choose(inSearchOrder, request, ...more);
      return { start, length: run.start + run.length - start };
    },
  };
}

/** The search starts at the goal, which may cut a run in two. */
function joined(pieces: readonly FreeRun[]): FreeRun[] {
  const runs: { start: number; length: number }[] = [];
  for (const { start, length } of pieces.toSorted((a, b) => a.start - b.start)) {
    const last = runs.at(-1);
    if (last && last.start + last.length === start) last.length += length;
    else runs.push({ start, length });
  }
  return runs;
}
