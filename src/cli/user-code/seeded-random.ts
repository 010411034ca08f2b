// A policy or a workload that calls Math.random must still do the same in every run, or its runs could be neither
// compared nor replayed. Each has a sequence of its own, so that one cannot change what the other draws.

import { Random } from "../../hal/random.ts";

const STEPS = 2 ** 32;

/** Runs the user's code, with Math.random going on where it last left off. */
export type Seeded = <T>(code: () => T) => T;

export function seededMathRandom(seed: number): Seeded {
  const random = new Random(seed);
  const next = (): number => random.below(STEPS) / STEPS;
  return (code) => {
    const outer = Math.random;
    Math.random = next;
    try {
      return code();
    } finally {
      Math.random = outer;
    }
  };
}
