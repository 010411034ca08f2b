import { describe, expect, test } from "bun:test";
import { readFileSync, writeFileSync } from "node:fs";
import { boot, DiskImage, PowerFailure } from "../../src/index.ts";
import { contentsOf } from "../../src/offline/inspect/disk-contents.ts";
import { committedSlots, inspectSector } from "../../src/offline/inspect/inspection.ts";
import { sampleDisk } from "../../src/web/report/sample-disk.ts";
import { diskImage, inScratchDirectory, isRefused, jsonOf, nachos, script, succeeds } from "../cli/support.ts";
import { classicImage } from "../support/classic.ts";
import { formattedImage, randomBytes, text } from "../support/kernel.ts";

const named = ({ fields }, name) => fields.find((field) => field.name === name);

function inspectAll(image) {
  const contents = contentsOf(image);
  return contents.sectors.map((_, sector) => inspectSector(image, contents, sector));
}

describe("decoding", () => {
  test("the pointers from the root lead to every header, node, index and long name", () => {
    const all = inspectAll(sampleDisk());
    const reached = new Set([3]);
    for (const sector of reached) for (const { leadsTo = 3 } of all[sector].fields) reached.add(leadsTo);
    const metadata = all.filter(({ path, role }) => path !== undefined && role !== "data");
    expect(metadata.filter(({ sector }) => !reached.has(sector))).toEqual([]);
    expect([...reached].filter((sector) => all[sector].path === undefined)).toEqual([]);
    for (const each of metadata) expect(named(each, "checksum").value).toEndWith("right");
  });

  test("the fields of any bytes lie within the sector and point within the disk", () => {
    const image = sampleDisk();
    const contents = contentsOf(image);
    for (let seed = 1; seed <= 400; seed++) {
      const sector = [0, 1, 3, 4][seed % 4];
      image.writeSector(sector, randomBytes(128, seed).with(0, "FIDBNL".charCodeAt(seed % 6)));
      const { fields } = inspectSector(image, contents, sector);
      expect(fields.filter(({ offset, size, leadsTo }) => offset + size > 128 || leadsTo >= 1024)).toEqual([]);
    }
  });

  test("a committed slot is decoded as its home, and each leads to the other", () => {
    for (let crashAfter = 0; ; crashAfter++) {
      const image = formattedImage();
      const kernel = boot(image, { crashAfter });
      kernel.run(kernel.fileSystem.mkdir("new"));
      expect(() => kernel.halt()).toThrow(PowerFailure);
      const slot = committedSlots(image, contentsOf(image).layout).find(({ home }) => home === 3);
      if (!slot) continue;
      const all = inspectAll(image);
      expect([named(all[3], "entries").value, named(all[slot.sector], "entries").value]).toEqual([0, 1]);
      expect([all[3].notes[0].leadsTo, all[slot.sector].notes[0].leadsTo]).toEqual([slot.sector, 3]);
      const latest = inspectSector(image, contentsOf(image), 3, { latest: true });
      expect(latest).toMatchObject({ sector: 3, fields: all[slot.sector].fields, bytes: all[slot.sector].bytes });
      return;
    }
  });
});

describe("nachos inspect", () => {
  inScratchDirectory();

  test("prints a header, whose extent leads to the file's bytes, and changes nothing", async () => {
    await succeeds("put - notes", { input: "Hello, disk" });
    const before = readFileSync("DISK");
    const header = await jsonOf("inspect notes");
    expect(header).toMatchObject({ role: "file header", path: "/notes", problems: [] });
    expect(header.bytes).toBe(Buffer.from(diskImage().sector(header.sector)).toString("hex"));
    expect(await succeeds("inspect /notes")).toMatch(/^ +8 +length +11$/m);
    const data = await succeeds(`inspect --sector ${named(header, "extent 0").leadsTo}`);
    expect(data).toMatch(/: data of \/notes\n\n +0 +48 65 6c 6c 6f .* Hello, disk\.{5}\n/);
    expect(readFileSync("DISK")).toEqual(before);
  });

  test("in the shell, a path starts at the working directory", async () => {
    expect(await script("mkdir -p a/b", "cd a/b", "inspect ../b/.")).toContain("directory header of /a/b");
  });

  test("in the shell, it costs the ticks of a sync and no more", async () => {
    const ticksWith = async (line) => {
      await succeeds("format --force");
      return (await script("mkdir a", "cd a", "fill b 300", line, "stats")).match(/^Ticks: .*/m)[0];
    };
    expect(await ticksWith("inspect b")).toBe(await ticksWith("sync"));
  });

  test("a working directory that has been removed leads nowhere", async () => {
    const { stderr } = await nachos("shell", { input: "mkdir a\ncd a\nrmdir /a\ninspect ." });
    expect(stderr).toContain("line 4: .: no such file or directory");
  });

  test("decodes a header that fails its checksum, and says so", async () => {
    await succeeds("put - notes", { input: "Hello" });
    const image = diskImage();
    image.sector((await jsonOf("inspect notes")).sector)[8] = 7;
    writeFileSync("DISK", image.bytes);
    const header = await jsonOf("inspect notes");
    expect(header).toMatchObject({ role: "damaged", problems: ["the file header fails its checksum"] });
    expect([named(header, "length").value, named(header, "checksum").value]).toEqual([
      7,
      expect.stringMatching(/wrong/),
    ]);
  });

  test("has the bytes even of a disk that holds no file system", async () => {
    const image = DiskImage.blank();
    image.writeSector(9, text("left over"));
    writeFileSync("DISK", image.bytes);
    expect(await succeeds("inspect --sector 9")).toMatch(/: unknown\nProblem: .*left over/s);
  });

  test("follows a classic disk from its directory to a file's bytes", async () => {
    writeFileSync("DISK", classicImage([["old", text("Nachos 3.4")]]).bytes);
    const follow = (from, name) => jsonOf(`inspect --sector ${named(from, name).leadsTo}`);
    const header = await follow(await follow(await jsonOf("inspect /"), "sector 0"), "file");
    expect(header).toEqual(await jsonOf("inspect old"));
    expect((await follow(header, "sector 0")).bytes).toStartWith(Buffer.from("Nachos 3.4").toString("hex"));
  });

  test("shows a classic header that cannot be read, and the sectors that only it led to", async () => {
    const image = classicImage([["old", text("Nachos 3.4")]]);
    image.sector(5)[4] = 99;
    writeFileSync("DISK", image.bytes);
    const header = await jsonOf("inspect old");
    expect([header.role, header.problems.length, named(header, "sectors").value]).toEqual(["damaged", 1, 99]);
    expect((await jsonOf("inspect --sector 6")).role).toBe("leaked");
  });

  test("a name cannot drive the terminal", async () => {
    await succeeds(["touch", "\x1b[2J"]);
    expect((await nachos("inspect /", { isTerminal: true })).stdout).toContain('"\\x1b[2J"');
  });

  test.each([
    ["inspect", 2, "either a path or --sector"],
    ["inspect file --sector 1", 2, "either a path or --sector"],
    ["inspect --sector 1024", 1, "has sectors 0 to 1023, and no 1024"],
    ["inspect missing/../file", 1, "missing/../file: no such file or directory"],
    ["inspect file/", 1, "file/: not a directory"],
  ])("refuses %s", async (line, code, message) => {
    await succeeds("touch file");
    await isRefused(line, code, message);
  });
});
