import { describe, expect, test } from "bun:test";
import {
  codeOf,
  formattedImage,
  inThreads,
  namesIn,
  onDisk,
  onImage,
  openNew,
  randomBytes,
} from "../support/kernel.ts";

const isUniform = (bytes) => bytes.every((byte) => byte === bytes[0]);
const filled = (length, value) => new Uint8Array(length).fill(value);

describe.each([
  { seed: 1, cache: 64 },
  { seed: 2, cache: 8 },
  { seed: 3, cache: 16, log: false, realism: false },
])("under preemption with %j", (options) => {
  const specify = (name, body) => test(name, () => onDisk(body, options));

  specify("10 readers of one file, a byte at a time, each see all of it", function* (fs, kernel) {
    yield* fs.writeFile("f", randomBytes(1500));
    yield* inThreads(kernel, 10, function* () {
      const file = yield* fs.open("f");
      const seen = [];
      for (let count = 0; count < 1500; count++) seen.push(...(yield* file.read(1)));
      expect(Uint8Array.from(seen)).toEqual(randomBytes(1500));
    });
  });

  specify("threads that share a handle never get the same byte twice", function* (fs, kernel) {
    const numbers = Array.from({ length: 200 }, (_, index) => index);
    const file = yield* openNew(fs, "f", Uint8Array.from(numbers));
    const seen = [];
    yield* inThreads(kernel, 10, function* () {
      for (let count = 0; count < 20; count++) seen.push(...(yield* file.read(1)));
    });
    expect(seen.sort((a, b) => a - b)).toEqual(numbers);
  });

  specify("10 writers on separate ranges lose nothing, though they share sectors", function* (fs, kernel) {
    const contents = randomBytes(3000);
    yield* fs.create("f");
    yield* inThreads(kernel, 10, function* (index) {
      const file = yield* fs.open("f");
      yield* file.seek(300 * index);
      for (let at = 300 * index; at < 300 * (index + 1); at += 10) yield* file.write(contents.subarray(at, at + 10));
    });
    expect(yield* fs.readFile("f")).toEqual(contents);
  });

  specify("readers during appends see whole appends only", function* (fs, kernel) {
    const contents = randomBytes(30 * 300);
    const file = yield* openNew(fs, "f");
    const lengths = new Set();
    yield* inThreads(kernel, 4, function* (index) {
      for (let step = 0; step < 30; step++) {
        if (index === 0) yield* file.write(contents.subarray(300 * step, 300 * (step + 1)));
        const seen = yield* fs.readFile("f");
        expect(seen).toEqual(contents.subarray(0, seen.length - (seen.length % 300)));
        lengths.add(seen.length);
      }
    });
    expect(lengths.size).toBeGreaterThan(5);
  });

  specify("a write larger than the cache is seen wholly or not at all", function* (fs, kernel) {
    const file = yield* openNew(fs, "f", filled(20_000, 0));
    const versions = new Set();
    yield* inThreads(kernel, 4, function* (index) {
      for (let step = 1; step <= 3; step++) {
        if (index < 2) yield* file.writeAt(filled(20_000, 10 * index + step), 0);
        const seen = yield* file.readAt(20_000, 0);
        expect(isUniform(seen)).toBe(true);
        versions.add(seen[0]);
      }
    });
    expect(versions.size).toBeGreaterThan(2);
  });

  specify("a writer is not starved by readers that never pause", function* (fs, kernel) {
    const file = yield* openNew(fs, "f", filled(12_000, 0));
    const reads = yield* inThreads(kernel, 6, function* (index) {
      if (index === 5) return yield* file.writeAt(filled(1, 1), 0);
      let count = 0;
      while (count < 50 && (yield* file.readAt(12_000, 0))[0] === 0) count++;
      return count;
    });
    expect(Math.max(...reads)).toBeLessThan(20);
  });

  specify("of 20 threads that create, or remove, one name, exactly one succeeds", function* (fs, kernel) {
    const created = yield* inThreads(kernel, 20, () => codeOf(fs.create("f")));
    expect(created.sort()).toEqual([...Array(19).fill("EEXIST"), "ok"]);
    const removed = yield* inThreads(kernel, 20, () => codeOf(fs.remove("f")));
    expect(removed.sort()).toEqual([...Array(19).fill("ENOENT"), "ok"]);
  });

  specify("opposite renames between two directories do not deadlock", function* (fs, kernel) {
    for (const path of ["a", "b", "a/1", "b/3"]) yield* fs.mkdir(path);
    for (const path of ["a/0", "b/2"]) yield* fs.create(path);
    yield* inThreads(kernel, 4, function* (index) {
      const [home, away] = index < 2 ? ["a", "b"] : ["b", "a"];
      for (let step = 0; step < 15; step++) {
        yield* fs.rename(`${home}/${index}`, `${away}/${index}`);
        yield* fs.rename(`${away}/${index}`, `${home}/${index}`);
      }
    });
    expect([...(yield* namesIn(fs, "a")), ...(yield* namesIn(fs, "b"))]).toEqual(["0", "1", "2", "3"]);
  });

  specify("of two directories moved into each other, exactly one moves", function* (fs, kernel) {
    for (const path of ["a", "b"]) yield* fs.mkdir(path);
    const codes = yield* inThreads(kernel, 2, (index) => codeOf(index ? fs.rename("a", "b/a") : fs.rename("b", "a/b")));
    expect(codes.sort()).toEqual(["ENOENT", "ok"]);
  });

  specify("a file is renamed while it and another are written", function* (fs, kernel) {
    const files = [yield* openNew(fs, "0"), yield* openNew(fs, "other")];
    yield* inThreads(kernel, 3, function* (index) {
      for (let step = 0; step < 20; step++) {
        yield* index === 2 ? fs.rename(`${step}`, `${step + 1}`) : files[index].write(filled(200, index + 1));
      }
    });
    expect([yield* fs.readFile("20"), yield* fs.readFile("other")]).toEqual([filled(4000, 1), filled(4000, 2)]);
  });

  specify("a directory listed while its entries are removed shows a state that it was in", function* (fs, kernel) {
    const names = Array.from({ length: 60 }, (_, index) => `file${100 + index}`);
    for (const name of names) yield* fs.create(name);
    const sizes = new Set();
    yield* inThreads(kernel, 2, function* (index) {
      for (const name of names) {
        if (index === 0) yield* fs.remove(name);
        const listed = yield* namesIn(fs, "/");
        expect(listed).toEqual(names.slice(names.length - listed.length));
        sizes.add(listed.length);
      }
    });
    expect(sizes.size).toBeGreaterThan(10);
  });

  specify("300 files are open at once and 100 threads run, within the cache", function* (fs, kernel) {
    const files = [];
    for (let index = 0; index < 300; index++) files.push(yield* openNew(fs, `f${index}`));
    yield* inThreads(kernel, 100, function* (thread) {
      const own = [thread, thread + 100, thread + 200];
      for (const index of own) yield* files[index].write(randomBytes(200, index));
      yield* fs.remove(`f${thread}`);
      for (const index of own) expect(yield* files[index].readAt(999, 0)).toEqual(randomBytes(200, index));
    });
    expect(kernel.statistics().cache.peak).toBe(options.cache);
  });
});

describe("while one thread waits for the disk", () => {
  /** Starts `slow` on a cold cache, then `quick`, and returns whether `quick` ended with no disk request finished. */
  function overlaps(warmUp, slow, quick) {
    const image = formattedImage();
    onImage(image, function* (fs) {
      yield* fs.mkdir("near");
      yield* fs.writeFile("near/f", randomBytes(60_000));
      yield* fs.mkdir("far");
      for (let index = 0; index < 40; index++) yield* fs.create(`far/file${index}`);
    });
    return onDisk(
      function* (fs, kernel) {
        const state = yield* warmUp(fs);
        const waiting = yield* kernel.fork("slow", slow(fs, state));
        yield* kernel.yield();
        const before = kernel.statistics().ticks;
        yield* quick(fs, state);
        const overlapped = waiting.outcome === undefined && kernel.statistics().ticks.idle === before.idle;
        yield* kernel.join(waiting);
        return overlapped;
      },
      { image },
    );
  }

  const warmUp = function* (fs) {
    yield* fs.create("near/warm");
    const file = yield* fs.open("near/f");
    yield* file.readAt(10, 30_000);
    return file;
  };
  const createFarAway = (fs) => fs.create("far/new");

  test("in one directory, a cached update in another goes ahead", () => {
    expect(overlaps(warmUp, createFarAway, (fs) => fs.create("near/new"))).toBe(true);
  });

  test("in a directory, a cached update in its parent goes ahead", () => {
    expect(overlaps(warmUp, createFarAway, (fs) => fs.create("new"))).toBe(true);
  });

  test("in the middle of a large write, a cached update elsewhere goes ahead", () => {
    const openBoth = function* (fs) {
      return [yield* warmUp(fs), yield* openNew(fs, "near/small", randomBytes(100))];
    };
    const append = (_, [large]) => large.writeAt(randomBytes(30_000), 60_000);
    expect(overlaps(openBoth, append, (_, [, small]) => small.write(randomBytes(10)))).toBe(true);
  });

  test("to read a file, another reads a cached part of it", () => {
    const readAt = (position) => (_, file) => file.readAt(10, position);
    expect(overlaps(warmUp, readAt(50_000), readAt(30_000))).toBe(true);
  });

  test("to update a directory, an update of the same directory waits", () => {
    expect(overlaps(warmUp, createFarAway, (fs) => fs.create("far/other"))).toBe(false);
  });
});

describe("without preemption, a call is not held up for ever by a thread that keeps", () => {
  /** How many rounds of `busy` another thread gets through, out of 200, while `call` runs once. */
  function* roundsDuring(kernel, call, busy) {
    let rounds = 0;
    let isDone = false;
    const [, seen] = yield* inThreads(kernel, 2, function* (index) {
      for (; index === 0 && !isDone && rounds < 200; rounds++) yield* busy();
      if (index === 1) yield* call();
      isDone = true;
      return rounds;
    });
    return seen;
  }

  test("writing through", () =>
    onDisk(
      function* (fs, kernel) {
        const [mine, theirs] = [yield* fs.openTemporary(), yield* fs.openTemporary()];
        const write = (file) => () => file.writeAt(filled(1, 1), 0);
        expect(yield* roundsDuring(kernel, write(mine), write(theirs))).toBeLessThan(10);
      },
      { writeBehind: false },
    ));

  test("freeing sectors", () =>
    onDisk(function* (fs, kernel) {
      const file = yield* openNew(fs, "large");
      function* replace() {
        yield* fs.writeFile("small", filled(100, 1));
        yield* kernel.yield();
      }
      yield* replace();
      yield* fs.sync();
      expect(yield* roundsDuring(kernel, () => codeOf(file.write(filled(200_000, 1))), replace)).toBeLessThan(100);
    }));
});
