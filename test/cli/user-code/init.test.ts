import { expect, test } from "bun:test";
import { existsSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { hostTree, inScratchDirectory, writeHostTree } from "../support.ts";
import { binary, output, refusal } from "./support.ts";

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
  const { code, stderr } = await binary("bench --workload workload.ts,matmult --policy policy.ts --frames 24 --jobs 1");
  // Each is called by one of the two.
  expect([code, stderr]).toEqual([0, expect.not.stringContaining("never called, ")]);
});

test("an editor finds the library's types, with nothing installed", async () => {
  await output("init .");
  writeFileSync("typo.ts", readFileSync("policy.ts", "utf8").replace("request.distance", "request.distant"));
  expect(typeErrors()).toMatch(/^typo.ts.*'distant' does not exist on type 'WaitingRequest'.*\n$/);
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
