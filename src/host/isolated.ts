// Runs one job in a process of its own, so that whatever the job's code does to that process costs only that job.
//
// The job arrives on standard input with a random token, and the reply leaves on standard output behind that token.
// What the job's code prints is diverted, so it cannot fill or close that pipe; and a line without the token is not
// believed. This is no sandbox: the code has all of its user's rights.

import { writeSync } from "node:fs";
import { divertOutputForGood } from "./diverted-output.ts";
import { Lifeline, type Limits } from "./lifeline.ts";

/** Only the end of the output is kept, since the reply comes last. */
const BYTES_KEPT = 2 ** 20;
/** A process that the job's code started may hold the pipe open. */
const MS_TO_DRAIN = 2000;

export interface Isolation {
  /** Starts a process that calls `serveIsolated`. It finds NACHOS_ISOLATED in its environment. */
  readonly command: readonly string[];
  readonly limits: Limits;
  /** For a process that has stopped even its own watching. */
  readonly lastResortSeconds: number;
  /** Passes what it prints on to standard error. */
  readonly isAudible: boolean;
}

interface Request<Job> {
  readonly job: Job;
  readonly parent: number;
  readonly limits: Limits;
  readonly token: string;
}

export type Ending<Reply> =
  | { readonly reply: Reply }
  | { readonly limit: "memory" | "spin" | "sleep" | "last resort"; readonly note?: number }
  | { readonly exit: string };

export async function runIsolated<Reply>(job: unknown, isolation: Isolation): Promise<Ending<Reply>> {
  const token = crypto.randomUUID();
  const request: Request<unknown> = { job, parent: process.pid, limits: isolation.limits, token };
  const child = Bun.spawn([...isolation.command], {
    env: { ...process.env, NACHOS_ISOLATED: "1" },
    stdio: [new Blob([JSON.stringify(request)]), "pipe", isolation.isAudible ? "inherit" : "ignore"],
  });
  let isOverdue = false;
  let timer = setTimeout(() => {
    isOverdue = true;
    child.kill("SIGKILL");
  }, isolation.lastResortSeconds * 1000);

  let tail = Buffer.alloc(0);
  async function drain(): Promise<void> {
    for await (const chunk of child.stdout) tail = Buffer.concat([tail.subarray(-BYTES_KEPT), chunk]);
  }
  const drained = drain();
  await child.exited;
  clearTimeout(timer);
  await Promise.race([drained, new Promise((resolve) => (timer = setTimeout(resolve, MS_TO_DRAIN)))]);
  clearTimeout(timer);

  const output = tail.toString();
  // A limit is looked for first, since its line may have cut a reply short.
  const [, word, note] = new RegExp(`${token}(\\w+) (\\d+)\\n`).exec(output) ?? [];
  if (word === "memory" || word === "spin" || word === "sleep") return { limit: word, note: Number(note) };
  const [, text] = new RegExp(`${token}(.*)\\n`).exec(output) ?? [];
  if (text !== undefined) return { reply: JSON.parse(decodeURIComponent(text)) };
  return isOverdue ? { limit: "last resort" } : { exit: String(child.signalCode ?? `code ${child.exitCode}`) };
}

/**
 * The whole life of the child. `prepare` returns the job's work, which must not wait: so nothing that it leaves behind,
 * such as a promise, a timer or an exit handler, ever runs.
 */
export async function serveIsolated(
  prepare: (job: never, lifeline: Lifeline) => Promise<() => unknown>,
): Promise<never> {
  const { job, parent, limits, token }: Request<never> = await Bun.stdin.json();
  const descriptor = divertOutputForGood();
  const [stringify, encode, write, kill] = [JSON.stringify, encodeURIComponent, writeSync, process.kill.bind(process)];
  const { pid } = process;
  const work = await prepare(job, new Lifeline(parent, { ...limits, descriptor, token }));
  const reply = work();
  const line = Buffer.from(`\n${token}${encode(stringify(reply))}\n`);
  for (let sent = 0; sent < line.length; ) {
    try {
      sent += write(descriptor, line, sent);
    } catch (error) {
      if (Object(error).code !== "EAGAIN") break;
    }
  }
  for (;;) kill(pid, "SIGKILL");
}
