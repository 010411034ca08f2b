// A table of clusters, written through, under one lock. Files keep the size they were created with, there are no holes
// and no directories, and the table has room for 16 names. Its writes are ordered, and mount frees what nothing names.
// So it has parts 1 and 2, and the first three steps of part 6.

import { FsError } from "nachos";
import { handleOn, piecesOf } from "./handle.ts";

const [CLUSTER, CLUSTERS, FIRST_CLUSTER] = [2, 512, 5];
const [FAT_SECTORS, NAMES, ENTRY] = [8, 16, 16];
const [FREE, LAST] = [0, 0xffff];

export function* format({ disk }) {
  for (let sector = 0; sector < FIRST_CLUSTER * CLUSTER; sector++) yield* disk.write(sector, new Uint8Array(128));
}

export function* mount(machine) {
  const { disk } = machine;
  const lock = machine.lock("everything");
  const tables = new Uint8Array(FIRST_CLUSTER * CLUSTER * 128);
  for (let at = 0; at < tables.length; at += 128) tables.set(yield* disk.read(at / 128), at);
  const fat = new Uint16Array(tables.buffer, 0, CLUSTERS);
  const view = new DataView(tables.buffer);
  const entryAt = (slot) => FAT_SECTORS * 128 + slot * ENTRY;
  const save = (sector) => disk.write(sector, tables.slice(sector * 128, (sector + 1) * 128));

  const files = new Map();
  for (let slot = 0; slot < NAMES; slot++) {
    const at = entryAt(slot);
    const name = new TextDecoder().decode(tables.subarray(at + 7, at + 7 + tables[at + 6]));
    const clusters = [];
    for (let next = view.getUint16(at + 4); name && next !== LAST; next = fat[next]) clusters.push(next);
    if (name) files.set(name, { slot, size: view.getUint32(at), clusters, users: 1 });
  }
  const named = new Set([...files.values()].flatMap(({ clusters }) => clusters));
  for (const cluster of fat.keys()) if (!named.has(cluster)) fat[cluster] = FREE;

  const sectorOf = (file, index) => file.clusters[Math.floor(index / CLUSTER)] * CLUSTER + (index % CLUSTER);
  function release(file) {
    if (--file.users === 0) for (const cluster of file.clusters) fat[cluster] = FREE;
    return [];
  }
  function find(name) {
    if (!files.has(name)) throw new FsError("ENOENT");
    return files.get(name);
  }

  function* create(name, size) {
    if (files.has(name)) throw new FsError("EEXIST");
    const slot = [...Array(NAMES).keys()].find((each) => tables[entryAt(each) + 6] === 0);
    const wanted = Math.ceil(size / (128 * CLUSTER));
    const free = [...fat.keys()].filter((cluster) => cluster >= FIRST_CLUSTER && fat[cluster] === FREE);
    if (slot === undefined || free.length < wanted) throw new FsError("ENOSPC");
    const file = { slot, size, clusters: free.slice(0, wanted), users: 1 };
    for (const [index, cluster] of file.clusters.entries()) fat[cluster] = file.clusters[index + 1] ?? LAST;
    for (let index = 0; index < wanted * CLUSTER; index++)
      yield* disk.write(sectorOf(file, index), new Uint8Array(128));
    for (const sector of new Set(file.clusters.map((cluster) => cluster >> 6))) yield* save(sector);
    const at = entryAt(slot);
    view.setUint32(at, size);
    view.setUint16(at + 4, file.clusters[0] ?? LAST);
    tables[at + 6] = new TextEncoder().encodeInto(name, tables.subarray(at + 7, at + ENTRY)).written;
    yield* save(at >> 7);
    files.set(name, file);
  }

  function* remove(name) {
    const file = find(name);
    files.delete(name);
    tables[entryAt(file.slot) + 6] = 0;
    yield* save(entryAt(file.slot) >> 7);
    yield* release(file);
  }

  function* open(name) {
    yield* machine.yield();
    const file = find(name);
    file.users++;
    return handleOn(lock, {
      length: () => file.size,
      close: () => release(file),
      *read(count, at) {
        const bytes = new Uint8Array(count);
        for (const [index, offset, done, size] of piecesOf(count, at)) {
          bytes.set((yield* disk.read(sectorOf(file, index))).subarray(offset, offset + size), done);
        }
        return bytes;
      },
      *write(data, at) {
        if (at + data.length > file.size) throw new FsError("EFBIG");
        for (const [index, offset, done, size] of piecesOf(data.length, at)) {
          const bytes = new Uint8Array(yield* disk.read(sectorOf(file, index)));
          bytes.set(data.subarray(done, done + size), offset);
          yield* disk.write(sectorOf(file, index), bytes);
        }
      },
    });
  }

  function* list() {
    yield* machine.yield();
    return [...files.keys()].reverse().map((name) => ({ name, type: "file" }));
  }

  return {
    create: (name, size) => lock.hold(create(name, size)),
    remove: (name) => lock.hold(remove(name)),
    open: (name) => lock.hold(open(name)),
    list: () => lock.hold(list()),
    *sync() {},
    *unmount() {},
  };
}
