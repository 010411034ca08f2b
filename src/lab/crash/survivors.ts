// Which files a crash may leave: those after a prefix of an order that explains the history. The prefix may hold only
// calls that had started, and must hold all that had returned before a sync that has itself returned.

import type { CallRecord, History } from "../model/history.ts";
import { idOf, type Orders, type Prefix } from "../model/linearize.ts";
import type { Model } from "../model/model.ts";

export type Verdict = "allowed" | "not allowed" | "not found";

interface Crash {
  readonly lines: ReadonlySet<string>;
  readonly writes: number;
  /** When the latest sync started, of those that had returned. */
  readonly synced: number;
}

/** What the search has learned of a prefix. It meets the same ones at crash point after crash point. */
interface Notes {
  readonly tree: readonly string[];
  readonly inPieces: ReturnType<Model["inPieces"]>;
  following?: readonly Prefix[];
}

/**
 * For one crash point, besides those that are known to lead to the end. A search that fails goes to the limit, and
 * without a log many do.
 */
const MOST_PREFIXES_TRIED = { withLog: 10_000, without: 500 };

export class Survivors {
  private readonly syncs: readonly CallRecord[];
  private readonly returnOf: ReadonlyMap<string, number>;
  /** The prefixes that are known to lead to the end, by their files. */
  private readonly byTree = new Map<string, Prefix[]>();
  private indexed = 0;
  private readonly notes = new Map<Prefix, Notes>();

  constructor(
    private readonly orders: Orders,
    history: History,
    private readonly hasLog: boolean = true,
  ) {
    this.syncs = history.filter(({ call, result }) => call.op === "sync" && result === "ok");
    this.returnOf = new Map(history.map((record) => [idOf(record), record.returned.order]));
  }

  /** "not found" means that the search reached its limit. */
  judge(tree: readonly string[], writes: number): Verdict {
    const synced = this.syncs.reduce(
      (latest, { started, returned }) => (returned.writes <= writes ? Math.max(latest, started.order) : latest),
      -1,
    );
    for (const prefix of this.orders.sound.slice(this.indexed)) {
      const key = prefix.model.tree().join("\0");
      const alike = this.byTree.get(key) ?? [];
      alike.push(prefix);
      this.byTree.set(key, alike);
      this.indexed++;
    }
    const isKnown = this.byTree.get(tree.join("\0"))?.some((prefix) => isInTime(prefix, writes, synced));
    return isKnown ? "allowed" : this.search({ lines: new Set(tree), writes, synced });
  }

  /** Tries every prefix, those whose files are most like the disk's first. */
  private search(crash: Crash): Verdict {
    const seen = new Set<Prefix>();
    const byDistance: Prefix[][] = [];
    const add = (prefix: Prefix): void => {
      if (seen.has(prefix) || prefix.leadsToEnd === false || prefix.lastStart.writes > crash.writes) return;
      seen.add(prefix);
      const distance = this.distance(prefix, crash);
      byDistance[distance] ??= [];
      byDistance[distance].push(prefix);
    };
    this.orders.sound.forEach(add);
    const limit = seen.size + MOST_PREFIXES_TRIED[this.hasLog ? "withLog" : "without"];
    while (seen.size < limit) {
      const distance = byDistance.findIndex((prefixes) => prefixes?.length > 0);
      const prefix = byDistance[distance]?.pop();
      if (!prefix) return "not allowed";
      if (distance === 0 && isInTime(prefix, crash.writes, crash.synced) && this.orders.leadsToEnd(prefix))
        return "allowed";
      const notes = this.notesOn(prefix);
      notes.following ??= [...this.orders.following(prefix)];
      notes.following.forEach(add);
    }
    return "not found";
  }

  /** How many lines only one of the two has. */
  private distance(prefix: Prefix, { lines, synced }: Crash): number {
    const { tree, inPieces } = this.notesOn(prefix);
    let shared = 0;
    for (const line of tree) if (lines.has(line)) shared++;
    for (const { whole, pieces, lineWith } of inPieces) {
      // A write can be halfway only if nothing that the disk must hold came after it.
      const isRunning = (this.returnOf.get(pieces.call) ?? 0) > Math.max(prefix.lastStart.order, synced);
      if (isRunning && !lines.has(whole) && pieces.halfway.some((part) => lines.has(lineWith(part)))) shared++;
    }
    return tree.length + lines.size - 2 * shared;
  }

  private notesOn(prefix: Prefix): Notes {
    const notes = this.notes.get(prefix) ?? { tree: prefix.model.tree(), inPieces: prefix.model.inPieces() };
    this.notes.set(prefix, notes);
    return notes;
  }
}

function isInTime({ lastStart, firstMissingReturn }: Prefix, writes: number, synced: number): boolean {
  return lastStart.writes <= writes && firstMissingReturn > synced;
}
