// Every sector of a populated disk in turn is zeroed, and has a bit flipped.

import { expect, test } from "bun:test";
import { Random } from "../../src/hal/random.ts";
import { boot, FsError } from "../../src/index.ts";
import { checkImage } from "../../src/offline/check/checker.ts";
import { sealedBlockOf } from "../../src/offline/check/decode.ts";
import {
  committedSlots,
  contentsOf,
  imagesWithCommittedLog,
  LONG_NAME,
  latin1,
  populatedImage,
  repaired,
  Saboteur,
  WIDE_NAMES,
} from "../offline/check/disks.ts";
import { populatedUnixImage } from "../offline/check/unix-disks.ts";
import { codeOf, formattedImage, onImage, randomBytes } from "../support/kernel.ts";

const DAMAGE = {
  zeroing: (bytes) => bytes.fill(0),
  "flipping a bit in": (bytes, random) => {
    bytes[random.below(bytes.length)] ^= 1 << random.below(8);
  },
};

const [VERSION_1, VERSION_2] = [populatedImage(), populatedUnixImage()];

/** Each with the disk that it was before its log. */
const DISKS = {
  "a clean disk": [VERSION_1, VERSION_1],
  "a disk with a committed log": [imagesWithCommittedLog(VERSION_1)[0], VERSION_1],
  // At the first of these crashes, only one copy of the record has been written.
  "a version 2 disk with a committed log": [imagesWithCommittedLog(VERSION_2)[1], VERSION_2],
};

const CHANGES = [
  (fileSystem) => fileSystem.writeFile("/wide/added", randomBytes(300)),
  (fileSystem) => fileSystem.remove(`/wide/${WIDE_NAMES[4]}`),
  (fileSystem) => fileSystem.rename(`/a/b/${LONG_NAME}`, "/a/one"),
  (fileSystem) => fileSystem.rename("/a/b", "/wide/b"),
  (fileSystem) => fileSystem.remove("/scattered"),
  (fileSystem) => fileSystem.readFile("/short/second"),
  (fileSystem) => fileSystem.remove("/long"),
  (fileSystem) => fileSystem.link("/third", "/wide/fourth"),
  function* (fileSystem) {
    const file = yield* fileSystem.open("/sparse");
    yield* file.writeAt(randomBytes(400), 900);
    yield* file.truncate(1100);
  },
];

/** The result, or undefined after an FsError. Any other error fails the test. */
function attempt(action) {
  try {
    return action();
  } catch (error) {
    if (error instanceof FsError) return undefined;
    throw error;
  }
}

const childrenOf = (directory, contents) =>
  Object.keys(contents).filter((path) => path.slice(0, path.lastIndexOf("/")) === directory);

/** Reads and changes the disk through the kernel. Returns the paths that were read with no error, but wrongly. */
function misreadPaths(image, original) {
  const kernel = attempt(() => boot(image.clone()));
  if (!kernel) return [];
  const { fileSystem } = kernel;
  const misread = ["", ...Object.keys(original)].filter((path) => {
    if (typeof original[path] === "string") {
      const bytes = attempt(() => kernel.run(fileSystem.readFile(path)));
      return bytes && latin1(bytes) !== original[path];
    }
    if (original[path]) return attempt(() => kernel.run(fileSystem.lstat(path)).type !== original[path].type);
    const listed = attempt(() => kernel.run(fileSystem.list(`${path}/`)))?.map(({ name }) => `${path}/${name}`);
    return listed && !Bun.deepEquals(listed, childrenOf(path, original));
  });
  for (const change of CHANGES) attempt(() => kernel.run(change(fileSystem)));
  attempt(() => kernel.halt());
  return misread;
}

/** The role and path of each sector, but a committed slot counts as metadata and its outdated home as unused. */
function usesOf(image) {
  const uses = [...checkImage(image).sectors];
  for (const { slot, home } of committedSlots(image)) {
    uses[slot] = { role: "committed slot" };
    uses[home] = { role: "free" };
  }
  return uses;
}

/** What a repair must keep at its path, and what it must keep somewhere. */
function expectFilesKept({ contents, notes }, original, { role, path }) {
  const holdsNames = ["directory header", "directory node", "long name"].includes(role);
  const kept = Object.values(contents);
  const missing = Object.keys(original).filter((name) => {
    if (Bun.deepEquals(contents[name], original[name])) return false;
    // The damaged file may have several names, and each must be named.
    const isDamagedFile = typeof original[name] === "string" ? original[name] === original[path] : name === path;
    if (isDamagedFile && notes.some((note) => note.startsWith(`${name}: `))) return false;
    const isUnder = holdsNames && `${name}/`.startsWith(path === "/" ? path : `${path}/`);
    return !isUnder || !kept.some((each) => Bun.deepEquals(each, original[name]));
  });
  expect(missing).toEqual([]);
  expect(kept.join()).not.toContain("removed on purpose");
}

for (const [disk, [sound, start]] of Object.entries(DISKS)) {
  const [original, beforeTheLog] = [contentsOf(sound), contentsOf(start)];
  const inBoth = Object.values(original).filter((bytes) => Object.values(beforeTheLog).includes(bytes));
  const uses = usesOf(sound);
  const { unix } = checkImage(sound).layout;
  for (const [damaging, damage] of Object.entries(DAMAGE)) {
    test(`${damaging} any sector of ${disk} is survived, reported and repaired`, () => {
      for (const [sector, use] of uses.entries()) {
        // One unused sector, or one of data, is much like the next.
        if (["free", "log", "data"].includes(use.role) && sector % 4 !== 0) continue;
        const image = sound.clone();
        damage(image.sector(sector), new Random(sector));
        if (Buffer.compare(image.bytes, sound.bytes) === 0) continue;

        const reported = checkImage(image).problems.map((problem) => problem.sector);
        if (use.role === "free" || use.role === "log") expect(reported).toEqual([]);
        else if (use.role !== "data") expect(reported).toContain(sector);
        // File data has no checksum.
        const isSpoilt = (path) => use.role === "data" && original[path] === original[use.path];
        expect(misreadPaths(image, original).filter((path) => !isSpoilt(path))).toEqual([]);
        if (reported.length === 0 || use.role === "data") continue;

        const repair = repaired(image);
        const { contents } = repair;
        // One wrong bit is put right, unless the sector then looks like another block, or has only half a checksum.
        const isProved = use.role === "committed slot" ? unix : sealedBlockOf(image.sector(sector)) >= uses.length;
        const isRecord = use.role === "commit record";
        const isMended = damaging !== "zeroing" && (isProved || isRecord);
        if (isMended || (isRecord && unix)) expect(contents).toEqual(original);
        else if (isRecord) expect(contents).toMatchObject(beforeTheLog);
        else if (use.role === "committed slot") expect(Object.values(contents)).toEqual(expect.arrayContaining(inBoth));
        else expectFilesKept(repair, original, use);
      }
    }, 30_000);
  }
}

test("an extent that runs past the end of the disk is damage, even with a right checksum", () => {
  const image = formattedImage();
  onImage(image, (fs) => fs.writeFile("f", randomBytes(256)));
  const saboteur = new Saboteur(image);
  saboteur.editExtent(saboteur.header("/f"), 0, { start: 1023 });
  onImage(image, function* (fs) {
    const file = yield* fs.open("f");
    expect(yield* codeOf(file.read(10))).toBe("EIO");
    yield* file.close();
  });
});

test.each([
  ["remove", (fs) => fs.remove("/scattered")],
  ["rename", (fs) => fs.rename("/a/one", "/scattered")],
  ["writeFile", (fs) => fs.writeFile("/scattered", randomBytes(10))],
])("%s of a file with a damaged index sector fails, and loses no earlier change", (_, drop) => {
  const image = populatedImage();
  const saboteur = new Saboteur(image);
  saboteur.zero(saboteur.blocks("index", "/scattered").at(-1));
  onImage(image, function* (fs) {
    yield* fs.mkdir("/earlier");
    expect(yield* codeOf(drop(fs))).toBe("EIO");
  });
  onImage(image, function* (fs) {
    for (const path of ["/earlier", "/a/one", "/scattered"]) expect(yield* codeOf(fs.stat(path))).toBe("ok");
  });
});
