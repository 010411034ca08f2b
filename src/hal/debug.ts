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
export function debugChannels(flags: string, print: (line: string) => void): Debug {
  const channel = (letter: string): DebugChannel => (flags.includes(letter) || flags.includes("+") ? print : undefined);
  return {
    threads: channel("t"),
    locks: channel("s"),
    interrupts: channel("i"),
    disk: channel("d"),
    files: channel("f"),
    cpu: channel("m"),
    addressSpaces: channel("a"),
  };
}

/** A course's Nachos often has letters of its own, and its scripts pass them. */
export function unknownDebugLetters(flags: string): string[] {
  return [...new Set(flags)].filter((letter) => !"tsidfma+".includes(letter));
}
