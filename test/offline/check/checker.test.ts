import { expect, test } from "bun:test";
import { ROOT_BLOCK, SUPERBLOCK, SUPERBLOCK_COPY } from "../../../src/fs/layout.ts";
import { Random } from "../../../src/hal/random.ts";
import { DiskImage, ImageError } from "../../../src/index.ts";
import { checkImage } from "../../../src/offline/check/checker.ts";
import { repairImage } from "../../../src/offline/rebuild.ts";
import { formattedImage, onImage } from "../../support/kernel.ts";
import {
  committedSlots,
  crashesOf,
  imagesWithCommittedLog,
  LONG_NAME,
  leaveOrphans,
  populatedImage,
  repaired,
  Saboteur,
} from "./disks.ts";

const usageOf = (image) => onImage(image.clone(), (fileSystem) => fileSystem.usage());
const kindsOf = (image) => checkImage(image).problems.map(({ kind }) => kind);

test.each([{}, { log: false }, { skew: false }, { tracks: 400 }])("a disk formatted with %j checks clean", (format) => {
  const image = populatedImage(format);
  expect(checkImage(image)).toMatchObject({ problems: [], files: 20, directories: 5, ...usageOf(image) });
});

test("each physical sector has its role and path", () => {
  const image = populatedImage();
  const { sectors, freeSectors } = checkImage(image);
  const count = (role, path) => sectors.filter((use) => use.role === role && use.path === path).length;
  const { sector } = onImage(image, (fileSystem) => fileSystem.stat("/a/b/deep"));

  expect(sectors[sector]).toEqual({ role: "file header", path: "/a/b/deep" });
  expect(sectors.slice(0, 6).map(({ role }) => role)).toEqual([
    "superblock",
    "commit record",
    "superblock",
    "directory header",
    "free map",
    "log",
  ]);
  expect(count("data", "/sparse")).toBe(4);
  expect(count("index", "/scattered")).toBe(2);
  expect(count("long name", `/a/b/${LONG_NAME}`)).toBe(3);
  expect(count("directory node", "/wide")).toBe(7);
  expect(count("free")).toBe(freeSectors);
});

test("a committed log is judged as recovery would leave it, and nothing is written", () => {
  const images = imagesWithCommittedLog();
  expect(images.length).toBeGreaterThan(3);
  for (const image of images) {
    const before = image.clone();
    expect(checkImage(image)).toMatchObject({ problems: [], files: 21, ...usageOf(image) });
    expect(Buffer.compare(image.bytes, before.bytes)).toBe(0);
  }
});

test("a damaged committed slot is reported", () => {
  const [image] = imagesWithCommittedLog();
  const [{ slot }] = committedSlots(image);
  image.sector(slot)[50] ^= 1;
  expect(checkImage(image).problems).toMatchObject([{ kind: "bad checksum", sector: slot }]);
});

test("orphans are sound, and their sectors count as free", () => {
  const image = leaveOrphans(populatedImage());
  const report = checkImage(image);
  expect(report).toMatchObject({ problems: [], files: 19, directories: 4, ...usageOf(image) });
  expect(report.sectors.filter(({ role }) => role === "orphan")).toHaveLength(35 + 2 + 1);
});

test("an endless orphan list is a cycle", () => {
  const header = new Saboteur(populatedImage()).header("/scattered");
  const disk = new Saboteur(leaveOrphans(populatedImage()));
  disk.set(header, "nextOrphan", header);
  expect(kindsOf(disk.image)).toEqual(["cycle"]);
});

test("a disk without a log is unclean from its first write until its last", () => {
  const [untouched, ...torn] = crashesOf(formattedImage({ log: false }), (fileSystem) => fileSystem.mkdir("/new"));
  expect(kindsOf(untouched)).toEqual([]);
  expect(torn.map((image) => kindsOf(image)[0])).toEqual(["unclean", "unclean", "unclean", "unclean"]);
});

test.each([{}, { log: false }, { skew: false }])("with both superblocks damaged, %j is worked out", (format) => {
  const image = populatedImage(format);
  const { layout } = checkImage(image);
  image.sector(SUPERBLOCK).fill(0);
  image.sector(SUPERBLOCK_COPY).fill(0xff, 8);
  expect(checkImage(image)).toMatchObject({ layout, problems: [{ sector: SUPERBLOCK }, { sector: SUPERBLOCK_COPY }] });
});

test("an unformatted, truncated or newer image is refused", () => {
  const truncated = new DiskImage(formattedImage().bytes.subarray(0, DiskImage.blank(31).bytes.length));
  const newer = new Saboteur(formattedImage());
  newer.edit(SUPERBLOCK, ({ view }) => view.setUint16(8, 3, true));

  expect(() => checkImage(DiskImage.blank())).toThrow(ImageError);
  expect(() => checkImage(DiskImage.blank())).toThrow("not formatted");
  expect(() => checkImage(truncated)).toThrow("truncated: it has 31 tracks, but was formatted with 32");
  expect(() => checkImage(newer.image)).toThrow("format version 3; use a newer nachos");
});

/** It is quicker to search, which counts over so many calls. */
const SMALL_CACHE = { cache: 8 };

function* nest(fileSystem) {
  for (let depth = 0; depth < 12_000; depth++) {
    yield* fileSystem.mkdir("d");
    yield* fileSystem.chdir("d");
  }
}

test("directories nested 12,000 deep are checked and repaired", () => {
  const image = formattedImage({ tracks: 400, log: false });
  onImage(image, nest, SMALL_CACHE);
  const disk = new Saboteur(image);
  expect(disk.report).toMatchObject({ problems: [], directories: 12_001 });

  disk.zero(ROOT_BLOCK);
  expect(checkImage(repairImage(image, SMALL_CACHE).image)).toMatchObject({ problems: [], directories: 12_002 });
}, 30_000);

test("nonsense with the right checksums never stops the checker or the repair", () => {
  const sound = populatedImage();
  const { sectors } = checkImage(sound);
  const isMetadata = (use) => /header|index|node|name|map/.test(use.role);
  const random = new Random(1);
  for (let round = 0; round < 100; round++) {
    const disk = new Saboteur(sound.clone());
    const blocks = [...sectors.keys()].filter((block) => isMetadata(sectors[disk.sectorOf(block)]));
    for (let edits = random.between(1, 12); edits > 0; edits--) {
      const value = random.pick([0, 1, random.pick(blocks), random.below(256)]);
      // Byte 10 would only make a file megabytes long.
      const offset = random.pick([random.below(10), random.between(12, 50)]);
      disk.edit(random.pick(blocks), ({ view }) => view.setUint8(offset, value));
    }
    expect(checkImage(disk.image).sectors).toHaveLength(sectors.length);
    repaired(disk.image);
  }
}, 30_000);
