// Cases that random scenarios reach too seldom to rely on, judged as the stress tester's own are.

import { describe, expect, test } from "bun:test";
import { setUp } from "../../src/lab/model/scenario.ts";
import {
  close,
  create,
  mkdir,
  open,
  put,
  remove,
  rename,
  times,
  truncate,
  write,
} from "../../src/lab/model/scripts.ts";
import { judge } from "../../src/lab/stress/stress.ts";

const BLOCK = 128;

describe("a call whose path is moved from under it does not take effect where the path used to lead:", () => {
  const disk = { tracks: 4, log: true, setup: [mkdir("a"), mkdir("a/b"), mkdir("a/b/d"), put("a/b/f", 10)] };

  test.each([
    ["create", create("a/b/new")],
    ["mkdir", mkdir("a/b/new")],
    ["writeFile", put("a/b/f", 300)],
    ["a large writeFile", put("a/b/new", 20 * BLOCK)],
    ["remove", remove("a/b/f")],
    ["rmdir", { op: "rmdir", path: "a/b/d" }],
    ["rename", rename("a/b/f", "a/b/new")],
  ])("%s", (_, call) => {
    const start = setUp(disk);
    const look = { op: "list", path: "a/b" };
    const pause = { op: "stat", path: "/" };
    for (let seed = 0; seed < 60; seed++) {
      const scripts = [
        [look, ...times(seed % 6, () => [pause]), call],
        [look, rename("a", "c"), { op: "list", path: "c/b" }, { op: "stat", path: "c/b/f" }],
        // Readers keep the call waiting for its directory, after its walk.
        [{ op: "chdir", path: "a/b" }, ...times(6, () => [{ op: "list", path: "." }])],
      ];
      expect(judge({ ...disk, scripts, options: { seed, realism: false } }, start).problem).toBeUndefined();
    }
  });
});

test("a write into a hole takes the last free sector, however nearly the next index sector would fit in the header", () => {
  for (let extents = 18; extents <= 28; extents++) {
    // The teeth that the header lists are joined, and those in the index sector are cut back.
    const setup = [
      create("f"),
      open("f"),
      ...times(28, (tooth) => [write("f", (10 + 2 * tooth) * BLOCK, BLOCK)]),
      write("f", 10 * BLOCK, 27 * BLOCK),
      truncate("f", (37 + extents) * BLOCK),
      close("f"),
      put("spare", 0),
    ];
    const disk = { tracks: 4, log: true, setup, freeSectors: 0, afterFilling: [remove("spare")] };
    const start = setUp(disk);
    expect(start.model.leastFree).toBe(1);
    const { history, problem } = judge({ ...disk, scripts: [[open("f"), write("f", 0, BLOCK)]], options: {} }, start);
    expect([history.at(-1).result, problem]).toEqual([String(BLOCK), undefined]);
  }
});
