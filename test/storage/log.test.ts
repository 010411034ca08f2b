import { describe, expect, test } from "bun:test";
import { boot, PowerFailure } from "../../src/index.ts";
import { RecordingImage } from "../../src/lab/crash/recording-image.ts";
import { checkImage } from "../../src/offline/check/checker.ts";
import { seal } from "../../src/storage/checksum.ts";
import { slotChecksum } from "../../src/storage/commit-record.ts";
import { MAX_DIRTY_AGE_TICKS } from "../../src/storage/transaction-gate.ts";
import {
  codeOf,
  fillDisk,
  formattedImage,
  inThreads,
  namesIn,
  onDisk,
  onImage,
  openNew,
  randomBytes,
  text,
} from "../support/kernel.ts";

const namesAfterCrash = (image) => onDisk((fs) => namesIn(fs, "/"), { image: image.clone() });

describe("the log", () => {
  test("makes a call durable at sync, and not at close", () => {
    const image = formattedImage();
    onImage(image, function* (fs) {
      yield* (yield* openNew(fs, "f", text("data"))).close();
      expect(namesAfterCrash(image)).toEqual([]);
      yield* fs.sync();
      expect(namesAfterCrash(image)).toEqual(["f"]);
    });
  });

  test("commits by itself once a change has reached the maximum age, though no thread ever blocks", () => {
    const image = formattedImage();
    onImage(image, function* (fs, kernel) {
      yield* fs.create("f");
      const busyUntil = function* (tick) {
        while (kernel.machine.interrupts.now < tick) yield* kernel.scheduler.preemptionPoint();
      };
      yield* busyUntil(MAX_DIRTY_AGE_TICKS);
      expect(namesAfterCrash(image)).toEqual([]);
      yield* busyUntil(MAX_DIRTY_AGE_TICKS + 100_000);
      expect(namesAfterCrash(image)).toEqual(["f"]);
    });
  });

  test("puts the calls of many threads in one commit, unless group commit is off", () => {
    const commits = (groupCommit) =>
      onDisk(
        function* (fs, kernel) {
          yield* inThreads(kernel, 8, (index) => fs.create(`${index}`));
          yield* fs.sync();
          return kernel.statistics().log.commits;
        },
        { groupCommit },
      );
    expect([commits(true), commits(false)]).toEqual([1, 8]);
  });

  test("keeps a small commit on track 0, and installs it at the halt", () => {
    const tracks = [];
    const trace = ({ op, sector }) => op === "write" && tracks.push(sector >> 5);
    const image = formattedImage();
    onImage(
      image,
      function* (fs) {
        const file = yield* openNew(fs, "f", text("data"));
        for (let round = 0; round < 30; round++) {
          yield* file.writeAt(randomBytes(4, round), 0);
          yield* fs.sync();
        }
        expect(new Set(tracks)).toEqual(new Set([0]));
        expect(onDisk((later) => later.readFile("f"), { image: image.clone() })).toEqual(randomBytes(4, 29));
      },
      { trace },
    );
    expect(tracks).toContain(1);
    expect(image.sector(1).subarray(4, 124)).toEqual(new Uint8Array(120));
  });

  test("writes nothing for changes that cancel out", () => {
    const kernel = boot(formattedImage());
    kernel.run(kernel.fileSystem.writeFile("f", randomBytes(300)));
    kernel.run(kernel.fileSystem.remove("f"));
    expect(kernel.halt().disk.writes).toBe(0);
  });

  test("does not log the data of a temporary file, and a crash leaves nothing of it", () => {
    const image = formattedImage();
    onImage(image, function* (fs, kernel) {
      const swap = yield* fs.openTemporary();
      yield* swap.write(randomBytes(1000));
      yield* fs.sync();
      const logged = kernel.statistics().log.sectors;
      yield* swap.writeAt(randomBytes(500), 0);
      yield* fs.sync();
      expect(kernel.statistics().log.sectors).toBe(logged);
      expect(onDisk((after) => after.usage(), { image: image.clone() }).freeSectors).toBe(992);
    });
  });

  test("applies an overwrite that fits neither the log nor the disk as whole pieces, in order", () => {
    const [old, fresh] = [new Uint8Array(10_000).fill(1), new Uint8Array(10_000).fill(2)];
    const full = formattedImage({ tracks: 6 });
    onImage(full, function* (fs) {
      yield* fs.writeFile("f", old);
      yield* fillDisk(fs);
    });
    const recording = new RecordingImage(full);
    onImage(recording, function* (fs) {
      yield* (yield* fs.open("f")).write(fresh);
    });
    const boundaries = new Set();
    for (const [, image] of recording.crashPoints()) {
      const found = onDisk((fs) => fs.readFile("f"), { image });
      const boundary = found.lastIndexOf(2) + 1;
      expect(found).toEqual(Uint8Array.of(...fresh.subarray(0, boundary), ...old.subarray(boundary)));
      boundaries.add(boundary);
    }
    expect([...boundaries]).toEqual([0, 3200, 6400, 9600, 10_000]);
  });

  test("tells two sealed versions of one block apart by their slot checksums", () => {
    const checksums = [1, 2].map((value) => {
      const bytes = new Uint8Array(128).fill(value);
      const sector = { bytes, view: new DataView(bytes.buffer) };
      seal(sector, 3);
      return slotChecksum(sector);
    });
    expect(checksums[0]).not.toBe(checksums[1]);
  });

  test("notices any one flipped bit in a slot", () => {
    const zeros = slotChecksum({ bytes: new Uint8Array(128) });
    for (let bit = 0; bit < 1024; bit++) {
      expect(slotChecksum({ bytes: new Uint8Array(128).with(bit >> 3, 1 << (bit & 7)) })).not.toBe(zeros);
    }
  });
});

test("without the log, an unclean disk can be read but refuses changes", () => {
  const image = formattedImage({ log: false });
  onImage(image, (fs) => fs.writeFile("f", text("kept")));
  expect(() => onImage(image, (fs) => fs.create("g"), { crashAfter: 1 })).toThrow(PowerFailure);
  expect(checkImage(image).problems.map(({ kind }) => kind)).toEqual(["unclean"]);
  onImage(image, function* (fs) {
    expect(yield* fs.readFile("f")).toEqual(text("kept"));
    expect(yield* codeOf(fs.remove("f"))).toBe("EROFS");
  });
});

test("without the log, the statistics count no commit", () => {
  const kernel = boot(formattedImage({ log: false }));
  kernel.run(kernel.fileSystem.writeFile("f", text("kept")));
  expect(kernel.halt().log).toEqual({ commits: 0, sectors: 0 });
});

test("a rename that is undone before the commit costs no disk request, and its directory stays cached", () =>
  onDisk(function* (fs, kernel) {
    yield* fs.create("here");
    yield* fs.sync();
    const { reads, writes } = kernel.statistics().disk;
    yield* fs.rename("here", "away");
    yield* fs.rename("away", "here");
    yield* fs.sync();
    expect(yield* namesIn(fs, "/")).toEqual(["here"]);
    expect(kernel.statistics().disk).toMatchObject({ reads, writes });
  }));

test.each([false, true])("a thread that brings the head to the log cannot spoil a commit, with unix %p", (unix) => {
  const image = formattedImage({ unix });
  onImage(image, function* (fs, kernel) {
    const { cache, journal, record } = kernel.volume;
    const { blank } = cache;
    // Another request is under way, so the record's write is still queued when the other thread runs.
    cache.blank = function* (block, use) {
      if (block === record.nextBlock) {
        cache.prefetch(1000, false);
        kernel.scheduler.spawn("approaching", journal.approach());
      }
      return yield* blank.call(cache, block, use);
    };
    yield* fs.create("f");
    yield* fs.sync();
    cache.blank = blank;
    const crashed = image.clone();
    // Each copy of a mirrored record must be enough.
    if (unix) crashed.sector(20).fill(0);
    expect(onImage(crashed, (later) => namesIn(later, "/"))).toEqual(["f"]);
  });
});
