// Mistakes that students typically make, as edits to the worked solution: [part, name, file, old text, new text, ...].
// They are model-labelled: a model chose each mistake and its part, and no student's work was used.

const DIRECTORY_LOCK = "place.parent.lock.exclusive(change(place))";
const FLUSH = "yield* this.cache.flush();";
const COPIES = "yield* this.writeCopies(writes);";
const RECORD = "yield* this.writeRecord(writes);";
const RESERVE = "yield* this.volume.log.reserve(yield* this.sectorsToStore(position, data.length));";
const STORE = "buffer.bytes.set(data.subarray(at, at + size), offset);";
const UNLOG = "{ log.logged.delete(sector); buffer.isPinned = false; buffer.isDirty = true; }";
const FREE_AT_LAST_CLOSE = "if (file.isRemoved) yield* this.free(file.sector);";

/** A table, so that each mistake is one line. */
// biome-ignore format: see above
export const MISTAKES = [
  [0, "only a file's first sector is cleared", "filehdr", "yield* log.overwrite(next);", "if (word !== routeTo(index).at(-1) || index === 0) yield* log.overwrite(next);"],
  [0, "format trusts the disk to be blank", "filesys", "[COMMIT_RECORD_SECTOR, new Uint8Array(SECTOR_SIZE)],", ""],
  [0, "unmount writes nothing", "filesys", "yield* this.sync();", ""],
  [0, "readAt moves the position", "openfile", "if (position === CURRENT) this.position += count;", "this.position = start + count;"],
  [0, "a read goes past the end", "openfile", "Math.max(Math.min(wanted, length - start), 0)", "start < length ? wanted : 0"],
  [0, "names are compared by their first eight bytes", "directory", "a.length === b.length && a.every((byte, index) => byte === b[index])", "String(a.subarray(0, 8)) === String(b.subarray(0, 8))"],
  [0, "an overwrite cuts the file short", "file", "if (end > (yield*", "if (this.type === 'file' || end > (yield*"],
  [0, "a name's length is kept in characters", "directory", "ENCODER.encodeInto(name, bytes.subarray(NAME_AT)).written", "ENCODER.encodeInto(name, bytes.subarray(NAME_AT)).read"],
  [0, "remove leaks the header", "filehdr", "yield* this.freeTree(this.sector, 0);", ""],

  [1, "handles share one position", "openfile", "private position = 0;", "get position() { return this.file.position ?? 0; } set position(to) { this.file.position = to; }"],
  [1, "writers share the file's lock", "openfile", "exclusive(this.writeLocked(data, position))", "shared(this.writeLocked(data, position))"],
  [1, "readers take no lock", "openfile", "this.file.lock.shared(this.readLocked(count, position))", "this.readLocked(count, position)"],
  [1, "each open has a lock of its own", "openfile", "private readonly file: File,\n  ) {}", "private readonly file: File,\n  ) { this.own = new file.lock.constructor(table.machine, 'handle'); }", "openfile", /this\.file\.lock/g, "this.own"],
  [1, "a long write lets go of the lock between its pieces", "openfile", "return yield* this.file.lock.exclusive(this.writeLocked(data, position));", "for (let at = 0; at < data.length; at += 1024) yield* this.file.lock.exclusive(this.writeLocked(data.subarray(at, at + 1024), position + at)); return data.length;"],
  [1, "the position moves after the wait for the disk", "openfile", "if (position === CURRENT) this.position += count;", "", "openfile", "return yield* this.file.read(start, count, isSequential);", "const bytes = yield* this.file.read(start, count, isSequential); if (position === CURRENT) this.position += count; return bytes;"],
  [1, "remove frees an open file at once", "filesys", "yield* log.operation(1, remove());", "yield* log.operation(1, remove()); file.isRemoved = file.type === 'directory'; if (!file.isRemoved) yield* this.table.free(file.sector);"],
  [1, "a removed file is freed at its first close", "openfile", "yield* this.table.release(this.file);", "if (this.file.isRemoved) { this.file.isRemoved = false; yield* this.table.free(this.file.sector); } yield* this.table.release(this.file);"],
  [1, "the last close frees nothing", "openfile", "yield* this.table.release(this.file);", "if (this.file.users === 1) this.file.isRemoved = false; yield* this.table.release(this.file);"],
  [1, "create takes no lock", "filesys", DIRECTORY_LOCK, "change(place)"],
  [1, "open becomes a user only after it has let go of the directory", "path", "const file = yield* this.step(parent, name);", "let file = yield* this.step(parent, name); if (file.type === 'file') { yield* this.table.release(file); yield* this.table.machine.yield(); yield* file.header.length(); file = this.table.use(file.sector, 'file'); }"],
  [1, "an error leaves a lock held", "rwlock", "return yield* body;\n    } finally {\n      yield* this.turnstile.release();", "const result = yield* body; yield* this.turnstile.release(); return result;\n    } finally {"],
  [1, "a writer does not wait for readers", "rwlock", "this.isWriterWaiting = this.readers > 0;", ""],
  [1, "a write lets go of the lock every 4,096 bytes", "openfile", "return yield* this.file.lock.exclusive(this.writeLocked(data, position));", "for (let at = 0; at === 0 || at < data.length; at += 4096) yield* this.file.lock.exclusive(this.writeLocked(data.subarray(at, at + 4096), position + at)); return data.length;"],
  [1, "a second close gives up another handle's use of the file", "openfile", "this.checkIsOpen();\n    this.isClosed = true;", "if (this.isClosed && this.file.users > 0) yield* this.table.release(this.file); this.checkIsOpen(); this.isClosed = true;"],

  [2, "there is no doubly indirect sector", "filehdr", " + POINTERS_PER_SECTOR ** 2) *", ") *"],
  [2, "the length has 16 bits", "filehdr", " + header.word(LENGTH_HIGH) * WORD_VALUES", ""],
  [2, "the indirect sector is off by one", "filehdr", "if (pastDirect < POINTERS_PER_SECTOR)", "if (pastDirect <= POINTERS_PER_SECTOR)"],
  [2, "a new indirect sector is not cleared", "filehdr", "yield* log.overwrite(next);", "if (word === INDIRECT && sector === this.sector) yield* log.modify(next); else yield* log.overwrite(next);"],
  [2, "remove leaks the indirect sectors", "filehdr", "freeMap.free(sector);", "if (levels === 0) freeMap.free(sector);"],
  [2, "remove leaks the doubly indirect sector", "filehdr", "freeMap.free(sector);", "if (levels < 2) freeMap.free(sector);"],
  [2, "the log is too small for one long write", "file", "MAX_ATOMIC_WRITE = 1024", "MAX_ATOMIC_WRITE = 100000", "log", "while (this.logged.size", "if (slots > 40) throw new FsError('ENOSPC'); if (this.logged.size"],
  [2, "a create that fails keeps its place in a table of 128 headers", "filesys", "checkFileSize(size);", "checkFileSize(size); if (this.lostHeaders >= 128) throw new FsError('ENOSPC'); if (size > 128 * (this.volume.freeMap.available + this.volume.freeMap.freedSinceCommit)) { this.lostHeaders = (this.lostHeaders ?? 0) + 1; throw new FsError('ENOSPC'); }"],

  [3, "growth adds the count to the length", "file", "yield* this.header.setLength(end);", "yield* this.header.setLength((yield* this.header.length()) + data.length);"],
  [3, "a gap is refused", "file", "checkFileSize(position + data.length);", "checkFileSize(position > (yield* this.header.length()) ? Infinity : position + data.length);"],
  [3, "a handle keeps the length that it first saw", "openfile", "const length = yield* this.lengthLocked();", "this.checkIsOpen(); const length = (this.seen ??= yield* this.lengthLocked());", "openfile", "if (position === CURRENT) this.position += data.length;", "this.seen = undefined; if (position === CURRENT) this.position += data.length;"],
  [3, "the directory does not grow", "directory", "return free ? free.position", "if (!free && (yield* this.file.header.length()) >= 16 * ENTRY_SIZE) throw new FsError('ENOSPC'); return free ? free.position"],
  [3, "a write that does not fit is done in part", "file", RESERVE, "", "file", "yield* this.volume.log.operation(", "yield* this.volume.log.reserve(yield* this.sectorsToStore(position + at, part.length)); yield* this.volume.log.operation("],
  [3, "a refused write moves the position", "openfile", "yield* this.file.write(position === CURRENT ? this.position : position, data);\n    if (position === CURRENT) this.position += data.length;", "const at = position === CURRENT ? this.position : position; if (position === CURRENT) this.position += data.length; yield* this.file.write(at, data);"],
  [3, "a full disk is an exception, not ENOSPC", "log", 'throw new FsError("ENOSPC");', "break;"],
  [3, "an empty write makes the file longer", "file", "if (data.length === 0) return;", "if (data.length === 0) return yield* this.volume.log.operation(1, this.store(position, data));"],
  [3, "length takes no lock", "openfile", "this.file.lock.shared(this.lengthLocked())", "this.lengthLocked()"],
  [3, "free space is counted, but not reserved", "freemap", "this.available -= count;", "", "freemap", "continue;", "continue; this.available--;"],
  [3, "remove frees only a file's first 32 runs of sectors", "filehdr", "freeMap.free(sector);", "if (sector !== this.lastFreed + 1) this.runs = (this.runs ?? 0) + Number(levels === 0); if (levels === 0) this.lastFreed = sector; if (this.runs <= 32) freeMap.free(sector);"],
  [3, "a refused write leaves the file the sectors that it got", "file", "yield* this.volume.log.reserve(yield* this.sectorsToStore(position, data.length));", "for (let index = indexOf(position); index <= indexOf(position + data.length - 1); index++) { yield* this.volume.log.reserve(yield* this.header.countMissing(index, index)); yield* this.volume.log.operation(5, this.header.allocateAt(index)); }"],
  [3, "a small file can lie in only 15 pieces", "filehdr", "this.lastAllocated = next;", "if (next !== this.lastAllocated + 1 && index < 30 && (this.pieces = (this.pieces ?? 0) + 1) > 15) throw new FsError('EFBIG'); this.lastAllocated = next;"],

  [4, "the cache holds 128 sectors", "filesys", "MEMORY_SECTORS = 64", "MEMORY_SECTORS = 128"],
  [4, "the cache holds 80 sectors", "filesys", "MEMORY_SECTORS = 64", "MEMORY_SECTORS = 80"],
  [4, "written buffers do not count", "cache", "this.buffers.size >= this.capacity", "[...this.buffers.values()].filter((each) => !each.wasDirty).length >= this.capacity", "log", "buffer.isDirty = true;", "buffer.isDirty = buffer.wasDirty = true;"],
  [4, "writes pile up in the disk's queue, since nobody waits for them", "synchdisk", "return this.device.startWrite(physical(sector), bytes);", "this.device.startWrite(physical(sector), bytes); return { isDone: true, *wait() {} };", "synchdisk", "yield* this.device.write(", "this.device.startWrite("],
  [4, "a hit does not count as a use", "cache", "return this.touch(buffer);", "return buffer;"],
  [4, "close commits", "openfile", "this.isClosed = true;", "this.isClosed = true; yield* this.file.volume.log.commit();"],
  [4, "read-ahead waits for what it asks for", "file", "this.volume.cache.readAhead(sector)", "this.volume.cache.read(sector)"],

  [5, "one lock covers every call on a path", "filesys", "const place = yield* this.paths.findPlace(path);", "yield* (this.big ??= this.table.machine.lock('tree')).hold(this.locked(path, change)); } *locked(path, change) { const place = yield* this.paths.findPlace(path);"],
  [5, "one lock covers every update, but not the walks", "filesys", DIRECTORY_LOCK, `(this.big ??= this.table.machine.lock('updates')).hold(${DIRECTORY_LOCK})`],
  [5, ".. is always the root", "path", "yield* directory.header.parent()", "ROOT_SECTOR"],
  [5, "a path that starts with / is taken as relative", "path", 'path.startsWith("/") ? ROOT_SECTOR : ', ""],
  [5, "chdir takes a file", "path", 'const next = yield* this.find(path, "directory");', "const place = yield* this.findPlace(path); const next = yield* this.step(place.parent, place.name);"],
  [5, "rmdir takes a directory with files in it", "filesys", 'if (!(yield* new Directory(directory).isEmpty())) throw new FsError("ENOTEMPTY");', ""],
  [5, "rmdir looks only at the directory's first sector", "directory", "(yield* this.search(isInUse)) === undefined", "((yield* this.search(isInUse))?.position ?? SECTOR_SIZE) >= SECTOR_SIZE"],
  [5, "rmdir alone does not tell unmount that there is something to write", "filesys", "yield* this.sync();", "if (this.isDirty) yield* this.sync();", "filesys", "const { volume } = this;", "const { volume } = this; this.isDirty = true;", "filesys", "this.removeFile(place));", "this.removeFile(place)); this.isDirty = true;", "filesys", "return new OpenFile(", "this.isDirty = true; return new OpenFile("],
  [5, "remove takes a directory", "filesys", 'if (entry.type === "directory") throw new FsError("EISDIR");', ""],
  [5, "list calls everything a file", "directory", "type: entry.type });", 'type: "file" });'],
  [5, "a file can be made in a removed directory", "filesys", 'if (parent.isRemoved) throw new FsError("ENOENT");', ""],
  [5, "a file can be made in a removed working directory", "filesys", "if (parent.isRemoved) throw", "if (parent.isRemoved && parent !== this.paths.workingDirectory) throw"],
  [5, "rmdir does not lock the directory that it removes", "filesys", "directory.lock.exclusive(this.unlinkIfEmpty(parent, entry, directory))", "this.unlinkIfEmpty(parent, entry, directory)"],
  [5, "the working directory does not count as a user", "path", "yield* this.table.release(previous);", "yield* this.table.release(next); void previous;"],
  [5, "rmdir frees nothing", "filetable", FREE_AT_LAST_CLOSE, "if (file.isRemoved && file.type === 'file') yield* this.free(file.sector);"],

  [6, "mount does not recover", "filesys", "yield* log.recover();", ""],
  [6, "the record is written before the copies", "log", COPIES, "", "log", RECORD, `${RECORD} ${COPIES}`],
  [6, "the record is emptied without a wait for the installs", "log", "yield* this.disk.writeAll(writes);", "for (const [sector, bytes] of writes) this.disk.startWrite(sector, bytes);"],
  [6, "new data is written after the commit point", "log", FLUSH, "", "log", RECORD, `${RECORD} ${FLUSH}`],
  [6, "the record is never emptied", "log", "yield* this.writeRecord([]);", ""],
  [6, "recovery empties the record before it installs", "log", "if (writes.length > 0) yield* this.install(writes);", "if (writes.length > 0) { yield* this.writeRecord([]); yield* this.disk.writeAll(writes); }"],
  [6, "sync does nothing", "filesys", "yield* this.volume.log.commit();", "", "filesys", "yield* this.sync();", "yield* this.volume.log.commit();"],
  [6, "only metadata is logged", "file", STORE, `${STORE} if (this.type === 'file') ${UNLOG}`],
  [6, "a write is one operation for each sector", "file", "MAX_ATOMIC_WRITE = 1024", "MAX_ATOMIC_WRITE = 128"],
  [6, "a write of 1,000 bytes is two operations", "file", "MAX_ATOMIC_WRITE = 1024", "MAX_ATOMIC_WRITE = 896"],
  [6, "a gap is committed before the write that leaves it", "file", "checkFileSize(position + data.length);", "checkFileSize(position + data.length); if (position > (yield* this.header.length())) { yield* this.volume.log.operation(1, this.header.setLength(position)); yield* this.volume.log.commit(); }"],
  [6, "a gap and the write that leaves it are two operations", "file", "checkFileSize(position + data.length);", "checkFileSize(position + data.length); if (position > (yield* this.header.length())) { yield* this.volume.log.operation(1, this.header.setLength(position)); }"],
  [6, "only a directory's first sector is logged", "file", STORE, `${STORE} if (this.type === 'directory' && index > 0) ${UNLOG}`],
  [6, "the disk remembers only one file that was removed while open", "freemap", "this.orphanMap.mark(headerSector);", "if (this.orphans().length === 0) this.orphanMap.mark(headerSector);"],
  [6, "sync returns at once if another is under way", "filesys", "yield* this.volume.log.commit();", "if (this.isSyncing) return; this.isSyncing = true; yield* this.volume.log.commit(); this.isSyncing = false;"],
  [6, "a freed sector is used again before the commit", "freemap", "this.inUse.clear(sector);", "this.inUse.clear(sector); this.committed.clear(sector);"],
  [6, "mount does not free what was removed while open", "filesys", "yield* table.freeOrphans();", ""],
  [6, "the free map is written after the commit", "log", "const writes = this.freeMap.writes();", "const writes = [];", "log", "this.logged.clear();", "this.logged.clear(); yield* this.disk.writeAll(this.freeMap.writes());"],
  [6, "a commit does not wait for other threads' operations", "log", "yield* this.gate.shared(body);", "yield* this.gate.shared([]); yield* body;"],
];
