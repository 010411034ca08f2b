// Follows the exercises that init writes, with only the binary, and checks what their page says will happen.

import { afterAll, beforeAll, expect, test } from "bun:test";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { runBinary } from "./support/binary.ts";

const page = readFileSync(new URL("../docs/exercises.md", import.meta.url), "utf8");
const [introduction, ...exercises] = page.split(/^## /m);
const answers = exercises.pop();
let folder = "";

beforeAll(async () => {
  folder = mkdtempSync(join(tmpdir(), "nachos-exercises-"));
  await type(commandsOf(introduction)[0]);
});
afterAll(() => rmSync(folder, { recursive: true }));

const commandsOf = (section) => section.match(/^nachos .*/gm);
const textOf = (name) => readFileSync(join(folder, name), "utf8");

/** Puts the page's answer in place of the function that it exports. */
function answer(name) {
  const [code] = answers.split(`// ${name}\n`)[1].split("```");
  const start = RegExp.escape(/^export \S+ \w+/m.exec(code)[0]);
  writeFileSync(
    join(folder, name),
    textOf(name).replace(new RegExp(`^${start}.*?^};?\n`, "ms"), () => code),
  );
}

async function type(line) {
  const [, words, code = "0"] = /^nachos (.*?)(?: +# exits (\d))?$/.exec(line);
  // Starting workers would cost more than these runs do.
  const jobs = /^(bench|crashtest)/.test(words) ? ["--jobs", "1"] : [];
  const result = await runBinary([...words.split(" "), ...jobs], { cwd: folder });
  expect(result.code, `${line}\n${result.stderr}`).toBe(Number(code));
  return result.stdout;
}

/** One column of a table of bench, by configuration. */
function columnIn(table, heading) {
  const [headings, ...rows] = table
    .trim()
    .split("\n")
    .slice(1)
    .map((line) => line.split(/ {2,}/));
  const numberIn = (cells) => Number.parseFloat(cells[headings.indexOf(heading)].replaceAll(",", ""));
  return Object.fromEntries(rows.map((cells) => [cells[0], numberIn(cells)]));
}

test("init writes every exercise, no answer and no dead link", () => {
  expect(textOf("exercises.md").match(/^## .*/gm)).toHaveLength(4);
  expect(exercises).toHaveLength(4);
  expect(textOf("exercises.md") + textOf("elevator.ts")).not.toContain("let direction");
  const links = `${textOf("exercises.md")}${textOf("own-code.md")}`.match(/\]\([^#)]+/g);
  expect(new Set(links)).toEqual(new Set(["](own-code.md", "](exercises.md"]));
});

test("the elevator beats FCFS, and loses to the default", async () => {
  const [compare] = commandsOf(exercises[0]);
  answer("elevator.ts");
  const ticks = columnIn(await type(compare), "Ticks");
  expect(ticks["elevator.ts"]).toBeLessThan(0.9 * ticks["disk-fcfs"]);
  expect(ticks["elevator.ts"]).toBeGreaterThan(ticks.all);
  expect(ticks.all).toBe(ticks["disk-sptf"]);
});

test("SSTF starves a request once the kernel no longer steps in", async () => {
  const table = await type(commandsOf(exercises[0])[1]);
  const [waits, overrides] = [columnIn(table, "Longest wait"), columnIn(table, "Overrides")];
  expect(waits["disk-sstf overdue never"]).toBeGreaterThan(1.3 * waits["disk-scan overdue never"]);
  expect(waits["disk-sstf overdue never"]).toBeGreaterThan(1.5 * waits["disk-sstf overdue 128000"]);
  expect([overrides["disk-sstf overdue 128000"] > 0, overrides["disk-sstf overdue never"]]).toEqual([true, 0]);
});

test("the loop falls off a cliff under LRU, and the other policy makes a slope of it", async () => {
  const [sizes, withPolicy] = commandsOf(exercises[1]);
  const table = await type(sizes);
  const lru = (size, heading = "Ticks") => columnIn(table, heading)[`cache ${size} eviction-lru`];
  expect(lru(30)).toBeGreaterThan(0.9 * lru(8));
  expect(lru(34)).toBeLessThan(lru(30) / 5);
  // 1,500 accesses: each is a disk read, or all but the first pass are hits.
  expect([lru(30, "Reads") >= 1500, lru(30, "Data hits"), lru(34, "Data hits")]).toEqual([true, 0, 98]);
  writeFileSync(join(folder, "evict.ts"), textOf("evict.ts").replace("Math.min", "Math.max"));
  const plain = await type(withPolicy);
  const mru = (heading) => columnIn(plain, heading)["evict.ts cache 16"];
  expect([mru("Data hits") > 0, mru("Reads") > lru(16, "Reads")]).toEqual([true, true]);
  answer("evict.ts");
  const slope = columnIn(await type(withPolicy), "Ticks");
  const own = [16, 24, 28].map((size) => slope[`evict.ts cache ${size}`]);
  expect(own).toEqual(own.toSorted((a, b) => b - a));
  expect(own[2]).toBeLessThan(0.75 * lru(28));
});

test("the balance can vanish until the workload is mended, and then only without the log", async () => {
  const [careless, careful, withoutLog, cost] = commandsOf(exercises[2]);
  const before = await type(careless);
  expect(before).toMatch(
    /3 states\n.*"balance 100".*\/ada {2}0 bytes.*"balance 75".*check failed: bank.ts:\d+: the account says ""/s,
  );
  expect(await type(`${/Replay: (.*)/.exec(before)[1]} # exits 1`)).toContain("check failed");
  // The new balance is shorter than the old, so writing over it is no answer.
  writeFileSync(join(folder, "bank.ts"), textOf("bank.ts").replace(/.*truncate.*\n/, ""));
  expect(await type(careless)).toContain('the account says "balance 750"');
  answer("bank.ts");
  expect(await type(careful)).toMatch(/2 states\n.*, 0 violations\n$/s);
  await type(withoutLog);
  expect(Object.keys(columnIn(await type(cost), "Writes"))).toEqual(["all", "no-log"]);
});

test("the experiment shows that fewer syncs are quicker", async () => {
  const output = await type(commandsOf(exercises[3])[0]);
  const ticks = Array.from(output.matchAll(/(\d+) ticks/g), ([, count]) => Number(count));
  expect(new Set(ticks).size).toBe(4);
  expect(ticks).toEqual(ticks.toSorted((a, b) => b - a));
});
