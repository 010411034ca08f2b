import { describe, expect, test } from "bun:test";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import * as fc from "fast-check";
import {
  hostTree,
  inScratchDirectory,
  isRefused,
  jsonOf,
  nachos,
  script,
  succeeds,
  writeHostTree,
} from "../cli/support.ts";
import { formattedImage, randomBytes } from "../support/kernel.ts";

inScratchDirectory();

const free = async () => (await jsonOf("df")).freeSectors;
const withHoles = (size, middle) => Buffer.concat([Buffer.alloc(size), Buffer.from(middle), Buffer.alloc(size)]);

async function expectOnDisk(root) {
  rmSync("out", { recursive: true, force: true });
  await script(`get -r ${root} out`, "fsck");
  expect(hostTree("out")).toEqual(hostTree(root));
}

/** Leaves the free space in pieces of two sectors. */
async function scatterFreeSpace() {
  writeHostTree({ small: "x" });
  const names = Array.from({ length: 400 }, (_, index) => `f${index}`);
  const everyOther = names.filter((_, index) => index % 2 === 0);
  await succeeds("shell --no-placement", {
    input: [...names.map((name) => `put small ${name}`), `rm ${everyOther.join(" ")}`].join("\n"),
  });
}

describe("put -r over an older copy", () => {
  test.each([
    ["a", "z"],
    ["z", "a"],
  ])("makes room for %s by shrinking %s", async (added, shrunk) => {
    writeHostTree({ [`t/${shrunk}`]: randomBytes(100_000) });
    await succeeds("put -r t");
    writeHostTree({ [`t/${shrunk}`]: randomBytes(50_000), [`t/${added}`]: randomBytes(60_000) });
    await succeeds("put -r t");
    await expectOnDisk("t");
  });

  test("leaves a file alone that is up to date and has no room for a second copy", async () => {
    writeHostTree({ "t/big": randomBytes(100_000) });
    await succeeds("put -r t");
    expect((await nachos("put -r t --stats")).stderr).toContain("Log: commits 0");
  });

  test("refuses, with the image as it was, a tree that misses only by its names", async () => {
    writeHostTree({ "t/a": "old", "t/b": randomBytes(50_000) });
    await succeeds("put -r t");
    writeHostTree({ "t/a": "new", [`t/${"z".repeat(200)}`]: randomBytes(((await free()) - 1) * 128) });
    await isRefused("put -r t", 1, "needs 991 sectors for headers and data, and more for indexes and names, with 991");
  });

  test("refuses a file in the place of a directory before it replaces any", async () => {
    writeHostTree({ "t/a": "new", "t/d/z": "" });
    await script("mkdir -p t/d/z", "touch t/a");
    await isRefused("put -r t", 1, "t/d/z: is a directory");
  });

  test("succeeds exactly when the result fits, whatever the names and sizes", async () => {
    const paths = ["t/a", "t/d/e/f", "t/d/g", "t/z"];
    const sizes = (max) => fc.array(fc.nat(max), { minLength: paths.length, maxLength: paths.length });
    const write = (sectors, seed) =>
      writeHostTree(Object.fromEntries(paths.map((path, index) => [path, randomBytes(sectors[index] * 128, seed)])));
    const room = 4 * 32 - 32 - paths.length - 3;
    const property = fc.asyncProperty(sizes(22), sizes(45), async (before, after) => {
      writeFileSync("DISK", formattedImage({ tracks: 4 }).bytes);
      write(before, 1);
      await succeeds("put -r t");
      write(after, 2);
      if (after.reduce((a, b) => a + b) > room) return isRefused("put -r t", 1, "(ENOSPC)");
      await succeeds("put -r t");
      await expectOnDisk("t");
    });
    await fc.assert(property, { seed: 1, numRuns: 40 });
  });

  test("counts the space of a removed file that is still open", async () => {
    writeHostTree({ held: randomBytes(80_000), "t/a": "new", "t/b": randomBytes(80_000) });
    await script("mkdir t", "touch t/a");
    const { stderr } = await nachos("shell", { input: "put held\nopen h held\nrm held\nput -r t" });
    expect([stderr, await succeeds("ls -l t")]).toEqual([expect.stringContaining("(ENOSPC)"), "file  0  a\n"]);
  });

  test("closes the handles, and says so, if an open file is in the way of its own replacement", async () => {
    writeHostTree({ "t/big": randomBytes(100_000, 1) });
    await succeeds("put -r t");
    writeHostTree({ "t/big": randomBytes(100_000, 2) });
    const result = await nachos("shell", { input: "cd t\nopen h big\nput -r t /\npwd" });
    expect(result).toMatchObject({
      code: 0,
      stdout: "/t\n",
      stderr: expect.stringContaining("every handle has been closed"),
    });
    await expectOnDisk("t");
  });
});

test("on a scattered disk, the refusal gives the file's own need and the size that does fit", async () => {
  await scatterFreeSpace();
  const sectors = await free();
  const refusalOf = async (size) => (await nachos("put - big", { input: randomBytes(size) })).stderr;
  const refusal = await refusalOf((sectors - 1) * 128);
  expect(refusal).toContain(
    `needs ${sectors} sectors for headers and data, and more for indexes and names, with ${sectors} (`,
  );
  const most = Number(refusal.match(/at most (\d+) bytes fit/)[1]);
  expect(await refusalOf(most + 1)).toContain(`needs ${most / 128 + 2} sectors`);
  expect(await refusalOf(most)).toBe("");
});

describe("holes", () => {
  test("a sparse file that was taken out goes back with --sparse, which the refusal mentions", async () => {
    await script("truncate f 400000", "open h f", "seek h 200000", "write h middle", "get f");
    const before = await free();
    await isRefused("put f", 1, '"put --sparse" would save the 3124 sectors of zeros');
    await succeeds("put --sparse f");
    expect([await free(), await succeeds("ls"), (await nachos("cat f")).bytes]).toEqual([
      before,
      "f\n",
      readFileSync("f"),
    ]);
  });

  test("so does a tree, and a file called as the draft is comes to no harm", async () => {
    writeHostTree({
      "t/.draft": withHoles(999, "first"),
      "t/a": withHoles(200_000, "second"),
      "t/b": Buffer.alloc(300_000),
    });
    await isRefused("put -r t", 1, "put --sparse");
    await succeeds("put -r --sparse t");
    await expectOnDisk("t");
  });

  test("after a crash the name has the whole old file or the whole new one", async () => {
    writeHostTree({ old: "old", new: Buffer.concat([withHoles(500, "one"), withHoles(500, "two")]) });
    await succeeds("put old f");
    const image = readFileSync("DISK");
    const seen = new Set();
    for (let writes = 0, code = 3; code === 3; writes++) {
      writeFileSync("DISK", image);
      ({ code } = await nachos(`put --sparse new f --no-group-commit --crash-after ${writes}`));
      seen.add(await succeeds("cat f"));
    }
    expect([...seen]).toEqual(["old", readFileSync("new", "utf8")]);
  });
});

describe("cp", () => {
  test("copies to a name, over a file and into a directory, and keeps holes", async () => {
    await succeeds("put - a", { input: "text" });
    expect(await script("mkdir d", "touch c", "cp a b", "cp a c", "cp a d", "cat b c d/a")).toBe("texttexttext");
    await succeeds("truncate holes 1000000");
    const before = await free();
    await succeeds("cp holes d");
    expect([before - (await free()), (await jsonOf("stat d/holes")).size]).toEqual([1, 1_000_000]);
  });

  test("-r copies a tree, even into itself", async () => {
    expect(await script("mkdir -p a/b", "touch a/b/f a/g", "cp -r a c", "ls -R c")).toBe("b\nb/f\ng\n");
    expect(await script("cp -r a a/b", "ls -R a")).toBe("b\nb/a\nb/a/b\nb/a/b/f\nb/a/g\nb/f\ng\n");
  });

  test.each([
    ["cp missing x", '"put" copies from the host'],
    ["cp d x", "add -r"],
    ["cp d/big d", "d/big: is the same as d/big"],
    ["cp -r d .", "is the same as d"],
    ["cp d/big x", "d/big (70000 bytes) needs at least 548 sectors"],
    ["cp -r d x", "d (70000 bytes) needs at least 549 sectors"],
  ])("%s is refused", async (line, message) => {
    writeHostTree({ "d/big": randomBytes(70_000) });
    await succeeds("put -r d");
    await isRefused(line, 1, message);
  });
});

test.each([
  ["mkdir -p", (path) => [`mkdir -p e/${path}`]],
  ["ls -l", (path) => [`cd ${path}`, `touch ${Array.from(path, (_, index) => index).join(" ")}`, `ls -l /${path}`]],
  ["cp -r", () => ["cp -r d e"]],
  ["put -r", () => ["put -r host e", "put -r host/d e"]],
])("%s does work in proportion to the depth", async (_, linesOf) => {
  async function lookupsAt(depth) {
    const path = "d/".repeat(depth);
    writeFileSync("DISK", formattedImage().bytes);
    writeHostTree({ [`host/${path}f`]: "" });
    await succeeds(`mkdir -p ${path}`);
    const [, hits, misses] = (await script(...linesOf(path), "stats")).match(/hits (\d+), misses (\d+)/);
    return Number(hits) + Number(misses);
  }
  const shallow = await lookupsAt(60);
  // Three times the depth: nine times the work, if it were quadratic.
  expect(await lookupsAt(180)).toBeLessThan(4.5 * shallow);
});

test("mkdir -p takes back what it made on both sides of a ..", async () => {
  await script("mkdir -p a/b", "touch f");
  const { stderr } = await nachos("shell", { input: "cd a/b\nmkdir -p x/y/../z/../../../../n/./../f/g" });
  expect([stderr, await succeeds("ls -R")]).toEqual([expect.stringContaining("/f/g: not a directory"), "a\na/b\nf\n"]);
});
