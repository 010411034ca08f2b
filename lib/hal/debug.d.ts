// Generated from src/ by `make library`.
type DebugChannel = ((line: string) => void) | undefined;
/** One channel per subsystem. A channel that is off is undefined, so `debug.disk?.(...)` builds no string. */
export interface Debug {
    readonly threads?: DebugChannel;
    readonly locks?: DebugChannel;
    readonly interrupts?: DebugChannel;
    readonly disk?: DebugChannel;
    readonly files?: DebugChannel;
    readonly cpu?: DebugChannel;
    readonly addressSpaces?: DebugChannel;
}
/** Turns on the channels named by Nachos' `-d` letters; `+` is all of them. */
export declare function debugChannels(flags: string, print: (line: string) => void): Debug;
/** A course's Nachos often has letters of its own, and its scripts pass them. */
export declare function unknownDebugLetters(flags: string): string[];
export {};
