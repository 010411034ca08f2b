// The quick tests of `grade`. Those in test/grade grade whole submissions, and take minutes.

import { describe, expect, test } from "bun:test";
import { existsSync, readFileSync } from "node:fs";
import { edited, graded, replayOf, STARTER } from "../grade/support.ts";
import { runBinary, spawnBinary } from "../support/binary.ts";
import { inScratchDirectory, isRefused, writeHostTree } from "./support.ts";

inScratchDirectory({ withDisk: false });

test("a failure shows the fewest calls, what was expected and what came, and a command that shows it again", async () => {
  const { code, stdout } = await runBinary(["grade", edited(STARTER, "mine"), "--test", "1.1,1.2"]);
  expect(code).toBe(0);
  expect(stdout).toMatch(/1\.1 +ok +1 \/ 1 .*\n +1\.2 +FAIL +0 \/ 3 /);
  const [calls] =
    /The calls:\n.*open.*\n.*remove.*\n.*create.*\n +> h1.read\(1500\) -> 1500 zeros\n.*should give: 1500 bytes/.exec(
      stdout,
    );
  expect(stdout).toMatch(/Total +1 +\/ 4\n$/);
  expect((await runBinary(replayOf(stdout))).stdout).toContain(calls);
});

test("the results are Gradescope's, with the ticks of -t as a leaderboard and hidden tests kept back", async () => {
  writeHostTree({ "rubric.json": `\ufeff${JSON.stringify({ tests: { 4.1: { hidden: true } } })}\r\n` });
  const { score, tests, leaderboard } = await graded("--kernel", "--test", "4.1,4.2", "--rubric", "rubric.json");
  expect(tests).toMatchObject([
    { number: "4.1", score: 0, max_score: 0, status: "passed", visibility: "after_published" },
    { number: "4.2", score, max_score: 5, status: "passed", visibility: "visible" },
  ]);
  await runBinary(["-f"]);
  const [, ticks] = /Machine halting![\s\S]*?Ticks: total (\d+)/.exec((await runBinary(["-t"])).stdout);
  expect(leaderboard).toEqual([{ name: "Ticks of -t", value: Number(ticks), order: "asc" }]);
});

test("a batch has a row for each submission, whatever is wrong with it, and names stay text", async () => {
  edited(STARTER, "=cmd|' x'!A1/handed in");
  writeHostTree({ "a,b/filesys.ts": "export function* format( {", "empty/notes.txt": "" });
  const { code, stdout } = await runBinary(["grade", "a,b", "empty", "gone", "=cmd|' x'!A1", "--csv", "--test", "0.1"]);
  expect(code).toBe(0);
  expect(stdout.split("\n")).toEqual([
    "submission,score,out of,part 0,ticks of -t,failed",
    expect.stringMatching(/^"a,b",0,1,0,,"?a,b\/filesys.ts:1: syntax error/),
    "empty,0,1,0,,empty: holds no filesys.ts",
    expect.stringMatching(/^gone,0,1,0,,.*ENOENT/),
    "'=cmd|' x'!A1,1,1,1,,",
    "",
  ]);
});

test.each([
  ["grade", 2, "name a submission"],
  ["grade gone.ts", 1, "ENOENT"],
  ["grade a.ts --part 7", 2, "from 0 to 6"],
  ["grade a.ts --test 1.99", 2, 'no test "1.99"'],
  ["grade a.ts a.ts --json", 2, "--json is for one submission"],
  ["grade a.ts --rubric a.ts", 1, "a.ts: is not JSON"],
  ["grade a.ts --rubric twice.json", 1, 'has the key "1" twice'],
  ["grade a.ts --rubric one.json --part 2", 2, "leaves out part 2"],
  ["grade --autograder a.ts --binary one.json", 1, "only a .zip file is overwritten"],
  ["grade --autograder a.zip --binary a.ts", 1, "is not a program for Linux on x64"],
  ["stress --filesystem a.ts --cache 16", 2, "--cache 16 is an option of this project's own file system"],
  ["crashtest --filesystem a.ts --workload rename-over", 2, "needs this project's own file system"],
])("%s is refused", async (line, code, message) => {
  writeHostTree({ "a.ts": "export {};", "twice.json": '{"parts":{"1":{},"1":{}}}', "one.json": '{"parts":{"1":{}}}' });
  await isRefused(line, code, message);
});

describe.if(process.platform === "linux")("a child that spins ends with its parent, even after SIGKILL:", () => {
  const SPIN = `require("node:fs").appendFileSync("spinning", process.pid + "\\n"); for (;;);`;
  const isRunning = (pid) => existsSync(`/proc/${pid}`) && !/^State:\s+Z/m.test(statusOf(pid));
  function statusOf(pid) {
    try {
      return readFileSync(`/proc/${pid}/status`, "utf8");
    } catch {
      return "State: Z";
    }
  }

  test.each([
    "grade spin.ts",
    "bench --jobs 2 --config all --workload workload.ts --seed 1,2",
    "stress --jobs 2 --policy policy.ts",
    "crashtest --jobs 2 --policy policy.ts",
  ])("%s", async (line) => {
    writeHostTree({
      "spin.ts": SPIN,
      "workload.ts": `export function* run() { ${SPIN} }`,
      "policy.ts": `export function diskPolicy() { ${SPIN} }`,
    });
    const parent = spawnBinary(line.split(" "));
    const children = () =>
      (existsSync("spinning") ? readFileSync("spinning", "utf8").split("\n") : [])
        .map(Number)
        .filter((pid) => pid && pid !== parent.pid);
    try {
      while (children().length === 0 && parent.exitCode === null) await Bun.sleep(10);
      expect(children().some(isRunning)).toBe(true);
      parent.kill("SIGKILL");
      // A child of grade would be stopped for spinning after five seconds in any case.
      for (let waits = 0; waits < 150 && children().some(isRunning); waits++) await Bun.sleep(20);
      expect(children().filter(isRunning)).toEqual([]);
    } finally {
      parent.kill("SIGKILL");
      for (const pid of children().filter(isRunning)) process.kill(pid, "SIGKILL");
    }
  });
});
