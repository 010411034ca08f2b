// Spreads pure jobs over the cores, and gives their results in the jobs' order.
//
// A worker is another process of this program. A job that throws there, or whose worker dies, is run again here, so
// the caller meets the same results and the same errors as on one core.

import { availableParallelism } from "node:os";
import { Lifeline } from "./lifeline.ts";

/** The setup, the jobs and the results cross between processes, so they must be data that `structuredClone` keeps. */
export interface Task<Setup, Job, Result> {
  readonly name: string;
  /** Runs once in each process that takes jobs, and returns what does one. */
  prepare(setup: Setup): Runner<Job, Result> | Promise<Runner<Job, Result>>;
}

export type Runner<Job, Result> = (job: Job) => Result | Promise<Result>;

export interface PoolOptions {
  /** Starts a process that calls `serve`. */
  readonly command: readonly string[];
  /** One for each core, unless given. */
  readonly workers?: number | undefined;
}

type Request<Setup, Job> =
  { readonly task: string; readonly setup: Setup; readonly parent?: number } | { readonly job: Job };
/** Empty if the job was not done. */
type Reply<Result> = readonly [] | readonly [Result];

interface Ticket<Job, Result> {
  readonly job: Job;
  reply?: Reply<Result>;
}

/** One to run and one to go on with, so that a worker never waits for this process. */
const JOBS_PER_WORKER = 2;
/** How far the workers may run ahead of a slow job. */
const MOST_UNDELIVERED = 1024;

/** `jobs` may be endless: leaving the loop over the results ends the workers. */
export async function* inOrder<Setup, Job, Result>(
  task: Task<Setup, Job, Result>,
  setup: Setup,
  jobs: Iterable<Job>,
  { command, workers: wanted = availableParallelism() }: PoolOptions,
): AsyncGenerator<Result> {
  // First, so that a bad setup is reported once.
  const runHere = await task.prepare(setup);
  const source = jobs[Symbol.iterator]();
  const tickets: Ticket<Job, Result>[] = [];
  const draw = (): Ticket<Job, Result> | undefined => {
    const next = source.next();
    return next.done ? undefined : tickets[tickets.push({ job: next.value }) - 1];
  };
  while (tickets.length < wanted && draw());

  let wake = (): void => {};
  const start = (ticket: Ticket<Job, Result>): Worker<Setup, Job, Result> =>
    new Worker<Setup, Job, Result>(command, { task: task.name, setup, parent: process.pid }, () => wake()).give(ticket);
  const workers = tickets.length > 1 ? tickets.map(start) : [];
  try {
    for (let first = tickets[0]; first; first = tickets[0] ?? draw()) {
      if (!workers.some((worker) => worker.has(first))) {
        tickets.shift();
        yield first.reply?.length ? first.reply[0] : await runHere(first.job);
      } else {
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
      }
      for (const worker of workers) {
        while (worker.hasRoom && tickets.length < MOST_UNDELIVERED) {
          const ticket = draw();
          if (!ticket) break;
          worker.give(ticket);
        }
      }
    }
  } finally {
    await Promise.all(workers.map((worker) => worker.end()));
  }
}

class Worker<Setup, Job, Result> {
  private readonly process: Bun.Subprocess;
  private readonly unanswered: Ticket<Job, Result>[] = [];
  private isAlive = true;

  constructor(command: readonly string[], greeting: Request<Setup, Job>, onChange: () => void) {
    this.process = Bun.spawn([...command], {
      stdio: ["ignore", "inherit", "inherit"],
      ipc: (reply: Reply<Result>): void => {
        const ticket = this.unanswered.shift();
        if (ticket) ticket.reply = reply;
        onChange();
      },
      onExit: (): void => {
        this.isAlive = false;
        this.unanswered.length = 0;
        onChange();
      },
    });
    this.process.send(greeting);
  }

  get hasRoom(): boolean {
    return this.isAlive && this.unanswered.length < JOBS_PER_WORKER;
  }

  has(ticket: Ticket<Job, Result>): boolean {
    return this.unanswered.includes(ticket);
  }

  give(ticket: Ticket<Job, Result>): this {
    try {
      this.process.send({ job: ticket.job });
      this.unanswered.push(ticket);
    } catch {
      this.isAlive = false;
    }
    return this;
  }

  end(): Promise<number> {
    this.process.kill("SIGKILL");
    return this.process.exited;
  }
}

/** A worker's whole life. It ends when its parent does, even in the middle of a job that never would. */
export function serve(taskNamed: (name: string) => Promise<Task<never, never, unknown>>): Promise<void> {
  let runner: Runner<never, unknown> | undefined;
  let queue = Promise.resolve();

  async function handle(request: Request<never, never>): Promise<void> {
    try {
      if ("job" in request) return void process.send?.(runner ? [await runner(request.job)] : []);
      new Lifeline(request.parent ?? process.ppid);
      runner = await (await taskNamed(request.task)).prepare(request.setup);
    } catch {
      if ("job" in request) process.send?.([]);
    }
  }

  process.on("message", (request: Request<never, never>) => {
    queue = queue.then(() => handle(request));
  });
  return new Promise((resolve) => process.on("disconnect", resolve));
}
