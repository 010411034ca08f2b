import { expect, test } from "bun:test";
import { copyFileSync, existsSync, openSync, readdirSync, readFileSync } from "node:fs";
import { binaryPath, runBinary, spawnBinary } from "../support/binary.ts";
import { randomBytes } from "../support/kernel.ts";
import { hostTree, inScratchDirectory, script, succeeds, writeHostTree } from "./support.ts";

inScratchDirectory({ withDisk: false });

const SMALL = `${import.meta.dir}/../small`;

/** Starts a shell, and returns once it has run `lines` and waits for more. */
async function shellThatHasRun(lines) {
  const child = spawnBinary(["shell"]);
  child.stdin.write(`${lines}\npwd\n`);
  await child.stdin.flush();
  await child.stdout.getReader().read();
  return child;
}

test("alone in an empty folder, it formats, copies, prints and passes the performance test", async () => {
  copyFileSync(binaryPath(), "nachos");
  const run = (...words) => runBinary(words, { binary: "./nachos" });
  expect((await run("-f", "-cp", SMALL, "small")).code).toBe(0);
  expect((await run("-p", "small")).stdout).toStartWith(`${readFileSync(SMALL)}Machine halting!\n`);
  expect(await run("-t")).toMatchObject({ code: 0, stderr: "" });
  expect((await run("-cp")).code).toBe(2);
  expect(readdirSync(".").sort()).toEqual(["DISK", "nachos"]);
});

test("126,000 random bytes come back whole through pipes", async () => {
  const input = randomBytes(126_000);
  await runBinary(["format"]);
  expect((await runBinary(["put", "-", "f"], { input })).code).toBe(0);
  expect((await runBinary(["cat", "f"])).bytes.equals(input)).toBe(true);
});

test("200 files in nested directories come back whole", async () => {
  const paths = Array.from({ length: 200 }, (_, index) => `in/${index % 4}/${index % 5}/file ${index}`);
  writeHostTree(Object.fromEntries(paths.map((path, index) => [path, randomBytes(index)])));
  for (const line of ["format", "put -r in", "get -r in out"]) expect((await runBinary(line.split(" "))).code).toBe(0);
  expect(hostTree("out")).toEqual(hostTree("in"));
});

test("a .env or bunfig.toml in the current directory has no effect", async () => {
  writeHostTree({
    ".env": "NACHOS_DISK=elsewhere",
    "bunfig.toml": 'preload = ["./preload.js"]',
    "preload.js": 'console.log("preloaded")',
  });
  expect(await runBinary(["format"])).toMatchObject({ code: 0, stdout: "" });
  expect([existsSync("DISK"), existsSync("elsewhere")]).toEqual([true, false]);
});

test("a reader that goes away costs neither an error nor the changes", async () => {
  await succeeds("format");
  await succeeds("truncate holes 4000000");
  const pipeline = `{ "$0" -p holes -mkdir d; echo "exit $?" >&2; } | head -c 1`;
  const { stderr } = Bun.spawnSync(["sh", "-c", pipeline, binaryPath()]);
  expect(stderr.toString()).toBe("exit 0\n");
  expect(await succeeds("ls")).toBe("d\nholes\n");
});

test.if(existsSync("/dev/full"))("output that the host cannot store is an error", async () => {
  const child = spawnBinary(["--version"], { stdout: openSync("/dev/full", "w") });
  expect([await child.exited, await child.stderr.text()]).toEqual([
    1,
    expect.stringContaining("standard output: no sp"),
  ]);
});

test("one nachos can pipe into another on the same image", async () => {
  await succeeds("format");
  await succeeds("put - a", { input: "mkdir made" });
  const pipelines = '"$0" cat a | "$0" put - b && "$0" cat b | "$0" shell';
  expect(Bun.spawnSync(["sh", "-c", pipelines, binaryPath()]).stderr.toString()).toBe("");
  expect(await succeeds("ls")).toBe("a\nb\nmade\n");
});

test("a second writer is told that the image is in use, and a killed one leaves no lock", async () => {
  await succeeds("format");
  const first = await shellThatHasRun("mkdir synced\nsync");
  for (const second of await Promise.all([runBinary(["touch", "f"]), runBinary(["-f"])])) {
    expect(second).toMatchObject({ code: 1, stderr: expect.stringMatching(/^nachos: DISK: the image is in use.*\n$/) });
  }
  first.kill("SIGKILL");
  await first.exited;
  expect(await script("touch f", "ls")).toBe("f\nsynced\n");
  expect(readdirSync(".")).toEqual(["DISK"]);
});

test("writers that start together take turns, even with one that replaces the file", async () => {
  await succeeds("format");
  const names = ["a", "b", "c"];
  const [, ...writers] = await Promise.all(
    [["format"], ...names.map((name) => ["mkdir", name])].map((w) => runBinary(w)),
  );
  expect(writers.map(({ code }) => code)).toEqual([0, 0, 0]);
  expect(await succeeds("ls")).toBe("a\nb\nc\n");
});

test("SIGKILL in the middle of writing leaves a sound disk with a whole file", async () => {
  const versions = { one: "1".repeat(40_000), two: "2".repeat(30_000) };
  writeHostTree(versions);
  await succeeds("format");
  for (const delay of [1, 7, 20, 45]) {
    const child = await shellThatHasRun("put one f\nsync");
    child.stdin.write("put two f\nput one f\n".repeat(1000));
    await child.stdin.flush();
    await Bun.sleep(delay);
    child.kill("SIGKILL");
    await child.exited;
    expect(await succeeds("fsck")).toStartWith("DISK: sound; 1 file");
    expect(Object.values(versions)).toContain(await succeeds("cat f"));
  }
});

test("a write that the host refuses is reported once, and the image stays sound", async () => {
  writeHostTree({ big: randomBytes(100_000) });
  await succeeds("-f -mkdir kept");
  for (const line of ["put big", "format --force"]) {
    const { exitCode, stderr } = Bun.spawnSync(["sh", "-c", `trap "" XFSZ; ulimit -f 64; "$0" ${line}`, binaryPath()]);
    expect([exitCode, stderr.toString()]).toEqual([
      1,
      "nachos: DISK: cannot write the image: file too large (EFBIG)\n",
    ]);
    expect(await script("ls", "fsck")).toStartWith("kept\nDISK: sound");
  }
  expect(readdirSync(".").sort()).toEqual(["DISK", "big"]);
});
