// How the lab commands use every core. A task must also be listed in ../worker.ts.

import { inOrder, type Task } from "../../host/pool.ts";
import { optional, wholeNumber } from "../../shell/syntax/options.ts";
import { thisProgram } from "../this-program.ts";

const MOST_JOBS = 256;

export const JOBS_OPTION = optional(
  "--jobs <n>",
  "How many cores to use; otherwise all. The results are the same",
  wholeNumber(1, MOST_JOBS),
);

export function onEveryCore<Setup, Job, Result>(
  task: Task<Setup, Job, Result>,
  setup: Setup,
  jobs: Iterable<Job>,
  workers: number | undefined,
): AsyncGenerator<Result> {
  return inOrder(task, setup, jobs, { command: [...thisProgram(), "--worker"], workers });
}
