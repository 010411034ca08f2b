import { expect, test } from "bun:test";
import { inScratchDirectory } from "../cli/support.ts";
import { MISTAKES } from "./mistakes.ts";
import { edited, graded, SOLUTION } from "./support.ts";

inScratchDirectory({ withDisk: false });

const solution = await graded(SOLUTION);

test.each(MISTAKES.map(([part, name, ...edits]) => [part, name, edits]))(
  "a submission loses points in part %d if %s",
  async (part, _, edits) => {
    const results = await graded(edited(SOLUTION, "mistaken", ...edits), "--part", String(part));
    expect(results.scoreOf(part)).toBeLessThan(solution.scoreOf(part));
    // An edit that merely broke the module would lose points too.
    expect(results.tests.filter(({ output }) => output.includes("test 0.1 fails"))).toEqual([]);
    expect(results.failed).not.toContain("0.1");
  },
);

test.each(["CACHING", "DELAYED_WRITES", "WRITE_BEHIND", "READ_AHEAD", "ELEVATOR", "SKEW"])(
  "%s earns points in part 4",
  async (technique) => {
    const edit = ["tuning", `${technique}: boolean = true`, `${technique}: boolean = false`];
    const results = await graded(edited(SOLUTION, "slower", ...edit), "--part", "4");
    expect(results.failed).toEqual([]);
    expect(results.scoreOf(4)).toBeLessThan(solution.scoreOf(4));
  },
);
