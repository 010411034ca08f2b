import { expect, test } from "bun:test";
import { boot } from "../../../src/index.ts";
import { codeOf, formattedImage, freeSectors, onDisk, onImage, randomBytes } from "../../support/kernel.ts";

/** Fills the disk with files of eight sectors, and removes every other one. */
function* fragment(fileSystem) {
  let count = 0;
  while ((yield* codeOf(fileSystem.writeFile(`${count}`, new Uint8Array(7 * 128)))) === "ok") count++;
  for (let name = 0; name < count; name += 2) yield* fileSystem.remove(`${name}`);
  yield* fileSystem.sync();
}

test("a file that is spread over the disk is read in one sweep, its index sectors included", () => {
  const image = formattedImage({ tracks: 160, unix: true });
  const contents = randomBytes(250_000);
  onImage(image, function* (fileSystem) {
    yield* fragment(fileSystem);
    yield* fileSystem.writeFile("large", contents);
  });
  const tracks = [];
  const kernel = boot(image, { trace: ({ sector }) => tracks.push(sector >> 5) });
  const file = kernel.run(kernel.fileSystem.open("large"));
  tracks.length = 0;
  expect(kernel.run(file.read(contents.length))).toEqual(contents);
  const travel = tracks.reduce((sum, track, at) => sum + Math.abs(track - (tracks[at - 1] ?? track)), 0);
  expect(travel).toBeLessThan(5 * 160);
});

test.each([false, true])("one file can fill a fragmented disk, and a larger one leaks nothing (unix: %p)", (unix) =>
  onDisk(
    function* (fileSystem) {
      yield* fileSystem.create("large");
      yield* fragment(fileSystem);
      const free = yield* freeSectors(fileSystem);
      let sectors = free;
      while ((yield* codeOf(fileSystem.writeFile("large", randomBytes(sectors * 128)))) === "ENOSPC") {
        expect(yield* freeSectors(fileSystem)).toBe(free);
        sectors--;
      }
      expect(sectors).toBeLessThan(free - 1);
      // One is the header of the file that it replaced. One more is no use if it would need another index sector.
      expect(yield* freeSectors(fileSystem)).toBeLessThanOrEqual(2);
      expect(yield* fileSystem.readFile("large")).toEqual(randomBytes(sectors * 128));
    },
    { image: formattedImage({ unix }) },
  ),
);
