// Stops a machine whose calls will never return, by the simulated clock alone, so it stops at the same point on any host.
//
// The scheduler finds a deadlock when no thread can run. It cannot when a flusher keeps waking up, or a thread spins.

import type { Interrupt } from "../../hal/interrupts.ts";
import type { Machine } from "../../hal/machine.ts";
import { Stuck } from "./errors.ts";

/** A call may leave the disk idle for this long, with no other call returning, before it can be taken for stuck. */
export const STALL_TICKS = 1_000_000;

export class Watchdog {
  private callsBegun = 0;
  private callsEnded = 0;
  private limit: Interrupt | undefined;

  constructor(private readonly machine: Machine) {
    this.watchForStall();
  }

  callBegins(): void {
    this.callsBegun++;
  }

  callEnds(): void {
    this.callsEnded++;
  }

  /** Stops the machine this many ticks from now, in place of any earlier limit. */
  limitTicks(ticks: number): void {
    if (this.limit) this.machine.interrupts.cancel(this.limit);
    if (ticks === Number.POSITIVE_INFINITY) return;
    this.limit = this.after(Math.max(ticks, 1), () => this.stop("tick limit", `not finished within ${ticks} ticks`));
  }

  private get progress(): number {
    return this.callsBegun + this.callsEnded + this.machine.disk.reads + this.machine.disk.writes;
  }

  private watchForStall(): void {
    const before = this.progress;
    this.after(STALL_TICKS, () => {
      if (this.progress !== before || this.callsEnded === this.callsBegun) this.watchForStall();
      else this.stop("stall", `no call has returned, and the disk has been idle, for ${STALL_TICKS} ticks`);
    });
  }

  private after(ticks: number, handler: () => void): Interrupt {
    const interrupt = { device: "watchdog", isTimer: true, handler };
    this.machine.interrupts.schedule(interrupt, ticks);
    return interrupt;
  }

  private stop(kind: Stuck["kind"], summary: string): void {
    this.machine.interrupts.fault ??= new Stuck(kind, summary);
  }
}
