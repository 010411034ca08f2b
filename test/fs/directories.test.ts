import { describe, expect, test } from "bun:test";
import { Random } from "../../src/hal/random.ts";
import { codeOf, freeSectors, namesIn, onDisk, text, textOf } from "../support/kernel.ts";

describe("a directory", () => {
  test.each([
    ["short", (index) => `${index}`],
    ["30-byte", (index) => `${index}`.padStart(30, "x")],
    ["255-byte", (index) => `${index}`.padStart(255, "x")],
  ])("grows with %s names until the disk is full, and gives every sector back", (_, nameOf) =>
    onDisk(function* (fs) {
      const empty = yield* freeSectors(fs);
      const names = [];
      while ((yield* codeOf(fs.create(nameOf(names.length)))) === "ok") names.push(nameOf(names.length));
      expect(yield* freeSectors(fs)).toBeLessThan(10);
      expect(yield* namesIn(fs, "/")).toEqual(names.toSorted());
      for (const name of new Random(1).shuffled(names)) yield* fs.remove(name);
      expect(yield* freeSectors(fs)).toBe(empty);
    }),
  );

  test("shrinks as it empties, and not only when it is empty", () =>
    onDisk(function* (fs) {
      const empty = yield* freeSectors(fs);
      for (let index = 0; index < 500; index++) yield* fs.create(`file${index}`);
      for (let index = 0; index < 500; index++) if (index % 10 !== 0) yield* fs.remove(`file${index}`);
      expect(empty - (yield* freeSectors(fs)) - 50).toBeLessThan(20);
    }));

  test("tells apart names that differ only in case, accents or their last byte", () =>
    onDisk(function* (fs) {
      const names = [
        "a",
        "A",
        "é",
        "e\u0301",
        " ",
        "-x",
        "007",
        "\n",
        "🙂",
        `${"é".repeat(127)}1`,
        `${"é".repeat(127)}2`,
      ];
      for (const name of names) yield* fs.writeFile(name, text(name));
      for (const name of names) expect(textOf(yield* fs.readFile(name))).toBe(name);
      expect(new Set(yield* namesIn(fs, "."))).toEqual(new Set(names));
    }));

  test("refuses a name that it would have to cut short or change", () =>
    onDisk(function* (fs) {
      expect(yield* codeOf(fs.create("é".repeat(128)))).toBe("ENAMETOOLONG");
      expect(yield* codeOf(fs.create("a\0b"))).toBe("EINVAL");
      expect(yield* codeOf(fs.create("\ud800"))).toBe("EINVAL");
    }));
});

describe("the tree", () => {
  test("of 52 directories and 144 files is built and removed, and the free count returns", () =>
    onDisk(function* (fs) {
      const empty = yield* freeSectors(fs);
      const under = (parents, prefix, count) =>
        parents.flatMap((parent) => Array.from({ length: count }, (_, index) => `${parent}/${prefix}${index}`));
      const top = under([""], "a", 4);
      const middle = under(top, "b", 3);
      const bottom = under(middle, "c", 3);
      const directories = [...top, ...middle, ...bottom];
      const files = under(bottom, "f", 4);
      expect([directories.length, files.length]).toEqual([52, 144]);

      for (const path of directories) yield* fs.mkdir(path);
      for (const path of files) yield* fs.writeFile(path, text(path));
      for (const path of files) expect(textOf(yield* fs.readFile(path))).toBe(path);
      for (const path of files) yield* fs.remove(path);
      for (const path of directories.toReversed()) yield* fs.rmdir(path);
      expect(yield* freeSectors(fs)).toBe(empty);
    }));

  test("nests until the disk is full", () =>
    onDisk(function* (fs) {
      let depth = 0;
      for (; (yield* codeOf(fs.mkdir("d"))) === "ok"; depth++) yield* fs.chdir("d");
      expect(depth).toBe(992);
      expect(yield* fs.cwd()).toBe("/d".repeat(992));
      expect((yield* fs.stat("/d".repeat(992))).type).toBe("directory");
      for (; depth > 0; depth--) {
        yield* fs.chdir("..");
        yield* fs.rmdir("d");
      }
      expect(yield* freeSectors(fs)).toBe(992);
    }));

  test("is walked by absolute and relative paths, with . and ..", () =>
    onDisk(function* (fs) {
      yield* fs.mkdir("a");
      yield* fs.mkdir("a/b/");
      yield* fs.writeFile("/a/f", text("found"));
      yield* fs.chdir("a/b");
      for (const path of ["../f", "/a/f", "//a///./f", "/../a/b/../f", "./../../a/f"]) {
        expect(textOf(yield* fs.readFile(path))).toBe("found");
      }
    }));

  test.each([
    ["open", ["missing"], "ENOENT"],
    ["open", [""], "ENOENT"],
    ["open", ["d"], "EISDIR"],
    ["open", ["f/"], "ENOTDIR"],
    ["stat", ["missing/../f"], "ENOENT"],
    ["stat", ["f/../f"], "ENOTDIR"],
    ["create", ["f"], "EEXIST"],
    ["mkdir", ["."], "EEXIST"],
    ["remove", ["d"], "EISDIR"],
    ["rmdir", ["d"], "ENOTEMPTY"],
    ["rmdir", ["f"], "ENOTDIR"],
    ["rmdir", ["/"], "EBUSY"],
    ["chdir", ["f"], "ENOTDIR"],
    ["rename", ["d", "d/e/x"], "EINVAL"],
    ["rename", ["f", "d/e"], "EISDIR"],
    ["rename", ["d", "f"], "ENOTDIR"],
    ["rename", ["d/e", "d"], "ENOTEMPTY"],
    ["rename", ["f", "./f"], "ok"],
  ])("answers %s %j with %s", (call, paths, code) =>
    onDisk(function* (fs) {
      yield* fs.create("f");
      yield* fs.mkdir("d");
      yield* fs.mkdir("d/e");
      expect(yield* codeOf(fs[call](...paths))).toBe(code);
      expect([yield* namesIn(fs, "/"), yield* namesIn(fs, "d")]).toEqual([["d", "f"], ["e"]]);
    }),
  );
});

describe("a working directory", () => {
  test("is inherited at fork, and is each thread's own afterwards", () =>
    onDisk(function* (fs, kernel) {
      yield* fs.mkdir("a");
      yield* fs.chdir("a");
      function* child() {
        const inherited = yield* fs.cwd();
        yield* fs.chdir("/");
        return inherited;
      }
      expect(yield* kernel.join(yield* kernel.fork("child", child()))).toBe("/a");
      expect(yield* fs.cwd()).toBe("/a");
    }));

  test("goes with its directory when another thread moves it", () =>
    onDisk(function* (fs, kernel) {
      for (const path of ["a", "b"]) yield* fs.mkdir(path);
      yield* fs.chdir("a");
      yield* kernel.join(yield* kernel.fork("mover", fs.rename("/a", "/b/c")));
      yield* fs.create("../sibling");
      expect([yield* fs.cwd(), yield* namesIn(fs, "/b")]).toEqual(["/b/c", ["c", "sibling"]]);
    }));

  test("that another thread removes stays empty, and is freed when its last user leaves", () =>
    onDisk(function* (fs, kernel) {
      const empty = yield* freeSectors(fs);
      yield* fs.mkdir("a");
      yield* fs.chdir("a");
      yield* kernel.join(yield* kernel.fork("remover", fs.rmdir("/a")));
      expect([yield* codeOf(fs.create("f")), yield* codeOf(fs.cwd())]).toEqual(["ENOENT", "ENOENT"]);
      expect(yield* fs.list(".")).toEqual([]);
      expect(yield* freeSectors(fs)).toBe(empty - 1);
      yield* fs.chdir("/");
      expect(yield* freeSectors(fs)).toBe(empty);
    }));
});
