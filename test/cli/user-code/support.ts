import { expect } from "bun:test";
import { runBinary } from "../../support/binary.ts";

/** Runs the binary in the current directory. `line` is an array of words, or a string to split at spaces. */
export function binary(line, options = {}) {
  return runBinary(Array.isArray(line) ? line : line.split(" "), { cwd: process.cwd(), ...options });
}

/** Expects success with nothing on standard error, and returns standard output. */
export async function output(line, options) {
  const { code, stdout, stderr } = await binary(line, options);
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
  return stdout;
}

/** Expects one line of error, and returns it. */
export async function refusal(line, expectedCode = 1) {
  const { code, stderr } = await binary(line);
  expect(stderr).toMatch(/^nachos: [^\n]*\n$/);
  expect(code).toBe(expectedCode);
  return stderr.slice("nachos: ".length, -1);
}

/** On one core unless `words` say otherwise, since starting workers costs more than these runs do. */
export const benchRows = async (words) => JSON.parse(await output(`bench --jobs 1 ${words} --json`));

export async function benchTicks(words) {
  return Object.fromEntries((await benchRows(words)).map(({ configuration, ticks }) => [configuration, ticks]));
}
