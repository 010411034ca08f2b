import { expect, test } from "bun:test";
import { MAX_FRAMES, MIN_FRAMES } from "../../src/vm/limits.ts";
import { REPLACEMENT_POLICIES } from "../../src/vm/replacement-policy.ts";
import { DATA, noff, op, sys } from "../support/mips.ts";
import { pageToucher, parentOf, run } from "./support.ts";

const NAMES = Object.keys(REPLACEMENT_POLICIES);

/** The pages that left memory, by their number in the data, for a program that reads these, with three frames for them. */
function victimsOf(name, pages) {
  const victims = [];
  function replacementPolicy(candidates) {
    const index = REPLACEMENT_POLICIES[name](candidates);
    victims.push(candidates[index].page - DATA / 128);
    return index;
  }
  const main = noff([pages.map((page) => op.lw(8, DATA + 128 * page)), sys.Exit(0)], { zeroed: 1024 });
  run({ main }, { frames: 4, replacementPolicy });
  return victims;
}

test.each([
  ["fifo", [0, 1, 2, 3, 4]],
  ["clock", [0, 2, 3, 4]],
  ["lru", [0, 2, 3, 4]],
])("%s treats a page that is used again as the textbook says", (name, victims) => {
  expect(victimsOf(name, [0, 1, 2, 3, 1, 4, 1, 5, 1, 6])).toEqual(victims);
});

test("on a loop a little larger than memory, only the loop-resistant policy keeps most of it", () => {
  const { noff: main } = pageToucher(40, 20);
  const faults = (replacementPolicy) => run({ main }, { replacementPolicy }).pageFaults;
  for (const name of ["fifo", "clock", "lru"]) expect(faults(name)).toBeGreaterThan(40 * 20);
  expect(faults(undefined)).toBeLessThan((40 * 20) / 2);
});

test.each(NAMES)("with %s, several processes get their answers in the least memory", (replacementPolicy) => {
  const child = pageToucher(20, 3);
  const files = { main: parentOf("child", "child", "child"), child: child.noff };
  for (const frames of [MIN_FRAMES, 3, 5]) {
    expect(run(files, { frames, replacementPolicy, seed: frames }).status).toBe(3 * child.status);
  }
});

test("in the most memory, each page comes in once", () => {
  const { noff: main, status } = pageToucher(MAX_FRAMES - 1, 2);
  expect(run({ main }, { frames: MAX_FRAMES })).toMatchObject({ status, pageFaults: MAX_FRAMES, disk: { writes: 0 } });
});
