import { expect, test } from "bun:test";
import { MOST_STEPS } from "../../src/web/report/head-path.ts";
import { readTrace } from "../../src/web/report/trace.ts";

const HEADER = "tick,op,sector,latency";
// Two tracks are crossed by tick 1,100, and position 5 comes round at 2,500. Position 3 is then in the track buffer.
const LINES = [HEADER, "100,write,69,2900", "3010,read,67,500"];

const caveatsOf = (path) => path.data().caveats.join();

test("a request's time is split into seek, rotation and transfer", async () => {
  const path = await readTrace(LINES);
  expect(path.steps).toEqual([
    [100, 1000, 1400, 69, 1],
    [10, 0, 0, 67, 0],
  ]);
  expect(path.ticks).toEqual({ idle: 110, seek: 1000, rotation: 1400, transfer: 1000 });
  expect(path.end).toBe(3510);
  expect(caveatsOf(path)).toBe("");
});

test.each([
  ["extra columns, in any order", ["note,latency,sector,op,tick", '"a, b",2900,69,write,100', ",500,67,read,3010,x"]],
  ["semicolons", LINES.map((line) => line.replaceAll(",", ";"))],
  ["tabs", LINES.map((line) => line.replaceAll(",", "\t"))],
  ["a decimal point", LINES.map((line) => line.replace(/\d+/g, "$&.0"))],
  ["quotes", LINES.map((line) => line.replace(/\w+/g, '"$&"'))],
  ["capitals and padding", LINES.map((line) => line.toUpperCase().replaceAll(",", " , "))],
  ["a title and empty rows", ["My trace", "", ...LINES.flatMap((line) => [line, ",,,", ""])]],
])("a trace with %s reads the same", async (_, lines) => {
  expect(await readTrace(lines)).toEqual(await readTrace(LINES));
});

test("a --no-realism trace has no seek or rotation, and the page says why", async () => {
  const path = await readTrace([HEADER, "0,read,900,500", "500,write,3,500"]);
  expect(path.ticks).toEqual({ idle: 0, seek: 0, rotation: 0, transfer: 1000 });
  expect(caveatsOf(path)).toContain("--no-realism");
});

test("latencies that break the timing rules are pointed out", async () => {
  expect(caveatsOf(await readTrace([HEADER, "100,write,69,2400"]))).toContain("differ from the disk");
});

test("of a very long trace the page keeps the start, and the totals of all of it", async () => {
  const count = MOST_STEPS + 5;
  const path = await readTrace([HEADER, ...Array.from({ length: count }, (_, index) => `${index * 500},read,0,500`)]);
  expect(path.steps.length).toBe(MOST_STEPS);
  expect(path.ticks.transfer).toBe(count * 500);
  expect(caveatsOf(path)).toContain("the first 200,000 requests");
});

test.each([
  [[], "line 1: expected the header"],
  [LINES.slice(1), "line 1: expected the header"],
  [["0,read,0,500", ...LINES], "line 1: expected the header"],
  [["tick,op,sector"], 'line 1: the header has no column "latency"'],
  [[HEADER], "line 1: the trace ends without a request"],
  [[HEADER, "", "0,read,1"], "line 3: latency is missing"],
  [[HEADER, "1E3,read,1,500"], 'line 2: tick must be a whole number, 0 or more, in at most 15 digits, not "1E3"'],
  [[HEADER, "0,read,1048576,500"], 'line 2: sector must be a whole number from 0 to 1048575, not "1048576"'],
  [[HEADER, "0,read,1,499"], "line 2: latency must be a whole number, 500 or more"],
  [[...LINES, "3500,read,1,500"], "line 4: tick 3500 is before the last request ends, at 3510"],
])("%j is refused: %s", async (lines, message) => {
  await expect(readTrace(lines)).rejects.toThrow(message);
});
