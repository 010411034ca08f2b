import { describe, expect, test } from "bun:test";
import { PowerFailure } from "../../../src/hal/disk.ts";
import { formattedImage, namesIn, onImage } from "../../support/kernel.ts";
import { closedFile, connect, nameOf, ROOT, struct, uint64At } from "./support.ts";

const namesAfterCrash = ({ image }) => onImage(image.clone(), (fileSystem) => namesIn(fileSystem, "/"));

describe("the protocol", () => {
  test("large writes and shared mappings are asked for only of a Linux that has them", () => {
    const init = (size, fields) => connect().ask(26, 0, struct(size, { 0: 7, ...fields }));
    const flagsIn = (reply) => [reply.readUInt32LE(12), reply.readUInt32LE(32)];
    const modern = init(64, { 4: 44, 12: 0xffffffff, 16: 0xffffffff });
    expect(flagsIn(modern)).toEqual([2 ** 5 + 2 ** 22 + 2 ** 30, 2 ** 4]);
    expect([modern.length, modern.readUInt32LE(20), modern.readUInt16LE(28)]).toEqual([64, 2 ** 20, 256]);
    expect(flagsIn(init(16, { 4: 26, 12: 2 ** 5 }))).toEqual([2 ** 5, 0]);
    expect(() => init(16, { 4: 22 })).toThrow("EPROTO");
  });

  test("the version agreed on is the lower of the two", () => {
    const versionFor = (major, minor) => {
      const reply = connect().ask(26, 0, struct(16, { 0: major, 4: minor }));
      return `${reply.readUInt32LE(0)}.${reply.readUInt32LE(4)}`;
    };
    expect([versionFor(7, 26), versionFor(7, 45), versionFor(8, 0)]).toEqual(["7.26", "7.39", "7.39"]);
    expect(() => versionFor(6, 30)).toThrow("EPROTO");
  });

  test("forgetting and interrupting get no reply, and an unknown request gets ENOSYS", () => {
    const linux = connect();
    expect([linux.forget(99, 1), linux.ask(36, 0, struct(8)), linux.ask(42, 0, struct(8))]).toEqual(Array(3).fill());
    expect(() => linux.ask(22, ROOT)).toThrow("ENOSYS");
  });

  test("statfs counts in sectors", () => {
    const linux = connect();
    const reply = linux.ask(17, ROOT);
    const { totalSectors, freeSectors } = linux.kernel.run(linux.kernel.fileSystem.usage());
    expect([0, 8, 16].map((offset) => uint64At(reply, offset))).toEqual([totalSectors, freeSectors, freeSectors]);
    expect([40, 44, 48].map((offset) => reply.readUInt32LE(offset))).toEqual([128, 255, 128]);
  });
});

describe("files", () => {
  test("a new file is opened for direct I/O, and holds what is written", () => {
    const linux = connect();
    const file = linux.create(ROOT, "a");
    expect(file).toMatchObject({ mode: 0o100640, size: 0, links: 1, uid: 1000, gid: 100, openFlags: 1 });
    expect(linux.write(file, "abc", 2)).toBe(3);
    expect(linux.read(linux.open(file.id))).toBe("\0\0abc");
    expect(linux.read(file, 2n ** 63n - 1n)).toBe("");
    expect(() => linux.write(file, "x", 2n ** 62n)).toThrow("EFBIG");
    expect(() => linux.create(ROOT, "a")).toThrow("EEXIST");
  });

  test("a file is truncated whether it is open or not", () => {
    const linux = connect();
    const { id } = closedFile(linux, ROOT, "a", "abcdef");
    expect(linux.setattr(id, { 0: 8, 16: 4n }).size).toBe(4);
    const file = linux.open(id);
    expect(linux.setattr(id, { 0: 8, 16: 2n }).size).toBe(2);
    expect(linux.read(file)).toBe("ab");
  });

  test("modes, owners and times last as long as the mount, and a write moves the time on", () => {
    const linux = connect();
    const { id } = closedFile(linux, ROOT, "a", "x");
    expect(() => linux.ask(34, id, struct(8, { 0: 1 }))).toThrow("EACCES");
    linux.setattr(id, { 0: 0b110111, 32: -5n, 40: 6n, 56: 7, 60: 8, 68: 0o100751, 76: 9, 80: 10 });
    linux.ask(34, id, struct(8, { 0: 1 }));
    linux.forget(id, 1);
    const kept = { accessed: [-5, 7], modified: [6, 8], mode: 0o100751, uid: 9, gid: 10, size: 1 };
    expect(linux.lookup(ROOT, "a")).toMatchObject(kept);
    linux.write(linux.open(id), "y");
    expect(linux.getattr(id).modified[0]).toBeGreaterThan(6);
    expect(linux.advice).toEqual([expect.stringMatching(/only for this mount.*"nachos upgrade --unix"/)]);
    linux.kernel.halt();
    expect(connect(linux.image).lookup(ROOT, "a")).toMatchObject({ mode: 0o100644, uid: 1000 });
  });

  test("a removed file can be used and opened again, until Linux forgets it", () => {
    const linux = connect();
    const free = linux.freeSectors();
    const file = linux.create(ROOT, "a");
    linux.unlink(ROOT, "a");
    linux.write(file, "still here");
    const again = linux.open(file.id);
    linux.release(file);
    expect(linux.read(again)).toBe("still here");
    expect(linux.getattr(file.id)).toMatchObject({ size: 10, links: 0 });
    expect(linux.readdir(linux.opendir(ROOT))).toHaveLength(2);
    linux.release(again);
    expect(linux.read(linux.open(file.id))).toBe("still here");
    expect(() => linux.read(again)).toThrow("EBADF");
    linux.forget(file.id, 1);
    expect(linux.freeSectors()).toBe(free);
  });

  test.each([
    ["file", (linux) => closedFile(linux, ROOT, "a", "x"), "unlink"],
    ["directory", (linux) => linux.mkdir(ROOT, "a"), "rmdir"],
  ])("a removed %s keeps its inode number until it is forgotten, and its id for ever", (_, make, remove) => {
    const linux = connect(formattedImage(), { placement: false, groupCommit: false });
    const old = make(linux);
    linux[remove](ROOT, "a");
    expect(make(linux).inode).not.toBe(old.inode);
    expect(linux.getattr(old.id)).toMatchObject({ inode: old.inode, links: 0 });
    linux.forget(old.id, 1);
    const later = ["b", "c", "d"].map((name) => linux.create(ROOT, name));
    expect(later.map(({ inode }) => inode)).toContain(old.inode);
    expect(() => linux.getattr(old.id)).toThrow("ESTALE");
  });

  test("an id has one generation in a mount, and another in the next", () => {
    const linux = connect();
    const { generation } = linux.mkdir(ROOT, "d");
    expect(linux.lookup(ROOT, "d").generation).toBe(generation);
    linux.kernel.halt();
    expect(connect(linux.image).lookup(ROOT, "d").generation).not.toBe(generation);
  });

  test("statfs and ENOSPC wait for the backlog while a removed file has yet to be forgotten", () => {
    const linux = connect(formattedImage(), { mayWait: true });
    const big = closedFile(linux, ROOT, "big", Buffer.alloc(100_000));
    const file = linux.create(ROOT, "a");
    const write = () => linux.ask(16, file.id, linux.transfer(file.handle, 0, 50_000), Buffer.alloc(50_000));
    expect(write).toThrow("ENOSPC");
    linux.unlink(ROOT, "big");
    expect([write(), linux.ask(17, ROOT)]).toEqual(["backlog", "backlog"]);
    linux.forget(big.id, 1);
    expect(write().readUInt32LE(0)).toBe(50_000);
  });

  test("a time is set on a mapped file only after a write-back", () => {
    const linux = connect(formattedImage(), { mayWait: true });
    const file = linux.create(ROOT, "a");
    const waitOf = (valid) => linux.ask(4, file.id, struct(88, { 0: valid })).writeBackOf;
    linux.read(file);
    expect(waitOf(32)).toBeUndefined();
    linux.map(file);
    expect([32, 32 + 8, 1].map(waitOf)).toEqual([file.id, undefined, undefined]);
  });

  test("an ending mount maps nothing more, and knows if a mapping's stores did not fit", () => {
    const linux = connect();
    const [file] = ["a", "b"].map((name) => linux.create(ROOT, name));
    linux.map(file);
    expect(linux.server.beginEnding()).toEqual([file.id]);
    expect(() => linux.map(file)).toThrow("ENOTCONN");
    expect(() => linux.write(file, Buffer.alloc(200_000))).toThrow("ENOSPC");
    expect(linux.server.hasLostStores).toBe(false);
    expect(() => linux.write(file, Buffer.alloc(200_000), 0, 1)).toThrow("ENOSPC");
    expect([linux.server.hasLostStores, linux.reports]).toEqual([true, [expect.stringContaining("memory mapping")]]);
  });

  test("a file that a rename replaces can be opened until Linux forgets it", () => {
    const linux = connect();
    const old = closedFile(linux, ROOT, "a", "old");
    closedFile(linux, ROOT, "b", "new");
    const free = linux.freeSectors();
    linux.lookup(ROOT, "a");
    linux.rename(ROOT, "b", ROOT, "a");
    linux.forget(old.id, 1);
    const late = linux.open(old.id);
    expect([linux.read(late), linux.read(linux.open(linux.lookup(ROOT, "a").id))]).toEqual(["old", "new"]);
    linux.release(late);
    linux.ask(42, 0, struct(24, { 0: 1, 8: BigInt(old.id), 16: 1n }));
    expect(linux.freeSectors()).toBe(free + 2);
  });

  test("a rename that fails keeps nothing open", () => {
    const linux = connect();
    const free = linux.freeSectors();
    closedFile(linux, ROOT, "a", "old");
    expect(() => linux.rename(ROOT, "missing", ROOT, "a")).toThrow("ENOENT");
    linux.kernel.run(linux.kernel.fileSystem.remove("a"));
    expect(linux.freeSectors()).toBe(free);
  });
});

describe("names", () => {
  test("what lies in a directory follows it through a rename, with its inode number", () => {
    const linux = connect();
    const [from, to] = [linux.mkdir(ROOT, "from"), linux.mkdir(ROOT, "to")];
    const file = closedFile(linux, from.id, "a", "text");
    linux.rename(ROOT, "from", to.id, "moved");
    expect(linux.read(linux.open(file.id))).toBe("text");
    expect(linux.readdir(linux.opendir(from.id))).toEqual([
      { name: ".", inode: from.inode, next: 1, type: 4 },
      { name: "..", inode: to.inode, next: 2, type: 4 },
      { name: "a", inode: file.inode, next: 3, type: 8 },
    ]);
  });

  test("a removed directory is empty and takes no names, even once its name is used again", () => {
    const linux = connect();
    const { id } = linux.mkdir(ROOT, "d");
    linux.rmdir(ROOT, "d");
    linux.create(linux.mkdir(ROOT, "d").id, "a");
    expect(linux.getattr(id)).toMatchObject({ mode: 0o40750, links: 0 });
    expect(linux.readdir(linux.opendir(id))).toEqual([]);
    expect(() => linux.lookup(id, "a")).toThrow("ENOENT");
    expect(() => linux.create(id, "b")).toThrow("ENOENT");
  });

  test("a pass over a directory meets each name once, whatever changes meanwhile", () => {
    const linux = connect();
    const names = Array.from({ length: 20 }, (_, index) => `n${index + 10}${"é".repeat(index)}`);
    for (const name of names) linux.mkdir(ROOT, name);
    const directory = linux.opendir(ROOT);
    const seen = [];
    for (let part = linux.readdir(directory, 0, 64); part.length > 0; ) {
      seen.push(...part.map(({ name }) => name));
      for (const { name } of part) if (name.startsWith("n")) linux.rename(ROOT, name, ROOT, `z${name}`);
      part = linux.readdir(directory, part.at(-1).next, 150);
    }
    expect(seen).toEqual([".", "..", ...names]);
    expect(linux.readdir(directory, 0)[2].name).toBe("zn10");
  });

  test("a name that is not UTF-8 is refused, and is never taken for another", () => {
    const linux = connect();
    const latin1 = Buffer.from("caf\xe9", "latin1");
    for (const name of ["caf\ufffd", "\ufeffa", "a"]) linux.create(ROOT, name);
    expect(() => linux.lookup(ROOT, latin1)).toThrow("ENOENT");
    expect(() => linux.unlink(ROOT, latin1)).toThrow("ENOENT");
    expect(() => linux.create(ROOT, latin1)).toThrow("EILSEQ");
    expect(() => linux.mkdir(ROOT, latin1)).toThrow("EILSEQ");
    expect(() => linux.rename(ROOT, "a", ROOT, latin1)).toThrow("EILSEQ");
    expect(linux.readdir(linux.opendir(ROOT), 2).map(({ name }) => name)).toEqual(["a", "caf\ufffd", "\ufeffa"]);
  });

  test("links and special files are refused with the remedy, and so are exchanges", () => {
    const linux = connect();
    const rename2 = (flags) => linux.ask(45, ROOT, struct(16, { 0: 1n, 8: flags }), nameOf("a"), nameOf("b"));
    const { id } = linux.mknod(ROOT, "a", 0o100600);
    expect(() => linux.symlink(ROOT, "b", "a")).toThrow("EPERM");
    expect(() => linux.link(id, ROOT, "b")).toThrow("EPERM");
    expect(() => linux.mknod(ROOT, "b", 0o010644)).toThrow("EPERM");
    expect(linux.advice).toEqual([expect.stringMatching(/^links .*"nachos upgrade --unix"/)]);
    expect(() => rename2(2)).toThrow("EINVAL");
    rename2(1);
    expect(linux.lookup(ROOT, "b").mode).toBe(0o100600);
  });
});

describe("failure", () => {
  test("fsync outlasts a crash, and so does removing a file that was synced", () => {
    const linux = connect();
    linux.create(ROOT, "other");
    const journal = linux.create(ROOT, "journal");
    expect(namesAfterCrash(linux)).toEqual([]);
    linux.fsync(journal);
    linux.unlink(ROOT, "other");
    expect(namesAfterCrash(linux)).toEqual(["journal", "other"]);
    linux.unlink(ROOT, "journal");
    expect(namesAfterCrash(linux)).toEqual([]);
  });

  test.each([
    ["syncfs", 50],
    ["an unmount", 38],
  ])("%s is answered once every change is on the disk", (_, opcode) => {
    const linux = connect();
    linux.mkdir(ROOT, "d");
    linux.ask(opcode, 0, struct(8));
    expect(namesAfterCrash(linux)).toEqual(["d"]);
  });

  test("a full or read-only disk refuses a change, and goes on", () => {
    const linux = connect();
    const file = linux.create(ROOT, "a");
    expect(() => linux.write(file, Buffer.alloc(200_000))).toThrow("ENOSPC");
    linux.write(file, "fits");
    linux.kernel.halt();
    const reader = connect(linux.image, { readOnly: true });
    expect(() => reader.unlink(ROOT, "a")).toThrow("EROFS");
    expect(reader.read(reader.open(reader.lookup(ROOT, "a").id))).toBe("fits");
  });

  test("damage gives EIO, and its sector is reported once", () => {
    const writer = connect();
    const { inode } = writer.create(ROOT, "a");
    writer.kernel.halt();
    writer.image.sector(inode)[20] ^= 1;
    const linux = connect(writer.image);
    for (let time = 0; time < 2; time++) expect(() => linux.lookup(ROOT, "a")).toThrow("EIO");
    expect(linux.reports).toEqual([expect.stringContaining(`/a: sector ${inode} is damaged`)]);
    expect(linux.readdir(linux.opendir(ROOT))).toHaveLength(3);
  });

  test("the request that meets a power failure is answered with EIO", () => {
    const linux = connect(formattedImage(), { crashAfter: 0 });
    const file = linux.create(ROOT, "a");
    expect(() => linux.fsync(file)).toThrow(PowerFailure);
    expect(linux.replies.at(-1).readInt32LE(4)).toBe(-5);
  });

  test("only requests that may change the disk call for a sync", () => {
    const linux = connect();
    const file = linux.create(ROOT, "a");
    const callsForSync = (step) => {
      const before = linux.server.changes;
      step();
      return linux.server.changes > before;
    };
    expect([() => linux.read(file), () => linux.lookup(ROOT, "a")].some(callsForSync)).toBe(false);
    const changes = [() => linux.write(file, "x"), () => linux.unlink(ROOT, "a"), () => linux.forget(file.id, 2)];
    expect(changes.map(callsForSync)).toEqual([true, true, true]);
  });
});
