// Version 2's log: its mirrored record, and how it follows the work.

import { describe, expect, test } from "bun:test";
import { boot } from "../../src/kernel/kernel.ts";
import { formattedImage, namesIn, onDisk, onImage, openNew, randomBytes } from "../support/kernel.ts";

const RECORD_SECTORS = [5, 6, 19, 20];
const namesOn = (image) => onImage(image.clone(), (fs) => namesIn(fs, "/"));

/** Makes each name with a sync of its own, and returns the disk as a power failure would then leave it. */
function crashedAfter(names, image = formattedImage({ unix: true })) {
  return onImage(image.clone(), function* (fs, kernel) {
    for (const name of names) {
      yield* fs.create(name);
      yield* fs.sync();
    }
    return kernel.image.clone();
  });
}

/** The disks that are left if each write of a record sector, in a boot that makes this name, is torn in turn. */
function tornWhileMaking(name, start) {
  const [image, torn] = [start.clone(), []];
  const writeSector = image.writeSector.bind(image);
  image.writeSector = (sector, bytes) => {
    if (RECORD_SECTORS.includes(sector)) {
      torn.push(image.clone());
      torn.at(-1).sector(sector).set(bytes.subarray(0, 64));
    }
    writeSector(sector, bytes);
  };
  onImage(image, (fs) => fs.create(name));
  return torn;
}

describe("the mirrored record", () => {
  test.each(RECORD_SECTORS)("loses nothing with sector %d", (sector) => {
    const names = [..."abcdefghijklm"];
    const image = crashedAfter(names);
    image.sector(sector).fill(0);
    expect(namesOn(image)).toEqual(names);
  });

  test("survives a torn write in one boot, and another in the next", () => {
    const twiceTorn = tornWhileMaking("b", crashedAfter(["a"])).flatMap((image) => tornWhileMaking("c", image));
    expect(twiceTorn.length).toBeGreaterThan(20);
    for (const image of twiceTorn) expect(namesOn(image)[0]).toBe("a");
  });

  test("is damaged if both copies are, and never gives an older state in silence", () => {
    const image = crashedAfter(["a", "b"]);
    for (const sector of [5, 6]) image.sector(sector)[40] ^= 1;
    expect(() => boot(image)).toThrow("sector 5 is damaged");
  });
});

describe("the log", () => {
  test("follows the work, so that a sync stays near it", () => {
    const image = formattedImage({ tracks: 512 });
    onImage(image, (fs) => fs.writeFile("large", randomBytes(1_000_000)));
    const tracks = [];
    const trace = ({ sector }) => tracks.push(sector >> 5);
    onDisk(
      function* (fs) {
        for (let round = 0; round < 40; round++) {
          if (round === 5) tracks.length = 0;
          yield* fs.writeFile(`f${round}`, randomBytes(200));
          yield* fs.sync();
        }
        expect(Math.min(...tracks)).toBeGreaterThan(220);
      },
      { image, trace },
    );
  });

  test("can move to a track that some of its slots have overflowed to", () => {
    const names = Array.from({ length: 12 }, (_, index) => `f${index}`);
    const image = formattedImage({ tracks: 320, unix: true });
    onImage(image, function* (fs) {
      for (const name of names) yield* fs.create(name);
    });
    onDisk(
      function* (fs) {
        for (const name of names) yield* fs.chmod(name, 0o640);
        yield* fs.sync();
        for (const name of names.slice(0, 5)) yield* fs.chmod(name, 0o604);
        const file = yield* fs.open("f11");
        for (const block of [1100, 3100, 2050]) yield* file.writeAt(randomBytes(128), block * 128);
      },
      { image },
    );
    expect(onImage(image, (fs) => fs.readFile("f11")).subarray(-128)).toEqual(randomBytes(128));
  });

  test.each([false, true])("does not copy a slot home if a bit of it has flipped, with unix %p", (unix) => {
    const image = formattedImage({ unix });
    const [old, fresh] = [randomBytes(128, 1), randomBytes(128, 2)];
    onImage(image, (fs) => fs.writeFile("f", old));
    const kernel = boot(image);
    kernel.run(
      (function* (fs) {
        yield* (yield* fs.open("f")).write(fresh);
        yield* fs.sync();
      })(kernel.fileSystem),
    );
    const { cache, journal } = kernel.volume;
    const { slot, home } = journal.slots().find(({ slot }) => image.sector(slot)[0] === fresh[0]);
    cache.discard(slot);
    image.sector(slot)[9] ^= 4;
    expect(() => kernel.halt()).toThrow(`sector ${slot} is damaged`);
    expect(image.sector(kernel.volume.sectorOf(home))).toEqual(old);
  });
});

test("mounting a large, used disk and asking for its free space reads a few sectors, and writes none", () => {
  const image = formattedImage({ tracks: 2048 });
  const free = onImage(image, function* (fs) {
    for (let index = 0; index < 20; index++) yield* fs.writeFile(`f${index}`, new Uint8Array(100_000));
    return yield* fs.usage();
  });
  const kernel = boot(image);
  expect(kernel.run(kernel.fileSystem.usage())).toEqual(free);
  const { reads, writes } = kernel.halt().disk;
  expect([reads <= 25, writes]).toEqual([true, 0]);
});

test("the ticks do not depend on the time of day", () => {
  function ticksWith(clock) {
    const kernel = boot(formattedImage({ unix: true }), { clock });
    kernel.run(
      (function* (fs) {
        const file = yield* openNew(fs, "f", randomBytes(100));
        for (let round = 0; round < 3; round++) {
          yield* fs.sync();
          yield* file.writeAt(randomBytes(100), 0);
          yield* fs.create("g");
          yield* fs.remove("g");
        }
      })(kernel.fileSystem),
    );
    return kernel.halt();
  }
  let now = 0n;
  expect(ticksWith(() => ++now)).toEqual(ticksWith(undefined));
});
