import { describe, expect, test } from "bun:test";
import { formattedImage, onImage, randomBytes } from "../../support/kernel.ts";

describe("after a directory has been listed", () => {
  const image = formattedImage();
  onImage(image, function* (fs) {
    yield* fs.mkdir("other");
    yield* fs.mkdir("d");
    for (const name of ["a", "b", "c"]) yield* fs.writeFile(`d/${name}`, randomBytes(600));
  });

  /** The sectors that are read from the disk when `later` follows `first`, once the disk has come to rest. */
  const readsOf = (first, later) =>
    onImage(image.clone(), function* (fs, kernel) {
      yield* first(fs);
      for (let round = 0; round < 5000; round++) yield* kernel.yield();
      const before = kernel.statistics().disk.reads;
      yield* later(fs);
      return kernel.statistics().disk.reads - before;
    });

  const inTurn = (...calls) =>
    function* (fs) {
      for (const [call, path] of calls) yield* fs[call](path);
    };

  test("opening one file brings its neighbours, which it does not without the listing", () => {
    const readOthers = inTurn(["readFile", "d/a"], ["readFile", "d/b"]);
    expect(readsOf(inTurn(["list", "d"], ["readFile", "d/c"]), readOthers)).toBe(0);
    expect(readsOf(inTurn(["readFile", "d/c"]), readOthers)).toBeGreaterThanOrEqual(12);
  });

  test("it still does after another has been listed", () => {
    const first = inTurn(["list", "d"], ["list", "other"], ["readFile", "d/c"]);
    expect(readsOf(first, inTurn(["readFile", "d/a"]))).toBe(0);
  });

  test("a stat brings the neighbours' headers, and not their data", () => {
    const first = inTurn(["list", "d"], ["stat", "d/c"]);
    expect(readsOf(first, inTurn(["stat", "d/a"], ["stat", "d/b"]))).toBe(0);
    expect(readsOf(first, inTurn(["readFile", "d/a"]))).toBeGreaterThanOrEqual(5);
  });
});

test("with no listing, files that are visited in the order they were made are read in one pass", () => {
  const names = Array.from({ length: 60 }, (_, index) => `f${index + 10}`);
  const image = formattedImage();
  onImage(image, function* (fs) {
    for (const name of names) yield* fs.writeFile(name, randomBytes(400));
  });
  const ticksWith = (options) =>
    onImage(
      image.clone(),
      function* (fs, kernel) {
        for (const name of names) yield* fs.readFile(name);
        return kernel.statistics().ticks.total;
      },
      options,
    );
  expect(ticksWith({})).toBeLessThan(ticksWith({ readAhead: false }) / 1.5);
});
