// Threads that compete for space and for the log.

import { describe, expect, test } from "bun:test";
import { WaitQueue } from "../../src/threads/wait-queue.ts";
import {
  codeOf,
  formattedImage,
  freeSectors,
  inThreads,
  onDisk,
  onImage,
  openNew,
  randomBytes,
} from "../support/kernel.ts";

const sectors = (count, seed) => randomBytes(count * 128, seed);

function* pause({ machine, scheduler }, ticks) {
  const alarm = new WaitQueue(scheduler, "an alarm");
  machine.interrupts.schedule({ device: "alarm", handler: () => alarm.wakeAll() }, ticks);
  yield* alarm.wait();
}

describe("beside a thread that keeps overwriting half of the disk", () => {
  function beside(call, seed) {
    return onDisk(
      function* (fs, kernel) {
        const large = yield* openNew(fs, "large", sectors(495));
        yield* fs.sync();
        expect(yield* freeSectors(fs)).toBe(496);
        let isDone = false;
        const [, codes] = yield* inThreads(kernel, 2, function* (index) {
          const results = [];
          for (let round = 0; index === 0 && !isDone; round++) {
            expect(round).toBeLessThan(40);
            yield* large.writeAt(sectors(495, round), 0);
          }
          while (index === 1 && results.length < 5) results.push(yield* codeOf(call(fs)));
          isDone = true;
          return results;
        });
        return codes;
      },
      { seed },
    );
  }

  test.each([undefined, 1, 2])("a small file finds room, with seed %p", (seed) => {
    expect(beside((fs) => fs.writeFile("small", randomBytes(1)), seed)).toEqual(Array(5).fill("ok"));
  });

  test("a file that needs all the free space gets its turn", () => {
    function* makeAndRemove(fs) {
      yield* fs.writeFile("rival", sectors(495));
      yield* fs.remove("rival");
    }
    expect(beside(makeAndRemove)).toEqual(Array(5).fill("ok"));
  });

  test("a file that could never fit is refused", () => {
    expect(beside((fs) => fs.writeFile("huge", sectors(496)))).toEqual(Array(5).fill("ENOSPC"));
  });
});

describe("during a large call, the longest that a cached call on another file waits", () => {
  const LARGE_CALLS = {
    writeFile: { make: (fs, bytes) => fs.writeFile("/big", bytes) },
    "a write": { before: (fs) => fs.create("/big"), make: (_, bytes, file) => file.write(bytes) },
    "an overwrite": {
      share: 0.5,
      before: (fs, bytes) => fs.writeFile("/big", bytes),
      make: (_, bytes, file) => file.write(bytes),
    },
    "a read": { before: (fs, bytes) => fs.writeFile("/big", bytes), make: (_, bytes, file) => file.read(bytes.length) },
    "a remove": { before: (fs, bytes) => fs.writeFile("/big", bytes), make: (fs) => fs.remove("/big") },
  };

  /** The small calls come every few thousand ticks, and another thread syncs once, after `syncAfter` of them. */
  function longestWait({ before, make, share = 1 }, { tracks, size, syncAfter }) {
    const bytes = randomBytes(size * share);
    const image = formattedImage({ tracks });
    onImage(image, function* (fs) {
      yield* fs.mkdir("/a");
      yield* fs.writeFile("/a/s", randomBytes(10));
      if (before) yield* before(fs, bytes);
    });
    return onDisk(
      function* (fs, kernel) {
        const now = () => kernel.machine.interrupts.now;
        const small = yield* fs.open("/a/s");
        const file = before && (yield* fs.open("/big"));
        const calls = [() => fs.stat("/a/s"), () => small.writeAt(randomBytes(10, now()), 0)];
        for (let round = 0; round < 30; round++) for (const call of calls) yield* call();
        const threads = [yield* kernel.fork("large", make(fs, bytes, file))];
        let longest = 0;
        for (let round = 0; threads.some(({ outcome }) => !outcome); round++) {
          if (round === syncAfter) threads.push(yield* kernel.fork("sync", fs.sync()));
          for (const call of calls) {
            const start = now();
            yield* call();
            longest = Math.max(longest, now() - start);
          }
          yield* pause(kernel, 2000);
        }
        return longest;
      },
      { image },
    );
  }

  test.each(Object.keys(LARGE_CALLS))("is 100,000 ticks for %s of 120,000 bytes, whenever the sync comes", (name) => {
    for (const syncAfter of [undefined, 0, 50, 116]) {
      const wait = longestWait(LARGE_CALLS[name], { tracks: 32, size: 120_000, syncAfter });
      expect(wait).toBeLessThanOrEqual(100_000);
    }
  });

  test.each(["writeFile", "an overwrite", "a read"])("is no more for %s of 1,500,000 bytes on 400 tracks", (name) => {
    expect(longestWait(LARGE_CALLS[name], { tracks: 400, size: 1_500_000, syncAfter: 500 })).toBeLessThanOrEqual(
      100_000,
    );
  });
});

test("a large file whose directory is removed while its data moves gives its blocks back", () => {
  onDisk(function* (fs, kernel) {
    const free = yield* freeSectors(fs);
    yield* fs.mkdir("d");
    const codes = yield* inThreads(kernel, 2, function* (index) {
      if (index === 0) return yield* codeOf(fs.writeFile("d/large", sectors(600)));
      yield* pause(kernel, 100_000);
      return yield* codeOf(fs.rmdir("d"));
    });
    expect(codes).toEqual(["ENOENT", "ok"]);
    yield* fs.writeFile("all", sectors(free - 1));
    expect(yield* freeSectors(fs)).toBe(0);
  });
});
