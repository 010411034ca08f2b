// The orders of a history's calls that the model agrees with, and that keep every call after those which had returned
// before it started. They form a graph of prefixes, which is built only as far as it is searched.

import { onlyLooks } from "./calls.ts";
import type { CallRecord, History, Moment } from "./history.ts";
import type { Model } from "./model.ts";

/** The state after the first calls of some order. */
export interface Prefix {
  /** How many calls of each lane it includes. */
  readonly done: readonly number[];
  readonly model: Model;
  /** When the latest of its calls started, of those that changed something. */
  readonly lastStart: Moment;
  /** When the first of the calls that it lacks returned. */
  readonly firstMissingReturn: number;
  /** Whether the rest of the history can follow it. Undefined until that is known. */
  leadsToEnd?: boolean;
}

/** The search has reached its limit, and has shown nothing either way. */
export class TooManyOrders extends Error {
  constructor() {
    super("so many calls overlap that the model cannot try all their orders");
  }
}

/** How many prefixes a search may try that turn out to be of no use. */
const MOST_DEAD_ENDS = 50_000;

export function idOf({ started }: CallRecord): string {
  return `#${started.order}`;
}

export class Orders {
  readonly start: Prefix;
  /** In the order in which they were found to lead to the end. */
  readonly sound: Prefix[] = [];
  /** The calls, dealt out so that no two in a lane overlap. */
  private readonly lanes: CallRecord[][] = [];
  /** By `done`. */
  private readonly known = new Map<string, Prefix[]>();

  constructor(
    history: History,
    initial: Model,
    /** What the disk held at the end. */
    private readonly finalTree: readonly string[],
  ) {
    for (const record of history.toSorted((a, b) => a.started.order - b.started.order)) {
      const idle = this.lanes.find((lane) => (lane.at(-1)?.returned.order ?? 0) < record.started.order);
      if (idle) idle.push(record);
      else this.lanes.push([record]);
    }
    this.start = this.prefixOf(new Array<number>(this.lanes.length).fill(0), initial, { order: -1, writes: 0 });
  }

  /** Whether some order explains the whole history. */
  get isLinearizable(): boolean {
    return this.leadsToEnd(this.start);
  }

  /** Of the prefixes that have been tried, the one with the most calls, and the calls that might come next. */
  get furthest(): { readonly model: Model; readonly next: readonly CallRecord[] } {
    const lengthOf = ({ done }: Prefix): number => done.reduce((sum, count) => sum + count, 0);
    const { done, model, firstMissingReturn } = [...this.known.values()]
      .flat()
      .reduce((longest, prefix) => (lengthOf(prefix) > lengthOf(longest) ? prefix : longest));
    const upcoming = this.lanes.flatMap((records, lane) => records[done[lane] ?? 0] ?? []);
    return { model, next: upcoming.filter(({ started }) => started.order < firstMissingReturn) };
  }

  /** Depth first, with a stack of its own, since a history can be long. */
  leadsToEnd(from: Prefix): boolean {
    if (from.leadsToEnd !== undefined) return from.leadsToEnd;
    const path = [{ prefix: from, choices: this.following(from) }];
    let deadEnds = 0;
    for (let top = path.at(-1); top; top = path.at(-1)) {
      const { value: next } = top.choices.next();
      if (next ? next.leadsToEnd : this.isEnd(top.prefix)) break;
      if (!next) {
        top.prefix.leadsToEnd = false;
        path.pop();
        if (++deadEnds > MOST_DEAD_ENDS) throw new TooManyOrders();
      } else if (next.leadsToEnd === undefined) {
        path.push({ prefix: next, choices: this.following(next) });
      }
    }
    for (const { prefix } of path) {
      prefix.leadsToEnd = true;
      this.sound.push(prefix);
    }
    return path.length > 0;
  }

  /** The prefixes with one more change, the likeliest first. */
  *following({ done, model, lastStart, firstMissingReturn }: Prefix): Generator<Prefix, undefined> {
    const upcoming = this.lanes.map((records, lane) => records[done[lane] ?? 0]);
    const ready = upcoming
      .filter((record) => record !== undefined)
      .filter((record) => record.started.order < firstMissingReturn && !changesNothing(record));
    for (const record of likeliestFirst(ready, model)) {
      const lane = upcoming.indexOf(record);
      const effect = model.after(record.thread, record.call, idOf(record));
      const latest = record.started.order > lastStart.order ? record.started : lastStart;
      if (effect.result !== record.result) continue;
      // A write looks for room for a second copy as it begins. Space that is freed after that comes too late for it.
      const overtaken = effect.model.leastFree > model.leastFree ? ready.filter((other) => other !== record) : [];
      const short = overtaken.filter((other) => model.wouldGoInPieces(other.thread, other.call, idOf(other)));
      yield this.prefixOf(
        done.with(lane, (done[lane] ?? 0) + 1),
        effect.model.withShortWrites(short.map(idOf)),
        latest,
      );
    }
  }

  /** A call that changes nothing is taken as soon as its result fits. That rules out no order, and spares many. */
  private prefixOf(done: number[], model: Model, lastStart: Moment): Prefix {
    const misfits = new Set<CallRecord>();
    for (;;) {
      const upcoming = this.lanes.map((records, lane) => records[done[lane] ?? 0]);
      const firstMissingReturn = Math.min(
        ...upcoming.map((record) => record?.returned.order ?? Number.POSITIVE_INFINITY),
      );
      const lane = upcoming.findIndex((record) => {
        if (!record || record.started.order > firstMissingReturn || misfits.has(record)) return false;
        if (changesNothing(record) && fits(record, model)) return true;
        misfits.add(record);
        return false;
      });
      if (lane < 0) return this.unique({ done, model, lastStart, firstMissingReturn });
      done[lane] = (done[lane] ?? 0) + 1;
    }
  }

  private unique(prefix: Prefix): Prefix {
    const alike = this.known.get(String(prefix.done)) ?? [];
    const same = alike.find(({ model }) => model.key() === prefix.model.key());
    if (!same) this.known.set(String(prefix.done), [...alike, prefix]);
    return same ?? prefix;
  }

  private isEnd({ firstMissingReturn, model }: Prefix): boolean {
    return firstMissingReturn === Number.POSITIVE_INFINITY && model.tree().join("\0") === this.finalTree.join("\0");
  }
}

/** Calls on one open file mostly take effect as they joined its queue, even those that need no transaction. */
function likeliestFirst(ready: readonly CallRecord[], model: Model): Iterable<CallRecord> {
  const fileOf = ({ call }: CallRecord): string | undefined =>
    "handle" in call ? model.fileOf(call.handle) : undefined;
  const byStart = ready.toSorted((a, b) => a.started.order - b.started.order);
  const ordered = new Set<CallRecord>();
  for (const record of ready.toSorted((a, b) => a.likelyOrder - b.likelyOrder)) {
    const file = fileOf(record);
    for (const earlier of byStart.slice(0, byStart.indexOf(record))) {
      if (file !== undefined && fileOf(earlier) === file) ordered.add(earlier);
    }
    ordered.add(record);
  }
  return ordered;
}

function changesNothing({ call, result }: CallRecord): boolean {
  return onlyLooks(call) || result.startsWith("E");
}

function fits(record: CallRecord, model: Model): boolean {
  const { result, mayLackSpace } = model.after(record.thread, record.call, idOf(record));
  return record.result === "ENOSPC" ? mayLackSpace : record.result === result;
}
