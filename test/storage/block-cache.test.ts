import { expect, test } from "bun:test";
import { DiskImage } from "../../src/hal/image.ts";
import { Machine } from "../../src/hal/machine.ts";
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

test("100 threads change 100 blocks through 8 frames, and every change reaches the disk", () =>
  onCache(function* (cache, disk, scheduler) {
    yield* inThreads(scheduler, 100, function* (block) {
      for (let step = 0; step < 3; step++) {
        const frame = yield* cache.fetch(() => block, "data");
        frame.bytes[0]++;
        cache.changed(frame);
        yield* scheduler.yield();
      }
    });
    yield* cache.flush("flush");
    expect(Array.from({ length: 100 }, (_, block) => disk.image.sector(block)[0])).toEqual(Array(100).fill(3));
    expect(cache.peakHeld).toBe(8);
  }));

test("a discarded block is never written", () =>
  onCache(function* (cache, disk) {
    cache.changed(yield* cache.blank(40, "data"));
    cache.discard(40);
    yield* cache.flush("flush");
    expect(disk.writes).toBe(0);
  }));

test("what is borrowed comes out of the cache", () =>
  onCache(function* (cache) {
    const blocks = [0, 1, 2, 3, 4, 5, 6, 7];
    function* countAfterReadingAll() {
      for (const block of blocks) yield* cache.fetch(() => block, "data");
      return blocks.filter((block) => cache.peek(block)).length;
    }
    expect(yield* cache.borrowing(3, countAfterReadingAll())).toBe(5);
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
