// Generated from src/ by `make library`.
import type { Machine } from "./machine.js";
/** What the console is plugged into. */
export interface Terminal {
    write(byte: number): void;
    /**
     * Asks for one byte, or undefined at the end of the input. `deliver` is called at once if there is an answer, and
     * otherwise later, between two calls of `Scheduler.runUntil`.
     */
    read(deliver: (byte: number | undefined) => void): void;
    /** Shows a line from the kernel, apart from the programs' output. */
    report(message: string): void;
}
export declare class Console {
    private readonly machine;
    private readonly terminal;
    constructor(machine: Machine, terminal: Terminal);
    put(byte: number, onDone: () => void): void;
    get(onDone: (byte: number | undefined) => void): void;
}
/** A terminal in memory, with all of its input typed in advance. */
export declare class ScriptedTerminal implements Terminal {
    readonly reports: string[];
    private readonly written;
    private readonly input;
    constructor(input?: string);
    get output(): string;
    write(byte: number): void;
    read(deliver: (byte: number | undefined) => void): void;
    report(message: string): void;
}
