import { beforeEach, expect, test } from "bun:test";
import { readFileSync, writeFileSync } from "node:fs";
import { inScratchDirectory, isRefused, jsonOf, nachos, script, succeeds, writeHostTree } from "../cli/support.ts";
import { randomBytes } from "../support/kernel.ts";

inScratchDirectory();

const BIG = Buffer.from(randomBytes(90_000));
let image: Buffer;
beforeEach(async () => {
  writeHostTree({ small: "one\r\ntwo\n", big: BIG });
  await succeeds("shell --no-placement", { input: "put small\nput big" });
  image = readFileSync("DISK");
});

test.each([
  ["cut in its free space", () => image.subarray(0, -5000), "put zeros for the 5000 bytes"],
  ["cut at a track", () => image.subarray(0, -4096), "put zeros for the 4096 bytes"],
  ["with a newline added", () => Buffer.concat([image, Buffer.from("\n")]), "cut off the 1 byte"],
  ["with a track added", () => Buffer.concat([image, Buffer.alloc(4096)]), "cut off the 4096 bytes"],
  ["copied in text mode", () => Buffer.from(image.toString("latin1").replaceAll("\n", "\r\n"), "latin1"), "text mode"],
])("an image %s points to fsck --repair, which loses nothing", async (_, spoil, note) => {
  writeFileSync("DISK", spoil());
  for (const line of ["ls", "mkdir d", "fsck"]) await isRefused(line, 1, '"nachos fsck --repair" saves what it can');
  expect(await succeeds("fsck --repair")).toContain(note);
  expect(readFileSync("DISK").equals(image)).toBe(true);
});

test("the repair names the file whose data was cut off, and keeps the rest of it", async () => {
  writeFileSync("DISK", image.subarray(0, 50_000));
  const { sound, problems, repairs } = await jsonOf("fsck --repair");
  expect([sound, problems[0].message]).toEqual([true, expect.stringContaining("truncated: it has 50000 bytes")]);
  const { bytes } = await nachos("cat big");
  const sectors = Array.from({ length: Math.ceil(BIG.length / 128) }, (_, index) => [128 * index, 128 * index + 128]);
  const lost = sectors.filter((range) => !bytes.subarray(...range).equals(BIG.subarray(...range)));
  expect(repairs).toContain(`/big: ${lost.length} of its sectors were cut off, and now read as zeros`);
  expect([bytes.subarray(0, 40_000), await succeeds("cat small")]).toEqual([BIG.subarray(0, 40_000), "one\r\ntwo\n"]);
});

test.each([132, 400, 600, 4100, 4300, 9000])(
  "an image cut after %d bytes becomes a disk that works",
  async (length) => {
    writeFileSync("DISK", image.subarray(0, length));
    await succeeds("fsck --repair");
    expect(await script("mkdir d", "fsck")).toStartWith("DISK: sound");
  },
);
