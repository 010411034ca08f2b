// Makes random system calls in the current directory, and prints each with its outcome. One seed gives the same
// calls anywhere, so two file systems that agree print the same.

import * as fs from "node:fs";
import { Random } from "../../src/hal/random.ts";

const { O_APPEND, O_CREAT, O_EXCL, O_RDONLY, O_RDWR, O_TRUNC, O_WRONLY } = fs.constants;
const FLAGS = [O_RDONLY, O_RDWR, O_RDWR | O_CREAT, O_RDWR | O_CREAT | O_EXCL, O_WRONLY | O_CREAT | O_TRUNC];
const random = new Random(Number(process.argv[2]));
const descriptors = [];

const pick = (items) => items[random.below(items.length)];
const path = () => Array.from({ length: pick([1, 1, 2, 2, 3]) }, () => pick(["a", "b", "é".repeat(40)])).join("/");
const slot = () => random.below(6);
const size = () => random.below(pick([10, 300, 9000]));
const flags = () => pick(FLAGS) | pick([0, 0, O_APPEND]);
const position = () => pick([null, size()]);
const shown = (status) => (status.isFile() ? [status.size, status.nlink] : "directory");

function openInto(index, name, how) {
  const descriptor = fs.openSync(name, how);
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

function outcomeOf(call, values) {
  try {
    return call(...values) ?? "ok";
  } catch (error) {
    return error.code;
  }
}

for (let step = 0; step < 5000; step++) {
  const [name, [call, ...makers]] = pick(Object.entries(CALLS));
  const values = makers.map((make) => make());
  console.log(name, JSON.stringify(values), JSON.stringify(outcomeOf(call, values)));
}
