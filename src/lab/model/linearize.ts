// Looks for orders of a history's calls that the model agrees with, and that keep every call after those which had
// returned before it started. The search is depth first, and visits each reachable state once.

import type { Call } from "./calls.ts";
import type { CallRecord, History } from "./history.ts";
import type { Model } from "./model.ts";

/** The state after the first calls of some order that explains the whole history. */
export interface Prefix {
  /** How many of each thread's calls it includes. */
  readonly done: readonly number[];
  readonly model: Model;
}

export interface Expectation {
  readonly initial: Model;
  /** What the disk held at the end. */
  readonly finalTree: readonly string[];
  /** The model has no notion of space, so on a tight disk any call that needs some may fail and change nothing. */
  readonly mayRunOutOfSpace: boolean;
}

const CALLS_THAT_NEED_SPACE: readonly Call["op"][] = ["create", "writeFile", "mkdir", "rename", "write"];

export function isLinearizable(history: History, expectation: Expectation): boolean {
  return search(history, expectation, "any order").length > 0;
}

/** Every prefix of every order that explains the history; none if it is not linearizable. */
export function allPrefixes(history: History, expectation: Expectation): Prefix[] {
  return search(history, expectation, "every order");
}

function search(history: History, expectation: Expectation, wanted: "any order" | "every order"): Prefix[] {
  const prefixes: Prefix[] = [];
  const leadsToEnd = new Map<string, boolean>();

  function visit(done: readonly number[], model: Model): boolean {
    const key = `${done} ${model.key()}`;
    const known = leadsToEnd.get(key);
    if (known !== undefined) return known;

    const upcoming = history.flatMap((records, thread) => records[done[thread] ?? 0] ?? []);
    const firstReturn = Math.min(...upcoming.map(({ returned }) => returned.order));
    let found = upcoming.length === 0 && Bun.deepEquals(model.tree(), expectation.finalTree);
    for (const record of upcoming.filter(({ started }) => started.order < firstReturn)) {
      const next = stateAfter(model, record, expectation.mayRunOutOfSpace);
      const nowDone = done.map((count, thread) => (thread === record.thread ? count + 1 : count));
      if (next && visit(nowDone, next)) found = true;
      if (found && wanted === "any order") break;
    }
    leadsToEnd.set(key, found);
    if (found) prefixes.push({ done, model });
    return found;
  }

  visit(new Array<number>(history.length).fill(0), expectation.initial);
  return prefixes;
}

/** Undefined if the call could not have given its result in this state. */
function stateAfter(before: Model, record: CallRecord, mayRunOutOfSpace: boolean): Model | undefined {
  const { model, result } = before.after(record.thread, record.call, `#${record.started.order}`);
  if (result === record.result) return model;
  const ranOut = record.result === "ENOSPC" && result === "ok" && CALLS_THAT_NEED_SPACE.includes(record.call.op);
  return mayRunOutOfSpace && ranOut ? before : undefined;
}
