import { expect, test } from "bun:test";
import { DiskImage } from "../../src/hal/image.ts";
import { Machine } from "../../src/hal/machine.ts";
import { boot } from "../../src/index.ts";
import { BlockCache } from "../../src/storage/block-cache.ts";
import { firstComeFirstServed } from "../../src/storage/disk-policy.ts";
import { leastRecentlyUsed } from "../../src/storage/eviction-policy.ts";
import { SynchDisk } from "../../src/storage/synch-disk.ts";
import { Scheduler } from "../../src/threads/scheduler.ts";
import { formattedImage, inThreads, onImage, randomBytes } from "../support/kernel.ts";

function onCache(body) {
  const { disk, interrupts } = new Machine(DiskImage.blank(), { seed: 1 });
  const scheduler = new Scheduler(interrupts, {});
  const cache = new BlockCache(scheduler, new SynchDisk(disk, interrupts, firstComeFirstServed), 8, leastRecentlyUsed);
  scheduler.run(body(cache, disk, scheduler));
}

test("threads that want one block share one read", () =>
  onCache(function* (cache, disk, scheduler) {
    yield* inThreads(scheduler, 10, () => cache.fetch(() => 500, "data"));
    expect(disk.reads).toBe(1);
  }));

test("100 threads change 100 blocks through 8 buffers, and every change reaches the disk", () =>
  onCache(function* (cache, disk, scheduler) {
    yield* inThreads(scheduler, 100, function* (block) {
      for (let step = 0; step < 3; step++) {
        const buffer = yield* cache.fetch(() => block, "data");
        buffer.bytes[0]++;
        cache.changed(buffer);
        yield* scheduler.yield();
      }
    });
    yield* cache.flushAll();
    expect(Array.from({ length: 100 }, (_, block) => disk.image.sector(block)[0])).toEqual(Array(100).fill(3));
    expect(cache.peakHeld).toBe(8);
  }));

test("a flush writes a block again if it changed while its write was under way", () =>
  onCache(function* (cache, disk) {
    const buffer = yield* cache.blank(40, "data");
    cache.changed(buffer);
    cache.startWriting([buffer], "stream");
    buffer.bytes[0] = 7;
    cache.changed(buffer);
    yield* cache.flush("commit");
    expect(disk.image.sector(40)[0]).toBe(7);
  }));

test("a commit does not wait for a temporary file's blocks, nor for reserved ones until they are claimed", () =>
  onCache(function* (cache, disk) {
    cache.changed(yield* cache.blank(40, "data"), "never");
    cache.changed(yield* cache.blank(41, "data"), "once claimed");
    yield* cache.flush("commit");
    expect(disk.writes).toBe(0);
    cache.claimed(40, 2);
    yield* cache.flush("commit");
    expect([40, 41].map((block) => cache.peek(block).dirty)).toEqual([true, false]);
  }));

test("a detour never delays the read that it is on the way to", () => {
  function readAfterChanging(target, detours) {
    const kernel = boot(formattedImage(), { detours });
    const { cache } = kernel.volume;
    kernel.run(
      (function* () {
        for (let block = 100; block < 1000; block += 37) cache.changed(yield* cache.blank(block, "data"));
        yield* cache.fetch(() => target, "data");
      })(),
    );
    const { ticks, disk } = kernel.statistics();
    return { ticks: ticks.total, writes: disk.writes };
  }
  let freeWrites = 0;
  for (let target = 40; target < 1024; target += 41) {
    const [straight, roundabout] = [readAfterChanging(target, false), readAfterChanging(target, true)];
    expect([roundabout.ticks, straight.writes]).toEqual([straight.ticks, 0]);
    freeWrites += roundabout.writes;
  }
  expect(freeWrites).toBeGreaterThan(20);
});

test("a discarded block is never written", () =>
  onCache(function* (cache, disk) {
    cache.changed(yield* cache.blank(40, "data"));
    cache.discard(40);
    yield* cache.flushAll();
    expect(disk.writes).toBe(0);
  }));

test("what is charged comes out of the cache", () =>
  onCache(function* (cache) {
    const blocks = [0, 1, 2, 3, 4, 5, 6, 7];
    function* countAfterReadingAll() {
      for (const block of blocks) yield* cache.fetch(() => block, "data");
      return blocks.filter((block) => cache.peek(block)).length;
    }
    expect(yield* cache.charging(3, countAfterReadingAll())).toBe(5);
    expect(yield* countAfterReadingAll()).toBe(8);
  }));

test.each([
  [true, false],
  [false, true],
])("with scan resistance %p, a small file is read again after a scan: %p", (scanResistance, isReadAgain) => {
  const image = formattedImage();
  onImage(image, function* (fs) {
    yield* fs.writeFile("small", randomBytes(2000));
    yield* fs.writeFile("large", randomBytes(60_000));
  });
  onImage(
    image,
    function* (fs, kernel) {
      for (const path of ["small", "large"]) yield* fs.readFile(path);
      const { reads } = kernel.statistics().disk;
      yield* fs.readFile("small");
      expect(kernel.statistics().disk.reads > reads).toBe(isReadAgain);
    },
    { scanResistance },
  );
});
