// Each test runs in a process of its own. So a verdict cannot depend on what ran before it, and a submission that
// hangs or ends its process loses one test.

import { availableParallelism } from "node:os";
import { type Ending, runIsolated } from "../../host/isolated.ts";
import type { Feature } from "../../lab/grade/features.ts";
import type { TestRunner } from "../../lab/grade/grading.ts";
import { failed, type Outcome } from "../../lab/grade/outcome.ts";
import { FILE_SYSTEM_CALLS, OPEN_FILE_CALLS } from "../../lab/model/recorded-calls.ts";
import { thisProgram } from "../this-program.ts";

const MEGABYTE = 2 ** 20;
const LIMITS = { spinSeconds: 5, sleepSeconds: 60, memoryBytes: 768 * MEGABYTE };
const LAST_RESORT_SECONDS = 1800;

/** The child notes which of these it is in, by its place here. */
export const ACTIVITIES = [
  "loading the module",
  ...["format or mount", "mount", "unmount"],
  ...Object.keys({ ...FILE_SYSTEM_CALLS, ...OPEN_FILE_CALLS }),
];

export type Task =
  | { readonly kind: "test"; readonly number: string; readonly seed: number }
  | { readonly kind: "stress"; readonly first: number; readonly count: number }
  | { readonly kind: "crashtest"; readonly workload: string | number; readonly at: number | undefined };

export interface Job {
  readonly task: Task;
  readonly module: string | undefined;
  readonly features: readonly Feature[];
  /** Whether what the submission prints goes anywhere. */
  readonly isAudible: boolean;
}

export type Answer<Result> = { readonly result: Result } | { readonly fault: string };

export class TestProcesses {
  private readonly waiting: { readonly rank: number; readonly start: () => void }[] = [];
  private runners = 0;

  constructor(private free: number = availableParallelism()) {}

  /** Earlier runners, and then earlier tests, go first, so results can be printed as they come. */
  runnerFor(module: string | undefined, audibleTests: readonly string[] = []): TestRunner {
    const place = ++this.runners;
    return (number, seed, features) => {
      const job: Job = {
        task: { kind: "test", number, seed },
        module,
        features,
        isAudible: audibleTests.includes(number),
      };
      return this.run<Outcome>(job, 100 * place + Number(number), (lines) => failed(...lines));
    };
  }

  /** `died` makes a result from the reason why the process gave none. */
  async run<Result>(job: Job, rank: number, died: (lines: readonly string[]) => Result): Promise<Result> {
    if (this.free > 0) this.free--;
    else await new Promise<void>((start) => this.waiting.push({ rank, start }));
    try {
      const ending = await runIsolated<Answer<Result>>(job, {
        command: [...thisProgram(), "--test-process"],
        limits: LIMITS,
        lastResortSeconds: LAST_RESORT_SECONDS,
        isAudible: job.isAudible,
      });
      if (!("reply" in ending)) return died(describeDeath(ending));
      return "result" in ending.reply ? ending.reply.result : died([ending.reply.fault]);
    } finally {
      const next = this.waiting.sort((a, b) => a.rank - b.rank).shift();
      if (next) next.start();
      else this.free++;
    }
  }
}

function describeDeath(ending: Exclude<Ending<never>, { reply: never }>): string[] {
  if ("exit" in ending) return [`The test's process ended before the test did (${ending.exit}).`];
  const where = `The last thing begun was: ${ACTIVITIES[ending.note ?? 0]}.`;
  switch (ending.limit) {
    case "memory":
      return [`Stopped for using more than ${LIMITS.memoryBytes / MEGABYTE} MB of the host's memory.`, where];
    case "spin":
      return [
        `Stopped after ${LIMITS.spinSeconds} seconds of computing in which no call began and the disk was not used.`,
        `${where} Look for a loop that never ends, or that waits for another thread and never blocks.`,
      ];
    case "sleep":
      return [`Stopped after it had slept on the host for ${LIMITS.sleepSeconds} seconds.`, where];
    case "last resort":
      return [`Stopped after ${LAST_RESORT_SECONDS / 60} minutes.`];
  }
}
