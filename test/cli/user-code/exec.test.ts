import { describe, expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import { runBinary } from "../../support/binary.ts";
import { inScratchDirectory, writeHostTree } from "../support.ts";

inScratchDirectory({ withDisk: false });

async function exec(files, ...words) {
  writeHostTree(files);
  const { code, stdout, stderr } = await runBinary(["exec", Object.keys(files)[0], ...words], { cwd: process.cwd() });
  return { code, stdout, stderr };
}

const prints = (stdout) => ({ code: 0, stdout, stderr: "" });

describe("exec, with nothing installed", () => {
  test("runs TypeScript that imports the library, its own files and the host's modules", async () => {
    const files = {
      "my lab/é #1.ts": `
        import { writeFileSync } from "node:fs";
        import { boot, DiskImage, type Op } from "nachos";
        import { SIZE } from "./sizes.ts";
        const image = DiskImage.blank();
        const kernel = boot(image, { format: true });
        function* main(): Op<number> {
          yield* kernel.fileSystem.writeFile("f", new Uint8Array(SIZE));
          return (yield* kernel.fileSystem.stat("f")).size;
        }
        if (import.meta.main) console.log(kernel.run(main()));
        kernel.halt();
        writeFileSync("DISK", image.bytes);
        await Bun.write("COPY", Bun.file("DISK"));`,
      "my lab/sizes.ts": "export const SIZE: number = 300;",
    };
    expect(await exec(files)).toEqual(prints("300\n"));
    expect((await runBinary(["ls", "--disk", "COPY"], { cwd: process.cwd() })).stdout).toBe("f\n");
  });

  test("runs CommonJS, and files as Windows editors save them", async () => {
    expect(await exec({ "a.js": 'console.log(typeof require("nachos").boot)' })).toEqual(prints("function\n"));
    const text = '\ufeffimport { boot } from "nachos";\r\nconsole.log(typeof boot, "é");\r\n';
    expect(await exec({ "b.ts": text })).toEqual(prints("function é\n"));
    expect(await exec({ "c.ts": Buffer.from(text, "utf16le") })).toEqual(prints("function é\n"));
  });

  test("gives the program its arguments", async () => {
    const files = { "a.ts": "console.log(JSON.stringify(process.argv.slice(2)))" };
    expect(await exec(files, "007", "a b", "--help", "--", "-f")).toEqual(prints('["007","a b","--help","--","-f"]\n'));
  });

  test("waits for what the program started, and keeps its exit code", async () => {
    const files = { "a.ts": 'setTimeout(() => { console.log("late"); process.exitCode = 7; }, 20);' };
    expect(await exec(files)).toEqual({ code: 7, stdout: "late\n", stderr: "" });
  });

  test("loads nothing that it was not given, and installs nothing", async () => {
    const files = {
      "a.ts": 'console.log(process.env.SECRET);\nawait import("not-installed");',
      "bunfig.toml": 'preload = ["./other.ts"]',
      "other.ts": 'console.log("preloaded")',
      ".env": "SECRET=1",
    };
    const stderr = 'nachos: a.ts:2: cannot find "not-installed"\n';
    expect(await exec(files)).toEqual({ code: 1, stdout: "undefined\n", stderr });
    expect(readdirSync(".").sort()).toEqual(Object.keys(files).sort());
  });

  const BOOT = 'import { boot, DiskImage } from "nachos";\nconst kernel = boot(DiskImage.blank(), { format: true });\n';
  test.each([
    ["a syntax error", "type A = 1;\n\nconst x = ;", "a.ts:3: syntax error: Unexpected ;"],
    ["several", "\nconst x = 1;\nconst x = 2;\nconst x = 3;", 'a.ts:3: syntax error: "x" has already been declared'],
    ["a mistyped import", '// bot\nimport { bot } from "nachos";\nbot();', /^a.ts:2: SyntaxError: .*'bot'/],
    ["a missing file", '\nimport "./none.ts";', 'a.ts:2: cannot find "./none.ts"'],
    ["a bug", "type A = 1;\nfunction f(x) {\n  x.y.z = 1;\n}\nf({});", /^a.ts:3: TypeError: .*\(called from a.ts:5\)$/],
    [
      "a failed call",
      `${BOOT}function* f() {\n  yield* kernel.fileSystem.open("x");\n}\nkernel.run(f());`,
      /^a.ts:4: x: no such file/,
    ],
    ["a bad argument", `${BOOT}kernel.run(kernel.fileSystem.mkdir(1));`, /^a.ts:3: mkdir: the path must be a string/],
    ["a deadlock", `${BOOT}kernel.run(kernel.semaphore("s", 0).P());`, /^a.ts:3: deadlock: main waits/],
    ["an error in a timer", 'setTimeout(() => {\n  throw new Error("late");\n});', "a.ts:2: late"],
    ["a promise that nobody awaits", 'async function f() {\n  throw new Error("lost");\n}\nf();', /^a.ts:2: lost/],
    ["an endless wait", "await new Promise(() => {});", "a.ts: it awaits what can never happen"],
    [
      "a bad policy",
      `${BOOT}const diskPolicy = (queue) => queue[99].sector;\nboot(DiskImage.blank(), { format: true, diskPolicy }).halt();`,
      /^a.ts:3: diskPolicy threw TypeError/,
    ],
    ["a missing star", "function run(k) {\n  yield* k.sync();\n}\nexport {};", /^a.ts:2: .*write "function\*"/],
    ["node:test", 'import test from "node:test";\ntest("t", () => {});', /^a.ts:2: nachos has no test runner/],
    ["a thrown string", 'throw "up";', 'a.ts: threw "up"'],
  ])("names the place of %s, in one line", async (_, text, expected) => {
    const { code, stderr } = await exec({ "a.ts": text });
    const [, message] = /^nachos: (.*)\n$/.exec(stderr) ?? [];
    if (typeof expected === "string") expect(message).toBe(expected);
    else expect(message).toMatch(expected);
    expect(code).toBe(1);
  });

  test("fork runs a module that has the library, its arguments and a channel", async () => {
    const files = {
      "a.ts": `import { fork } from "node:child_process";
        fork("./child", ["--x"]).on("message", console.log).on("exit", (code) => console.log(code));`,
      "child.ts": 'import { boot } from "nachos";\nprocess.send(typeof boot + process.argv[2]);\nprocess.exitCode = 5;',
    };
    expect(await exec(files)).toMatchObject({ code: 0, stdout: expect.stringMatching(/^function--x.*\n5\n$/) });
  });

  test.each(["", 'import { Worker } from "node:worker_threads";'])(
    "a Worker fails aloud if it imports the library: %p",
    async (start) => {
      const files = { "a.ts": `${start} new Worker(new URL("w.ts", import.meta.url));`, "w.ts": 'import "nachos";' };
      expect(await exec(files)).toMatchObject({
        code: 1,
        stderr: expect.stringMatching(/^nachos: a.ts: a Worker cannot import "nachos"; .*fork.*\n$/),
      });
    },
  );

  test("a Worker's error ends the program, unless that listens for it", async () => {
    const start = (rest) => exec({ "a.ts": `new Worker("./w.ts")${rest};`, "w.ts": 'throw new Error("oh");' });
    expect(await start("")).toMatchObject({ code: 1, stderr: expect.stringContaining("w.ts:1") });
    expect(await start(".onerror = () => {}")).toMatchObject({ code: 0, stderr: "" });
  });

  test("warns once, at halt, of a call that was never run", async () => {
    const files = { "a.ts": `${BOOT}kernel.fileSystem.sync();\nkernel.halt();\nkernel.halt();` };
    const stderr = "nachos: a.ts:3: sync was never run; write yield* before it\n";
    expect(await exec(files)).toEqual({ code: 0, stdout: "", stderr });
  });

  test.each(["--stats", "--no-read-ahead"])("refuses %s, which the program would never see", async (flag) => {
    expect(await runBinary(["exec", flag, "a.ts"])).toMatchObject({ code: 2, stderr: expect.stringContaining(flag) });
  });

  test("refuses what is not a module", async () => {
    expect((await exec({ "a.txt": "mkdir d" })).stderr).toBe(
      "nachos: a.txt: not a module; the name must end in .ts or .js\n",
    );
    expect((await exec({ "b.ts": Buffer.alloc(1_000_000) })).stderr).toBe(
      "nachos: b.ts: not a module; it is not text\n",
    );
    expect((await runBinary(["exec", "none.ts"])).stderr).toBe("nachos: none.ts: no such file or directory (ENOENT)\n");
  });
});
