// The crash tester: cuts the power at every disk write of a scenario, and again at every write of each recovery.
// What is left must pass the checker, hold the state after an allowed prefix of the calls, and take more work.

import type { FileSystem } from "../../fs/file-system.ts";
import type { DiskImage } from "../../hal/image.ts";
import { boot } from "../../kernel/kernel.ts";
import { checkImage } from "../../offline/check/checker.ts";
import { describeProblem } from "../../offline/check/findings.ts";
import { hasCode } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import { type History, readTree, runScripts } from "../model/history.ts";
import { allPrefixes, type Prefix } from "../model/linearize.ts";
import { type Scenario, setUp, treeOnDisk } from "../model/scenario.ts";
import { RecordingImage } from "./recording-image.ts";

export interface CrashPoint {
  /** The workload's writes before the power failed. */
  readonly writes: number;
  /** If it failed again during recovery: recovery's writes before that. */
  readonly recoveryWrites?: number;
  /** Undefined if all is well. */
  readonly problem: string | undefined;
}

/** Tests each crash point in turn, or only those that follow `onlyAfter` writes. */
export function* crashPointsOf(scenario: Scenario, onlyAfter?: number): Iterable<CrashPoint> {
  const start = setUp(scenario);
  const recording = new RecordingImage(start.image);
  const kernel = boot(recording, scenario.options);
  const history = runScripts(kernel, scenario.scripts);
  kernel.halt();
  const mayRunOutOfSpace = scenario.freeSectors !== undefined;
  const prefixes = allPrefixes(history, { initial: start.model, finalTree: treeOnDisk(recording), mayRunOutOfSpace });
  const byTree = Map.groupBy(prefixes, ({ model }) => model.tree().join("\n"));

  for (const [writes, image] of recording.crashPoints()) {
    if (onlyAfter !== undefined && writes !== onlyAfter) continue;
    const isAllowed = (tree: string): boolean =>
      byTree.get(tree)?.some((prefix) => couldSurvive(prefix, history, writes)) ?? false;
    const problem = examine(image, scenario, isAllowed);
    yield { writes, problem };
    if (problem !== undefined) continue;

    const recovery = new RecordingImage(image);
    boot(recovery, scenario.options).halt();
    for (const [recoveryWrites, interrupted] of recovery.crashPoints()) {
      // A failure before recovery's first write leaves the disk that was just examined.
      if (recoveryWrites > 0) yield { writes, recoveryWrites, problem: examine(interrupted, scenario, isAllowed) };
    }
  }
}

/** A prefix may hold only calls that had started, and must hold every sync that had returned. */
function couldSurvive({ done }: Prefix, history: History, writes: number): boolean {
  return history.every((records, thread) =>
    records.every(({ call, started, returned }, index) =>
      index < (done[thread] ?? 0) ? started.writes <= writes : call.op !== "sync" || returned.writes > writes,
    ),
  );
}

function examine(crashed: DiskImage, scenario: Scenario, isAllowed: (tree: string) => boolean): string | undefined {
  const before = checkImage(crashed);
  // Without a log the mark is expected. What counts is whether the disk really is inconsistent.
  const damage = before.problems.find(({ kind }) => kind !== "unclean");
  if (damage) return `the disk fails its check: ${describeProblem(damage)}`;
  try {
    const image = crashed.clone();
    const kernel = boot(image, { ...scenario.options, seed: undefined });
    const tree = kernel.run(readTree(kernel.fileSystem));
    if (!isAllowed(tree.join("\n"))) return `no allowed prefix of the calls leaves these files: ${tree.join(", ")}`;
    if (!scenario.log) return undefined;

    const { freeSectors } = kernel.run(kernel.fileSystem.usage());
    if (freeSectors !== before.freeSectors)
      return `recovery left ${freeSectors} sectors free, not ${before.freeSectors}`;
    kernel.run(workOn(kernel.fileSystem));
    kernel.halt();
    const [later] = checkImage(image).problems;
    return later && `after recovery and more work, the disk fails its check: ${describeProblem(later)}`;
  } catch (error) {
    return `the kernel stopped: ${error instanceof Error ? error.message : error}`;
  }
}

function* workOn(fileSystem: FileSystem): Op {
  try {
    yield* fileSystem.writeFile("/after the crash", new Uint8Array(200).fill(1));
  } catch (error) {
    if (!hasCode(error, "ENOSPC")) throw error;
  }
}
