// Grading one submission: runs each test once for each seed, after the tests that it depends on, and adds up.

import { FIRST_TEST, featuresUsedBy, TESTS } from "./catalogue.ts";
import { FEATURES, type Feature } from "./features.ts";
import { failed, type Outcome } from "./outcome.ts";
import type { Rubric, RubricPart, RubricTest } from "./rubric.ts";

/** Runs a test, here or in another process. */
export type TestRunner = (number: string, seed: number, features: readonly Feature[]) => Promise<Outcome>;

export interface Mark extends RubricTest {
  readonly score: number;
  /** The worst of those of its seeds, and the seed that gave it. */
  readonly outcome: Outcome;
  readonly seed: number;
}

export interface PartMarks extends RubricPart {
  readonly tests: readonly Mark[];
}

export class Grading {
  private readonly outcomes = new Map<string, Promise<Outcome>>();

  constructor(private readonly runTest: TestRunner) {}

  /** The tests all start at once; the runner decides how many run together. */
  marks(rubric: Rubric): { readonly part: RubricPart; readonly marks: readonly Promise<Mark>[] }[] {
    return rubric.map((part) => ({ part, marks: part.tests.map((entry) => this.markOf(entry)) }));
  }

  /** Those of `wanted` that the submission has. */
  async featuresAmong(wanted: readonly Feature[], seed: number): Promise<Feature[]> {
    const outcomesFor = (feature: Feature): Promise<Outcome[]> =>
      Promise.all(FEATURES[feature].map((number) => this.outcomeOf(number, seed)));
    const outcomes = await Promise.all(wanted.map(outcomesFor));
    return wanted.filter((_, index) => outcomes[index]?.every(({ hasFailed }) => !hasFailed));
  }

  outcomeOf(number: string, seed: number): Promise<Outcome> {
    const key = `${number} ${seed}`;
    const outcome = this.outcomes.get(key) ?? this.run(number, seed);
    this.outcomes.set(key, outcome);
    return outcome;
  }

  private async run(number: string, seed: number): Promise<Outcome> {
    const test = TESTS.get(number);
    for (const earlier of number === FIRST_TEST ? [] : [FIRST_TEST, ...(test?.after ? [test.after] : [])]) {
      const { hasFailed, lines } = await this.outcomeOf(earlier, seed);
      if (hasFailed) return { ...failed(`Not run, because test ${earlier} fails:`, ...lines), blockedBy: earlier };
    }
    const wanted = featuresUsedBy(test ?? { number });
    return this.runTest(number, seed, await this.featuresAmong(wanted, seed));
  }

  private async markOf(entry: RubricTest): Promise<Mark> {
    const runs = entry.seeds.map(async (seed) => ({ seed, outcome: await this.outcomeOf(entry.test.number, seed) }));
    const rank = ({ outcome }: { outcome: Outcome }): number => (outcome.hasFailed ? -1 : outcome.share);
    const worst = (await Promise.all(runs)).reduce((worse, run) => (rank(run) < rank(worse) ? run : worse));
    return { ...entry, ...worst, score: hundredths(entry.points * worst.outcome.share) };
  }
}

export function scoreOf(marks: readonly Pick<Mark, "score">[]): number {
  return hundredths(marks.reduce((sum, { score }) => sum + score, 0));
}

export function pointsOf(tests: readonly RubricTest[]): number {
  return hundredths(tests.reduce((sum, { points }) => sum + points, 0));
}

/** Extra credit is not part of what the score is out of, unless there is nothing else. */
export function totalOf(parts: readonly PartMarks[]): { readonly score: number; readonly outOf: number } {
  const required = parts.filter(({ isExtra }) => !isExtra);
  return {
    score: scoreOf(parts.flatMap(({ tests }) => tests)),
    outOf: pointsOf((required.length > 0 ? required : parts).flatMap(({ tests }) => tests)),
  };
}

function hundredths(amount: number): number {
  return Math.round(100 * amount) / 100;
}
