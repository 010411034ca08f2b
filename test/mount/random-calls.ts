// Makes random system calls in the current directory, and prints each with its outcome. One seed gives the same
// calls anywhere, so two file systems that agree print the same.
//
// With "unix" after the seed, it also makes the calls that need version 2, and root takes turns with three other users.

import { dlopen, read as peek } from "bun:ffi";
import * as fs from "node:fs";
import { Random } from "../../src/hal/random.ts";

const { O_APPEND, O_CREAT, O_EXCL, O_NOFOLLOW, O_NONBLOCK, O_RDONLY, O_RDWR, O_TRUNC, O_WRONLY } = fs.constants;
const FLAGS = [O_RDONLY, O_RDWR, O_RDWR | O_CREAT, O_RDWR | O_CREAT | O_EXCL, O_WRONLY | O_CREAT | O_TRUNC];
const random = new Random(Number(process.argv[2]));
const isUnix = process.argv[3] === "unix";
const descriptors = [];

const pick = (items) => items[random.below(items.length)];
const path = () => Array.from({ length: pick([1, 1, 2, 2, 3]) }, () => pick(["a", "b", "é".repeat(40)])).join("/");
/** Few calls make these names, so they are more often free. */
const spare = () => pick([path(), "c", "d", "a/c"]);
const slot = () => random.below(6);
const size = () => random.below(pick([10, 300, 9000]));
const flags = () => pick(FLAGS) | pick([0, 0, O_APPEND, isUnix ? O_NOFOLLOW : 0]);
const position = () => pick([null, size()]);
const mode = () => pick([0o777, 0o777, 0o777, 0o666, 0o755, 0o640, 0o700, 0o575, 0o4777, 0o2777, 0o6775, 0o1777]);
const id = () => pick([-1, 0, 1001, 1002, 1003]);
/** In seconds, and never near the present. */
const time = () => pick([0, 1e9, 2 ** 32]) + random.below(1000) / 4;
const shownTime = (milliseconds) => (Math.abs(milliseconds - Date.now()) < 1e7 ? "now" : milliseconds);

function shown(status) {
  if (!isUnix) return status.isFile() ? [status.size, status.nlink] : "directory";
  const { mode, uid, gid, size, nlink, mtimeMs } = status;
  return [mode.toString(8), uid, gid, shownTime(mtimeMs), status.isDirectory() ? "directory" : size, nlink];
}

function openInto(index, name, how, permissions) {
  const descriptor = fs.openSync(name, how | O_NONBLOCK, permissions);
  // What goes through a pipe never reaches a file system.
  if (fs.fstatSync(descriptor).isFIFO()) return fs.closeSync(descriptor);
  if (descriptors[index] !== undefined) fs.closeSync(descriptors[index]);
  descriptors[index] = descriptor;
}

function read(index, count, at) {
  const bytes = new Uint8Array(count);
  return String(Bun.hash(bytes.subarray(0, fs.readSync(descriptors[index], bytes, 0, count, at))));
}

/** Each with the makers of its arguments. */
const CALLS = {
  open: [openInto, slot, path, flags],
  reopen: [(to, from, how) => openInto(to, `/proc/self/fd/${descriptors[from]}`, how), slot, slot, flags],
  read: [read, slot, size, position],
  write: [
    (index, count, at) => fs.writeSync(descriptors[index], random.bytes(count), 0, count, at),
    slot,
    size,
    position,
  ],
  ftruncate: [(index, length) => fs.ftruncateSync(descriptors[index], length), slot, size],
  fstat: [(index) => shown(fs.fstatSync(descriptors[index])), slot],
  truncate: [fs.truncateSync, path, size],
  stat: [(name) => shown(fs.statSync(name)), path],
  list: [(name) => fs.readdirSync(name).sort(), path],
  mkdir: [fs.mkdirSync, path],
  rmdir: [fs.rmdirSync, path],
  unlink: [fs.unlinkSync, path],
  rename: [fs.renameSync, path, path],
};

const { symbols: libc } = dlopen("libc.so.6", {
  mknod: { args: ["ptr", "u32", "u64"], returns: "i32" },
  linkat: { args: ["i32", "ptr", "i32", "ptr", "i32"], returns: "i32" },
  __errno_location: { returns: "ptr" },
});
const errno = libc.__errno_location();
const checked = (result) => (result === 0 ? "ok" : `errno ${peek.i32(errno)}`);
const cString = (text) => Buffer.from(`${text}\0`);

function linkDescriptor(index, name) {
  const [AT_FDCWD, AT_SYMLINK_FOLLOW] = [-100, 0x400];
  const from = cString(`/proc/self/fd/${descriptors[index]}`);
  return checked(libc.linkat(AT_FDCWD, from, AT_FDCWD, cString(name), AT_SYMLINK_FOLLOW));
}

function become([uid, gid]) {
  process.seteuid(0);
  process.setegid(gid);
  process.seteuid(uid);
}

/** Two of the three share a group. */
const USERS = [0, 0, 1001, 1002, 1003].map((uid) => [uid, uid === 1002 ? 1001 : uid]);
const onDescriptor =
  (call) =>
  (index, ...values) =>
    call(descriptors[index], ...values);

const UNIX_CALLS = {
  become: [become, () => pick(USERS)],
  create: [openInto, slot, spare, () => O_RDWR | O_CREAT, mode],
  mkdir: [fs.mkdirSync, path, mode],
  link: [fs.linkSync, spare, spare],
  linkat: [linkDescriptor, slot, spare],
  symlink: [fs.symlinkSync, () => pick([path(), path(), ".", `${path()}/`]), path],
  readlink: [fs.readlinkSync, path],
  mknod: [
    (name, type, bits) => checked(libc.mknod(cString(name), type | bits, 0)),
    path,
    () => pick([0o10000, 0o140000]),
    mode,
  ],
  lstat: [(name) => shown(fs.lstatSync(name)), spare],
  access: [fs.accessSync, path, () => 1 + random.below(7)],
  chmod: [fs.chmodSync, path, mode],
  fchmod: [onDescriptor(fs.fchmodSync), slot, mode],
  chown: [fs.chownSync, path, id, id],
  lchown: [fs.lchownSync, path, id, id],
  fchown: [onDescriptor(fs.fchownSync), slot, id, id],
  utimes: [fs.utimesSync, path, time, time],
  lutimes: [fs.lutimesSync, path, time, time],
  futimes: [onDescriptor(fs.futimesSync), slot, time, time],
  // Without more removals, every name would soon be taken.
  remove: [fs.unlinkSync, spare],
  move: [fs.renameSync, spare, spare],
};

function outcomeOf(call, values) {
  try {
    return call(...values) ?? "ok";
  } catch (error) {
    return error.code;
  }
}

if (isUnix) {
  process.umask(0o002);
  process.setgroups([]);
  fs.chmodSync(".", 0o777);
}
const calls = Object.entries(isUnix ? { ...CALLS, ...UNIX_CALLS } : CALLS);
for (let step = 0; step < (isUnix ? 10_000 : 5000); step++) {
  const [name, [call, ...makers]] = pick(calls);
  const values = makers.map((make) => make());
  console.log(name, JSON.stringify(values), JSON.stringify(outcomeOf(call, values)));
}
