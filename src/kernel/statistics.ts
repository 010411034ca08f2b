import { describe } from "../hal/describe.ts";

export interface Statistics {
  readonly ticks: { readonly total: number; readonly idle: number; readonly system: number; readonly user: number };
  readonly disk: {
    readonly reads: number;
    readonly writes: number;
    /** The most ticks that a request spent in the queue. */
    readonly longestWait: number;
    /** How often a request was overdue, and was started without asking the policy. */
    readonly overrides: number;
  };
  readonly console: { readonly reads: number; readonly writes: number };
  readonly pageFaults: number;
  readonly cache: {
    /** Of every lookup. One call looks up a file's header several times, so these say little about the file's data. */
    readonly hits: number;
    /** The lookups that waited for the disk. */
    readonly misses: number;
    /** Of file data alone, one for each block that a call needs. */
    readonly dataHits: number;
    readonly dataMisses: number;
    /** The most sectors held at once. */
    readonly peak: number;
    readonly capacity: number;
  };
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
