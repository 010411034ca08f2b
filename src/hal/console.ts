// The console device: it moves one character at a time in each direction, and interrupts when that is done.

import type { Machine } from "./machine.ts";

const CHARACTER_TICKS = 100;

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

export class Console {
  constructor(
    private readonly machine: Machine,
    private readonly terminal: Terminal,
  ) {}

  put(byte: number, onDone: () => void): void {
    this.terminal.write(byte);
    this.machine.counters.consoleWrites++;
    this.machine.interrupts.schedule({ device: "console write", handler: onDone }, CHARACTER_TICKS);
  }

  get(onDone: (byte: number | undefined) => void): void {
    this.terminal.read((byte) => {
      if (byte !== undefined) this.machine.counters.consoleReads++;
      this.machine.interrupts.schedule({ device: "console read", handler: () => onDone(byte) }, CHARACTER_TICKS);
    });
  }
}

/** A terminal in memory, with all of its input typed in advance. */
export class ScriptedTerminal implements Terminal {
  readonly reports: string[] = [];
  private readonly written: number[] = [];
  private readonly input: Iterator<number, undefined>;

  constructor(input: string = "") {
    this.input = new TextEncoder().encode(input).values();
  }

  get output(): string {
    return new TextDecoder().decode(Uint8Array.from(this.written));
  }

  write(byte: number): void {
    this.written.push(byte);
  }

  read(deliver: (byte: number | undefined) => void): void {
    deliver(this.input.next().value);
  }

  report(message: string): void {
    this.reports.push(message);
  }
}
