// Generated from src/ by `make library`.
/** Returns the nanoseconds since the start of 1970. */
export type Clock = () => bigint;
/** A machine's clock stands still unless it is given another, so that the same calls always make the same image. */
export declare const STOPPED_CLOCK: Clock;
