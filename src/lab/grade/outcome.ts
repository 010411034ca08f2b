// How a test ends.

export interface Measurement {
  /** From 0 to 1. */
  readonly share: number;
  readonly ticks: number;
  readonly lines: readonly string[];
}

/** Plain data, so that it can come from another process. */
export interface Outcome {
  readonly share: number;
  /** A measurement is not a failure, however low its share. */
  readonly hasFailed: boolean;
  readonly lines: readonly string[];
  readonly ticks?: number;
  /** The test whose failure kept this one from running. */
  readonly blockedBy?: string;
}

/** The submission did something that it may not. The message can have several lines. */
export class Wrong extends Error {
  constructor(...lines: readonly string[]) {
    super(lines.join("\n"));
  }
}

export function failed(...lines: readonly string[]): Outcome {
  return { share: 0, hasFailed: true, lines };
}

export function grouped(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ",");
}
