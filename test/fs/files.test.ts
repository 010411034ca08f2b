import { describe, expect, test } from "bun:test";
import { checkImage } from "../../src/offline/check/checker.ts";
import {
  codeOf,
  fillDisk,
  formattedImage,
  freeSectors,
  onDisk,
  onImage,
  openNew,
  randomBytes,
  text,
  textOf,
} from "../support/kernel.ts";

describe("a file", () => {
  test("starts empty and grows by writing", () =>
    onDisk(function* (fs) {
      yield* fs.create("f");
      const file = yield* fs.open("f");
      expect(yield* file.length()).toBe(0);
      expect(yield* file.write(text("hello, "))).toBe(7);
      yield* file.write(text("world"));
      expect(textOf(yield* fs.readFile("f"))).toBe("hello, world");
    }));

  test("has a position for each open, which readAt and writeAt leave alone", () =>
    onDisk(function* (fs) {
      const first = yield* openNew(fs, "f", text("abcdef"));
      const second = yield* fs.open("f");
      expect(textOf(yield* first.read(2))).toBe("ab");
      yield* first.writeAt(text("X"), 5);
      expect(textOf(yield* first.readAt(9, 4))).toBe("eX");
      expect(textOf(yield* second.read(1))).toBe("a");
      expect(textOf(yield* first.read(9))).toBe("cdeX");
      expect(yield* first.read(9)).toHaveLength(0);
    }));

  test("with an initial size reads as zeros, and takes only its header", () =>
    onDisk(function* (fs) {
      const before = yield* freeSectors(fs);
      yield* fs.create("f", 131_072);
      expect(yield* fs.readFile("f")).toEqual(new Uint8Array(131_072));
      expect(yield* freeSectors(fs)).toBe(before - 1);
    }));

  test("written far past its end has a hole that takes no sectors", () =>
    onDisk(function* (fs) {
      const file = yield* openNew(fs, "f", text("start"));
      const before = yield* freeSectors(fs);
      yield* file.writeAt(text("end"), 2 ** 23 - 3);
      expect(yield* freeSectors(fs)).toBe(before - 1);
      expect(yield* file.readAt(500, 5)).toEqual(new Uint8Array(500));
      expect(textOf(yield* file.readAt(9, 2 ** 23 - 4))).toBe("\0end");
      expect(yield* codeOf(file.writeAt(text("x"), 2 ** 23))).toBe("EFBIG");
    }));

  test("never shows bytes that were cut off, or that another file left behind", () =>
    onDisk(function* (fs) {
      const file = yield* openNew(fs, "f", new Uint8Array(1000).fill(7));
      yield* fs.sync();
      yield* file.truncate(10);
      yield* fs.sync();
      yield* file.writeAt(Uint8Array.of(1), 300);
      expect(yield* file.readAt(290, 10)).toEqual(new Uint8Array(290));
    }));

  test("refuses a closed handle, and counts that are not whole numbers", () =>
    onDisk(function* (fs) {
      const file = yield* openNew(fs, "f");
      for (const call of [file.read(-1), file.seek(0.5), file.truncate(Number.NaN), file.writeAt(text("x"), -1)]) {
        expect(yield* codeOf(call)).toBe("EINVAL");
      }
      expect(yield* codeOf(file.write("not bytes"))).toBe("EINVAL");
      expect(yield* codeOf(fs.writeFile("g", "not bytes"))).toBe("EINVAL");
      expect(yield* codeOf(file.readAt(1))).toBe("EINVAL");
      yield* file.close();
      for (const call of [file.read(1), file.length(), file.close()]) expect(yield* codeOf(call)).toBe("EBADF");
    }));

  test("keeps its data for an old handle after its name is removed and reused", () =>
    onDisk(function* (fs) {
      const empty = yield* freeSectors(fs);
      const old = yield* openNew(fs, "f", randomBytes(3000));
      yield* fs.remove("f");
      yield* fs.sync();
      yield* fs.writeFile("f", randomBytes(4000));
      expect(yield* old.read(5000)).toEqual(randomBytes(3000));
      yield* fs.remove("f");
      expect(yield* freeSectors(fs)).toBe(empty - 25);
      yield* old.close();
      expect(yield* freeSectors(fs)).toBe(empty);
    }));

  test("stays in a few extents while it and another grow alternately", () => {
    const image = formattedImage();
    const contents = [randomBytes(50_000, 1), randomBytes(50_000, 2)];
    onDisk(
      function* (fs) {
        const before = yield* freeSectors(fs);
        const files = [yield* openNew(fs, "0"), yield* openNew(fs, "1")];
        for (let at = 0; at < 50_000; at += 100) {
          for (const index of [0, 1]) yield* files[index].write(contents[index].subarray(at, at + 100));
        }
        // No index sector: each list of extents fits in its header.
        expect(before - (yield* freeSectors(fs))).toBe(2 * (1 + 391));
      },
      { image },
    );
    onDisk(
      function* (fs) {
        expect([yield* fs.readFile("0"), yield* fs.readFile("1")]).toEqual(contents);
      },
      { image },
    );
  });
});

describe("one file holds", () => {
  test.each([
    [126_848, { log: true }],
    [130_176, { log: false }],
    [131_072, { tracks: 34 }],
    [1_632_256, { tracks: 400 }],
  ])("%d bytes on a disk with %j", (size, format) => {
    const image = formattedImage(format);
    const contents = randomBytes(size);
    onDisk((fs) => fs.writeFile("f", contents), { image });
    expect(onDisk((fs) => fs.readFile("f"), { image })).toEqual(contents);
  });

  test("the free space of a disk on which every other sector is in use", () =>
    onDisk(function* (fs) {
      let count = 0;
      while ((yield* codeOf(fs.create(`${count}`))) === "ok") count++;
      for (let index = 0; index < count; index += 2) yield* fs.remove(`${index}`);
      const free = yield* freeSectors(fs);
      // A header, and an index sector for every 28 extents.
      const contents = randomBytes((free - 2 - Math.ceil(free / 29)) * 128);
      yield* fs.writeFile("scattered", contents);
      expect(yield* fs.readFile("scattered")).toEqual(contents);
      expect(yield* freeSectors(fs)).toBeLessThan(6);
    }));
});

describe.each([true, false])("on a full disk (log: %p)", (log) => {
  test("creates and writes keep failing, change nothing and leak nothing", () =>
    onDisk(
      function* (fs) {
        const file = yield* openNew(fs, "f", randomBytes(200));
        yield* fs.writeFile("spare", randomBytes(300));
        yield* fillDisk(fs);
        yield* fs.remove("spare");
        for (let attempt = 0; attempt < 30; attempt++) {
          const large = randomBytes(1000 + attempt);
          for (const call of [fs.writeFile("new", large), fs.writeFile("f", large), file.writeAt(large, 100)]) {
            expect(yield* codeOf(call)).toBe("ENOSPC");
          }
          expect(yield* freeSectors(fs)).toBe(4);
        }
        yield* fillDisk(fs, "rest");
        expect([yield* codeOf(fs.create("g")), yield* codeOf(fs.mkdir("d"))]).toEqual(["ENOSPC", "ENOSPC"]);
        expect(yield* fs.readFile("f")).toEqual(randomBytes(200));
      },
      { log },
    ));

  test("overwriting, shrinking and removing work, and what they free can be used at once", () =>
    onDisk(
      function* (fs) {
        const file = yield* openNew(fs, "f", randomBytes(20_000));
        yield* fillDisk(fs);
        yield* fs.sync();
        yield* file.write(randomBytes(20_000, 1));
        expect(yield* fs.readFile("f")).toEqual(randomBytes(20_000, 1));
        yield* file.truncate(100);
        yield* fs.writeFile("g", randomBytes(19_000));
        yield* fs.remove("filler");
        yield* fs.writeFile("h", randomBytes(100_000));
      },
      { log },
    ));
});

describe("a file with many index sectors", () => {
  const comb = formattedImage({ tracks: 64 });
  onDisk(
    function* (fs) {
      const file = yield* openNew(fs, "comb");
      for (let tooth = 0; tooth < 1000; tooth++) yield* file.writeAt(randomBytes(128), 256 * tooth);
    },
    { image: comb },
  );
  const sectorsWithRole = (role) =>
    checkImage(comb).sectors.flatMap((use, sector) => (use.role === role ? sector : []));

  function withDamage(role) {
    const image = comb.clone();
    image.sector(sectorsWithRole(role).at(-1)).fill(0);
    return image;
  }

  test("is read with each sector fetched about once", () =>
    onImage(
      comb,
      function* (fs, kernel) {
        yield* fs.readFile("comb");
        expect(kernel.statistics().disk.reads).toBeLessThan(1.1 * (1000 + sectorsWithRole("index").length));
      },
      { cache: 16 },
    ));

  test.each(["file header", "index"])(
    "and a damaged %s is not removed or replaced, and no other work is lost",
    (role) => {
      const image = withDamage(role);
      onImage(image, function* (fs) {
        yield* fs.writeFile("other", text("kept"));
        for (const call of [fs.remove("comb"), fs.writeFile("comb", text("new")), fs.rename("other", "comb")]) {
          expect(yield* codeOf(call)).toBe("EIO");
        }
      });
      expect(onImage(image, (fs) => fs.readFile("other"))).toEqual(text("kept"));
    },
  );

  test("keeps its position when a read meets damage", () =>
    onImage(withDamage("index"), function* (fs) {
      const file = yield* fs.open("comb");
      expect(yield* codeOf(file.read(300_000))).toBe("EIO");
      expect(yield* file.read(128)).toEqual(randomBytes(128));
    }));
});
