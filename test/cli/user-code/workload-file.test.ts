import { describe, expect, test } from "bun:test";
import { copyFileSync, readFileSync, truncateSync, writeFileSync } from "node:fs";
import { boot, DiskImage } from "../../../src/index.ts";
import { startingImage } from "../../../src/lab/bench/own-workload.ts";
import { readTree } from "../../../src/lab/model/history.ts";
import { checkImage } from "../../../src/offline/check/checker.ts";
import { hostTree, inScratchDirectory, writeHostTree } from "../support.ts";
import { benchRows, benchTicks, binary, output, refusal } from "./support.ts";

inScratchDirectory();

const frozenDisk = (name) => new URL(`../../../disks/${name}.disk`, import.meta.url);

function treeOnDisk(image) {
  const kernel = boot(image.clone());
  return kernel.run(readTree(kernel.fileSystem));
}

describe("a script as a workload", () => {
  const SCRIPT = "mkdir d\r\nput notes d/notes\r\nsync\r\ncat d/notes\r\nmv d/notes n\r\n";

  test("takes the ticks that it takes in the shell, and leaves the host as it was", async () => {
    writeHostTree({ script: SCRIPT, notes: "x".repeat(3000) });
    const before = hostTree(".");
    const [{ ticks, floor }] = await benchRows("--workload script --config all");
    expect(hostTree(".")).toEqual(before);
    expect((await binary("shell script --stats")).stderr).toStartWith(`Ticks: total ${ticks},`);
    expect(floor).toBeNull();
  });

  test("may come from a pipe, and still run many times", async () => {
    const text = await output("bench --workload /dev/stdin --config all,no-skew --jobs 2 --json", { input: "mkdir d" });
    expect(JSON.parse(text).map(({ writes }) => writes > 0)).toEqual([true, true]);
  });

  test.each([
    ["mkdir d\n\nrmdir e", "s, line 3: e: no such file or directory (ENOENT) (while running s under all)"],
    ["touch f\nget f DISK", "s, line 2: a workload runs many times, so it may not write host files"],
    ["ln -s a b", "s, line 1: b: this disk has no links, modes, owners or times; give bench --unix"],
    ["put - f", "s, line 1: a workload has no standard input"],
  ])("stops at the line that fails: %p", async (script, message) => {
    writeHostTree({ s: script });
    expect(await refusal("bench --workload s --config all")).toStartWith(message);
  });
});

describe("a module as a workload", () => {
  const READER = `
    export const tracks = 64;
    export function* prepare({ fileSystem }) {
      yield* fileSystem.writeFile("f", new Uint8Array(200_000));
    }
    let runs = 0;
    export function* run(kernel) {
      if (runs++ > 0) throw new Error("not loaded anew");
      const file = yield* kernel.fileSystem.open("f");
      for (let index = 0; index < 10; index++) yield* kernel.fork("reader", file.readAt(1, Math.floor(Math.random() * 200_000)));
    }`;

  test("is measured without its prepare, to the end of its threads", async () => {
    writeHostTree({ "w.js": READER });
    const [{ reads, writes }] = await benchRows("--workload w.js --config no-read-ahead");
    expect(writes).toBe(0);
    expect(reads).toBeGreaterThan(10);
  });

  test("starts afresh in every run, with the random numbers of its seed", async () => {
    writeHostTree({ "w.js": READER });
    const rows = await benchRows("--workload w.js --config all,disk-sptf --seed 1,2,3 --jobs 1");
    for (const seed of [0, 1, 2]) expect(rows[2 * seed].ticks).toBe(rows[2 * seed + 1].ticks);
    expect(new Set(rows.map(({ ticks }) => ticks)).size).toBeGreaterThan(1);
    expect(await benchRows("--workload w.js --config all,disk-sptf --seed 1,2,3 --jobs 2")).toEqual(rows);
  });

  test("has its error reported once, however many cores met it", async () => {
    writeHostTree({ "w.ts": "export function* run(k) { (async () => await k.yield())(); }" });
    const { code, stderr } = await binary("bench --workload w.ts --config all,none,no-log --jobs 3");
    expect([code, stderr.split("nachos: w.ts:1: yield was never run").length]).toEqual([1, 2]);
    expect(stderr.split("cannot be awaited").length).toBeLessThanOrEqual(2);
  });

  test("prints to standard error", async () => {
    writeHostTree({ "w.ts": 'export function* run(k) { console.log("hello"); console.dir(1); yield* k.yield(); }' });
    const { stdout, stderr } = await binary("bench --workload w.ts --config all --json");
    expect([JSON.parse(stdout).length, stderr]).toEqual([1, "hello\n1\n"]);
  });

  test.each([
    ["export function* main() {}", 'w.ts: a workload needs "export function* run(kernel)"'],
    ["export function* run() {}\nexport function* Prepare() {}", "w.ts: exports Prepare; call it prepare"],
    ["export const run = 1;", "w.ts: run must be a function, not 1"],
    ["export function run(k) { k.fileSystem.mkdir('d'); }", "w.ts: run must be a function*"],
    ["export async function run(k) { await 1; null.x; }", "w.ts: run must be a function*, not async"],
    ["export function* run() {}\nexport const tracks = '40';", "w.ts: tracks must be a whole number from 2 to 32768"],
    [
      "await 1;\nexport function* run() {}",
      "w.ts: a policy, a workload or a file system cannot use await outside a function",
    ],
    ["export function* run( {", "w.ts:1: syntax error"],
    ["export function* run(k) {\n  yield* k.fileSystem.open('f');\n}", "w.ts:2: f: no such file or directory (ENOENT)"],
    ["function* f() {\n  null.x;\n}\nexport function* run(k) { yield* k.fork('t', f()); }", "w.ts:2: TypeError"],
    ["export function* run() {}\nexport function* prepar() {}", "w.ts: exports prepar; call it prepare"],
    ["export function* run(k) {\n  yield* k.fileSystem.create(1);\n}", "w.ts:2: create: the path must be a string"],
    [
      "export function* run() {\n  process.exit(0);\n}",
      "w.ts:2: a policy, a workload or a file system cannot call process.exit",
    ],
    ["export function* run(k) { yield* k.semaphore('s', 0).P(); }", "w.ts: deadlock: main waits for semaphore s"],
  ])("is refused with its cause: %p", async (text, message) => {
    writeHostTree({ "w.ts": text });
    expect(await refusal("bench --workload w.ts --config all")).toStartWith(message);
  });

  test.each([
    ["fs.mkdir('d');", "w.ts:3: mkdir was never run; write yield* before it"],
    ["k.fork('t', fs.sync());", "w.ts:3: fork was never run"],
    ["(yield* fs.openTemporary()).truncate(1);", "w.ts:3: truncate was never run"],
    ["yield fs.sync();", "w.ts:3: sync was never run"],
    [
      "fs.create('f');\nyield* fs.open('f');",
      "w.ts:4: f: no such file or directory (ENOENT); w.ts:3: create was never run",
    ],
    ["own(fs);", "w.ts: run made no call"],
  ])("is not measured if it forgets a yield*: %p", async (line, message) => {
    const start = "function* own(fs) { yield* fs.sync(); }\nexport function* run(k) { const fs = k.fileSystem;";
    writeHostTree({ "w.ts": `${start}\n${line}\n}` });
    expect(await refusal("bench --workload w.ts --config all")).toContain(message);
  });
});

describe("crashtest", () => {
  test("says of a state that holds only zeros that it does", async () => {
    writeHostTree({ s: "truncate a 10\nsync\nrm a" });
    expect(await output("crashtest --workload s --states")).toContain("10 bytes, all zeros");
  });

  test("lists the states that a script can be left in, and without that says to look", async () => {
    writeHostTree({ s: "echo 100 > a\nsync\ntruncate a 0\nsync\necho 250 > a" });
    const { workloads } = JSON.parse(await output("crashtest --workload s --states --json"));
    expect(workloads[0].states.map(({ files }) => files["/a"])).toEqual([
      undefined,
      '4 bytes: "100\\n"',
      "0 bytes",
      '4 bytes: "250\\n"',
    ]);
    expect(await output("crashtest --workload s")).toContain("see --states");
  });

  const RUN = "export function* run(k) { yield* k.fileSystem.mkdir('d'); }\n";
  test.each([
    ["export function* check(k) { k.fileSystem.stat('d'); }", 1, "w.ts:2: stat was never run"],
    ["export function* check(k) { return (yield* k.fileSystem.list()).length > 0; }", 1, "violations"],
    ["export function check(k) {}", 0, "w.ts: check is not run, since it is no function*"],
    ["export function* chek(k) {}", 0, "w.ts: chek is not run"],
  ])("does not pass over a check that checks nothing: %p", async (text, code, message) => {
    writeHostTree({ "w.ts": RUN + text });
    expect(await binary("crashtest --workload w.ts")).toMatchObject({ code, stderr: expect.stringContaining(message) });
  });
});

test("a script that is too large is refused with the limit", async () => {
  writeHostTree({ s: "" });
  truncateSync("s", 10_000_000);
  for (const option of ["crashtest --workload", "bench --compare", "grade . --rubric"]) {
    expect(await refusal(`${option} s`)).toBe("s: is larger than 8388608 bytes (EFBIG)");
  }
});

describe("--disk", () => {
  test("starts a workload from a copy, and only when it is given", async () => {
    writeHostTree({ s: "rm notes" });
    await output("touch notes");
    const before = readFileSync("DISK");
    expect(Object.keys(await benchTicks("--workload s --config all,none-no-log --disk DISK"))).toHaveLength(2);
    expect(readFileSync("DISK")).toEqual(before);
    expect(await refusal("bench --workload s --config all")).toContain("ENOENT");
  });

  test("is where an image belongs, and does nothing for a built-in workload", async () => {
    expect(await refusal("bench --workload DISK")).toBe("DISK: is a disk image; give it to --disk");
    for (const line of ["bench --workload put --config all", "crashtest --workload create --at 1"]) {
      const { code, stderr } = await binary(`${line} --disk DISK`);
      expect([code, stderr]).toEqual([0, expect.stringContaining("--disk is for --workload FILE")]);
    }
  });

  test("refuses a damaged disk", async () => {
    writeHostTree({ s: "ls" });
    copyFileSync(frozenDisk("v1"), "DISK");
    writeFileSync("DISK", readFileSync("DISK").fill(0, 4 + 4 * 128, 4 + 5 * 128));
    expect(await refusal("bench --workload s --disk DISK")).toMatch(/^DISK: .*run "nachos fsck --repair" first$/);
  });

  test.each([
    ["v1", {}, { log: true, skew: true }],
    ["v1", { skew: false }, { log: true, skew: false }],
    ["v1-crashed", { log: false }, { log: false, skew: true }],
    ["v1-no-log", { log: true, skew: true }, { log: false, skew: false }],
  ])("copies %s for %p with all its files", async (name, wanted, format) => {
    const disk = new DiskImage(new Uint8Array(readFileSync(frozenDisk(name))));
    const copy = await startingImage({ name }, wanted, disk);
    expect(checkImage(copy)).toMatchObject({ problems: [], layout: format });
    expect(treeOnDisk(copy)).toEqual(treeOnDisk(disk));
  });
});
