import { expect, test } from "bun:test";
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { Directory } from "../../src/fs/directories/directory.ts";
import { hostTree, inScratchDirectory, jsonOf, nachos, script, succeeds, writeHostTree } from "../cli/support.ts";
import { intercept } from "../host/support.ts";
import { codeOf, formattedImage, onImage, text } from "../support/kernel.ts";

inScratchDirectory();

/** A disk with /keep, /a/b and /a/z, and one more entry that no call would make: `name`, in `holder`, to `target`. */
function writeDiskWithEntry(holder, name, target) {
  // Without skew, a header's sector is its block.
  const image = formattedImage({ skew: false });
  onImage(image, function* (fileSystem, { volume }) {
    for (const path of ["a", "a/b"]) yield* fileSystem.mkdir(path);
    for (const path of ["keep", "a/z"]) yield* fileSystem.writeFile(path, text(path));
    const directory = new Directory(volume, (yield* fileSystem.stat(holder)).sector);
    const { type, sector: block } = yield* fileSystem.stat(target);
    yield* volume.transact(8, (transaction) => directory.set(transaction, name, { type, block }));
  });
  writeFileSync("DISK", image.bytes);
}

test.each(["/", "/a", "/a/b"])("a cycle back to %s is reported once, and the rest is still visited", async (target) => {
  writeDiskWithEntry("/a/b", "loop", target);
  for (const line of ["ls -R", "tree", "-D", "get -r / out", "rm -r a/b/loop", "rm -r a"]) {
    const { code, stderr } = await nachos(line);
    expect([code, stderr]).toEqual([1, expect.stringMatching(/^nachos: \/?a\/b\/loop: sector \d+ is damaged.*\n$/)]);
  }
  expect(hostTree("out")).toEqual({ keep: "keep", "a/z": "a/z" });
  expect(await script("cat keep", "ls a")).toBe("keepb\n");
});

test.each(["..", ".", "../../escaped", "b/../../../escaped"])("get -r does not write the name %s", async (name) => {
  writeDiskWithEntry("/a", name, "/keep");
  mkdirSync("deep");
  expect((await nachos("get -r a deep/out")).stderr).toContain("an entry has a bad name");
  expect(Object.keys(hostTree(".")).sort()).toEqual(["DISK", "deep/out/z"]);
});

test("get follows no symbolic link that has a name from the disk", async () => {
  await script("mkdir d", "touch d/g f h");
  writeHostTree({ "outside/precious": "kept" });
  mkdirSync("out");
  symlinkSync("../outside", "out/d");
  symlinkSync("../outside/precious", "out/f");
  for (const line of ["get -r / out", "get f out", "get -r d out"]) {
    expect((await nachos(line)).stderr).toContain("is a symbolic link");
  }
  expect([hostTree("outside"), hostTree("out")]).toEqual([{ precious: "kept" }, { h: "" }]);
});

test("get -r does not put two files in one, where the host takes two names for the same", async () => {
  await script("truncate README 1", "truncate readme 2");
  using _stat = intercept("lstatSync", (stat, path, options) => stat(path.replace("readme", "README"), options));
  expect((await nachos("get -r / out")).stderr).toContain(
    "out/readme: on the host this is a file that was just copied",
  );
  expect(hostTree("out").README).toBe("\0");
});

test("directories nested until the disk is full are listed and removed", async () => {
  const image = formattedImage({ tracks: 128 });
  const depth = onImage(image, function* (fileSystem) {
    let made = 0;
    for (; (yield* codeOf(fileSystem.mkdir("d"))) === "ok"; made++) yield* fileSystem.chdir("d");
    return made;
  });
  writeFileSync("DISK", image.bytes);
  expect(depth).toBeGreaterThan(4000);
  expect(await succeeds("ls -R")).toEndWith(`\n${"d/".repeat(depth - 1)}d\n`);
  await succeeds("rm -r d");
  expect((await jsonOf("df")).freeSectors).toBe(depth);
});
