import { beforeEach, describe, expect, test } from "bun:test";
import * as fs from "node:fs";
import { parseMode } from "../../src/shell/syntax/modes.ts";
import { randomBytes } from "../support/kernel.ts";
import { hostTree, inScratchDirectory, isRefused, jsonOf, nachos, script, succeeds, writeHostTree } from "./support.ts";

inScratchDirectory();

const AT_EPOCH = { env: { SOURCE_DATE_EPOCH: "1900000000" } };
const isUnix = async () => "mode" in (await jsonOf("stat /"));
const tracks = () => (fs.statSync("DISK").size - 4) / 4096;

describe("formatting", () => {
  test.each([
    ["--tracks 400", 400, false],
    ["--tracks 401", 401, true],
    ["--unix", 32, true],
    ["--size 130k", 33, true],
    ["--size 64M", 16_384, true],
  ])("with %s makes a disk whose size and version -f keeps", async (options, ...expected) => {
    await succeeds(`format ${options}`);
    expect([tracks(), await isUnix()]).toEqual(expected);
    await succeeds("-f");
    expect([tracks(), await isUnix()]).toEqual(expected);
    expect(fs.statSync("DISK").blocks * 512).toBeLessThan(100_000);
  });

  test.each(["--size 64", "--size 129M", "--size 1e3K", "--size 1M --tracks 9"])("refuses %s", (options) =>
    isRefused(`format ${options}`, 2, "--size"),
  );

  test("SOURCE_DATE_EPOCH makes version 2 repeatable, and only version 2 minds a bad one", async () => {
    const bad = { env: { SOURCE_DATE_EPOCH: "1e9" } };
    await succeeds("-f -mkdir d", bad);
    await isRefused("format --unix --force", 2, "$SOURCE_DATE_EPOCH must be", bad);
    for (const disk of ["DISK", "other"]) await succeeds(`-f --unix -mkdir d --disk ${disk}`, AT_EPOCH);
    expect(fs.readFileSync("DISK").equals(fs.readFileSync("other"))).toBe(true);
    expect(await jsonOf("stat d")).toMatchObject({ mtimeNs: "1900000000000000000", uid: process.getuid() });
    await isRefused("mkdir e", 2, "$SOURCE_DATE_EPOCH must be", bad);
  });

  test("SOURCE_DATE_EPOCH makes put -a repeatable, though reading the tree moves its access times", async () => {
    writeHostTree({ "t/a": "text" });
    for (const [accessed, disk] of ["DISK", "other"].entries()) {
      for (const path of ["t", "t/a"]) fs.utimesSync(path, accessed, 5000);
      for (const line of ["format --unix", "put -a t"]) await succeeds(`${line} --disk ${disk}`, AT_EPOCH);
    }
    expect(fs.readFileSync("DISK").equals(fs.readFileSync("other"))).toBe(true);
    expect(await jsonOf("stat t/a")).toMatchObject({ atimeNs: "1900000000000000000", mtimeNs: "5000000000000" });
  });
});

test.each(["ln a b", "ln -s a b", "chmod 600 a", "chown 1 a", "touch -d @1 b", "put -a DISK"])(
  "%s on a version 1 disk gives the remedy",
  async (line) => {
    await script("touch a -x", "rm ./-x");
    await isRefused(line, 1, "upgrade --unix");
  },
);

test.each([
  ["4711", 0o644, 0o4711],
  ["+x", 0o644, 0o755],
  ["+w", 0o444, 0o644],
  ["-x", 0o755, 0o644],
  ["go=", 0o2755, 0o700],
  ["u+s,o+t", 0o644, 0o5644],
  ["g=u-w", 0o604, 0o644],
  ["a+X", 0o644, 0o644],
  ["a+X", 0o744, 0o755],
])("the mode %s", (text, before, after) => expect(parseMode(text)(before, false)).toBe(after));

describe("on a version 2 disk", () => {
  beforeEach(() => succeeds("format --unix"));

  test("ls -l, stat and tree show links, modes, owners and times", async () => {
    const lines = ["mkdir d", "echo hi > f", "ln f g", "ln -s f l", "chmod -w l", "chmod 1777 d", "chown -R 12:345 /"];
    await script(...lines, "touch -d '2040-02-29 12:30:05.25' f");
    const [d, f, , l] = (await succeeds("ls -l")).split("\n");
    expect([d, l]).toEqual([
      expect.stringMatching(/^drwxrwxrwt {2}2 /),
      expect.stringMatching(/^lrwxrwxrwx .* l -> f$/),
    ]);
    expect(f).toBe("-r--r--r--  2  12  345  3  2040-02-29 12:30  f");
    expect(await succeeds("stat -L l")).toContain("Modify: 2040-02-29 12:30:05.250000000 ");
    expect(await jsonOf("stat l")).toMatchObject({ type: "symlink", target: "f", size: 1, uid: 12 });
    expect(await script("readlink l", "tree")).toMatch(/^f\n.*── l -> f\n/s);
  });

  test("touch sets the times of a file that exists to the host's", async () => {
    await succeeds("touch f", AT_EPOCH);
    const before = Date.now();
    await succeeds("touch f");
    expect(Math.abs(Number((await jsonOf("stat f")).mtimeNs) / 1e6 - before)).toBeLessThan(60_000);
  });

  test.each([
    ["chmod 8 f", 2, "the mode must be"],
    ["chown me f", 2, "the user must be"],
    ["touch -d 2030-02-30 f", 2, "--date must be"],
    ["ln f loop", 1, "(EEXIST)"],
    ["cat loop", 1, "(ELOOP)"],
    ["cp -a l f", 1, "is the same as l"],
  ])("%s is refused", async (line, code, message) => {
    await script("touch f", "ln -s loop loop", "ln -s f l");
    await isRefused(line, code, message);
  });

  test.each(["ls", "stat", "stat -L", "ln", "ln -s", "mv /", "ln -s x"])(
    "%s blames an empty path, and not the image",
    (command) => isRefused([...command.split(" "), ""], 1, '"": no such file'),
  );

  test("ln -f replaces a name, but never a file with a link to itself", async () => {
    await script("mkdir a b", "echo hi > f", "ln -s a l", "ln -sfn b l", "ln -f f f");
    expect((await nachos("ln -sf f f")).stderr).toContain("would replace the file");
    expect(await script("readlink l", "cat f", "ls -R")).toBe("b\nhi\na\nb\nf\nl\n");
  });

  test("no walk follows a symbolic link", async () => {
    await script("mkdir -p t kept", "touch kept/f", "ln -s /kept t/out", "ln -s .. t/up", "ln -s gone t/dangling");
    await script("cp -r t copy", "chmod -R 0 t", "mv t/dangling t/moved", "mv copy/out copy/up");
    expect(await succeeds("-lr t")).toStartWith("moved\nout\nup\nMachine");
    await script("rm -r t out copy");
    expect([await succeeds("ls -R"), (await jsonOf("stat kept/f")).mode]).toEqual(["kept\nkept/f\n", 0o644]);
  });

  test("mkdir -p takes back what it made on both sides of a symbolic link", async () => {
    await script("mkdir -p a/b", "touch a/f", "ln -s a/b l");
    expect((await nachos("mkdir -p new/../l/x/../../f/y")).code).toBe(1);
    expect(await succeeds("ls -R")).toBe("a\na/b\na/f\nl\n");
  });

  test("a plain copy has its original's permissions, or those of the file that it replaces", async () => {
    fs.writeFileSync("secret", "", { mode: 0o700 });
    await script("put secret", "cp secret copy", "touch old", "chmod 640 old", "put secret old", "get copy");
    const modes = (await jsonOf("ls")).map(({ mode }) => mode);
    expect([...modes, fs.statSync("copy").mode & 0o777]).toEqual([0o700, 0o640, 0o700, 0o700]);
  });

  test("-a does not come back to each file for its times", async () => {
    writeHostTree(Object.fromEntries(Array.from({ length: 200 }, (_, index) => [`t/${index}`, "text"])));
    const { stderr } = await nachos("put -a t --stats");
    expect(Number(/Disk I\/O: reads (\d+)/.exec(stderr)[1])).toBeLessThan(100);
  });

  test("-a keeps a tree on its way in, across and out, twice over, but for set-id bits", async () => {
    writeHostTree({ "t/d/a": "text", "t/run": randomBytes(5000) });
    fs.linkSync("t/d/a", "t/also");
    fs.symlinkSync("../nowhere", "t/d/link");
    Bun.spawnSync(["mkfifo", "t/pipe"]);
    fs.chmodSync("t/run", 0o6751);
    fs.chmodSync("t/d", 0o750);
    fs.utimesSync("t/d", 1, 4_000_000_000.5);
    fs.mkdirSync("out");
    for (let round = 0; round < 2; round++)
      await script("put -a t", "mkdir -p copy", "cp -a t copy", "get -a copy/t out");
    const described = (root) =>
      ["", "d", "d/a", "d/link", "also", "pipe", "run"].map((name) => {
        const { mode, nlink, uid, mtimeNs } = fs.lstatSync(`${root}/${name}`, { bigint: true });
        return { name, mode: root === "t" ? mode & ~0o6000n : mode, nlink, uid, mtimeNs };
      });
    expect(described("out/t")).toEqual(described("t"));
    expect([hostTree("out/t"), fs.readlinkSync("out/t/d/link")]).toEqual([hostTree("t"), "../nowhere"]);
    expect((await jsonOf("stat copy/t/run")).mode).toBe(0o6751);
  });

  test("get replaces a symbolic link that cannot be followed", async () => {
    await script("mkdir t", "touch t/f", "ln -s loop t/loop", "ln -s f/x t/through", "get -r t");
    await script("ln -sfn one t/loop", "ln -sfn two t/through", "get -r t");
    expect([fs.readlinkSync("t/loop"), fs.readlinkSync("t/through")]).toEqual(["one", "two"]);
  });

  test.if(process.platform === "linux")("get -a keeps the hard links of a symbolic link", async () => {
    writeHostTree({ outside: "" });
    await script("mkdir t", "ln -s ../outside t/a", "ln t/a t/b", "get -a t");
    expect(["t/a", "t/b", "outside"].map((path) => fs.lstatSync(path).nlink)).toEqual([2, 2, 1]);
  });

  test("put -a refuses a time that the disk cannot hold before it changes anything", async () => {
    writeHostTree({ "t/a": "", "t/late": "" });
    fs.utimesSync("t/late", 1, new Date("2400-01-01"));
    // Some hosts cannot hold it either.
    if (fs.statSync("t/late").mtime.getFullYear() < 2300) return;
    await isRefused("put -a t copy", 1, "t/late: a time must lie between");
    expect(await succeeds("ls")).toBe("");
  });

  test("get writes through no link, be it one that an earlier get made or a hard one", async () => {
    writeHostTree({ "outside/f": "kept" });
    await script("mkdir t", "ln -s ../outside t/d", "ln -s ../outside/f t/f", "get -r t");
    fs.linkSync("outside/f", "t/hard");
    await script("rm t/d t/f", "mkdir t/d", "echo new > t/d/f", "echo new > t/f", "echo new > t/hard");
    expect((await nachos("get -a t")).stderr.match(/is a symbolic link/g)).toHaveLength(2);
    expect([hostTree("outside"), hostTree("t")]).toEqual([{ f: "kept" }, { hard: "new\n" }]);
  });

  test("put -r follows no link on the disk", async () => {
    writeHostTree({ "t/d/f": "" });
    await script("mkdir t elsewhere", "ln -s /elsewhere t/d");
    await isRefused("put -r t", 1, "t/d: not a directory");
  });
});

test("a file of several pieces goes in and out by every way", async () => {
  const bytes = Buffer.from(randomBytes(1_100_000));
  writeHostTree({ big: bytes });
  await succeeds("format --size 4M");
  expect((await nachos("-f -cp big a -p a")).bytes.subarray(0, bytes.length).equals(bytes)).toBe(true);
  await script("cp a b", "get b");
  expect(fs.readFileSync("b").equals(bytes)).toBe(true);
});
