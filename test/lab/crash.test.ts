import { afterEach, describe, expect, mock, spyOn, test } from "bun:test";
import { FreeMap, Shortage } from "../../src/fs/blocks/free-map.ts";
import { Volume } from "../../src/fs/blocks/volume.ts";
import * as writeChoice from "../../src/fs/files/write-choice.ts";
import { inPieces } from "../../src/fs/files/write-strategies.ts";
import { OrphanList } from "../../src/fs/orphan-list.ts";
import { Random } from "../../src/hal/random.ts";
import { boot, DiskImage, FsError, PowerFailure } from "../../src/index.ts";
import { crashPointsOf } from "../../src/lab/crash/crash-test.ts";
import { HostCache } from "../../src/lab/crash/host-cache.ts";
import { RecordingImage, WatchedImage } from "../../src/lab/crash/recording-image.ts";
import { Replay } from "../../src/lab/crash/replay.ts";
import { CRASH_WORKLOADS, namedCrashScenario, randomCrashScenario } from "../../src/lab/crash/workloads.ts";
import { setUp } from "../../src/lab/model/scenario.ts";
import { runScripts } from "../../src/lab/model/scripts.ts";
import { Log } from "../../src/storage/log.ts";
import { MirroredRecord } from "../../src/storage/mirrored-record.ts";
import { TransactionGate } from "../../src/storage/transaction-gate.ts";

/** `nachos crashtest` tries every point of these. */
const LONG = ["directory-growth", "direct-overwrite", "largest-disk", "competing-overwrites", "small-beside-large"];
const THINNED = { stretch: { first: 0, end: Number.POSITIVE_INFINITY, step: 16 } };

const firstProblem = (scenario, options) => crashPointsOf(scenario, options).find(({ problem }) => problem)?.problem;

test.each(Object.keys(CRASH_WORKLOADS))(
  "%s survives a power failure at every write, and at every write of the recovery",
  (name) => {
    const points = [...crashPointsOf(CRASH_WORKLOADS[name](), LONG.includes(name) ? THINNED : {})];
    expect(points.find(({ problem }) => problem)).toBeUndefined();
    expect(points.some(({ recoveryWrites }) => recoveryWrites > 0)).toBe(true);
  },
  60_000,
);

test.each(["hard-links", "links-while-open", "symbolic-links", "attributes", "append"])(
  "so does %s on version 2, and a spoiled commit record",
  (name) => expect(firstProblem(namedCrashScenario(name, 2))).toBeUndefined(),
);

test.each([1, 2, 3, 4, 5, 6])(
  "so does random mix %d",
  (seed) => {
    expect(
      firstProblem({ ...randomCrashScenario(seed), log: true }, seed === 2 || seed === 3 ? THINNED : {}),
    ).toBeUndefined();
  },
  60_000,
);

test.each([
  ["create", 1],
  ["reused-space", 1],
  ["threads", 2],
])("%s survives a power failure of the host, on version %d", (name, version) => {
  for (const log of [true, false]) {
    expect(firstProblem({ ...namedCrashScenario(name, version), log }, { host: true })).toBeUndefined();
  }
});

test("a recorded crash point is the very image that a power failure leaves", () => {
  const scenario = CRASH_WORKLOADS.threads();
  const { image: start } = setUp(scenario);
  const run = (image, crashAfter) => {
    const kernel = boot(image, { ...scenario.options, crashAfter });
    runScripts(kernel, scenario.scripts);
    kernel.halt();
  };
  const recording = new RecordingImage(start);
  run(recording);
  expect.hasAssertions();
  for (const [writes, recorded] of recording.crashPoints()) {
    const crashed = start.clone();
    expect(() => run(crashed, writes)).toThrow(PowerFailure);
    expect(Buffer.compare(crashed.bytes, recorded.bytes)).toBe(0);
  }
});

test("the host may tear the last sector of a track, and keeps what a barrier has flushed", () => {
  const blank = DiskImage.blank(2).bytes;
  const host = new HostCache(new Replay(blank.slice()));
  host.write({ sector: 40, contents: new Uint8Array(128).fill(1), followsBarrier: false });
  host.write({ sector: 31, contents: new Uint8Array(128).fill(2), followsBarrier: true });
  const left = host
    .losses(new Random(1), blank)
    .map((image) => [image.sector(31)[123], image.sector(31)[124], image.sector(40)[0]].join());
  expect([...left]).toEqual(expect.arrayContaining(["0,0,1", "2,0,1", "0,2,1"]));
});

test("two crashed disks share a verdict only if their bytes are the same", () => {
  const first = new Replay(DiskImage.blank(2).bytes);
  const fingerprintAfter = (...writes) => {
    const replay = first.branchOnto(first.bytes.slice());
    for (const [sector, byte] of writes) replay.writeSector(sector, new Uint8Array(128).fill(byte, 127));
    return replay.fingerprint;
  };
  expect(fingerprintAfter([1, 7], [2, 8], [1, 9])).toBe(fingerprintAfter([1, 9], [2, 8]));
  const different = [
    [],
    [[1, 7]],
    [[2, 7]],
    [
      [1, 7],
      [2, 7],
    ],
    [
      [1, 7],
      [2, 8],
    ],
    [
      [1, 8],
      [2, 7],
    ],
  ];
  expect(new Set(different.map((writes) => fingerprintAfter(...writes))).size).toBe(different.length);
});

describe("the crash tester catches", () => {
  afterEach(() => mock.restore());

  test("a disk without a log", () => {
    expect(firstProblem({ ...CRASH_WORKLOADS.create(), log: false })).toContain("fails its check");
    expect(firstProblem({ ...CRASH_WORKLOADS["small-overwrite"](), log: false })).toContain("no allowed prefix");
  });

  test.each([true, false])("a host that loses power and has ignored the barriers (log: %p)", (log) => {
    spyOn(WatchedImage.prototype, "flush").mockImplementation(() => {});
    expect(firstProblem({ ...CRASH_WORKLOADS.create(), log }, { host: true })).toContain("the host has lost pages");
  });

  test("a commit record that has no second copy", () => {
    const { write } = MirroredRecord.prototype;
    spyOn(MirroredRecord.prototype, "write").mockImplementation(function (blocks, ...rest) {
      return write.call(this, blocks.length === 2 ? blocks.slice(1) : blocks, ...rest);
    });
    expect(firstProblem(namedCrashScenario("append", 2))).toContain("has flipped");
  });

  test("a sync that does nothing", () => {
    const { sync } = TransactionGate.prototype;
    spyOn(TransactionGate.prototype, "sync").mockImplementation(function* () {
      if (this.scheduler.current.name === "main") yield* sync.call(this);
    });
    expect(firstProblem(CRASH_WORKLOADS.append())).toContain("no allowed prefix");
  });

  test("sectors that are reused before the commit that frees them", () => {
    const { unavailableIn } = FreeMap.prototype;
    spyOn(FreeMap.prototype, "unavailableIn").mockImplementation(function (region) {
      this.withFrees.clear();
      return unavailableIn.call(this, region);
    });
    expect(firstProblem(CRASH_WORKLOADS["reused-at-once"]())).toBeDefined();
  });

  test("an overwrite that goes in pieces although there is room for a copy", () => {
    spyOn(writeChoice, "chooseStrategies").mockImplementation(() => ({ inPlace: inPieces }));
    expect(firstProblem(CRASH_WORKLOADS["large-overwrite"]())).toContain("no allowed prefix");
  });

  test("ENOSPC for space that another call holds only for a while", () => {
    spyOn(Volume.prototype, "allocating").mockImplementation(function* (attempt) {
      try {
        return yield* attempt();
      } catch (error) {
        throw error instanceof Shortage ? new FsError("ENOSPC") : error;
      }
    });
    expect(firstProblem(CRASH_WORKLOADS["small-beside-large"]())).toContain("there was room for it");
  });

  test("a recovery that ignores the log", () => {
    spyOn(Log.prototype, "recover").mockImplementation(function* () {
      yield* this.open();
      return true;
    });
    expect(firstProblem(CRASH_WORKLOADS.create())).toBeDefined();
  });

  test("a recovery that leaks what was removed while open", () => {
    spyOn(OrphanList.prototype, "reclaimAll").mockImplementation(() => []);
    expect(firstProblem(CRASH_WORKLOADS["remove-while-open"]())).toContain("sectors free");
  });
});
