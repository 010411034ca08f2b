// Which files a crash may leave: those after a prefix of an order that explains the history. The prefix may hold only
// calls that had started, and must hold all that had returned before a sync that has itself returned.

import type { CallRecord, History } from "../model/history.ts";
import { idOf, MOST_DEAD_ENDS, type Orders, type Prefix } from "../model/linearize.ts";

export type Verdict = "allowed" | "not allowed" | "not found";

interface Crash {
  readonly lines: ReadonlySet<string>;
  readonly writes: number;
  /** When the latest sync started, of those that had returned. */
  readonly synced: number;
}

export class Survivors {
  private readonly syncs: readonly CallRecord[];
  private readonly returnOf: ReadonlyMap<string, number>;
  /** The prefixes that are known to lead to the end, by their files. */
  private readonly byTree = new Map<string, Prefix[]>();
  private indexed = 0;

  constructor(
    private readonly orders: Orders,
    history: History,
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
      this.byTree
        .set(key, this.byTree.get(key) ?? [])
        .get(key)
        ?.push(prefix);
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
    for (const limit = seen.size + MOST_DEAD_ENDS / 20; seen.size < limit; ) {
      const distance = byDistance.findIndex((prefixes) => prefixes?.length > 0);
      const prefix = byDistance[distance]?.pop();
      if (!prefix) return "not allowed";
      if (distance === 0 && isInTime(prefix, crash.writes, crash.synced) && this.orders.leadsToEnd(prefix))
        return "allowed";
      for (const next of this.orders.following(prefix)) add(next);
    }
    return "not found";
  }

  /** How many lines only one of the two has. */
  private distance({ model, lastStart }: Prefix, { lines, synced }: Crash): number {
    const named = model.named();
    const shared = named.filter(([path, node]) => {
      if (node.type === "directory") return lines.has(`${path}/`);
      if (lines.has(`${path} ${node.contents.description}`)) return true;
      // A write can be halfway only if nothing that the disk must hold came after it.
      const isRunning = node.pieces && (this.returnOf.get(node.pieces.call) ?? 0) > Math.max(lastStart.order, synced);
      return isRunning && node.pieces.halfway.some((description) => lines.has(`${path} ${description}`));
    });
    return named.length + lines.size - 2 * shared.length;
  }
}

function isInTime({ lastStart, firstMissingReturn }: Prefix, writes: number, synced: number): boolean {
  return lastStart.writes <= writes && firstMissingReturn > synced;
}
