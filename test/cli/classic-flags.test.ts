import { expect, test } from "bun:test";
import { readFileSync, writeFileSync } from "node:fs";
import { version } from "../../package.json";
import { diskImage, inScratchDirectory, isRefused, nachos, succeeds, writeHostTree } from "./support.ts";

inScratchDirectory({ withDisk: false });

const STATISTICS = [
  "Ticks: total \\d+, idle \\d+, system \\d+, user 0",
  "Disk I/O: reads \\d+, writes \\d+",
  "Console I/O: reads 0, writes 0",
  "Paging: faults 0",
  "Network I/O: packets received 0, sent 0",
  "Cache: .*",
  "Log: .*\n",
].join("\n");
const beforeHalt = (stdout) => stdout.slice(0, stdout.indexOf("Machine halting!"));

test("flags run in order on one boot, and the run ends with the statistics", async () => {
  writeHostTree({ host: "hello\n" });
  const stdout = await succeeds("-f -mkdir d -cd d -cp host a -cp host b -r a -pwd -l -p b");
  expect(stdout).toMatch(new RegExp(`^/d\nb\nhello\nMachine halting!\n\n${STATISTICS}$`));
});

test("-f applies first wherever it stands", async () => {
  expect(beforeHalt(await succeeds("-mkdir d -f -l"))).toBe("d\n");
});

test("a failed flag sets the exit code, and stops neither the later ones nor the halt", async () => {
  writeHostTree({ host: "new" });
  const { code, stdout, stderr } = await nachos("-f -mkdir a -p nothing -cp missing x -cp host a -mkdir b");
  expect(stderr.split("\n")).toEqual([
    "nachos: nothing: no such file or directory (ENOENT)",
    "nachos: missing: no such file or directory (ENOENT)",
    "nachos: a: file exists (EEXIST)",
    "",
  ]);
  expect([code, stdout]).toEqual([1, expect.stringContaining("Machine halting!")]);
  expect(await succeeds("ls")).toBe("a\nb\n");
});

test("-t prints what Nachos prints, and leaves no file", async () => {
  const passes = ["write", "read"].map((pass) => `Sequential ${pass} of 50000 byte file, in 10 byte chunks\n`).join("");
  const expected = `^Starting file system performance test:\n${STATISTICS}${passes}${STATISTICS}Machine halting!\n\n`;
  expect(await succeeds("-f -t")).toMatch(new RegExp(`${expected}${STATISTICS}$`));
  expect(await succeeds("ls")).toBe("");
});

test("-t leaves a file of the user's that is called TestFile alone", async () => {
  writeHostTree({ host: "mine" });
  expect((await nachos("-f -cp host TestFile -t")).code).toBe(1);
  expect(await succeeds("cat TestFile")).toBe("mine");
});

test("-rs replays a run, and is the same as --seed", async () => {
  const run = async (seed) => (await nachos(`-f -mkdir a -mkdir b -d t ${seed}`)).stderr;
  expect(await run("-rs 7")).toBe(await run("--seed 7"));
  expect(await run("-rs 7")).not.toBe(await run("-rs 8"));
});

test("-d prints the chosen channels on standard error, and all of them by default", async () => {
  expect((await nachos("-f -d f -mkdir a")).stderr).toMatch(/^tick \d+: main: mkdir a\n$/);
  expect((await nachos("-d -l")).stderr).toMatch(/switch to main[\s\S]*read sector 0/);
});

test("-z prints the version, and needs no disk", async () => {
  expect(await succeeds("-z")).toBe(`nachos ${version}\n`);
});

test("-D shows every sector's role, and every file's sectors and bytes, changes of this boot included", async () => {
  writeHostTree({ host: `a\\\x1b\n${"\0".repeat(508)}` });
  const stdout = await succeeds("-f --no-skew -mkdir d -cp host d/f -cd d -D -pwd");
  expect(stdout).toContain("    0  SCSDMLLLLLLLLLLLLLLLLLLLLLLLLLLL\n    1  DF####....");
  expect(stdout).toContain("/d/f: file, 512 bytes\n  file header: 33\n  data: 34-37\n        0  a\\x5c\\x1b\\n\\x00");
  expect(beforeHalt(stdout)).toEndWith("\\x00\n        *\n/d\n");
});

test("-f keeps an image's size unless --tracks is given", async () => {
  await succeeds("-f --tracks 5 -mkdir a");
  expect(beforeHalt(await succeeds("-f -l"))).toBe("");
  expect(diskImage().tracks).toBe(5);
  await succeeds("--tracks 7 -f");
  expect(diskImage().tracks).toBe(7);
});

test("-f overwrites a truncated image, but nothing that is not an image", async () => {
  await succeeds("-f");
  writeFileSync("DISK", readFileSync("DISK").subarray(0, 1000));
  await succeeds("-f");
  writeFileSync("DISK", "my thesis");
  await isRefused("-f", 1, "DISK: not a Nachos disk image");
});

test("an operand may start with a dash", async () => {
  expect(beforeHalt(await succeeds("-f -mkdir -dash -mkdir ./-l -l"))).toBe("-dash\n-l\n");
});

test.each([
  ...["-c", "-s", "-n", "-m", "-o"].map((flag) => [`-f ${flag}`, `${flag} (Nachos' `]),
  ["-f -q", "unknown flag -q"],
  ["-f -cp host", "-cp: PATH is missing"],
  ["-f -p -l", "write ./-l"],
  ["-f -rs", "-rs: SEED is missing"],
  ["-f -rs soon", "-rs must be a whole number"],
  ["-f ls", '"ls" belongs to no flag'],
  ["-f --tracks 32769", "from 2 to 32768"],
  ["-l --no-log", "add -f"],
  ["--stats", "nothing to do"],
])("%s is bad usage, and nothing runs", (line, message) => isRefused(line, 2, message));

test("a debug letter of another Nachos gets a warning, and the run goes on with the others", async () => {
  const { code, stdout, stderr } = await nachos("-f -d qdq");
  expect(code).toBe(0);
  expect(stderr).toMatch(/^nachos: -d q: nothing is printed for this letter.*\ntick \d+: write sector/);
  expect(stdout).toContain("Machine halting!");
});
