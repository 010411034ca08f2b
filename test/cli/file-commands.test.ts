import { describe, expect, test } from "bun:test";
import { mkdirSync, readFileSync, symlinkSync, truncateSync } from "node:fs";
import { randomBytes } from "../support/kernel.ts";
import { hostTree, inScratchDirectory, isRefused, jsonOf, nachos, script, succeeds, writeHostTree } from "./support.ts";

inScratchDirectory();

describe("put and get", () => {
  test("a file comes back byte for byte, under its own name by default", async () => {
    writeHostTree({ "in/data": randomBytes(5000) });
    await script("put in/data", "get data", "get data copy");
    const expected = readFileSync("in/data");
    expect([readFileSync("data"), readFileSync("copy")]).toEqual([expected, expected]);
    expect((await nachos("get data -")).bytes).toEqual(expected);
  });

  test("a directory as the destination means a name inside it", async () => {
    writeHostTree({ a: "A" });
    mkdirSync("out");
    await script("mkdir d", "put a d", "get d/a out");
    expect(hostTree("out")).toEqual({ a: "A" });
  });

  test("put replaces a file, and --at writes into one", async () => {
    await succeeds("put - f", { input: "a long first version" });
    await succeeds("put - f", { input: ["sec", "ond"] });
    await succeeds("put - f --at 4", { input: "ND!" });
    expect(await succeeds("cat f f")).toBe("secoND!secoND!");
  });

  test("a file that does not fit is refused with the sizes needed and free", async () => {
    writeHostTree({ big: randomBytes(130_000), half: randomBytes(70_000) });
    await isRefused("put big", 1, "big (130000 bytes) needs at least 1017 sectors, with 992 (126976 bytes) free");
    await succeeds("put half");
    await isRefused("put half", 1, "try removing it first");
  });

  test("a huge file and an endless one are refused without being read to the end", async () => {
    writeHostTree({ huge: "" });
    truncateSync("huge", 2 ** 36);
    expect((await nachos("put huge")).stderr).toContain("huge (68719476736 bytes) needs");
    expect((await nachos("put /dev/zero z")).stderr).toContain("/dev/zero (at least ");
  });

  test("a tree comes back as it went in, with awkward names and empty directories", async () => {
    const names = ["with space", "é ü 日本", "-rf", "007", "1e3", "back\\slash", "new\nline", "n".repeat(255)];
    writeHostTree(Object.fromEntries(names.map((name) => [`in/${name}/${name}`, name])));
    mkdirSync("in/empty");
    await script("put -r in", "get -r in out");
    expect(hostTree("out")).toEqual(hostTree("in"));
    expect(await succeeds("ls in/empty")).toBe("");
  });

  test("put -r merges into what is there, and leaves out the image itself", async () => {
    writeHostTree({ "d/a": "new" });
    await script("mkdir d", "touch d/a d/b");
    expect((await nachos("put -r .")).stderr).toBe("nachos: ./DISK: left out, because it is the disk image itself\n");
    expect(await script("ls -R", "cat d/a")).toBe("d\nd/a\nd/b\nnew");
  });

  test("a tree that plainly does not fit is refused before anything is copied", async () => {
    writeHostTree({ "t/a": randomBytes(70_000), "t/b": randomBytes(70_000) });
    await isRefused("put -r t", 1, "t (140000 bytes) needs at least 1097 sectors");
  });

  test("so is one that lacks room only for its names", async () => {
    writeHostTree({ "t/a": "", [`t/${"z".repeat(200)}`]: randomBytes(989 * 128) });
    await isRefused("put -r t", 1, "(ENOSPC)");
  });

  test("a loop of symbolic links in a host tree is refused", async () => {
    mkdirSync("t");
    symlinkSync(".", "t/loop");
    await isRefused("put -r t", 1, "t/loop: a symbolic link leads back");
  });

  test("so is a link that leads nowhere", async () => {
    writeHostTree({ "t/a": "a" });
    symlinkSync("gone", "t/link");
    await isRefused("put -r t", 1, "t/link: a symbolic link leads nowhere; -a copies");
  });
});

describe("listing", () => {
  const populate = () => script("mkdir -p d/e", "truncate d/f 300", "touch z");

  test("ls gives names, sizes or paths", async () => {
    await populate();
    expect(await succeeds("ls")).toBe("d\nz\n");
    expect(await succeeds("ls d/f")).toBe("f\n");
    expect(await succeeds("ls -l d")).toBe("directory    0  e\nfile       300  f\n");
    expect(await succeeds("ls -R")).toBe("d\nd/e\nd/f\nz\n");
  });

  test("JSON has the name, type and size", async () => {
    await populate();
    const file = { name: "f", type: "file", size: 300 };
    expect(await jsonOf("ls d")).toEqual([{ name: "e", type: "directory", size: 0 }, file]);
    expect(await jsonOf("ls -R")).toContainEqual({ ...file, path: "d/f" });
    expect(await jsonOf("stat d/f")).toEqual(file);
    expect(await jsonOf("stat /")).toEqual({ name: "/", type: "directory", size: 2 });
  });

  test("tree draws the hierarchy", async () => {
    await populate();
    expect(await succeeds("tree")).toBe(".\n├── d/\n│   ├── e/\n│   └── f\n└── z\n\n2 directories, 2 files\n");
  });

  test("control characters in a name are escaped on a terminal and in errors, and kept in a pipe", async () => {
    const name = "a\x1b[2J\n\x9b\u202eb";
    await succeeds(["touch", name]);
    expect(await succeeds("ls")).toBe(`${name}\n`);
    for (const line of [["ls"], ["ls", "-lR"], ["tree"], ["stat", name], ["-l"], ["-D"]]) {
      expect(await succeeds(line, { isTerminal: true })).toContain("a\\x1b[2J\\n\\u009b\\u202eb");
    }
    expect(await succeeds("ls --json")).toContain('"a\\u001b[2J\\n\\u009b\\u202eb"');
    await isRefused(["mkdir", name], 1, "a\\x1b[2J\\n");
  });
});

describe("changing names", () => {
  test("touch leaves a file that exists as it is", async () => {
    await succeeds("put - f", { input: "kept" });
    await succeeds("touch f -- -g 007");
    expect(await script("ls", "cat f")).toBe("-g\n007\nf\nkept");
  });

  test("one path that fails does not stop the others, and their work is kept", async () => {
    const { code, stderr } = await nachos("mkdir a x/y b z/y");
    expect([code, stderr.match(/^nachos: .\/y: /gm).length]).toEqual([1, 2]);
    expect(await succeeds("ls")).toBe("a\nb\n");
  });

  test("mkdir -p accepts what exists, and leaves nothing behind when it fails", async () => {
    await succeeds("mkdir -p /a/b/ a/b a/../c");
    expect((await nachos(`mkdir -p x/y/${"n".repeat(256)}`)).stderr).toContain("ENAMETOOLONG");
    expect(await succeeds("ls -R")).toBe("a\na/b\nc\n");
  });

  test("mv renames, replaces a file, and moves into a directory", async () => {
    const listing = await script("mkdir d e", "touch a b", "mv a b", "mv b d", "mv d/ e", "ls -R");
    expect(listing).toBe("e\ne/d\ne/d/b\n");
  });

  test("truncate shortens, and extends with zeros", async () => {
    await succeeds("put - f", { input: "abcdef" });
    expect(await script("truncate f 2", "truncate f 4", "cat f")).toBe("ab\0\0");
  });

  test("rm -r and rmdir give every sector back", async () => {
    await script("mkdir -p a/b/c e", "touch a/f a/b/g h", "rm -r a/ h", "rmdir e", "rm -f gone");
    expect(await jsonOf("df")).toEqual({ totalSectors: 1024, freeSectors: 992 });
  });
});

test.each([
  ["put missing", 1, "missing: no such file or directory"],
  ["put folder", 1, "add -r"],
  ["put folder/host nowhere/f", 1, "nowhere/f: no such file or directory"],
  ["put folder/host new --at 0", 1, "new: no such file or directory"],
  ["put -", 2, "standard input needs a path"],
  ["put -r folder x --at 1", 2, "do not go together"],
  ["get d", 1, "add -r"],
  ["get missing", 1, "missing: no such file or directory"],
  ["get d/f nowhere/f", 1, "nowhere/f: no such file or directory"],
  ["cat d", 1, "d: is a directory"],
  ["cat ", 1, 'nachos: "": no such file'],
  ["rm d", 1, "use rmdir, or rm -r"],
  ["rm -r /", 1, "cannot be removed"],
  ["rm -r d/.", 1, "cannot be removed"],
  ["rmdir d", 1, "d: directory not empty"],
  ["mkdir -p d/f", 1, "d/f: file exists"],
  ["mv d d", 1, "into itself"],
  ["mv d", 2, "<to> is missing"],
  ["truncate d/f 1e3", 2, 'not "1e3"'],
  ["truncate new 99999999", 1, "EFBIG"],
  ["ls d d", 2, "one word too many"],
  ["ls --wide", 2, "unknown option --wide"],
  ["list", 2, 'unknown command "list"'],
])("%s is refused with exit code %d, and changes nothing", async (line, code, message) => {
  writeHostTree({ "folder/host": "text" });
  await script("mkdir d", "touch d/f");
  await isRefused(line, code, message);
});
