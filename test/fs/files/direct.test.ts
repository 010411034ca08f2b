// Calls that are large enough to bypass the cache must still agree with it.

import { describe, expect, test } from "bun:test";
import { formattedImage, inThreads, onDisk, onImage, openNew, randomBytes } from "../../support/kernel.ts";

describe.each([false, true])("with unix %p", (unix) => {
  const disk = () => ({ image: formattedImage({ tracks: 200, unix }) });

  test.each([0, 1, 127, 4000])("a very large write and read at %d keep every byte", (position) =>
    onDisk(function* (fs) {
      const [old, fresh] = [randomBytes(200_000, 1), randomBytes(150_001, 2)];
      const file = yield* openNew(fs, "f", old);
      yield* file.writeAt(fresh, position);
      old.set(fresh, position);
      expect(yield* file.readAt(200_000, 0)).toEqual(old);
      expect(yield* file.readAt(150_001, position)).toEqual(fresh);
    }, disk()),
  );

  test("a very large read sees blocks that are dirty, in the log, or not yet copied", () =>
    onDisk(function* (fs) {
      const expected = randomBytes(200_000);
      const file = yield* openNew(fs, "f", expected);
      function* change(at, length) {
        expected.set(randomBytes(length, at), at);
        yield* file.writeAt(randomBytes(length, at), at);
      }
      yield* change(150_000, 10);
      expect(yield* fs.readFile("f")).toEqual(expected);
      yield* fs.sync();
      yield* change(90_000, 10);
      yield* fs.sync();
      for (let at = 10_000; at < 20_000; at += 50) yield* change(at, 50);
      expect(yield* fs.readFile("f")).toEqual(expected);
    }, disk()));

  test("it takes little more than the transfer, and lets another reader in", () => {
    const { image } = disk();
    onImage(image, function* (fs) {
      yield* fs.writeFile("small", randomBytes(100));
      yield* fs.writeFile("large", randomBytes(640_000));
    });
    const [large, small] = onImage(image, (fs, kernel) =>
      inThreads(kernel, 2, function* (index) {
        yield* fs.readFile(["large", "small"][index]);
        return kernel.statistics().ticks.total;
      }),
    );
    expect(large).toBeLessThan(1.08 * 5000 * 500);
    expect(small).toBeLessThan(150_000);
  });
});
