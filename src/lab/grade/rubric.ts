// The rubric: which parts count, for how much, with which seeds, and which tests students do not see.

import * as z from "zod/mini";
import { PARTS, TESTS } from "./catalogue.ts";
import type { Test } from "./test.ts";

const DEFAULT_SEED = 1;
const MOST_POINTS = 1_000_000;

export interface RubricTest {
  readonly test: Test;
  readonly points: number;
  /** It earns the least that it earns with any of them. */
  readonly seeds: readonly number[];
  readonly isHidden: boolean;
}

export interface RubricPart {
  readonly number: number;
  readonly name: string;
  readonly isExtra: boolean;
  readonly tests: readonly RubricTest[];
}

export type Rubric = readonly RubricPart[];

export class RubricError extends Error {}

const AMOUNT_RULE = "a number from 0 to 1,000,000";
const SEED_RULE = "a whole number from 0 to 4294967295";
const AMOUNT = z.number(AMOUNT_RULE).check(z.gte(0, AMOUNT_RULE), z.lte(MOST_POINTS, AMOUNT_RULE));
const SWITCH = z.optional(z.boolean("true or false"));
const SEED = z.int(SEED_RULE).check(z.gte(0, SEED_RULE), z.lt(2 ** 32, SEED_RULE));
const SEEDS = z.optional(z.array(SEED, "a list of seeds, such as [1, 2]").check(z.minLength(1, "one seed or more")));

function recordOf<Shape extends z.core.$ZodLooseShape>(shape: Shape, keys: string = Object.keys(shape).join(", ")) {
  return z.strictObject(shape, `an object with any of ${keys}`);
}

function tableOf<Entry extends z.ZodMiniType>(keys: readonly string[], entry: Entry) {
  const shape = Object.fromEntries(keys.map((key) => [key, z.optional(entry)]));
  return z.optional(recordOf(shape, `the numbers from "${keys[0]}" to "${keys.at(-1)}"`));
}

const RUBRIC = recordOf({
  seeds: SEEDS,
  parts: tableOf(
    Object.keys(PARTS),
    recordOf({ points: z.optional(AMOUNT), extra: SWITCH, hidden: SWITCH, seeds: SEEDS }),
  ),
  tests: tableOf(
    [...TESTS.keys()],
    recordOf({ name: z.optional(z.string("text")), weight: z.optional(AMOUNT), hidden: SWITCH, seeds: SEEDS }),
  ),
});

export type RubricFile = z.infer<typeof RUBRIC>;

/** What applies without a rubric, spelled out for a teacher to change. A test's name there is only a reminder. */
export function defaultRubric(): RubricFile {
  const parts = PARTS.map(({ points, isExtra }, number) => [number, { points, ...(isExtra && { extra: true }) }]);
  const tests = Array.from(TESTS.values(), ({ number, name, weight }) => [number, { name, weight }]);
  return { seeds: [DEFAULT_SEED], parts: Object.fromEntries(parts), tests: Object.fromEntries(tests) };
}

/** `given` is the parsed JSON of a rubric file. */
export function rubricOf(given: unknown): Rubric {
  const { data, error } = z.safeParse(RUBRIC, given, { reportInput: true });
  if (!data) throw new RubricError(describeIssue(error.issues[0]));
  const { seeds = [DEFAULT_SEED], parts, tests = {} } = data;
  const rubric = PARTS.flatMap((part, number) => {
    const own = parts ? parts[number] : {};
    if (!own) return [];
    const { points = part.points, extra = part.isExtra ?? false } = own;
    const weightOf = (test: Test): number => tests[test.number]?.weight ?? test.weight;
    const weights = part.tests.reduce((sum, test) => sum + weightOf(test), 0);
    if (weights === 0 && points > 0)
      throw new RubricError(`part ${number} has points, but none of its tests has a weight`);
    // Each test gets hundredths, rounded so that they add up to the part's points.
    let soFar = 0;
    const hundredthsSoFar = (): number => Math.round((100 * points * soFar) / (weights || 1));
    const entries = part.tests.map((test) => {
      const before = hundredthsSoFar();
      soFar += weightOf(test);
      return {
        test,
        points: (hundredthsSoFar() - before) / 100,
        seeds: [...new Set(tests[test.number]?.seeds ?? own.seeds ?? seeds)],
        isHidden: tests[test.number]?.hidden ?? own.hidden ?? false,
      };
    });
    return { number, name: part.name, isExtra: extra, tests: entries };
  });
  if (rubric.length === 0) throw new RubricError('"parts" names no part');
  return rubric;
}

function describeIssue(issue: z.core.$ZodIssue | undefined): string {
  const place = issue?.path.map((key) => JSON.stringify(key)).join(" > ") || "the rubric";
  if (issue?.code === "unrecognized_keys") {
    return `${place} has the unknown key ${JSON.stringify(issue.keys[0])}; it must be ${issue.message}`;
  }
  return `${place} must be ${issue?.message}, not ${JSON.stringify(issue?.input)?.slice(0, 40)}`;
}
