// Generated from src/ by `make library`.
import type { Debug } from "./debug.js";
export declare const ENABLE_TICKS = 10;
export interface Interrupt {
    readonly device: string;
    readonly handler: () => void;
    /** A timer is not work in progress: alone, it does not keep an idle machine alive. */
    readonly isTimer?: boolean;
}
export declare class Interrupts {
    private readonly debug;
    now: number;
    idleTicks: number;
    systemTicks: number;
    userTicks: number;
    enabled: boolean;
    /** Set by the timer's handler; the scheduler takes the CPU from the running thread once handlers are done. */
    preemptionWanted: boolean;
    /** Why the machine stopped dead, if it has. No handler runs afterwards. */
    fault: Error | undefined;
    /** Soonest first; equal times in the order they were scheduled. */
    private readonly pending;
    constructor(debug: Debug);
    /** The tick of the next interrupt, or infinity. */
    get nextDue(): number;
    schedule(interrupt: Interrupt, delay: number): void;
    cancel(interrupt: Interrupt): void;
    /** Returns whether interrupts were on, for the caller to restore. */
    disable(): boolean;
    enable(): void;
    /** Accounts for a burst of user instructions, which the CPU must have ended by `nextDue`. */
    advanceUser(instructions: number): void;
    /** Jumps to the next interrupt. Returns false if no device is at work. */
    idle(): boolean;
    private fireDue;
}
