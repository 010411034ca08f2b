import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { readTrace } from "../../src/web/report/trace.ts";
import { inScratchDirectory, nachos, succeeds } from "../cli/support.ts";

inScratchDirectory();

const lines = () => readFileSync("t.csv", "utf8").trimEnd().split("\n");
const uses = () => [...new Set(lines().map((line) => line.replace(/^\d+,(\w+),\d+,\d+/, "$1")))];

test("a trace has the role and path of each request, for a file that is never committed too, and costs no ticks", async () => {
  expect(await succeeds("-f -t --trace t.csv")).toBe(await succeeds("-f -t"));
  expect(lines()[0]).toBe("tick,op,sector,latency,role,path");
  expect(uses()).toEqual(
    expect.arrayContaining(["write,superblock,", "write,free map,", "write,data,/TestFile", "read,data,/TestFile"]),
  );
  expect(uses().filter((use) => /,(free|data),$/.test(use))).toEqual([]);
});

test("a slot of the log has the path of the block that it stands for, in recovery too", async () => {
  for (let writes = 0; !(await nachos("ls")).stdout; writes++) {
    expect((await nachos(`mkdir d --crash-after ${writes} --trace t.csv`)).code).toBe(3);
  }
  expect(uses()).toEqual(expect.arrayContaining(["write,log,/", "write,directory header,/d", "write,commit record,"]));
  await succeeds("ls --trace t.csv");
  expect(uses()).toContain("read,log,/");
});

test("a path stays one cell of text, and the report reads past it", async () => {
  await succeeds(["touch", '=1,"a";\n\x1b', "--trace", "t.csv"]);
  expect(uses()).toContain('write,file header,"/=1,""a"";\\n\\x1b"');
  expect((await readTrace(lines())).requests).toBe(lines().length - 1);
});
