import { expect, test } from "bun:test";
import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { forgottenYieldsIn } from "../../src/cli/filesystem/forgotten-yields.ts";
import { sourcesOf } from "../../src/cli/filesystem/submission.ts";
import { STALL_TICKS } from "../../src/lab/course/watchdog.ts";
import { PARTS } from "../../src/lab/grade/catalogue.ts";
import { SCALES } from "../../src/lab/grade/scale.ts";
import { ATOMIC_WRITE, LARGE_FILE } from "../../src/lab/grade/steps.ts";
import { TICKS_PER_CALL } from "../../src/lab/grade/trial.ts";
import { inScratchDirectory, isRefused, nachos, succeeds, writeHostTree } from "./support.ts";
import { binary, output } from "./user-code/support.ts";

inScratchDirectory({ withDisk: false });

const ASSIGNMENT = join(import.meta.dir, "../../assignment");
const MINE = "--filesystem filesys.ts";
const beforeHalt = (stdout) => stdout.slice(0, stdout.indexOf("Machine halting!"));

function startFrom(folder) {
  cpSync(join(ASSIGNMENT, folder), ".", { recursive: true });
  writeFileSync("small", "hello\n");
}

/** Returns the place of the change. */
function edit(file, text, replacement) {
  const source = readFileSync(file, "utf8");
  expect(source).toContain(text);
  writeFileSync(file, source.replace(text, replacement));
  return `${file}:${source.slice(0, source.indexOf(text)).split("\n").length}`;
}

test("the starter does the assignment's first steps, on a disk in Nachos' own format", async () => {
  startFrom("starter");
  expect(await succeeds(`${MINE} -f -cp small small -p small`)).toMatch(
    /^hello\nMachine halting!\n\nTicks: total \d+.*\nDisk I\/O.*\nConsole.*\nPaging.*\nNetwork.*\n$/,
  );
  expect(beforeHalt(await succeeds(`${MINE} -cp small again -l -r small -l`))).toBe("again\nsmall\nagain\n");
  expect(await succeeds("cat again")).toBe("hello\n");
});

test.each(["-f -cp small small -p small", "bench --workload small-files --csv"])(
  "%s takes a submission's folder for its module, as grade does",
  async (line) => {
    cpSync(join(ASSIGNMENT, "solution"), "mine/inside", { recursive: true });
    writeHostTree({ small: "hello\n", "empty/notes": "" });
    const ofModule = await binary(`${line} --filesystem mine/inside/filesys.ts`);
    expect(ofModule.code).toBe(0);
    expect(await binary(`${line} --filesystem mine`)).toEqual(ofModule);
    await isRefused(`${line} --filesystem empty`, 1, "empty: holds no filesys.ts");
  },
);

test("a design whose empty file system is all zeros is not called unformatted", async () => {
  const design = `export function* format() {}
    export function* mount() { return { *list() { return [{ name: "mounted", type: "file" }]; }, *unmount() {} }; }`;
  writeHostTree({ "zeros.ts": design });
  expect((await binary("--filesystem zeros.ts -f")).code).toBe(0);
  expect(await binary("--filesystem zeros.ts -l")).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^mounted/),
  });
});

test("the starter's limits are errors of one flag each, and the other flags still run", async () => {
  startFrom("starter");
  writeFileSync("large", new Uint8Array(3841));
  const { code, stdout, stderr } = await nachos(`${MINE} -f -cp large a -cp gone b -mkdir c -t -cp small d -l`);
  expect(stderr.split("\n")).toEqual([
    "nachos: a: a file holds at most 3840 bytes (EFBIG)",
    "nachos: gone: no such file or directory (ENOENT)",
    "nachos: -mkdir: filesys.ts: the file system has no mkdir",
    "nachos: -t: the file was created with 0 bytes, and cannot grow (EFBIG)",
    "",
  ]);
  expect([code, beforeHalt(stdout)]).toEqual([1, expect.stringMatching(/\nd\n$/)]);
});

test("the solution has directories, and comes back from a power failure", async () => {
  startFrom("solution");
  expect(beforeHalt(await succeeds(`${MINE} -f -mkdir a -cd a -cp small s -cd / -lr`))).toBe("a\na/s\n");
  expect((await nachos(`${MINE} -rr a --crash-after 1`)).code).toBe(3);
  expect(beforeHalt(await succeeds(`${MINE} -p a/s -rr a -l`))).toBe("hello\n");
});

test("--stats, --trace, --debug and --seed show the same run", async () => {
  startFrom("starter");
  const { stdout, stderr } = await nachos(`${MINE} -f -cp small s --stats --trace t.csv -d f -rs 3`);
  const [, reads, writes] = /reads (\d+), writes (\d+)/.exec(stdout);
  expect(stderr).toMatch(/tick \d+: main: create s 6\n/);
  expect(stdout).toEndWith(stderr.slice(stderr.indexOf("Ticks:")));
  expect(readFileSync("t.csv", "utf8").match(/^\d+,(read|write),\d+,\d+$/gm)).toHaveLength(+reads + +writes);
});

test("neither kind of file system touches the other's disk", async () => {
  startFrom("solution");
  await isRefused(`${MINE} -l`, 1, "make one with -f");
  await succeeds("-f -cp small ours");
  await isRefused(`${MINE} -cp small s`, 1, "holds this project's own file system");
  await succeeds(`${MINE} -f`);
  await isRefused("-cp small s", 1, "--filesystem");
});

test.each([
  ["ls", "use the classic flag -l"],
  ["fsck", "fsck needs this project's own file system"],
  ["-f -D", "-D needs this project's own file system"],
  ["-f --cache 8", "--cache 8 is an option of this project's own file system"],
  ["-f --no-log", "--no-log is an option"],
])("%s does not go with --filesystem", (line, message) => isRefused(`${line} ${MINE}`, 2, message));

test("an exception names the student's line, and leaves the disk as it was", async () => {
  startFrom("starter");
  await succeeds(`${MINE} -f`);
  const before = readFileSync("DISK");
  const place = edit("synchdisk.ts", "this.device.write(sector, bytes)", "this.device.write(sector, bytes.slice(1))");
  const { code, stderr } = await nachos(`${MINE} -cp small s`);
  expect(stderr).toStartWith(`nachos: ${place}: TypeError: disk.write: the bytes must be a Uint8Array of exactly 128`);
  expect([code, readFileSync("DISK")]).toEqual([1, before]);
});

test("a deadlock names the line at which each thread waits", async () => {
  startFrom("starter");
  const twice = 'const lock = machine.lock("mine"); yield* lock.acquire(); yield* lock.acquire();';
  const place = edit("filesys.ts", "freeMap.mark(FREE_MAP_SECTOR);", twice);
  const { stderr } = await nachos(`${MINE} -f`);
  expect(stderr).toBe(`nachos: filesys.ts: deadlock\n  main waits for lock mine, held by main at ${place}\n`);
});

test("a forgotten yield* is pointed at, even if the run succeeds", async () => {
  startFrom("starter");
  const dropped = edit(
    "filesys.ts",
    "yield* freeMap.writeBack(this.freeMapFile)",
    "freeMap.writeBack(this.freeMapFile)",
  );
  expect((await nachos(`${MINE} -f`)).stderr).toBe(
    `nachos: warning: ${dropped}: freeMap.writeBack(...) does nothing without yield* before it\n`,
  );
});

test("the search for a forgotten yield* finds each form of the slip, and nothing in correct code", () => {
  for (const folder of ["starter", "solution"]) {
    expect(forgottenYieldsIn(sourcesOf(join(ASSIGNMENT, folder, "filesys.ts")))).toEqual([]);
  }
  const lines = [
    "class A {",
    "  *add(x) {",
    "    this.add(1);",
    "    if (x) this.lock.release();",
    "    const bytes = disk.read(3);",
    "    names.add(x); // this.add(2);",
    "    yield* lock.hold(",
    "      this.add(3),",
    "    );",
    "    const later = () =>",
    "      this.add(4);",
    "    yield this.add(5);",
    "  }",
    "}",
  ];
  writeHostTree({ "a.ts": lines.join("\r\n") });
  expect(forgottenYieldsIn(["a.ts"]).map(({ message }) => message.split(": ")[0])).toEqual([
    "a.ts:12",
    "a.ts:3",
    "a.ts:4",
    "a.ts:5",
  ]);
});

test("bench measures what a file system can run, and says why it leaves out the rest", async () => {
  startFrom("solution");
  const { code, stdout, stderr } = await nachos(`bench ${MINE} --workload create-50,aged,matmult --jobs 1 --json`);
  expect(JSON.parse(stdout)).toMatchObject([{ workload: "create-50", configuration: "filesys.ts", ticks: 113_020 }]);
  expect([code, stderr]).toEqual([0, expect.stringMatching(/has no usage; left out aged\n.*left out matmult\n$/)]);
  await isRefused(`bench ${MINE} --cache 8`, 2, "--cache is an option of this project's own file system");
});

test("bench reports wrong bytes and exceptions as failures, and still measures the other workloads", async () => {
  startFrom("solution");
  const place = edit(
    "filesys.ts",
    "*mkdir(path: string): Op {",
    '*mkdir(path: string): Op { throw new Error("later");',
  );
  edit("file.ts", "result.set(bytes.subarray(offset, offset + size), at);", "if (index !== 700) $&");
  const { code, stdout, stderr } = await nachos(`bench ${MINE} --workload cat,create-50,create-sync --jobs 1 --json`);
  expect(JSON.parse(stdout).map(({ workload }) => workload)).toEqual(["create-sync"]);
  expect(stderr).toContain("what was read is not what was written (EIO) (while running cat");
  expect(stderr).toContain(`${place}: later`);
  expect(code).toBe(1);
});

test("init --assignment writes the handout and the starter, which an editor can check with nothing installed", async () => {
  await succeeds("init . --assignment");
  const starter = readdirSync(join(ASSIGNMENT, "starter"));
  expect(readdirSync(".").sort()).toEqual([...starter, "handout.md", "nachos-types", "tsconfig.json"].sort());
  expect(readFileSync("nachos-types/lab/course/interface.d.ts", "utf8")).toContain("Blocks the calling thread");
  const handout = readFileSync("handout.md", "utf8");
  for (const [number, { points }] of PARTS.entries())
    expect(handout).toMatch(RegExp(`^\\| ${number}\\. .*? \\| ${points}\\b`, "m"));
  for (const figure of [SCALES["4.7"].full, TICKS_PER_CALL, STALL_TICKS, LARGE_FILE, ATOMIC_WRITE]) {
    expect(handout).toContain(` ${figure.toLocaleString("en")} `);
  }
  edit("synchdisk.ts", "this.device.sectors", "this.device.sector");
  const tsc = join(ASSIGNMENT, "../node_modules/.bin/tsc");
  const errors = Bun.spawnSync([process.execPath, tsc, "-p", "."], { cwd: process.cwd() }).stdout.toString();
  expect(errors).toMatch(/^synchdisk.ts.*'sector' does not exist on type 'MachineDisk'.*\n$/);
});

test("the binary carries the starter, and keeps what a student prints out of a file's bytes", async () => {
  await output("init . --assignment");
  writeFileSync("small", "hello\n");
  edit("filesys.ts", "const header = yield* FileHeader.fetchFrom(this.disk, directory", 'console.log("opening"); $&');
  const { stdout, stderr } = await binary(`${MINE} -f -cp small small -p small -l`);
  expect([beforeHalt(stdout), stderr]).toEqual(["hello\nsmall\n", "opening\nopening\n"]);
});
