import type { Output } from "./output.ts";

const QUIET_MS = 1000;

/**
 * For a job that may or may not be long. Call the result as often as you like, with how much is done, and of how much
 * if that is known. Once the job has taken a second, a terminal shows "copying big: 40%"; any other output erases that.
 */
export function progressOf(output: Output, job: string): (done: number, total?: number) => void {
  if (!output.stderr.isTerminal) return () => {};
  const start = Date.now();
  const label = job.length > 60 ? `${job.slice(0, 57)}...` : job;
  return (done, total) => {
    if (Date.now() - start < QUIET_MS) return;
    output.progress(`${label}: ${total ? `${Math.min(Math.floor((100 * done) / total), 100)}%` : done}`);
  };
}
