import { expect, test } from "bun:test";
import { Random } from "../../src/hal/random.ts";

const draws = (random, count, limit) => Array.from({ length: count }, () => random.below(limit));

test("a seed gives the same numbers on every host and in every release", () => {
  expect(draws(new Random(1), 6, 1000)).toEqual([314, 798, 613, 75, 904, 771]);
});

test("neighbouring seeds give unrelated numbers", () => {
  const seen = Array.from({ length: 50 }, (_, seed) => draws(new Random(seed), 20, 2 ** 32)).flat();
  expect(new Set(seen).size).toBe(1000);
});

test("numbers spread evenly below the limit", () => {
  const groups = Map.groupBy(draws(new Random(2), 10_000, 10), (value) => value);
  expect([...groups.keys()].sort()).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
  for (const group of groups.values()) expect(group.length).toBeWithin(900, 1100);
});

test("between includes both ends, and pick reaches every choice", () => {
  const random = new Random(3);
  expect(new Set(Array.from({ length: 100 }, () => random.between(-1, 1)))).toEqual(new Set([-1, 0, 1]));
  expect(new Set(Array.from({ length: 100 }, () => random.pick(["a", "b"])))).toEqual(new Set(["a", "b"]));
  expect(() => random.pick([])).toThrow("there is something to pick");
});

test("a shuffle reaches every order and leaves its argument alone", () => {
  const random = new Random(4);
  const items = Object.freeze(["a", "b", "c"]);
  const orders = new Set(Array.from({ length: 100 }, () => random.shuffled(items).join("")));
  expect([...orders].sort()).toEqual(["abc", "acb", "bac", "bca", "cab", "cba"]);
});

test("bytes take all 256 values", () => {
  expect(new Set(new Random(5).bytes(5000)).size).toBe(256);
});
