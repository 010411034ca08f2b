import { expect, test } from "bun:test";
import { inScratchDirectory, nachos, script, succeeds } from "../cli/support.ts";
import { openPlayground } from "../web/support.ts";

inScratchDirectory();

test("fill makes a file, overwrites part of it, and leaves a hole before an offset", async () => {
  expect(await script("fill a 15", "cat a")).toBe("This is a.\nThis");
  expect(await script("mv a b", "fill b 11", "fill b 4 --at 22", "cat b")).toBe(
    `This is b.\nThis${"\0".repeat(7)}This`,
  );
});

test.each(["fill a 200000", "fill a 200000 --at 5"])("%s does not fit, and leaves no file", async (input) => {
  expect((await nachos("shell", { input })).stderr).toContain("(ENOSPC)");
  expect(await succeeds("ls")).toBe("");
});

test("together gives each job's result, a lost race too", async () => {
  const printed = await script("fill a 500", `together "mkdir d" "mkdir d" "read a" "fill 'b c' 9"`, "ls");
  expect(
    printed
      .replace(/, after \d+ ticks/g, "")
      .trim()
      .split("\n")
      .sort(),
  ).toEqual([...["a", "b c", "d", "fill 'b c' 9: done"], ...["mkdir d: EEXIST", "mkdir d: done", "read a: 500 bytes"]]);
});

test.each(["read", "fill a", "read a b", "copy a"])("together runs nothing if a job is %j", async (job) => {
  const { code, stderr } = await nachos("shell", { input: `together "mkdir d" "${job}"` });
  expect([code, stderr, await succeeds("ls")]).toEqual([2, expect.stringContaining(`not "${job}"`), ""]);
});

test("the shell's -t prints what the flag does", async () => {
  const inShell = await script("-t");
  await succeeds("format");
  expect(await succeeds("-t")).toStartWith(inShell);
});

test("the shell's -t can be stopped, and removes its file", async () => {
  const { playground, type, screen } = openPlayground();
  await playground.change({ groupCommit: false });
  playground.onChange = () => playground.activity === "running" && playground.stop();
  await type("-t", "ls");
  expect(screen()).toEndWith("nachos: -t: interrupted\nnachos:/> ls\n");
});
