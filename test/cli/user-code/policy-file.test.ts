import { describe, expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { inScratchDirectory, writeHostTree } from "../support.ts";
import { benchTicks, binary, output, refusal } from "./support.ts";

inScratchDirectory();

const FCFS = "export const diskPolicy = () => 0;";

describe("--policy in bench", () => {
  test("is a row under the file's name, beside the default", async () => {
    writeHostTree({ "ada/p.ts": FCFS, "bob/p.ts": "export const diskPolicy = (queue) => queue.length - 1;" });
    const ticks = await benchTicks("--workload random-readers --policy ada/p.ts,bob/p.ts --disk-policy fcfs");
    expect(Object.keys(ticks)).toEqual(["all", "disk-fcfs", "ada/p.ts", "bob/p.ts"]);
    expect(ticks["ada/p.ts"]).toBe(ticks["disk-fcfs"]);
    expect(ticks["bob/p.ts"]).not.toBe(ticks["disk-fcfs"]);
  });

  test("may be given several times", async () => {
    writeHostTree({ "a.ts": FCFS, "b.ts": "export const evictionPolicy = () => 0, indexOfLowest = () => 0;" });
    const ticks = await benchTicks("--workload put --policy a.ts --policy b.ts");
    expect(Object.keys(ticks)).toEqual(["all", "a.ts", "b.ts"]);
  });

  test("forgets, between runs, what it and its imports remembered or drew", async () => {
    writeHostTree({
      "count.ts": "let count = 0;\nexport const next = () => count++;",
      "p.ts": `import { next } from "./count.ts";
        export const diskPolicy = (queue) => (next() + Math.floor(Math.random() * 3)) % queue.length;`,
    });
    const alone = await benchTicks("--workload random-readers --policy p.ts --jobs 2");
    expect(await benchTicks("--workload put,random-readers --policy p.ts --jobs 1")).toEqual(alone);
  });

  test("is named if it fails, with the run", async () => {
    writeHostTree({ "p.ts": "export const diskPolicy = () => -1;" });
    expect(await refusal("bench --workload put --policy p.ts --jobs 2")).toMatch(
      /^diskPolicy \(p.ts\) gave -1.*while running put under p.ts\)$/,
    );
  });

  test("that fails, or cannot be loaded, costs no other its row, and is reported once", async () => {
    writeHostTree({ "a.ts": "export const diskPolicy = () => null.x;", "b.ts": "export {", "c.ts": FCFS });
    const { code, stdout, stderr } = await binary(
      "bench --workload put --seed 1,2 --policy a.ts,b.ts,c.ts --jobs 1 --json",
    );
    expect(JSON.parse(stdout).map(({ configuration }) => configuration)).toEqual(["all", "c.ts", "all", "c.ts"]);
    expect(stderr).toMatch(
      /^nachos: b.ts:1: syntax error.*\nnachos: diskPolicy \(a.ts\) threw .*; 1 more run failed\n$/,
    );
    expect(code).toBe(1);
  });
});

describe("--policy in other commands", () => {
  const ticksOf = async (line) => (await output(line)).match(/Ticks: total \d+/g).at(-1);

  test("does what the same built-in policy does", async () => {
    writeHostTree({
      "p.ts":
        "export const evictionPolicy = (blocks) => blocks.indexOf(blocks.toSorted((a, b) => a.firstUse - b.firstUse)[0]);",
    });
    const own = await ticksOf("-f -t --policy p.ts");
    expect(own).toBe(await ticksOf("-f -t --eviction fifo"));
    expect(own).not.toBe(await ticksOf("-f -t"));
  });

  test.each([
    [
      "diskPolicy",
      "(queue) => {\n  return queue[99].sector;\n}",
      /^diskPolicy \(p.ts\) threw TypeError: .*, at p.ts:2$/,
    ],
    ["evictionPolicy", "(blocks) => blocks[0]", /^evictionPolicy \(p.ts\) gave an object/],
    ["diskPolicy", "async () => null.x", /^diskPolicy \(p.ts\) gave a Promise/],
    ["diskPolicy", "() => process.exit(0)", /^diskPolicy \(p.ts\) threw .* cannot call process.exit/],
    ["placementPolicy", "() => 0", /^placementPolicy \(p.ts\) gave 0/],
  ])("names a bad %s, which leaves the disk sound", async (name, code, message) => {
    const contents = "0123456789".repeat(3000);
    writeHostTree({ "p.ts": `export const ${name} = ${code};`, big: contents });
    expect(await refusal("put big --policy p.ts")).toMatch(message);
    await output("fsck");
    expect(await output("cat big")).toBe(contents);
  });

  test.each(["ls", "bench"])("%s says where a file belongs, if it is given as a built-in policy", async (command) => {
    expect(await refusal(`${command} --disk-policy p.ts`, 2)).toContain("your own file goes to --policy");
  });

  test.each([
    "bench --workload put --jobs 1",
    "-t",
    "report --workload create-50",
    "stress --runs 3",
    "crashtest --workload create --jobs 1",
    "crashtest --workload s --jobs 1",
  ])("%s warns of one that was never called", async (command) => {
    writeHostTree({
      "p.ts": "export const placementPolicy = (runs) => runs[0].start, replacementPolicy = () => 0;",
      s: "mkdir d",
    });
    const { code, stderr } = await binary(`${command} --policy p.ts`);
    expect([code, stderr]).toEqual([
      0,
      expect.stringMatching(/^nachos: p.ts: replacementPolicy was never called, .*\n$/),
    ]);
  });

  test("prints nothing into the command's result, by whatever means", async () => {
    writeHostTree({
      "p.ts": `import { log } from "node:console";
        import { writeSync } from "node:fs";
        import { stdout } from "node:process";
        import { execSync } from "node:child_process";
        log("a");
        process.stdout.write("b");
        stdout.write("c");
        writeSync(1, "d");
        execSync("echo e", { stdio: "inherit" });
        Bun.write(Bun.stdout, "f");
        Promise.resolve().then(() => [console.log("g"), process.stdout.write("h")]);
        export const placementPolicy = (runs) => (console.info("i"), runs[0].start);`,
      script: "echo text > f\ncat f\n",
    });
    const { stdout, stderr } = await binary("shell script --policy p.ts");
    expect([stdout, [...new Set(stderr.match(/\w/g))].sort().join("")]).toEqual(["text\n", "abcdefghi"]);
  });

  test("names a bad replacementPolicy", async () => {
    writeHostTree({ "p.ts": "export const replacementPolicy = () => 0.5;" });
    await output(["put", Bun.resolveSync("../../../programs/matmult.noff", import.meta.dir), "m"]);
    expect((await binary("run m --frames 8 --policy p.ts")).stderr).toContain(
      "nachos: replacementPolicy (p.ts) gave 0.5",
    );
    await output("fsck");
  });

  test.each(["stress --runs 3", "crashtest --workload create"])("reaches %s", async (command) => {
    writeHostTree({ "good.ts": FCFS, "bad.ts": "export const placementPolicy = () => 0;" });
    await output(`${command} --policy good.ts`);
    expect(await refusal(`${command} --policy bad.ts`)).toStartWith("placementPolicy (bad.ts) gave 0");
  });

  test.each([
    [
      "export default () => 0;",
      "",
      1,
      "p.ts: exports none of diskPolicy, evictionPolicy, placementPolicy, replacementPolicy",
    ],
    [
      `${FCFS}\nexport const eviction_policy = () => 0;`,
      "",
      1,
      "p.ts: exports eviction_policy; call it evictionPolicy",
    ],
    [`${FCFS}\nexport const evictPolicy = () => 0;`, "", 1, "p.ts: exports evictPolicy; call it evictionPolicy"],
    [FCFS, " --policy sstf", 2, "--policy takes a file; write --disk-policy sstf"],
    ["export const diskPolicy = {};", "", 1, "p.ts: diskPolicy must be a function, not an object"],
    ['\nthrow new Error("no");', "", 1, "p.ts:2: no"],
    [FCFS, " --disk-policy scan", 2, "give --disk-policy or the diskPolicy of p.ts, not both"],
  ])("refuses %p%s before anything changes", async (text, more, code, message) => {
    writeHostTree({ "p.ts": text });
    const before = readFileSync("DISK");
    expect(await refusal(`mkdir d --policy p.ts${more}`, code)).toBe(message);
    expect(await refusal(`format --force --policy p.ts${more}`, code)).toBe(message);
    expect(readFileSync("DISK")).toEqual(before);
  });
});
