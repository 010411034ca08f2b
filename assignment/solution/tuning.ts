// Part 4's techniques. Each can be turned off by itself, to measure what it earns.

/** Keeps the sectors that were used most recently in memory. Off, only the last one stays. */
export const CACHING: boolean = true;

/** Lets changes wait in memory, so that many calls share one commit. Off, each call commits before it returns. */
export const DELAYED_WRITES: boolean = true;

/** Starts to write a sector as soon as it is full, and does not wait for it. Off, it is written when it is evicted. */
export const WRITE_BEHIND: boolean = true;

/** Starts to read the sectors that a sequential reader will want next. */
export const READ_AHEAD: boolean = true;

/** Serves waiting requests in one sweep across the disk. Off, they are served in the order they came. */
export const ELEVATOR: boolean = true;

/** Turns each track against the one before, so that a file goes on from one to the next without waiting a turn. */
export const SKEW: boolean = true;
