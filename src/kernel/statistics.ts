import { describe } from "../hal/describe.ts";

export interface Statistics {
  readonly ticks: { readonly total: number; readonly idle: number; readonly system: number; readonly user: number };
  /** `longestWait` is the most ticks that a request spent in the queue. */
  readonly disk: { readonly reads: number; readonly writes: number; readonly longestWait: number };
  readonly console: { readonly reads: number; readonly writes: number };
  readonly pageFaults: number;
  /** A miss is a lookup that waited for the disk. `peak` is the most sectors held at once, of `capacity`. */
  readonly cache: { readonly hits: number; readonly misses: number; readonly peak: number; readonly capacity: number };
  /** `sectors` counts those that went through the log. */
  readonly log: { readonly commits: number; readonly sectors: number };
}

/** Nachos' five lines, which scripts match, and then ours. */
export function formatStatistics(statistics: Statistics): string {
  if (typeof statistics?.ticks?.total !== "number") {
    throw new TypeError(`formatStatistics takes what statistics() or halt() returns, not ${describe(statistics)}`);
  }
  const { ticks, disk, console, pageFaults, cache, log } = statistics;
  return [
    `Ticks: total ${ticks.total}, idle ${ticks.idle}, system ${ticks.system}, user ${ticks.user}`,
    `Disk I/O: reads ${disk.reads}, writes ${disk.writes}`,
    `Console I/O: reads ${console.reads}, writes ${console.writes}`,
    `Paging: faults ${pageFaults}`,
    "Network I/O: packets received 0, sent 0",
    `Cache: hits ${cache.hits}, misses ${cache.misses}, peak ${cache.peak} of ${cache.capacity} sectors`,
    `Log: commits ${log.commits}, sectors ${log.sectors}`,
  ].join("\n");
}
