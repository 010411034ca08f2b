import { describe, expect, test } from "bun:test";
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { DiskImage } from "../../src/index.ts";
import { classicImage } from "../support/classic.ts";
import { randomBytes, text } from "../support/kernel.ts";
import {
  diskImage,
  hostTree,
  inScratchDirectory,
  isRefused,
  jsonOf,
  nachos,
  script,
  succeeds,
  writeHostTree,
} from "./support.ts";

inScratchDirectory();

describe("an image that cannot be used", () => {
  test.each([
    ["missing", undefined, "DISK: no such image"],
    ["empty", "", "DISK: the file is empty"],
    ["foreign", "Dear diary", "DISK: not a Nachos disk image"],
    ["unformatted", DiskImage.blank().bytes, "DISK: the disk is not formatted"],
    ["foreign, with an image's length", "x".repeat(4100), "DISK: not a Nachos disk image"],
    ["unformatted, with a stray last sector", DiskImage.blank().bytes.fill(7, -128), "DISK: the disk is not formatted"],
    ["unformatted, with stray last bytes", DiskImage.blank().bytes.fill(7, -4), "DISK: the disk is not formatted"],
  ])("because it is %s gets one line from every kind of command", async (_, contents, message) => {
    if (contents === undefined) rmSync("DISK");
    else writeFileSync("DISK", contents);
    for (const line of ["ls", "mkdir a b", "-l -pwd", "-t", "fsck", "fsck --repair", "shell"]) {
      await isRefused(line, 1, message);
    }
  });

  test("because it is a directory gets one line", async () => {
    for (const line of ["ls", "touch a", "format --force"]) await isRefused(`${line} --disk .`, 1, "nachos: .: ");
  });
});

describe("format", () => {
  test("needs no --force where nothing can be lost", async () => {
    writeHostTree({ empty: "", blank: DiskImage.blank().bytes.fill(7, -4) });
    for (const disk of ["DISK", "new", "empty", "blank"]) {
      await succeeds(`format --disk ${disk} --tracks 400 --no-log`);
      expect(await jsonOf(`fsck --disk ${disk}`)).toMatchObject({ sound: true, totalSectors: 12800 });
    }
  });

  test("needs --force for anything else", async () => {
    await succeeds("mkdir d");
    const truncated = readFileSync("DISK").subarray(0, 5000);
    writeHostTree({ foreign: "text", truncated, classic: classicImage([["a", text("A")]]).bytes });
    for (const disk of ["DISK", "foreign", "truncated", "classic"]) {
      await isRefused(`format --disk ${disk}`, 1, "add --force");
      await succeeds(`format --disk ${disk} --force`);
      expect(await succeeds(`ls --disk ${disk}`)).toBe("");
    }
  });

  test("leaves the old image, or none, if it does not finish", async () => {
    await succeeds("mkdir d");
    await isRefused("format --force --crash-after 2", 3, "simulated power failure");
    await isRefused("format --disk new --crash-after 2", 3, "simulated power failure");
    await isRefused("format --disk new --tracks 1", 2, "--tracks must be");
    await isRefused("format --disk nowhere/new", 1, "nowhere/new: there is no directory nowhere");
  });
});

describe("a power failure", () => {
  test("at any write of a put leaves the old file or the new, which readers see without changing the image", async () => {
    const [before, after] = ["old".repeat(100), "new".repeat(200)];
    await succeeds("put - f", { input: before });
    const original = readFileSync("DISK");
    const seen = [];
    for (let writes = 0; ; writes++) {
      writeFileSync("DISK", original);
      const { code } = await nachos(`put - f --crash-after ${writes}`, { input: after });
      if (code === 0) break;
      expect(code).toBe(3);
      const crashed = readFileSync("DISK");
      seen.push(await succeeds("cat f"));
      expect([await succeeds("ls"), (await jsonOf("fsck --repair")).sound]).toEqual(["f\n", true]);
      expect(readFileSync("DISK").equals(crashed)).toBe(true);
    }
    expect([...new Set(seen)]).toEqual([before, after]);
  });

  test("ends the classic flags at once, with no halt", async () => {
    const { code, stdout } = await nachos("-t -pwd --crash-after 3");
    expect(code).toBe(3);
    expect(stdout).toEndWith("Sequential write of 50000 byte file, in 10 byte chunks\n");
  });

  test("without the log leaves a disk that can be read, and changed once it is repaired", async () => {
    await succeeds("-f --no-log -mkdir d");
    await nachos("put - f --crash-after 2", { input: randomBytes(2000) });
    expect(await succeeds("ls")).toContain("d\n");
    await isRefused("touch g", 1, "nachos fsck --repair");
    expect((await nachos("fsck")).code).toBe(1);
    await succeeds("fsck --repair");
    await succeeds("touch g");
  });
});

test("fsck names the path and sector of damage, and --repair leaves a sound disk", async () => {
  await script("mkdir d", "touch d/f kept");
  const sector = Number((await succeeds("stat d/f")).match(/sector (\d+)/)[1]);
  const image = diskImage();
  image.sector(sector)[20] ^= 1;
  writeFileSync("DISK", image.bytes);

  await isRefused("fsck", 1, 'DISK: the disk is damaged; run "nachos fsck --repair"');
  expect((await nachos("fsck")).stdout).toContain(`/d/f: sector ${sector}: bad checksum`);
  const { sound, problems } = JSON.parse((await nachos("fsck --json")).stdout);
  expect([sound, problems[0]]).toMatchObject([false, { path: "/d/f", sector }]);
  await isRefused("fsck --repair --crash-after 1", 3, "simulated power failure");

  expect((await jsonOf("fsck --repair")).repairs.join()).toContain("/d/f");
  expect(await succeeds("fsck")).toStartWith("DISK: sound");
  expect(await succeeds("ls")).toContain("kept");
  expect(readdirSync(".").sort()).toEqual(["DISK", "DISK.damaged"]);

  writeFileSync("DISK", image.clone().bytes.fill(0, 4, 132));
  expect(await succeeds("fsck --repair")).toContain("DISK.damaged.2\n");
  expect(readFileSync("DISK.damaged").equals(image.bytes)).toBe(true);
});

describe("a classic disk", () => {
  const classic = classicImage([
    ["hello", text("hi\n")],
    ["big", text("x".repeat(3840))],
  ]).bytes;

  test("is read as it is", async () => {
    writeFileSync("DISK", classic);
    expect(await script("ls", "cat hello", "get -r / out")).toBe("big\nhello\nhi\n");
    expect(hostTree("out")).toEqual({ hello: "hi\n", big: "x".repeat(3840) });
    expect(await jsonOf("df")).toEqual({ totalSectors: 1024, freeSectors: 1024 - 5 - 2 - 31 });
    expect(await jsonOf("fsck --repair")).toMatchObject({ sound: true, files: 2, freeSectors: 986 });
    expect(await succeeds("-D")).toContain("/hello: file, 3 bytes\n  file header: 5\n        0  hi\\n");
    expect(readFileSync("DISK").equals(classic)).toBe(true);
  });

  test.each(["rm hello", "mkdir d", "put - new", "mv big b", "truncate big 0", "-r hello", "-t", "shell"])(
    "refuses %s with a pointer to upgrade",
    async (line) => {
      writeFileSync("DISK", classic);
      await isRefused(line, 1, '"nachos upgrade"', { input: "open h hello\nwrite h x" });
    },
  );

  test("is upgraded with every file intact, and the original kept under a name that was free", async () => {
    writeHostTree({ DISK: classic, "DISK.classic": "somebody's file" });
    expect(await succeeds("upgrade")).toContain("DISK.classic.2");
    expect(readFileSync("DISK.classic.2").equals(classic)).toBe(true);
    expect(readFileSync("DISK.classic", "utf8")).toBe("somebody's file");
    expect(await script("touch new", "ls", "cat hello")).toBe("big\nhello\nnew\nhi\n");
    await isRefused("upgrade", 1, "nothing to upgrade");
  });
});

test("the image is --disk, or else $NACHOS_DISK, or else DISK", async () => {
  const env = { NACHOS_DISK: "1e3" };
  await succeeds("--disk 007 format", { env });
  expect([existsSync("007"), existsSync("1e3")]).toEqual([true, false]);
  await succeeds("-f -mkdir d", { env });
  expect([await succeeds("ls --disk 1e3"), await succeeds("ls")]).toEqual(["d\n", ""]);
});
