import { describe, expect, test } from "bun:test";
import { loadSubmission } from "../../src/cli/filesystem/submission.ts";
import { DiskImage } from "../../src/index.ts";
import { boot } from "../../src/kernel/kernel.ts";
import { CourseKernel } from "../../src/lab/course/course-kernel.ts";
import { runTest, TESTS } from "../../src/lab/grade/catalogue.ts";
import { Grading, pointsOf, totalOf } from "../../src/lab/grade/grading.ts";
import { defaultRubric, rubricOf } from "../../src/lab/grade/rubric.ts";
import { SCALES, shareOf } from "../../src/lab/grade/scale.ts";
import { STARTER } from "../grade/support.ts";

const starter = loadSubmission(`${STARTER}/filesys.ts`);
const bootStarter = (image, options) => new CourseKernel(starter, image, options);
const ticksOf = (bootWith, number) =>
  runTest({ boot: bootWith, explain: String, supervise: (code) => code(), pulse() {} }, number, 1, []).ticks;

/** The calls of -t, on the largest file that the starter has, scaled up. */
function starterOnClassicTest() {
  const image = DiskImage.blank();
  bootStarter(image, { format: true }).halt();
  const kernel = bootStarter(image);
  function* calls({ create, open, remove }) {
    yield* create("TestFile", 3840);
    for (const isWriting of [true, false]) {
      const file = yield* open("TestFile");
      for (let at = 0; at < 3840; at += 10) yield* isWriting ? file.write(new Uint8Array(10)) : file.read(10);
      yield* file.close();
    }
    yield* remove("TestFile");
  }
  kernel.run(calls(kernel.fileSystem));
  return (kernel.halt().ticks.total * 50_000) / 3840;
}

describe("part 4's scale", () => {
  test.each(Object.entries(SCALES))("of test %s runs from the starter to this project's kernel", (number, scale) => {
    const slow = number === "4.2" ? starterOnClassicTest() : ticksOf(bootStarter, number);
    expect(slow).toBeWithin(scale.none, 1.05 * scale.none);
    expect(ticksOf(boot, number)).toBeWithin(0.7 * scale.full, scale.full + 1);
  });

  test("gives the same for each halving", () => {
    const shares = [3200, 1600, 800, 400, 200, 100, 50].map((ticks) => shareOf(ticks, { none: 1600, full: 100 }));
    expect(shares).toEqual([0, 0, 0.25, 0.5, 0.75, 1, 1]);
  });
});

describe("a rubric", () => {
  async function marksFor(rubric, outcomeOf) {
    const runs = [];
    const grading = new Grading(async (number, seed, features) => {
      runs.push({ number, seed, features });
      return { share: 1, hasFailed: false, lines: [], ...outcomeOf(number, seed) };
    });
    const parts = [];
    for (const { part, marks } of grading.marks(rubricOf(rubric)))
      parts.push({ ...part, tests: await Promise.all(marks) });
    return { parts, runs, total: totalOf(parts) };
  }
  const FAILURE = { share: 0, hasFailed: true };

  test("is by default out of 100, with a tenth more for part 6, and prints as itself", async () => {
    expect((await marksFor({}, () => ({}))).total).toEqual({ score: 110, outOf: 100 });
    expect(rubricOf(JSON.parse(JSON.stringify(defaultRubric())))).toEqual(rubricOf({}));
  });

  test("shares a part's points by weight, to the last hundredth", () => {
    const [{ tests }, ...others] = rubricOf({ parts: { 2: { points: 1 } }, tests: { 2.2: { weight: 0 } } });
    expect([tests.map(({ points }) => points), pointsOf(tests), others]).toEqual([[0.29, 0, 0.28, 0.29, 0.14], 1, []]);
  });

  test("gives a test the worst of its seeds", async () => {
    const rubric = { seeds: [5], parts: { 2: {} }, tests: { 2.3: { seeds: [6, 7, 8] } } };
    const { parts } = await marksFor(rubric, (number, seed) => (number === "2.3" && seed === 7 ? FAILURE : {}));
    expect(parts[0].tests.map(({ seed, score }) => [seed, score > 0])).toEqual(
      [5, 5, 7, 5, 5].map((seed) => [seed, seed === 5]),
    );
  });

  test("of one part still finds out what the submission has of the others, and runs no test twice", async () => {
    const { runs } = await marksFor({ parts: { 6: {} } }, (number) => (number === "3.1" ? FAILURE : {}));
    const { features } = runs.find(({ number }) => number === "6.5");
    expect([features.includes("directories"), features.includes("growth")]).toEqual([true, false]);
    expect(new Set(runs.map(({ number }) => number)).size).toBe(runs.length);
  });

  test("gives nothing in part 4 to a submission that holds too much", async () => {
    const { total } = await marksFor({ parts: { 4: {} } }, (number) => (number === "4.1" ? FAILURE : {}));
    expect(total).toEqual({ score: 0, outOf: 15 });
  });

  test.each([
    [[], "the rubric must be an object with any of seeds, parts, tests, not []"],
    [{ seed: 1 }, 'the rubric has the unknown key "seed"'],
    [{ seeds: 1 }, '"seeds" must be a list of seeds'],
    [{ seeds: [] }, "one seed or more"],
    [{ seeds: [1.5] }, '"seeds" > 0 must be a whole number'],
    [{ parts: {} }, "names no part"],
    [{ parts: { 7: {} } }, 'unknown key "7"; it must be an object with any of the numbers from "0" to "6"'],
    [{ parts: { 1: 20 } }, '"parts" > "1" must be an object with any of points'],
    [{ parts: { 1: { points: -1 } } }, '"parts" > "1" > "points" must be a number from 0'],
    [{ tests: { 1.1: { hidden: "yes" } } }, 'must be true or false, not "yes"'],
    [{ tests: Object.fromEntries(TESTS.keys().map((key) => [key, { weight: 0 }])) }, "part 0 has points, but none"],
  ])("%j is refused", (rubric, message) => {
    expect(() => rubricOf(rubric)).toThrow(message);
  });
});
