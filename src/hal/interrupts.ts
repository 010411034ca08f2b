// The clock and the interrupt controller.
//
// Time moves in three ways only: the kernel re-enables interrupts, a user instruction runs, or the machine idles
// until the next interrupt. Handlers run with interrupts off, cost nothing and never block.

import { assert } from "./assert.ts";
import type { Debug } from "./debug.ts";

export const ENABLE_TICKS = 10;

export interface Interrupt {
  readonly device: string;
  readonly handler: () => void;
  /** A timer is not work in progress: alone, it does not keep an idle machine alive. */
  readonly isTimer?: boolean;
}

export class Interrupts {
  now = 0;
  idleTicks = 0;
  systemTicks = 0;
  userTicks = 0;
  enabled = true;
  /** Set by the timer's handler; the scheduler takes the CPU from the running thread once handlers are done. */
  preemptionWanted = false;
  /** Why the machine stopped dead, if it has. No handler runs afterwards. */
  fault: Error | undefined;
  /** Soonest first; equal times in the order they were scheduled. */
  private readonly pending: { readonly due: number; readonly interrupt: Interrupt }[] = [];

  constructor(private readonly debug: Debug) {}

  /** The tick of the next interrupt, or infinity. */
  get nextDue(): number {
    return this.pending[0]?.due ?? Number.POSITIVE_INFINITY;
  }

  schedule(interrupt: Interrupt, delay: number): void {
    assert(delay > 0, "an interrupt lies in the future");
    const due = this.now + delay;
    // Not by `splice`: an idle machine's timer comes this way a hundred times for each disk request.
    const { pending } = this;
    let position = pending.length;
    while (position > 0) {
      const last = pending[position - 1];
      if (!last || last.due <= due) break;
      pending[position--] = last;
    }
    pending[position] = { due, interrupt };
  }

  cancel(interrupt: Interrupt): void {
    const position = this.pending.findIndex((other) => other.interrupt === interrupt);
    if (position >= 0) this.pending.splice(position, 1);
  }

  /** Returns whether interrupts were on, for the caller to restore. */
  disable(): boolean {
    const wereEnabled = this.enabled;
    this.enabled = false;
    return wereEnabled;
  }

  enable(): void {
    this.now += ENABLE_TICKS;
    this.systemTicks += ENABLE_TICKS;
    if (this.nextDue <= this.now) this.fireDue();
    this.enabled = true;
  }

  /** Accounts for a burst of user instructions, which the CPU must have ended by `nextDue`. */
  advanceUser(instructions: number): void {
    this.now += instructions;
    this.userTicks += instructions;
    this.fireDue();
  }

  /** Jumps to the next interrupt. Returns false if no device is at work. */
  idle(): boolean {
    if (this.pending.every(({ interrupt }) => interrupt.isTimer)) return false;
    const gap = this.nextDue - this.now;
    this.now += gap;
    this.idleTicks += gap;
    this.fireDue();
    this.preemptionWanted = false;
    return true;
  }

  private fireDue(): void {
    const wereEnabled = this.disable();
    while (this.nextDue <= this.now && !this.fault) {
      const interrupt = this.pending.shift()?.interrupt;
      this.debug.interrupts?.(`tick ${this.now}: ${interrupt?.device} interrupt`);
      interrupt?.handler();
    }
    this.enabled = wereEnabled;
  }
}
