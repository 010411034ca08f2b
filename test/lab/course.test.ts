// The machine that students get.

import { expect, test } from "bun:test";
import { DiskImage } from "../../src/index.ts";
import { CourseKernel } from "../../src/lab/course/course-kernel.ts";
import { InterfaceError, MissingCall } from "../../src/lab/course/errors.ts";

const filled = (byte) => new Uint8Array(128).fill(byte);

/** Boots a file system whose `sync` is `body`. */
function booted(body, { diskPolicy, calls, ...options } = {}) {
  function* mount(machine) {
    return { sync: () => body(machine), *unmount() {}, ...calls };
  }
  return new CourseKernel({ mount, diskPolicy }, DiskImage.blank(), options);
}

function run(body, options) {
  const kernel = booted(body, options);
  kernel.run(kernel.fileSystem.sync());
  return kernel;
}

function errorOf(body, options) {
  try {
    run(body, options);
  } catch (error) {
    return error;
  }
  throw new Error("it did not fail");
}

test("writes that are queued together follow each other, and those that are waited for lose a turn each", () => {
  const latencies = (write) => {
    const trace = [];
    function* body({ disk }) {
      for (const sector of [1, 2, 3]) yield* write(disk, sector);
    }
    run(body, { trace: ({ latency }) => trace.push(latency) }).halt();
    return trace.slice(1);
  };
  expect(latencies((disk, sector) => disk.startWrite(sector, filled(1)) && [])).toEqual([500, 500]);
  expect(latencies((disk, sector) => disk.write(sector, filled(1)))).toEqual([16_490, 16_490]);
});

test("a write takes a copy, and no policy lets a request pass an earlier one for its sector", () => {
  const order = [];
  function* body({ disk }) {
    const bytes = filled(1);
    disk.startWrite(9, bytes);
    disk.startWrite(5, bytes);
    disk.startWrite(5, bytes.fill(2));
    const reading = disk.startRead(5);
    disk.startWrite(7, bytes.fill(3));
    expect(reading.isDone).toBe(false);
    expect(yield* reading.wait()).toEqual(filled(2));
    expect(yield* disk.read(9)).toEqual(filled(1));
  }
  run(body, { diskPolicy: (queue) => queue.length - 1, trace: ({ op, sector }) => order.push(`${op} ${sector}`) });
  expect(order).toEqual(["write 9", "write 7", "write 5", "write 5", "read 5", "read 9"]);
});

test("a flusher lives from run to run and never has to end, and a halt finishes the queue", () => {
  const wakings = [];
  function* flush(machine) {
    for (;;) {
      yield* machine.sleep(1000);
      wakings.push(machine.now);
      machine.disk.startWrite(wakings.length, filled(7));
    }
  }
  const kernel = run((machine) => machine.fork("flusher", flush(machine)));
  kernel.run(kernel.sleep(2500));
  kernel.halt();
  expect(wakings).toHaveLength(2);
  expect(wakings[1] - wakings[0]).toBe(1010);
  expect(kernel.image.sector(2)).toEqual(filled(7));
});

test("a call that takes no lock still costs a point of preemption", () => {
  const kernel = booted(function* () {});
  function* ticksOfSync() {
    const before = kernel.statistics().ticks.total;
    yield* kernel.fileSystem.sync();
    return kernel.statistics().ticks.total - before;
  }
  expect(kernel.run(ticksOfSync())).toBe(10);
});

test("a deadlock, one that a flusher hides, and a spin are each stopped", () => {
  function* tick(machine) {
    for (;;) yield* machine.sleep(100_000);
  }
  const block = (machine) => machine.semaphore("never", 0).P();
  expect(errorOf(block)).toMatchObject({ kind: "deadlock", message: "deadlock: main waits for semaphore never" });
  function* hidden(machine) {
    yield* machine.fork("flusher", tick(machine));
    yield* block(machine);
  }
  expect(errorOf(hidden)).toMatchObject({ kind: "stall", waits: [{ thread: "main" }, { thread: "flusher" }] });
  function* spin(machine) {
    const lock = machine.lock("spin");
    for (;;) yield* lock.hold(machine.yield());
  }
  expect(errorOf(spin, { tickLimit: 5000 })).toMatchObject({ kind: "tick limit" });
});

test("the error of a thread in the background is reported in place of the deadlock that it causes", () => {
  function* body(machine) {
    yield* machine.fork("worker", machine.disk.read(-1));
    yield* machine.semaphore("done", 0).P();
  }
  expect(errorOf(body).message).toBe("disk.read: the sector must be a whole number from 0 to 1023, not -1");
});

test.each([
  ["exactly 128 bytes, not a Uint8Array of 3 bytes", ({ disk }) => disk.write(0, new Uint8Array(3))],
  ["from 0 to 1023, not undefined", ({ disk }) => disk.startRead()],
  ["thread main does not hold lock mine", (machine) => machine.lock("mine").release()],
  ["leave out the yield*", ({ disk }) => [...disk.startRead(0)]],
  ["was iterated; run it with yield*", ({ disk }) => [...disk.read(0)]],
  ["sync must be a generator (*sync), but it returned undefined", () => {}],
  [
    "write return yield*",
    function* ({ disk }) {
      return disk.read(0);
    },
  ],
])("a slip is named: %s", (message, body) => {
  expect(errorOf(body).message).toContain(message);
});

test("a call that is missing, or that returns the wrong kind of thing, is told from the student's own errors", () => {
  function* list() {
    return ["name"];
  }
  const kernel = booted(undefined, { calls: { list } });
  expect([kernel.has("list"), kernel.has("mkdir")]).toEqual([true, false]);
  expect(() => kernel.run(kernel.fileSystem.mkdir("a"))).toThrow(MissingCall);
  expect(() => kernel.run(kernel.fileSystem.list())).toThrow(InterfaceError);
});
