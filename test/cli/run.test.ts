import { afterAll, expect, test } from "bun:test";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { DiskImage } from "../../src/index.ts";
import { FILES, MATMULT } from "../../src/lab/programs.ts";
import { checkImage } from "../../src/offline/check/checker.ts";
import { spawnBinary } from "../support/binary.ts";
import { classicImage } from "../support/classic.ts";
import { DATA, forever, noff, op, RESULT, sys } from "../support/mips.ts";
import { contentsOf, imageWith, pageToucher, parentOf } from "../vm/support.ts";

const folder = mkdtempSync(join(tmpdir(), "nachos-run-"));
afterAll(() => rmSync(folder, { recursive: true }));

/** Starts the binary on a copy of `image`. Its standard input stays open until the test ends it. */
function start(image, ...words) {
  const disk = join(mkdtempSync(join(folder, "case-")), "DISK");
  writeFileSync(disk, image.bytes);
  const child = spawnBinary(["--disk", disk, ...words]);
  const reader = child.stdout.getReader();
  let stdout = "";
  async function waitFor(text) {
    while (text === undefined || !stdout.includes(text)) {
      const { value, done } = await reader.read();
      if (done) return;
      stdout += Buffer.from(value);
    }
  }
  async function finish() {
    const [stderr, code] = await Promise.all([child.stderr.text(), child.exited, waitFor()]);
    return { stdout, stderr, code, image: new DiskImage(readFileSync(disk)) };
  }
  return { child, reader, waitFor, finish };
}

const { status } = MATMULT.expected();
const ECHO_LINE = [sys.Read(DATA, 80, 0), sys.Write(DATA, RESULT, 1)];

test("run prints the program's output, and its status on standard error", async () => {
  const result = await start(imageWith({ files: FILES.noff, matmult: MATMULT.noff }), "run", "files").finish();
  expect(result).toMatchObject({ stdout: FILES.expected().output, stderr: `Exit status: ${2 * status}\n`, code: 0 });
  expect(String(contentsOf(result.image, "results"))).toBe(result.stdout);
});

test("-x ends with the statistics", async () => {
  const { stdout, code } = await start(imageWith({ matmult: MATMULT.noff }), "-x", "matmult").finish();
  expect([code, stdout]).toEqual([0, expect.stringMatching(/^Machine halting!\n\nTicks.*Paging: faults [1-9]/s)]);
});

test.each([
  ["missing", "nachos: missing: no such file or directory (ENOENT)\n"],
  ["text", "nachos: text: not a NOFF executable (EINVAL)\n"],
  ["illegal", expect.stringMatching(/^nachos: illegal \(process 1\): illegal instruction at pc 0x00000000; .*\n$/)],
])("the program %s fails with one line, and the disk is as it was", async (name, stderr) => {
  const image = imageWith({ text: "x".repeat(99), illegal: noff([-1]) });
  expect(await start(image, "run", name).finish()).toEqual({ stdout: "", stderr, code: 1, image });
});

test("on a classic disk a program can swap, but not change files", async () => {
  const image = classicImage([
    ["files", FILES.noff],
    ["matmult", MATMULT.noff],
  ]);
  const swapping = await start(image, "run", "matmult").finish();
  expect(swapping).toEqual({ stdout: "", stderr: `Exit status: ${status}\n`, code: 0, image });
  expect((await start(image, "run", "files").finish()).stderr).toMatch(/Create: .*nachos upgrade/);
});

test("output appears while another process waits for input", async () => {
  const reader = noff([ECHO_LINE, ECHO_LINE, sys.Exit(RESULT)], { zeroed: 80 });
  const writer = noff([sys.Write(DATA, 6, 1), sys.Exit(7)], { data: "ready\n" });
  const { child, waitFor, finish } = start(
    imageWith({ main: parentOf("r", "w"), r: reader, w: writer }),
    "run",
    "main",
  );
  await waitFor("ready\n");
  child.stdin.write("héllo\n");
  child.stdin.end();
  expect(await finish()).toMatchObject({ stdout: "ready\nhéllo\n", stderr: "Exit status: 7\n", code: 0 });
});

test.each([
  ["computes", forever()],
  ["makes system calls", forever(sys.Close(9))],
  ["waits for input", [ECHO_LINE, op.break]],
])("Ctrl-C stops a program that %s, and even a disk with no log stays clean", async (_, rest) => {
  const save = [sys.Create(DATA), sys.Open(DATA), sys.Write(DATA, 4, RESULT), sys.Write(DATA, 4, 1)];
  const main = noff([save, rest], { data: "kept\0", zeroed: 80 });
  const { child, waitFor, finish } = start(imageWith({ main }, { log: false }), "run", "main");
  await waitFor("kept");
  child.kill("SIGINT");
  const { code, stderr, image } = await finish();
  expect([code, stderr, checkImage(image).problems]).toEqual([130, "nachos: main: interrupted\n", []]);
  expect(String(contentsOf(image, "kept"))).toBe("kept");
});

test("an endless writer is stopped when nobody reads its output", async () => {
  const { child, reader, waitFor } = start(
    imageWith({ yes: noff(forever(sys.Write(DATA, 2, 1)), { data: "y\n" }) }),
    "run",
    "yes",
  );
  await waitFor("y\n");
  await reader.cancel();
  expect(await child.exited).toBe(0);
});

test("a power failure while paging exits with 3", async () => {
  const { code, image } = await start(
    imageWith({ m: pageToucher(200, 1).noff }),
    "run",
    "m",
    "--crash-after",
    "1",
  ).finish();
  expect([code, checkImage(image).problems]).toEqual([3, []]);
});
