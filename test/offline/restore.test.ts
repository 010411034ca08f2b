import { describe, expect, test } from "bun:test";
import { readFileSync, writeFileSync } from "node:fs";
import { offsetOfSector } from "../../src/hal/image.ts";
import { boot } from "../../src/index.ts";
import { restoreImage } from "../../src/offline/restore/restore-image.ts";
import { hostTree, inScratchDirectory, isRefused, jsonOf, nachos, script, succeeds } from "../cli/support.ts";
import { classicImage } from "../support/classic.ts";
import { formattedImage, onImage, randomBytes, text } from "../support/kernel.ts";
import { committedSlots, contentsOf, latin1, populatedImage, repaired } from "./check/disks.ts";

function diskWith(files, format = {}) {
  const image = formattedImage({ skew: false, ...format });
  const write = function* (fileSystem) {
    for (const [name, contents] of Object.entries(files)) {
      yield* fileSystem.writeFile(name, Buffer.from(contents, "latin1"));
      yield* fileSystem.sync();
    }
  };
  onImage(image, write, { placement: false });
  return Buffer.from(image.bytes);
}

const converted = (bytes, from, to) => Buffer.from(latin1(bytes).replace(from, to), "latin1");
const toCrlf = (bytes) => converted(bytes, /\r?\n/g, "\r\n");
const toLf = (bytes) => converted(bytes, /\r\n/g, "\n");

const FILES = {
  small: "one\ntwo\n",
  dos: "a line of text\r\n".repeat(99),
  big: latin1(randomBytes(20_000)).replaceAll("\r", "r"),
};
const image = diskWith(FILES);

describe("the commands", () => {
  inScratchDirectory();

  test.each([
    ["cut in its free space", image.subarray(0, -5000), "is truncated", "put zeros for the 5000 bytes"],
    ["cut at a track", image.subarray(0, -4096), "is truncated", "put zeros for the 4096 bytes"],
    ["with a newline added", Buffer.concat([image, text("\n")]), "is too long", "cut off the 1 byte"],
    ["with a track added", Buffer.concat([image, Buffer.alloc(4096)]), "is too long", "cut off the 4096 bytes"],
    [
      "with a byte put in",
      Buffer.concat([image.subarray(0, 900), text("x"), image.subarray(900)]),
      "1 byte added",
      "moved",
    ],
    ["copied in text mode", converted(image, /\n/g, "\r\n"), "from LF to CRLF", "undid"],
    ["checked out with CRLF", toCrlf(image), "from LF to CRLF", "undid"],
    ["committed with LF", toLf(image), "from CRLF to LF", "undid"],
    ["without its magic number", Buffer.from(image).fill(0, 0, 4), "lost its magic", "put back"],
    ["with a byte order mark", Buffer.concat([text("\ufeff"), image]), "3 bytes added at its start", "moved"],
    ["without its first byte", image.subarray(1), "1 byte missing at its start", "moved"],
  ])("read an image %s, name the cause, and repair it", async (_, spoilt, cause, remedy) => {
    writeFileSync("DISK", spoilt);
    for (const line of ["ls", "cat small", "inspect small", "get -r / out"]) {
      expect(await nachos(line)).toMatchObject({ code: 0, stderr: expect.stringContaining(cause) });
    }
    expect(hostTree("out")).toEqual(FILES);
    await isRefused("mkdir d", 1, '"nachos fsck --repair" saves what it can');
    expect(await nachos("fsck")).toMatchObject({ code: 1, stdout: expect.stringContaining(cause) });
    expect(await succeeds("fsck --repair")).toContain(remedy);
    // The slots of the log, which no record lists, may differ.
    expect(readFileSync("DISK").subarray(4100).equals(image.subarray(4100))).toBe(true);
    expect(readFileSync("DISK.damaged").equals(spoilt)).toBe(true);
  });

  test("name the file whose data was cut off, and keep the rest of it", async () => {
    writeFileSync("DISK", image.subarray(0, 20_000));
    expect((await nachos("cat big")).stderr).toContain("/big: ");
    const { sound, problems, repairs } = await jsonOf("fsck --repair");
    expect([sound, problems[0].message]).toEqual([true, expect.stringContaining("truncated: it has 20000 bytes")]);
    const now = latin1((await nachos("cat big")).bytes);
    const lost = now.match(/.{1,128}/gs).filter((part, index) => !FILES.big.startsWith(part, 128 * index));
    expect(repairs).toContain(`/big: ${lost.length} of its sectors were cut off, and now read as zeros`);
    expect([now.slice(0, 10_000), await succeeds("cat small")]).toEqual([FILES.big.slice(0, 10_000), FILES.small]);
  });

  test("say that data was cut off from a file that only the repair finds", async () => {
    writeFileSync("DISK", Buffer.from(image.subarray(0, 20_000)).fill(0, 4, 4100).fill(image.subarray(4, 132), 4, 132));
    const { repairs } = await jsonOf("fsck --repair");
    expect(repairs).toContainEqual(expect.stringMatching(/^\/lost\+found\/.*: \d+ of its sectors were cut off/));
  });

  test.each([132, 400, 600, 4100, 4300, 9000])("make a working disk of its first %d bytes", async (length) => {
    writeFileSync("DISK", image.subarray(0, length));
    await succeeds("fsck --repair");
    expect(await script("mkdir d", "fsck")).toStartWith("DISK: sound");
  });

  test.each([
    ["a byte added", (bytes) => Buffer.concat([bytes, text("\n")]), "too long"],
    ["its line ends converted", (bytes) => converted(bytes, /\n/g, "\r\n"), "from LF to CRLF"],
  ])("read and upgrade a classic disk with %s", async (_, spoil, cause) => {
    writeFileSync("DISK", spoil(classicImage([["a", text("one\ntwo\n")]]).bytes));
    expect(await nachos("cat a")).toMatchObject({ stdout: "one\ntwo\n", stderr: expect.stringContaining(cause) });
    await succeeds("upgrade");
    expect(await succeeds("cat a")).toBe("one\ntwo\n");
  });
});

test.each([toCrlf, toLf])("a file with both kinds of line end is named, and spoils no other (%#)", (convert) => {
  const files = { before: "x\r\n", mixed: "one\ntwo\r\nthree\n", after: "y\r\n".repeat(50), last: "z\n" };
  const restored = restoreImage(convert(diskWith(files)));
  expect(restored.doubts).toEqual([expect.stringMatching(/^\/mixed: 1 of its sectors may hold wrong bytes/)]);
  expect(contentsOf(restored.image)).toMatchObject({ "/before": files.before, "/after": files.after, "/last": "z\n" });
});

test.each([toCrlf, toLf])("a CR that binary data had by chance is not given to the text beside it (%#)", (convert) => {
  const prose = "a line of text\n".repeat(40);
  const both = `${prose}${FILES.big.slice(0, 3000)}\r\n${FILES.big.slice(3000, 4000)}`;
  const restored = restoreImage(convert(diskWith({ both, last: "z" })));
  expect(restored.doubts).toEqual([expect.stringMatching(/^\/both: \d+ of its sectors may hold wrong bytes/)]);
  expect(contentsOf(restored.image)["/both"]).toStartWith(prose);
});

test.each([toCrlf, toLf])("a CR and LF in metadata are found from its seal (%#)", (convert) => {
  // The length of the second file is 0x0a0d.
  const files = { first: "a\nb\n", second: "c\n".repeat(1286).concat("d"), third: "e\n" };
  const restored = restoreImage(convert(diskWith(files)));
  expect([restored.doubts, Object.values(contentsOf(restored.image)).sort()]).toEqual([[], Object.values(files)]);
});

test("sectors that have moved to where a skewed disk has them are not taken to be in their places", () => {
  const bytes = diskWith({ first: "a".repeat(300), second: "b".repeat(300) });
  const at = bytes.indexOf("aaaa", 4100) + 10;
  // The skew turns track 1 by seven sectors.
  const restored = restoreImage(Buffer.concat([bytes.subarray(0, at), Buffer.alloc(7 * 128), bytes.subarray(at)]));
  expect(restored.doubts).toEqual([expect.stringMatching(/^\/first: 3 of its sectors may hold wrong bytes/)]);
  expect(contentsOf(restored.image)["/second"]).toBe("b".repeat(300));
});

test("a byte lost from a file of one line is not taken for its CR in silence", () => {
  const bytes = diskWith({ first: `${"a".repeat(300)}\n`, second: "b" });
  const at = bytes.lastIndexOf("aaaa") - 100;
  const { doubts } = restoreImage(Buffer.concat([bytes.subarray(0, at), bytes.subarray(at + 1)]));
  expect(doubts).toEqual([expect.stringMatching(/^\/first: /)]);
});

test("a slot that lies where its home would after a shift does not vouch for the data behind that home", () => {
  const crashed = formattedImage({ skew: false });
  onImage(crashed, function* (fileSystem) {
    for (const name of ["first", "second", "third"]) yield* fileSystem.writeFile(name, text(name[0].repeat(600)));
  });
  const kernel = boot(crashed);
  kernel.run(kernel.run(kernel.fileSystem.open("second")).truncate(640));
  kernel.run(kernel.fileSystem.sync());
  const [{ slot, home }] = committedSlots(crashed);
  const [before, after] = [offsetOfSector(slot + 1), offsetOfSector(home + 1)];
  const { doubts } = restoreImage(Buffer.concat([crashed.bytes.subarray(0, before), crashed.bytes.subarray(after)]));
  expect(doubts).toContainEqual(expect.stringMatching(/^\/second: /));
});

test("the slots of a log that has moved are put in their places by their seals", () => {
  const crashed = formattedImage({ tracks: 64, unix: true });
  const kernel = boot(crashed);
  const { fileSystem } = kernel;
  kernel.run(fileSystem.writeFile("ballast", new Uint8Array(140_000)));
  kernel.run(fileSystem.writeFile("dos", text("x\r\n".repeat(8))));
  kernel.run(fileSystem.writeFile("unix", text("a longer line\n".repeat(8))));
  kernel.run(fileSystem.sync());
  expect(committedSlots(crashed)[0].slot).toBeGreaterThanOrEqual(1024);
  expect(repaired(restoreImage(toCrlf(crashed.bytes)).image).contents).toEqual(contentsOf(crashed));
});

test("bytes lost from the log are not taken for ones lost at the end, though that would leave less to go wrong", () => {
  const crashed = populatedImage();
  const kernel = boot(crashed);
  kernel.run(kernel.fileSystem.mkdir("new"));
  kernel.run(kernel.fileSystem.sync());
  const restored = restoreImage(Buffer.concat([crashed.bytes.subarray(0, 700), crashed.bytes.subarray(800)]));
  expect(restored.problem.message).toContain("100 bytes missing between");
  expect(Object.values(repaired(restored.image).contents)).toContain(contentsOf(crashed)["/scattered"]);
});

test.each([{}, { log: false }, { skew: false }])("a disk %j with its first sectors zeroed is still ours", (format) => {
  const sound = populatedImage(format);
  for (const length of [512, 516, 1024]) {
    const restored = restoreImage(sound.clone().bytes.fill(0, 0, length));
    const { contents } = repaired(restored.image);
    expect(Object.values(contents)).toContain(contentsOf(sound)["/scattered"]);
  }
});
