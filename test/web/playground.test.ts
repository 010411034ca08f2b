import { describe, expect, test } from "bun:test";
import { readFileSync, writeFileSync } from "node:fs";
import { DiskImage } from "../../src/index.ts";
import { changesBetween, findingsOf } from "../../src/lab/observe/power-cut.ts";
import { diskAt } from "../../src/lab/observe/recording.ts";
import { SUGGESTIONS } from "../../src/web/playground/lessons/suggestions.ts";
import { logViewOf } from "../../src/web/playground/model/log-view.ts";
import { sceneAt } from "../../src/web/playground/model/scene.ts";
import { diskImage, inScratchDirectory, isRefused, nachos, succeeds } from "../cli/support.ts";
import { classicImage } from "../support/classic.ts";
import { formattedImage, randomBytes, text, textOf } from "../support/kernel.ts";
import { openPlayground, pathsOn } from "./support.ts";

inScratchDirectory();

const fileOf = (name, bytes) => new File([bytes], name);

async function until(condition) {
  while (!condition()) await Bun.sleep(1);
}

/** The ticks of the command line's shell for these lines, with the sync that the page makes after each. */
async function ticksOfScript(lines, options = "") {
  const { stderr } = await nachos(`shell --stats${options}`, {
    input: lines.map((line) => `${line}\nsync\n`).join(""),
  });
  return Number(stderr.match(/^Ticks: total (\d+)/m)[1]);
}

describe("the playground's machine", () => {
  const LINES = [
    "mkdir -p a/b",
    "cd a",
    "fill b/notes 9000",
    "mv b/notes .",
    'together "read notes" "fill x 300"',
    "fill big 20000",
    "cat big",
  ];

  test("has the command line's ticks and disk, whatever is looked at or completed on the way", async () => {
    const { playground, type, saved } = openPlayground();
    const lines = [...LINES, "-t"];
    for (const line of lines) {
      await type(line);
      playground.complete("cat n");
    }
    expect([playground.prompt, playground.complete("cat n")]).toEqual(["nachos:/a> ", [["notes "], "n"]]);
    await playground.download();
    expect(playground.bench.computer.statistics.ticks.total).toBe(await ticksOfScript(lines));
    expect(saved.get("DISK")).toEqual(diskImage().bytes);
  });

  test.each([
    [{ readAhead: false, cache: 16, diskPolicy: "fcfs" }, "", " --no-read-ahead --cache 16 --disk-policy fcfs"],
    [{ log: false, skew: false }, " --no-log --no-skew", ""],
  ])("runs it all again with %j, as the command line would", async (settings, format, options) => {
    const { playground, type, saved } = openPlayground();
    await type(...LINES);
    await playground.change(settings);
    const [usual, changed] = playground.bench.trials;
    expect(changed.ticks).not.toBe(usual.ticks);
    await playground.download();
    await succeeds(`format${format}`);
    expect(playground.bench.computer.statistics.ticks.total).toBe(await ticksOfScript(LINES, options));
    expect(saved.get("DISK")).toEqual(diskImage().bytes);
  });

  test("without the sync, a change waits in the cache", async () => {
    const { playground, type } = openPlayground();
    await playground.change({ sync: false });
    await type("mkdir d");
    const { writes, end } = playground.bench.recording;
    expect([writes, end.memory.buffers.filter((buffer) => buffer?.state === "dirty").length]).toEqual([0, 3]);
  });

  test("replays what was typed into a program, and where it was stopped", async () => {
    const { playground, type, screen } = openPlayground();
    await type("samples");
    const sh = playground.type("run /sh");
    await until(() => playground.activity === "reading");
    void playground.type("mkdir made");
    await until(() => screen().includes("mkdir made") && playground.activity === "reading");
    playground.stop();
    await sh;
    const long = playground.type("run matmult-large");
    await until(() => playground.bench.computer.statistics.ticks.user > 300_000);
    playground.stop();
    await long;
    expect(screen()).toMatch(/\/sh: interrupted.*matmult-large: interrupted/s);

    const { statistics, image } = playground.bench.computer;
    await playground.change({});
    expect(playground.bench.computer.image === image).toBe(false);
    expect(playground.bench.computer.statistics).toEqual(statistics);
    expect(pathsOn(playground.bench.computer.image)).toContain("/made");
  });

  test.each(SUGGESTIONS.map((lines) => [lines.at(-1), lines]))(
    "the button %s works first, and again",
    async (_, lines) => {
      const { playground, screen } = openPlayground();
      playground.onChange = () => playground.activity === "reading" && void playground.type("exit");
      await playground.runLines([...lines, ...lines]);
      expect(screen()).not.toContain("nachos: ");
    },
  );

  test("a retry that is stopped leaves the machine as it was", async () => {
    const { playground, type } = openPlayground();
    await type("mkdir d", "ls");
    const { computer } = playground.bench;
    playground.onChange = () => playground.activity === "retrying" && queueMicrotask(() => playground.stop());
    await playground.change({ cache: 8 });
    expect(playground.bench.computer === computer).toBe(true);
  });

  test("put takes what is typed up to Ctrl-D, and get downloads it, once", async () => {
    const { playground, type, saved } = openPlayground();
    await Promise.all(["put - poem", "one", "two", undefined, "get poem"].map((line) => type(line)));
    expect(textOf(saved.get("poem"))).toBe("one\ntwo\n");
    saved.clear();
    await playground.change({ cache: 8 });
    expect([...saved]).toEqual([]);
  });
});

describe("the playground's disks", () => {
  test.each([
    ["text", text("not a disk"), "text: not a Nachos disk image"],
    ["short", formattedImage().bytes.subarray(0, 5000), "short: the image is truncated"],
    ["blank", DiskImage.blank().bytes, "blank: the disk is not formatted"],
  ])("a file that is %s is refused, and the work stays", async (name, bytes, message) => {
    const { playground, type } = openPlayground();
    await type("mkdir mine");
    const { computer } = playground.bench;
    await playground.openDisk(fileOf(name, bytes));
    expect(playground.notice).toEqual({ kind: "error", text: expect.stringContaining(message) });
    expect(playground.bench.computer === computer).toBe(true);
  });

  test("a file that no disk could hold is not even read", async () => {
    const { playground } = openPlayground();
    await playground.openDisk({ name: "huge", size: 2e9 });
    expect(playground.notice.text).toStartWith("huge: it has 2,000,000,000 bytes");
  });

  test("a classic disk is read, refuses changes, and can be upgraded", async () => {
    const { playground, type, screen } = openPlayground();
    await playground.openDisk(fileOf("OLD", classicImage([["old", text("from 1993")]]).bytes));
    await type("cat old", "mkdir d", "upgrade", "mkdir d");
    expect(screen()).toMatch(/from 1993\n.*OLD is a classic Nachos disk/s);
    expect(pathsOn(playground.bench.computer.image)).toEqual(["/", "/d", "/old"]);
  });

  test("a version 2 disk has links and today's times, the same in a replay, and a log that moves", async () => {
    const { playground, type, screen } = openPlayground();
    await type("fill a 100", "upgrade --size 1M", "ln -s a link", "fill big 400000", "fill b 9", "fill c 9", "ls -l");
    expect(screen()).toMatch(/^l.*link -> a$/m);
    expect(screen()).not.toContain("1970");
    const { bytes } = playground.bench.computer.image;
    await playground.change({});
    expect(Bun.hash(playground.bench.computer.image.bytes)).toBe(Bun.hash(bytes));

    await type("chmod 600 c");
    const { recording } = playground.bench;
    const [before, after] = [0, recording.steps.length].map((position) => findingsOf(diskAt(recording, position)));
    expect(changesBetween(before, after)).toEqual([{ path: "/c", kind: "changed" }]);
    const scene = sceneAt(recording, recording.steps.length, false);
    const { track, recordSector, slots } = logViewOf(scene, scene.contents.layout);
    expect([track > 0, scene.sectors[recordSector].role]).toEqual([true, "commit record"]);
    expect(slots).toContainEqual(
      expect.objectContaining({ use: { role: "file header", path: "/c" }, isCommitted: true }),
    );

    await playground.change({ log: false });
    expect(pathsOn(playground.bench.computer.image)).toEqual(["/", "/a", "/b", "/big", "/c", "/link"]);
  });

  test("a disk that does not mount can be repaired", async () => {
    const { playground, type, screen } = openPlayground();
    const image = formattedImage();
    image.sector(1)[9] ^= 1;
    await playground.openDisk(fileOf("BAD", image.bytes));
    await type("ls", "fsck --repair", "touch works");
    expect(screen()).toContain("sector 1 is damaged");
    expect(pathsOn(playground.bench.computer.image)).toEqual(["/", "/works"]);
  });

  test.each(["plain", `two words #"'\\`, "-l", "-", "line\nbreak"])(
    "a host file named %j is added whole",
    async (name) => {
      const { playground, saved } = openPlayground();
      const bytes = randomBytes(3000);
      await playground.addFile(fileOf(name, bytes));
      await playground.download();
      writeFileSync("DISK", saved.get("DISK"));
      expect(new Uint8Array((await nachos(["cat", `/${name}`])).bytes)).toEqual(bytes);
    },
  );
});

describe("nachos playground", () => {
  test("writes one page of under 2 MB, with the disk only if --disk names it", async () => {
    const dataIn = (page) => JSON.parse(readFileSync(page, "utf8").match(/id="data">(.*)<\/script>/)[1]);
    await succeeds("format --tracks 400");
    await succeeds("put - noise", { input: [randomBytes(500_000)] });
    expect(await succeeds("playground")).toBe("Wrote playground.html; open it in a browser.\n");
    expect(dataIn("playground.html")).toEqual({});
    await succeeds("playground mine.html --disk DISK");
    const lines = readFileSync("mine.html", "utf8")
      .match(/id="attachment">([^<]*)\n/)[1]
      .split("\n");
    expect(
      Buffer.concat(lines.map((line) => Bun.gunzipSync(Buffer.from(line, "base64")))).equals(diskImage().bytes),
    ).toBe(true);
    expect(readFileSync("mine.html").length).toBeLessThan(2_000_000);
  });

  test.each([
    ["playground DISK", 1, "DISK: this is the disk image itself"],
    ["playground notes.txt", 1, "notes.txt: only an .html file is overwritten"],
    ["playground --disk notes.txt", 1, "notes.txt: not a Nachos disk image"],
    ["playground --cache 8", 2, "--cache 8 has no effect here"],
    ["playground --seed 0", 2, "--seed has no effect here"],
    ["playground --stats", 2, "--stats has no effect here"],
  ])("refuses %s", async (line, code, message) => {
    writeFileSync("notes.txt", "mine");
    await isRefused(line, code, message);
  });
});
