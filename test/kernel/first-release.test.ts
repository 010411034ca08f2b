// Calls that the first release took, in plain JavaScript, and what it made of each.

import { expect, test } from "bun:test";
import { boot, checkImage, DiskImage, PowerFailure } from "../../src/index.ts";
import { formattedImage, inThreads, namesIn, onDisk, onImage, text, textOf } from "../support/kernel.ts";

function outcomeWith(...given) {
  const image = formattedImage({ tracks: 4 });
  const kernel = boot(image, ...given);
  kernel.run(inThreads(kernel, 3, (index) => kernel.fileSystem.writeFile(`f${index}`, new Uint8Array(700))));
  return [kernel.halt(), Bun.hash(image.bytes)];
}

test.each([
  [{ seed: "7" }, { seed: 7 }],
  [{ seed: 7.5 }, { seed: 7 }],
  [{ seed: true }, { seed: 1 }],
  [{ seed: null }, { seed: 0 }],
  [{ seed: Number.NaN }, { seed: 0 }],
  ...[null, false, -1, Number.NaN, ""].map((crashAfter) => [{ crashAfter }, {}]),
  [
    { writeBehind: 0, groupCommit: "", readAhead: 1, scheduling: "yes", placement: null },
    { writeBehind: false, groupCommit: false },
  ],
  [{ realism: null, cache: null, trace: null, debug: null, diskPolicy: null, evictionPolicy: null }, {}],
  [{ debug: true, observer: { name: "mine" }, frames: [], frame: 3, clock: "fast", lock() {}, readOnly: 0 }, {}],
  [{ format: 0 }, {}],
  [{ format: 1 }, { format: true }],
  [{ format: "yes" }, { format: true }],
  [{ format: [] }, { format: true }],
  [{ format: { log: 0, skew: 1 } }, { format: { log: false } }],
  [Object.create({ cache: 16, diskPolicy: () => 0 }), { cache: 16, scheduling: false }],
  ...[0, true, "fast", []].map((options) => [options, {}]),
])("the boot options %j mean %j", (given, meant) => {
  expect(outcomeWith(given, "more")).toEqual(outcomeWith(meant));
});

test("a trace is a method of the options, which may change after the boot", () => {
  const options = { requests: 0 };
  const kernel = boot(formattedImage(), options);
  options.trace = function () {
    this.requests++;
  };
  options.crashAfter = 1;
  kernel.run(kernel.fileSystem.create("f"));
  expect(() => kernel.halt()).toThrow(PowerFailure);
  expect(options.requests).toBeGreaterThan(0);
});

test("an image may be of the program's own making", () => {
  const real = DiskImage.blank(4);
  const own = { tracks: 4, sector: (at) => real.sector(at), writeSector: real.writeSector.bind(real), flush() {} };
  onImage(own, (fs) => fs.create("f"), { format: true });
  expect(onImage(own, (fs) => namesIn(fs, "/"))).toEqual(["f"]);
  expect(checkImage(real).problems).toEqual([]);
});

test("locks, conditions, semaphores and threads need no names, and ignore what they do not take", () => {
  const order = onDisk(function* (_, kernel) {
    const lock = kernel.lock();
    const wrapper = {
      acquire: () => lock.acquire(),
      release: () => lock.release(),
      isHeldByCurrentThread: () => lock.isHeldByCurrentThread(),
    };
    const [ready, done] = [kernel.condition(null, wrapper), kernel.semaphore({}, null)];
    const seen = [];
    function* child() {
      seen.push("child");
      yield* lock.hold(ready.signal(lock), "more");
      yield* done.V(1);
    }
    yield* lock.acquire(1);
    const thread = yield* kernel.fork(undefined, child(), "priority");
    yield* ready.wait(lock);
    yield* lock.release(1);
    yield* done.P(1);
    yield* kernel.join(thread, 100);
    for (const value of [1, "1", true, 1n, 0.5]) yield* kernel.semaphore(undefined, value).P();
    yield* kernel.yield(1);
    return [...seen, "parent"];
  });
  expect(order).toEqual(["child", "parent"]);
});

test("the calls on files ignore what they do not take", () => {
  const contents = onDisk(function* (fs) {
    yield* fs.mkdir("d", { recursive: true, mode: "any" });
    for (const call of ["d/a", "d/b"].map(fs.mkdir.bind(fs))) yield* call;
    yield* fs.create(new String("d/f"), null, "rw");
    for (const options of ["utf8", true, { exclusive: 0, mode: "600" }])
      yield* fs.writeFile("d/f", text("old"), options);
    const file = yield* fs.open("d/f", "r+");
    yield* file.write(Buffer.from("ab"), 2);
    yield* file.write(text("c"), 2);
    yield* file.write(text("de"), 0, 2);
    yield* file.writeAt(text("f"), "current");
    yield* file.seek(1, 0);
    const read = textOf(yield* file.read(2, 1));
    yield* file.close(true);
    yield* fs.rmdir("d/a", { force: true });
    yield* fs.sync(true);
    return [read, textOf(yield* fs.readFile("d/f", "utf8")), (yield* fs.list("d", { withFileTypes: true })).length];
  });
  expect(contents).toEqual(["bc", "abcdef", 2]);
});

test("writeFile without data makes an empty file", () => {
  const size = onDisk(function* (fs) {
    yield* fs.writeFile("f");
    return (yield* fs.stat("f")).size;
  });
  expect(size).toBe(0);
});

test("a body may be any iterable, and a wrapper may pass a call's waits on one by one", () => {
  const kernel = boot(formattedImage());
  let waits = 0;
  const counted = {
    *[Symbol.iterator]() {
      for (const _ of kernel.fileSystem.writeFile("f", new Uint8Array(20_000))) yield void waits++;
      return (yield* kernel.fileSystem.stat("f")[Symbol.iterator]()).size;
    },
  };
  expect([kernel.run(counted), kernel.run(counted, "more"), kernel.run([])]).toEqual([20_000, 20_000, undefined]);
  expect(waits).toBeGreaterThan(2);
});
