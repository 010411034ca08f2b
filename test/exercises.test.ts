// Follows docs/exercises.md in an empty folder, with only the binary, and checks what the page says will happen.

import { afterAll, beforeAll, expect, test } from "bun:test";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { runBinary } from "./support/binary.ts";

const page = readFileSync(new URL("../docs/exercises.md", import.meta.url), "utf8");
const [introduction, ...exercises] = page.split(/^## /m);
let folder = "";

beforeAll(async () => {
  folder = mkdtempSync(join(tmpdir(), "nachos-exercises-"));
  await follow(introduction);
});
afterAll(() => rmSync(folder, { recursive: true }));

/** Saves a section's files and runs its commands. Returns what each command printed. */
async function follow(section) {
  const outputs = [];
  for (const [, language, text] of section.matchAll(/^```(\w+)\n(.*?)^```/gms)) {
    if (language !== "sh") writeFileSync(join(folder, /^(?:\/\/|#) (\S+)\n/.exec(text)[1]), text);
    else for (const line of text.trim().split("\n")) outputs.push(await type(line));
  }
  return outputs;
}

async function type(line) {
  const [, words, code = "0"] = /^nachos (.*?)(?: +# exits (\d))?$/.exec(line);
  const result = await runBinary(words.split(" "), { cwd: folder });
  expect(result.code, `${line}\n${result.stderr}`).toBe(Number(code));
  return result.stdout;
}

/** The ticks of each configuration in a table of bench. */
function ticksIn(table) {
  const rows = table.matchAll(/^(\S.*?) {2,}([\d,]+) /gm);
  return Object.fromEntries(Array.from(rows, ([, name, ticks]) => [name, Number(ticks.replaceAll(",", ""))]));
}

test("every exercise has a test here", () => expect(exercises).toHaveLength(4));

test("the elevator beats FCFS, and loses to the default", async () => {
  const [ticks] = (await follow(exercises[0])).map(ticksIn);
  expect(ticks["elevator.ts"]).toBeLessThan(0.9 * ticks["disk-fcfs"]);
  expect(ticks["elevator.ts"]).toBeGreaterThan(ticks.all);
  expect(ticks.all).toBe(ticks["disk-sptf"]);
});

test("the loop falls off a cliff under LRU, and the other policy makes a slope of it", async () => {
  const [cliff, slope] = (await follow(exercises[1])).map(ticksIn);
  const lru = (size) => cliff[`cache ${size} eviction-lru`];
  expect(lru(30)).toBeGreaterThan(0.9 * lru(8));
  expect(lru(34)).toBeLessThan(lru(30) / 5);
  const own = [16, 24, 28].map((size) => slope[`mru.ts cache ${size}`]);
  expect(own).toEqual(own.toSorted((a, b) => b - a));
  expect(own[2]).toBeLessThan(0.75 * lru(28));
});

test("the script survives every crash with the log, and not without it", async () => {
  const [withLog, without, cost, , , verdict] = await follow(exercises[2]);
  expect(withLog).toMatch(/^[1-9]\d+ crash points, 0 violations$/m);
  const [, replay] = /Replay: (.*)/.exec(without);
  expect(await type(`${replay} # exits 1`)).toContain("1 violation");
  expect(Object.keys(ticksIn(cost))).toEqual(["all", "no-log"]);
  expect(verdict).toMatch(/^sector \d+/m);
});

test("the experiment shows that fewer syncs are quicker", async () => {
  const [output] = await follow(exercises[3]);
  const ticks = Array.from(output.matchAll(/(\d+) ticks/g), ([, count]) => Number(count));
  expect(new Set(ticks).size).toBe(4);
  expect(ticks).toEqual(ticks.toSorted((a, b) => b - a));
});
