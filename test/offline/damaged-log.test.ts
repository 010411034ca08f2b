import { describe, expect, test } from "bun:test";
import { boot } from "../../src/index.ts";
import { checkImage } from "../../src/offline/check/checker.ts";
import { formattedImage, onImage, randomBytes, text } from "../support/kernel.ts";
import { committedSlots, contentsOf, latin1, repaired } from "./check/disks.ts";

/** Runs `body` and a sync, and cuts the power. */
function crashedAfter(image, body) {
  const kernel = boot(image);
  kernel.run(body(kernel.fileSystem));
  kernel.run(kernel.fileSystem.sync());
  return image.clone();
}

const DAMAGE = {
  "a flipped bit": (bytes) => bytes.set([bytes[20] ^ 4], 20),
  "a run of wrong bytes": (bytes) => bytes.fill(0x5a, 14, 30),
  zeros: (bytes) => bytes.fill(0),
};

describe.each([100, 3000])("a new file of %d bytes in the sectors of a removed one", (size) => {
  const [removed, fresh] = [randomBytes(size, 1), randomBytes(size, 2)];
  const start = formattedImage({ tracks: 4 });
  onImage(start, function* (fileSystem) {
    yield* fileSystem.mkdir("d");
    for (const path of ["kept", "d/kept"]) yield* fileSystem.writeFile(path, text(path));
    yield* fileSystem.writeFile("old", removed);
  });
  const crashed = crashedAfter(start, function* (fileSystem) {
    yield* fileSystem.remove("old");
    yield* fileSystem.sync();
    yield* fileSystem.writeFile("new", fresh);
  });
  const synced = contentsOf(crashed);

  test.each(Object.keys(DAMAGE))(
    "with %s in any slot, no file has another's bytes, and each change is named",
    (how) => {
      for (const { slot } of committedSlots(crashed)) {
        const image = crashed.clone();
        DAMAGE[how](image.sector(slot));
        const { contents, notes } = repaired(image);
        expect(contents["/old"]).toBeUndefined();
        expect(Object.values(contents).join()).not.toContain(latin1(removed).slice(40, 80));
        expect(Object.values(contents)).toEqual(expect.arrayContaining(["kept", "d/kept"]));
        expect(contents["/d/kept"]).toBe("d/kept");
        const isRootLost = notes.includes("/: its list of names is lost");
        const changed = Object.keys(synced).filter((path) => contents[path] !== synced[path]);
        expect(changed.filter((path) => !isRootLost && !notes.some((note) => note.startsWith(`${path}: `)))).toEqual(
          [],
        );
        if (how === "a flipped bit") expect(Object.values(contents).join()).toContain(latin1(fresh));
      }
    },
  );

  test("without the commit record, its bytes are saved and every file is named", () => {
    const image = crashed.clone();
    image.sector(1).fill(0);
    const { contents, notes } = repaired(image);
    expect(Object.values(contents).join()).toContain(latin1(fresh));
    for (const path of ["/kept", "/d/kept", "/old"]) expect(notes.join("\n")).toContain(`${path}: may be older`);
  });
});

test("a file whose data was in a damaged slot is named, though the way to it was in another", () => {
  const start = formattedImage({ tracks: 4 });
  onImage(start, function* (fileSystem) {
    yield* fileSystem.mkdir("d");
    yield* fileSystem.writeFile("d/f", text("old"));
  });
  const image = crashedAfter(start, function* (fileSystem) {
    yield* (yield* fileSystem.open("d/f")).write(text("new"));
    yield* fileSystem.mkdir("e");
  });
  for (const { slot } of committedSlots(image)) image.sector(slot).fill(0);
  const { contents, notes } = repaired(image);
  expect(contents["/d/f"]).toBe("\0\0\0");
  expect(notes).toContain("/d/f: the block at offset 0 was in a damaged log slot, and now reads as zeros");
});

describe("a counter that was synced 500 times", () => {
  const start = formattedImage({ tracks: 4 });
  onImage(start, (fileSystem) => fileSystem.writeFile("counter", text("count 000")));
  const crashed = crashedAfter(start, function* (fileSystem) {
    const file = yield* fileSystem.open("counter");
    for (let count = 1; count <= 500; count++) {
      yield* file.writeAt(text(`count ${String(count).padStart(3, "0")}`), 0);
      yield* fileSystem.sync();
    }
  });

  test("survives any one wrong byte in the commit record, and a run of them where it lists nothing", () => {
    for (const at of [0, 1, 4, 104, 105, 106, 107, 108, 110, 124, 127]) {
      const image = crashed.clone();
      image.sector(1)[at] ^= 0x81;
      expect(repaired(image).contents).toEqual({ "/counter": "count 500" });
    }
    const image = crashed.clone();
    image.sector(1).fill(0xee, 0, 64);
    expect(repaired(image).contents).toEqual({ "/counter": "count 500" });
  });

  test("is found in /lost+found if the record is gone, and the repair says how much may be lost", () => {
    const image = crashed.clone();
    image.sector(1).fill(0);
    const { contents, notes } = repaired(image);
    expect(Object.values(contents)).toContain("count 500".padEnd(128, "\0"));
    expect(notes.join("\n")).toMatch(
      /any change since the disk was last halted may be lost.*\n\/counter: may be older/,
    );
  });

  test("is named by the check if its slot is damaged", () => {
    const image = crashed.clone();
    const [{ slot }] = committedSlots(image);
    image.sector(slot)[3] ^= 1;
    expect(checkImage(image).problems).toMatchObject([{ sector: slot, path: "/counter" }]);
  });
});
