import { describe, expect, test } from "bun:test";
import { boot, checkImage, PolicyError } from "../../src/index.ts";
import { DISK_POLICIES, EVICTION_POLICIES } from "../../src/kernel/textbook-policies.ts";
import { installProgram, MATMULT } from "../../src/lab/programs.ts";
import { formattedImage, inThreads, onDisk, onImage, randomBytes } from "../support/kernel.ts";

function* work(fs, kernel) {
  yield* installProgram(fs, MATMULT);
  yield* inThreads(kernel, 3, (index) => fs.writeFile(`f${index}`, randomBytes(9000, index)));
  expect((yield* kernel.runProgram(MATMULT.name)).status).toBe(MATMULT.expected().status);
}

test.each([
  ["fcfs", [98, 183, 37, 122, 14, 124, 65, 67]],
  ["sstf", [65, 67, 37, 14, 98, 122, 124, 183]],
  ["scan", [65, 67, 98, 122, 124, 183, 37, 14]],
  ["c-look", [65, 67, 98, 122, 124, 183, 14, 37]],
])("from track 53, %s serves the tracks in the order %j", (name, order) => {
  const policy = DISK_POLICIES[name]();
  const tracks = [98, 183, 37, 122, 14, 124, 65, 67];
  const served = [53];
  while (tracks.length > 0) {
    served.push(...tracks.splice(policy(tracks.map((track) => ({ distance: track - served.at(-1) }))), 1));
  }
  expect(served.slice(1)).toEqual(order);
});

test.each([
  ["fifo", [1, 2]],
  ["lru", [3, 1]],
  ["clock", [1, 3]],
])("with three frames, %s evicts %j", (name, expected) => {
  const policy = EVICTION_POLICIES[name]();
  const blocks = [];
  const evicted = [];
  for (const [now, block] of [1, 2, 3, 3, 2, 1, 4, 2, 5].entries()) {
    const cached = blocks.find((other) => other.block === block);
    if (cached) cached.lastUse = now;
    else {
      if (blocks.length === 3) evicted.push(blocks.splice(policy(blocks), 1)[0].block);
      blocks.push({ block, firstUse: now, lastUse: now });
    }
  }
  expect(evicted).toEqual(expected);
});

test.each([
  ...Object.keys(DISK_POLICIES).map((diskPolicy) => ({ diskPolicy })),
  ...Object.keys(EVICTION_POLICIES).map((evictionPolicy) => ({ evictionPolicy })),
  { replacementPolicy: "fifo", frames: 20 },
])("a kernel works with %j", (options) => onDisk(work, options));

test("a disk policy is told where the head is", () => {
  let head = 0;
  let asked = 0;
  const diskPolicy = (queue) => {
    asked++;
    for (const { sector, track, distance } of queue) expect([track, distance]).toEqual([sector >> 5, track - head]);
    return 0;
  };
  const trace = ({ sector }) => {
    head = sector >> 5;
  };
  onDisk((fs) => fs.writeFile("f", randomBytes(9000)), { diskPolicy, trace });
  expect(asked).toBeGreaterThan(10);
});

test("a placement policy decides where a file goes", () =>
  onDisk(
    function* (fs, kernel) {
      yield* fs.create("first");
      expect((yield* fs.stat("first")).sector >> 5).toBe(31);
      yield* work(fs, kernel);
    },
    { placementPolicy: (runs, { wanted }) => runs.at(-1).start + Math.max(runs.at(-1).length - wanted, 0) },
  ));

test.each(["diskPolicy", "evictionPolicy"])("a %s may annotate its choices, and answer with a string", (option) => {
  function ticksWith(policy) {
    const kernel = boot(formattedImage(), { [option]: policy });
    kernel.run(kernel.fileSystem.writeFile("f", randomBytes(12_000)));
    return kernel.halt().ticks.total;
  }
  const annotating = (choices) => Object.assign(choices[0], { dirty: false, sector: 0, score: "0" }).score;
  expect(ticksWith(annotating)).toBe(ticksWith(() => 0));
});

const MISTAKES = {
  "threw Error: oops": () => {
    throw new Error("oops");
  },
  "gave -1, but": () => -1,
  "gave 0.5, but": () => 0.5,
  "gave an object, but": (choices) => choices[0],
  'gave the string "length", but': () => "length",
  "sort a copy": (choices) => choices.reverse().pop(),
};

describe.each(["diskPolicy", "evictionPolicy", "placementPolicy", "replacementPolicy"])("a %s that fails", (option) => {
  test.each(Object.keys(MISTAKES).map((message, index) => [message, index % 2 === 0]))(
    "is named in an error, %p, and leaves a sound disk (log: %p)",
    (message, log) => {
      const image = formattedImage({ log });
      let calls = 0;
      const mine = (choices) => (++calls < 5 ? (choices[0].start ?? 0) : MISTAKES[message](choices));
      const kernel = boot(image, { [option]: mine });
      const running = expect(() => kernel.run(work(kernel.fileSystem, kernel)));
      running.toThrow(expect.objectContaining({ policy: option, message: expect.stringContaining(message) }));
      kernel.halt();
      expect(calls).toBe(5);
      expect(checkImage(image)).toMatchObject({ problems: [], files: 4 });
      expect(onImage(image, (fs) => fs.readFile("f2"))).toEqual(randomBytes(9000, 2));
    },
  );
});

test("a policy that fails while the machine halts is reported once the disk is clean", () => {
  const image = formattedImage({ log: false });
  const kernel = boot(image, { diskPolicy: () => kernel.halt() });
  kernel.run(kernel.fileSystem.create("f"));
  expect(() => kernel.halt()).toThrow(PolicyError);
  expect(checkImage(image)).toMatchObject({ problems: [], files: 1 });
});

test("the cache and the disk's queue, where they do not ask the usual policies, choose as those would", () => {
  const asked = (policy) => (choices, state) => policy(choices, state);
  const statisticsWith = (options) => {
    const kernel = boot(formattedImage({ tracks: 100 }), options);
    function* copy(name, size) {
      yield* kernel.fileSystem.writeFile(name, new Uint8Array(size).fill(1));
      yield* kernel.fileSystem.readFile(name);
    }
    kernel.run(copy("alone", 100_000));
    kernel.run(inThreads(kernel, 3, (index) => copy(`f${index}`, 30_000 >> (3 * index))));
    return kernel.halt();
  };
  const evictionPolicy = asked(EVICTION_POLICIES["scan-resistant"]());
  expect(statisticsWith({ evictionPolicy, diskPolicy: asked(DISK_POLICIES.sptf()) })).toEqual(statisticsWith({}));
});
