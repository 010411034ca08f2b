/**
 * Notices sequential access. A series is a run of calls on one handle, each of which begins where the last one ended.
 */
export class Series {
  /** The positions in the file at which the series began, and at which its latest call ended. */
  start = 0;
  end = 0;

  /** Adds a call, and returns whether it continued the series. If not, it begins a new one. */
  add(position: number, end: number, mayContinue: boolean = true): boolean {
    const continues = mayContinue && position === this.end;
    if (!continues) this.start = position;
    this.end = end;
    return continues;
  }
}

/** A series is trusted to go on once it has covered this many bytes: four blocks. */
export const TRUSTED_SERIES = 512;
