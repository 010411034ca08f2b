// The real-time clock. It gives files their times, and has nothing to do with ticks: reading it costs none.

/** Returns the nanoseconds since the start of 1970. */
export type Clock = () => bigint;

/** A machine's clock stands still unless it is given another, so that the same calls always make the same image. */
export const STOPPED_CLOCK: Clock = (): bigint => 0n;
