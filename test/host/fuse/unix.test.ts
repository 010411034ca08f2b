// The server on a version 2 disk.

import { expect, test } from "bun:test";
import { NodeTable } from "../../../src/host/fuse/nodes.ts";
import { boot, DiskImage } from "../../../src/index.ts";
import { closedFile, connect, ROOT } from "./support.ts";

const SECOND = 1_000_000_000n;

function connectToNewDisk() {
  const image = DiskImage.blank(32);
  boot(image, { format: { unix: true } }).halt();
  return connect(image, { clock: () => 77n * SECOND + 5n });
}

function remounted(linux) {
  linux.kernel.halt();
  return connect(linux.image);
}

test("every type is stored with its mode, its caller and the time", () => {
  const linux = connectToNewDisk();
  Object.assign(linux.caller, { uid: 4_000_000_000, gid: 8 });
  const modes = [0o100600, 0o010640, 0o020604, 0o060660, 0o140755];
  for (const mode of modes) linux.mknod(ROOT, `${mode}`, mode, mode & 0o020000 ? 0xfedcba98 : 0);
  linux.symlink(ROOT, "link", "../é");
  const next = remounted(linux);
  for (const mode of modes) {
    const rdev = mode & 0o020000 ? 0xfedcba98 : 0;
    expect(next.lookup(ROOT, `${mode}`)).toMatchObject({ mode, rdev, uid: 4_000_000_000, gid: 8, modified: [77, 5] });
  }
  const link = next.lookup(ROOT, "link");
  expect([link.mode, link.size, next.readlink(link.id)]).toEqual([0o120777, 5, "../é"]);
  expect(next.readdir(next.opendir(ROOT), 2).map(({ type }) => type)).toEqual([6, 8, 1, 12, 2, 10]);
  expect(() => next.symlink(ROOT, "other", Buffer.from("caf\xe9", "latin1"))).toThrow("EILSEQ");
  expect(linux.advice).toEqual([]);
});

test("times before 1970 and after 2038 are kept, and those beyond the disk's range become its limits", () => {
  const linux = connectToNewDisk();
  const [near, far] = ["near", "far"].map((name) => linux.mkdir(ROOT, name));
  linux.setattr(near.id, { 0: 0b110000, 32: -5n, 40: 2n ** 33n, 56: 7, 60: 999_999_999 });
  linux.setattr(far.id, { 0: 0b110000, 32: -(2n ** 40n), 40: 2n ** 40n });
  const next = remounted(linux);
  expect(next.lookup(ROOT, "near")).toMatchObject({ accessed: [-5, 7], modified: [2 ** 33, 999_999_999] });
  const { accessed, modified } = next.lookup(ROOT, "far");
  expect([accessed[0], modified[0]]).toEqual([-9_223_372_037, 9_223_372_036]);
});

test("what user 0 owns is shown as the mounting user's", () => {
  expect(connectToNewDisk().getattr(ROOT)).toMatchObject({ uid: 1000, gid: 100, mode: 0o40755, links: 2 });
});

test("a set-gid directory passes on its group, and to a directory its bit", () => {
  const linux = connectToNewDisk();
  linux.setattr(ROOT, { 0: 0b101, 68: 0o42775, 80: 9 });
  const made = [linux.mkdir(ROOT, "d"), linux.create(ROOT, "f"), linux.symlink(ROOT, "l", "f")];
  expect(made.map(({ mode, gid }) => `${mode.toString(8)} ${gid}`)).toEqual(["42750 9", "100640 9", "120777 9"]);
});

test("a write drops the set-id bits if Linux says so, and Linux is told", () => {
  const linux = connectToNewDisk();
  const file = linux.create(ROOT, "a");
  const modeAfterWrite = (mode, flags) => {
    linux.setattr(file.id, { 0: 1, 68: mode });
    linux.write(file, "x", 0, flags);
    return linux.getattr(file.id).mode & 0o7777;
  };
  expect([modeAfterWrite(0o6777, 0), modeAfterWrite(0o2666, 4), linux.notices]).toEqual([0o6777, 0o2666, []]);
  expect([modeAfterWrite(0o6777, 4), linux.notices.length]).toEqual([0o777, 1]);
});

test("the names of a file share one id, which outlives each of them", () => {
  const writer = connectToNewDisk();
  const first = closedFile(writer, ROOT, "a", "text");
  expect(writer.link(first.id, writer.mkdir(ROOT, "d").id, "b")).toMatchObject({ id: first.id, links: 2 });
  const linux = remounted(writer);
  const { id } = linux.lookup(ROOT, "a");
  linux.unlink(ROOT, "a");
  expect([linux.getattr(id).links, linux.read(linux.open(id))]).toEqual([1, "text"]);
  expect(linux.link(id, ROOT, "c")).toMatchObject({ id, links: 2 });
  expect(linux.lookup(linux.lookup(ROOT, "d").id, "b").id).toBe(id);
});

test("a link's path follows a directory that Linux has forgotten and found again", () => {
  const linux = connectToNewDisk();
  const directory = linux.mkdir(ROOT, "d");
  const { id } = closedFile(linux, directory.id, "a", "text");
  linux.link(id, ROOT, "b");
  linux.forget(directory.id, 1);
  linux.lookup(ROOT, "d");
  linux.rename(ROOT, "d", ROOT, "e");
  expect(linux.read(linux.open(id))).toBe("text");
});

test("nothing is kept of what Linux has forgotten", () => {
  const linux = connectToNewDisk();
  const directory = linux.mkdir(ROOT, "d");
  const file = closedFile(linux, directory.id, "a", "text");
  for (const { id } of [directory, file]) linux.forget(id, 1);
  for (const { id } of [directory, file]) expect(() => linux.getattr(id)).toThrow("ESTALE");
  expect(linux.lookup(linux.lookup(ROOT, "d").id, "a").size).toBe(4);
});

test("a removed symbolic link can be read and changed until it is forgotten", () => {
  const linux = connectToNewDisk();
  const free = linux.freeSectors();
  const { id } = linux.symlink(ROOT, "l", "x".repeat(4095));
  linux.unlink(ROOT, "l");
  expect([linux.readlink(id).length, linux.setattr(id, { 0: 2, 76: 9 }).uid]).toEqual([4095, 9]);
  linux.forget(id, 1);
  expect(linux.freeSectors()).toBe(free);
});

test("the nodes stay few if Linux forgets what it is asked to, even while it needs the oldest", () => {
  const nodes = new NodeTable({ type: "directory", sector: 0 }, false);
  const known = new Set();
  for (let sector = 1; sector <= 12_000; sector++) {
    known.add(nodes.found(nodes.get(ROOT), `${sector}`, { type: "file", sector }).id);
    for (const id of nodes.surplus()) if (id > 2000 && known.delete(id)) nodes.forget(id, 1);
  }
  expect(known.size).toBeWithin(4000, 6500);
});
