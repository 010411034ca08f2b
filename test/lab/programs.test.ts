import { expect, test } from "bun:test";
import { boot } from "../../src/index.ts";
import { NO_OPTIMISATIONS } from "../../src/kernel/options.ts";
import { FILES, installProgram, MATMULT, MATMULT_LARGE, runAndVerify, SORT } from "../../src/lab/programs.ts";
import { formattedImage, onImage } from "../support/kernel.ts";

/** From a cold boot to the halt, with the result verified. */
function measure(program, options = {}, format = {}) {
  const image = formattedImage(format);
  onImage(image, (fileSystem) => installProgram(fileSystem, program));
  const kernel = boot(image, options);
  kernel.run(runAndVerify(kernel, program));
  return kernel.halt();
}

test.each([
  ["the small multiply", 1.15, MATMULT],
  ["the sort", 1.05, SORT],
])("%s pages, and costs at most %d times its user ticks", (_, ratio, program) => {
  const { ticks, pageFaults } = measure(program);
  expect(pageFaults).toBeGreaterThan(64);
  expect(ticks.total).toBeLessThanOrEqual(ratio * ticks.user);
});

test("the large multiply swaps three times the cache, waits a third as long as with no optimisation, and costs at most twice its user ticks", () => {
  const sectorsWritten = new Set();
  const trace = ({ op, sector }) => op === "write" && sector >= 32 && sectorsWritten.add(sector);
  const without = measure(MATMULT_LARGE, { ...NO_OPTIMISATIONS, trace }, { skew: false });
  expect(sectorsWritten.size).toBeGreaterThanOrEqual(3 * 64);
  const { ticks } = measure(MATMULT_LARGE);
  expect(ticks.idle).toBeLessThanOrEqual(without.ticks.idle / 3);
  expect(ticks.total).toBeLessThanOrEqual(2 * ticks.user);
}, 60_000);

test.each([undefined, 1])("the program that uses files, Exec and Join prints its results (seed %p)", (seed) => {
  expect(measure(FILES, { seed }).console.writes).toBe(FILES.expected().output.length);
});

test("a wrong status or a wrong output is caught", () => {
  const { status } = MATMULT.expected();
  expect(() => measure({ ...MATMULT, expected: () => ({ status: status + 1, output: "" }) })).toThrow("matmult gave");
  expect(() => measure({ ...MATMULT, expected: () => ({ status, output: "x" }) })).toThrow("matmult gave");
});
