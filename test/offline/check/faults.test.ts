// One planted fault for each thing that the checker looks for.

import { expect, test } from "bun:test";
import { FREE_MAP_START, ROOT_BLOCK, SUPERBLOCK, SUPERBLOCK_COPY } from "../../../src/fs/layout.ts";
import { checkImage } from "../../../src/offline/check/checker.ts";
import { COMMIT_RECORD_BLOCK } from "../../../src/storage/commit-record.ts";
import { contentsOf, LONG_NAME, populatedImage, repaired, Saboteur } from "./disks.ts";

const sound = populatedImage();
const original = contentsOf(sound);

// The records of /a are b, one and two; those of /a/b are deep, empty and the long name.
const [B, ONE, TWO] = [0, 1, 2];
const [EMPTY, LONG] = [1, 2];
const header = (path) => new Saboteur(sound).header(path);
const longNameParts = new Saboteur(sound).blocks("long name", `/a/b/${LONG_NAME}`);
const setByte = (disk, block, offset, value) => disk.edit(block, ({ view }) => view.setUint8(offset, value));

/**
 * By kind: the fault, the path to be reported, and how to plant it, which returns the block to be reported. Last come
 * the files whose bytes the repair need not keep.
 */
const FAULTS = {
  "bad checksum": [
    ["a zeroed superblock", undefined, (disk) => disk.zero(SUPERBLOCK)],
    ["a zeroed copy of the superblock", undefined, (disk) => disk.zero(SUPERBLOCK_COPY)],
    ["a zeroed commit record", undefined, (disk) => disk.zero(COMMIT_RECORD_BLOCK)],
    ["a zeroed free map", undefined, (disk) => disk.zero(FREE_MAP_START)],
    ["a zeroed root", "/", (disk) => disk.zero(ROOT_BLOCK)],
    ["a zeroed directory header", "/a/b", (disk) => disk.zero(header("/a/b"))],
    ["a zeroed directory node", "/wide", (disk) => disk.zero(disk.leaves(header("/wide"))[1])],
    ["a zeroed long name", "/a/b", (disk) => disk.zero(longNameParts[1])],
    ["a zeroed file header", "/a/one", (disk) => disk.zero(header("/a/one")), ["/a/one"]],
    ["a zeroed index sector", "/scattered", (disk) => disk.zero(disk.next(header("/scattered"))), ["/scattered"]],
    [
      "a header copied from another sector",
      "/a/one",
      (disk) => {
        disk.open(header("/a/one")).bytes.set(disk.open(header("/a/two")).bytes);
        return header("/a/one");
      },
      ["/a/one"],
    ],
  ],
  malformed: [
    ["superblocks that disagree", undefined, (disk) => setByte(disk, SUPERBLOCK_COPY, 13, 0)],
    ["a logged block outside the disk", undefined, (disk) => setByte(disk, COMMIT_RECORD_BLOCK, 5, 0xff)],
    ["too many extents", "/a/one", (disk) => disk.set(header("/a/one"), "count", 29), ["/a/one"]],
    ["an empty extent", "/a/one", (disk) => disk.editExtent(header("/a/one"), 0, { length: 0 }), ["/a/one"]],
    ["an impossible length", "/a/two", (disk) => disk.set(header("/a/two"), "size", 2 ** 31), ["/a/two"]],
    ["more records than there are", "/a", (disk) => disk.set(header("/a"), "count", 200)],
    ["an empty leaf", "/wide", (disk) => disk.set(disk.leaves(header("/wide"))[0], "count", 0)],
    ["a tree of the wrong height", "/wide", (disk) => disk.set(header("/wide"), "height", 7)],
    ["an endless long name", "/a/b", (disk) => disk.set(longNameParts[0], "next", longNameParts[0])],
  ],
  leaked: [
    ["a used bit for a free block", undefined, (disk) => disk.flipMapBit(disk.blocks("free").at(-1))],
    [
      "a spare copy of a directory node",
      undefined,
      (disk) => {
        const leaf = disk.open(disk.leaves(header("/wide"))[0]);
        return disk.flipMapBit(disk.edit(disk.blocks("free").at(-1), ({ bytes }) => bytes.set(leaf.bytes)));
      },
    ],
  ],
  "wrongly free": [
    ["a free bit for data", "/a/one", (disk) => disk.flipMapBit(disk.blocks("data", "/a/one")[1])],
    ["a free bit for a header", "/a/b", (disk) => disk.flipMapBit(header("/a/b"))],
  ],
  "beyond the disk": [["a used bit past the last block", undefined, (disk) => setByte(disk, FREE_MAP_START, 100, 1)]],
  "doubly used": [
    [
      "data in two files",
      "/a/two",
      (disk) => {
        const [start] = disk.blocks("data", "/a/two");
        disk.editExtent(header("/a/one"), 0, { start, length: 2 });
        return start;
      },
      ["/a/one"],
    ],
    [
      "a header used as data",
      "/a/two",
      (disk) => {
        disk.editExtent(header("/a/one"), 0, { start: header("/a/two"), length: 1 });
        return header("/a/two");
      },
      ["/a/one"],
    ],
    [
      "two names for one file",
      "/a/two",
      (disk) => {
        disk.editRecord(header("/a"), ONE, { block: header("/a/two") });
        return header("/a/two");
      },
    ],
    [
      "a named file on the orphan list",
      undefined,
      (disk) => {
        disk.set(ROOT_BLOCK, "nextOrphan", header("/a/one"));
        return header("/a/one");
      },
    ],
  ],
  "leads nowhere": [
    ["an entry outside the disk", "/a/one", (disk) => disk.editRecord(header("/a"), ONE, { block: 60000 })],
    ["an entry for the free map", "/a/one", (disk) => disk.editRecord(header("/a"), ONE, { block: FREE_MAP_START })],
    ["an entry of the wrong type", "/a/b", (disk) => disk.editRecord(header("/a"), B, { type: "file" })],
    ["an extent in the log", "/a/one", (disk) => disk.editExtent(header("/a/one"), 0, { start: 9 }), ["/a/one"]],
    ["an orphan outside the disk", undefined, (disk) => disk.set(ROOT_BLOCK, "nextOrphan", 60000)],
  ],
  cycle: [
    [
      "a directory inside itself",
      "/a/b/empty",
      (disk) => disk.editRecord(header("/a/b"), EMPTY, { block: header("/a") }),
    ],
    ["an entry for the root", "/a/b", (disk) => disk.editRecord(header("/a"), B, { block: ROOT_BLOCK })],
    [
      "an endless extent list",
      "/scattered",
      (disk) => {
        const first = disk.next(header("/scattered"));
        return disk.set(disk.next(first), "next", first);
      },
    ],
  ],
  "wrong parent": [["a stale parent pointer", "/a/b", (disk) => disk.set(header("/a/b"), "parent", ROOT_BLOCK)]],
  "wrong count": [["a stale count of entries", "/wide", (disk) => disk.set(header("/wide"), "size", 3)]],
  "out of order": [
    ["unsorted keys", "/a", (disk) => disk.editRecord(header("/a"), ONE, { key: "zebra" })],
    ["one name twice", "/a", (disk) => disk.editRecord(header("/a"), TWO, { key: "one" })],
    ["a key below its separator", "/wide", (disk) => disk.editRecord(disk.leaves(header("/wide"))[2], 0, { key: "a" })],
    ["a key above the next", "/wide", (disk) => disk.editRecord(disk.leaves(header("/wide"))[0], -1, { key: "z" })],
  ],
  "wrong key": [
    ["a long name's wrong hash", "/a/b", (disk) => disk.editRecord(header("/a/b"), LONG, { key: "long\0hash" })],
    ["a long name as its own key", "/a", (disk) => disk.editRecord(header("/a"), TWO, { key: "t".repeat(31) })],
  ],
  "invalid name": [
    ["a slash in a name", "/a", (disk) => disk.editRecord(header("/a"), ONE, { key: "o/../e" })],
    ["a name that is not UTF-8", "/a", (disk) => disk.editRecord(header("/a"), TWO, { key: "t\xff" })],
    ["an entry called ..", "/a", (disk) => disk.editRecord(header("/a"), B, { key: ".." })],
    ["an empty name", "/a", (disk) => disk.editRecord(header("/a"), B, { key: "" })],
  ],
  "beyond the length": [
    ["blocks past the end", "/a/two", (disk) => disk.set(header("/a/two"), "size", 128), ["/a/two"]],
    [
      "bytes past the end",
      "/a/one",
      (disk) => {
        const last = disk.blocks("data", "/a/one").at(-1);
        disk.open(last).bytes[127] = 1;
        return last;
      },
    ],
  ],
};

for (const [kind, faults] of Object.entries(FAULTS)) {
  for (const [fault, path, plant, harmed = []] of faults) {
    test(`${fault} is reported as "${kind}", and repaired`, () => {
      const disk = new Saboteur(sound.clone());
      const sector = disk.sectorOf(plant(disk));
      expect(checkImage(disk.image).problems).toContainEqual({ kind, path, sector, message: expect.any(String) });

      const { contents, notes } = repaired(disk.image);
      const kept = Object.values(contents);
      expect(Object.keys(original).filter((name) => !kept.includes(original[name]))).toEqual(harmed);
      for (const name of harmed) expect(notes.join("\n")).toContain(`${name}: `);
    });
  }
}
