import { expect, test } from "bun:test";
import { DiskImage, ImageError } from "../../src/hal/image.ts";

const ones = new Uint8Array(128).fill(1);

test("a blank standard image is the magic number and 131,072 zeros", () => {
  const expected = new Uint8Array(131_076);
  expected.set([0xab, 0x89, 0x67, 0x45]);
  expect(DiskImage.blank().bytes).toEqual(expected);
});

test("the number of tracks follows from the size", () => {
  expect(new DiskImage(DiskImage.blank(320).bytes).tracks).toBe(320);
});

test("a write changes its own 128 bytes and no others", () => {
  const image = DiskImage.blank();
  image.writeSector(3, ones);
  expect([image.bytes.indexOf(1), image.bytes.lastIndexOf(1)]).toEqual([4 + 3 * 128, 4 + 4 * 128 - 1]);
});

test("numbers may come as strings, and bytes in any array", () => {
  const image = new DiskImage(new Uint8ClampedArray(DiskImage.blank("2").bytes));
  image.writeSector("3", [1, 2, 3]);
  expect([image.tracks, ...image.sector("3").subarray(0, 4), image.sector("3").length]).toEqual([2, 1, 2, 3, 0, 128]);
});

test("a clone shares nothing with its original", () => {
  const image = DiskImage.blank();
  image.writeSector(0, ones);
  const clone = image.clone();
  clone.writeSector(1, ones);
  expect(clone.sector(0)).toEqual(ones);
  expect(image.sector(1)).toEqual(new Uint8Array(128));
});

test("an image may lie in the middle of a larger buffer", () => {
  const buffer = new Uint8Array(5000);
  buffer.set(DiskImage.blank(1).bytes, 3);
  expect(new DiskImage(buffer.subarray(3, 3 + 4100)).tracks).toBe(1);
});

test.each([
  ["an empty file", new Uint8Array(0), "not a Nachos disk image"],
  ["a file without the magic number", new Uint8Array(131_076), "not a Nachos disk image"],
  ["the magic number alone", DiskImage.blank().bytes.subarray(0, 4), "truncated"],
  ["an image one byte short", DiskImage.blank().bytes.subarray(0, -1), "truncated"],
])("%s is refused", (_name, bytes, message) => {
  expect(() => new DiskImage(bytes)).toThrow(ImageError);
  expect(() => new DiskImage(bytes)).toThrow(message);
});

test.each([-1, 1024])("sector %d is not on the standard disk", (sector) => {
  expect(() => DiskImage.blank().sector(sector)).toThrow("sectors 0 to 1023");
});
