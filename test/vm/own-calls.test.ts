import { describe, expect, test } from "bun:test";
import { DiskImage } from "../../src/hal/image.ts";
import { boot } from "../../src/kernel/kernel.ts";
import { MAX_ARGUMENT_BYTES } from "../../src/vm/limits.ts";
import { DATA, noff, op, RESULT, reg, sys, wordBytes } from "../support/mips.ts";
import { call, contentsOf, resultOf, run, runOn } from "./support.ts";

const [SEEK, TRUNCATE, GETCWD, LIST, SYNC, EXECV, LAST_ERROR] = [201, 202, 207, 208, 210, 211, 212];
const BUFFER = DATA + 16;
const SEGMENTS = { data: "f\0/\0", zeroed: 100 };
const ROOT = DATA + 2;

/** Prints the first three bytes of argv[1], and exits with argc plus argv[2], which should be null. */
const ECHO = noff([
  [op.lw(17, 8, 5), op.lw(16, 4, 5), op.addu(17, 17, 4)],
  [sys.Write(reg(16), 3, 1), sys.Exit(reg(17))],
]);

describe("arguments", () => {
  test("reach main as argc and argv", () => {
    expect(run({ main: ECHO }, { args: ["né"] })).toMatchObject({ output: "né", status: 2 });
  });

  test("start with the path, and cost nothing until they are looked at", () => {
    const printPath = noff([op.addu(17, 4, 0), op.lw(16, 0, 5), op.nop, sys.Write(reg(16), 5, 1), sys.Exit(reg(17))]);
    expect(run({ main: printPath })).toMatchObject({ output: "main\0", status: 1 });
    const main = noff(sys.Exit(0));
    expect(run({ main }, { args: ["x".repeat(999)] }).ticks).toEqual(run({ main }).ticks);
  });

  test("have a limit, and cannot hold NUL", () => {
    const longest = MAX_ARGUMENT_BYTES - 3 * 4 - "main".length - 2;
    expect(run({ main: ECHO }, { args: ["x".repeat(longest)] }).output).toBe("xxx");
    expect(() => run({ main: ECHO }, { args: ["x".repeat(longest + 1)] })).toThrow(
      "main: the arguments take more than",
    );
    expect(() => run({ main: ECHO }, { args: ["a\0b"] })).toThrow("cannot contain NUL");
  });

  test("are passed on by ExecV, which needs at least a path", () => {
    const data = Buffer.concat([wordBytes([DATA + 8, DATA + 10]), Buffer.from("f\0abc\0")]);
    const execV = (argc) =>
      run({ main: noff([call(EXECV, argc, DATA), sys.Join(RESULT), sys.Exit(RESULT)], { data }), f: ECHO });
    expect(execV(2)).toMatchObject({ output: "abc", status: 2 });
    expect(execV(0)).toMatchObject({ status: -1, reports: [expect.stringContaining("argv[0] must name the program")] });
  });
});

test("Seek and Truncate move and cut, and Sync commits", () => {
  const calls = [sys.Open(DATA), call(TRUNCATE, 3, 2), call(SEEK, 5, 2), sys.Write(DATA, 1, 2)];
  const commitsWith = (sync) => {
    const { image, log } = run({
      main: noff([calls, sync, sys.Create(DATA + 4), sys.Halt()], { data: "f\0/\0g\0" }),
      f: "abcdefg",
    });
    expect(String(contentsOf(image, "f"))).toBe("abc\0\0f");
    return log.commits;
  };
  expect(commitsWith(call(SYNC))).toBeGreaterThan(commitsWith([]));
});

test("List gives the whole names that fit, from any place", () => {
  const counts = [
    [100, 0],
    [11, 0],
    [11, 2],
    [11, 3],
    [3, 0],
  ].map(([size, skip]) => resultOf(call(LIST, ROOT, BUFFER, size, skip), SEGMENTS, { aaa: "", bbb: "" }));
  expect(counts).toEqual([3, 2, 1, 0, -1]);
});

test.each([
  ["Seek to a negative position", [sys.Open(DATA), call(SEEK, -1, 2)]],
  ["Seek on the console", call(SEEK, 0, 0)],
  ["Truncate to a negative length", [sys.Open(DATA), call(TRUNCATE, -1, 2)]],
  ["List of a file", call(LIST, DATA, BUFFER, 50, 0)],
  ["List from a negative place", call(LIST, ROOT, BUFFER, 50, -1)],
  ["Getcwd with no room for the NUL", call(GETCWD, BUFFER, 1)],
])("%s returns -1", (_, calls) => {
  expect(resultOf(calls, SEGMENTS, { f: "" })).toBe(-1);
});

test("LastError says why a call failed", () => {
  const main = noff([sys.Open(DATA), call(LAST_ERROR, BUFFER, 80), sys.Write(BUFFER, RESULT, 1), sys.Halt()], SEGMENTS);
  expect(run({ main }).output).toBe("no such file or directory");
});

describe("on a version 2 disk", () => {
  const [REMOVE, STAT] = [200, 209];

  /** `calls` finds the path at DATA. */
  function statusOf(path, ...calls) {
    const image = DiskImage.blank(32);
    const kernel = boot(image, { format: { unix: true } });
    const { fileSystem } = kernel;
    const links = { toKid: "kid", toRoot: "/", loop: "loop" };
    kernel.run(fileSystem.writeFile("main", noff(calls, { data: `${path}\0`, zeroed: 100 })));
    kernel.run(fileSystem.writeFile("kid", noff(sys.Exit(7))));
    kernel.run(fileSystem.mknod("pipe", "fifo"));
    for (const [name, target] of Object.entries(links)) kernel.run(fileSystem.symlink(target, name));
    kernel.halt();
    return runOn(image).status;
  }
  const resultsFor = (paths, ...calls) => paths.map((path) => statusOf(path, calls, sys.Exit(RESULT)));

  test("Open and Exec follow a link, and fail on a pipe or a loop", () => {
    expect(resultsFor(["toKid", "pipe", "loop"], sys.Open(DATA))).toEqual([2, -1, -1]);
    expect(resultsFor(["toKid", "pipe", "loop"], sys.Exec(DATA), sys.Join(RESULT))).toEqual([7, -1, -1]);
  });

  test("Stat describes what a link leads to, and Remove takes the name itself", () => {
    const isDirectory = [call(STAT, DATA, BUFFER), op.lw(2, BUFFER), op.nop];
    expect(resultsFor(["toRoot", "toKid", "pipe"], isDirectory)).toEqual([1, 0, 0]);
    expect(resultsFor(["toRoot", "loop", "pipe"], call(REMOVE, DATA))).toEqual([0, 0, 0]);
  });
});
