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

/** The same for a job that knows only how much it has just done. */
export function tallyOf(output: Output, job: string, total?: number): (more: number) => void {
  const show = progressOf(output, job);
  let [done, shown] = [0, 0];
  return (more) => {
    done += more;
    // Reading the clock for each sector would slow a copy.
    if (done - shown < (total ?? 0) / 1000) return;
    shown = done;
    show(done, total);
  };
}
