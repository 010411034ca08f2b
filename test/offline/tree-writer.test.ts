import { expect, test } from "bun:test";
import { Random } from "../../src/hal/random.ts";
import { checkImage, examine } from "../../src/offline/check/checker.ts";
import { blocksNeeded, roomOn, writeTree } from "../../src/offline/write/tree-writer.ts";
import { formattedImage, onDisk, onImage, randomBytes } from "../support/kernel.ts";
import { unixImage } from "./check/unix-disks.ts";

const random = new Random(1);
const NAMES = Array.from({ length: 200 }, (_, index) => "é".repeat(random.pick([0, 0, 5, 13, 14, 126])) + index);
const PIECE = randomBytes(128);

test.each([
  [1, () => formattedImage({ tracks: 24 })],
  [2, () => unixImage(40)],
])("the kernel can search, change and empty what was written without it, on version %d", (_, format) => {
  const [old, { freeSectors, layout }] = [format(), checkImage(format())];
  const offsets = [...Array.from({ length: 40 }, (_, index) => 256 * index), layout.maxFileSize - 128];
  onImage(old, function* (fileSystem) {
    for (const name of NAMES) yield* fileSystem.create(name);
    const file = yield* fileSystem.open(NAMES[0]);
    for (const offset of offsets) yield* file.writeAt(PIECE, offset);
    yield* file.close();
  });
  const { survey, tree } = examine(old);
  const image = writeTree(survey, tree.root, layout, { boot: {}, owner: { uid: 0, gid: 0 }, isPrivate: false });
  const left = roomOn(layout) - blocksNeeded(survey, tree.root, layout);
  expect(checkImage(image)).toMatchObject({ problems: [], files: NAMES.length, freeSectors: left });
  expect(left).toBeGreaterThan(checkImage(old).freeSectors);

  const change = function* (fileSystem) {
    const file = yield* fileSystem.open(NAMES[0]);
    for (const offset of offsets) expect(yield* file.readAt(128, offset)).toEqual(PIECE);
    yield* file.close();
    for (const name of NAMES) yield* fileSystem.rename(name, `${name.slice(-9)}!`);
    for (const name of NAMES) yield* fileSystem.remove(`${name.slice(-9)}!`);
  };
  onDisk(change, { image });
  expect(checkImage(image).freeSectors).toBe(freeSectors);
});
