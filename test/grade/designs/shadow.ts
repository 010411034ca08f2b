// Shadow paging, with no log and no free map on the disk. A write copies the sectors that it changes and the index
// above them. A table of 36 inodes holds each file's name, parent and index, so there are no directory files. A
// background thread saves the table's sectors, last first: a crash can keep a later call and lose an earlier one.
// The working directory is the thread's. So it has every part but 4, and shares next to nothing with the solution.

import { FsError } from "nachos";
import { handleOn, piecesOf } from "./handle.ts";

const [TABLE_SECTORS, PER_SECTOR, INODE] = [9, 4, 32];
const ROOT = { id: 1, isDirectory: true };
const FLUSH_TICKS = 30_000;

export function* format({ disk }) {
  for (let sector = 0; sector < TABLE_SECTORS; sector++) yield* disk.write(sector, new Uint8Array(128));
}

export function* mount(machine) {
  const { disk } = machine;
  const table = new Array(TABLE_SECTORS * PER_SECTOR).fill(undefined);
  const dirty = new Set();
  const taken = new Uint8Array(disk.sectors).fill(1, 0, TABLE_SECTORS);
  /** Sectors that the table on the disk may still lead to. */
  let heldBack = [];
  let lastId = ROOT.id;
  const flushing = machine.lock("the table");
  const workingDirectories = new WeakMap();

  function* pointersAt(sector) {
    return sector === 0 ? [] : [...new Uint16Array((yield* disk.read(sector)).buffer)].filter((each) => each > 0);
  }
  function* sectorsOf({ index }) {
    const sectors = index === 0 ? [] : [index];
    for (const leaf of yield* pointersAt(index)) sectors.push(leaf, ...(yield* pointersAt(leaf)));
    return sectors;
  }
  const newInode = (fields) => ({ ...fields, users: 1, lock: machine.lock(`file ${fields.id}`) });
  const childrenOf = ({ id }) => table.filter((inode) => inode?.parent === id);
  function setSlot(slot, inode) {
    table[slot] = inode;
    dirty.add(Math.floor(slot / PER_SECTOR));
  }

  function* flush() {
    const freed = heldBack;
    heldBack = [];
    const writes = [...dirty].sort((a, b) => b - a).map((sector) => [sector, encoded(table, sector)]);
    dirty.clear();
    for (const [sector, bytes] of writes) yield* disk.write(sector, bytes);
    for (const sector of freed) taken[sector] = 0;
  }
  const sync = () => flushing.hold(flush());

  for (let slot = 0; slot < table.length; slot += PER_SECTOR) {
    for (const [offset, fields] of decoded(yield* disk.read(slot / PER_SECTOR)).entries()) {
      if (fields.id > 0) table[slot + offset] = newInode(fields);
      lastId = Math.max(lastId, fields.id, fields.parent);
    }
  }
  // A crash can leave a file without its parent, or beside a later one of the same name.
  for (const inode of table.filter(Boolean).sort((a, b) => a.id - b.id)) {
    const hasParent = inode.parent === ROOT.id || table.some((other) => other?.id === inode.parent);
    const isReplaced = childrenOf({ id: inode.parent }).some(({ name, id }) => name === inode.name && id > inode.id);
    if (!hasParent || isReplaced) setSlot(table.indexOf(inode), undefined);
    else for (const sector of yield* sectorsOf(inode)) taken[sector] = 1;
  }
  yield* sync();
  yield* machine.fork(
    "flusher",
    (function* () {
      for (;;) {
        yield* machine.sleep(FLUSH_TICKS);
        yield* sync();
      }
    })(),
  );

  function* allocate(count) {
    const free = () => [...taken.keys()].filter((sector) => !taken[sector]);
    let sectors = free();
    if (sectors.length < count) {
      yield* sync();
      sectors = free();
    }
    if (sectors.length < count) throw new FsError("ENOSPC");
    for (const sector of sectors.slice(0, count)) taken[sector] = 1;
    return sectors.slice(0, count);
  }

  /** Writes a new version of a file beside the old. A gap is written as zeros. Returns its index, and what it replaces. */
  function* shadow({ index, size }, given, givenAt) {
    const at = Math.min(givenAt, size);
    const data = new Uint8Array(givenAt - at + given.length);
    data.set(given, givenAt - at);
    const byLeaf = Map.groupBy(piecesOf(data.length, at), ([sector]) => sector >> 6);
    const fresh = yield* allocate(1 + byLeaf.size + [...byLeaf.values()].flat().length);
    const replaced = [index];
    function* put(bytes) {
      const [sector, whole] = [fresh.pop(), new Uint8Array(128)];
      whole.set(new Uint8Array(bytes.buffer));
      yield* disk.write(sector, whole);
      return sector;
    }
    const leaves = yield* pointersAt(index);
    for (const [leaf, pieces] of byLeaf) {
      const pointers = yield* pointersAt(leaves[leaf] ?? 0);
      for (const [sector, offset, done, count] of pieces) {
        const old = pointers[sector % 64];
        const bytes = new Uint8Array(128);
        if (old && count < 128) bytes.set(yield* disk.read(old));
        bytes.set(data.subarray(done, done + count), offset);
        replaced.push(old);
        pointers[sector % 64] = yield* put(bytes);
      }
      replaced.push(leaves[leaf]);
      leaves[leaf] = yield* put(Uint16Array.from(pointers));
    }
    return [yield* put(Uint16Array.from(leaves)), replaced.filter(Boolean)];
  }

  function* release(inode) {
    if (--inode.users > 0) return;
    const sectors = yield* sectorsOf(inode);
    heldBack.push(...sectors);
  }

  function step(directory, name) {
    if (!directory.isDirectory) throw new FsError("ENOTDIR");
    if (directory !== ROOT && !table.includes(directory)) throw new FsError("ENOENT");
    if (name === "..") return table.find((inode) => inode?.id === directory.parent) ?? ROOT;
    return name === "." ? directory : childrenOf(directory).find((inode) => inode.name === name);
  }
  /** The parent, the last name, and what has that name. */
  function place(path) {
    const names = [".", ...path.split("/").filter(Boolean)];
    let parent = (path.startsWith("/") ? undefined : workingDirectories.get(machine.currentThread)) ?? ROOT;
    for (const name of names.slice(0, -1)) parent = step(parent, name) ?? refuse("ENOENT");
    return [parent, names.at(-1), step(parent, names.at(-1))];
  }
  function existing(path, isDirectory) {
    const inode = place(path)[2] ?? refuse("ENOENT");
    return inode.isDirectory === isDirectory ? inode : refuse(isDirectory ? "ENOTDIR" : "EISDIR");
  }

  function* make(path, size, isDirectory) {
    if (size > 128 * disk.sectors) refuse("EFBIG");
    const [index] = size > 0 ? yield* shadow({ index: 0, size: 0 }, new Uint8Array(size), 0) : [0];
    const inode = newInode({ id: ++lastId, isDirectory, size, index });
    try {
      const [parent, name, old] = place(path);
      if (old || !table.includes(undefined)) refuse(old ? "EEXIST" : "ENOSPC");
      setSlot(table.indexOf(undefined), Object.assign(inode, { name, parent: parent.id, id: ++lastId }));
    } catch (error) {
      yield* release(inode);
      throw error;
    }
  }

  function* unlink(path, isDirectory) {
    const inode = existing(path, isDirectory);
    if (inode === ROOT || childrenOf(inode).length > 0) refuse("ENOTEMPTY");
    setSlot(table.indexOf(inode), undefined);
    yield* release(inode);
  }

  function* open(path) {
    yield* machine.yield();
    const inode = existing(path, false);
    inode.users++;
    return handleOn(inode.lock, {
      length: () => inode.size,
      close: () => release(inode),
      *read(count, at) {
        const bytes = new Uint8Array(count);
        const leaves = yield* pointersAt(inode.index);
        for (const [leaf, pieces] of Map.groupBy(piecesOf(count, at), ([sector]) => sector >> 6)) {
          const pointers = yield* pointersAt(leaves[leaf]);
          for (const [sector, offset, done, size] of pieces) {
            bytes.set((yield* disk.read(pointers[sector % 64])).subarray(offset, offset + size), done);
          }
        }
        return bytes;
      },
      *write(data, at) {
        const [index, replaced] = yield* shadow(inode, data, at);
        Object.assign(inode, { index, size: Math.max(inode.size, at + data.length) });
        heldBack.push(...replaced);
        if (table.includes(inode)) setSlot(table.indexOf(inode), inode);
      },
    });
  }

  return {
    create: (path, size) => make(path, size, false),
    mkdir: (path) => make(path, 0, true),
    remove: (path) => unlink(path, false),
    rmdir: (path) => unlink(path, true),
    open,
    *list(path) {
      yield* machine.yield();
      const directory = existing(path, true);
      return childrenOf(directory).map(({ name, isDirectory }) => ({ name, type: isDirectory ? "directory" : "file" }));
    },
    *chdir(path) {
      yield* machine.yield();
      workingDirectories.set(machine.currentThread, existing(path, true));
    },
    sync,
    unmount: sync,
  };
}

function refuse(code) {
  throw new FsError(code);
}

function encoded(table, sector) {
  const bytes = new Uint8Array(128);
  for (const [slot, inode] of table.slice(sector * PER_SECTOR, (sector + 1) * PER_SECTOR).entries()) {
    if (!inode) continue;
    const { id, parent, size, index, isDirectory, name } = inode;
    new Uint32Array(bytes.buffer, slot * INODE, 5).set([id, parent, size, index, Number(isDirectory)]);
    new TextEncoder().encodeInto(name, bytes.subarray(slot * INODE + 20));
  }
  return bytes;
}

function decoded(bytes) {
  return Array.from({ length: PER_SECTOR }, (_, slot) => {
    const [id, parent, size, index, kind] = new Uint32Array(bytes.buffer, slot * INODE, 5);
    const name = new TextDecoder().decode(bytes.subarray(slot * INODE + 20, (slot + 1) * INODE)).replaceAll("\0", "");
    return { id, parent, size, index, isDirectory: kind === 1, name };
  });
}
