import { expect, test } from "bun:test";
import { readFileSync, writeFileSync } from "node:fs";
import { checkImage } from "../../src/offline/check/checker.ts";
import { diskImage, inScratchDirectory, isRefused, succeeds } from "../cli/support.ts";
import { classicImage } from "../support/classic.ts";
import { fillDisk, onImage, text } from "../support/kernel.ts";
import { contentsOf, leaveOrphans, populatedImage } from "./check/disks.ts";
import { populatedUnixImage, treeOf } from "./check/unix-disks.ts";

inScratchDirectory();

const dataSectorsOf = (image) => checkImage(image).sectors.filter(({ role }) => role === "data").length;

test.each([{}, { log: false, skew: false }])(
  "a version 1 disk %j keeps its files, holes and format",
  async (format) => {
    const image = leaveOrphans(populatedImage(format));
    writeFileSync("DISK", image.bytes);
    expect(await succeeds("upgrade --unix")).toMatch(/^DISK: upgraded; the original is kept as .*DISK\.v1\n$/);
    expect(readFileSync("DISK.v1").equals(image.bytes)).toBe(true);
    expect(checkImage(diskImage())).toMatchObject({ problems: [], layout: { version: 2, tracks: 6, ...format } });
    expect([contentsOf(diskImage()), dataSectorsOf(diskImage())]).toEqual([contentsOf(image), dataSectorsOf(image)]);
    const owner = { uid: process.getuid(), gid: process.getgid() };
    expect(treeOf(diskImage())).toMatchObject({ "/": { ...owner, mode: 0o755 }, "/a/one": { ...owner, mode: 0o644 } });
  },
);

test.each([6, 70])("a full disk of %d tracks grows, and the upgrade says so", async (tracks) => {
  const image = populatedImage({ tracks });
  onImage(image, (fileSystem) => fillDisk(fileSystem));
  writeFileSync("DISK", image.bytes);
  const stdout = await succeeds("upgrade --unix".concat(tracks === 6 ? " --no-log" : ""));
  expect(stdout).toContain(`the disk now has ${diskImage().tracks} tracks: the files would not fit on ${tracks}`);
  expect(diskImage().tracks).toBeLessThan(tracks + 5);
  expect(contentsOf(diskImage())).toEqual(contentsOf(image));
});

test("a version 2 disk grows with every link, mode, owner and time", async () => {
  const image = populatedUnixImage();
  writeFileSync("DISK", image.bytes);
  await isRefused("upgrade --unix", 1, "nothing to upgrade");
  expect(await succeeds("upgrade --size 1M")).toContain("DISK.v2");
  expect([diskImage().tracks, treeOf(diskImage())]).toEqual([256, treeOf(image)]);
  await isRefused("upgrade --size 512K", 1, "cannot shrink");
});

test("a classic disk goes straight to version 2", async () => {
  writeFileSync("DISK", classicImage([["old", text("Nachos 3.4")]]).bytes);
  expect(await succeeds("upgrade --unix")).toContain("DISK.classic");
  expect(treeOf(diskImage())["/old"]).toMatchObject({ contents: "Nachos 3.4", nlink: 1 });
});

test("a damaged disk must be repaired first", async () => {
  const image = populatedImage();
  image.sector(3).fill(0);
  writeFileSync("DISK", image.bytes);
  await isRefused("upgrade --unix", 1, "nachos fsck --repair");
});
