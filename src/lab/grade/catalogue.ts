// The parts of the assignment and their tests, and running one test.

import { assert } from "../../hal/assert.ts";
import type { Feature } from "./features.ts";
import { failed, type Outcome } from "./outcome.ts";
import { BASICS } from "./parts/basics.ts";
import { EXTENSIBLE_FILES } from "./parts/extensible-files.ts";
import { HIERARCHY } from "./parts/hierarchy.ts";
import { LARGE_FILES } from "./parts/large-files.ts";
import { PERFORMANCE } from "./parts/performance.ts";
import { RECOVERY } from "./parts/recovery.ts";
import { SYNCHRONIZATION } from "./parts/synchronization.ts";
import type { Test } from "./test.ts";
import { type Entrant, Trial } from "./trial.ts";

export interface Part {
  readonly name: string;
  /** Unless the rubric gives others. */
  readonly points: number;
  /** Its points count towards the score, but not towards what the score is out of. */
  readonly isExtra?: boolean;
  readonly tests: readonly Test[];
}

/** Each is at its number. */
export const PARTS: readonly Part[] = [
  { name: "Basics", points: 7, tests: BASICS },
  { name: "Synchronization", points: 22, tests: SYNCHRONIZATION },
  { name: "Large files", points: 16, tests: LARGE_FILES },
  { name: "Extensible files", points: 18, tests: EXTENSIBLE_FILES },
  { name: "Performance", points: 15, tests: PERFORMANCE },
  { name: "Hierarchy", points: 22, tests: HIERARCHY },
  { name: "Crash recovery", points: 10, isExtra: true, tests: RECOVERY },
];

export const TESTS: ReadonlyMap<string, Test> = new Map(
  PARTS.flatMap(({ tests }) => tests).map((test) => [test.number, test]),
);

/** Every other test fails with this one, and so is not run. */
export const FIRST_TEST = "0.1";

/** The features that must be known before a test runs. All but the first two tests use used disks if they can. */
export function featuresUsedBy({ number, uses = [] }: Pick<Test, "number" | "uses">): Feature[] {
  return number === FIRST_TEST || number === "0.2" ? [] : [...new Set<Feature>(["used disks", ...uses])];
}

export function runTest(entrant: Entrant, number: string, seed: number, features: readonly Feature[]): Outcome {
  const test = TESTS.get(number);
  assert(test, "only a known test is run");
  const trial = new Trial(entrant, seed, test.number, new Set(features));
  try {
    const missing = test.needs?.find((call) => !trial.offers(call));
    if (missing) return failed(`The file system has no ${missing}.`);
    return { share: 1, lines: [], ...test.run(trial), hasFailed: false };
  } catch (error) {
    return failed(...trial.explain(error).split("\n"));
  }
}
