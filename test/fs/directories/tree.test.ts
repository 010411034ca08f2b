import { describe, expect, test } from "bun:test";
import { Directory } from "../../../src/fs/directories/directory.ts";
import { childRecord, NodeView, rankOf } from "../../../src/fs/directories/directory-node.ts";
import { NodeStore } from "../../../src/fs/directories/node-store.ts";
import { ROOT_BLOCK } from "../../../src/fs/layout.ts";
import { Random } from "../../../src/hal/random.ts";
import { boot, PowerFailure } from "../../../src/index.ts";
import { checkImage } from "../../../src/offline/check/checker.ts";
import { codeOf, fillDisk, formattedImage, freeSectors, namesIn, onDisk, onImage } from "../../support/kernel.ts";

/** Such names leave room for only three entries in a leaf, and four children in a branch. */
const wide = (number) => `${number}`.padStart(30, "0");

function* heightOfRoot({ volume }) {
  return volume.layout.field.height.get(yield* volume.read(ROOT_BLOCK, "directory"));
}

/**
 * Fills the empty root with a tree that a kernel without merges could leave. Every node on the way to the lowest name is
 * full, and each of the other children is a bare chain down to one entry. Returns the names.
 */
function* plantComb({ volume }, height) {
  const nodes = new NodeStore(volume, ROOT_BLOCK);
  const names = [];
  yield* volume.transact(1, function* (transaction) {
    function* entry() {
      const block = yield* transaction.allocateBlock(ROOT_BLOCK);
      yield* transaction.initialise(block, "file", () => {});
      names.push(wide(1000 * (names.length + 1)));
      return { key: names.at(-1), type: "file", block, nameBlock: 0 };
    }
    function* build(level, isFull) {
      const records = [];
      while (records.length < (isFull ? (level === 0 ? 3 : 4) : 1)) {
        if (level === 0) {
          records.push(yield* entry());
          continue;
        }
        const key = records.length === 0 ? "" : rankOf(wide(1000 * (names.length + 1)));
        const child = yield* build(level - 1, isFull && records.length === 0);
        records.push(childRecord(key, yield* transaction.allocateBlock(ROOT_BLOCK)));
        yield* nodes.initialise(transaction, records.at(-1).block, child);
      }
      return { height: level, records };
    }
    yield* nodes.writeBack(transaction, ROOT_BLOCK, yield* build(height, true));
    yield* transaction.update(ROOT_BLOCK, "directory", (header) => volume.layout.field.size.set(header, names.length));
  });
  return names;
}

describe("a directory's height follows its entries", () => {
  test("when falling names pass through it, and one in 50 stays", () =>
    onDisk(
      function* (fs, kernel) {
        yield* fs.mkdir("x");
        for (let index = 0; index < 4000; index++) {
          yield* fs.mkdir("x/new");
          yield* fs.rename("x/new", wide(99_999 - index));
          if (index >= 100 && index % 50 !== 0) yield* fs.rmdir(wide(99_999 - index + 100));
        }
        expect((yield* fs.stat("/")).size).toBe(179);
        expect(yield* heightOfRoot(kernel)).toBeLessThanOrEqual(6);
      },
      { tracks: 400 },
    ));

  test.each([1, 2, 3])("as it grows and shrinks at random, seed %d", (seed) =>
    onDisk(
      function* (fs, kernel) {
        const random = new Random(seed);
        const empty = yield* freeSectors(fs);
        const names = random.shuffled(
          Array.from({ length: 900 }, (_, index) => `${index}`.padStart(random.pick([3, 28, 30, 40]), "x")),
        );
        for (const name of names) yield* fs.create(name);
        const left = new Set(names);
        for (const name of seed === 1 ? names.toSorted() : random.shuffled(names)) {
          yield* fs.remove(name);
          left.delete(name);
          expect(yield* heightOfRoot(kernel)).toBeLessThanOrEqual(Math.max(2, Math.log2(left.size)));
          if (left.size % 150 === 0) expect(yield* namesIn(fs, "/")).toEqual([...left].sort());
        }
        expect(yield* freeSectors(fs)).toBe(empty);
      },
      { tracks: 80, cache: seed === 2 ? 8 : 64 },
    ),
  );
});

test("only free space limits a directory on the largest disk", () =>
  onDisk(
    function* (fs) {
      yield* fs.mkdir("x");
      const add = function* (name) {
        yield* fs.mkdir("x/new");
        yield* fs.rename("x/new", name);
      };
      let count = 0;
      while ((yield* codeOf(add(wide(99_999 - count)))) === "ok") count++;
      expect(yield* freeSectors(fs)).toBeLessThan(20);
    },
    { tracks: 400 },
  ));

describe("a tree that is taller than the log is long", () => {
  test("takes a name that splits every level, and shrinks as it is used", () =>
    onDisk(
      function* (fs, kernel) {
        const names = yield* plantComb(kernel, 20);
        yield* fs.sync();
        yield* fs.rename(names.pop(), wide(1));
        expect(yield* heightOfRoot(kernel)).toBeGreaterThanOrEqual(20);
        for (let round = 0; round < 1500; round++) {
          yield* fs.create("z");
          yield* fs.remove("z");
        }
        expect(yield* heightOfRoot(kernel)).toBeLessThanOrEqual(4);
        expect(yield* namesIn(fs, "/")).toEqual([wide(1), ...names]);
      },
      { tracks: 400 },
    ));

  test("can be emptied on a full disk", () =>
    onDisk(function* (fs, kernel) {
      const names = yield* plantComb(kernel, 12);
      yield* fillDisk(fs, names[0]);
      for (const name of names.toReversed()) yield* fs.remove(name);
      expect(yield* freeSectors(fs)).toBe(992);
    }));

  test("is whole wherever the power fails in a split of every level", () => {
    const image = formattedImage();
    const names = onImage(image, (_, kernel) => plantComb(kernel, 12));
    const found = new Set();
    for (let crashAfter = 0, isDone = false; !isDone; crashAfter++) {
      const disk = image.clone();
      try {
        onImage(disk, (fs) => fs.rename(names.at(-1), wide(1)), { crashAfter });
        isDone = true;
      } catch (error) {
        if (!(error instanceof PowerFailure)) throw error;
      }
      expect(checkImage(disk).problems).toEqual([]);
      found.add(onImage(disk, (fs) => namesIn(fs, "/")).join());
    }
    expect([...found]).toEqual([names.join(), [wide(1), ...names.slice(0, -1)].join()]);
  });
});

test("a listing decodes each record only when it comes to it", () => {
  const kernel = boot(formattedImage(), { cache: 8 });
  const { fileSystem, volume } = kernel;
  for (let index = 0; index < 200; index++) kernel.run(fileSystem.create(`${index}`.padStart(40, "x")));
  const { recordFrom } = NodeView.prototype;
  const { read } = volume;
  let waiting = 0;
  let most = 0;
  NodeView.prototype.recordFrom = function (at) {
    if (this.height === 0) most = Math.max(most, ++waiting);
    return recordFrom.call(this, at);
  };
  volume.read = (block, kind) => {
    if (kind === "long name") waiting--;
    return read.call(volume, block, kind);
  };
  try {
    expect(kernel.run(fileSystem.list("/"))).toHaveLength(200);
  } finally {
    NodeView.prototype.recordFrom = recordFrom;
  }
  expect(most).toBe(1);
});

test("names are listed in the order of their bytes", () =>
  onDisk(function* (fs) {
    const names = ["a", "ab", "\uffee", "\u{1f600}", "\u{1f601}"];
    for (const name of names.toReversed()) yield* fs.create(name);
    expect(yield* namesIn(fs, "/")).toEqual(names);
  }));

test("a removal reserves slots for one more merge as soon as it may leave the tree too tall", () =>
  onDisk(function* (fs, kernel) {
    const slots = () => new Directory(kernel.volume, ROOT_BLOCK).slotsToRemove();
    for (let number = 0; number < 17; number++) yield* fs.create(wide(number));
    const before = yield* slots();
    yield* fs.remove(wide(0));
    expect([yield* heightOfRoot(kernel), yield* slots()]).toEqual([2, before + 2]);
  }));
