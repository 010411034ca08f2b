import { expect, test } from "bun:test";
import { posix } from "node:path";
import * as fc from "fast-check";
import { encodeNode, fitsInNode, NodeView, rankOf, splitNode } from "../../src/fs/directories/directory-node.ts";
import { keyOf } from "../../src/fs/directories/names.ts";
import { KIND_BYTE, layoutOf } from "../../src/fs/layout.ts";
import { parsePath } from "../../src/fs/paths/path.ts";
import { checkImage } from "../../src/offline/check/checker.ts";
import {
  codeOf,
  fillDisk,
  formattedImage,
  freeSectors,
  namesIn,
  onDisk,
  openNew,
  randomBytes,
} from "../support/kernel.ts";

const check = (property, numRuns) => fc.assert(property, { seed: 1, numRuns });

const name = fc
  .oneof(fc.string({ unit: "binary", minLength: 1, maxLength: 60 }), fc.stringMatching(/^x{25,29}[a-d]{1,3}$/))
  .filter((text) => !/[/\0]|^\.\.?$/.test(text));

test("parsing a path keeps its names, however many slashes lie between them", () => {
  const slashes = fc.stringMatching(/^\/{1,3}$/);
  check(
    fc.property(
      fc.array(name, { minLength: 1 }),
      slashes,
      fc.boolean(),
      fc.boolean(),
      (names, slash, leads, trails) => {
        expect(parsePath((leads ? slash : "") + names.join(slash) + (trails ? slash : ""))).toEqual({
          isAbsolute: leads,
          directories: names.slice(0, -1),
          name: names.at(-1),
          mustBeDirectory: trails,
        });
      },
    ),
    200,
  );
});

test("a path through directories that exist leads where its normal form does", () => {
  const steps = fc.array(fc.constantFrom("a", "b", ".", "..", ""), { maxLength: 5 });
  const image = formattedImage();
  onDisk(
    function* (fs) {
      for (let level = [""], depth = 0; depth < 7; depth++) {
        level = level.flatMap((path) => [`${path}/a`, `${path}/b`]);
        for (const path of level) yield* fs.mkdir(path);
      }
    },
    { image },
  );
  check(
    fc.property(steps, (parts) => {
      const path = parts.join("/") || ".";
      const reached = onDisk(
        function* (fs) {
          yield* fs.chdir("/a/b");
          yield* fs.chdir(path);
          return yield* fs.cwd();
        },
        { image },
      );
      expect(reached).toBe(posix.resolve("/a/b", path));
    }),
    60,
  );
});

test.each([1, 2])(
  "a version %d directory node decodes to what was encoded, and one too large splits into two that fit",
  (version) => {
    const format = layoutOf(32, { unix: version === 2 });
    const record = fc.tuple(name, fc.constantFrom("file", "directory"), fc.nat(65_535)).map(([text, type, block]) => {
      const key = keyOf(text);
      return { key, type, block, nameBlock: key.includes("\0") ? block : 0 };
    });
    check(
      fc.property(fc.uniqueArray(record, { selector: ({ key }) => key, minLength: 30 }), fc.nat(), (pool, pick) => {
        const count = pool.findIndex((_, index) => !fitsInNode(format, pool.slice(0, index + 1))) + 1;
        const records = pool.slice(0, count).sort((a, b) => (rankOf(a.key) < rankOf(b.key) ? -1 : 1));
        const { left, right, separator } = splitNode(format, { height: 0, records }, pick % count);
        expect([...left.records, ...right.records]).toEqual(records);
        expect(rankOf(left.records.at(-1).key) < separator && separator <= rankOf(right.records[0].key)).toBe(true);
        for (const node of [left, right]) {
          const bytes = new Uint8Array(128).with(0, KIND_BYTE["directory node"]);
          const sector = { bytes, view: new DataView(bytes.buffer) };
          encodeNode(format, sector, node);
          expect(NodeView.of(format, sector).decode()).toEqual(node);
        }
      }),
      100,
    );
  },
);

test("a directory holds exactly the names that were added and not removed", () => {
  const pool = fc.uniqueArray(name, { minLength: 60, maxLength: 90 });
  check(
    fc.property(pool, fc.array(fc.nat(), { minLength: 200, maxLength: 300 }), (names, picks) =>
      onDisk(
        function* (fs) {
          const present = new Set();
          for (const pick of picks) {
            const toggled = names[pick % names.length];
            if (present.delete(toggled)) yield* fs.remove(toggled);
            else yield* fs.create([...present.add(toggled)].at(-1));
          }
          expect(new Set(yield* namesIn(fs, "/"))).toEqual(present);
        },
        { cache: 8 },
      ),
    ),
    15,
  );
});

test("a header maps any writes and truncations as an array would, on a scattered disk that may fill", () => {
  const scattered = formattedImage({ tracks: 16 });
  onDisk(
    function* (fs) {
      const files = [yield* openNew(fs, "kept"), yield* openNew(fs, "gaps")];
      for (let step = 0; step < 400; step++) yield* files[step % 2].write(new Uint8Array(128));
      yield* fillDisk(fs);
      yield* fs.remove("gaps");
    },
    { image: scattered, placement: false },
  );
  const length = fc.oneof({ weight: 4, arbitrary: fc.nat(300) }, fc.nat(3000), fc.nat(12_000));
  const step = fc.record({ at: fc.noBias(fc.nat(40_000)), length, kind: fc.noBias(fc.nat(19)) });
  check(
    fc.property(fc.array(step, { minLength: 30, maxLength: 60 }), fc.constantFrom(8, 64), (steps, cache) => {
      const image = scattered.clone();
      const expected = new Uint8Array(60_000);
      let size = 0;
      onDisk(
        function* (fs) {
          const file = yield* openNew(fs, "f");
          for (const { at, length, kind } of steps) {
            const free = yield* freeSectors(fs);
            if (kind === 0) {
              yield* file.truncate(at);
              size = at;
              expected.fill(0, at);
            } else if (kind === 1) {
              yield* fs.sync();
            } else if ((yield* codeOf(file.writeAt(randomBytes(length, at), at))) === "ok") {
              expected.set(randomBytes(length, at), at);
              if (length > 0) size = Math.max(size, at + length);
            } else {
              expect(yield* freeSectors(fs)).toBe(free);
            }
          }
          expect(yield* fs.readFile("f")).toEqual(expected.subarray(0, size));
          yield* fs.remove("f");
        },
        { image, cache },
      );
      expect(checkImage(image).freeSectors).toBe(checkImage(scattered).freeSectors);
    }),
    Number(process.env.RUNS ?? 40),
  );
});
