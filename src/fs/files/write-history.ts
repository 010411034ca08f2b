// What one handle has written lately. It decides only the speed: how the next write is made, where its new blocks go,
// and when the cache writes them. A commit ends the series and the count, because a caller that syncs has its blocks
// written anyway.

import type { FileReadAhead } from "./read-ahead.ts";
import { Series } from "./series.ts";

export class WriteHistory {
  readonly series = new Series();
  /** How many existing blocks have been overwritten by writes that continued no series. */
  scatteredOverwrites = 0;
  /** Where the file's block 0 would be in its shadow, once scattered overwrites have begun one: see placing.ts. */
  shadowStart: number | undefined;
  private commits = 0;

  constructor(readonly readAhead: FileReadAhead) {}

  /** Returns where the series that this write belongs to began. */
  add(position: number, end: number, commits: number, mayContinue: boolean): number {
    if (commits !== this.commits) this.scatteredOverwrites = 0;
    this.series.add(position, end, mayContinue && commits === this.commits);
    this.commits = commits;
    return this.series.start;
  }
}
