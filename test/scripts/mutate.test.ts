import { afterAll, expect, test } from "bun:test";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { chosen, mutantsIn } from "../../scripts/mutate/mutants.ts";
import { ScratchCopy } from "../../scripts/mutate/scratch-copy.ts";

const SOURCE = `export function countTo(limit: number, from: 0 = 0): number {
  let count = from; // 1 + 1
  assert(limit >= 0);
  while (count < limit) count++;
  return count;
}
function assert(_: boolean): void {}
`;
const SUITE = `import { expect, test } from "bun:test";
import { countTo } from "../src/count.ts";
test("counts", () => expect(countTo(3)).toBe(3));
`;

const project = mkdtempSync(join(tmpdir(), "nachos-test-"));
afterAll(() => rmSync(project, { recursive: true }));
for (const folder of ["src", "test"]) mkdirSync(join(project, folder));
writeFileSync(join(project, "src/count.ts"), SOURCE);
writeFileSync(join(project, "test/count.test.ts"), SUITE);
writeFileSync(join(project, "tsconfig.json"), "{}");
const mutants = await mutantsIn(project, ["src"]);

test("faults go in code, and not in types, comments or assertions", () => {
  expect(mutants.map(({ line, after }) => `${line}: ${after.trim()}`)).toEqual([
    "1: export function countTo(limit: number, from: 0 = 1): number {",
    "4: while (count <= limit) count++;",
    "4: while (count < limit) {}",
  ]);
});

test("a larger count chooses the same faults and more", () => {
  expect(chosen(mutants.toReversed(), 3, 5).slice(0, 2)).toEqual(chosen(mutants, 2, 5));
});

test("a fault survives, fails or hangs in the copy alone, and is taken out again", async () => {
  using copy = new ScratchCopy(project);
  const outcomes = [];
  for (const [index, mutant] of mutants.entries()) {
    using _fault = copy.plant(mutant);
    outcomes.push((await copy.run("test/count.test.ts", index === 2 ? 0.5 : 50)).outcome);
    expect(readFileSync(resolve(project, mutant.path), "utf8")).toBe(SOURCE);
  }
  outcomes.push((await copy.run("test/count.test.ts", 50)).outcome);
  expect(outcomes).toEqual(["passed", "failed", "timed out", "passed"]);
});
