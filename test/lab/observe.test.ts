import { describe, expect, test } from "bun:test";
import { boot, DiskImage, PowerFailure } from "../../src/index.ts";
import { changesBetween, findingsOf, recover, verdictOn } from "../../src/lab/observe/power-cut.ts";
import { Recorder } from "../../src/lab/observe/recorder.ts";
import { diskAt } from "../../src/lab/observe/recording.ts";
import { checkImage } from "../../src/offline/check/checker.ts";
import { sampleDisk } from "../../src/web/report/sample-disk.ts";
import { formattedImage, inThreads, onImage, randomBytes } from "../support/kernel.ts";

function record(image, body, options = {}) {
  const recorder = new Recorder(image);
  const kernel = boot(image, { ...options, ...recorder.watcher.bootOptions });
  kernel.run(body(kernel.fileSystem, kernel));
  return { statistics: kernel.halt(), recording: recorder.recording(), owners: recorder.watcher.owners, kernel };
}

function* busyDay(fileSystem, kernel) {
  yield* fileSystem.mkdir("/new");
  yield* inThreads(kernel, 12, (index) => fileSystem.writeFile(`/new/${"name".repeat(index + 1)}`, randomBytes(900)));
  yield* fileSystem.readFile("/home/photo.png");
  yield* fileSystem.rename("/home", "/new/moved");
  yield* fileSystem.remove("/readme");
  const sparse = yield* fileSystem.open("/sparse");
  for (let piece = 0; piece < 20; piece++) yield* sparse.writeAt(randomBytes(100), piece * 1024 + 600);
  yield* sparse.writeAt(randomBytes(4000), 0);
  yield* sparse.close();
}

function* move(fileSystem) {
  yield* fileSystem.rename("/home/thesis.tex", "/bin/thesis");
}

describe("a recording", () => {
  test.each([{}, { cache: 8, seed: 3 }])("changes neither the ticks nor the disk, with %j", (options) => {
    const [watched, alone] = [sampleDisk(), sampleDisk()];
    const { statistics, recording } = record(watched, busyDay, options);
    const kernel = boot(alone, options);
    kernel.run(busyDay(kernel.fileSystem, kernel));
    expect(statistics).toEqual(kernel.halt());
    expect(watched.bytes).toEqual(alone.bytes);
    expect(recording.steps).toHaveLength(statistics.disk.reads + statistics.disk.writes);
    const most = Math.max(...recording.steps.map(({ memory }) => memory.buffers.length));
    expect(most).toBeLessThanOrEqual(statistics.cache.capacity);
  });

  test("ends with the roles and paths that the checker finds", () => {
    const image = sampleDisk();
    const { owners, kernel } = record(image, busyDay);
    const { sectors } = checkImage(image);
    for (let block = 0; block < sectors.length; block++) {
      const found = sectors[kernel.volume.sectorOf(block)];
      const { role, path } = owners.labelOf(block);
      if (found.role !== "free") expect({ block, role, path }).toEqual({ block, ...found });
    }
  });

  test("follows links, and a log that moves, on a version 2 disk", () => {
    const image = DiskImage.blank(128);
    const formatting = new Recorder(image);
    const first = boot(image, { format: { unix: true }, ...formatting.watcher.bootOptions });
    const { fileSystem } = first;
    for (const call of [fileSystem.writeFile("a", randomBytes(300_000)), fileSystem.link("a", "b")]) first.run(call);
    first.halt();
    const { owners, kernel, recording } = record(image, function* (fs) {
      yield* fs.remove("a");
      yield* fs.symlink("target".repeat(50), "link");
      yield* fs.writeFile("c", randomBytes(900));
      yield* fs.link("c", "d");
      yield* fs.remove("d");
      yield* fs.rename("c", "e");
      for (let count = 0; count < 4; count++)
        for (const call of [fs.writeFile(`f${count}`, randomBytes(900)), fs.sync()]) yield* call;
    });
    const { sectors, layout } = checkImage(image);
    const labels = (use) => `${use.role} ${use.path}`;
    const blocks = [...sectors.keys()].filter((block) => sectors[kernel.volume.sectorOf(block)].role !== "free");
    expect(blocks.map((block) => labels(owners.labelOf(block)))).toEqual(
      blocks.map((block) => labels(sectors[kernel.volume.sectorOf(block)])),
    );
    for (const { steps } of [formatting.recording(), recording]) {
      const onLogTracks = steps.filter(({ sector }) => (sector >> 5) % layout.groupTracks === 0);
      expect(onLogTracks.map(({ use, isInLog }) => (isInLog ? "log" : use.role))).toEqual(
        onLogTracks.map(({ sector }) => sectors[sector].role),
      );
    }
    expect(recording.steps.some(({ sector, isInLog }) => isInLog && sector >= 1024)).toBe(true);
  });

  test("gives a request the path that its file had then, or got later", () => {
    const { recording } = record(formattedImage(), function* (fileSystem) {
      yield* fileSystem.writeFile("first", randomBytes(30_000));
      yield* fileSystem.sync();
      yield* fileSystem.rename("first", "second");
      yield* fileSystem.readFile("second");
    });
    const data = recording.steps.filter(({ use }) => use.role === "data");
    expect([...new Set(data.map(({ op, use }) => `${op} ${use.path}`))]).toEqual(["write /first", "read /second"]);
  });

  test("says who waited for a file, and who held it", () => {
    const { recording } = record(sampleDisk(), function* (fileSystem, kernel) {
      const file = yield* fileSystem.open("/home/photo.png");
      yield* inThreads(kernel, 2, (index) => (index === 0 ? file.read(30_000) : file.truncate(0)));
    });
    const { spans } = recording.lanes.find(({ name }) => name === "thread 1");
    expect(spans).toContainEqual(
      expect.objectContaining({ waitsFor: "the lock of /home/photo.png", holders: ["thread 0"] }),
    );
  });
});

describe("a power cut", () => {
  function verdicts(image, body) {
    const { recording } = record(image, body);
    const [before, after] = [findingsOf(recording.start.disk), findingsOf(recording.end.disk)];
    const all = recording.steps.map((_, index) => verdictOn(findingsOf(diskAt(recording, index + 1)), before, after));
    return { verdicts: [...new Set(all)], changes: changesBetween(before, after) };
  }

  test("leaves the disk that a machine which really fails leaves", () => {
    const { recording } = record(sampleDisk(), move);
    const writes = [...recording.steps.keys()].filter((index) => recording.steps[index].op === "write");
    expect(writes.length).toBeGreaterThan(2);
    for (const [crashAfter, position] of writes.entries()) {
      const image = sampleDisk();
      expect(() => onImage(image, move, { crashAfter })).toThrow(PowerFailure);
      expect(diskAt(recording, position).bytes).toEqual(image.bytes);
      const { refusal, recording: recovery } = recover(image, {});
      expect([refusal, checkImage(recovery.end.disk).problems]).toEqual([undefined, []]);
    }
  });

  test("with the log, leaves the files as they were before or after", () => {
    expect(verdicts(sampleDisk(), move)).toEqual({
      verdicts: ["before", "after"],
      changes: [
        { path: "/home/thesis.tex", kind: "removed" },
        { path: "/bin/thesis", kind: "made" },
      ],
    });
  });

  test("without the log, can leave damage", () => {
    const found = verdicts(formattedImage({ log: false }), (fileSystem) => fileSystem.mkdir("d"));
    expect(found.verdicts).toEqual(["before", "unclean", "damaged", "after"]);
  });
});
