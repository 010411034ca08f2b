// --filesystem under `stress` and `crashtest`. The work is done in processes like those of `grade`.

import { availableParallelism } from "node:os";
import { type CrashCount, countCrashes } from "../../lab/crash/crash-count.ts";
import { FIRST_TEST } from "../../lab/grade/catalogue.ts";
import { CRASH_WORKLOADS } from "../../lab/grade/crash-workloads.ts";
import { DRILL_FEATURES, type stressDrill } from "../../lab/grade/drills.ts";
import type { Feature } from "../../lab/grade/features.ts";
import { Grading } from "../../lab/grade/grading.ts";
import { Failure, UsageError } from "../../shell/errors.ts";
import type { Settings } from "../common-options.ts";
import { refuseKernelOptions } from "../filesystem/option.ts";
import { readyToLoad } from "../user-code/modules.ts";
import { type Task, TestProcesses } from "./processes.ts";
import { moduleAt } from "./submissions.ts";

export const SUBMISSION_WORKLOADS = [...Object.keys(CRASH_WORKLOADS), "random"];

type StressBatch = ReturnType<typeof stressDrill>;

export class DrillRun {
  private constructor(
    private readonly module: string,
    private readonly processes: TestProcesses,
    private readonly features: readonly Feature[],
    private readonly width: number,
    /** A replay shows what the submission prints. */
    private readonly isAudible: boolean,
  ) {}

  /** Finds out how far the submission has come, so that it is asked for nothing that it lacks. */
  static async of(
    fileOrFolder: string,
    settings: Settings,
    jobs: number | undefined,
    isReplay: boolean,
    refused: readonly string[] = [],
  ): Promise<DrillRun> {
    refuseKernelOptions(settings, [...(settings.realism ? [] : ["--no-realism"]), ...refused]);
    const module = moduleAt(fileOrFolder);
    readyToLoad(module);
    const processes = new TestProcesses(jobs);
    const grading = new Grading(processes.runnerFor(module));
    const { hasFailed, lines } = await grading.outcomeOf(FIRST_TEST, 1);
    if (hasFailed) throw new AggregateError(lines.map((line) => new Failure(line)));
    const features = await grading.featuresAmong(DRILL_FEATURES, 1);
    return new DrillRun(module, processes, features, jobs ?? availableParallelism(), isReplay);
  }

  stress(batches: Iterable<{ readonly first: number; readonly count: number }>): AsyncGenerator<StressBatch> {
    return this.inOrder(batches, ({ first, count }) => this.stressBatch(first, count));
  }

  crashtest<Job extends { readonly workload: string | number }>(
    work: Iterable<Job>,
    at: number | undefined,
  ): AsyncGenerator<CrashCount & { readonly job: Job }> {
    return this.inOrder(work, async (job) => {
      const died = (lines: readonly string[]): CrashCount =>
        countCrashes([{ writes: at ?? 0, problem: lines.join("\n") }]);
      return { job, ...(await this.run({ kind: "crashtest", workload: job.workload, at }, died)) };
    });
  }

  private async stressBatch(first: number, count: number): Promise<StressBatch> {
    const batch = await this.run<StressBatch | readonly string[]>({ kind: "stress", first, count }, (lines) => lines);
    if ("runs" in batch) return batch;
    const [problem = "", ...history] = batch;
    if (count === 1) return { runs: 1, calls: 0, violation: { seed: first, problem, history } };
    // The process died, and cannot say at which seed.
    const head = await this.stressBatch(first, 1);
    if (head.violation) return head;
    const rest = await this.stressBatch(first + 1, count - 1);
    return { ...rest, runs: rest.runs + 1, calls: rest.calls + head.calls };
  }

  private run<Reply>(task: Task, died: (lines: readonly string[]) => Reply): Promise<Reply> {
    const { module, features, isAudible } = this;
    return this.processes.run({ module, features, isAudible, task }, 0, died);
  }

  /** `jobs` may be endless, so only as many are begun as there are cores. */
  private async *inOrder<Job, Result>(
    jobs: Iterable<Job>,
    start: (job: Job) => Promise<Result>,
  ): AsyncGenerator<Result> {
    const begun: Promise<Result>[] = [];
    for (const job of jobs) {
      begun.push(start(job));
      if (begun.length >= this.width) yield* begun.splice(0, 1);
    }
    yield* begun;
  }
}

export function chooseSubmissionWorkloads(list: string | undefined): string[] {
  const names = list?.split(",").map((name) => name.trim()) ?? SUBMISSION_WORKLOADS;
  const unknown = names.find((name) => !SUBMISSION_WORKLOADS.includes(name));
  if (unknown === undefined) return names;
  const choices = SUBMISSION_WORKLOADS.join(", ");
  throw new UsageError(
    `"${unknown}" needs this project's own file system; with --filesystem, --workload is one of ${choices}`,
  );
}
