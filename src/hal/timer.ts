import type { Interrupt, Interrupts } from "./interrupts.ts";
import { Random } from "./random.ts";

const LONGEST_INTERVAL = 200;

/** Starts the timer, which asks for the running thread to be preempted at seeded random intervals. */
export function startTimer(interrupts: Interrupts, seed: number): void {
  const random = new Random(seed);
  const arm = (): void => interrupts.schedule(timer, random.between(1, LONGEST_INTERVAL));
  const timer: Interrupt = {
    device: "timer",
    isTimer: true,
    handler: (): void => {
      interrupts.preemptionWanted = true;
      arm();
    },
  };
  arm();
}
