import { describe, expect, test } from "bun:test";
import { boot } from "../../../src/index.ts";
import { codeOf, formattedImage, freeSectors, onDisk, onImage, randomBytes } from "../../support/kernel.ts";

/** Fills the disk with files of eight sectors, and removes every other one. */
function* fragment(fileSystem) {
  let count = 0;
  while ((yield* codeOf(fileSystem.writeFile(`${count}`, new Uint8Array(7 * 128)))) === "ok") count++;
  for (let name = 0; name < count; name += 2) yield* fileSystem.remove(`${name}`);
  yield* fileSystem.sync();
}

const writeAnew = (fileSystem, contents) => fileSystem.writeFile("large", contents);

function* writeInto(fileSystem, contents) {
  yield* codeOf(fileSystem.create("large"));
  const file = yield* fileSystem.open("large");
  try {
    yield* file.write(contents);
  } finally {
    yield* file.close();
  }
}

test.each([
  ["made whole", 0, 800, writeAnew],
  ["appended to", 0, 800, writeInto],
  ["overwritten", 250_000, 1400, writeInto],
])(
  "a file that is %s all over the disk is read in one sweep, its index sectors included",
  (_, oldSize, mostTravel, write) => {
    const image = formattedImage({ tracks: 160 + Math.ceil(oldSize / 4096), unix: true });
    const contents = randomBytes(250_000);
    onImage(image, function* (fileSystem) {
      if (oldSize > 0) yield* fileSystem.writeFile("large", new Uint8Array(oldSize));
      yield* fragment(fileSystem);
      yield* write(fileSystem, contents);
    });
    const tracks = [];
    const kernel = boot(image, { trace: ({ sector }) => tracks.push(sector >> 5) });
    const file = kernel.run(kernel.fileSystem.open("large"));
    tracks.length = 0;
    expect(kernel.run(file.read(contents.length))).toEqual(contents);
    const travel = tracks.reduce((sum, track, at) => sum + Math.abs(track - (tracks[at - 1] ?? track)), 0);
    expect(travel).toBeLessThan(mostTravel);
  },
);

// A new file frees the header of the one that it replaces. One more sector is no use if it would need an index sector.
describe.each([
  ["a new file", 1, writeAnew],
  ["one write", 0, writeInto],
])("%s can fill a fragmented disk, and a larger one leaks nothing", (_, freed, write) => {
  test.each([false, true])("unix: %p", (unix) =>
    onDisk(
      function* (fileSystem) {
        yield* fileSystem.create("large");
        yield* fragment(fileSystem);
        const free = yield* freeSectors(fileSystem);
        let sectors = free;
        while ((yield* codeOf(write(fileSystem, randomBytes(sectors * 128)))) === "ENOSPC") {
          expect(yield* freeSectors(fileSystem)).toBe(free);
          sectors--;
        }
        expect(sectors).toBeLessThan(free - freed);
        expect(yield* freeSectors(fileSystem)).toBeLessThanOrEqual(freed + 1);
        expect(yield* fileSystem.readFile("large")).toEqual(randomBytes(sectors * 128));
      },
      { image: formattedImage({ unix }) },
    ),
  );
});

test("runs that join the blocks between them into one extent need no index sector", () =>
  onDisk(
    function* (fileSystem) {
      yield* fileSystem.create("large", 60 * 128);
      const free = yield* freeSectors(fileSystem);
      const file = yield* fileSystem.open("large");
      for (let index = 0; index < 36; index += 2) yield* file.writeAt(randomBytes(128), index * 128);
      yield* file.writeAt(randomBytes(60 * 128), 0);
      expect(yield* freeSectors(fileSystem)).toBe(free - 60);
    },
    { image: formattedImage({ unix: true }), relocation: false },
  ));
