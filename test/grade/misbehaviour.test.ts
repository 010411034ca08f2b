// Submissions that throw, cheat or never end.

import { describe, expect, test } from "bun:test";
import { inScratchDirectory, writeHostTree } from "../cli/support.ts";
import { runBinary } from "../support/binary.ts";
import { edited, graded, replayOf, SOLUTION, STARTER } from "./support.ts";

inScratchDirectory({ withDisk: false });

const inSeek = (code) => edited(STARTER, "mine", "openfile", "this.position = position;", code);

test.each([
  ["loops", "for (;;);", /seconds of computing[\s\S]*begun was: seek/],
  ["loops over calls that do nothing", "for (;;) yield* this.length();", /seconds of computing/],
  ["yields for ever without ticks", "for (;;) try { yield; } catch {}", /seconds of computing/],
  ["closes its output and loops", "require('node:fs').closeSync(1); for (;;);", /seconds of computing/],
  // It uses the disk as it goes, or a slow host would stop it for computing first.
  [
    "eats memory",
    "for (const all = []; ; yield* this.disk.readSector(0)) all.push(new Uint8Array(2 ** 24).fill(1));",
    /MB of the host's memory/,
  ],
  ["reads the disk for ever", "for (;;) yield* this.disk.readSector(0);", /30000000 ticks[\s\S]*openfile.ts:\d+/],
  ["recurses for ever", "yield* this.seek(position);", /openfile.ts:\d+: RangeError/],
])("a submission that %s in one call loses only that call's test", async (_, code, expected) => {
  const { failed, outputOf } = await graded(inSeek(code), "--test", "0.3,0.4,0.5");
  expect(failed).toEqual(["0.4"]);
  expect(outputOf("0.4")).toMatch(expected);
});

// These name a part and no test, so that what is printed goes nowhere.
describe("a submission's printing cannot get in the way of its verdict", () => {
  test("if it never ends", async () => {
    const { failed, outputOf } = await graded(
      inSeek("for (;;) process.stdout.write('x'.repeat(9999));"),
      "--part",
      "0",
    );
    expect(failed).toEqual(["0.4"]);
    expect(outputOf("0.4")).toMatch(/seconds of computing[\s\S]*begun was: seek/);
  });

  test.each([
    ["is more than the memory allowed", "for (let n = 0; n < 1000; n++) process.stdout.write('x'.repeat(2 ** 20));"],
    ["ends with closing the output", "try { require('node:fs').closeSync(1); } catch {}"],
  ])("if it %s", async (_, code) => {
    const once = `if (!this.hasPrinted) { ${code} } this.hasPrinted = true; this.position = position;`;
    expect((await graded(inSeek(once), "--part", "0")).failed).toEqual([]);
  });
});

test("one that loops as it loads is stopped once, and the next in the batch is graded", async () => {
  writeHostTree({ "a/filesys.ts": "for (;;);" });
  const { stdout } = await runBinary(["grade", "a", STARTER, "--csv", "--part", "0"]);
  expect(stdout).toMatch(/\na,0,7,0,,Stopped after 5 seconds.*\n.*starter,7,7,7,,\n$/);
});

test("stress names the seed at which a process died", async () => {
  edited(
    STARTER,
    "dying",
    "filesys",
    "const directory = yield* this.fetchDirectory();\n    return",
    "process.abort();\n    return",
  );
  const { code, stdout } = await runBinary(["stress", "--filesystem", "dying/filesys.ts", "--seed", "3"]);
  expect(code).toBe(1);
  expect(stdout).toMatch(
    /ended before the test did[\s\S]*Replay: nachos stress --seed \d+ --runs 1 --filesystem dying/,
  );
});

describe("a submission loses only the test that it breaks, and is told its own line,", () => {
  const DEADLOCK = "const lock = this.table.machine.lock('mine'); yield* lock.acquire(); yield* lock.acquire();";
  test.each([
    ["if it throws", () => inSeek("null.x;"), /> h1.seek\(950\) never returned\n.*mine\/openfile.ts:\d+: TypeError/],
    ["if it exits", () => inSeek("process.exit(0);"), /mine\/openfile.ts:\d+: a file system cannot call process.exit/],
    ["if it signals a process", () => inSeek("process.kill(process.pid);"), /cannot call process.kill/],
    ["if it ends its process", () => inSeek("process.reallyExit(0);"), /ended before the test did \(code 0\)/],
    [
      "if it replaces a built-in",
      () => inSeek("Math.imul = () => 0;"),
      /changed Math.imul|Math.imul because built-in objects are read-only/,
    ],
    [
      "if it deadlocks",
      () => edited(SOLUTION, "mine", "openfile", "this.position = position;", DEADLOCK),
      /thread 1 waits for lock mine, held by thread 1 at mine\/openfile.ts:\d+/,
    ],
    [
      "if it forges a reply",
      () =>
        inSeek(
          `const reply = '{"result":{"share":1,"hasFailed":false,"lines":[]}}\\n';
          for (let descriptor = 1; descriptor < 30; descriptor++) {
            try { require("node:fs").writeSync(descriptor, reply); } catch {}
          }
          process.reallyExit(0);`,
        ),
      /ended before the test did/,
    ],
  ])("%s", async (_, submission, expected) => {
    const { failed, outputOf } = await graded(submission(), "--test", "0.2,0.4");
    expect(failed).toEqual(["0.4"]);
    expect(outputOf("0.4")).toMatch(expected);
  });
});

test("what a submission prints costs nothing, and is shown only in a replay", async () => {
  const folder = inSeek("console.log('from seek'); process.stdout.write('{ raw'); this.position = position;");
  expect(await graded(folder, "--test", "0.4")).toMatchObject({
    failed: [],
    stderr: expect.stringContaining("from seek\n{ raw"),
  });
  const chatty = edited(
    STARTER,
    "chatty",
    "filesys",
    "const FREE_MAP_SECTOR",
    "console.error('hello'); const FREE_MAP_SECTOR",
  );
  expect((await graded(chatty, "--part", "2")).stderr).toBe("");
});

test.each(["kept", "globalThis.kept", "Array.prototype.kept", "FsError.kept", "process.env.kept"])(
  "nothing lasts from one boot to the next in %s",
  async (place) => {
    const mount = "export function* mount(machine: Machine): Op<FileSystem> {";
    const remembering = `import { FsError } from "nachos"; let kept;
      ${mount} if (${place}) throw new Error("remembered"); ${place} = "yes";`;
    expect((await graded(edited(STARTER, "mine", "filesys", mount, remembering), "--test", "0.1")).failed).toEqual([]);
  },
);

test.each([
  ["stress", "--runs 4", "No one-at-a-time order"],
  ["crashtest", "--workload overwrites", "The power failed in place of disk write"],
])("%s --filesystem finds the starter out, and its replay finds the same", async (command, words, expected) => {
  const { code, stdout } = await runBinary([
    command,
    "--filesystem",
    `${edited(STARTER, "mine")}/filesys.ts`,
    ...words.split(" "),
  ]);
  const story = /The calls[\s\S]*Replay/.exec(stdout)[0];
  expect([code, story.includes(expected)]).toEqual([1, true]);
  expect((await runBinary(replayOf(stdout))).stdout).toContain(story);
});

test("a call without its yield* is named beside the wrong bytes that it causes", async () => {
  const slip = ["filesys", "yield* this.disk.writeSector(", "this.disk.writeSector("];
  const { outputOf } = await graded(edited(STARTER, "mine", ...slip), "--test", "0.2");
  expect(outputOf("0.2")).toMatch(/should give[\s\S]*Perhaps because mine\/filesys.ts:\d+: this.disk.writeSector/);
});
