import { describe, expect, test } from "bun:test";
import { writeFileSync } from "node:fs";
import { MATMULT } from "../../src/lab/programs.ts";
import { randomBytes } from "../support/kernel.ts";
import { DATA, noff, repeat, sys } from "../support/mips.ts";
import { call } from "../vm/support.ts";
import { inScratchDirectory, isRefused, jsonOf, nachos, script, succeeds } from "./support.ts";

inScratchDirectory();

/** What the shell printed for each line. */
async function typed(...lines) {
  await succeeds("samples");
  const { stdout, code } = await nachos("run sh", { input: lines.map((line) => `${line}\n`) });
  expect([code, (await jsonOf("fsck")).sound]).toEqual([0, true]);
  return stdout.split("$ ").slice(1, lines.length + 1);
}

async function expectReplies(...exchanges) {
  expect(await typed(...exchanges.map(([line]) => line))).toEqual(exchanges.map(([, reply = ""]) => reply));
}

describe("the sample shell", () => {
  test("runs its commands on the file system", async () => {
    await expectReplies(
      ["mkdir docs 'old docs'"],
      ["cd docs\r"],
      ["pwd", "/docs\n"],
      ['echo héllo   "big  world" > a # a comment'],
      ["cp a b"],
      ["echo x>a"],
      ["cat a b", "x\nhéllo big  world\n"],
      ["mv b '../old docs'"],
      ["mkdir sub"],
      ["ls -l", "         2 a\n         0 sub/\n"],
      ["rm a"],
      ["cd"],
      ["rmdir docs/sub docs"],
      [""],
      ["matmult", `Exit status: ${MATMULT.expected().status}\n`],
    );
    expect(await script("cat 'old docs/b'", "ls")).toMatch(/^héllo big {2}world\nbin\nfiles\n/);
  });

  test("says why a command fails, and goes on", async () => {
    await expectReplies(
      ["nothing", "sh: nothing: no such file or directory\n"],
      ["cd sh", "cd: sh: not a directory\n"],
      ["rm bin nope", "rm: bin: is a directory\nrm: nope: no such file or directory\n"],
      ["cp sh /", "cp: //sh: is the file being copied\n"],
      ["mv sh", "mv: usage: mv FROM TO\n"],
      ["ls > out", "sh: >: works only with echo\n"],
      ["echo 'open", "sh: quotes: one is not closed\n"],
      ["x".repeat(3000), "sh: the line: is too long\n"],
      [`echo${" x".repeat(64)}`, "sh: echo: too many words\n"],
      ["echo still here", "still here\n"],
    );
  });

  test("copies a file larger than memory, and lists a directory larger than its buffer", async () => {
    const contents = Buffer.from(randomBytes(9000));
    await succeeds("put - big", { input: contents });
    const names = Array.from({ length: 12 }, (_, index) => `${index + 10}`.repeat(50));
    await script("mkdir many", ...names.map((name) => `touch many/${name}`));
    await expectReplies(["cp big copy"], ["ls many", `${names.join("\n")}\n`]);
    expect((await nachos("cat copy")).bytes).toEqual(contents);
  });

  test.each([
    ["", "$ \n", 0],
    ["echo no newline", "$ no newline\n$ \n", 0],
    ["exit 7\necho never\n", "$ ", 7],
  ])("ends cleanly on %p", async (input, stdout, status) => {
    await succeeds("samples");
    expect(await nachos("run sh", { input })).toMatchObject({ stdout, stderr: `Exit status: ${status}\n`, code: 0 });
  });
});

describe("samples", () => {
  test("replaces no other file unless forced", async () => {
    await succeeds("put - sort", { input: "mine" });
    await isRefused("samples", 1, "/sort: another file has this name");
    await succeeds("samples --force");
    expect((await nachos("run /bin/ls -- -l sort")).stdout).toMatch(/^ +\d{3} sort\n$/);
  });

  test("leaves nothing on a disk that is too full", async () => {
    await succeeds("put - filler", { input: new Uint8Array(((await jsonOf("df")).freeSectors - 60) * 128) });
    expect((await nachos("samples")).stderr).toContain("ENOSPC");
    expect(await succeeds("ls")).toBe("filler\n");
  });
});

describe("course scripts", () => {
  const before = (stdout) => stdout.slice(0, stdout.indexOf("Machine halting!"));

  test("list and remove directories and trees", async () => {
    writeFileSync("host", "text\n");
    await succeeds("-mkdir /a -mkdir /a/b -cp host /a/b/c -cp host /x");
    expect(before(await succeeds("-l /a -lr /a -l -p x"))).toBe("b\nb\nb/c\na\nx\ntext\n");
    expect(before(await succeeds("-rr /a -lr"))).toBe("x\n");
  });

  test("run the programs of several -e side by side, even if one is missing", async () => {
    for (const data of "ab") writeFileSync(data, noff([repeat(16, 3, sys.Write(DATA, 1, 1)), sys.Exit(5)], { data }));
    const { stdout, stderr, code } = await nachos("-cp a a -e a -e c -cp b b -e b");
    expect([before(stdout), code]).toEqual(["ababab", 1]);
    expect(stderr).toBe("Exit status: 5 (a)\nExit status: 5 (b)\nnachos: c: no such file or directory (ENOENT)\n");
  });

  test("take a syscall.h, however it was saved, and refuse another file before they format", async () => {
    await succeeds("put - p", { input: noff([call(33, 42), sys.Halt()]) });
    for (const encoding of ["utf8", "utf16le"]) {
      writeFileSync("syscall.h", "\ufeff#define SC_PRINTINT\t33\r\n", encoding);
      expect(await succeeds("run p --syscalls syscall.h")).toBe("42\n");
      expect(before(await succeeds("--syscalls syscall.h -x p"))).toBe("42\n");
    }
    await isRefused("-f -x p --syscalls DISK", 1, "DISK: not a syscall.h");
  });
});
