import { describe, expect, test } from "bun:test";
import { ROOT_BLOCK } from "../../../src/fs/layout.ts";
import { boot } from "../../../src/kernel/kernel.ts";
import { checkImage, examine } from "../../../src/offline/check/checker.ts";
import { contentsOf as diskContentsOf } from "../../../src/offline/inspect/disk-contents.ts";
import { blockOfSector, inspectSector } from "../../../src/offline/inspect/inspection.ts";
import { lookUp } from "../../../src/offline/inspect/look-up.ts";
import { restoreImage } from "../../../src/offline/restore/restore-image.ts";
import { onImage, randomBytes, text } from "../../support/kernel.ts";
import { latin1, repaired, Saboteur } from "./disks.ts";
import { imageWithMovedLog, populatedUnixImage, treeOf, unixImage } from "./unix-disks.ts";

const sound = populatedUnixImage();
const original = treeOf(sound);
const header = (path) => new Saboteur(sound).header(path);
const setByte = (disk, block, offset, value) => disk.edit(block, ({ view }) => view.setUint8(offset, value));
const kindsOf = (image) => checkImage(image).problems.map(({ kind }) => kind);

test.each([{}, { log: false }, { skew: false }, { tracks: 500 }])("a disk formatted with %j checks clean", (format) => {
  const image = populatedUnixImage(format);
  const usage = onImage(image.clone(), (fileSystem) => fileSystem.usage());
  expect(checkImage(image)).toMatchObject({ problems: [], files: 25, directories: 5, ...usage });
});

test.each([
  ["too many links", "wrong count", "/third", (disk) => setByte(disk, header("/third"), 15, 4)],
  ["too few links", "wrong count", "/third", (disk) => setByte(disk, header("/third"), 15, 1)],
  ["no links", "wrong count", "/pipe", (disk) => setByte(disk, header("/pipe"), 15, 0)],
  ["a directory's wrong links", "wrong count", "/a", (disk) => setByte(disk, header("/a"), 15, 2)],
  ["an impossible mode", "malformed", "/pipe", (disk) => setByte(disk, header("/pipe"), 19, 0x81)],
  ["a wrong count of free blocks", "wrong count", undefined, (disk) => setByte(disk, examine(sound).log.block, 14, 9)],
  ["a zeroed copy of the record", "bad checksum", undefined, (disk) => disk.zero(examine(sound).log.block)],
])("%s is reported, and the repair keeps every link, mode, owner and time", (_, kind, path, plant) => {
  const disk = new Saboteur(sound.clone());
  const sector = disk.sectorOf(plant(disk));
  expect(checkImage(disk.image).problems).toMatchObject([{ kind, path, sector }]);
  expect(treeOf(repaired(disk.image).image)).toEqual(original);
});

test.each([
  ["a target of the wrong length", "malformed", "/short", (disk) => setByte(disk, header("/short"), 11, 2)],
  ["a NUL in a target", "malformed", "/short", (disk) => setByte(disk, disk.blocks("long name", "/short")[0], 6, 0)],
  ["a part that is not full", "malformed", "/long", (disk) => setByte(disk, disk.next(header("/long")), 1, 9)],
  ["a header of another type", "leads nowhere", "/pipe", (disk) => setByte(disk, header("/pipe"), 0, 0x4b)],
])("%s is reported, and the repair names the loss", (_, kind, path, plant) => {
  const disk = new Saboteur(sound.clone());
  plant(disk);
  expect(checkImage(disk.image).problems[0]).toMatchObject({ kind, path });
  expect(repaired(disk.image).notes.join("\n")).toContain(`${path}: is lost`);
});

test("what a lost root led to keeps its attributes and its links, in a private /lost+found", () => {
  const disk = new Saboteur(sound.clone());
  disk.zero(ROOT_BLOCK);
  const tree = treeOf(repaired(disk.image).image);
  expect(tree["/lost+found"].mode).toBe(0o700);
  expect(tree["/lost+found/a/linked"]).toEqual({ ...original["/a/linked"], firstPath: "/lost+found/third" });
  expect(tree["/lost+found/null"]).toMatchObject({ type: "character device", rdev: 0x103 });
});

test("every name of a file that may have changed is named", () => {
  const image = unixImage(4, { skew: false });
  const kernel = boot(image, { placement: false });
  kernel.run(kernel.fileSystem.writeFile("one", randomBytes(3000)));
  kernel.run(kernel.fileSystem.link("one", "two"));
  kernel.halt();
  const { doubts } = restoreImage(image.bytes.slice(0, 128 * 45));
  const disk = new Saboteur(image);
  setByte(disk, disk.header("/one"), 12, 1);
  for (const lines of [doubts, repaired(image).notes]) expect(lines.join("\n")).toMatch(/\/one: .*\/two: /s);
});

test("inspect shows attributes, and follows links inside a path", () => {
  const contents = diskContentsOf(sound);
  const sector = lookUp(contents, undefined, "short/../../short/second");
  const values = Object.fromEntries(
    inspectSector(sound, contents, sector).fields.map(({ name, value }) => [name, value]),
  );
  expect(values).toMatchObject({ links: 3, mode: "4750", owner: 1000, length: 200 });
  expect(inspectSector(sound, contents, lookUp(contents, undefined, "short")).fields[0].value).toBe(
    "S, a symbolic link",
  );
});

describe("a disk of several groups, whose log has moved", () => {
  const moved = imageWithMovedLog();
  const before = treeOf(moved);
  const { log, survey } = examine(moved);
  const { layout } = survey.disk;
  const zeroed = (...blocks) => {
    const disk = new Saboteur(moved.clone());
    for (const block of blocks) disk.zero(block);
    return disk.image;
  };

  test("is checked through the record where it is", () => {
    expect([log.track, log.slots.length > 0, survey.problems]).toEqual([2, true, []]);
    for (let block = 0; block < layout.totalBlocks; block += 7) {
      expect(blockOfSector(survey.disk.sectorOf(block), layout)).toBe(block);
    }
  });

  test("loses nothing to one bad sector of a record, the map or its summary", () => {
    for (const block of [...layout.recordBlocksOn(0), ...layout.recordBlocksOn(2), 1, 68]) {
      const image = zeroed(block, ...log.slots.filter(({ home }) => home === block).map((slot) => slot.block));
      expect(kindsOf(image)).toEqual(["bad checksum"]);
      expect(treeOf(repaired(image).image)).toEqual(before);
    }
  });

  test("loses nothing to a wrong byte in any slot", () => {
    for (const { block } of log.slots) {
      const image = moved.clone();
      image.sector(survey.disk.sectorOf(block))[3] ^= 0x55;
      expect(treeOf(repaired(image).image)).toEqual(before);
    }
  });

  test("is found again after its first track is gone, and every file is named", () => {
    const image = moved.clone();
    image.bytes.fill(0, 0, 4100);
    const { contents, notes } = repaired(restoreImage(image.bytes).image);
    expect(Object.values(contents)).toEqual(expect.arrayContaining(["late 7", before["/filler"].contents]));
    expect(notes.filter((note) => note.includes("may be older"))).toHaveLength(9);
  });

  test("with both copies of the last record gone, still has what was synced somewhere", () => {
    const pair = layout.recordBlocksOn(2).filter((block) => Math.abs(block - log.block) < 2);
    const { contents, notes } = repaired(zeroed(...pair));
    expect(Object.values(contents).join()).toContain("late 7");
    expect(notes.join("\n")).toContain("/filler: may be older");
  });

  test("may not have a slot in the data area", () => {
    const disk = new Saboteur(moved.clone());
    setByte(disk, log.block, 28, 9);
    expect(checkImage(disk.image).problems[0]).toMatchObject({ kind: "malformed", sector: disk.sectorOf(log.block) });
  });

  test("is refused a move in a circle", () => {
    const disk = new Saboteur(moved.clone());
    for (const block of layout.recordBlocksOn(2)) setByte(disk, block, 16, 2);
    expect(kindsOf(disk.image)).toContain("malformed");
    repaired(disk.image);
  });

  test("has its line ends put back", () => {
    const converted = Buffer.from(latin1(moved.bytes).replaceAll("\n", "\r\n"), "latin1");
    expect(converted.length).toBeGreaterThan(moved.bytes.length);
    expect(Buffer.compare(restoreImage(converted).image.bytes, moved.bytes)).toBe(0);
  });
});

test("a record that goes on in further sectors needs one copy of each", () => {
  const kernel = boot(unixImage(8));
  const { fileSystem } = kernel;
  const names = Array.from({ length: 12 }, (_, number) => `f${number}`);
  for (const name of names) kernel.run(fileSystem.writeFile(name, randomBytes(9)));
  kernel.run(fileSystem.sync());
  for (const name of names) kernel.run(fileSystem.chmod(name, 0o600));
  kernel.run(fileSystem.writeFile("last", text("last")));
  kernel.run(fileSystem.sync());
  const crashed = kernel.image.clone();
  const { continuations } = examine(crashed).log;
  expect(continuations).toHaveLength(2);

  const disk = new Saboteur(crashed.clone());
  disk.zero(continuations[0]);
  expect(treeOf(repaired(disk.image).image)).toEqual(treeOf(crashed));
  disk.zero(continuations[1]);
  expect(repaired(disk.image).notes.join("\n")).toContain("/f3: may be older");
});

test("the repair says so if the only copy of a commit is damaged, and not for a copy of an older one", () => {
  const kernel = boot(unixImage(8));
  const before = kernel.image.clone();
  kernel.run(kernel.fileSystem.mkdir("new"));
  kernel.run(kernel.fileSystem.sync());
  const { block } = examine(kernel.image).log;
  const warningsAfterFlip = (sector) => {
    const image = kernel.image.clone();
    image.writeSector(block + 1, before.sector(block + 1));
    image.sector(sector)[30] ^= 1;
    return repaired(image).notes.filter((note) => note.includes("cut short"));
  };
  expect(warningsAfterFlip(block)).toEqual([expect.stringContaining(`sector ${block} held a commit`)]);
  expect(warningsAfterFlip(examine(before).log.block)).toEqual([]);
});
