// What a process of the pool runs in place of a command.

import { serve, type Task } from "../host/pool.ts";

/** By the name that each task gives itself. */
const TASKS: Readonly<Record<string, () => Promise<Task<never, never, unknown>>>> = {
  bench: async () => (await import("./lab/bench-task.ts")).BENCH_TASK,
  stress: async () => (await import("./lab/stress-task.ts")).STRESS_TASK,
  "crashtest, recorded": async () => (await import("./lab/crash-tasks.ts")).RECORDING_TASK,
  crashtest: async () => (await import("./lab/crash-tasks.ts")).SCENARIO_TASK,
};

export function work(): Promise<void> {
  // The parent does a dead worker's jobs itself, and meets the error once.
  for (const event of ["uncaughtException", "unhandledRejection"]) process.on(event, () => process.exit(1));
  return serve((name) => TASKS[name]?.() ?? Promise.reject(new Error(`no task is named ${name}`)));
}
