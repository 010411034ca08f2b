// Generated from src/ by `make library`.
/**
 * Anything that may block. Call it with `yield*`; called without, it does nothing.
 *
 * A thread loses the CPU only inside a `yield*`, so the code between two of them is atomic, and whatever was true
 * before one may be false after it.
 */
export type Op<T = void> = Generator<void, T, void>;
/** Something a thread can wait for, described for the deadlock report. */
export interface Resource {
    readonly name: string;
    holders(): readonly Thread[];
}
export type Outcome<T> = {
    readonly ok: true;
    readonly value: T;
} | {
    readonly ok: false;
    readonly error: unknown;
};
export declare class Thread<T = unknown> {
    readonly name: string;
    constructor(name: string, 
    /** @internal */
    body: Op, 
    /** @internal The kernel's own, and never kept waiting by a thread that does not block. */
    isUrgent: boolean);
}
export declare class Deadlock extends Error {
    readonly name = "Deadlock";
    constructor(blocked: Iterable<Thread>);
}
