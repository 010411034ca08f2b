import { describe, expect, test } from "bun:test";
import { FREE_MAP_START, ROOT_BLOCK, SUPERBLOCK } from "../../src/fs/layout.ts";
import { checkImage } from "../../src/offline/check/checker.ts";
import { upgradeImage } from "../../src/offline/rebuild.ts";
import { classicImage } from "../support/classic.ts";
import { codeOf, formattedImage, onImage, randomBytes, text } from "../support/kernel.ts";
import {
  committedSlots,
  contentsOf,
  crashesOf,
  imagesWithCommittedLog,
  LONG_NAME,
  latin1,
  leaveOrphans,
  populatedImage,
  repaired,
  Saboteur,
  WIDE_NAMES,
} from "./check/disks.ts";

const sound = populatedImage();
const original = contentsOf(sound);

/** Adds /filler, which takes every free sector. */
function filled(image) {
  onImage(image, function* (fileSystem) {
    yield* fileSystem.create("/filler");
    const file = yield* fileSystem.open("/filler");
    for (let seed = 0; (yield* codeOf(file.write(randomBytes(128, seed)))) === "ok"; ) seed++;
  });
  expect(checkImage(image).freeSectors).toBe(0);
  return image;
}

describe("repair", () => {
  test("leaves a sound disk as it is", () => {
    const { image, notes } = repaired(sound);
    expect(notes).toEqual([]);
    expect(Buffer.compare(image.bytes, sound.bytes)).toBe(0);
  });

  test("moves no file if only the free map and a superblock are damaged, and keeps the orphans", () => {
    const disk = new Saboteur(leaveOrphans(sound.clone()));
    disk.zero(FREE_MAP_START);
    disk.zero(SUPERBLOCK);
    expect(checkImage(repaired(disk.image).image).sectors).toEqual(disk.report.sectors);
  });

  test.each([{}, { log: false }, { skew: false }])("keeps the format %j, and holes", (format) => {
    const disk = new Saboteur(populatedImage(format));
    disk.set(disk.header("/a"), "size", 99);
    const { image, contents } = repaired(disk.image);
    expect(contents).toEqual(original);
    expect(checkImage(image)).toMatchObject({ layout: disk.layout, freeSectors: disk.report.freeSectors });
  });

  test("saves a lost directory with all that is under it, and says what was lost", () => {
    const disk = new Saboteur(sound.clone());
    const saved = `/lost+found/directory-${disk.sectorOf(disk.header("/a/b"))}`;
    disk.zero(disk.header("/a"));
    const { contents, notes } = repaired(disk.image);
    expect(contents[`${saved}/${LONG_NAME}`]).toBe("under a long name");
    expect(contents[`${saved}/empty`]).toBeNull();
    expect(notes).toContain("/a: is lost: its entry leads to no usable header");
    expect(notes).toContain(`${saved}: saved; no directory led to it`);
  });

  test("saves the names in the nodes of a directory whose header is lost", () => {
    const disk = new Saboteur(sound.clone());
    disk.zero(disk.header("/wide"));
    const { contents } = repaired(disk.image);
    expect(WIDE_NAMES.map((name) => contents[`/lost+found/${name}`])).toEqual(WIDE_NAMES);
  });

  test("saves directories that lead only to each other", () => {
    const disk = new Saboteur(sound.clone());
    disk.editRecord(disk.header("/a/b"), 1, { block: disk.header("/a") });
    disk.editRecord(ROOT_BLOCK, 0, { block: 0 });
    const saved = `/lost+found/directory-${disk.sectorOf(disk.header("/a"))}`;
    expect(repaired(disk.image).contents[`${saved}/b/deep`]).toBe(original["/a/b/deep"]);
  });

  test("keeps a file whose long name is damaged in its directory, under the start of the name", () => {
    const disk = new Saboteur(sound.clone());
    const path = `/a/b/${LONG_NAME}`;
    disk.zero(disk.blocks("long name", path)[0]);
    const { contents } = repaired(disk.image);
    expect(contents[`/a/b/long-éééé_.sector-${disk.sectorOf(disk.header(path))}`]).toBe("under a long name");
    expect(Object.keys(contents)).toHaveLength(Object.keys(original).length);
  });

  test("saves the data of a file whose header is lost", () => {
    const disk = new Saboteur(sound.clone());
    disk.zero(disk.header("/a/two"));
    const saved = `/lost+found/data-${disk.sectorOf(disk.blocks("data", "/a/two")[0])}`;
    expect(repaired(disk.image).contents[saved]).toBe(original["/a/two"]);
  });

  test("keeps what lies before a broken index sector in place, and saves what lies after it", () => {
    const disk = new Saboteur(sound.clone());
    const first = disk.next(disk.header("/scattered"));
    const saved = `/lost+found/part-${disk.sectorOf(disk.next(first))}`;
    disk.zero(first);
    const { contents, notes } = repaired(disk.image);
    const [whole, nodeBytes] = [original["/scattered"], 28 * 128];
    expect(contents["/scattered"]).toBe(whole.slice(0, nodeBytes).padEnd(whole.length, "\0"));
    expect(contents[saved]).toBe(whole.slice(2 * nodeBytes));
    expect(notes).toContain(`/scattered: the bytes from offset ${nodeBytes} on are lost from it, and read as zeros`);
  });

  test.each([
    ["directory", `/lost+found/${WIDE_NAMES[0]}`, `/lost+found/${WIDE_NAMES[1]}`],
    ["file", "/lost+found", `/lost+found.2/${WIDE_NAMES[1]}`],
  ])("replaces nothing when /lost+found is a %s already", (type, existing, saved) => {
    const image = sound.clone();
    onImage(image, function* (fileSystem) {
      if (type === "directory") yield* fileSystem.mkdir("/lost+found");
      yield* fileSystem.writeFile(existing, text("here first"));
    });
    const disk = new Saboteur(image);
    disk.zero(disk.header("/wide"));
    const { contents } = repaired(image);
    expect(contents).toMatchObject({ [existing]: "here first", [saved]: WIDE_NAMES[1] });
    expect(Object.values(contents)).toContain(WIDE_NAMES[0]);
  });

  test("finishes a commit whose damaged slot had been installed", () => {
    const image = imagesWithCommittedLog().at(-1);
    const committed = contentsOf(image);
    image.sector(committedSlots(image)[0].slot).fill(0);
    expect(repaired(image).contents).toEqual(committed);
  });

  test.each([
    ["a roomy disk", (image) => image],
    ["a full disk", filled],
  ])("keeps every untouched file at every crash point of %s without a log", (_, prepare) => {
    const start = prepare(populatedImage({ log: false }));
    const { "/scattered": _removed, "/a/one": _replaced, ...untouched } = contentsOf(start);
    const crashes = crashesOf(start, function* (fileSystem) {
      yield* fileSystem.open("/scattered");
      yield* fileSystem.remove("/a/one");
      yield* fileSystem.remove("/scattered");
      yield* fileSystem.sync();
      yield* fileSystem.rename("/a/b", "/b");
      yield* fileSystem.writeFile("/a/one", randomBytes(100));
      yield* fileSystem.rename("/a/two", `/wide/${WIDE_NAMES[3]}x`);
    });
    for (const crashed of crashes) {
      const { image, contents } = repaired(crashed);
      expect(Object.values(contents)).toEqual(expect.arrayContaining(Object.values(untouched)));
      expect(image.tracks).toBe(start.tracks);
    }
  });
});

describe("repair of a full disk", () => {
  test("rebuilds it in the same room", () => {
    const disk = new Saboteur(filled(sound.clone()));
    const before = contentsOf(disk.image);
    disk.set(disk.header("/a"), "size", 99);
    const { image, contents } = repaired(disk.image);
    expect(contents).toEqual(before);
    expect(image.tracks).toBe(sound.tracks);
  });

  test("cuts headerless data short to make it fit, and says so", () => {
    const disk = new Saboteur(filled(formattedImage({ tracks: 2 })));
    const filler = contentsOf(disk.image)["/filler"];
    disk.zero(disk.header("/filler"));
    const saved = `/lost+found/data-${disk.sectorOf(disk.blocks("data", "/filler")[0])}`;
    const { contents, notes } = repaired(disk.image);
    expect(contents[saved]).toBe(filler.slice(0, -128));
    expect(notes).toContain(`${saved}: only the first 3840 of its 3968 bytes fit on the disk`);
  });

  test("puts whole files in the root if /lost+found does not fit", () => {
    const disk = new Saboteur(filled(formattedImage({ tracks: 2 })));
    const filler = contentsOf(disk.image)["/filler"];
    disk.zero(ROOT_BLOCK);
    expect(repaired(disk.image).contents).toEqual({ [`/file-${disk.sectorOf(disk.header("/filler"))}`]: filler });
  });

  test("adds a track rather than drop a whole file", () => {
    const image = formattedImage({ tracks: 2 });
    // Their names fit in the root's header. The longer ones that repair gives them do not.
    onImage(image, function* (fileSystem) {
      for (const name of "abcdefghijkl") yield* fileSystem.writeFile(name, text(name));
    });
    const before = Object.values(contentsOf(filled(image)));
    new Saboteur(image).zero(ROOT_BLOCK);
    const { contents, notes } = repaired(image);
    expect(Object.values(contents)).toEqual(expect.arrayContaining(before));
    expect(notes).toContain("the disk now has 3 tracks: the files would not fit otherwise");
  });
});

test("upgrade keeps every file of a classic disk, and the original", () => {
  const files = Array.from({ length: 9 }, (_, index) => [`file${index}`, randomBytes(index * 480)]);
  const classic = classicImage([["a/b", text("slash")], ...files]);
  const before = classic.clone();
  const upgraded = upgradeImage(classic);

  const expected = Object.fromEntries(files.map(([name, contents]) => [`/${name}`, latin1(contents)]));
  expect(contentsOf(upgraded)).toEqual({ ...expected, "/a_b.sector-5": "slash" });
  expect(checkImage(upgraded)).toMatchObject({ problems: [], layout: { tracks: 32, log: true } });
  expect(checkImage(upgradeImage(classic, { format: { log: false } })).layout.log).toBe(false);
  expect(Buffer.compare(classic.bytes, before.bytes)).toBe(0);
});
