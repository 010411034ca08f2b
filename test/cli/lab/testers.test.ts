import { describe, expect, test } from "bun:test";
import { readdirSync, readFileSync } from "node:fs";
import { runBinary, spawnBinary } from "../../support/binary.ts";
import { inScratchDirectory, isRefused, jsonOf, nachos, script, succeeds, writeHostTree } from "../support.ts";

inScratchDirectory();

const THREADS = `
  export function* prepare({ fileSystem }) {
    yield* fileSystem.create("log");
  }
  export function* run(kernel) {
    const fs = kernel.fileSystem;
    const log = yield* fs.open("log");
    function* work(id) {
      yield* fs.mkdir("d" + id);
      yield* fs.chdir("d" + id);
      for (let round = 0; round < 2; round++) {
        yield* fs.writeFile("/shared" + round, new Uint8Array(200).fill(id));
        yield* fs.writeFile("own", yield* fs.readFile("/shared" + round));
        yield* log.write(new TextEncoder().encode(id + " " + Math.random()));
        if (round === id % 4) yield* fs.sync();
      }
    }
    for (let id = 0; id < 4; id++) yield* kernel.fork("worker " + id, work(id));
  }`;

/** It remembers how often it has been asked, so a copy that outlived a boot would change the order of the writes. */
const POLICY = "let asked = 0; export const diskPolicy = (queue) => asked++ % queue.length;";

describe("the binary gives the same results on three cores as on one", () => {
  test.each([
    // These seeds fall in two batches.
    ["stress --seed 58 --runs 12 --policy policy.ts", 0],
    ["crashtest --workload create,random --runs 2 --points 100 --no-log --policy policy.ts", 1],
    ["crashtest --workload threads.ts --seed 2", 0],
  ])("%s", async (line, code) => {
    writeHostTree({ "threads.ts": THREADS, "policy.ts": POLICY });
    const [one, three] = await Promise.all(["1", "3"].map((jobs) => runBinary([...line.split(" "), "--jobs", jobs])));
    expect(three).toEqual(one);
    expect(one.code).toBe(code);
    expect(one.stdout).toContain("violation");
  });
});

test.each(["stress --runs 1", "crashtest --workload create --at 1"])("%s says what it passes over", async (line) => {
  const stderr = expect.stringContaining("--trace has no effect here");
  expect(await nachos(`${line} --trace t.csv`)).toMatchObject({ code: 0, stderr });
});

test("crashtest lists its workloads", async () => {
  expect(await succeeds("crashtest --list")).toMatch(/^create\n.*\nrandom\n$/s);
});

test("the binary can be a worker", async () => {
  const { promise, resolve } = Promise.withResolvers();
  const worker = spawnBinary(["--worker"], { ipc: resolve });
  worker.send({ task: "stress", setup: { choices: {} } });
  worker.send({ job: { first: 1, count: 2 } });
  expect(await promise).toMatchObject([{ runs: 2 }]);
  worker.disconnect();
  expect(await worker.exited).toBe(0);
});

describe("crashtest --workload FILE", () => {
  test("passes a script with the log; without it, fails and prints a command that shows the same", async () => {
    writeHostTree({
      "my bank.txt": "mkdir bank\ncd bank\nput money a\nsync\nmv a b\nput money c\n",
      money: "1".repeat(900),
    });
    const words = ["crashtest", "--workload", "my bank.txt", "--json"];
    const { crashPoints, violations } = JSON.parse(await succeeds(words));
    expect([crashPoints > 20, violations]).toEqual([true, 0]);

    const firstOf = ({ stdout }) => JSON.parse(stdout).workloads[0].firstViolation;
    const first = firstOf(await nachos([...words, "--no-log"]));
    const [, at] = /^nachos crashtest --workload 'my bank.txt' --at (\d+) --no-log$/.exec(first.replay);
    expect(firstOf(await nachos([...words, "--no-log", "--at", at]))).toEqual(first);
  });

  test("passes a script of links and modes on version 2", async () => {
    writeHostTree({ "w.txt": "touch a\nln a b\nln -s b s\nsync\nchmod 600 s\nmv s t\nrm a\n" });
    expect(await jsonOf("crashtest --workload w.txt --format-version 2 --host")).toMatchObject({ violations: 0 });
  });

  test("starts from a copy of --disk, and leaves the disk alone", async () => {
    await script("mkdir old", "touch old/file");
    writeHostTree({ "w.txt": "mv old/file new\nrmdir old\n" });
    const before = readFileSync("DISK");
    expect(await jsonOf("crashtest --workload w.txt --disk DISK")).toMatchObject({ violations: 0 });
    expect(readFileSync("DISK")).toEqual(before);
    await isRefused("crashtest --workload w.txt", 1, "old/file");
  });

  test("says so if the workload writes nothing", async () => {
    writeHostTree({ "w.txt": "ls\n" });
    await isRefused("crashtest --workload w.txt", 2, "no workload chosen writes to the disk");
  });
});

test.each(["stress --seed 30 --runs 4", "crashtest --workload create,append"])(
  "%s names a policy that goes wrong",
  async (line) => {
    writeHostTree({ "bad.ts": 'export function diskPolicy() { throw new Error("oops"); }' });
    // The binary, since workers that run the source take a second to start.
    const result = await runBinary(`${line} --policy bad.ts --jobs 2`.split(" "));
    expect(result).toMatchObject({ code: 1, stderr: expect.stringMatching(/^nachos: [^\n]*oops[^\n]*\n$/) });
    expect(readdirSync(".").sort()).toEqual(["DISK", "bad.ts"]);
  },
);
