import type { CrashPoint } from "./crash-test.ts";

export interface CrashCount {
  crashPoints: number;
  duringRecovery: number;
  violations: number;
  first?: { readonly problem: string; readonly writes: number };
}

export function countCrashes(points: Iterable<CrashPoint>): CrashCount {
  const count: CrashCount = { crashPoints: 0, duringRecovery: 0, violations: 0 };
  for (const { writes, recoveryWrites, problem } of points) {
    count.crashPoints++;
    if (recoveryWrites !== undefined) count.duringRecovery++;
    if (problem === undefined) continue;
    count.violations++;
    count.first ??= { problem, writes };
  }
  return count;
}
