// The distinct states in which the crashes of a run leave its files.

import { findingsOf } from "../observe/power-cut.ts";
import type { CrashVisitor } from "./crash-test.ts";

export interface CrashState {
  /** What each path holds, in words. */
  readonly files: Readonly<Record<string, string>>;
  /** The crashes that leave it, by how many writes were made before each. */
  readonly writes: number[];
}

export class CrashStates {
  /** By the tester's own listing of the files, which is cheaper to come by. */
  private readonly byTree = new Map<string, CrashState>();

  /** In the order in which they first arise. */
  get states(): CrashState[] {
    return [...this.byTree.values()];
  }

  readonly visit: CrashVisitor = (crashed, tree, writes) => {
    const key = tree.join("\0");
    const state = this.byTree.get(key) ?? { files: Object.fromEntries(findingsOf(crashed).fingerprints), writes: [] };
    this.byTree.set(key, state);
    if (state.writes.at(-1) !== writes) state.writes.push(writes);
    return undefined;
  };
}

/** Joins what was found in several stretches of one run. */
export function distinctStates(states: readonly CrashState[]): CrashState[] {
  const byFiles = new Map<string, CrashState>();
  for (const { files, writes } of states) {
    const key = JSON.stringify(Object.entries(files).sort());
    byFiles.set(key, {
      files,
      writes: [...new Set([...(byFiles.get(key)?.writes ?? []), ...writes])].sort((a, b) => a - b),
    });
  }
  return [...byFiles.values()];
}
