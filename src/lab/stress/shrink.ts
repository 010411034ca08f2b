import type { Scenario } from "../model/scenario.ts";

/** Dropping a call shifts every preemption after it, so a smaller scenario gets this many schedules to fail in. */
const SCHEDULES_PER_SHRINK = 4;
const CALLS_DROPPED_AT_ONCE = [64, 16, 4, 2, 1, 1, 1];

/**
 * Drops calls, many at a time and then fewer, for as long as what is left still fails. `failureOf` gives undefined for
 * a scenario that does not. Returns the last failure.
 */
export function shrink<Failure>(
  failing: Scenario,
  first: Failure,
  failureOf: (scenario: Scenario) => Failure | undefined,
): Failure {
  let [scenario, failure] = [failing, first];

  function tryWithout(thread: number, from: number, count: number): void {
    const scripts = scenario.scripts.map((script, index) =>
      index === thread ? script.toSpliced(from, count) : script,
    );
    const { seed } = scenario.options;
    const seeds = Array.from({ length: SCHEDULES_PER_SHRINK }, (_, schedule) => (seed ?? 0) + schedule);
    for (const tried of seed === undefined && scripts.length === 1 ? [undefined] : seeds) {
      const smaller = { ...scenario, scripts, options: { ...scenario.options, seed: tried } };
      const next = failureOf(smaller);
      if (next === undefined) continue;
      [scenario, failure] = [smaller, next];
      return;
    }
  }

  for (const count of CALLS_DROPPED_AT_ONCE) {
    for (const [thread, { length }] of scenario.scripts.entries()) {
      if (count > 4 * length) continue;
      for (let end = length; end > 0; end -= count) tryWithout(thread, Math.max(end - count, 0), Math.min(count, end));
    }
  }
  return failure;
}
