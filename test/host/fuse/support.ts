// Plays Linux's part. The numbers and offsets are those of <linux/fuse.h>, written out here a second time.

import { constants } from "node:os";
import { Server } from "../../../src/host/fuse/server.ts";
import { boot } from "../../../src/kernel/kernel.ts";
import { formattedImage } from "../../support/kernel.ts";

export const ROOT = 1;

/** `size` zero bytes, with {offset: value}. A bigint takes 8 bytes, and a number 4. */
export function struct(size, fields = {}) {
  const bytes = Buffer.alloc(size);
  for (const [offset, value] of Object.entries(fields)) {
    if (typeof value === "bigint") bytes.writeBigUInt64LE(BigInt.asUintN(64, value), Number(offset));
    else bytes.writeUInt32LE(value, Number(offset));
  }
  return bytes;
}

export const nameOf = (name) => Buffer.concat([Buffer.from(name), Buffer.alloc(1)]);
export const uint64At = (bytes, offset) => Number(bytes.readBigInt64LE(offset));

const attributesIn = (bytes) => ({
  inode: uint64At(bytes, 0),
  size: uint64At(bytes, 8),
  accessed: [uint64At(bytes, 24), bytes.readUInt32LE(48)],
  modified: [uint64At(bytes, 32), bytes.readUInt32LE(52)],
  changed: [uint64At(bytes, 40), bytes.readUInt32LE(56)],
  mode: bytes.readUInt32LE(60),
  links: bytes.readUInt32LE(64),
  uid: bytes.readUInt32LE(68),
  gid: bytes.readUInt32LE(72),
  rdev: bytes.readUInt32LE(76),
});
const entryIn = (bytes) => ({
  id: uint64At(bytes, 0),
  generation: uint64At(bytes, 8),
  ...attributesIn(bytes.subarray(40)),
});

function entriesIn(bytes) {
  const entries = [];
  for (let at = 0; at < bytes.length; at += 24 + Math.ceil(bytes.readUInt32LE(at + 16) / 8) * 8) {
    const name = bytes.toString("utf8", at + 24, at + 24 + bytes.readUInt32LE(at + 16));
    entries.push({ name, inode: uint64At(bytes, at), next: uint64At(bytes, at + 8), type: bytes[at + 20] });
  }
  return entries;
}

/** A refused request throws an Error whose message is the errno's name. */
export function connect(image = formattedImage(), options = {}) {
  const kernel = boot(image, options);
  const [reports, advice, replies, notices] = [[], [], [], []];
  const caller = { uid: 1000, gid: 100 };
  const server = new Server(kernel, {
    mounter: { uid: 1000, gid: 100 },
    sync: () => kernel.run(kernel.fileSystem.sync()),
    halt: () => kernel.halt(),
    checkImage() {},
    report: (message) => reports.push(message),
    advise: (message) => advice.push(message),
  });

  function ask(opcode, node, ...parts) {
    const body = Buffer.concat(parts);
    const unique = 2n ** 62n + BigInt(replies.length);
    const header = struct(40, {
      0: 40 + body.length,
      4: opcode,
      8: unique,
      16: BigInt(node),
      24: caller.uid,
      28: caller.gid,
    });
    const count = replies.length;
    const send = (message) => (uint64At(Buffer.from(message), 8) === 0 ? notices : replies).push(Buffer.from(message));
    const wait = server.answer(Buffer.concat([header, body]), send, options.mayWait);
    if (wait) return wait;
    const reply = replies[count];
    if (!reply) return undefined;
    if (reply.readUInt32LE(0) !== reply.length || reply.readBigUInt64LE(8) !== unique) throw new Error("bad header");
    const errno = -reply.readInt32LE(4);
    if (errno !== 0) throw new Error(Object.keys(constants.errno).find((name) => constants.errno[name] === errno));
    return reply.subarray(16);
  }

  const transfer = (handle, offset, size, flags = 0) =>
    struct(40, { 0: BigInt(handle), 8: BigInt(offset), 16: size, 20: flags });
  return {
    image,
    kernel,
    server,
    reports,
    advice,
    replies,
    notices,
    caller,
    transfer,
    ask,
    lookup: (parent, name) => entryIn(ask(1, parent, nameOf(name))),
    forget: (node, count) => ask(2, node, struct(8, { 0: BigInt(count) })),
    getattr: (node) => attributesIn(ask(3, node, struct(16)).subarray(16)),
    setattr: (node, fields) => attributesIn(ask(4, node, struct(88, fields)).subarray(16)),
    mkdir: (parent, name) => entryIn(ask(9, parent, struct(8, { 0: 0o750 }), nameOf(name))),
    mknod: (parent, name, mode, rdev = 0) => entryIn(ask(8, parent, struct(16, { 0: mode, 4: rdev }), nameOf(name))),
    symlink: (parent, name, target) => entryIn(ask(6, parent, nameOf(name), nameOf(target))),
    readlink: (node) => ask(5, node).toString(),
    link: (node, parent, name) => entryIn(ask(13, parent, struct(8, { 0: BigInt(node) }), nameOf(name))),
    unlink: (parent, name) => ask(10, parent, nameOf(name)),
    rmdir: (parent, name) => ask(11, parent, nameOf(name)),
    rename: (from, old, to, name) => ask(12, from, struct(8, { 0: BigInt(to) }), nameOf(old), nameOf(name)),
    open: (id) => ({ id, handle: uint64At(ask(14, id, struct(8)), 0) }),
    read: ({ id, handle }, offset = 0) => ask(15, id, transfer(handle, offset, 4096, 2)).toString(),
    map: ({ id, handle }) => ask(15, id, transfer(handle, 0, 4096)),
    write: ({ id, handle }, data, offset = 0, flags = 0) =>
      ask(16, id, transfer(handle, offset, data.length, flags), Buffer.from(data)).readUInt32LE(0),
    freeSectors: () => uint64At(ask(17, ROOT), 8),
    release: ({ id, handle }) => ask(18, id, struct(24, { 0: BigInt(handle) })),
    fsync: ({ id, handle }) => ask(20, id, struct(16, { 0: BigInt(handle) })),
    opendir: (id) => ({ id, handle: uint64At(ask(27, id, struct(8)), 0) }),
    readdir: ({ id, handle }, offset = 0, size = 4096) => entriesIn(ask(28, id, transfer(handle, offset, size))),
    create(parent, name) {
      const reply = ask(35, parent, struct(16, { 4: 0o100640 }), nameOf(name));
      return { ...entryIn(reply), handle: uint64At(reply, 128), openFlags: reply.readUInt32LE(136) };
    },
  };
}

export function closedFile(linux, parent, name, contents) {
  const file = linux.create(parent, name);
  linux.write(file, contents);
  linux.release(file);
  return file;
}
