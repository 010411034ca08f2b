import { describe, expect, test } from "bun:test";
import * as fs from "node:fs";
import { OutputFile } from "../../src/host/output-file.ts";
import { hostTree, inScratchDirectory, isRefused, succeeds, writeHostTree } from "../cli/support.ts";
import { binaryPath, runBinary } from "../support/binary.ts";
import { hostError, intercept } from "./support.ts";

inScratchDirectory();

/** The host has room for this many more bytes in the files that are written from their start, as outputs are. */
function withRoomFor(bytes) {
  let room = bytes;
  return intercept("writeSync", (write, descriptor, data, from, length, position) => {
    if (position !== null) return write(descriptor, data, from, length, position);
    if (room === 0) throw hostError("ENOSPC", "no space left on device");
    const count = Math.min(length, room);
    room -= count;
    return write(descriptor, data, from, count, position);
  });
}

describe("on a full host disk", () => {
  const BENCH = "bench --workload classic --config all --jobs 1";

  test.each(["get f old.csv", "get f new", "get -r / .", "ls --trace old.csv", "ls --trace new.csv", "init ."])(
    "%s leaves the old files, and no new one",
    async (line) => {
      await succeeds("put - f", { input: "x".repeat(100) });
      writeHostTree({ "old.csv": "old", f: "old" });
      using _ = withRoomFor(10);
      await isRefused(line, 1, "no space left on device (ENOSPC)");
    },
  );

  test("bench keeps all three files of its baseline, even with room for one", async () => {
    await succeeds(`${BENCH} --out res`);
    using _ = withRoomFor(fs.statSync("res/bench.txt").size + 200);
    await isRefused(`${BENCH} --compare res --out res`, 1, "res/bench.json: no space left");
  });
});

test.each([
  ["shell --trace lesson.sh", "overwrites only an earlier trace"],
  ["shell steps.csv --trace steps.csv", "this is the script itself"],
  ["shell steps.csv --trace link.csv", "this is the script itself"],
  ["shell get.sh", "this is the script itself"],
  ["put steps.csv --trace steps.csv", "the file that is copied in"],
  ["put -r tree --trace tree/data.csv", "this is the trace itself"],
  ["shell put.sh --trace steps.csv", "this is the trace itself"],
  ["shell run.sh --trace link.csv", "this is the trace itself"],
  ["-cp steps.csv a --trace steps.csv", "the file that is copied in"],
  ["ls --trace policy.ts --policy policy.ts", "this is the policy itself"],
  ["get f t.csv --trace t.csv", "this is the trace itself"],
  ["ls --trace other.csv", "is a disk image"],
  ["ls --trace DISK", "this is the disk image itself"],
])("%s is refused", async (line, message) => {
  await succeeds("touch f");
  writeHostTree({
    "lesson.sh": "ls",
    "steps.csv": "ls",
    "get.sh": "get f get.sh",
    "put.sh": "put steps.csv",
    "run.sh": "run f --syscalls steps.csv",
    "tree/data.csv": "1,2",
    "policy.ts": "export const evictionPolicy = () => 0;",
    "other.csv": fs.readFileSync("DISK"),
    ...(line.includes(" t.csv") && { "t.csv": "" }),
  });
  fs.symlinkSync("steps.csv", "link.csv");
  if (line.includes(" t.csv")) await succeeds("stat f --trace t.csv");
  await isRefused(line, 1, message);
});

test("an earlier trace is replaced whatever its name, and a script may get the file that it put", async () => {
  writeHostTree({ a: "text" });
  for (let run = 0; run < 2; run++) await succeeds("shell --trace log", { input: "put a\nget a" });
  expect(hostTree(".")).toMatchObject({ a: "text", log: expect.stringMatching(/^tick,op/) });
});

test("an output keeps the old file's mode and the symbolic links to it, and is synced before and after its rename", () => {
  fs.writeFileSync("file", "old", { mode: 0o4640 });
  fs.symlinkSync("file", "link");
  const synced = [];
  using _ = intercept("fsyncSync", (_, descriptor) => {
    synced.push([fs.fstatSync(descriptor).isFile() ? "file" : "folder", fs.readFileSync("file", "utf8")]);
  });
  new OutputFile("link").write(["n", Buffer.from("ew")]);
  expect([fs.readlinkSync("link"), fs.statSync("file").mode & 0o7777]).toEqual(["file", 0o640]);
  expect(synced).toEqual([
    ["file", "old"],
    ["folder", "new"],
  ]);
});

test.each(["shorter", "much longer than it was"])("a file whose name cannot be changed becomes %s in place", (text) => {
  fs.writeFileSync("file", "the old text");
  using _ = intercept("renameSync", () => {
    throw hostError("EBUSY", "resource busy");
  });
  new OutputFile("file").write(text);
  expect([fs.readFileSync("file", "utf8"), fs.readdirSync(".").sort()]).toEqual([text, ["DISK", "file"]]);
});

test("the files behind the standard streams are written through them, or refused", async () => {
  await succeeds("put - f", { input: "new" });
  writeHostTree({ log: "old ", "in.csv": "ls" });
  const redirected = async (line) => {
    const words = ["-c", `"$0" ${line}`, binaryPath()];
    return (await runBinary(words, { binary: "/bin/sh" })).stderr;
  };
  const before = fs.readFileSync("DISK");
  const lines = ["get f /dev/stdout >>log", "shell --trace in.csv <in.csv", "cat f >>DISK"];
  expect(await Promise.all(lines.map(redirected))).toEqual([
    "",
    expect.stringContaining("this is standard input itself"),
    expect.stringContaining("standard output goes to the disk image"),
  ]);
  expect(hostTree(".")).toEqual({ log: "old new", "in.csv": "ls", DISK: before.toString("latin1") });
});
