// Every later release must open these images whole. They are never made again: a new format version adds its own.

import { describe, expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { DiskImage } from "../src/index.ts";
import { checkImage } from "../src/offline/check/checker.ts";
import { onDisk, text } from "./support/kernel.ts";

const frozen = (name) => new Uint8Array(readFileSync(new URL(`../disks/${name}`, import.meta.url)));
const sha256 = (bytes) => new Bun.CryptoHasher("sha256").update(bytes).digest("hex");
const FILES = new TextDecoder().decode(frozen("v1.sha256")).trimEnd().split("\n").sort();

function* sumsUnder(fs, directory) {
  const lines = [];
  for (const { name, type } of yield* fs.list(`/${directory}`)) {
    const path = directory + name;
    if (type === "file") lines.push(`${sha256(yield* fs.readFile(path))}  ${path}`);
    else lines.push(...(yield* sumsUnder(fs, `${path}/`)));
  }
  return lines.sort();
}

describe.each([
  ["v1.disk", "c09e2ce70ab9ad84"],
  ["v1-crashed.disk", "2e63013df2a6e468"],
  ["v1-no-log.disk", "b6b278a8e8a1ceec"],
])("%s", (name, hash) => {
  test("is as it was frozen, and checks clean", () => {
    expect(sha256(frozen(name))).toStartWith(hash);
    expect(checkImage(new DiskImage(frozen(name))).problems).toEqual([]);
  });

  test("holds every file, byte for byte", () => {
    expect(onDisk((fs) => sumsUnder(fs, ""), { image: new DiskImage(frozen(name)) })).toEqual(FILES);
  });

  test("can be changed", () =>
    onDisk(
      function* (fs) {
        yield* fs.remove("sparse");
        yield* fs.writeFile("many/entry number 50", text("new"));
        yield* fs.rename("docs", "many/docs");
        expect(yield* fs.readFile("many/entry number 50")).toEqual(text("new"));
      },
      { image: new DiskImage(frozen(name)) },
    ));
});

/** A line of v2.list: the path, what lstat says of it, and the SHA-256 of a file's bytes or a link's target. */
function* linesUnder(fs, path) {
  const { type, mode, uid, gid, nlink, rdev, atimeNs, mtimeNs, ctimeNs } = yield* fs.lstat(path);
  let sum = "-";
  if (type === "file") sum = sha256(yield* fs.readFile(path));
  if (type === "symlink") sum = sha256(yield* fs.readlink(path));
  const lines = [[path, type, mode.toString(8), uid, gid, nlink, rdev, atimeNs, mtimeNs, ctimeNs, sum].join("\t")];
  for (const { name } of type === "directory" ? yield* fs.list(path) : []) {
    lines.push(...(yield* linesUnder(fs, `${path === "/" ? "" : path}/${name}`)));
  }
  return lines.sort();
}

// The crashed disk has a commit in its log and an orphan. So has the one with three groups, whose log has moved.
describe.each([
  ["v2.disk", "96303de819d18b67"],
  ["v2-crashed.disk", "e7e25b96aa7431e0"],
  ["v2-no-log.disk", "0db67cf743aec16f"],
  ["v2-groups.disk", "2ce9642777b357d6"],
])("%s", (name, hash) => {
  test("is as it was frozen, and checks clean", () => {
    expect(sha256(frozen(name))).toStartWith(hash);
    expect(checkImage(new DiskImage(frozen(name))).problems).toEqual([]);
  });

  test("holds every file with its links, mode, owner and times, and can be changed", () =>
    onDisk(
      function* (fs) {
        expect(yield* linesUnder(fs, "/")).toEqual(new TextDecoder().decode(frozen("v2.list")).trimEnd().split("\n"));
        yield* fs.remove("sparse");
        yield* fs.link("link", "many/entry number 50");
        yield* fs.rename("docs", "many/docs");
        expect(yield* fs.readFile("many/entry number 50")).toEqual(text("Hello from version 2.\n"));
      },
      { image: new DiskImage(frozen(name)) },
    ));
});
