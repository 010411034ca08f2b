import { expect, test } from "bun:test";
import { existsSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { hostTree, inScratchDirectory, writeHostTree } from "../support.ts";
import { benchTicks, output, refusal } from "./support.ts";

inScratchDirectory({ withDisk: false });

function typeErrors() {
  const tsc = resolve(import.meta.dir, "../../../node_modules/.bin/tsc");
  const { stdout, stderr } = Bun.spawnSync([process.execPath, tsc, "-p", "."], { cwd: process.cwd() });
  return `${stdout}${stderr}`;
}

test("the command that init suggests works, and so does each policy that it writes", async () => {
  const text = await output(["init", "my class/lab"]);
  expect(text).toContain("cd 'my class/lab'");
  process.chdir("my class/lab");
  expect(await output(/nachos (bench .*)/.exec(text)[1])).toMatch(/^all .*\npolicy.ts /m);

  writeFileSync("policy.ts", readFileSync("policy.ts", "utf8").replace(/^const /gm, "export const "));
  const ticks = await benchTicks("--workload matmult --policy policy.ts --frames 16");
  expect(ticks["policy.ts frames 16"]).not.toBe(ticks["frames 16"]);
});

test("an editor finds the library's types, with nothing installed", async () => {
  await output("init .");
  const page = readFileSync(new URL("../../../docs/exercises.md", import.meta.url), "utf8");
  for (const [, text, name] of page.matchAll(/^```ts\n(\/\/ (\S+)\n.*?)^```/gms)) writeFileSync(name, text);
  expect(typeErrors()).toBe("");
  writeFileSync("policy.ts", readFileSync("policy.ts", "utf8").replace("request.distance", "request.distant"));
  expect(typeErrors()).toContain("'distant' does not exist on type 'WaitingRequest'");
});

test("init overwrites nothing, and adds what is missing", async () => {
  await output("init .");
  writeHostTree({ "policy.ts": "mine", "nachos-types/index.d.ts": "older" });
  const before = hostTree(".");
  rmSync("workload.ts");
  expect(await output("init .")).toStartWith("Kept policy.ts, which was there already\nWrote workload.ts\n");
  expect(hostTree(".")).toEqual(before);
});

test("init writes through no link, and needs a folder", async () => {
  symlinkSync("elsewhere", "policy.ts");
  await output("init .");
  expect(existsSync("elsewhere")).toBe(false);
  expect(await refusal("init workload.ts")).toStartWith("workload.ts: ");
});
