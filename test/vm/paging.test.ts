import { describe, expect, test } from "bun:test";
import { ScriptedTerminal } from "../../src/hal/console.ts";
import { boot, PowerFailure } from "../../src/index.ts";
import { NO_OPTIMISATIONS } from "../../src/kernel/options.ts";
import { checkImage } from "../../src/offline/check/checker.ts";
import { runProgram } from "../../src/vm/program.ts";
import { onImage } from "../support/kernel.ts";
import { DATA, li, noff, op, repeat, sys } from "../support/mips.ts";
import { contentsOf, imageWith, pageToucher, parentOf, run, runOn } from "./support.ts";

const TOO_FULL = "the disk is too full to swap";

function leaveFree(image, sectors) {
  onImage(image, function* (fileSystem) {
    const { freeSectors } = yield* fileSystem.usage();
    yield* fileSystem.writeFile("filler", new Uint8Array((freeSectors - sectors - 1) * 128));
  });
  return image;
}

test("pages that are only read as zeros cost no I/O", () => {
  const reading = (pages) => {
    const code = [li(8, DATA), repeat(9, pages, op.lw(10, 0, 8), op.addiu(8, 8, 128)), sys.Exit(0)];
    return run({ main: noff(code, { zeroed: 500 * 128 }) });
  };
  const [few, many] = [reading(1), reading(500)];
  expect(many.pageFaults).toBeGreaterThanOrEqual(few.pageFaults + 499);
  expect(many.disk).toMatchObject({ reads: few.disk.reads, writes: 0 });
});

test("a program that fits in memory makes no swap file", () => {
  const { noff: main, status } = pageToucher(30, 3);
  expect(run({ main })).toMatchObject({ status, pageFaults: 31, disk: { writes: 0 } });
});

test.each([
  ["every optimisation", {}],
  ["none", NO_OPTIMISATIONS],
])("changed pages come back from swap, with %s", (_, options) => {
  const { noff: main, status } = pageToucher(200, 2);
  const result = run({ main }, options);
  expect(result.status).toBe(status);
  expect(result.disk.writes).toBeGreaterThan(100);
  expect(result.cache.peak).toBeLessThanOrEqual(64);
});

test("the frames and the cache add up: a loop that reads more pages than either holds stays off the disk", () => {
  const sweep = (access) => [li(8, DATA), repeat(9, 80, access, op.addiu(8, 8, 128))];
  const readsAfter = (laps) => {
    const code = [sweep(op.sw(9, 0, 8)), repeat(11, laps, sweep(op.lw(10, 0, 8))), sys.Exit(0)];
    return run({ main: noff(code, { zeroed: 80 * 128 }) }).disk.reads;
  };
  expect(readsAfter(30) - readsAfter(10)).toBeLessThan(80);
});

test("a change to initialised data goes to swap, and never to the executable", () => {
  const sweep = [li(8, DATA), repeat(9, 80, op.sw(9, 0, 8), op.addiu(8, 8, 128))];
  const main = noff([sweep, op.lw(4, DATA), sys.Exit()], { data: "x".repeat(80 * 128) });
  const { status, image } = run({ main });
  expect([status, contentsOf(image, "main")]).toEqual([80, main]);
});

test.each([undefined, 1, 2])("more processes than frames all finish, in the least cache (seed %p)", (seed) => {
  const child = pageToucher(6, 3);
  const files = { main: parentOf(...Array(40).fill("child")), child: child.noff };
  expect(run(files, { seed, cache: 8 })).toMatchObject({ status: 40 * child.status, reports: [] });
});

test("one process computes while another waits for its pages", () => {
  const files = {
    pager: pageToucher(150, 2).noff,
    worker: noff([repeat(8, 3000, sys.Yield(), repeat(9, 30)), sys.Exit(0)]),
  };
  const idleWith = (...names) => run({ ...files, main: parentOf(...names) }).ticks.idle;
  expect(idleWith("pager", "worker")).toBeLessThan(idleWith("pager") - 100_000);
});

test("the page faults of several processes wait for the disk together", () => {
  let longestQueue = 0;
  const diskPolicy = (queue) => {
    longestQueue = Math.max(longestQueue, queue.filter((request) => request.op === "read").length);
    return 0;
  };
  const child = pageToucher(60, 2);
  const files = { main: parentOf("child", "child", "child", "child"), child: child.noff };
  expect(run(files, { diskPolicy, readAhead: false }).status).toBe(4 * child.status);
  expect(longestQueue).toBeGreaterThanOrEqual(3);
});

describe("a disk too full to swap", () => {
  test.each([0, 1, 20])("ends the program with a message, and gets its %d sectors back", (free) => {
    const image = leaveFree(imageWith({ main: pageToucher(100, 1).noff }), free);
    expect(runOn(image)).toMatchObject({ kind: "killed", reports: [expect.stringContaining(TOO_FULL)] });
    expect(checkImage(image).freeSectors).toBe(free);
  });

  test.each([undefined, 1, 2, 3, 4, 5])("ends only the process that needs the most (seed %p)", (seed) => {
    const small = pageToucher(12, 60);
    const files = { main: parentOf("small", "hog", "small"), small: small.noff, hog: pageToucher(500, 1).noff };
    const { status, reports } = runOn(leaveFree(imageWith(files), 100), { seed });
    expect([status, reports]).toEqual([
      2 * small.status - 1,
      [expect.stringContaining(`hog (process 3): ${TOO_FULL}`)],
    ]);
  });
});

test("a program whose file is cut short while it runs is ended", () => {
  const kernel = boot(imageWith({ main: noff([sys.Read(0, 1, 0), op.lw(4, DATA), sys.Exit()], { data: "data" }) }));
  const terminal = new ScriptedTerminal();
  function* truncateThenType(deliver) {
    yield* (yield* kernel.fileSystem.open("main")).truncate(50);
    deliver(0);
  }
  terminal.read = (deliver) => kernel.scheduler.spawn("vandal", truncateThenType(deliver));
  expect(kernel.run(runProgram(kernel, "main", terminal)).message).toContain("the executable was cut short");
});

test("a power failure at any write during paging leaves nothing behind", () => {
  const child = pageToucher(45, 2);
  const original = imageWith({ main: parentOf("child", "child"), child: child.noff });
  const { freeSectors } = checkImage(original);
  let recoveriesThatReclaimed = 0;
  // Without group commit, the swap files reach the disk as they grow, and recovery has them to reclaim.
  for (const options of [{}, { groupCommit: false }]) {
    const { writes } = runOn(original.clone(), options).disk;
    for (let crashAfter = 0; crashAfter < writes; crashAfter += options.groupCommit === false ? 7 : 1) {
      const image = original.clone();
      expect(() => runOn(image, { ...options, crashAfter })).toThrow(PowerFailure);
      expect(checkImage(image).problems).toEqual([]);
      if (boot(image).halt().log.commits > 0) recoveriesThatReclaimed++;
      expect(checkImage(image)).toMatchObject({ problems: [], freeSectors, files: 2 });
    }
  }
  expect(recoveriesThatReclaimed).toBeGreaterThan(10);
});
