import { expect, test } from "bun:test";
import { boot, DiskImage, ImageError } from "../../src/index.ts";
import { isClassicImage, readClassic } from "../../src/offline/classic.ts";
import { classicImage } from "../support/classic.ts";
import { formattedImage, randomBytes, text } from "../support/kernel.ts";

const FILES = [
  ["hello", text("hello\n")],
  ["empty", text("")],
  ["sector", randomBytes(128)],
  ["ninechars", randomBytes(3840)],
];

test("a classic disk gives its files and its free count, whatever the padding holds", () => {
  const { files, totalSectors, freeSectors } = readClassic(classicImage(FILES));
  expect(files.map(({ name, contents }) => [name, contents])).toEqual(FILES);
  expect(files.map(({ sector }) => sector)).toEqual([5, 7, 8, 10]);
  expect([totalSectors, freeSectors]).toEqual([1024, 1024 - 5 - 4 - 32]);
});

test("blank and formatted disks are not classic, even one formatted over a classic disk", () => {
  const reformatted = classicImage(FILES);
  expect(isClassicImage(reformatted)).toBe(true);
  boot(reformatted, { format: true }).halt();
  expect([DiskImage.blank(), formattedImage(), reformatted].map(isClassicImage)).toEqual([false, false, false]);
  expect(() => readClassic(reformatted)).toThrow("not a classic Nachos disk");
});

test("names that are invalid here, or repeated, get substitutes that no other file has", () => {
  const names = ["a/b", "a_b", ".", "..", "", [0x63, 0xe9], "twice", "twice", "../x", "né"];
  const { files } = readClassic(classicImage(names.map((name) => [name, text("")])));
  expect(files.map(({ name }) => name)).toEqual([
    "a_b.sector-5",
    "a_b",
    "_.sector-7",
    "_.sector-8",
    "_.sector-9",
    "c_.sector-10",
    "twice",
    "twice.sector-12",
    ".._x.sector-13",
    "né",
  ]);
});

function changed(sector, offset, value) {
  const image = classicImage(FILES);
  image.sector(sector).set(new Uint8Array(Int32Array.of(value).buffer), offset);
  return image;
}

test.each([
  ["sector 0 is not Nachos 3.4's header of the free map", 0, 0, 0],
  ["sector 1 is not Nachos 3.4's header of the directory", 1, 4, 7],
  ["for the directory, the header points to sector 5000, outside the disk", 1, 8, 5000],
])("a modified Nachos is named: %s", (message, ...change) => {
  expect(() => readClassic(changed(...change))).toThrow(ImageError);
  expect(() => readClassic(changed(...change))).toThrow(`a modified Nachos wrote this disk: ${message}`);
});

test.each([
  ["hello", "the header is outside the disk", 3, 4, -1],
  ["hello", "the header gives 999 bytes in 1 sectors", 5, 0, 999],
  ["sector", "the file needs sector 6, which is in use already", 8, 8, 6],
])("only %s is left out when %s", (name, message, ...change) => {
  const { files, problems, unreachedSectors } = readClassic(changed(...change));
  expect(files.map(({ name, contents }) => [name, contents])).toEqual(FILES.filter(([other]) => other !== name));
  expect([problems, unreachedSectors]).toMatchObject([[{ path: `/${name}`, message }], 2]);
});

test("a classic image that was cut short is refused", () => {
  const bytes = classicImage(FILES).bytes.subarray(0, DiskImage.blank(1).bytes.length);
  expect(() => readClassic(new DiskImage(bytes))).toThrow("has 32 tracks, but this image has 1");
});
