import { describe, expect, test } from "bun:test";
import { readFileSync, writeFileSync } from "node:fs";
import { boot, DiskImage } from "../../src/index.ts";
import { checkImage } from "../../src/offline/check/checker.ts";
import { classicImage } from "../support/classic.ts";
import { text } from "../support/kernel.ts";
import { inScratchDirectory, isRefused, jsonOf, nachos, succeeds } from "./support.ts";

inScratchDirectory();

const classic = () => classicImage(["first", "second"].map((name) => [name, text(name)]));

function withWords(image, ...changes) {
  for (const [sector, ...words] of changes) image.sector(sector).set(new Uint8Array(Int32Array.from(words).buffer));
  return image;
}

describe.each([
  ["a larger directory", () => withWords(classic(), [1, 1280, 10])],
  ["another layout of headers", () => withWords(classic(), [0, 1, 128, 2], [1, 2, 200, 3])],
  ["nothing in the first sectors", () => withWords(DiskImage.blank(), [700, 1])],
  ["more tracks", () => withWords(DiskImage.blank(64), [0, 256, 2, 2, 3])],
])("a disk with %s", (_, make) => {
  test("is called a modified Nachos' by every command, and left alone", async () => {
    writeFileSync("DISK", make().bytes);
    for (const line of ["ls", "touch a", "df", "fsck", "fsck --repair", "upgrade", "-D", "-l", "run a", "format"]) {
      await isRefused(line, 1, "DISK: a modified Nachos wrote this disk");
      expect((await nachos(line)).stderr).not.toMatch(/damaged|not formatted|nachos format/);
    }
  });

  test("is called that by the library", () => {
    for (const use of [boot, checkImage]) expect(() => use(make())).toThrow("by a modified Nachos");
  });
});

test("one header that cannot be read hides no other file, and is not passed over in silence", async () => {
  const { bytes } = withWords(classic(), [5, 5000, 40]);
  writeFileSync("DISK", bytes);
  const leftOut = expect.stringContaining("/first is left out, as a modified Nachos seems to have written it");
  expect(await nachos("ls")).toMatchObject({ code: 0, stdout: "second\n", stderr: leftOut });
  expect((await nachos("cat second")).stdout).toBe("second");
  expect((await nachos("-D")).stdout).toEqual(leftOut);
  const notRepaired = { code: 1, stdout: leftOut, stderr: expect.stringContaining("1 file cannot be read") };
  expect(await nachos("fsck --repair")).toMatchObject(notRepaired);
  expect(await succeeds("upgrade")).toEqual(leftOut);
  expect([await succeeds("ls"), readFileSync("DISK.classic").equals(bytes)]).toEqual(["second\n", true]);
});

test("fsck and upgrade count the sectors that no file reaches", async () => {
  const image = classic();
  image.sector(2)[20] = 0b1011;
  writeFileSync("DISK", image.bytes);
  expect(await jsonOf("fsck")).toMatchObject({ sound: true, unreachedSectors: 3 });
  const doubt = expect.stringMatching(/3 sectors that no file reaches: a modified Nachos may have written this disk/);
  for (const line of ["ls", "-l"]) expect(await nachos(line)).toMatchObject({ code: 0, stderr: doubt });
  for (const command of ["fsck", "upgrade"]) {
    expect(await succeeds(command)).toMatch(/3 sectors that no file reaches.*the upgraded disk will not have them/);
  }
});

test("a disk of our own that has lost both superblocks is repaired, and not formatted", async () => {
  await succeeds("mkdir kept");
  writeFileSync("DISK", withWords(new DiskImage(readFileSync("DISK")), [0, 0, 0], [2, 0, 0]).bytes);
  await isRefused("ls", 1, "nachos fsck --repair");
  await succeeds("fsck --repair");
  expect(await succeeds("ls")).toBe("kept\n");
});
