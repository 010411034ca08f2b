import { describe, expect, test } from "bun:test";
import { DiskImage } from "../../src/hal/image.ts";
import { checked } from "../../src/kernel/checked/kernel.ts";
import { boot } from "../../src/kernel/kernel.ts";
import { Survivors } from "../../src/lab/crash/survivors.ts";
import { describeBytes, noise } from "../../src/lab/model/contents.ts";
import { modelOf } from "../../src/lab/model/from-disk.ts";
import { recordCalls } from "../../src/lab/model/history.ts";
import { idOf, Orders } from "../../src/lab/model/linearize.ts";
import { randomDisk, randomScenario } from "../../src/lab/model/random-scenario.ts";
import { setUp } from "../../src/lab/model/scenario.ts";
import { close, create, mkdir, open, put, remove, runScripts, sync, write } from "../../src/lab/model/scripts.ts";

const BLOCK = 128;
const diskWith = (setup, freeSectors) => setUp({ tracks: 8, log: true, setup, freeSectors }).model;

/** The disk has had as many writes as there have been starts and returns. */
function record(thread, call, [started, returned], result = "ok") {
  const moment = (order) => ({ order, writes: order });
  return { thread, call, started: moment(started), returned: moment(returned), result, likelyOrder: returned };
}

const inTurn = (...calls) =>
  calls.map((call, index) =>
    record(1, call, [2 * index, 2 * index + 1], String(call.op === "write" ? call.data.length : "ok")),
  );
const after = (model, history) => history.reduce((now, one) => now.after(one.thread, one.call, idOf(one)).model, model);

describe("the linearizability check", () => {
  const explains = (statTimes, result) => {
    const history = [record(1, mkdir("d"), [0, 2]), record(2, { op: "stat", path: "d" }, statTimes, result)];
    return new Orders(history, diskWith([]), ["/d/"]).isLinearizable;
  };

  test("allows either order for calls that overlap", () => {
    expect([explains([1, 3], "ENOENT"), explains([1, 3], "directory 0")]).toEqual([true, true]);
  });

  test("allows only the real order for calls that do not", () => {
    expect([explains([3, 4], "ENOENT"), explains([3, 4], "directory 0")]).toEqual([false, true]);
  });

  test("finds an order that only the disk at the end gives away", () => {
    const history = [record(1, put("f", 1), [0, 2]), record(2, put("f", 2), [1, 3])];
    const endsAs = (length) =>
      new Orders(history, diskWith([]), [`/f ${describeBytes(noise(length, 0))}`]).isLinearizable;
    expect([1, 2, 3].map(endsAs)).toEqual([true, true, false]);
  });

  test("takes a history of 30,000 calls", () => {
    const history = inTurn(...Array.from({ length: 30_000 }, (_, index) => (index % 2 ? remove("f") : create("f"))));
    expect(new Orders(history, diskWith([]), []).isLinearizable).toBe(true);
  });
});

describe("the model accepts ENOSPC", () => {
  function accepts(free, ...calls) {
    const model = diskWith([put("f", 10 * BLOCK)], free);
    const history = inTurn(...calls);
    const finalTree = after(model, history.slice(0, -1)).tree();
    return new Orders(history.with(-1, { ...history.at(-1), result: "ENOSPC" }), model, finalTree).isLinearizable;
  }

  test.each([
    ["a file's header and data", 4, [put("g", 3 * BLOCK)]],
    ["a new file beside the one that it replaces", 4, [put("f", 3 * BLOCK)]],
    ["a long name", 3, [create("n".repeat(113))]],
    ["the holes that a write fills", 2, [open("f"), write("f", 5 * BLOCK, 7 * BLOCK)]],
    ["an index sector, once there could be 29 extents", 20, [open("f"), write("f", 10 * BLOCK, 19 * BLOCK)]],
    ["a file beside one that is removed but open", 4, [open("f"), remove("f"), put("g", 3 * BLOCK)]],
    ["what a file lacks after another is closed", 1, [open("f"), remove("f"), close("f"), put("g", 11 * BLOCK)]],
  ])("only where there is no room for %s", (_, needed, calls) => {
    expect([accepts(needed - 1, ...calls), accepts(needed, ...calls)]).toEqual([true, false]);
  });

  test("never from an overwrite, a removal or a truncation", () => {
    expect(accepts(0, open("f"), write("f", 0, 10 * BLOCK))).toBe(false);
    expect(accepts(0, remove("f"))).toBe(false);
    expect(accepts(0, open("f"), { op: "truncate", handle: "f", to: 1 })).toBe(false);
  });
});

test("no disk has fewer free sectors than the model is sure of", () => {
  for (let seed = 0; seed < 40; seed++) {
    const scenario = randomScenario(randomDisk(seed), seed, { mostThreads: 1, callsPerThread: 40 });
    const { image, model } = setUp(scenario);
    const kernel = boot(image, scenario.options);
    const history = recordCalls(kernel);
    runScripts(kernel, scenario.scripts);
    const { leastFree } = after(
      model,
      history.filter(({ result }) => result !== "ENOSPC"),
    );
    expect(kernel.run(kernel.fileSystem.usage()).freeSectors).toBeGreaterThanOrEqual(leastFree);
  }
});

describe("a crash may leave", () => {
  function judgeOf(model, history) {
    const orders = new Orders(history, model, after(model, history).tree());
    expect(orders.isLinearizable).toBe(true);
    const survivors = new Survivors(orders, history);
    return (tree, writes) => survivors.judge(tree, writes) === "allowed";
  }

  test("a prefix of the calls that had started, with all that a finished sync covers", () => {
    const allows = judgeOf(diskWith([]), inTurn(mkdir("a"), sync, mkdir("b"), mkdir("c")));
    const trees = [[], ["/a/"], ["/a/", "/b/"], ["/a/", "/c/"]];
    expect(trees.map((tree) => allows(tree, 2))).toEqual([true, true, false, false]);
    expect(trees.map((tree) => allows(tree, 6))).toEqual([false, true, true, false]);
  });

  test("either of two calls that overlap", () => {
    const allows = judgeOf(diskWith([]), [record(1, mkdir("a"), [0, 2]), record(2, mkdir("b"), [1, 3])]);
    expect([allows(["/a/"], 3), allows(["/b/"], 3)]).toEqual([true, true]);
  });

  /** Whether a write of `blocks` over a file of 40 may have reached only those that `isNew` picks. */
  function allowsPart({ free, blocks, isNew, later = [], writes = 1 }) {
    const model = diskWith([put("f", 40 * BLOCK)], free);
    const call = write("f", 0, blocks * BLOCK);
    const bytes = new Uint8Array(Math.max(blocks, 40) * BLOCK);
    bytes.set(noise(40 * BLOCK, 0));
    for (const [at, byte] of call.data.entries()) if (isNew(Math.floor(at / BLOCK))) bytes[at] = byte;
    const tree = model.tree().with(0, `/f ${describeBytes(bytes)}`);
    return judgeOf(model, inTurn(open("f"), call, ...later))(tree, writes + 2);
  }
  const firstFive = (block) => block < 5;

  test("part of an overwrite only if it is too large for the log", () => {
    expect([26, 27].map((blocks) => allowsPart({ free: 0, blocks, isNew: firstFive }))).toEqual([false, true]);
  });

  test("and only if a second copy, with an index sector, may not fit", () => {
    expect([40, 41].map((free) => allowsPart({ free, blocks: 40, isNew: firstFive }))).toEqual([true, false]);
  });

  test("and only if the room was not there yet when the write began", () => {
    const model = diskWith([put("f", 40 * BLOCK), put("g", 50 * BLOCK)], 0);
    const call = write("f", 0, 41 * BLOCK);
    const part = Uint8Array.from(call.data, (byte, at) => (at < 5 * BLOCK ? byte : (noise(40 * BLOCK, 0)[at] ?? byte)));
    // The stat puts the write's effect after the removal, which makes room for a copy.
    const allowsIfBegunAt = (moment) => {
      const history = [
        record(1, open("f"), [0, 1]),
        record(2, remove("g"), [2, 4]),
        record(2, { op: "stat", path: "f" }, [6, 7], `file ${40 * BLOCK}`),
        record(1, call, [moment, 9], String(41 * BLOCK)),
      ];
      const tree = after(model, history.slice(0, 2)).tree();
      return judgeOf(model, history)(tree.with(0, `/f ${describeBytes(part)}`), 8);
    };
    expect([3, 5].map(allowsIfBegunAt)).toEqual([true, false]);
  });

  test("and only its new blocks and then a prefix of the rest", () => {
    const parts = [(block) => block < 5 || block >= 40, firstFive, (block) => block > 5];
    expect(parts.map((isNew) => allowsPart({ free: 5, blocks: 42, isNew }))).toEqual([true, false, false]);
  });

  test("and only until a later sync returns", () => {
    const allowsAt = (writes) => allowsPart({ free: 0, blocks: 40, isNew: firstFive, later: [sync], writes });
    expect([2, 3].map(allowsAt)).toEqual([true, false]);
  });
});

test("every call of the library that reaches the kernel is recorded, and the model agrees", () => {
  const image = DiskImage.blank();
  boot(image, { format: true }).halt();
  const initial = modelOf(image);
  const real = boot(image);
  const history = recordCalls(real);
  const kernel = checked(real);
  const fs = kernel.fileSystem;
  const buffer = new Uint8Array(300).fill(1);
  const fails = (call) => expect(() => kernel.run(call)).toThrow();

  kernel.run(fs.mkdir("d"));
  kernel.run(fs.chdir("d"));
  for (const name of ["\u{1f600}", "\uff21", "a\nb"]) kernel.run(fs.writeFile(name, buffer));
  buffer.fill(2);
  kernel.run(kernel.fork("child", fs.create("inherited")));
  const file = kernel.run(fs.open("a\nb"));
  const temporary = kernel.run(fs.openTemporary());
  for (const call of [
    fs.list(),
    fs.cwd(),
    fs.readFile("a\nb"),
    file.writeAt(buffer, 8_000_000),
    temporary.write(buffer),
  ]) {
    kernel.run(call);
  }
  for (const call of [fs.writeFile("a\nb", buffer, { exclusive: true }), fs.create("x", -1), fs.create("x", 9e6)])
    fails(call);
  for (const call of [fs.mkdir("a\0"), fs.writeFile("x", "text"), file.seek(0.5), file.readAt(1), file.truncate(9e6)])
    fails(call);
  kernel.halt();

  // Four never reach the kernel. `readFile` is three, and the fork is one.
  expect(history).toHaveLength(20);
  expect(new Orders(history, initial, modelOf(image).tree()).isLinearizable).toBe(true);
});
