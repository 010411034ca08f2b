// Generated from src/ by `make library`.
// src/hal/assert.ts
function assert(condition, invariant) {
  if (!condition)
    throw new Error(`assertion failed: ${invariant}`);
}

// src/hal/disk-timing.ts
const SECTOR_SIZE = 128;
const SECTORS_PER_TRACK = 32;
const STANDARD_TRACKS = 32;
const SLOT_TICKS = 500;
const SEEK_TICKS_PER_TRACK = 500;
const TURN_TICKS = SLOT_TICKS * SECTORS_PER_TRACK;
function trackOf(sector) {
  return Math.floor(sector / SECTORS_PER_TRACK);
}
function sectorsFor(bytes) {
  return Math.ceil(bytes / SECTOR_SIZE);
}

class FlatTiming {
  latency() {
    return SLOT_TICKS;
  }
  moveTo() {}
}

class RealisticTiming {
  track = 0;
  landingSlot = 0;
  latency(operation, sector, now) {
    const slot = this.firstSlotAfterSeek(sector, now);
    const isBuffered = trackOf(sector) === this.track && slot - this.landingSlot > slotsUntil(sector, this.landingSlot);
    if (operation === "read" && isBuffered)
      return SLOT_TICKS;
    return (slot + slotsUntil(sector, slot) + 1) * SLOT_TICKS - now;
  }
  moveTo(sector, now) {
    if (trackOf(sector) === this.track)
      return;
    this.landingSlot = this.firstSlotAfterSeek(sector, now);
    this.track = trackOf(sector);
  }
  firstSlotAfterSeek(sector, now) {
    const seek = Math.abs(trackOf(sector) - this.track) * SEEK_TICKS_PER_TRACK;
    return Math.ceil((now + seek) / SLOT_TICKS);
  }
}
function slotsUntil(sector, slot) {
  return ((sector - slot) % SECTORS_PER_TRACK + SECTORS_PER_TRACK) % SECTORS_PER_TRACK;
}

// src/hal/describe.ts
function describe(value) {
  if (typeof value === "string")
    return `the string ${JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}...` : value)}`;
  if (typeof value === "bigint")
    return `${value}n`;
  if (typeof value === "function")
    return "a function";
  if (typeof value !== "object" || value === null)
    return String(value);
  if (value instanceof Uint8Array)
    return `a Uint8Array of ${value.length} bytes`;
  const tag = Object.prototype.toString.call(value).slice("[object ".length, -1);
  const kind = tag === "Object" ? "object" : tag;
  return `${/^[AEIOo]/.test(kind) ? "an" : "a"} ${kind}`;
}

// src/hal/image.ts
const MAGIC = 1164413355;
const MAGIC_SIZE = 4;
const TRACK_SIZE = SECTORS_PER_TRACK * SECTOR_SIZE;

class ImageError extends Error {
  name = "ImageError";
}
function hasImageMagic(bytes) {
  return bytes.length >= MAGIC_SIZE && new DataView(bytes.buffer, bytes.byteOffset).getUint32(0, true) === MAGIC;
}
function offsetOfSector(sector) {
  return MAGIC_SIZE + sector * SECTOR_SIZE;
}

class DiskImage {
  bytes;
  tracks;
  constructor(bytes) {
    this.bytes = bytes;
    if (!(bytes instanceof Uint8Array))
      throw new ImageError(`an image is made from a Uint8Array, not ${describe(bytes)}`);
    if (!hasImageMagic(bytes))
      throw new ImageError("not a Nachos disk image");
    this.tracks = (bytes.length - MAGIC_SIZE) / TRACK_SIZE;
    if (!Number.isInteger(this.tracks) || this.tracks === 0) {
      throw new ImageError(`the image is truncated: ${bytes.length} bytes is not a whole number of tracks`);
    }
  }
  static blank(tracks = STANDARD_TRACKS) {
    if (!Number.isInteger(tracks) || tracks < 1) {
      throw new ImageError(`a disk's tracks are a whole number, one or more, not ${describe(tracks)}`);
    }
    const bytes = new Uint8Array(MAGIC_SIZE + tracks * TRACK_SIZE);
    new DataView(bytes.buffer).setUint32(0, MAGIC, true);
    return new DiskImage(bytes);
  }
  clone() {
    return new DiskImage(new Uint8Array(this.bytes));
  }
  sector(sector) {
    const sectors = this.tracks * SECTORS_PER_TRACK;
    if (!Number.isInteger(sector) || sector < 0 || sector >= sectors) {
      throw new RangeError(`the disk has sectors 0 to ${sectors - 1}, not ${describe(sector)}`);
    }
    return this.bytes.subarray(offsetOfSector(sector), offsetOfSector(sector + 1));
  }
  writeSector(sector, contents) {
    if (!(contents instanceof Uint8Array) || contents.length > SECTOR_SIZE) {
      throw new TypeError(`a sector takes a Uint8Array of up to ${SECTOR_SIZE} bytes, not ${describe(contents)}`);
    }
    this.sector(sector).set(contents);
  }
  flush() {}
}

// src/hal/image-claim.ts
const sharersOf = new WeakMap;

class ImageClaim {
  image;
  sharers;
  isReleased = false;
  constructor(image) {
    this.image = image;
    this.sharers = sharersOf.get(image.bytes) ?? { running: 0 };
    this.sharers.running++;
    sharersOf.set(image.bytes, this.sharers);
  }
  get isShared() {
    return this.sharers.running > 1;
  }
  get conflict() {
    if (sharersOf.get(this.image.bytes) === this.sharers)
      return;
    return new ImageError("another kernel has written to this image since this one booted; boot it again, or use image.clone()");
  }
  excludeOthers() {
    if (!this.isShared)
      return;
    this.sharers = { running: 1 };
    sharersOf.set(this.image.bytes, this.sharers);
  }
  release() {
    if (!this.isReleased)
      this.sharers.running--;
    this.isReleased = true;
  }
}

// src/hal/disk.ts
class PowerFailure extends Error {
  name = "PowerFailure";
  constructor(writes) {
    super(`simulated power failure after ${writes} disk ${writes === 1 ? "write" : "writes"}`);
  }
}

class Disk {
  image;
  timing;
  interrupts;
  debug;
  options;
  reads = 0;
  writes = 0;
  busy = false;
  headTrack = 0;
  claim;
  constructor(image, timing, interrupts, debug, options) {
    this.image = image;
    this.timing = timing;
    this.interrupts = interrupts;
    this.debug = debug;
    this.options = options;
    this.claim = new ImageClaim(image);
  }
  estimate(operation, sector) {
    return this.timing.latency(operation, sector, this.interrupts.now);
  }
  request(op, sector, buffer, onDone) {
    assert(!this.busy, "the disk takes one request at a time");
    this.busy = true;
    this.interrupts.fault ??= this.transfer(op, sector, buffer);
    if (this.interrupts.fault) {
      this.claim.release();
      return;
    }
    const tick = this.interrupts.now;
    const latency = this.estimate(op, sector);
    this.timing.moveTo(sector, tick);
    this.headTrack = trackOf(sector);
    this.trace({ tick, op, sector, latency });
    this.debug.disk?.(`tick ${tick}: ${op} sector ${sector}, latency ${latency}`);
    const handler = () => {
      this.busy = false;
      onDone();
    };
    this.interrupts.schedule({ device: "disk", handler }, latency);
  }
  trace(entry) {
    try {
      this.options.trace?.(entry);
    } catch (error) {
      this.interrupts.fault = error instanceof Error ? error : new Error(`the trace threw ${String(error)}`, { cause: error });
    }
  }
  transfer(op, sector, buffer) {
    if (op === "read") {
      buffer.set(this.image.sector(sector));
      this.reads++;
      return;
    }
    if (this.writes === this.options.crashAfter)
      return new PowerFailure(this.writes);
    const { conflict } = this.claim;
    if (conflict)
      return conflict;
    try {
      this.image.writeSector(sector, buffer);
    } catch (error) {
      if (error instanceof ImageError)
        return error;
      throw error;
    }
    this.writes++;
    this.claim.excludeOthers();
    return;
  }
}
// src/storage/errors.ts
const DESCRIPTIONS = {
  EBADF: "the file is closed",
  EBUSY: "resource busy",
  EEXIST: "file exists",
  EFBIG: "file too large",
  EINVAL: "invalid argument",
  EIO: "the disk is damaged",
  EISDIR: "is a directory",
  ENAMETOOLONG: "file name too long",
  ENOENT: "no such file or directory",
  ENOSPC: "no space left on the disk",
  ENOTDIR: "not a directory",
  ENOTEMPTY: "directory not empty",
  EROFS: "read-only file system"
};

class FsError extends Error {
  code;
  reason;
  name = "FsError";
  path;
  constructor(code, reason = DESCRIPTIONS[code]) {
    super(`${reason} (${code})`);
    this.code = code;
    this.reason = reason;
  }
  about(path) {
    if (this.path === undefined)
      this.message = `${path}: ${this.message}`;
    this.path ??= path;
    return this;
  }
}
function hasCode(error, code) {
  return error instanceof FsError && error.code === code;
}
function damageAt(sector, problem) {
  return new FsError("EIO", `sector ${sector} is damaged: ${problem}; run "nachos fsck --repair"`);
}

// src/threads/read-write-lock.ts
class ReadWriteLock {
  scheduler;
  name;
  owners = [];
  ownedAs = "shared";
  waiting = [];
  constructor(scheduler, name) {
    this.scheduler = scheduler;
    this.name = name;
  }
  holders() {
    return this.owners;
  }
  get admitsReader() {
    return this.waiting.length === 0 && this.admits("shared");
  }
  *hold(mode, body) {
    yield* this.acquire(mode);
    try {
      return yield* body;
    } finally {
      yield* this.release();
    }
  }
  acquire(mode) {
    const wereEnabled = this.scheduler.interrupts.disable();
    const thread = this.scheduler.current;
    this.scheduler.debug.locks?.(`${thread.name}: acquire ${this.name}, ${mode}`);
    if (this.waiting.length > 0 || !this.admits(mode))
      return this.waitInLine(mode, wereEnabled);
    this.grant(thread, mode);
    return this.scheduler.restoreInterrupts(wereEnabled);
  }
  release() {
    const wereEnabled = this.scheduler.interrupts.disable();
    this.scheduler.debug.locks?.(`${this.scheduler.current.name}: release ${this.name}`);
    if (this.owners.length === 1)
      this.owners.pop();
    else
      this.owners.splice(this.owners.indexOf(this.scheduler.current), 1);
    for (let next = this.waiting[0];next && this.admits(next.mode); next = this.waiting[0]) {
      this.waiting.shift();
      this.grant(next.thread, next.mode);
      this.scheduler.wake(next.thread);
    }
    return this.scheduler.restoreInterrupts(wereEnabled);
  }
  *waitInLine(mode, wereEnabled) {
    this.waiting.push({ thread: this.scheduler.current, mode });
    yield* this.scheduler.sleep(this);
    yield* this.scheduler.restoreInterrupts(wereEnabled);
  }
  admits(mode) {
    return this.owners.length === 0 || mode === "shared" && this.ownedAs === "shared";
  }
  grant(thread, mode) {
    this.owners.push(thread);
    this.ownedAs = mode;
  }
}

// src/threads/wait-queue.ts
class WaitQueue {
  scheduler;
  name;
  holders;
  sleepers = [];
  constructor(scheduler, name, holders = () => []) {
    this.scheduler = scheduler;
    this.name = name;
    this.holders = holders;
  }
  *wait() {
    const wereEnabled = this.scheduler.interrupts.disable();
    this.sleepers.push(this.scheduler.current);
    yield* this.scheduler.sleep(this);
    yield* this.scheduler.restoreInterrupts(wereEnabled);
  }
  wakeOne() {
    const thread = this.sleepers.shift();
    if (thread)
      this.scheduler.wake(thread);
    return thread;
  }
  wakeAll() {
    while (this.sleepers.length > 0)
      this.wakeOne();
  }
}

// src/threads/synch.ts
class Semaphore {
  scheduler;
  name;
  value;
  queue;
  constructor(scheduler, name, value) {
    this.scheduler = scheduler;
    this.name = name;
    this.value = value;
    this.queue = new WaitQueue(scheduler, `semaphore ${name}`);
  }
  *P() {
    const wereEnabled = this.scheduler.interrupts.disable();
    this.scheduler.debug.locks?.(`${this.scheduler.current.name}: P ${this.name}`);
    if (this.value > 0)
      this.value--;
    else
      yield* this.queue.wait();
    yield* this.scheduler.restoreInterrupts(wereEnabled);
  }
  *V() {
    const wereEnabled = this.scheduler.interrupts.disable();
    this.scheduler.debug.locks?.(`${this.scheduler.current.name}: V ${this.name}`);
    if (!this.queue.wakeOne())
      this.value++;
    yield* this.scheduler.restoreInterrupts(wereEnabled);
  }
}

class Lock {
  scheduler;
  name;
  holder;
  queue;
  constructor(scheduler, name) {
    this.scheduler = scheduler;
    this.name = name;
    this.queue = new WaitQueue(scheduler, `lock ${name}`, () => this.holder ? [this.holder] : []);
  }
  get isFree() {
    return this.holder === undefined;
  }
  isHeldByCurrentThread() {
    return this.holder === this.scheduler.current;
  }
  *acquire() {
    const wereEnabled = this.scheduler.interrupts.disable();
    this.scheduler.debug.locks?.(`${this.scheduler.current.name}: acquire ${this.name}`);
    if (this.holder)
      yield* this.queue.wait();
    else
      this.holder = this.scheduler.current;
    yield* this.scheduler.restoreInterrupts(wereEnabled);
  }
  *release() {
    assert(this.isHeldByCurrentThread(), "a lock is released by its holder");
    const wereEnabled = this.scheduler.interrupts.disable();
    this.scheduler.debug.locks?.(`${this.scheduler.current.name}: release ${this.name}`);
    this.holder = this.queue.wakeOne();
    yield* this.scheduler.restoreInterrupts(wereEnabled);
  }
  *hold(body) {
    yield* this.acquire();
    try {
      return yield* body;
    } finally {
      yield* this.release();
    }
  }
}

class Condition {
  scheduler;
  name;
  lock;
  queue;
  constructor(scheduler, name, lock) {
    this.scheduler = scheduler;
    this.name = name;
    this.lock = lock;
    this.queue = new WaitQueue(scheduler, `condition ${name}`);
  }
  *wait() {
    const wereEnabled = this.enter("wait");
    yield* this.lock.release();
    yield* this.queue.wait();
    yield* this.lock.acquire();
    yield* this.scheduler.restoreInterrupts(wereEnabled);
  }
  *signal() {
    const wereEnabled = this.enter("signal");
    this.queue.wakeOne();
    yield* this.scheduler.restoreInterrupts(wereEnabled);
  }
  *broadcast() {
    const wereEnabled = this.enter("broadcast");
    this.queue.wakeAll();
    yield* this.scheduler.restoreInterrupts(wereEnabled);
  }
  enter(operation) {
    assert(this.lock.isHeldByCurrentThread(), "a condition is used with its lock held");
    this.scheduler.debug.locks?.(`${this.scheduler.current.name}: ${operation} ${this.name}`);
    return this.scheduler.interrupts.disable();
  }
}

// src/hal/bytes.ts
import CRC32 from "crc-32";
import { sha256 } from "@noble/hashes/sha2.js";
const encoder = new TextEncoder;
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
function encodeUtf8(text) {
  return encoder.encode(text);
}
function decodeUtf8(bytes) {
  return decoder.decode(bytes);
}
function utf8Length(text) {
  return /^[ -~]*$/.test(text) ? text.length : encodeUtf8(text).length;
}
function isUtf8(bytes) {
  return equalBytes(encodeUtf8(decodeUtf8(bytes)), bytes);
}
function encodeLatin1(text) {
  const bytes = new Uint8Array(text.length);
  for (let at = 0;at < text.length; at++)
    bytes[at] = text.charCodeAt(at);
  return bytes;
}
function decodeLatin1(bytes, start = 0, end = bytes.length) {
  let text = "";
  for (let at = start;at < Math.min(end, bytes.length); at++)
    text += String.fromCharCode(bytes[at] ?? 0);
  return text;
}
function concatBytes(parts) {
  const whole = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}
function compareBytes(a, b) {
  const shorter = Math.min(a.length, b.length);
  for (let at = 0;at < shorter; at++) {
    if (a[at] !== b[at])
      return (a[at] ?? 0) - (b[at] ?? 0);
  }
  return a.length - b.length;
}
function equalBytes(a, b) {
  return a.length === b.length && compareBytes(a, b) === 0;
}
function viewOf(bytes) {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}
function crc32(bytes) {
  return CRC32.buf(bytes) >>> 0;
}

// src/storage/checksum.ts
const PAYLOAD_SIZE = SECTOR_SIZE - 4;
function seal(sector, block) {
  sector.view.setUint32(PAYLOAD_SIZE, checksumOf(sector, block), true);
}
function isSealed(sector, block) {
  return sector.view.getUint32(PAYLOAD_SIZE, true) === checksumOf(sector, block);
}
function checksumOf({ bytes, payload }, block) {
  return (crc32(payload ?? bytes.subarray(0, PAYLOAD_SIZE)) ^ block) >>> 0;
}

// src/storage/commit-record.ts
const COMMIT_RECORD_BLOCK = 1;
const KIND = 76;
const AT = { kind: 0, unclean: 1, slots: 4 };
const BYTES_PER_SLOT = 4;
const MAX_LOG_SLOTS = (PAYLOAD_SIZE - AT.slots) / BYTES_PER_SLOT;
const CLEAN_RECORD = { unclean: false, blocks: [] };
function slotChecksum({ bytes }) {
  return crc32(bytes.toReversed()) & 65535;
}
function* fetchRecord(cache) {
  const frame = yield* cache.fetch(() => COMMIT_RECORD_BLOCK, "data");
  if (!isSealed(frame, COMMIT_RECORD_BLOCK) || frame.view.getUint8(AT.kind) !== KIND) {
    throw damageAt(COMMIT_RECORD_BLOCK, "the commit record fails its checksum");
  }
  cache.readPast(frame);
  const slots = Array.from({ length: MAX_LOG_SLOTS }, (_, slot) => ({
    slot,
    home: frame.view.getUint16(AT.slots + slot * BYTES_PER_SLOT, true),
    checksum: frame.view.getUint16(AT.slots + slot * BYTES_PER_SLOT + 2, true)
  }));
  return { unclean: frame.view.getUint8(AT.unclean) !== 0, blocks: slots.filter(({ home }) => home !== 0) };
}
function* writeBackRecord(cache, record, purpose) {
  const frame = yield* cache.blank(COMMIT_RECORD_BLOCK, "data");
  frame.view.setUint8(AT.kind, KIND);
  frame.view.setUint8(AT.unclean, Number(record.unclean));
  for (const { slot, home, checksum } of record.blocks) {
    frame.view.setUint16(AT.slots + slot * BYTES_PER_SLOT, home, true);
    frame.view.setUint16(AT.slots + slot * BYTES_PER_SLOT + 2, checksum, true);
  }
  seal(frame, COMMIT_RECORD_BLOCK);
  yield* cache.pinning(frame, cache.flush(purpose, frame));
  cache.discard(COMMIT_RECORD_BLOCK);
}

// src/storage/transaction-gate.ts
const MAX_DIRTY_AGE_TICKS = 5000000;
const SECTORS_PER_UPDATE = 3;
const SPARE_SECTORS = 2;

class TransactionGate {
  scheduler;
  cache;
  journal;
  options;
  refusal;
  lastGroupSize = 0;
  syncing = 0;
  running = 0;
  reservedSlots = 0;
  ended = 0;
  durable = 0;
  mostRunning;
  turnstile;
  updateEnded;
  bulkLock;
  largeCalls = 0;
  ageAlarm;
  constructor(scheduler, cache, journal, options) {
    this.scheduler = scheduler;
    this.cache = cache;
    this.journal = journal;
    this.options = options;
    this.mostRunning = Math.floor((cache.capacity - cache.longLoanLimit - SPARE_SECTORS) / SECTORS_PER_UPDATE);
    this.turnstile = new Lock(scheduler, "transaction gate");
    this.updateEnded = new WaitQueue(scheduler, "the running updates");
    this.bulkLock = new ReadWriteLock(scheduler, "the large transfers");
  }
  *run(slots, update, exit) {
    const { scheduler, options } = this;
    if (this.turnstile.isFree && this.journal.isOpen && this.hasRoomFor(slots)) {
      this.admit(slots);
      yield* scheduler.preemptionPoint();
    } else {
      yield* this.turnstile.hold(this.admitInTurn(slots));
    }
    const defersWrites = options.groupCommit && options.writeBehind;
    let staysInSection = false;
    let result;
    try {
      result = yield* update();
      staysInSection = defersWrites && exit === "caller ends the section";
    } finally {
      const wereEnabled = scheduler.interrupts.disable();
      this.leave(slots);
      if (!staysInSection)
        yield* scheduler.restoreInterrupts(wereEnabled);
    }
    if (!defersWrites)
      yield* this.writeThrough(slots);
    return result;
  }
  *runAlone(slots, wantsCommit, update) {
    const result = yield* this.turnstile.hold(this.runInTurn(slots, wantsCommit, update));
    yield* this.writeThrough(slots);
    return result;
  }
  *runInPieces(pieces, move) {
    this.largeCalls++;
    try {
      for (const piece of pieces) {
        if (!this.turnstile.isFree)
          yield* this.turnstile.hold(this.scheduler.preemptionPoint());
        yield* this.bulkLock.hold("shared", move(piece));
      }
    } finally {
      this.largeCalls--;
    }
  }
  between(look) {
    return this.turnstile.hold(this.afterUpdates(look));
  }
  *sync() {
    const wanted = this.ended;
    this.syncing++;
    try {
      if (this.options.groupCommit)
        yield* this.scheduler.yield();
      yield* this.makeDurable(wanted);
    } finally {
      this.syncing--;
    }
  }
  *shutDown() {
    if (this.ended > 0)
      yield* this.turnstile.hold(this.commit(this.journal.capacity));
  }
  hasRoomFor(slots) {
    return this.running < this.mostRunning && this.reservedSlots + slots <= this.journal.room;
  }
  *admitInTurn(slots) {
    assert(slots <= this.journal.capacity, "an update fits in the log");
    while (!this.refusal && !this.hasRoomFor(slots)) {
      if (this.running > 0)
        yield* this.updateEnded.wait();
      else
        yield* this.commit(slots);
    }
    if (!this.refusal && !this.journal.isOpen)
      yield* this.journal.open();
    this.admit(slots);
  }
  admit(slots) {
    if (this.refusal)
      throw new FsError("EROFS", this.refusal);
    this.running++;
    this.reservedSlots += slots;
    if (slots > 0 && !this.ageAlarm)
      this.setAgeAlarm();
  }
  leave(slots) {
    this.running--;
    this.reservedSlots -= slots;
    this.ended++;
    this.updateEnded.wakeAll();
  }
  *runInTurn(slots, wantsCommit, update) {
    yield* this.waitForUpdates();
    if (wantsCommit())
      yield* this.commit(slots);
    yield* this.admitInTurn(slots);
    try {
      return yield* update();
    } finally {
      this.leave(slots);
    }
  }
  *writeThrough(slots) {
    if (!this.options.groupCommit && slots > 0)
      yield* this.sync();
    if (!this.options.writeBehind)
      yield* this.cache.flush("flush");
  }
  setAgeAlarm() {
    const handler = () => {
      this.scheduler.spawn("flusher", this.makeDurable(Number.POSITIVE_INFINITY), true);
    };
    this.ageAlarm = { device: "flush alarm", isTimer: true, handler };
    this.scheduler.interrupts.schedule(this.ageAlarm, MAX_DIRTY_AGE_TICKS);
  }
  *waitForUpdates() {
    while (this.running > 0)
      yield* this.updateEnded.wait();
  }
  *afterUpdates(body) {
    yield* this.waitForUpdates();
    return yield* body;
  }
  *makeDurable(updates) {
    if (this.largeCalls > 0)
      return yield* this.bulkLock.hold("exclusive", this.returnAndCommit(updates));
    const unwritten = this.cache.contents().filter((frame) => frame.dirty && frame.durability !== "never");
    if (unwritten.length > this.cache.capacity / 2 && !this.refusal)
      yield* this.cache.flush("flush");
    yield* this.turnstile.hold(this.commitUnlessDurable(updates));
  }
  *returnAndCommit(updates) {
    if (this.durable >= updates || this.refusal)
      return;
    yield* this.cache.flush("flush");
    yield* fetchRecord(this.cache);
    yield* this.turnstile.hold(this.commitUnlessDurable(updates));
  }
  *commitUnlessDurable(updates) {
    if (this.durable >= updates)
      return;
    yield* this.commit(0);
    this.lastGroupSize = this.syncing;
  }
  *commit(roomWanted) {
    yield* this.waitForUpdates();
    if (this.ageAlarm)
      this.scheduler.interrupts.cancel(this.ageAlarm);
    this.ageAlarm = undefined;
    if (this.refusal)
      return;
    yield* this.journal.commit(this.options.lateInstall ? roomWanted : this.journal.capacity);
    this.durable = this.ended;
  }
}

// src/fs/layout.ts
const MIN_TRACKS = 2;
const MAX_TRACKS = 400;
const MAX_FILE_SIZE = 2 ** 16 * SECTOR_SIZE;
const SUPERBLOCK = 0;
const SUPERBLOCK_COPY = 2;
const ROOT_BLOCK = 3;
const FREE_MAP_START = 4;
const NO_BLOCK = 0;
const BLOCKS_PER_MAP_SECTOR = PAYLOAD_SIZE * 8;
const LOG_SLOTS_FOR_CALLS = 26;
function layoutOf(tracks, { log, skew }) {
  const totalBlocks = tracks * SECTORS_PER_TRACK;
  for (let mapSectors = 1;; mapSectors++) {
    const logStart = FREE_MAP_START + mapSectors;
    const logSlots = log ? Math.min(LOG_SLOTS_FOR_CALLS + mapSectors, MAX_LOG_SLOTS) : 0;
    const dataStart = logStart + logSlots;
    if (dataStart + mapSectors * BLOCKS_PER_MAP_SECTOR >= totalBlocks) {
      return { log, skew, tracks, totalBlocks, mapSectors, logStart, logSlots, dataStart };
    }
  }
}
function blocksIn(extents) {
  return extents.reduce((sum, { length }) => sum + length, 0);
}
const KIND_BYTE = {
  file: 70,
  directory: 68,
  index: 73,
  "directory node": 66,
  "long name": 78
};
function uint8At(offset) {
  return { get: ({ view }) => view.getUint8(offset), set: ({ view }, value) => view.setUint8(offset, value) };
}
function uint16At(offset) {
  return {
    get: ({ view }) => view.getUint16(offset, true),
    set: ({ view }, value) => view.setUint16(offset, value, true)
  };
}
function uint32At(offset) {
  return {
    get: ({ view }) => view.getUint32(offset, true),
    set: ({ view }, value) => view.setUint32(offset, value, true)
  };
}
const FIELD = {
  kind: uint8At(0),
  count: uint8At(1),
  next: uint16At(2),
  height: uint16At(2),
  parent: uint16At(4),
  nextOrphan: uint16At(6),
  size: uint32At(8)
};
const BODY_START = 12;
const BODY_SIZE = PAYLOAD_SIZE - BODY_START;

// src/storage/log.ts
const SMALL_SHARE = 1 / 3;

class Log {
  cache;
  disk;
  area;
  capacity;
  isOpen = true;
  commits = 0;
  blocksLogged = 0;
  recorded = [];
  committed = new Map;
  running = new Map;
  room;
  constructor(cache, disk, area) {
    this.cache = cache;
    this.disk = disk;
    this.area = area;
    this.capacity = area.slots - area.setAside.length;
    this.room = this.capacity;
  }
  *open() {}
  slots() {
    const committing = [...this.committed.values()].filter((block) => !this.recorded.includes(block));
    return [
      ...this.recorded.map(({ slot, home }) => ({ slot, home, isCommitted: true })),
      ...committing.map(({ slot, home }) => ({ slot, home, isCommitted: false })),
      ...Array.from(this.running, ([home, { slot }]) => ({ slot, home, isCommitted: false }))
    ];
  }
  locate(block) {
    const entry = this.running.get(block);
    return entry ? this.area.start + entry.slot : this.locateCommitted(block);
  }
  locateCommitted(block) {
    const entry = this.committed.get(block);
    return entry ? this.area.start + entry.slot : block;
  }
  isProtected(block) {
    return this.running.has(block);
  }
  protect(frame, home, change) {
    const committedDigest = change === "replace" ? undefined : digestOf(frame);
    this.running.set(home, { slot: this.freeSlot(), committedDigest });
    if (!this.area.setAside.includes(home))
      this.room--;
    this.cache.move(frame, this.locate(home), "structure");
    if (change === "edit-and-compare")
      this.cache.keepCopy(frame.bytes, this.locateCommitted(home));
  }
  forget(block) {
    for (const place of [this.locate(block), this.locateCommitted(block), block])
      this.cache.discard(place);
    if (this.running.delete(block))
      this.room++;
    this.committed.delete(block);
  }
  *commit(roomWanted) {
    if (roomWanted < this.capacity)
      this.takeInNewBlocks();
    const changed = yield* this.endRunning();
    if (changed.length > 0) {
      const unchanged = [...this.committed.keys()].filter((home) => !changed.some((block) => block.home === home));
      if (this.capacity - unchanged.length - changed.length < Math.max(changed.length + 2, roomWanted)) {
        yield* this.sendHome(unchanged);
      }
      yield* this.writeRecord("commit", changed);
      this.commits++;
      this.blocksLogged += changed.length;
    }
    this.room = this.capacity - this.recorded.length;
    if (this.room < roomWanted)
      yield* this.install();
  }
  *recover(mayInstall) {
    this.recorded = (yield* fetchRecord(this.cache)).blocks;
    for (const block of this.recorded) {
      if (block.slot >= this.area.slots || block.home >= this.area.diskBlocks) {
        throw damageAt(COMMIT_RECORD_BLOCK, "the commit record points outside the disk");
      }
      this.committed.set(block.home, block);
      const frame = yield* this.fetch(block.home);
      if (slotChecksum(frame) !== block.checksum) {
        throw damageAt(this.disk.sectorOf(frame.block), "a committed log slot fails its checksum");
      }
    }
    this.room = this.capacity - this.recorded.length;
    if (this.recorded.length > 0 && mayInstall)
      yield* this.install();
    return true;
  }
  takeInNewBlocks() {
    const { start, slots } = this.area;
    const fresh = this.cache.contents().filter((frame) => frame.isAwaitedByCommit && frame.block >= start + slots);
    if (fresh.length > this.room || this.running.size + fresh.length > slots * SMALL_SHARE)
      return;
    for (const frame of fresh) {
      this.protect(frame, frame.block, "replace");
      this.cache.changed(frame);
    }
  }
  *endRunning() {
    const changed = [];
    for (const [home, { slot, committedDigest }] of this.running) {
      const frame = yield* this.fetch(home);
      if (committedDigest !== undefined && digestOf(frame) === committedDigest) {
        this.running.delete(home);
        this.cache.move(frame, this.locate(home), "data");
      } else {
        changed.push({ slot, home, checksum: slotChecksum(frame) });
      }
    }
    return changed;
  }
  *install() {
    yield* this.sendHome([...this.committed.keys()]);
    yield* this.writeRecord("install", []);
  }
  *sendHome(homes) {
    for (const home of homes)
      this.cache.prefetch(this.locate(home), false);
    for (const home of homes) {
      const frame = yield* this.fetch(home);
      this.committed.delete(home);
      this.cache.move(frame, home, "data");
      this.cache.changed(frame);
    }
  }
  *writeRecord(purpose, changed) {
    for (const block of changed) {
      this.cache.discard(this.locateCommitted(block.home));
      this.committed.set(block.home, block);
    }
    this.running.clear();
    const blocks = [...this.committed.values()];
    yield* writeBackRecord(this.cache, { unclean: false, blocks }, purpose);
    this.recorded = blocks;
    this.room = this.capacity - blocks.length;
  }
  fetch(home) {
    return this.cache.fetch(() => this.locate(home), "structure");
  }
  freeSlot() {
    const taken = new Set([...this.recorded, ...this.running.values()].map(({ slot }) => slot));
    let slot = this.area.slots - 1;
    while (taken.has(slot))
      slot--;
    assert(slot >= 0, "transactions stay within the slots they reserved");
    return slot;
  }
}
function digestOf({ bytes }) {
  return decodeLatin1(sha256(bytes), 0, 8);
}

// src/storage/no-log.ts
class NoLog {
  cache;
  capacity = Number.POSITIVE_INFINITY;
  room = Number.POSITIVE_INFINITY;
  commits = 0;
  blocksLogged = 0;
  isOpen = false;
  constructor(cache) {
    this.cache = cache;
  }
  *recover() {
    return !(yield* fetchRecord(this.cache)).unclean;
  }
  *open() {
    yield* writeBackRecord(this.cache, { unclean: true, blocks: [] }, "commit");
    this.isOpen = true;
  }
  slots() {
    return [];
  }
  locate(block) {
    return block;
  }
  locateCommitted(block) {
    return block;
  }
  isProtected() {
    return false;
  }
  protect() {}
  forget(block) {
    this.cache.discard(block);
  }
  *commit() {
    if (!this.isOpen)
      return;
    yield* writeBackRecord(this.cache, CLEAN_RECORD, "commit");
    this.isOpen = false;
  }
}

// src/fs/blocks/block-store.ts
class BlockStore {
  scheduler;
  disk;
  cache;
  layout;
  journal;
  observer;
  constructor(scheduler, disk, cache, layout) {
    this.scheduler = scheduler;
    this.disk = disk;
    this.cache = cache;
    this.layout = layout;
    const { logStart: start, logSlots: slots, mapSectors, totalBlocks: diskBlocks } = layout;
    const setAside = Array.from({ length: mapSectors }, (_, index) => FREE_MAP_START + index);
    disk.skewed = layout.skew;
    this.journal = layout.log ? new Log(cache, disk, { start, slots, setAside, diskBlocks }) : new NoLog(cache);
  }
  *read(block, kind) {
    return this.checked(yield* this.readData(block, useOf(kind)), block, kind);
  }
  cached(block, kind) {
    const frame = this.cachedData(block, useOf(kind));
    return frame && this.checked(frame, block, kind);
  }
  readData(block, use = "data") {
    if (block >= this.layout.totalBlocks)
      throw this.damage(block, "it is pointed to, but lies outside the disk");
    return this.cache.fetch(() => this.journal.locate(block), use);
  }
  cachedData(block, use = "data") {
    return this.cache.lookUp(this.journal.locate(block), use);
  }
  checkExtent({ start, length }) {
    if (start < this.layout.dataStart || start + length > this.layout.totalBlocks) {
      throw this.damage(start, "a file claims it, but it lies outside the data area");
    }
  }
  sectorOf(block) {
    return this.disk.sectorOf(block);
  }
  damage(block, problem) {
    return damageAt(this.sectorOf(block), problem);
  }
  checked(frame, block, kind) {
    if (frame.checkedAs === kind)
      return frame;
    if (!isSealed(frame, block))
      throw this.damage(block, `${describe2(kind)} fails its checksum`);
    const isOtherKind = kind !== "free map" && FIELD.kind.get(frame) !== KIND_BYTE[kind];
    if (isOtherKind)
      throw this.damage(block, `it does not hold ${describe2(kind)}`);
    frame.checkedAs = kind;
    return frame;
  }
}
function useOf(kind) {
  return kind === "file" ? "data" : "structure";
}
function describe2(kind) {
  if (kind === "file" || kind === "directory")
    return `a ${kind} header`;
  return kind === "index" ? "an index sector" : `a ${kind} sector`;
}

// src/fs/blocks/free-map.ts
class Shortage extends Error {
}

class FreeMap {
  store;
  placement;
  growing = new Map;
  reservations = new Set;
  sectorsWithFrees = new Set;
  hasReadAhead = false;
  constructor(store, placement) {
    this.store = store;
    this.placement = placement;
  }
  get hasUncommittedFrees() {
    return [...this.sectorsWithFrees].some((mapBlock) => this.store.journal.isProtected(mapBlock));
  }
  hasReservationsBesides(own) {
    return [...this.reservations].some((reservation) => reservation !== own);
  }
  isReserved(block) {
    for (const reservation of this.reservations) {
      if (reservation.some(({ start, length }) => block >= start && block < start + length))
        return true;
    }
    return false;
  }
  readAheadOnce() {
    if (!this.hasReadAhead)
      this.store.cache.prefetch(this.store.journal.locate(FREE_MAP_START), false);
    this.hasReadAhead = true;
  }
  *reserve(request, reservation) {
    const { dataStart, totalBlocks, mapSectors } = this.store.layout;
    const searchFrom = this.placement.searchFrom(request);
    let from = searchFrom >= dataStart && searchFrom < totalBlocks ? searchFrom : dataStart;
    for (let searched = 0;searched < mapSectors; searched++) {
      const region = this.regionOf(from);
      const runs = freeRuns(yield* this.unavailableIn(region), region, from, request);
      const run = this.placement.choose(runs, request);
      if (run) {
        const taken = { start: run.start, length: Math.min(run.length, request.wanted) };
        this.add([taken], reservation);
        return taken;
      }
      from = region.end < totalBlocks ? region.end : dataStart;
    }
    throw new Shortage;
  }
  *isAvailable(block) {
    if (block < this.store.layout.dataStart || block >= this.store.layout.totalBlocks)
      return false;
    const region = this.regionOf(block);
    return !isSet(yield* this.unavailableIn(region), block - region.first);
  }
  transfer(from, to) {
    this.add(this.empty(from), to);
  }
  cancel(reservation) {
    for (const extent of this.empty(reservation))
      this.forget(extent);
  }
  *claim(reservation) {
    for (const extent of reservation) {
      for (let block = extent.start;block < extent.start + extent.length; block++)
        this.store.cache.claimed(block);
      yield* this.mark(extent, true);
    }
    this.empty(reservation);
  }
  *free(extent) {
    this.store.checkExtent(extent);
    this.forget(extent);
    yield* this.mark(extent, false);
  }
  *isFresh(block) {
    if (block < this.store.layout.dataStart)
      return false;
    const region = this.regionOf(block);
    if (!this.store.journal.isProtected(region.mapBlock))
      return false;
    return !isSet((yield* this.committedVersion(region)).bytes, block - region.first);
  }
  *countFree() {
    const { dataStart, totalBlocks } = this.store.layout;
    let count = 0;
    for (let block = dataStart;block < totalBlocks; block += BLOCKS_PER_MAP_SECTOR) {
      const { mapBlock, first, end } = this.regionOf(block);
      const { bytes } = yield* this.store.read(mapBlock, "free map");
      for (let bit = 0;bit < end - first; bit++)
        if (!isSet(bytes, bit))
          count++;
    }
    return count;
  }
  add(extents, reservation) {
    for (const extent of extents)
      reservation.push(extent);
    if (reservation.length > 0)
      this.reservations.add(reservation);
  }
  empty(reservation) {
    this.reservations.delete(reservation);
    return reservation.splice(0);
  }
  forget({ start, length }) {
    for (let block = start;block < start + length; block++)
      this.store.journal.forget(block);
  }
  *unavailableIn(region) {
    const { store } = this;
    const latest = yield* store.read(region.mapBlock, "free map");
    const mayDiffer = store.journal.isProtected(region.mapBlock) && this.sectorsWithFrees.has(region.mapBlock);
    const committed = mayDiffer ? yield* store.cache.pinning(latest, this.committedVersion(region)) : undefined;
    const bits = committed ? union(latest, committed) : latest.bytes.slice();
    for (const reservation of this.reservations) {
      for (const extent of reservation)
        for (const bit of bitsOf(extent, region))
          setBit(bits, bit, true);
    }
    return bits;
  }
  committedVersion({ mapBlock }) {
    return this.store.cache.fetch(() => this.store.journal.locateCommitted(mapBlock), "structure");
  }
  *mark(extent, used) {
    const { store } = this;
    for (let block = extent.start;block < extent.start + extent.length; block = this.regionOf(block).end) {
      const region = this.regionOf(block);
      const latest = yield* store.read(region.mapBlock, "free map");
      const bits = bitsOf(extent, region);
      const wrong = bits.find((bit) => isSet(latest.bytes, bit) === used);
      if (wrong !== undefined)
        throw store.damage(region.first + wrong, "it is in use but marked free");
      if (!store.journal.isProtected(region.mapBlock)) {
        store.journal.protect(latest, region.mapBlock, "edit-and-compare");
        this.sectorsWithFrees.delete(region.mapBlock);
      }
      if (!used)
        this.sectorsWithFrees.add(region.mapBlock);
      for (const bit of bits)
        setBit(latest.bytes, bit, used);
      seal(latest, region.mapBlock);
      store.cache.changed(latest);
    }
  }
  regionOf(block) {
    const { dataStart, totalBlocks } = this.store.layout;
    const index = Math.floor((block - dataStart) / BLOCKS_PER_MAP_SECTOR);
    const first = dataStart + index * BLOCKS_PER_MAP_SECTOR;
    return { mapBlock: FREE_MAP_START + index, first, end: Math.min(first + BLOCKS_PER_MAP_SECTOR, totalBlocks) };
  }
}
function isSet(bits, bit) {
  return ((bits[bit >> 3] ?? 0) & 1 << (bit & 7)) !== 0;
}
function setBit(bits, bit, value) {
  bits[bit >> 3] = (bits[bit >> 3] ?? 0) & ~(1 << (bit & 7)) | Number(value) << (bit & 7);
}
function union(one, other) {
  return one.bytes.map((byte, at) => byte | (other.bytes[at] ?? 0));
}
function bitsOf({ start, length }, { first, end }) {
  const bits = [];
  for (let block = Math.max(start, first);block < Math.min(start + length, end); block++)
    bits.push(block - first);
  return bits;
}
function* freeRuns(bits, region, from, request) {
  const parts = [
    [from - region.first, region.end - region.first],
    [0, from - region.first]
  ];
  for (const [first, end] of parts) {
    for (let bit = first;bit < end; bit++) {
      const start = bit;
      while (bit < end && !isSet(bits, bit))
        bit += bits[bit >> 3] === 0 ? 8 - (bit & 7) : 1;
      const run = { start: region.first + start, length: Math.min(bit, end) - start };
      if (run.length >= (run.start === request.goal ? 1 : request.shortestRun ?? 1))
        yield run;
    }
  }
}

// src/fs/blocks/transaction.ts
class Transaction {
  volume;
  freeMap;
  slotsLeft;
  staged;
  hasChanges = false;
  reserved = [];
  constructor(volume, freeMap, slotsLeft, staged) {
    this.volume = volume;
    this.freeMap = freeMap;
    this.slotsLeft = slotsLeft;
    this.staged = staged;
  }
  get hasReserved() {
    return this.reserved.length > 0 || this.staged !== undefined;
  }
  *update(block, kind, change) {
    const { volume } = this;
    const needsProtection = this.mayNeedProtection(block) && !(yield* this.freeMap.isFresh(block));
    const frame = volume.cached(block, kind) ?? (yield* volume.read(block, kind));
    this.prepare(frame, block, needsProtection, "edit", false);
    change(frame);
    seal(frame, block);
  }
  *initialise(block, kind, fill) {
    const frame = yield* this.volume.cache.blank(block, useOf(kind));
    FIELD.kind.set(frame, KIND_BYTE[kind]);
    fill(frame);
    seal(frame, block);
    this.volume.cache.changed(frame, this.freeMap.isReserved(block) ? "once claimed" : "at commit");
    this.volume.observer?.initialised?.(block, kind);
  }
  *dataFrame(block, change, isTemporary) {
    const { volume } = this;
    const needsProtection = !isTemporary && this.mayNeedProtection(block) && !(yield* this.freeMap.isFresh(block));
    const frame = volume.cachedData(block) ?? (yield* change === "edit" ? volume.readData(block) : volume.cache.blank(volume.journal.locate(block), "data"));
    this.prepare(frame, block, needsProtection, change, isTemporary);
    if (change === "replace")
      frame.bytes.fill(0);
    return frame;
  }
  *needsProtection(block) {
    return this.mayNeedProtection(block) && !(yield* this.freeMap.isFresh(block));
  }
  *copyData(from, to) {
    const frame = yield* this.volume.readData(from);
    assert(!frame.dirty, "a committed block is clean, so the cache can let go of it");
    this.volume.cache.move(frame, to, "data");
    this.volume.cache.changed(frame, "once claimed");
  }
  *allocate(request, owner) {
    const extent = yield* this.freeMap.reserve(request, this.reserved);
    this.volume.observer?.allocated?.(extent, owner);
    return extent;
  }
  *allocateBlock(owner, goal = owner) {
    return (yield* this.allocate({ goal, wanted: 1, precedingBlocks: 0 }, owner)).start;
  }
  *allocateBlocks(count, owner) {
    const blocks = [];
    while (blocks.length < count)
      blocks.push(yield* this.allocateBlock(owner));
    return blocks;
  }
  *free(extent) {
    this.hasChanges = true;
    yield* this.claimReserved();
    yield* this.freeMap.free(extent);
  }
  freeBlock(block) {
    return this.free({ start: block, length: 1 });
  }
  handOver(reservation) {
    this.freeMap.transfer(this.reserved, reservation);
  }
  *claimReserved() {
    this.hasChanges = true;
    if (this.staged)
      yield* this.freeMap.claim(this.staged);
    yield* this.freeMap.claim(this.reserved);
  }
  cancelReserved() {
    this.freeMap.cancel(this.reserved);
  }
  mayNeedProtection(block) {
    const { layout, journal, cache } = this.volume;
    if (!layout.log || journal.isProtected(block))
      return false;
    return !cache.peek(block)?.dirty && !this.freeMap.isReserved(block);
  }
  prepare(frame, block, needsProtection, change, isTemporary) {
    const { journal, cache } = this.volume;
    if (needsProtection && !journal.isProtected(block)) {
      this.slotsLeft--;
      assert(this.slotsLeft >= 0, "a transaction logs no more blocks than it reserved");
      journal.protect(frame, block, change);
    }
    const isReserved = this.freeMap.isReserved(block);
    cache.changed(frame, isTemporary ? "never" : isReserved ? "once claimed" : "at commit");
    this.hasChanges ||= !isReserved;
  }
}

// src/fs/blocks/volume.ts
class Volume extends BlockStore {
  options;
  freeMap;
  gate;
  spaceLock;
  abortedBy;
  constructor(scheduler, disk, cache, layout, options) {
    super(scheduler, disk, cache, layout);
    this.options = options;
    this.freeMap = new FreeMap(this, options.placement);
    const groupCommit = options.groupCommit || !layout.log;
    this.gate = new TransactionGate(scheduler, cache, this.journal, { ...options, groupCommit });
    this.spaceLock = new ReadWriteLock(scheduler, "the free space");
  }
  *allocating(attempt, isLarge = false) {
    if (this.options.readAhead)
      this.freeMap.readAheadOnce();
    try {
      return yield* isLarge ? this.spaceLock.hold("shared", attempt()) : attempt();
    } catch (error) {
      if (!(error instanceof Shortage))
        throw error;
    }
    return yield* this.spaceLock.hold("exclusive", attempt());
  }
  staging(call) {
    return this.allocating(() => this.stage(call), true);
  }
  *transact(slots, update, options = {}) {
    const { staged, triesOnce, exit = "own section" } = options;
    const { gate, freeMap } = this;
    if (slots > this.journal.capacity)
      throw new FsError("ENOSPC", "the change is too large for the log");
    try {
      return yield* gate.run(slots, () => this.attempt(slots, update, staged), exit);
    } catch (error) {
      if (triesOnce || !(error instanceof Shortage))
        throw error;
    }
    const wantsCommit = () => freeMap.hasUncommittedFrees;
    return yield* gate.runAlone(slots, wantsCommit, () => this.attemptAlone(slots, update, staged));
  }
  *sync() {
    yield* this.gate.sync();
    this.reportLoss();
  }
  *shutDown() {
    yield* this.gate.shutDown();
    this.reportLoss();
  }
  *stage({ reserve, fill, publish }) {
    const staged = [];
    try {
      const blocks = yield* this.transact(0, function* (transaction) {
        const reserved = yield* reserve(transaction);
        transaction.handOver(staged);
        return reserved;
      });
      yield* fill(blocks);
      const isFarAway = this.layout.mapSectors > 1 && blocksIn(staged) > this.cache.capacity;
      if (isFarAway)
        yield* this.gate.runInPieces([undefined], () => this.returnToMap());
      yield* publish(blocks, staged);
    } finally {
      this.freeMap.cancel(staged);
    }
  }
  *returnToMap() {
    yield* this.cache.flush("flush");
    yield* this.freeMap.countFree();
  }
  *attempt(slots, update, staged) {
    const transaction = new Transaction(this, this.freeMap, slots, staged);
    try {
      const result = yield* update(transaction);
      if (transaction.hasReserved)
        yield* transaction.claimReserved();
      return result;
    } catch (error) {
      transaction.cancelReserved();
      if (transaction.hasChanges)
        this.abort(error);
      throw error;
    }
  }
  *attemptAlone(slots, update, staged) {
    const isContended = this.freeMap.hasReservationsBesides(staged);
    try {
      return yield* this.attempt(slots, update, staged);
    } catch (error) {
      throw error instanceof Shortage && !isContended ? new FsError("ENOSPC") : error;
    }
  }
  reportLoss() {
    if (this.abortedBy)
      throw new FsError("EIO", `changes since the last sync are lost: ${this.abortedBy.reason}`);
  }
  abort(error) {
    this.abortedBy ??= error instanceof FsError ? error : new FsError("EIO", String(error));
    this.gate.refusal ??= `changes are refused: ${this.abortedBy.reason}`;
  }
}

// src/fs/directories/names.ts
const MAX_NAME_BYTES = 255;
const LONGEST_SHORT_NAME = 30;
const PREFIX_BYTES = 14;
const HASH_BYTES = 16;
const MAX_KEY_LENGTH = PREFIX_BYTES + 1 + HASH_BYTES;
const MAX_NAME_BLOCKS = Math.ceil(MAX_NAME_BYTES / BODY_SIZE);
const ASCII = /^[ -~]*$/;
function keyOf(name) {
  if (name.length <= LONGEST_SHORT_NAME && ASCII.test(name))
    return name;
  const bytes = encodeUtf8(name);
  if (bytes.length <= LONGEST_SHORT_NAME)
    return decodeLatin1(bytes);
  return `${decodeLatin1(bytes, 0, PREFIX_BYTES)}\x00${decodeLatin1(sha256(bytes), 0, HASH_BYTES)}`;
}
function isLongKey(key) {
  return key.includes("\x00");
}
function nameOfShortKey(key) {
  return ASCII.test(key) ? key : decodeUtf8(encodeLatin1(key));
}
function compareNames(a, b) {
  let at = 0;
  while (at < a.length && a[at] === b[at])
    at++;
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1);
}
function blocksForName(name) {
  const length = utf8Length(name);
  return length <= LONGEST_SHORT_NAME ? 0 : Math.ceil(length / BODY_SIZE);
}
function* writeLongName(transaction, name, blocks) {
  const bytes = encodeUtf8(name);
  for (const [index, block] of blocks.entries()) {
    const part = bytes.subarray(index * BODY_SIZE, (index + 1) * BODY_SIZE);
    yield* transaction.initialise(block, "long name", (sector) => {
      FIELD.count.set(sector, part.length);
      FIELD.next.set(sector, blocks[index + 1] ?? NO_BLOCK);
      sector.bytes.set(part, BODY_START);
    });
  }
}
function* readLongName(volume, first) {
  const parts = [];
  for (let block = first;block !== NO_BLOCK; ) {
    if (parts.length === MAX_NAME_BLOCKS)
      throw volume.damage(first, "a long name does not end");
    const sector = yield* volume.read(block, "long name");
    parts.push(sector.bytes.slice(BODY_START, BODY_START + FIELD.count.get(sector)));
    block = FIELD.next.get(sector);
  }
  return decodeUtf8(concatBytes(parts));
}
function* freeLongName(transaction, first) {
  for (let block = first;block !== NO_BLOCK; ) {
    const next = FIELD.next.get(yield* transaction.volume.read(block, "long name"));
    yield* transaction.freeBlock(block);
    block = next;
  }
}

// src/fs/directories/directory-node.ts
const RECORD_TYPES = ["child", "file", "directory"];
const RECORD_OVERHEAD = 4;
const NAME_POINTER_SIZE = 2;
const MAX_BRANCH_RECORD_SIZE = RECORD_OVERHEAD + 1 + MAX_KEY_LENGTH;
function rankOf(key) {
  return String.fromCharCode(key.length) + key;
}
function childRecord(key, block) {
  return { key, type: "child", block, nameBlock: NO_BLOCK };
}
function hasNameBlock({ key, type }) {
  return type !== "child" && isLongKey(key);
}
function sizeOf(records) {
  return records.reduce((size, record) => size + RECORD_OVERHEAD + record.key.length + (hasNameBlock(record) ? NAME_POINTER_SIZE : 0), 0);
}
function fitsInNode(records) {
  return sizeOf(records) <= BODY_SIZE;
}

class NodeView {
  sector;
  height;
  offsets;
  freeBytes;
  constructor(sector, height, offsets, freeBytes) {
    this.sector = sector;
    this.height = height;
    this.offsets = offsets;
    this.freeBytes = freeBytes;
  }
  static of(sector) {
    const { view, bytes } = sector;
    const height = FIELD.height.get(sector);
    const offsets = [];
    let at = BODY_START;
    for (let left = FIELD.count.get(sector);left > 0; left--) {
      const type = RECORD_TYPES[view.getUint8(at + 1)];
      const keyStart = at + RECORD_OVERHEAD;
      offsets.push(at);
      at = keyStart + view.getUint8(at);
      for (let byte = keyStart;height === 0 && byte < at; byte++) {
        if (bytes[byte] !== 0)
          continue;
        at += NAME_POINTER_SIZE;
        break;
      }
      if (!type || type === "child" !== height > 0 || at > PAYLOAD_SIZE)
        return;
    }
    if (height > 0 && (offsets.length === 0 || bytes[BODY_START] !== 0))
      return;
    return new NodeView(sector, height, offsets, PAYLOAD_SIZE - at);
  }
  get count() {
    return this.offsets.length;
  }
  recordAt(position) {
    const at = this.offsets[position];
    return at === undefined ? undefined : this.recordFrom(at);
  }
  search(key) {
    const { view } = this.sector;
    const isLeaf = this.height === 0;
    return this.offsets.findLastIndex((at) => {
      const length = view.getUint8(at);
      if (isLeaf && length !== key.length)
        return length < key.length;
      for (let index = 0;index < length; index++) {
        const wanted = isLeaf ? key.charCodeAt(index) : index === 0 ? key.length : key.charCodeAt(index - 1);
        const byte = view.getUint8(at + RECORD_OVERHEAD + index);
        if (byte !== wanted)
          return byte < wanted;
      }
      return true;
    });
  }
  decode() {
    return { height: this.height, records: this.offsets.map((at) => this.recordFrom(at)) };
  }
  recordFrom(at) {
    const { view, bytes } = this.sector;
    const type = RECORD_TYPES[view.getUint8(at + 1)] ?? "child";
    const keyEnd = at + RECORD_OVERHEAD + view.getUint8(at);
    const key = decodeLatin1(bytes, at + RECORD_OVERHEAD, keyEnd);
    const nameBlock = hasNameBlock({ key, type }) ? view.getUint16(keyEnd, true) : NO_BLOCK;
    return { key, type, block: view.getUint16(at + 2, true), nameBlock };
  }
}
function encodeNode(sector, { height, records }) {
  assert(fitsInNode(records), "a directory node fits in its sector");
  const { bytes, view } = sector;
  FIELD.height.set(sector, height);
  FIELD.count.set(sector, records.length);
  bytes.fill(0, BODY_START, PAYLOAD_SIZE);
  let at = BODY_START;
  for (const [position, record] of records.entries()) {
    const key = height > 0 && position === 0 ? "" : record.key;
    view.setUint8(at, key.length);
    view.setUint8(at + 1, RECORD_TYPES.indexOf(record.type));
    view.setUint16(at + 2, record.block, true);
    for (let index = 0;index < key.length; index++)
      bytes[at + RECORD_OVERHEAD + index] = key.charCodeAt(index);
    if (hasNameBlock(record))
      view.setUint16(at + RECORD_OVERHEAD + key.length, record.nameBlock, true);
    at += sizeOf([{ key, type: record.type }]);
  }
}
function splitNode({ height, records }, inserted) {
  const middle = Math.ceil(records.length / 2);
  let cut = height === 0 && inserted === records.length - 1 ? inserted : middle;
  while (!fitsInNode(records.slice(0, cut)))
    cut--;
  while (!fitsInNode(records.slice(cut)))
    cut++;
  const [below, above] = records.slice(cut - 1, cut + 1).map(({ key }) => key);
  assert(below !== undefined && above !== undefined, "both halves of a split hold a record");
  return {
    left: { height, records: records.slice(0, cut) },
    right: { height, records: records.slice(cut) },
    separator: height === 0 ? shortestPrefixAbove(rankOf(below), rankOf(above)) : above
  };
}
function joinNodes({ left, right, separator }) {
  const keyed = ({ height, records }, firstKey) => records.map((record, position) => height > 0 && position === 0 ? { ...record, key: firstKey } : record);
  const records = [...keyed(left, ""), ...keyed(right, separator)];
  return fitsInNode(records) ? { height: left.height, records } : undefined;
}
function shortestPrefixAbove(below, above) {
  let length = 1;
  while (above.slice(0, length) <= below)
    length++;
  return above.slice(0, length);
}

// src/fs/directories/node-store.ts
const NODES_HELD = 2;

class NodeStore {
  volume;
  root;
  constructor(volume, root) {
    this.volume = volume;
    this.root = root;
  }
  *view(block, above) {
    const node = NodeView.of(yield* this.volume.read(block, this.kindOf(block)));
    if (node && (above === undefined || node.height === above - 1))
      return node;
    throw this.volume.damage(block, "its directory records make no sense");
  }
  *fetchFrom(block, above) {
    return (yield* this.view(block, above)).decode();
  }
  writeBack(transaction, block, node) {
    return transaction.update(block, this.kindOf(block), (sector) => encodeNode(sector, node));
  }
  initialise(transaction, block, node) {
    return transaction.initialise(block, "directory node", (sector) => encodeNode(sector, node));
  }
  kindOf(block) {
    return block === this.root ? "directory" : "directory node";
  }
}

// src/hal/random.ts
class Random {
  state;
  constructor(seed) {
    this.state = scramble(seed);
  }
  below(limit) {
    this.state = this.state + 2654435769 | 0;
    return Math.floor(scramble(this.state) / 2 ** 32 * limit);
  }
  between(low, high) {
    return low + this.below(high - low + 1);
  }
  pick(choices) {
    const choice = choices[this.below(choices.length)];
    assert(choice !== undefined, "there is something to pick");
    return choice;
  }
  shuffled(items) {
    const remaining = [...items];
    return items.flatMap(() => remaining.splice(this.below(remaining.length), 1));
  }
  bytes(length) {
    const bytes = new Uint8Array(length);
    for (let index = 0;index < length; index++)
      bytes[index] = this.below(256);
    return bytes;
  }
}
function scramble(value) {
  let mixed = Math.imul(value ^ value >>> 16, 2246822507);
  mixed = Math.imul(mixed ^ mixed >>> 13, 3266489909);
  return (mixed ^ mixed >>> 16) >>> 0;
}

// src/fs/directories/tree-pruner.ts
const MOST_MERGES = 3;
function isTooTall(height, entries) {
  return height > 2 && entries < 2 ** (height + 1);
}

class TreePruner {
  nodes;
  transaction;
  constructor(nodes, transaction) {
    this.nodes = nodes;
    this.transaction = transaction;
  }
  static changesToRemove(height, entriesLeft) {
    return 1 + Math.min(height, MOST_MERGES + 1) + (isTooTall(height + 1, entriesLeft) ? 2 : 0);
  }
  *remove(steps, entriesLeft) {
    yield* this.dropRecord(steps, MOST_MERGES);
    if (isTooTall(steps.length - 1, entriesLeft))
      yield* this.mergeSomewhere();
    yield* this.shorten();
  }
  *dropRecord([step, parent, ...higher], mergesLeft) {
    assert(step, "the root is never freed");
    const node = yield* this.nodes.fetchFrom(step.block);
    node.records.splice(step.position, 1);
    if (parent && node.records.length === 0) {
      yield* this.transaction.freeBlock(step.block);
      return yield* this.dropRecord([parent, ...higher], mergesLeft);
    }
    const isSparse = sizeOf(node.records) <= BODY_SIZE / (node.height === 0 ? 3 : 2);
    if (parent && mergesLeft > 0 && isSparse) {
      for (const position of [parent.position, parent.position + 1]) {
        if (!(yield* this.mergeLeftwards(parent.block, position, { block: step.block, node })))
          continue;
        node.records.length = 0;
        return yield* this.dropRecord([{ ...parent, position }, ...higher], mergesLeft - 1);
      }
    }
    yield* this.nodes.writeBack(this.transaction, step.block, node);
  }
  *mergeLeftwards(parent, position, edited) {
    const { nodes, transaction } = this;
    const view = yield* nodes.view(parent);
    const [left, right] = [view.recordAt(position - 1), view.recordAt(position)];
    if (!left || !right)
      return false;
    const joined = joinNodes({
      left: left.block === edited?.block ? edited.node : yield* nodes.fetchFrom(left.block, view.height),
      right: right.block === edited?.block ? edited.node : yield* nodes.fetchFrom(right.block, view.height),
      separator: right.key
    });
    if (!joined)
      return false;
    yield* nodes.writeBack(transaction, left.block, joined);
    yield* transaction.freeBlock(right.block);
    return true;
  }
  *mergeSomewhere() {
    const { nodes, transaction } = this;
    const random = new Random(transaction.volume.scheduler.interrupts.now);
    for (let block = nodes.root, above;above !== 1; ) {
      const node = yield* nodes.view(block, above);
      const child = node.recordAt(random.below(node.count));
      if (node.height === 0 || !child)
        return;
      for (let position = 1;position < node.count; position++) {
        if (!(yield* this.mergeLeftwards(block, position)))
          continue;
        const { height, records } = yield* nodes.fetchFrom(block);
        return yield* nodes.writeBack(transaction, block, { height, records: records.toSpliced(position, 1) });
      }
      block = child.block;
      above = node.height;
    }
  }
  *shorten() {
    const { nodes, transaction } = this;
    for (;; ) {
      const root = yield* nodes.view(nodes.root);
      const only = root.height > 0 && root.count === 1 ? root.recordAt(0) : undefined;
      if (!only)
        return;
      yield* nodes.writeBack(transaction, nodes.root, yield* nodes.fetchFrom(only.block, root.height));
      yield* transaction.freeBlock(only.block);
    }
  }
}

// src/fs/directories/directory-tree.ts
const LEVELS_SPLIT_IN_PLACE = 6;

class DirectoryTree {
  volume;
  nodes;
  constructor(volume, root) {
    this.volume = volume;
    this.nodes = new NodeStore(volume, root);
  }
  *find(key) {
    const steps = [];
    for (let block = this.nodes.root, above;; ) {
      const node = yield* this.nodes.view(block, above);
      const atOrBelow = node.search(key);
      const record = node.recordAt(atOrBelow);
      const isMissing = node.height === 0 && record?.key !== key;
      steps.unshift({ block, position: atOrBelow + (isMissing ? 1 : 0), freeBytes: node.freeBytes });
      if (node.height === 0 || !record)
        return { steps, record: isMissing ? undefined : record };
      block = record.block;
      above = node.height;
    }
  }
  *walk(visit, block = this.nodes.root, above) {
    let node = yield* this.nodes.view(block, above);
    for (let position = 0;; position++) {
      const record = node.recordAt(position);
      if (!record)
        return;
      const wait = node.height > 0 ? this.walk(visit, record.block, node.height) : visit(record);
      if (!wait)
        continue;
      yield* wait;
      if (position + 1 < node.count)
        node = yield* this.nodes.view(block, above);
    }
  }
  costToInsert({ steps }, size) {
    const roomy = steps.findIndex(({ freeBytes }, level) => freeBytes >= (level === 0 ? size : MAX_BRANCH_RECORD_SIZE));
    const splits = roomy >= 0 ? roomy : steps.length;
    const inPlace = Math.min(splits, steps.length - 1, LEVELS_SPLIT_IN_PLACE);
    return { changes: Math.min(splits, LEVELS_SPLIT_IN_PLACE) + 1, newBlocks: 2 * splits - inPlace };
  }
  insert(transaction, place, record, spare) {
    return this.volume.cache.borrowing(NODES_HELD, this.insertUpwards(transaction, place, record, spare));
  }
  replace(transaction, { steps: [leaf] }, record) {
    assert(leaf, "a place has a leaf");
    return this.volume.cache.borrowing(1, this.replaceInLeaf(transaction, leaf, record));
  }
  remove(transaction, { steps }, entriesLeft) {
    return this.volume.cache.borrowing(NODES_HELD, new TreePruner(this.nodes, transaction).remove(steps, entriesLeft));
  }
  *insertUpwards(transaction, { steps }, entry, spare) {
    const { nodes } = this;
    let record = entry;
    let movedTo;
    for (const { block, position } of steps) {
      const node = yield* nodes.fetchFrom(block);
      if (movedTo !== undefined)
        node.records[position] = childRecord(node.records[position]?.key ?? "", movedTo);
      const inserted = node.height === 0 ? position : position + 1;
      node.records.splice(inserted, 0, record);
      if (fitsInNode(node.records))
        return yield* nodes.writeBack(transaction, block, node);
      const { left, right, separator } = splitNode(node, inserted);
      record = childRecord(separator, yield* this.addNode(transaction, right, spare));
      if (block === nodes.root) {
        const records = [childRecord("", yield* this.addNode(transaction, left, spare)), record];
        yield* nodes.writeBack(transaction, block, { height: node.height + 1, records });
      } else if (node.height < LEVELS_SPLIT_IN_PLACE) {
        yield* nodes.writeBack(transaction, block, left);
      } else {
        movedTo = yield* this.addNode(transaction, left, spare);
        yield* transaction.freeBlock(block);
      }
    }
  }
  *replaceInLeaf(transaction, { block, position }, record) {
    const { height, records } = yield* this.nodes.fetchFrom(block);
    yield* this.nodes.writeBack(transaction, block, { height, records: records.with(position, record) });
  }
  *addNode(transaction, node, spare) {
    const block = spare.shift();
    assert(block !== undefined, "a block was set aside for every split");
    yield* this.nodes.initialise(transaction, block, node);
    return block;
  }
}

// src/fs/directories/directory.ts
class Directory {
  volume;
  block;
  tree;
  constructor(volume, block) {
    this.volume = volume;
    this.block = block;
    this.tree = new DirectoryTree(volume, block);
  }
  *find(name) {
    const { record } = yield* this.tree.find(keyOf(name));
    return record && targetOf(record);
  }
  *list() {
    const { volume } = this;
    const entries = [];
    function* addLong(target, nameBlock) {
      entries.push({ ...target, name: yield* readLongName(volume, nameBlock) });
    }
    yield* this.tree.walk((record) => {
      if (isLongKey(record.key))
        return addLong(targetOf(record), record.nameBlock);
      entries.push({ ...targetOf(record), name: nameOfShortKey(record.key) });
      return;
    });
    return entries.sort((a, b) => compareNames(a.name, b.name));
  }
  *nameOf(header) {
    let found;
    yield* this.tree.walk((record) => {
      if (record.block === header)
        found = record;
    });
    if (!found)
      throw this.volume.damage(header, "the directory is not in its parent");
    return isLongKey(found.key) ? yield* readLongName(this.volume, found.nameBlock) : nameOfShortKey(found.key);
  }
  *entryCount() {
    return FIELD.size.get(yield* this.volume.read(this.block, "directory"));
  }
  *parent() {
    return FIELD.parent.get(yield* this.volume.read(this.block, "directory"));
  }
  setParent(transaction, parent) {
    return transaction.update(this.block, "directory", (header) => FIELD.parent.set(header, parent));
  }
  *slotsToSet(name) {
    const key = keyOf(name);
    const place = yield* this.tree.find(key);
    return place.record ? 1 : this.tree.costToInsert(place, sizeOf([{ key, type: "file" }])).changes + 1;
  }
  *slotsToRemove() {
    const header = yield* this.volume.read(this.block, "directory");
    return TreePruner.changesToRemove(FIELD.height.get(header), FIELD.size.get(header) - 1);
  }
  *set(transaction, name, { type, block }) {
    const key = keyOf(name);
    const place = yield* this.tree.find(key);
    if (place.record)
      yield* this.tree.replace(transaction, place, { ...place.record, type, block });
    else
      yield* this.add(transaction, name, place, { key, type, block });
  }
  *remove(transaction, name) {
    const entriesLeft = (yield* this.entryCount()) - 1;
    const place = yield* this.tree.find(keyOf(name));
    assert(place.record, "the name to remove exists");
    yield* this.tree.remove(transaction, place, entriesLeft);
    yield* freeLongName(transaction, place.record.nameBlock);
    yield* this.countEntries(transaction, -1);
  }
  *add(transaction, name, place, record) {
    const { newBlocks } = this.tree.costToInsert(place, sizeOf([record]));
    const spare = yield* transaction.allocateBlocks(blocksForName(name) + newBlocks, this.block);
    const nameBlocks = spare.splice(0, blocksForName(name));
    yield* writeLongName(transaction, name, nameBlocks);
    yield* this.tree.insert(transaction, place, { ...record, nameBlock: nameBlocks[0] ?? NO_BLOCK }, spare);
    for (const unused of spare)
      yield* transaction.freeBlock(unused);
    yield* this.countEntries(transaction, 1);
  }
  countEntries(transaction, change) {
    return transaction.update(this.block, "directory", (header) => {
      FIELD.size.set(header, FIELD.size.get(header) + change);
    });
  }
}
function targetOf({ type, block }) {
  assert(type !== "child", "a leaf holds entries");
  return { type, block };
}

// src/fs/files/signposts.ts
const FREE_POSTS = 16;
const POSTS_PER_SECTOR = SECTOR_SIZE / 4;

class Signposts {
  cache;
  posts = [];
  sectorsBorrowed = 0;
  constructor(cache) {
    this.cache = cache;
  }
  nearestBefore(index) {
    return this.posts.findLast(({ firstIndex }) => firstIndex <= index);
  }
  add(node) {
    const before = this.posts.findLastIndex(({ firstIndex }) => firstIndex <= node.firstIndex);
    if (this.posts[before]?.firstIndex === node.firstIndex)
      return;
    this.posts.splice(before + 1, 0, node);
    if (this.posts.length <= FREE_POSTS + this.sectorsBorrowed * POSTS_PER_SECTOR)
      return;
    if (this.cache.tryToBorrow())
      this.sectorsBorrowed++;
    else
      this.dropLeastUseful(node);
  }
  forget(index, last) {
    this.posts = this.posts.filter(({ firstIndex }) => firstIndex <= index || firstIndex > last);
  }
  clear() {
    this.posts = [];
    if (this.sectorsBorrowed > 0)
      this.cache.repay(this.sectorsBorrowed);
    this.sectorsBorrowed = 0;
  }
  dropLeastUseful(newest) {
    const gaps = this.posts.map((post, at) => {
      const next = post === newest ? undefined : this.posts[at + 1];
      return (next?.firstIndex ?? Number.POSITIVE_INFINITY) - (this.posts[at - 1]?.firstIndex ?? 0);
    });
    this.posts.splice(gaps.indexOf(Math.min(...gaps)), 1);
  }
}

// src/fs/files/extent-list.ts
const EXTENT_SIZE = 4;
const EXTENTS_PER_NODE = BODY_SIZE / EXTENT_SIZE;
const MAX_FILE_BLOCKS = MAX_FILE_SIZE / SECTOR_SIZE;
function isHole({ start }) {
  return start === NO_BLOCK;
}
function partOf(extent, skip, most) {
  return { start: isHole(extent) ? NO_BLOCK : extent.start + skip, length: Math.min(extent.length - skip, most) };
}
function mergeIntoLast(extents, extent) {
  const last = extents.at(-1);
  if (!last || !(isHole(last) ? isHole(extent) : last.start + last.length === extent.start))
    return false;
  extents[extents.length - 1] = { start: last.start, length: last.length + extent.length };
  return true;
}
function extentAt({ view }, slot) {
  const offset = BODY_START + slot * EXTENT_SIZE;
  return { start: view.getUint16(offset, true), length: view.getUint16(offset + 2, true) };
}
function extentCount(node) {
  return Math.min(FIELD.count.get(node), EXTENTS_PER_NODE);
}
function decodeExtents(node) {
  const extents = [];
  while (extents.length < extentCount(node))
    extents.push(extentAt(node, extents.length));
  return extents;
}
function encodeExtents(node, extents, next) {
  FIELD.count.set(node, extents.length);
  FIELD.next.set(node, next);
  node.bytes.fill(0, BODY_START, PAYLOAD_SIZE);
  extents.forEach(({ start, length }, slot) => {
    node.view.setUint16(BODY_START + slot * EXTENT_SIZE, start, true);
    node.view.setUint16(BODY_START + slot * EXTENT_SIZE + 2, length, true);
  });
}

class ExtentCursor {
  volume;
  header;
  signposts;
  constructor(volume, header) {
    this.volume = volume;
    this.header = header;
    this.signposts = new Signposts(volume.cache);
  }
  *runAt(index) {
    return (yield* this.find(index)).run;
  }
  cachedRunAt(index) {
    const node = this.signposts.nearestBefore(index) ?? this.header;
    const sector = this.volume.cached(node.block, node.kind);
    return sector && this.runIn(sector, node, index);
  }
  *nodeAt(index) {
    return (yield* this.find(index)).node;
  }
  *find(index) {
    for (let node = this.signposts.nearestBefore(index) ?? this.header;; this.signposts.add(node)) {
      const sector = yield* this.volume.read(node.block, node.kind);
      const run = this.runIn(sector, node, index);
      if (run)
        return { node, run };
      const described = blocksIn(decodeExtents(sector));
      if (described === 0)
        throw this.volume.damage(node.block, "it describes no blocks, yet the list goes on");
      node = { block: FIELD.next.get(sector), kind: "index", firstIndex: node.firstIndex + described };
    }
  }
  runIn(sector, { firstIndex }, index) {
    let skip = index - firstIndex;
    for (let slot = 0, count = extentCount(sector);slot < count; slot++) {
      const extent = extentAt(sector, slot);
      if (skip < extent.length) {
        if (!isHole(extent))
          this.volume.checkExtent(extent);
        return partOf(extent, skip, extent.length);
      }
      skip -= extent.length;
    }
    return FIELD.next.get(sector) === NO_BLOCK ? { start: NO_BLOCK, length: MAX_FILE_BLOCKS - index } : undefined;
  }
}
function* visitNode(volume, { block, kind }, visit) {
  for (let slot = 0;; slot++) {
    const sector = yield* volume.read(block, kind);
    if (slot >= extentCount(sector))
      return FIELD.next.get(sector);
    yield* visit(extentAt(sector, slot));
  }
}
function* freeChain(transaction, first, end, visit) {
  for (let block = first;block !== end; ) {
    const next = yield* visitNode(transaction.volume, { block, kind: "index" }, visit);
    yield* transaction.freeBlock(block);
    block = next;
  }
}

// src/fs/files/extent-writer.ts
class ExtentWriter {
  transaction;
  headNode;
  goal;
  static SECTORS_HELD = 2;
  head = [];
  afterHead = NO_BLOCK;
  tail = this.head;
  tailBlock = NO_BLOCK;
  constructor(transaction, headNode, goal) {
    this.transaction = transaction;
    this.headNode = headNode;
    this.goal = goal;
  }
  get room() {
    return EXTENTS_PER_NODE - this.tail.length;
  }
  *add(extent) {
    if (mergeIntoLast(this.tail, extent))
      return;
    if (this.room === 0) {
      const block = yield* this.transaction.allocateBlock(this.headNode.block, this.goal);
      yield* this.closeTail(block);
      this.tail = [];
      this.tailBlock = block;
    }
    this.tail.push(extent);
  }
  *publish(next) {
    yield* this.closeTail(next);
    const { block, kind } = this.headNode;
    yield* this.transaction.update(block, kind, (node) => encodeExtents(node, this.head, this.afterHead));
  }
  *closeTail(next) {
    if (this.tail === this.head)
      this.afterHead = next;
    else
      yield* this.transaction.initialise(this.tailBlock, "index", (node) => encodeExtents(node, this.tail, next));
  }
}

// src/fs/files/remapping.ts
class Remapping {
  transaction;
  oldList;
  firstNode;
  runs;
  writer;
  copiedTo;
  constructor(transaction, oldList, firstNode, runs, indexGoal) {
    this.transaction = transaction;
    this.oldList = oldList;
    this.firstNode = firstNode;
    this.runs = runs;
    this.writer = new ExtentWriter(transaction, firstNode, indexGoal);
    this.copiedTo = firstNode.firstIndex;
  }
  run() {
    return this.transaction.volume.cache.borrowing(ExtentWriter.SECTORS_HELD, this.copyAndSplice());
  }
  *copyAndSplice() {
    for (const run of this.runs) {
      while (this.copiedTo < run.index)
        yield* this.copy(yield* this.oldRun(this.copiedTo, run.index));
      yield* this.copy(run);
    }
    const next = yield* this.absorbIfItFits(yield* this.copyRestOfNode());
    yield* this.freeOldBlocks(next);
    this.oldList.signposts.forget(this.firstNode.firstIndex, this.copiedTo - 1);
    yield* this.writer.publish(next);
  }
  copy({ start, length }) {
    this.copiedTo += length;
    return this.writer.add({ start, length });
  }
  *copyRestOfNode() {
    const node = yield* this.oldList.nodeAt(this.copiedTo - 1);
    let toSkip = this.copiedTo - node.firstIndex;
    return yield* visitNode(this.transaction.volume, node, (extent) => {
      const skipped = Math.min(toSkip, extent.length);
      toSkip -= skipped;
      return skipped < extent.length ? this.copy(partOf(extent, skipped, extent.length)) : [];
    });
  }
  *absorbIfItFits(block) {
    const { volume } = this.transaction;
    const { room } = this.writer;
    if (block === NO_BLOCK || room < EXTENTS_PER_NODE * 3 / 4)
      return block;
    if (decodeExtents(yield* volume.read(block, "index")).length > room)
      return block;
    return yield* visitNode(volume, { block, kind: "index" }, (extent) => this.copy(extent));
  }
  *freeOldBlocks(firstKeptNode) {
    for (const run of this.runs) {
      for (let index = run.index;index < run.index + run.length; ) {
        const old = yield* this.oldRun(index, run.index + run.length);
        if (!isHole(old))
          yield* this.transaction.free(old);
        index += old.length;
      }
    }
    const second = FIELD.next.get(yield* this.transaction.volume.read(this.firstNode.block, this.firstNode.kind));
    yield* freeChain(this.transaction, second, firstKeptNode, () => []);
  }
  *oldRun(index, end) {
    return partOf(this.oldList.cachedRunAt(index) ?? (yield* this.oldList.runAt(index)), 0, end - index);
  }
}

// src/fs/files/file-header.ts
class FileHeader {
  volume;
  block;
  static SLOTS_TO_CHANGE = 2;
  cursor;
  constructor(volume, block) {
    this.volume = volume;
    this.block = block;
    this.cursor = new ExtentCursor(volume, { block, kind: "file", firstIndex: 0 });
  }
  *length() {
    return FIELD.size.get(yield* this.volume.read(this.block, "file"));
  }
  cachedLength() {
    const header = this.volume.cached(this.block, "file");
    return header && FIELD.size.get(header);
  }
  setLength(transaction, length) {
    return transaction.update(this.block, "file", (header) => FIELD.size.set(header, length));
  }
  runAt(index) {
    return this.cursor.runAt(index);
  }
  cachedRunAt(index) {
    return this.cursor.cachedRunAt(index);
  }
  hasSpareExtents() {
    const header = this.volume.cached(this.block, "file");
    if (!header || FIELD.next.get(header) !== NO_BLOCK)
      return false;
    return FIELD.count.get(header) < EXTENTS_PER_NODE * 3 / 4;
  }
  *hasIndexSectors() {
    return FIELD.next.get(yield* this.volume.read(this.block, "file")) !== NO_BLOCK;
  }
  *remap(transaction, runs) {
    const [first] = runs;
    if (!first)
      return;
    const node = yield* this.cursor.nodeAt(first.index);
    const beyondFile = this.block + 1 + Math.ceil(sectorsFor(yield* this.length()) * 9 / 8);
    yield* new Remapping(transaction, this.cursor, node, runs, node.kind === "index" ? node.block : beyondFile).run();
  }
  *shrink(transaction, length) {
    const kept = sectorsFor(length);
    const node = yield* this.cursor.nodeAt(Math.max(kept - 1, 0));
    this.cursor.signposts.forget(node.firstIndex, MAX_FILE_BLOCKS);
    let toKeep = kept - node.firstIndex;
    const freeUnkept = function* (extent) {
      const keptHere = Math.min(toKeep, extent.length);
      toKeep -= keptHere;
      if (keptHere < extent.length && !isHole(extent))
        yield* transaction.free(partOf(extent, keptHere, extent.length));
    };
    yield* freeChain(transaction, yield* visitNode(this.volume, node, freeUnkept), NO_BLOCK, freeUnkept);
    yield* transaction.update(node.block, node.kind, (sector) => {
      encodeExtents(sector, firstBlocksOf(decodeExtents(sector), kept - node.firstIndex), NO_BLOCK);
    });
    yield* this.setLength(transaction, length);
  }
  *checkList() {
    yield* this.cursor.runAt(MAX_FILE_BLOCKS - 1);
  }
  close() {
    this.cursor.signposts.clear();
  }
}
function* deallocateFile(transaction, header) {
  const free = (extent) => isHole(extent) ? [] : transaction.free(extent);
  const second = yield* visitNode(transaction.volume, { block: header, kind: "file" }, free);
  yield* freeChain(transaction, second, NO_BLOCK, free);
  yield* transaction.freeBlock(header);
}
function firstBlocksOf(extents, count) {
  let left = count;
  return extents.flatMap((extent) => {
    const part = partOf(extent, 0, left);
    left -= part.length;
    return part.length > 0 ? [part] : [];
  });
}

// src/fs/files/read-ahead.ts
const BLOCKS_TO_TRUST = 4;
const FIRST_WINDOW = 4;
const WINDOW_SHARE = 1 / 5;

class FileReadAhead {
  header;
  seriesEnd = 0;
  seriesStart = 0;
  prefetchedTo = 0;
  reached;
  constructor(header) {
    this.header = header;
  }
  get isSequential() {
    return this.seriesStart === 0 || this.seriesEnd - this.seriesStart > BLOCKS_TO_TRUST * SECTOR_SIZE;
  }
  begin(position, end) {
    if (position !== this.seriesEnd) {
      this.seriesStart = position;
      this.prefetchedTo = 0;
      this.reached = undefined;
    }
    this.seriesEnd = end;
  }
  reach(index, fileLength) {
    const { cache, journal, options } = this.header.volume;
    if (!options.readAhead || index === this.reached)
      return;
    this.reached = index;
    const limit = sectorsFor(this.isSequential ? fileLength : this.seriesEnd);
    const grown = Math.max(FIRST_WINDOW, sectorsFor(this.seriesEnd - this.seriesStart));
    const window = Math.min(grown, Math.floor(cache.capacity * WINDOW_SHARE));
    for (let next = Math.max(this.prefetchedTo, index);next <= index + window && next < limit; next++) {
      const run = this.header.cachedRunAt(next);
      if (!run || !(isHole(run) || cache.prefetch(journal.locate(run.start), next <= index + 1)))
        return;
      this.prefetchedTo = next + 1;
    }
  }
}
const MOST_LISTED = 64;
const NEIGHBOURS = 8;
const NEAR_BLOCKS = 24;
const FIRST_BLOCKS = 12;

class HeaderReadAhead {
  volume;
  lastHeader = 0;
  expected = [];
  lastExpected;
  constructor(volume) {
    this.volume = volume;
  }
  listed(directory, headers) {
    const earlier = this.expected.filter((entry) => entry.directory !== directory);
    const latest = headers.slice(0, MOST_LISTED).map((header) => ({ header, directory }));
    this.expected = [...latest, ...earlier].slice(0, MOST_LISTED);
  }
  reached(header, isOpening) {
    if (!this.volume.options.readAhead)
      return;
    const directory = this.expected.find((entry) => entry.header === header)?.directory;
    if (directory === undefined)
      this.readAfter(header);
    else
      this.readNeighbours(header, directory, isOpening);
  }
  readNeighbours(header, directory, wantsData) {
    const { cache, journal } = this.volume;
    this.expected = this.expected.filter((entry) => entry.header !== header);
    if (wantsData)
      this.moveOnTo(header);
    if (cache.holds(journal.locate(header)))
      return;
    const distance = (block) => Math.abs(block - header);
    const near = this.expected.filter((entry) => entry.directory === directory && distance(entry.header) <= NEAR_BLOCKS).map((entry) => entry.header).sort((a, b) => distance(a) - distance(b));
    const readData = (frame) => this.prefetch(this.firstBlocksOf(frame));
    this.prefetch([header, ...near].slice(0, NEIGHBOURS), wantsData ? readData : undefined);
  }
  moveOnTo(header) {
    const { cache, journal } = this.volume;
    const last = this.lastExpected === undefined ? undefined : cache.peek(journal.locate(this.lastExpected));
    this.lastExpected = header;
    if (!last)
      return;
    const data = this.firstBlocksOf(last).map((block) => cache.peek(journal.locate(block)));
    for (const frame of [last, ...data])
      if (frame)
        cache.readPast(frame);
  }
  firstBlocksOf(header) {
    const [first] = FIELD.kind.get(header) === KIND_BYTE.file ? decodeExtents(header) : [];
    if (!first || isHole(first))
      return [];
    return this.blocksFrom(first.start, Math.min(first.length, FIRST_BLOCKS));
  }
  readAfter(header) {
    const { cache, journal } = this.volume;
    const widest = Math.floor(cache.capacity * WINDOW_SHARE);
    const isInOrder = header > this.lastHeader && header <= this.lastHeader + widest;
    this.lastHeader = header;
    const frame = cache.peek(journal.locate(header));
    if (frame && !frame.speculative)
      return;
    this.prefetch(this.blocksFrom(header, 1 + (isInOrder ? widest : 1)));
  }
  blocksFrom(start, count) {
    const length = Math.max(Math.min(count, this.volume.layout.totalBlocks - start), 0);
    return Array.from({ length }, (_, offset) => start + offset);
  }
  prefetch(blocks, onLoaded) {
    const { cache, journal, layout } = this.volume;
    for (const block of blocks) {
      if (block >= layout.totalBlocks || !cache.prefetch(journal.locate(block), false, onLoaded))
        return;
    }
  }
}

// src/fs/orphan-list.ts
const LIST_HEAD = { type: "directory", block: ROOT_BLOCK };
function deallocate(transaction, { type, block }) {
  if (type === "directory")
    return transaction.freeBlock(block);
  return deallocateFile(transaction, block);
}

class OrphanList {
  volume;
  static SLOTS_TO_ADD = 2;
  members = [];
  lock;
  constructor(volume) {
    this.volume = volume;
    this.lock = new Lock(volume.scheduler, "orphan list");
  }
  add(transaction, orphan) {
    return this.lock.hold(this.pushFront(transaction, orphan));
  }
  reclaim(orphan) {
    return this.volume.transact(1, (transaction) => this.unlinkAndFree(transaction, orphan));
  }
  *reclaimAll() {
    this.members.length = 0;
    for (let block = yield* this.next(LIST_HEAD);block !== NO_BLOCK; block = yield* this.next(LIST_HEAD)) {
      const isDirectory = FIELD.kind.get(yield* this.volume.readData(block)) === KIND_BYTE.directory;
      const orphan = { type: isDirectory ? "directory" : "file", block };
      this.members.push(orphan);
      yield* this.reclaim(orphan);
    }
  }
  *pushFront(transaction, orphan) {
    yield* this.link(transaction, orphan, yield* this.next(LIST_HEAD));
    yield* this.link(transaction, LIST_HEAD, orphan.block);
    this.members.unshift(orphan);
  }
  *unlinkAndFree(transaction, orphan) {
    yield* this.lock.hold(this.unlink(transaction, orphan));
    yield* deallocate(transaction, orphan);
  }
  *unlink(transaction, orphan) {
    const position = this.members.indexOf(orphan);
    yield* this.link(transaction, this.members[position - 1] ?? LIST_HEAD, yield* this.next(orphan));
    this.members.splice(position, 1);
  }
  *next({ type, block }) {
    return FIELD.nextOrphan.get(yield* this.volume.read(block, type));
  }
  link(transaction, { type, block }, next) {
    return transaction.update(block, type, (header) => FIELD.nextOrphan.set(header, next));
  }
}

// src/fs/file-table.ts
class ActiveFile {
  type;
  block;
  lock;
  header;
  directory;
  users = 0;
  references = 0;
  state = "named";
  moves = 0;
  isListSound = false;
  constructor(volume, type, block) {
    this.type = type;
    this.block = block;
    this.lock = new ReadWriteLock(volume.scheduler, `the ${type} at sector ${volume.sectorOf(block)}`);
    this.header = new FileHeader(volume, block);
    this.directory = new Directory(volume, block);
  }
}

class FileTable {
  volume;
  static SLOTS_TO_DROP = OrphanList.SLOTS_TO_ADD;
  orphans;
  readAhead;
  entries = new Map;
  constructor(volume) {
    this.volume = volume;
    this.orphans = new OrphanList(volume);
    this.readAhead = new HeaderReadAhead(volume);
  }
  retain({ type, block }) {
    const file = this.entries.get(block) ?? new ActiveFile(this.volume, type, block);
    this.entries.set(block, file);
    file.references++;
    return file;
  }
  release(file) {
    if (--file.references > 0)
      return;
    file.header.close();
    if (file.state !== "freed")
      this.entries.delete(file.block);
  }
  use(target) {
    const file = this.retain(target);
    file.users++;
    return file;
  }
  *stopUsing(file) {
    const isLastOfOrphan = --file.users === 0 && file.state === "orphan";
    if (isLastOfOrphan)
      this.markFreed(file);
    this.release(file);
    if (isLastOfOrphan && !this.volume.gate.refusal)
      yield* this.orphans.reclaim(file);
  }
  fetchSize(file, isOpening = false) {
    if (file.type === "directory")
      return file.directory.entryCount();
    this.readAhead.reached(file.block, isOpening);
    return file.header.length();
  }
  *readAheadOfDrop(file) {
    if (file?.type !== "file")
      return;
    try {
      yield* this.fetchSize(file);
      if (!(yield* file.header.hasIndexSectors()) || file.users > 0)
        return;
      yield* file.lock.hold("shared", file.header.checkList());
      file.isListSound = true;
    } catch (error) {
      if (file.state !== "freed")
        throw error;
    }
  }
  *prepareToDrop(file) {
    yield* this.fetchSize(file);
    if (file.type === "file" && file.users === 0 && !file.isListSound)
      yield* file.header.checkList();
  }
  dropName(transaction, file) {
    this.volume.observer?.unnamed?.(file.block);
    if (file.users > 0)
      return this.makeOrphan(transaction, file);
    this.markFreed(file);
    return deallocate(transaction, file);
  }
  makeOrphan(transaction, file) {
    file.state = "orphan";
    return this.orphans.add(transaction, file);
  }
  markFreed(file) {
    this.entries.delete(file.block);
    file.state = "freed";
  }
}

// src/fs/files/copy-bytes.ts
function copyBytes(source, from, target, to, count) {
  for (let index = 0;index < count; index++)
    target[to + index] = source[from + index] ?? 0;
}

// src/fs/files/planned-write.ts
const SMALL_WRITE = 16;
const SMALL_OVERWRITE = 8;
function* planWrite(header, data, position) {
  const end = position + data.length;
  const range = { first: Math.floor(position / SECTOR_SIZE), end: sectorsFor(end) };
  const oldLength = header.cachedLength() ?? (yield* header.length());
  let [holes, startsInHole, endsInHole] = [0, false, false];
  for (let index = range.first;index < range.end; ) {
    const run = header.cachedRunAt(index) ?? (yield* header.runAt(index));
    if (isHole(run))
      holes += Math.min(run.length, range.end - index);
    if (index === range.first)
      startsInHole = isHole(run);
    endsInHole = isHole(run);
    index += run.length;
  }
  const existing = range.end - range.first - holes;
  return { data, position, end, range, oldLength, existing, holes, startsInHole, endsInHole };
}
function keepsOldBytes(write, index) {
  const isPart = write.position > index * SECTOR_SIZE || write.end < Math.min((index + 1) * SECTOR_SIZE, write.oldLength);
  return isPart && !(index === write.range.first ? write.startsInHole : write.endsInHole);
}

// src/fs/files/block-filler.ts
class BlockFiller {
  header;
  isTemporary;
  streamStart = 0;
  streamEnd = 0;
  commits = 0;
  constructor(header, isTemporary) {
    this.header = header;
    this.isTemporary = isTemporary;
  }
  begin({ position, end }) {
    const { commits } = this.header.volume.journal;
    if (position !== this.streamEnd || commits !== this.commits || this.isTemporary)
      this.streamStart = position;
    this.streamEnd = end;
    this.commits = commits;
  }
  *fill(transaction, write, parts) {
    const { header } = this;
    for (const part of parts) {
      for (let index = part.first;index < part.end; index++) {
        const { start: block } = header.cachedRunAt(index) ?? (yield* header.runAt(index));
        const change = keepsOldBytes(write, index) ? "edit" : "replace";
        this.copyInto(yield* transaction.dataFrame(block, change, this.isTemporary), block, index, write);
      }
    }
    const length = header.cachedLength() ?? (yield* header.length());
    if (write.end > length)
      yield* header.setLength(transaction, write.end);
  }
  *fillReserved(runs, write) {
    for (const run of runs)
      yield* this.fillRun(run, write);
  }
  fillStaged(runs, write) {
    return this.header.volume.gate.runInPieces(runs.flatMap(piecesOf), (piece) => this.fillRun(piece, write));
  }
  *fillRun({ index, start, length }, write) {
    const { cache } = this.header.volume;
    for (let offset = 0;offset < length; offset++) {
      const frame = yield* cache.blank(start + offset, "data");
      cache.changed(frame, this.isTemporary ? "never" : "once claimed");
      this.copyInto(frame, start + offset, index + offset, write);
    }
  }
  copyInto(frame, block, index, { data, position, end }) {
    const { cache, options } = this.header.volume;
    const from = Math.max(position, index * SECTOR_SIZE);
    const to = Math.min(end, (index + 1) * SECTOR_SIZE);
    copyBytes(data, from - position, frame.bytes, from % SECTOR_SIZE, to - from);
    const isFinishedAtHome = to % SECTOR_SIZE === 0 && frame.block === block;
    const isStream = this.streamStart < position || data.length > SMALL_WRITE * SECTOR_SIZE;
    if (isFinishedAtHome && isStream && options.writeBehind)
      cache.wrotePast(frame, to - this.streamStart);
  }
}
function piecesOf({ index, start, length }) {
  return Array.from({ length: Math.ceil(length / SECTORS_PER_TRACK) }, (_, piece) => {
    const done = piece * SECTORS_PER_TRACK;
    return { index: index + done, start: start + done, length: Math.min(length - done, SECTORS_PER_TRACK) };
  });
}

// src/fs/files/placing.ts
const NO_BLOCKS = { first: 0, end: 0 };
const NEAR_THE_LOG = { goal: 0, wanted: 1, precedingBlocks: 0, shortestRun: SECTORS_PER_TRACK / 2 };
function* placeBlocks(transaction, header, range, renewed, relocation) {
  const { growing } = header.volume.freeMap;
  const runs = [];
  for (let index = range.first;index < range.end; ) {
    const old = header.cachedRunAt(index) ?? (yield* header.runAt(index));
    const isRenewed = index >= renewed.first && index < renewed.end;
    const limit = index < renewed.first ? renewed.first : range.end;
    const wanted = isRenewed ? renewed.end - index : Math.min(old.length, limit - index);
    if (!isRenewed && !isHole(old)) {
      index += wanted;
      continue;
    }
    const last = runs.at(-1);
    const goal = last && last.index + last.length === index ? last.start + last.length : yield* goalOf(header, index);
    const shortestRun = relocation === "to a long run" ? SECTORS_PER_TRACK : 1;
    const request = { goal, wanted, precedingBlocks: index, shortestRun, growing };
    const isNear = relocation === "near the log" && (index === range.end - 1 || header.hasSpareExtents());
    const { start, length } = yield* transaction.allocate(isNear ? NEAR_THE_LOG : request, header.block);
    if (!isNear)
      growing.set(header.block, start + length);
    runs.push({ index, start, length });
    index += length;
  }
  return runs;
}
function* placeNewFile(transaction, directory, blocks) {
  const first = yield* transaction.allocate({ goal: directory, wanted: 1 + blocks, precedingBlocks: 0 });
  const header = first.start;
  const runs = first.length > 1 ? [{ index: 0, start: header + 1, length: first.length - 1 }] : [];
  for (let index = first.length - 1, goal = header + first.length;index < blocks; ) {
    const request = { goal, wanted: blocks - index, precedingBlocks: index };
    const { start, length } = yield* transaction.allocate(request, header);
    runs.push({ index, start, length });
    [index, goal] = [index + length, start + length];
  }
  return { header, runs };
}
function* goalOf(header, index) {
  const inOrder = header.block + 1 + index;
  if (index === 0)
    return inOrder;
  const before = header.cachedRunAt(index - 1) ?? (yield* header.runAt(index - 1));
  if (isHole(before) || before.start + 1 === inOrder)
    return inOrder;
  const isAppended = index >= sectorsFor(yield* header.length());
  return !isAppended && (yield* header.volume.freeMap.isAvailable(inOrder)) ? inOrder : before.start + 1;
}

// src/fs/files/relocation.ts
const CROWD = 3;
function relocationFor(volume, write, seriesStart) {
  const { existing, range, end, oldLength } = write;
  const isSmall = existing <= SMALL_OVERWRITE && range.end - range.first <= SMALL_WRITE;
  if (!volume.options.relocation || existing === 0 || !isSmall)
    return;
  if (end > oldLength)
    return volume.gate.lastGroupSize >= CROWD ? "near the log" : undefined;
  const isLongRewrite = oldLength - seriesStart > SECTORS_PER_TRACK * SECTOR_SIZE;
  return isLongRewrite && end - seriesStart > SMALL_OVERWRITE * SECTOR_SIZE ? "to a long run" : undefined;
}
function* relocate(transaction, header, write, to) {
  function* stays(index) {
    const run = header.cachedRunAt(index) ?? (yield* header.runAt(index));
    return isHole(run) || !(yield* transaction.needsProtection(run.start));
  }
  const renewed = { ...write.range };
  while (renewed.first < renewed.end && (yield* stays(renewed.first)))
    renewed.first++;
  while (renewed.first < renewed.end && (yield* stays(renewed.end - 1)))
    renewed.end--;
  const runs = yield* placeBlocks(transaction, header, write.range, renewed, to);
  for (const { index, start, length } of runs) {
    for (let offset = 0;offset < length; offset++) {
      if (!keepsOldBytes(write, index + offset))
        continue;
      yield* transaction.copyData((yield* header.runAt(index + offset)).start, start + offset);
    }
  }
  yield* header.remap(transaction, runs);
}

// src/fs/files/file-writer.ts
const LAST_STEP = "caller ends the section";
function checkFileSize(size) {
  if (size > MAX_FILE_SIZE)
    throw new FsError("EFBIG", `a file can be at most ${MAX_FILE_SIZE} bytes long`);
}

class FileWriter {
  header;
  isTemporary;
  seriesEnd = 0;
  seriesStart = 0;
  filler;
  readAhead;
  constructor(header, isTemporary) {
    this.header = header;
    this.isTemporary = isTemporary;
    this.filler = new BlockFiller(header, isTemporary);
    this.readAhead = new FileReadAhead(header);
  }
  *write(data, position) {
    if (data.length === 0)
      return;
    checkFileSize(position + data.length);
    const { volume } = this.header;
    const write = yield* planWrite(this.header, data, position);
    this.filler.begin(write);
    if (position !== this.seriesEnd)
      this.seriesStart = position;
    this.seriesEnd = write.end;
    const isLogged = volume.layout.log && !this.isTemporary;
    if (isLogged && write.existing > SMALL_OVERWRITE && (yield* this.writeToNewBlocks(write)))
      return;
    this.readAhead.begin(position, write.end);
    const readsBlocks = (position % SECTOR_SIZE !== 0 || write.end % SECTOR_SIZE !== 0) && write.end < write.oldLength;
    if (readsBlocks && position > this.seriesStart)
      this.readAhead.reach(write.range.end - 1, write.oldLength);
    const relocation = isLogged ? relocationFor(volume, write, this.seriesStart) : undefined;
    if (relocation && (yield* this.writeRelocated(write, relocation)))
      return;
    const fits = isLogged ? this.slotsFor(write) <= volume.journal.capacity : write.existing <= SMALL_WRITE;
    yield* fits ? this.writeAtOnce(write, NO_BLOCKS) : this.writeInPieces(write);
  }
  *truncate(length) {
    checkFileSize(length);
    const { header } = this;
    const oldLength = yield* header.length();
    if (length === oldLength)
      return;
    if (length < oldLength)
      yield* header.checkList();
    yield* header.volume.transact(FileHeader.SLOTS_TO_CHANGE + 1, (transaction) => length > oldLength ? header.setLength(transaction, length) : this.shrink(transaction, length));
  }
  finish() {
    if (this.seriesEnd === 0)
      return;
    const { cache, freeMap } = this.header.volume;
    cache.writerFinished();
    freeMap.growing.delete(this.header.block);
  }
  *shrink(transaction, length) {
    yield* this.header.shrink(transaction, length);
    const last = yield* this.header.runAt(Math.floor(length / SECTOR_SIZE));
    if (isHole(last))
      return;
    const frame = yield* transaction.dataFrame(last.start, "edit", this.isTemporary);
    frame.bytes.fill(0, length % SECTOR_SIZE);
  }
  slotsFor({ existing, holes, end, oldLength }) {
    return (this.isTemporary ? 0 : existing) + (holes > 0 || end > oldLength ? FileHeader.SLOTS_TO_CHANGE : 0);
  }
  *writeToNewBlocks(write) {
    try {
      yield* this.writeAtOnce(write, { first: sectorsFor(write.position), end: Math.floor(write.end / SECTOR_SIZE) });
      return true;
    } catch (error) {
      if (hasCode(error, "ENOSPC"))
        return false;
      throw error;
    }
  }
  *writeRelocated(write, relocation) {
    const { header, filler } = this;
    function* update(transaction) {
      yield* relocate(transaction, header, write, relocation);
      yield* filler.fill(transaction, write, [write.range]);
    }
    const slots = (yield* header.hasIndexSectors()) ? FileHeader.SLOTS_TO_CHANGE : 1;
    try {
      yield* header.volume.transact(slots, update, { triesOnce: true, exit: LAST_STEP });
      return true;
    } catch (error) {
      if (error instanceof Shortage)
        return false;
      throw error;
    }
  }
  writeAtOnce(write, renewed) {
    const { header } = this;
    const { volume } = header;
    const { range, holes } = write;
    const slots = renewed === NO_BLOCKS ? this.slotsFor(write) : FileHeader.SLOTS_TO_CHANGE + 2;
    const place = (transaction) => placeBlocks(transaction, header, range, renewed);
    if (holes === 0 && renewed === NO_BLOCKS) {
      return volume.transact(slots, (transaction) => this.filler.fill(transaction, write, [range]), {
        exit: LAST_STEP
      });
    }
    if (range.end - range.first > SMALL_WRITE)
      return this.stage(write, place, slots, (runs) => gapsIn(range, runs));
    const update = (transaction) => this.placeAndFill(transaction, write, place(transaction));
    return volume.allocating(() => volume.transact(slots, update, { exit: LAST_STEP }));
  }
  *writeInPieces(write) {
    const { header } = this;
    const { volume } = header;
    let parts = [write.range];
    if (write.holes > 0 || write.end > write.oldLength) {
      const place = (transaction) => placeBlocks(transaction, header, write.range, NO_BLOCKS);
      yield* this.stage(write, place, FileHeader.SLOTS_TO_CHANGE, (runs) => {
        parts = gapsIn(write.range, runs);
        return [];
      });
    }
    const pieceBlocks = volume.layout.log && !this.isTemporary ? volume.journal.capacity - 1 : SMALL_WRITE;
    for (const part of parts) {
      for (let first = part.first;first < part.end; first += pieceBlocks) {
        const piece = { first, end: Math.min(first + pieceBlocks, part.end) };
        const slots = this.isTemporary ? 0 : piece.end - first;
        yield* volume.transact(slots, (transaction) => this.filler.fill(transaction, write, [piece]));
      }
    }
  }
  stage(write, place, slots, inPlace) {
    const { header, filler } = this;
    function* publish(transaction, runs) {
      yield* header.remap(transaction, runs);
      yield* filler.fill(transaction, write, inPlace(runs));
    }
    return header.volume.staging({
      reserve: place,
      fill: (runs) => filler.fillStaged(runs, write),
      publish: (runs, staged) => header.volume.transact(slots, (transaction) => publish(transaction, runs), { staged })
    });
  }
  *placeAndFill(transaction, write, placing) {
    yield* this.header.remap(transaction, yield* placing);
    yield* this.filler.fill(transaction, write, [write.range]);
  }
}
function gapsIn(range, runs) {
  const starts = [range.first, ...runs.map(({ index, length }) => index + length)];
  return starts.map((first, at) => ({ first, end: runs[at]?.index ?? range.end })).filter((gap) => gap.first < gap.end);
}

// src/fs/files/file-reader.ts
const PIECE_BYTES = SECTORS_PER_TRACK * SECTOR_SIZE;

class FileReader {
  header;
  readAhead;
  constructor(header) {
    this.header = header;
    this.readAhead = new FileReadAhead(header);
  }
  *read(read) {
    const result = new Uint8Array(read.count);
    const end = read.position + read.count;
    this.readAhead.begin(read.position, end);
    if (read.count <= PIECE_BYTES)
      yield* this.readPart(read, read.position, end, result);
    else
      yield* this.readInPieces(read, result);
    return result;
  }
  tryToRead(read) {
    const { position, count, fileLength } = read;
    if (count === 0 || position % SECTOR_SIZE + count > SECTOR_SIZE)
      return;
    const index = Math.floor(position / SECTOR_SIZE);
    const run = this.header.cachedRunAt(index);
    const frame = run && !isHole(run) && this.header.volume.cachedData(run.start);
    if (!frame)
      return;
    const result = new Uint8Array(count);
    this.readAhead.begin(position, position + count);
    this.copyOut(frame, position, read, result);
    if (!read.isKept)
      this.readAhead.reach(index, fileLength);
    return result;
  }
  *giveBack(bytes, position) {
    const { volume } = this.header;
    const { start } = yield* this.header.runAt(position / SECTOR_SIZE);
    volume.cache.keepCopy(bytes, volume.journal.locate(start));
  }
  readInPieces(read, result) {
    const [base, end] = [read.position - read.position % SECTOR_SIZE, read.position + read.count];
    const starts = Array.from({ length: Math.ceil((end - base) / PIECE_BYTES) }, (_, at) => base + at * PIECE_BYTES);
    return this.header.volume.gate.runInPieces(starts, (start) => this.readPart(read, Math.max(start, read.position), Math.min(start + PIECE_BYTES, end), result));
  }
  *readPart(read, from, to, result) {
    const { header } = this;
    for (let at = from;at < to; at += SECTOR_SIZE - at % SECTOR_SIZE) {
      const index = Math.floor(at / SECTOR_SIZE);
      const run = header.cachedRunAt(index) ?? (yield* header.runAt(index));
      this.readAhead.reach(index, read.fileLength);
      if (isHole(run))
        continue;
      const frame = header.volume.cachedData(run.start) ?? (yield* header.volume.readData(run.start));
      this.copyOut(frame, at, read, result);
    }
  }
  copyOut(frame, at, { position, count, fileLength, isKept }, result) {
    const { cache } = this.header.volume;
    const offset = at % SECTOR_SIZE;
    const length = Math.min(SECTOR_SIZE - offset, position + count - at);
    copyBytes(frame.bytes, offset, result, at - position, length);
    if (offset + length < SECTOR_SIZE)
      return;
    if (isKept || this.readAhead.isSequential && sectorsFor(fileLength) > cache.capacity / 2)
      cache.readPast(frame);
  }
}

// src/fs/open-file.ts
function isByteCount(value) {
  return Number.isSafeInteger(value) && value >= 0;
}
function checkByteCount(what, value) {
  if (!isByteCount(value)) {
    throw new FsError("EINVAL", `the ${what} must be a whole number, zero or more, not ${value}`);
  }
}

class OpenFile {
  table;
  file;
  path;
  position = 0;
  isClosed = false;
  reader;
  writer;
  constructor(table, file, path) {
    this.table = table;
    this.file = file;
    this.path = path;
    this.reader = new FileReader(file.header);
    this.writer = new FileWriter(file.header, path === undefined);
  }
  read(count) {
    return this.reading(count, "current", false);
  }
  readAt(count, position) {
    return this.reading(count, position, false);
  }
  takeAt(count, position) {
    return this.reading(count, position, true);
  }
  giveBackAt(bytes, position) {
    return this.call("shared", this.reader.giveBack(bytes, position));
  }
  write(data) {
    return this.call("exclusive", this.writeTo(data, "current"));
  }
  writeAt(data, position) {
    return this.call("exclusive", this.writeTo(data, position));
  }
  seek(position) {
    return this.call("shared", this.moveTo(position));
  }
  length() {
    return this.call("shared", this.file.header.length());
  }
  truncate(length) {
    return this.call("exclusive", this.resize(length));
  }
  close() {
    return this.call("exclusive", this.release());
  }
  *call(mode, body) {
    const { scheduler } = this.file.header.volume;
    const wereEnabled = scheduler.interrupts.enabled;
    yield* this.file.lock.acquire(mode);
    try {
      if (this.isClosed)
        throw new FsError("EBADF");
      return yield* body;
    } catch (error) {
      throw error instanceof FsError && this.path !== undefined ? error.about(this.path) : error;
    } finally {
      scheduler.interrupts.disable();
      yield* this.file.lock.release();
      yield* scheduler.restoreInterrupts(wereEnabled);
    }
  }
  *reading(count, position, isKept) {
    const bytes = this.tryToRead(count, position, isKept);
    if (!bytes)
      return yield* this.call("shared", this.readFrom(count, position, isKept));
    yield* this.file.header.volume.scheduler.preemptionPoint();
    return bytes;
  }
  tryToRead(count, position, isKept) {
    const from = position === "current" ? this.position : position;
    if (this.isClosed || !this.file.lock.admitsReader || !isByteCount(count) || !isByteCount(from))
      return;
    const length = this.file.header.cachedLength();
    const bytes = length === undefined ? undefined : this.reader.tryToRead(within(length, from, count, isKept));
    if (bytes && position === "current")
      this.position += bytes.length;
    return bytes;
  }
  *readFrom(count, position, isKept) {
    checkByteCount("count", count);
    const length = this.file.header.cachedLength() ?? (yield* this.file.header.length());
    const from = position === "current" ? this.position : position;
    checkByteCount("position", from);
    const read = within(length, from, count, isKept);
    if (position === "current")
      this.position += read.count;
    try {
      return yield* this.reader.read(read);
    } catch (error) {
      if (position === "current")
        this.position = Math.min(this.position, from);
      throw error;
    }
  }
  *writeTo(data, position) {
    const at = position === "current" ? this.position : position;
    checkByteCount("position", at);
    yield* this.writer.write(data, at);
    if (position === "current")
      this.position += data.length;
    return data.length;
  }
  *moveTo(position) {
    checkByteCount("position", position);
    this.position = position;
  }
  *resize(length) {
    checkByteCount("length", length);
    yield* this.writer.truncate(length);
  }
  *release() {
    this.isClosed = true;
    this.writer.finish();
    yield* this.table.stopUsing(this.file);
  }
}
function within(fileLength, position, count, isKept) {
  return { position, count: Math.max(Math.min(count, fileLength - position), 0), fileLength, isKept };
}

// src/fs/paths/ancestry.ts
function* isInside(volume, directory, ancestor) {
  for (let block = directory, depth = 0;block !== ROOT_BLOCK; block = yield* parentOf(volume, block, ++depth)) {
    if (block === ancestor)
      return true;
  }
  return false;
}
function* pathFromRoot(volume, directory, nameIn) {
  let path = "";
  for (let block = directory, depth = 0;block !== ROOT_BLOCK; ) {
    const parent = yield* parentOf(volume, block, ++depth);
    path = `/${yield* nameIn(parent, block)}${path}`;
    block = parent;
  }
  return path || "/";
}
function parentOf(volume, block, depth) {
  if (depth > volume.layout.totalBlocks)
    throw volume.damage(block, "the directory is inside itself");
  return new Directory(volume, block).parent();
}

// src/fs/paths/path.ts
function parsePath(text) {
  if (text === "")
    throw new FsError("ENOENT");
  if (text.includes("\x00") || !text.isWellFormed())
    throw new FsError("EINVAL", "a path is UTF-8 text without NUL");
  const directories = text.split("/").filter((component) => component !== "");
  const name = directories.pop() ?? "";
  return { isAbsolute: text.startsWith("/"), directories, name, mustBeDirectory: text.endsWith("/") };
}
function isEntryName(name) {
  return name !== "" && name !== "." && name !== "..";
}

// src/fs/paths/create.ts
class Creator {
  volume;
  table;
  constructor(volume, table) {
    this.volume = volume;
    this.table = table;
  }
  *create(walking, file) {
    const link = (ready) => walking((walk, path) => this.link(walk, path, file, ready));
    if (sectorsFor(file.contents?.length ?? 0) <= SMALL_WRITE)
      return yield* this.volume.allocating(link);
    const near = yield* walking((walk, path) => this.checkName(walk, path, file));
    yield* this.volume.staging({
      reserve: (transaction) => reserve(transaction, file, near),
      fill: (blocks) => this.fillerOf(blocks).fillStaged(blocks.runs, wholeOf(file)),
      publish: (blocks, staged) => link({ ...blocks, staged })
    });
  }
  createTemporary() {
    const { volume } = this;
    return volume.allocating(() => volume.transact(OrphanList.SLOTS_TO_ADD, (transaction) => this.addOrphan(transaction)));
  }
  *checkName(walk, path, file) {
    const entry = yield* entryFor(walk, path, file);
    checkReplaceable(yield* walk.peek(entry), file);
    return entry.parent.block;
  }
  *link(walk, path, file, ready) {
    const entry = yield* entryFor(walk, path, file);
    if (file.replaces)
      yield* this.table.readAheadOfDrop(yield* walk.peek(entry));
    yield* entry.parent.lock.hold("exclusive", this.createLocked(walk, entry, file, ready));
  }
  *createLocked(walk, entry, file, ready) {
    const old = yield* walk.lookUp(entry);
    checkReplaceable(old, file);
    if (old)
      yield* this.table.prepareToDrop(old);
    const slots = (yield* entry.parent.directory.slotsToSet(entry.name)) + (old ? FileTable.SLOTS_TO_DROP : 0);
    const update = (transaction) => {
      walk.confirm();
      return this.addEntry(transaction, entry, file, old, ready);
    };
    yield* this.volume.transact(slots, update, { staged: ready?.staged });
  }
  *addEntry(transaction, { parent, name }, file, old, ready) {
    const blocks = ready ?? (yield* reserve(transaction, file, parent.block));
    const target = yield* addHeader(transaction, file, blocks.header, parent.block);
    if (!ready)
      yield* this.fillerOf(blocks).fillReserved(blocks.runs, wholeOf(file));
    yield* new FileHeader(this.volume, blocks.header).remap(transaction, blocks.runs);
    yield* parent.directory.set(transaction, name, target);
    this.volume.observer?.named?.(target.block, parent.block, name);
    if (old)
      yield* this.table.dropName(transaction, old);
  }
  fillerOf({ header }) {
    return new BlockFiller(new FileHeader(this.volume, header), false);
  }
  *addOrphan(transaction) {
    const { header: block } = yield* placeNewFile(transaction, ROOT_BLOCK, 0);
    const file = this.table.use(yield* addHeader(transaction, { type: "file" }, block, ROOT_BLOCK));
    yield* this.table.makeOrphan(transaction, file);
    return file;
  }
}
function* entryFor(walk, path, { type }) {
  const entry = yield* walk.toEntry(path);
  if (type === "file" && path.mustBeDirectory && isEntryName(path.name))
    throw new FsError("EISDIR");
  return entry;
}
function checkReplaceable(old, { replaces }) {
  if (old && !replaces)
    throw new FsError("EEXIST");
  if (old?.type === "directory")
    throw new FsError("EISDIR");
}
function wholeOf({ contents: data = new Uint8Array }) {
  return { data, position: 0, end: data.length };
}
function reserve(transaction, { contents }, near) {
  return placeNewFile(transaction, near, sectorsFor(contents?.length ?? 0));
}
function* addHeader(transaction, file, block, parent) {
  const { type, contents, length = 0 } = file;
  yield* transaction.initialise(block, type, (header) => {
    FIELD.size.set(header, contents?.length ?? length);
    FIELD.parent.set(header, type === "directory" ? parent : NO_BLOCK);
  });
  return { type, block };
}

// src/fs/paths/path-walk.ts
const ROOT = { type: "directory", block: ROOT_BLOCK };

class StartAgain extends Error {
}

class PathWalk {
  table;
  workingDirectory;
  hasShapeLocked;
  visited = new Map;
  constructor(table, workingDirectory, hasShapeLocked) {
    this.table = table;
    this.workingDirectory = workingDirectory;
    this.hasShapeLocked = hasShapeLocked;
  }
  get isSpoiled() {
    for (const [file, moves] of this.visited)
      if (file.moves !== moves)
        return true;
    return false;
  }
  confirm() {
    if (this.isSpoiled)
      throw new StartAgain;
  }
  end() {
    for (const file of this.visited.keys())
      this.table.release(file);
  }
  *toEntry(path) {
    let parent = this.visit(path.isAbsolute ? ROOT : this.workingDirectory.current);
    for (const name of path.directories) {
      const child = yield* this.peek({ parent, name });
      if (!child)
        throw new FsError("ENOENT");
      if (child.type !== "directory")
        throw new FsError("ENOTDIR");
      parent = child;
    }
    return { parent, name: path.name };
  }
  *lookUp({ parent, name }) {
    if (name === "" || name === ".")
      return parent;
    if (parent.state !== "named")
      throw new FsError("ENOENT");
    if (!isEntryName(name))
      return this.visit({ type: "directory", block: yield* parent.directory.parent() });
    if (utf8Length(name) > MAX_NAME_BYTES) {
      throw new FsError("ENAMETOOLONG", `a name can be at most ${MAX_NAME_BYTES} bytes long`);
    }
    const target = yield* parent.directory.find(name);
    return target && this.visit(target);
  }
  peek(entry) {
    return entry.parent.lock.hold("shared", this.lookUp(entry));
  }
  *inspect(path, use) {
    const entry = yield* this.toEntry(path);
    const outcome = yield* entry.parent.lock.hold("shared", this.useIfFile(entry, path, use));
    if ("result" in outcome)
      return outcome.result;
    return yield* outcome.directory.lock.hold("shared", this.useAndConfirm(outcome.directory, use));
  }
  *lockEntries(entries, change) {
    const locked = new Set(entries.map(({ parent }) => parent));
    for (const entry of entries) {
      const found = yield* this.peek(entry);
      if (found?.type === "directory")
        locked.add(found);
    }
    const inOrder = [...locked].sort((a, b) => a.block - b.block);
    yield* holdingAll(inOrder, this.lookUpAgain(entries, locked, change));
  }
  *lookUpAgain(entries, locked, change) {
    const found = [];
    for (const entry of entries)
      found.push(yield* this.lookUp(entry));
    if (found.some((file) => file?.type === "directory" && !locked.has(file)))
      throw new StartAgain;
    yield* change(found);
  }
  *useIfFile(entry, path, use) {
    const found = yield* this.lookUp(entry);
    if (!found)
      throw new FsError("ENOENT");
    if (found.type === "directory")
      return { directory: found };
    if (path.mustBeDirectory)
      throw new FsError("ENOTDIR");
    return { result: yield* this.useAndConfirm(found, use) };
  }
  *useAndConfirm(found, use) {
    this.confirm();
    const result = yield* use(found);
    this.confirm();
    return result;
  }
  visit(target) {
    const file = this.table.retain(target);
    if (this.visited.has(file))
      this.table.release(file);
    else
      this.visited.set(file, file.moves);
    return file;
  }
}
function holdingAll([first, ...rest], body) {
  return first ? first.lock.hold("exclusive", holdingAll(rest, body)) : body;
}

// src/fs/paths/remove.ts
class Remover {
  volume;
  table;
  constructor(volume, table) {
    this.volume = volume;
    this.table = table;
  }
  *removeFile(walk, path) {
    const entry = yield* walk.toEntry(path);
    yield* this.table.readAheadOfDrop(yield* walk.peek(entry));
    yield* entry.parent.lock.hold("exclusive", this.removeFileLocked(walk, entry, path));
  }
  *removeDirectory(walk, path) {
    const entry = yield* walk.toEntry(path);
    if (path.name === "")
      throw new FsError("EBUSY", "the root cannot be removed");
    if (path.name === ".")
      throw new FsError("EINVAL", 'a directory cannot be removed as "."');
    if (path.name === "..")
      throw new FsError("ENOTEMPTY");
    yield* walk.lockEntries([entry], ([found]) => this.removeDirectoryLocked(walk, entry, found));
  }
  *removeFileLocked(walk, entry, path) {
    const file = yield* walk.lookUp(entry);
    if (!file)
      throw new FsError("ENOENT");
    if (file.type === "directory")
      throw new FsError("EISDIR");
    if (path.mustBeDirectory)
      throw new FsError("ENOTDIR");
    yield* this.table.prepareToDrop(file);
    yield* this.unlink(walk, entry, file);
  }
  *removeDirectoryLocked(walk, entry, found) {
    if (!found)
      throw new FsError("ENOENT");
    if (found.type !== "directory")
      throw new FsError("ENOTDIR");
    if ((yield* found.directory.entryCount()) > 0)
      throw new FsError("ENOTEMPTY");
    yield* this.unlink(walk, entry, found);
  }
  *unlink(walk, { parent, name }, file) {
    const { table } = this;
    const slots = (yield* parent.directory.slotsToRemove()) + FileTable.SLOTS_TO_DROP;
    yield* this.volume.transact(slots, function* (transaction) {
      walk.confirm();
      if (file.type === "directory")
        file.moves++;
      yield* parent.directory.remove(transaction, name);
      yield* table.dropName(transaction, file);
    });
  }
}

// src/fs/paths/rename.ts
class Renamer {
  volume;
  table;
  constructor(volume, table) {
    this.volume = volume;
    this.table = table;
  }
  *rename(walk, fromPath, toPath) {
    const from = yield* walk.toEntry(fromPath);
    const to = yield* walk.toEntry(toPath);
    if (!isEntryName(from.name) || !isEntryName(to.name)) {
      throw new FsError("EBUSY", 'the root, "." and ".." cannot be moved or replaced');
    }
    if (!(yield* walk.peek(from)))
      throw new FsError("ENOENT");
    yield* this.table.readAheadOfDrop(yield* walk.peek(to));
    yield* walk.lockEntries([from, to], ([source, replaced]) => {
      if (!source)
        throw new FsError("ENOENT");
      if (source.type === "file" && (fromPath.mustBeDirectory || toPath.mustBeDirectory))
        throw new FsError("ENOTDIR");
      return this.renameLocked(walk, { from, to, source, replaced });
    });
  }
  *renameLocked(walk, move) {
    const { to, source, replaced } = move;
    if (source === replaced)
      return walk.confirm();
    if (source.type === "directory" || replaced?.type === "directory") {
      if (!walk.hasShapeLocked)
        throw new StartAgain;
      yield* this.checkDirectories(move);
    }
    if (replaced)
      yield* this.table.prepareToDrop(replaced);
    const slots = (yield* to.parent.directory.slotsToSet(to.name)) + (yield* move.from.parent.directory.slotsToRemove()) + (source.type === "directory" ? 1 : 0) + (replaced ? FileTable.SLOTS_TO_DROP : 0);
    yield* this.volume.transact(slots, (transaction) => {
      walk.confirm();
      return this.apply(transaction, move);
    });
  }
  *checkDirectories({ from, to, source, replaced }) {
    if (yield* isInside(this.volume, to.parent.block, source.block)) {
      throw new FsError("EINVAL", "a directory cannot be moved into itself");
    }
    yield* this.table.fetchSize(source);
    if (!replaced)
      return;
    if (yield* isInside(this.volume, from.parent.block, replaced.block))
      throw new FsError("ENOTEMPTY");
    if (replaced.type !== source.type)
      throw new FsError(replaced.type === "file" ? "ENOTDIR" : "EISDIR");
    if ((yield* replaced.directory.entryCount()) > 0)
      throw new FsError("ENOTEMPTY");
  }
  *apply(transaction, { from, to, source, replaced }) {
    yield* to.parent.directory.set(transaction, to.name, source);
    if (source.type === "directory") {
      source.moves++;
      if (replaced)
        replaced.moves++;
      yield* source.directory.setParent(transaction, to.parent.block);
    }
    yield* from.parent.directory.remove(transaction, from.name);
    this.volume.observer?.named?.(source.block, to.parent.block, to.name);
    if (replaced)
      yield* this.table.dropName(transaction, replaced);
  }
}

// src/fs/paths/working-directories.ts
class WorkingDirectories {
  scheduler;
  table;
  ofHostThreads;
  ofForkedThreads = new Map;
  constructor(scheduler, table) {
    this.scheduler = scheduler;
    this.table = table;
    this.ofHostThreads = table.use(ROOT);
    scheduler.observers.push(this);
  }
  get current() {
    return this.of(this.scheduler.current);
  }
  *change(directory) {
    const thread = this.scheduler.current;
    const previous = this.of(thread);
    if (this.ofForkedThreads.has(thread))
      this.ofForkedThreads.set(thread, directory);
    else
      this.ofHostThreads = directory;
    yield* this.table.stopUsing(previous);
  }
  forked(child, parent) {
    this.ofForkedThreads.set(child, this.table.use(this.of(parent)));
  }
  *exiting(thread) {
    const directory = this.ofForkedThreads.get(thread);
    assert(directory, "a forked thread has a working directory");
    this.ofForkedThreads.delete(thread);
    yield* this.table.stopUsing(directory);
  }
  of(thread) {
    return this.ofForkedThreads.get(thread) ?? this.ofHostThreads;
  }
}

// src/fs/file-system.ts
class FileSystem {
  volume;
  table;
  workingDirectories;
  creator;
  remover;
  renamer;
  shapeLock;
  constructor(volume) {
    this.volume = volume;
    this.table = new FileTable(volume);
    this.workingDirectories = new WorkingDirectories(volume.scheduler, this.table);
    this.creator = new Creator(volume, this.table);
    this.remover = new Remover(volume, this.table);
    this.renamer = new Renamer(volume, this.table);
    this.shapeLock = new ReadWriteLock(volume.scheduler, "the shape of the tree");
  }
  *recover(mayInstall = true) {
    if (yield* this.volume.journal.recover(mayInstall))
      yield* this.table.orphans.reclaimAll();
    else
      this.volume.gate.refusal = 'the disk has no log and was not shut down cleanly; run "nachos fsck --repair"';
  }
  *unmount() {
    if (!this.volume.gate.refusal)
      yield* this.table.orphans.reclaimAll();
    yield* this.volume.shutDown();
  }
  get hostDirectory() {
    return this.workingDirectories.ofHostThreads.block;
  }
  create(path, initialSize = 0) {
    return this.make("create", path, { type: "file", length: initialSize });
  }
  writeFile(path, contents, { exclusive = false } = {}) {
    return this.make("writeFile", path, { type: "file", contents, replaces: !exclusive });
  }
  mkdir(path) {
    return this.make("mkdir", path, { type: "directory" });
  }
  *open(path) {
    return new OpenFile(this.table, yield* this.startUsing("open", path, "file"), path);
  }
  *openTemporary() {
    return new OpenFile(this.table, yield* this.creator.createTemporary(), undefined);
  }
  *readFile(path) {
    const file = yield* this.open(path);
    try {
      return yield* file.read(Number.MAX_SAFE_INTEGER);
    } finally {
      yield* file.close();
    }
  }
  remove(path) {
    return this.walking("remove", path, (walk) => this.remover.removeFile(walk, parsePath(path)));
  }
  rmdir(path) {
    return this.walking("rmdir", path, (walk) => this.remover.removeDirectory(walk, parsePath(path)), "shared");
  }
  rename(from, to) {
    const move = (walk) => this.renamer.rename(walk, parsePath(from), parsePath(to));
    return this.volume.allocating(() => this.walking("rename", `${from} -> ${to}`, move));
  }
  *chdir(path) {
    yield* this.workingDirectories.change(yield* this.startUsing("chdir", path, "directory"));
  }
  cwd() {
    return this.walking("cwd", ".", () => this.pathOf(this.workingDirectories.current), "exclusive");
  }
  list(path = ".") {
    return this.listing(path, ({ name, type }) => ({ name, type }));
  }
  listWithSectors(path) {
    return this.listing(path, ({ name, type, block }) => ({ name, type, sector: this.volume.sectorOf(block) }));
  }
  stat(path) {
    return this.walking("stat", path, (walk) => walk.inspect(parsePath(path), (file) => this.statusOf(file)));
  }
  *usage() {
    const { layout, gate, freeMap } = this.volume;
    return { totalSectors: layout.totalBlocks, freeSectors: yield* gate.between(freeMap.countFree()) };
  }
  sync() {
    return this.volume.sync();
  }
  startUsing(call, path, type) {
    const { table } = this;
    return this.walking(call, path, (walk) => walk.inspect(parsePath(path), function* (found) {
      if (found.type !== type)
        throw new FsError(type === "file" ? "EISDIR" : "ENOTDIR");
      yield* table.fetchSize(found, true);
      walk.confirm();
      return table.use(found);
    }));
  }
  listing(path, describe) {
    const { table } = this;
    return this.walking("list", path, (walk) => walk.inspect(parsePath(path), function* (found) {
      if (found.type !== "directory")
        throw new FsError("ENOTDIR");
      const entries = yield* found.directory.list();
      table.readAhead.listed(found.block, entries.map(({ block }) => block));
      return entries.map(describe);
    }));
  }
  *make(call, path, file) {
    try {
      const size = file.contents?.length ?? file.length ?? 0;
      checkByteCount("size", size);
      checkFileSize(size);
      yield* this.creator.create((body) => this.walking(call, path, (walk) => body(walk, parsePath(path))), file);
    } catch (error) {
      throw error instanceof FsError ? error.about(path) : error;
    }
  }
  *walking(call, path, body, shape) {
    const { scheduler } = this.volume;
    scheduler.debug.files?.(`tick ${scheduler.interrupts.now}: ${scheduler.current.name}: ${call} ${path}`);
    yield* scheduler.preemptionPoint();
    for (let mode = shape;; mode = "exclusive") {
      const walk = new PathWalk(this.table, this.workingDirectories, mode === "exclusive");
      try {
        return yield* mode ? this.shapeLock.hold(mode, body(walk)) : body(walk);
      } catch (error) {
        if (error instanceof StartAgain)
          continue;
        if (!(error instanceof FsError))
          throw error;
        if (!walk.isSpoiled || error.code === "EIO")
          throw error.about(path);
      } finally {
        walk.end();
      }
    }
  }
  *statusOf(file) {
    return { type: file.type, size: yield* this.table.fetchSize(file), sector: this.volume.sectorOf(file.block) };
  }
  *pathOf(directory) {
    if (directory.state !== "named")
      throw new FsError("ENOENT", "the working directory has been removed");
    return yield* pathFromRoot(this.volume, directory.block, (parent, child) => this.nameIn(parent, child));
  }
  *nameIn(parentBlock, block) {
    const parent = this.table.retain({ type: "directory", block: parentBlock });
    try {
      return yield* parent.lock.hold("shared", parent.directory.nameOf(block));
    } finally {
      this.table.release(parent);
    }
  }
}

// src/fs/superblock.ts
const FORMAT_VERSION = 1;
const MAGIC2 = new TextEncoder().encode("NACHOSFS");
const VERSION = uint16At(8);
const TRACKS = uint16At(10);
const HAS_LOG = uint8At(12);
const IS_SKEWED = uint8At(13);
function encodeSuperblock(sector, layout) {
  sector.bytes.set(MAGIC2);
  VERSION.set(sector, FORMAT_VERSION);
  TRACKS.set(sector, layout.tracks);
  HAS_LOG.set(sector, Number(layout.log));
  IS_SKEWED.set(sector, Number(layout.skew));
}
function hasSuperblockMagic({ bytes }) {
  return MAGIC2.every((byte, index) => bytes[index] === byte);
}
function decodeSuperblock(sector, imageTracks) {
  if (!hasSuperblockMagic(sector) || !isSealed(sector, SUPERBLOCK)) {
    throw damageAt(SUPERBLOCK, "the superblock fails its checksum");
  }
  if (VERSION.get(sector) !== FORMAT_VERSION) {
    throw new ImageError(`the disk has format version ${VERSION.get(sector)}; use a newer nachos`);
  }
  const tracks = TRACKS.get(sector);
  if (tracks !== imageTracks) {
    const problem = imageTracks < tracks ? "is truncated" : "is too long";
    throw new ImageError(`the image ${problem}: it has ${imageTracks} tracks, but was formatted with ${tracks}`);
  }
  return layoutOf(tracks, { log: HAS_LOG.get(sector) !== 0, skew: IS_SKEWED.get(sector) !== 0 });
}

// src/fs/mount.ts
function* format(cache, tracks, options) {
  if (tracks < MIN_TRACKS || tracks > MAX_TRACKS) {
    throw new ImageError(`a disk has from ${MIN_TRACKS} to ${MAX_TRACKS} tracks, not ${tracks}`);
  }
  const layout = layoutOf(tracks, options);
  yield* writeBackRecord(cache, CLEAN_RECORD, "flush");
  yield* writeBlock(cache, ROOT_BLOCK, (root) => {
    FIELD.kind.set(root, KIND_BYTE.directory);
    FIELD.parent.set(root, ROOT_BLOCK);
  });
  for (let index = 0;index < layout.mapSectors; index++)
    yield* writeBlock(cache, FREE_MAP_START + index);
  for (const block of [SUPERBLOCK, SUPERBLOCK_COPY]) {
    yield* writeBlock(cache, block, (sector) => encodeSuperblock(sector, layout));
  }
  yield* cache.flush("flush");
  for (const block of [SUPERBLOCK, SUPERBLOCK_COPY])
    cache.discard(block);
  return layout;
}
function* fetchLayout(cache, tracks) {
  const layout = decodeSuperblock(yield* cache.fetch(() => SUPERBLOCK, "data"), tracks);
  cache.discard(SUPERBLOCK);
  return layout;
}
function* writeBlock(cache, block, fill) {
  const frame = yield* cache.blank(block, "data");
  fill?.(frame);
  seal(frame, block);
  cache.changed(frame);
}

// src/hal/interrupts.ts
const ENABLE_TICKS = 10;

class Interrupts {
  debug;
  now = 0;
  idleTicks = 0;
  systemTicks = 0;
  userTicks = 0;
  enabled = true;
  preemptionWanted = false;
  fault;
  pending = [];
  constructor(debug) {
    this.debug = debug;
  }
  get nextDue() {
    return this.pending[0]?.due ?? Number.POSITIVE_INFINITY;
  }
  schedule(interrupt, delay) {
    assert(delay > 0, "an interrupt lies in the future");
    const due = this.now + delay;
    const { pending } = this;
    let position = pending.length;
    while (position > 0) {
      const last = pending[position - 1];
      if (!last || last.due <= due)
        break;
      pending[position--] = last;
    }
    pending[position] = { due, interrupt };
  }
  cancel(interrupt) {
    const position = this.pending.findIndex((other) => other.interrupt === interrupt);
    if (position >= 0)
      this.pending.splice(position, 1);
  }
  disable() {
    const wereEnabled = this.enabled;
    this.enabled = false;
    return wereEnabled;
  }
  enable() {
    this.now += ENABLE_TICKS;
    this.systemTicks += ENABLE_TICKS;
    if (this.nextDue <= this.now)
      this.fireDue();
    this.enabled = true;
  }
  advanceUser(instructions) {
    this.now += instructions;
    this.userTicks += instructions;
    this.fireDue();
  }
  idle() {
    if (this.pending.every(({ interrupt }) => interrupt.isTimer))
      return false;
    const gap = this.nextDue - this.now;
    this.now += gap;
    this.idleTicks += gap;
    this.fireDue();
    this.preemptionWanted = false;
    return true;
  }
  fireDue() {
    const wereEnabled = this.disable();
    while (this.nextDue <= this.now && !this.fault) {
      const interrupt = this.pending.shift()?.interrupt;
      this.debug.interrupts?.(`tick ${this.now}: ${interrupt?.device} interrupt`);
      interrupt?.handler();
    }
    this.enabled = wereEnabled;
  }
}

// src/hal/timer.ts
const LONGEST_INTERVAL = 200;
function startTimer(interrupts, seed) {
  const random = new Random(seed);
  const arm = () => interrupts.schedule(timer, random.between(1, LONGEST_INTERVAL));
  const timer = {
    device: "timer",
    isTimer: true,
    handler: () => {
      interrupts.preemptionWanted = true;
      arm();
    }
  };
  arm();
}

// src/hal/machine.ts
class Machine {
  debug;
  interrupts;
  disk;
  counters = { consoleReads: 0, consoleWrites: 0, pageFaults: 0 };
  constructor(image, options = {}) {
    this.debug = options.debug ?? {};
    this.interrupts = new Interrupts(this.debug);
    const timing = options.realism === false ? new FlatTiming : new RealisticTiming;
    this.disk = new Disk(image, timing, this.interrupts, this.debug, options);
    if (options.seed !== undefined)
      startTimer(this.interrupts, options.seed);
  }
}

// src/storage/frame.ts
class Frame {
  block;
  bytes;
  view;
  payload;
  checkedAs;
  dirty = false;
  durability = "at commit";
  structural = false;
  spent = false;
  speculative = false;
  firstUse = 0;
  lastUse = 0;
  lastUseTick = 0;
  request;
  pins = 0;
  readers;
  constructor(block, retired) {
    this.block = block;
    this.bytes = retired?.bytes.fill(0) ?? new Uint8Array(SECTOR_SIZE);
    this.view = retired?.view ?? new DataView(this.bytes.buffer);
    this.payload = retired?.payload ?? this.bytes.subarray(0, PAYLOAD_SIZE);
  }
  get isLoading() {
    return this.request?.op === "read";
  }
  get isIdle() {
    return this.request === undefined && this.pins === 0;
  }
  get isAwaitedByCommit() {
    return this.dirty && this.durability === "at commit";
  }
  get isUnwritten() {
    return this.dirty && this.request === undefined;
  }
}

// src/storage/skew.ts
const MOUNT_LEAD = 6;
function sectorOfBlock(block, skewed) {
  const track = trackOf(block);
  if (!skewed || track === 0)
    return block;
  return track * SECTORS_PER_TRACK + (block + track + MOUNT_LEAD) % SECTORS_PER_TRACK;
}

// src/storage/synch-disk.ts
const OVERDUE_TICKS = 8 * TURN_TICKS;

class SynchDisk {
  disk;
  interrupts;
  policy;
  skewed = false;
  longestWait = 0;
  observer;
  detourTo;
  queue = [];
  constructor(disk, interrupts, policy) {
    this.disk = disk;
    this.interrupts = interrupts;
    this.policy = policy;
  }
  get isIdle() {
    return !this.disk.busy && this.queue.length === 0;
  }
  sectorOf(block) {
    return sectorOfBlock(block, this.skewed);
  }
  latencyOf(op, block) {
    return this.disk.estimate(op, this.sectorOf(block));
  }
  submit(requests) {
    for (const request of requests)
      this.queue.push({ request, queuedAt: this.interrupts.now });
    this.startNext();
  }
  withdraw(request) {
    const position = this.queue.findIndex((queued) => queued.request === request);
    if (position >= 0)
      this.queue.splice(position, 1);
    return position >= 0;
  }
  startNext() {
    if (this.disk.busy || this.queue.length === 0)
      return;
    const position = this.choose();
    const next = this.queue[position];
    assert(next, "the disk policy returns an index into the queue");
    const detour = next.request.op === "read" ? this.detourTo?.(next.request.block) : undefined;
    if (!detour) {
      this.queue.splice(position, 1);
      this.longestWait = Math.max(this.longestWait, this.interrupts.now - next.queuedAt);
    }
    this.start(detour ?? next.request);
  }
  start(request) {
    request.onStart?.();
    this.observer?.(request);
    this.disk.request(request.op, this.sectorOf(request.block), request.buffer, () => {
      request.onDone();
      this.startNext();
    });
  }
  choose() {
    if (this.queue.length === 1)
      return 0;
    const waiting = this.queue.map(({ request: { op, block }, queuedAt }) => {
      const sector = this.sectorOf(block);
      const track = trackOf(sector);
      const waited = this.interrupts.now - queuedAt;
      return {
        op,
        sector,
        track,
        distance: track - this.disk.headTrack,
        waited,
        latency: this.disk.estimate(op, sector)
      };
    });
    return waiting.some(({ waited }) => waited >= OVERDUE_TICKS) ? 0 : this.policy(waiting);
  }
}

// src/storage/write-behind.ts
const BLOCKS_TO_TRUST2 = 4;
const FRAMES_TO_STREAM = 2;
const BUSY_SHARE = 1 / 6;
const HOT_SHARE = 1 / 16;
const DENSE_TRACK = SECTORS_PER_TRACK / 4;
function isSequential(bytesInOrder) {
  return bytesInOrder >= BLOCKS_TO_TRUST2 * SECTOR_SIZE;
}

class WriteBehind {
  cache;
  disk;
  followsHead;
  isStreaming = false;
  lastStreamed;
  victim;
  visit;
  standIns = 0;
  flushes = 0;
  constructor(cache, disk, followsHead) {
    this.cache = cache;
    this.disk = disk;
    this.followsHead = followsHead;
  }
  get isFlushing() {
    return this.flushes > 0;
  }
  beginFlush() {
    this.flushes++;
    this.visit = undefined;
  }
  endFlush() {
    this.flushes--;
    this.startSweep();
  }
  startStream() {
    const isBusy = (frame) => frame.speculative || frame.dirty && !frame.structural;
    const mostBusy = Math.max(this.cache.capacity * BUSY_SHARE, BLOCKS_TO_TRUST2 + FRAMES_TO_STREAM);
    this.isStreaming ||= this.cache.contents().filter(isBusy).length <= mostBusy;
    this.continue();
  }
  stopStream() {
    this.isStreaming = false;
  }
  finishStream() {
    if (!this.isStreaming)
      return;
    this.stopStream();
    const reusable = this.cache.contents().filter((frame) => frame.spent && !frame.dirty && frame.isIdle);
    const spare = this.cache.freeFrames + this.cache.writesUnderWay + reusable.length;
    for (let count = spare;count < FRAMES_TO_STREAM; count++)
      this.streamOneBlock();
  }
  makeRoom(victim) {
    if (this.isStreaming && this.cache.writesUnderWay > 0 && this.nextToStream())
      return;
    if (this.lastStreamed?.request && !this.isStreaming)
      return;
    this.stopStream();
    this.victim = victim;
    this.continue();
  }
  continue() {
    if (this.isFlushing)
      return;
    this.continueSweep();
    this.startSweep();
    if (this.isStreaming && this.disk.isIdle)
      this.streamOneBlock();
  }
  detourTo(target) {
    const { cache, disk } = this;
    const deadline = disk.latencyOf("read", target) - SLOT_TICKS;
    if (!this.followsHead || deadline < SLOT_TICKS || this.isFlushing || cache.writesUnderWay > 0)
      return;
    const isOnTheWay = ({ block }) => disk.latencyOf("write", block) + Math.abs(trackOf(block) - trackOf(target)) * SLOT_TICKS <= deadline;
    return this.nearestOf(cache.contents().filter((frame) => frame.isUnwritten && !frame.spent && isOnTheWay(frame)));
  }
  nearestOf(frames) {
    const latencies = frames.map(({ block }) => this.disk.latencyOf("write", block));
    return frames[latencies.indexOf(Math.min(...latencies))];
  }
  streamOneBlock() {
    const next = this.nextToStream();
    if (!next)
      return;
    this.lastStreamed = next;
    this.cache.startWriting([next], "stream");
  }
  nextToStream() {
    const { lastStreamed } = this;
    const following = lastStreamed && this.cache.peek(lastStreamed.block + 1);
    if (following?.spent && following.isUnwritten)
      return following;
    const oldest = this.unwritten().find((frame) => frame.spent);
    return oldest && oldest.lastUse > (lastStreamed?.lastUse ?? 0) ? oldest : undefined;
  }
  startSweep() {
    const { cache, victim } = this;
    if (!victim || cache.writesUnderWay > 0)
      return;
    this.victim = undefined;
    const dirty = this.unwritten();
    if (!dirty.includes(victim))
      return;
    const others = dirty.filter((frame) => frame !== victim && (victim.structural || !frame.structural));
    const old = [victim, ...others.slice(0, Math.max(others.length - cache.capacity * HOT_SHARE, 0))];
    const ready = dirty.filter((frame) => old.includes(frame) || frame.structural || this.isFilled(frame));
    const isDense = old.some(({ block }) => onTrack(ready, trackOf(block)).length >= DENSE_TRACK);
    this.visit = isDense ? { track: trackOf(victim.block), left: SECTORS_PER_TRACK } : undefined;
    if (this.visit)
      cache.startWriting(onTrack(ready, this.visit.track), "make room");
    else if (this.followsHead)
      this.writeInPlaceOf(victim, old);
    else
      cache.startWriting(old, "make room");
  }
  writeInPlaceOf(victim, others) {
    const chosen = this.standIns < this.cache.capacity && this.nearestOf(others) || victim;
    this.standIns = chosen === victim ? 0 : this.standIns + 1;
    this.cache.readPast(chosen);
    this.cache.startWriting([chosen], "make room");
  }
  continueSweep() {
    const { cache, visit } = this;
    if (!visit)
      return;
    const isDue = (frame) => frame.isUnwritten && !frame.structural && this.isFilled(frame);
    const more = onTrack(cache.contents(), visit.track).filter(isDue).slice(0, visit.left);
    visit.left -= more.length;
    cache.startWriting(more, "make room");
    if (cache.writesUnderWay === 0)
      this.visit = undefined;
  }
  isFilled(frame) {
    return frame.spent || this.cache.peek(frame.block + 1)?.dirty === true;
  }
  unwritten() {
    const frames = this.cache.contents().filter((frame) => frame.isUnwritten);
    return frames.sort((a, b) => a.lastUse - b.lastUse);
  }
}
function onTrack(frames, track) {
  return frames.filter(({ block }) => trackOf(block) === track);
}

// src/storage/block-cache.ts
const MAX_CACHE_SECTORS = 64;
const MIN_CACHE_SECTORS = 8;

class BlockCache {
  scheduler;
  disk;
  capacity;
  policy;
  hits = 0;
  misses = 0;
  peakHeld = 0;
  writesUnderWay = 0;
  longLoanLimit;
  frames = new Map;
  listed = [];
  retired = [];
  held = 0;
  longLoans = 0;
  uses = 0;
  urgentGuess;
  writeBehind;
  nextInLine;
  frameSettled;
  constructor(scheduler, disk, capacity, policy, followsHead = false) {
    this.scheduler = scheduler;
    this.disk = disk;
    this.capacity = capacity;
    this.policy = policy;
    this.longLoanLimit = Math.floor((capacity - MIN_CACHE_SECTORS) / 7);
    this.writeBehind = new WriteBehind(this, disk, followsHead);
    this.nextInLine = new Lock(scheduler, "cache room");
    this.frameSettled = new WaitQueue(scheduler, "a cache frame");
    disk.detourTo = (block) => this.detourTo(block);
  }
  contents() {
    return this.listed;
  }
  holds(block) {
    return this.frames.has(block);
  }
  peek(block) {
    const frame = this.frames.get(block);
    return frame?.isLoading ? undefined : frame;
  }
  lookUp(block, use) {
    const frame = this.peek(block);
    if (!frame)
      return;
    this.hits++;
    return this.touch(frame, use);
  }
  *fetch(locate, use) {
    let frame = this.lookUp(locate(), use);
    if (frame)
      return frame;
    this.misses++;
    while (!frame) {
      yield* this.load(locate());
      frame = this.peek(locate());
    }
    return this.touch(frame, use);
  }
  *blank(block, use) {
    this.discard(block);
    yield* this.waitForRoom();
    this.discard(block);
    return this.touch(this.addFrame(block), use);
  }
  prefetch(block, isUrgent, onLoaded) {
    const cached = this.frames.get(block);
    if (cached) {
      cached.spent = false;
      return true;
    }
    if (this.writeBehind.isFlushing || !this.takeSpareRoom(isUrgent)) {
      if (isUrgent)
        this.urgentGuess = block;
      return false;
    }
    this.startReading(block, "read ahead", onLoaded).speculative = true;
    return true;
  }
  changed(frame, durability = "at commit") {
    frame.dirty = true;
    frame.durability = durability;
  }
  claimed(block) {
    const frame = this.frames.get(block);
    if (frame?.durability === "once claimed")
      frame.durability = "at commit";
  }
  readPast(frame) {
    frame.spent = true;
  }
  wrotePast(frame, bytesInOrder) {
    if (!isSequential(bytesInOrder))
      return;
    frame.spent = true;
    this.writeBehind.startStream();
  }
  writerFinished() {
    this.writeBehind.finishStream();
  }
  discard(block) {
    const frame = this.frames.get(block);
    if (!frame)
      return;
    this.removeFrame(frame);
    this.withdrawWrite(frame);
    this.settle(frame);
  }
  move(frame, block, use) {
    this.discard(block);
    this.withdrawWrite(frame);
    this.frames.delete(frame.block);
    this.frames.set(block, frame);
    frame.block = block;
    frame.dirty = false;
    frame.structural = use === "structure";
  }
  keepCopy(bytes, block) {
    const cached = this.frames.get(block);
    if (cached)
      this.touch(cached, "data");
    else if (this.takeRoom((victim) => victim.bytes !== bytes && !victim.dirty)) {
      this.touch(this.addFrame(block), "data").bytes.set(bytes);
    }
  }
  *flush(purpose, last) {
    const counts = (frame) => purpose === "flush" || frame.durability === "at commit";
    this.writeBehind.beginFlush();
    for (let pass = 0;pass < 2; pass++)
      yield* this.writeOut(this.listed.filter(counts), purpose);
    if (last) {
      this.changed(last);
      yield* this.writeOut([last], purpose);
    }
    this.writeBehind.endFlush();
  }
  *pinning(frame, body) {
    frame.pins++;
    try {
      return yield* body;
    } finally {
      frame.pins--;
      this.settle(frame);
    }
  }
  *borrowing(sectors, body) {
    for (let taken = 0;taken < sectors; taken++)
      yield* this.waitForRoom();
    try {
      return yield* body;
    } finally {
      this.returnRoom(sectors);
    }
  }
  tryToBorrow() {
    const isLent = this.longLoans < this.longLoanLimit && this.takeSpareRoom(false);
    if (isLent)
      this.longLoans++;
    return isLent;
  }
  repay(sectors) {
    this.longLoans -= sectors;
    this.returnRoom(sectors);
  }
  get freeFrames() {
    return this.capacity - this.held;
  }
  startWriting(frames, purpose) {
    this.disk.submit(frames.map((frame) => this.writeRequestFor(frame, purpose)).sort((a, b) => a.block - b.block));
  }
  *writeOut(frames, purpose) {
    this.startWriting(frames.filter((frame) => frame.isUnwritten), purpose);
    const writing = frames.filter((frame) => frame.request?.op === "write");
    const requests = writing.map((frame) => frame.request);
    while (writing.some((frame, index) => frame.request === requests[index]))
      yield* this.frameSettled.wait();
  }
  detourTo(block) {
    const frame = this.writeBehind.detourTo(block);
    return frame && this.writeRequestFor(frame, "detour");
  }
  writeRequestFor(frame, purpose) {
    this.writesUnderWay++;
    frame.request = {
      op: "write",
      purpose,
      block: frame.block,
      buffer: frame.bytes,
      onStart: () => {
        frame.dirty = false;
      },
      onDone: () => {
        frame.request = undefined;
        this.writesUnderWay--;
        this.settle(frame);
        this.retryGuess();
        this.writeBehind.continue();
      }
    };
    return frame.request;
  }
  retryGuess() {
    const block = this.urgentGuess;
    this.urgentGuess = undefined;
    if (block !== undefined)
      this.prefetch(block, false);
  }
  withdrawWrite(frame) {
    if (frame.request?.op !== "write" || !this.disk.withdraw(frame.request))
      return;
    frame.request = undefined;
    this.writesUnderWay--;
    this.frameSettled.wakeAll();
  }
  *load(block) {
    if (!this.frames.has(block)) {
      yield* this.waitForRoom();
      if (this.frames.has(block))
        this.returnRoom(1);
      else
        this.startReading(block, "read");
    }
    const frame = this.frames.get(block);
    if (!frame?.isLoading)
      return;
    frame.readers ??= new WaitQueue(this.scheduler, `the read of block ${block}`);
    yield* this.pinning(frame, frame.readers.wait());
  }
  startReading(block, purpose, onLoaded) {
    const frame = this.touch(this.addFrame(block), "data");
    frame.request = {
      op: "read",
      purpose,
      block,
      buffer: frame.bytes,
      onDone: () => {
        frame.request = undefined;
        frame.readers?.wakeAll();
        this.settle(frame);
        if (this.frames.get(block) === frame)
          onLoaded?.(frame);
      }
    };
    this.writeBehind.stopStream();
    this.disk.submit([frame.request]);
    return frame;
  }
  addFrame(block) {
    const frame = new Frame(block, this.retired.pop());
    frame.firstUse = ++this.uses;
    this.frames.set(block, frame);
    this.listed.push(frame);
    assert(this.frames.size <= this.held && this.held <= this.capacity, "the cache stays within its limit");
    return frame;
  }
  removeFrame(frame) {
    this.frames.delete(frame.block);
    this.listed.splice(this.listed.indexOf(frame), 1);
  }
  touch(frame, use) {
    frame.lastUse = ++this.uses;
    frame.lastUseTick = this.scheduler.interrupts.now;
    frame.structural ||= use === "structure";
    frame.spent = false;
    frame.speculative = false;
    return frame;
  }
  settle(frame) {
    if (frame.isIdle && this.frames.get(frame.block) !== frame) {
      this.retired.push(frame);
      this.held--;
    }
    this.frameSettled.wakeAll();
  }
  returnRoom(sectors) {
    this.held -= sectors;
    this.frameSettled.wakeAll();
  }
  *waitForRoom() {
    if (this.nextInLine.isFree && this.takeRoom())
      return;
    yield* this.nextInLine.hold(this.waitAtHeadOfLine());
  }
  *waitAtHeadOfLine() {
    while (!this.takeRoom())
      yield* this.frameSettled.wait();
  }
  takeSpareRoom(mayStartWriting) {
    const isAwaited = (victim) => victim.speculative && this.scheduler.interrupts.now - victim.lastUseTick < OVERDUE_TICKS;
    return this.nextInLine.isFree && this.takeRoom((victim) => !isAwaited(victim) && (mayStartWriting || !victim.dirty));
  }
  takeRoom(mayEvict = () => true) {
    if (this.held < this.capacity) {
      this.peakHeld = Math.max(this.peakHeld, ++this.held);
      return true;
    }
    const candidates = this.listed.filter((frame) => frame.isIdle);
    if (candidates.length === 0)
      return false;
    const victim = candidates[this.policy(candidates, { capacity: this.capacity, now: this.scheduler.interrupts.now })];
    assert(victim, "the eviction policy returns an index into the candidates");
    if (!mayEvict(victim))
      return false;
    if (victim.dirty) {
      this.writeBehind.makeRoom(victim);
      return false;
    }
    if (victim.speculative && this.writesUnderWay > 0)
      return false;
    this.removeFrame(victim);
    this.retired.push(victim);
    return true;
  }
}

// src/threads/thread.ts
class Thread {
  name;
  body;
  isUrgent;
  outcome;
  waitingFor;
  joiners = [];
  constructor(name, body, isUrgent) {
    this.name = name;
    this.body = body;
    this.isUrgent = isUrgent;
  }
}

class Deadlock extends Error {
  name = "Deadlock";
  constructor(blocked) {
    super(`deadlock: ${Array.from(blocked, describeWait).join("; ")}`);
  }
}
function describeWait({ name, waitingFor }) {
  const holders = waitingFor?.holders().map((holder) => holder.name) ?? [];
  return `${name} waits for ${waitingFor?.name}${holders.length > 0 ? `, held by ${holders.join(" and ")}` : ""}`;
}

// src/threads/scheduler.ts
const NOTHING = function* () {}();

class Scheduler {
  interrupts;
  debug;
  observers = [];
  onChange;
  running;
  ready = [];
  readyAndUrgent = [];
  awaitingSection = [];
  alive = new Set;
  unreported = new Set;
  isAsked = false;
  constructor(interrupts, debug) {
    this.interrupts = interrupts;
    this.debug = debug;
  }
  get current() {
    assert(this.running, "a blocking call is made from a thread");
    return this.running;
  }
  get isInThread() {
    return this.running !== undefined;
  }
  run(body) {
    this.checkOutsideThreads();
    const main = this.spawn("main", body);
    try {
      this.runUntil(Number.POSITIVE_INFINITY);
    } finally {
      this.alive.clear();
    }
    return this.resultOf(main);
  }
  runUntil(tick) {
    this.checkOutsideThreads();
    for (;; ) {
      if (this.interrupts.fault)
        throw this.interrupts.fault;
      if (this.alive.size === 0)
        break;
      if (this.interrupts.now >= tick)
        return false;
      const next = this.readyAndUrgent.shift() ?? this.ready.shift();
      if (next)
        this.resume(next);
      else if (!this.interrupts.idle())
        break;
    }
    const [failed] = this.unreported;
    this.unreported.clear();
    if (failed)
      this.resultOf(failed);
    if (this.alive.size > 0)
      throw new Deadlock(this.alive);
    return true;
  }
  checkOutsideThreads() {
    if (this.running)
      throw new Error("a thread cannot run or halt its own machine; make blocking calls with yield*");
  }
  spawn(name, body, isUrgent = false) {
    checkIsOp(body);
    const thread = new Thread(name, this.recordOutcome(body, (outcome) => {
      thread.outcome = outcome;
    }), isUrgent);
    this.debug.threads?.(`tick ${this.interrupts.now}: start ${name}`);
    this.readyInSection(thread);
    return thread;
  }
  *fork(name, body) {
    checkIsOp(body);
    const wereEnabled = this.interrupts.disable();
    const child = this.spawn(name, this.notifyingExit(body));
    for (const observer of this.observers)
      observer.forked(child, this.current);
    yield* this.restoreInterrupts(wereEnabled);
    return child;
  }
  *join(thread) {
    const wereEnabled = this.interrupts.disable();
    if (!thread.outcome) {
      thread.joiners.push(this.current);
      yield* this.sleep({ name: `the end of ${thread.name}`, holders: () => [] });
    }
    yield* this.restoreInterrupts(wereEnabled);
    return this.resultOf(thread);
  }
  *yield() {
    const wereEnabled = this.interrupts.disable();
    this.deliverWakeUps();
    this.ready.push(this.current);
    yield;
    yield* this.restoreInterrupts(wereEnabled);
  }
  *pause() {
    const wereEnabled = this.interrupts.disable();
    this.ready.unshift(this.current);
    yield;
    this.interrupts.enabled = wereEnabled;
  }
  *isDriving() {
    if (!this.interrupts.enabled)
      return true;
    this.isAsked = true;
    yield;
    return !this.takeQuestion();
  }
  restoreInterrupts(wereEnabled) {
    if (!wereEnabled)
      return NOTHING;
    this.deliverWakeUps();
    this.interrupts.enable();
    return this.mustSwitch ? this.switchAway() : NOTHING;
  }
  preemptionPoint() {
    return this.restoreInterrupts(this.interrupts.disable());
  }
  *sleep(resource) {
    assert(!this.interrupts.enabled, "a thread goes to sleep with interrupts off");
    this.debug.threads?.(`tick ${this.interrupts.now}: ${this.current.name} waits for ${resource.name}`);
    this.current.waitingFor = resource;
    this.deliverWakeUps();
    yield;
  }
  wake(thread) {
    assert(thread.waitingFor, "only a sleeping thread is woken");
    thread.waitingFor = undefined;
    this.readyInSection(thread);
  }
  resultOf(thread) {
    assert(thread.outcome, "the thread has finished");
    this.unreported.delete(thread);
    if (thread.outcome.ok)
      return thread.outcome.value;
    throw thread.outcome.error;
  }
  readyInSection(thread) {
    if (this.running && this.interrupts.enabled)
      this.awaitingSection.push(thread);
    else
      this.makeReady(thread);
  }
  deliverWakeUps() {
    if (this.awaitingSection.length > 0)
      for (const thread of this.awaitingSection.splice(0))
        this.makeReady(thread);
  }
  makeReady(thread) {
    assert(!this.running || !this.interrupts.enabled, "a thread makes another ready only with interrupts off");
    this.alive.add(thread);
    (thread.isUrgent ? this.readyAndUrgent : this.ready).push(thread);
    this.onChange?.(thread, "ready");
  }
  get mustSwitch() {
    return this.interrupts.preemptionWanted || this.interrupts.fault !== undefined || this.readyAndUrgent.length > 0;
  }
  *switchAway() {
    while (this.mustSwitch) {
      this.interrupts.disable();
      if (this.interrupts.preemptionWanted)
        this.ready.push(this.current);
      else
        this.ready.unshift(this.current);
      this.interrupts.preemptionWanted = false;
      yield;
      this.interrupts.enable();
    }
  }
  resume(thread) {
    this.debug.threads?.(`tick ${this.interrupts.now}: switch to ${thread.name}`);
    this.interrupts.disable();
    this.running = thread;
    this.onChange?.(thread, "running");
    let { done } = thread.body.next();
    while (!done && this.interrupts.enabled) {
      ({ done } = this.takeQuestion() ? thread.body.next() : thread.body.throw(new TypeError("write yield*, not yield")));
    }
    this.running = undefined;
    this.onChange?.(thread, done ? "finished" : thread.waitingFor ? "waiting" : "ready");
    if (!done)
      return;
    this.interrupts.disable();
    this.deliverWakeUps();
    this.alive.delete(thread);
    if (!thread.outcome?.ok)
      this.unreported.add(thread);
    for (const joiner of thread.joiners)
      this.wake(joiner);
  }
  takeQuestion() {
    const wasAsked = this.isAsked;
    this.isAsked = false;
    return wasAsked;
  }
  *recordOutcome(body, record) {
    try {
      yield* this.restoreInterrupts(true);
      record({ ok: true, value: yield* body });
    } catch (error) {
      record({ ok: false, error });
    }
  }
  *notifyingExit(body) {
    try {
      return yield* body;
    } finally {
      for (const observer of this.observers)
        yield* observer.exiting(this.current);
    }
  }
}
function checkIsOp(body) {
  if (typeof body?.[Symbol.iterator] !== "function") {
    throw new TypeError("a thread runs the result of calling a function*: pass main(), not main, and nothing async");
  }
}

// src/vm/limits.ts
const MAX_PROGRAM_BYTES = 1024 * 1024;
const STACK_BYTES = 1024;
const MAX_PROCESSES = 64;
const MAX_THREADS = 16;
const MAX_OPEN_FILES = 64;
const MAX_PATH_BYTES = 1023;
const MAX_ARGUMENT_BYTES = 4096;
const MIN_FRAMES = 2;
const MAX_FRAMES = 1024;
function checkFrames(frames) {
  if (!Number.isInteger(frames) || frames < MIN_FRAMES || frames > MAX_FRAMES) {
    throw new RangeError(`main memory has from ${MIN_FRAMES} to ${MAX_FRAMES} frames, not ${frames}`);
  }
}

// src/kernel/image-origin.ts
function originOf(image) {
  const sector = (block) => ({ bytes: image.sector(block), view: viewOf(image.sector(block)) });
  if ([SUPERBLOCK, SUPERBLOCK_COPY].some((block) => hasSuperblockMagic(sector(block))))
    return "ours";
  if ([COMMIT_RECORD_BLOCK, ROOT_BLOCK].some((block) => isSealed(sector(block), block))) {
    return "ours, without superblocks";
  }
  return image.bytes.subarray(offsetOfSector(0)).every((byte) => byte === 0) ? "blank" : "another Nachos";
}
function checkIsOurs(image) {
  const origin = originOf(image);
  if (origin === "blank")
    throw new ImageError('the disk is not formatted; run "nachos format"');
  if (origin === "another Nachos") {
    throw new ImageError('the disk was written by Nachos 3.4 or by a modified Nachos; "nachos fsck" says what can be read');
  }
}
function checkMountable(image) {
  checkIsOurs(image);
  if (originOf(image) !== "ours")
    throw damageAt(SUPERBLOCK, "the superblock and its copy are gone");
}

// src/kernel/options.ts
function optimisationsOf(options) {
  const cache = options.cache ?? MAX_CACHE_SECTORS;
  if (!Number.isInteger(cache) || cache < MIN_CACHE_SECTORS || cache > MAX_CACHE_SECTORS) {
    throw new RangeError(`the cache holds from ${MIN_CACHE_SECTORS} to ${MAX_CACHE_SECTORS} sectors, not ${cache}`);
  }
  return {
    cache,
    writeBehind: options.writeBehind ?? true,
    groupCommit: options.groupCommit ?? true,
    readAhead: options.readAhead ?? true,
    scheduling: options.scheduling ?? true,
    placement: options.placement ?? true,
    scanResistance: options.scanResistance ?? true,
    lateInstall: options.lateInstall ?? true,
    relocation: options.relocation ?? true,
    detours: options.detours ?? true
  };
}

// src/fs/blocks/placement-policy.ts
const lowestFree = {
  searchFrom: () => 0,
  choose: ([first]) => first
};
const SMALL_FILE_BLOCKS = 4;
const contiguous = {
  searchFrom: ({ goal }) => goal,
  choose(runs, { goal, wanted, precedingBlocks, growing }) {
    const enough = Math.min(Math.max(wanted, precedingBlocks), SECTORS_PER_TRACK);
    const fronts = [...growing?.values() ?? []];
    let best;
    for (const whole of runs) {
      if (whole.start === goal && (precedingBlocks > 0 || growing))
        return whole;
      const gap = fronts.includes(whole.start) ? gapAfterRival(whole.start, precedingBlocks) : 0;
      if (whole.length - gap >= enough)
        return after(gap, whole);
      const run = after(gap === 0 ? 0 : Math.floor(whole.length / 2), whole);
      if (!best || run.length > best.length)
        best = run;
    }
    return best;
  }
};
function gapAfterRival(front, precedingBlocks) {
  if (precedingBlocks < SMALL_FILE_BLOCKS)
    return SMALL_FILE_BLOCKS;
  return (trackOf(front + precedingBlocks / 4) + 1) * SECTORS_PER_TRACK - front;
}
function after(gap, { start, length }) {
  return { start: start + gap, length: length - gap };
}

// src/storage/disk-policy.ts
const firstComeFirstServed = () => 0;
const shortestSeekFirst = (queue) => lowest(queue, ({ distance }) => Math.abs(distance));
function scan() {
  let direction = 1;
  return (queue) => {
    if (queue.every(({ distance }) => distance * direction < 0))
      direction = -direction;
    return lowest(queue, ({ distance }) => distance * direction < 0 ? Number.POSITIVE_INFINITY : Math.abs(distance));
  };
}
const circularLook = (queue) => {
  const isAnyAhead = queue.some(({ distance }) => distance >= 0);
  return lowest(queue, ({ distance }) => isAnyAhead && distance < 0 ? Number.POSITIVE_INFINITY : distance);
};
const shortestPositioningTime = (queue) => lowest(queue, ({ latency }) => latency);
const DISK_POLICIES = {
  fcfs: () => firstComeFirstServed,
  sstf: () => shortestSeekFirst,
  scan,
  "c-look": () => circularLook,
  sptf: () => shortestPositioningTime
};
function lowest(queue, costOf) {
  const costs = queue.map(costOf);
  return costs.indexOf(Math.min(...costs));
}

// src/storage/eviction-policy.ts
const leastRecentlyUsed = (candidates) => oldest(candidates, () => true) ?? 0;
const STRUCTURE_SHARE = 7 / 8;
const STRUCTURE_LIFETIME_TICKS = 1e6;
const DATA_LIFETIME_TICKS = 128000;
const scanResistant = (candidates, { capacity, now }) => {
  const spent = oldest(candidates, (block) => block.spent && !block.dirty);
  if (spent !== undefined)
    return spent;
  const keepsStructure = candidates.filter((block) => block.structural).length <= capacity * STRUCTURE_SHARE;
  const hasScan = candidates.some((block) => block.spent);
  const isBusyData = (block) => !block.spent && !block.dirty && block.lastUse - block.firstUse > 2 * capacity;
  const isKept = (block) => block.structural ? keepsStructure && now - block.lastUseTick < STRUCTURE_LIFETIME_TICKS : hasScan && isBusyData(block) && now - block.lastUseTick < DATA_LIFETIME_TICKS;
  return oldest(candidates, (block) => !isKept(block)) ?? leastRecentlyUsed(candidates, { capacity, now });
};
function oldest(candidates, qualifies) {
  let found;
  let lowestUse = Number.POSITIVE_INFINITY;
  for (let index = 0;index < candidates.length; index++) {
    const block = candidates[index];
    if (!block || block.lastUse >= lowestUse || !qualifies(block))
      continue;
    found = index;
    lowestUse = block.lastUse;
  }
  return found;
}

// src/storage/textbook-eviction.ts
const firstInFirstOut = (blocks) => lowest2(blocks, ({ firstUse }) => firstUse);
function clock() {
  const sentBack = new Map;
  const joinedAt = ({ block, firstUse }) => Math.max(firstUse, sentBack.get(block) ?? 0);
  return (blocks) => {
    const now = Math.max(...blocks.map(({ lastUse }) => lastUse));
    for (;; ) {
      const index = lowest2(blocks, joinedAt);
      const first = blocks[index];
      if (!first || first.lastUse <= joinedAt(first))
        return index;
      sentBack.set(first.block, now);
    }
  };
}
const EVICTION_POLICIES = {
  fifo: () => firstInFirstOut,
  lru: () => leastRecentlyUsed,
  clock,
  "scan-resistant": () => scanResistant
};
function lowest2(blocks, costOf) {
  const costs = blocks.map(costOf);
  return costs.indexOf(Math.min(...costs));
}

// src/vm/replacement-policy.ts
const fifo = (candidates) => indexOfHighest(candidates, ({ age }) => age);
const clock2 = (candidates) => indexOfHighest(candidates, ({ referenced }) => referenced ? 0 : 1);
const lru = (candidates) => indexOfHighest(candidates, ({ idle }) => idle);
const loopResistant = (candidates) => indexOfHighest(candidates, ({ gap, idle }) => idle === 0 ? -1 : Math.abs(gap - idle));
const REPLACEMENT_POLICIES = { fifo, clock: clock2, lru, "loop-resistant": loopResistant };
const DEFAULT_REPLACEMENT = "loop-resistant";
function indexOfHighest(candidates, score) {
  const scores = candidates.map(score);
  return scores.indexOf(Math.max(...scores));
}

// src/kernel/user-placement.ts
function adaptPlacement(policy, builtIn, guard) {
  return {
    searchFrom: ({ goal }) => goal,
    choose(found, request, ...more) {
      const inSearchOrder = [...found];
      if (inSearchOrder.length === 0)
        return;
      const runs = joined(inSearchOrder);
      const runAt = (block) => runs.find(({ start, length }) => Number.isInteger(block) && block >= start && block < start + length);
      const { goal, wanted, precedingBlocks } = request;
      const start = guard.ask("placementPolicy", policy, {
        choices: runs,
        context: { goal, wanted, precedingBlocks },
        faultIn: (answer) => typeof answer === "number" && runAt(answer) ? undefined : `a block in one of the runs, such as ${runs[0]?.start}`
      });
      const run = start === undefined ? undefined : runAt(start);
      if (start === undefined || !run)
        return builtIn.choose(inSearchOrder, request, ...more);
      return { start, length: run.start + run.length - start };
    }
  };
}
function joined(pieces) {
  const runs = [];
  for (const { start, length } of pieces.toSorted((a, b) => a.start - b.start)) {
    const last = runs.at(-1);
    if (last && last.start + last.length === start)
      last.length += length;
    else
      runs.push({ start, length });
  }
  return runs;
}

// src/kernel/policies.ts
function policiesOf(options, guard) {
  const { diskPolicy, evictionPolicy, placementPolicy, replacementPolicy } = options;
  const disk = builtIn(DISK_POLICIES, diskPolicy, options.scheduling ? "sptf" : "fcfs");
  const eviction = builtIn(EVICTION_POLICIES, evictionPolicy, options.scanResistance ? "scan-resistant" : "lru");
  const placement = options.placement ? contiguous : lowestFree;
  const replacement = REPLACEMENT_POLICIES[typeof replacementPolicy === "string" ? replacementPolicy : DEFAULT_REPLACEMENT];
  return {
    disk: typeof diskPolicy === "function" ? guard.choosing("diskPolicy", diskPolicy, disk) : disk,
    eviction: typeof evictionPolicy === "function" ? guard.choosing("evictionPolicy", evictionPolicy, eviction, factsOf) : eviction,
    placement: placementPolicy ? adaptPlacement(placementPolicy, placement, guard) : placement,
    replacement: typeof replacementPolicy === "function" ? guard.choosing("replacementPolicy", replacementPolicy, replacement) : replacement
  };
}
function builtIn(table, given, usual) {
  return table[typeof given === "string" ? given : usual]();
}
function factsOf({ block, dirty, structural, spent, firstUse, lastUse, lastUseTick }) {
  return { block, dirty, structural, spent, firstUse, lastUse, lastUseTick };
}

// src/kernel/policy-guard.ts
class PolicyError extends Error {
  policy;
  name = "PolicyError";
  constructor(policy, problem, options) {
    super(`${policy} ${problem}`, options);
    this.policy = policy;
  }
}

class PolicyGuard {
  failed = new Set;
  unreported = [];
  choosing(option, policy, builtIn, factsOf = (choice) => choice) {
    return (choices, context) => {
      const faultIn = (answer) => typeof answer === "number" && choices[answer] ? undefined : `an index from 0 to ${choices.length - 1}`;
      return this.ask(option, policy, { choices: choices.map(factsOf), context, faultIn }) ?? builtIn(choices, context);
    };
  }
  ask(option, policy, { choices, context, faultIn }) {
    if (this.failed.has(option))
      return;
    const name = policy.name === "" || policy.name === option ? "" : `(${policy.name}) `;
    try {
      const answer = policy(Object.freeze(choices.map(frozenCopyOf)), frozenCopyOf(context));
      const expected = faultIn(answer);
      if (expected === undefined)
        return answer;
      this.fail(new PolicyError(option, `${name}gave ${describe(answer)}, but it returns ${expected}`));
    } catch (cause) {
      this.fail(new PolicyError(option, `${name}${describeThrown(cause)}`, { cause }));
    }
    return;
  }
  reportingAfter(run) {
    const result = run();
    const failure = this.unreported.shift();
    if (failure)
      throw failure;
    return result;
  }
  fail(error) {
    this.failed.add(error.policy);
    this.unreported.push(error);
  }
}
function frozenCopyOf(facts) {
  return Object.freeze({ ...facts });
}
const CHANGED_FROZEN = /read.?only|not extensible|unable to delete|cannot delete/i;
function describeThrown(thrown) {
  if (!(thrown instanceof Error))
    return `threw ${describe(thrown)}`;
  const isChange = thrown instanceof TypeError && CHANGED_FROZEN.test(thrown.message);
  const remedy = isChange ? " (a policy may not change what it is given: sort a copy)" : "";
  return `threw ${thrown.name}: ${thrown.message}${remedy}`;
}

// src/hal/console.ts
const CHARACTER_TICKS = 100;

class Console {
  machine;
  terminal;
  constructor(machine, terminal) {
    this.machine = machine;
    this.terminal = terminal;
  }
  put(byte, onDone) {
    this.terminal.write(byte);
    this.machine.counters.consoleWrites++;
    this.machine.interrupts.schedule({ device: "console write", handler: onDone }, CHARACTER_TICKS);
  }
  get(onDone) {
    this.terminal.read((byte) => {
      if (byte !== undefined)
        this.machine.counters.consoleReads++;
      this.machine.interrupts.schedule({ device: "console read", handler: () => onDone(byte) }, CHARACTER_TICKS);
    });
  }
}

class ScriptedTerminal {
  reports = [];
  written = [];
  input;
  constructor(input = "") {
    this.input = new TextEncoder().encode(input).values();
  }
  get output() {
    return new TextDecoder().decode(Uint8Array.from(this.written));
  }
  write(byte) {
    this.written.push(byte);
  }
  read(deliver) {
    deliver(this.input.next().value);
  }
  report(message) {
    this.reports.push(message);
  }
}

// src/vm/arguments.ts
const POINTER_SIZE = 4;
function wordsOf(texts) {
  if (texts.some((text) => text.includes("\x00")))
    throw new FsError("EINVAL", "an argument cannot contain NUL");
  return texts.map(encodeUtf8);
}
function checkArguments(words) {
  const size = words.reduce((sum, word) => sum + POINTER_SIZE + word.length + 1, POINTER_SIZE);
  if (size > MAX_ARGUMENT_BYTES)
    throw tooLong();
}
function tooLong() {
  return new FsError("EINVAL", `the arguments take more than ${MAX_ARGUMENT_BYTES} bytes`);
}
function encodeArguments(words, address) {
  const pointers = new Uint8Array(POINTER_SIZE * (words.length + 1));
  let next = address + pointers.length;
  for (const [index, word] of words.entries()) {
    viewOf(pointers).setUint32(POINTER_SIZE * index, next, true);
    next += word.length + 1;
  }
  return concatBytes([pointers, ...words.flatMap((word) => [word, Uint8Array.of(0)])]);
}

// src/hal/mips/registers.ts
const REGISTER = {
  result: 2,
  firstArgument: 4,
  globalPointer: 28,
  stackPointer: 29,
  returnAddress: 31
};
const INSTRUCTION_SIZE = 4;

class Registers {
  pc;
  nextPc;
  hi = 0;
  lo = 0;
  general = new Int32Array(32);
  loadRegister = 0;
  loadValue = 0;
  constructor(start) {
    this.pc = start;
    this.nextPc = start + INSTRUCTION_SIZE | 0;
  }
  get(register) {
    return this.general[register] ?? 0;
  }
  getLatest(register) {
    return register === this.loadRegister ? this.loadValue : this.get(register);
  }
  set(register, value) {
    this.completeLoad();
    if (register !== 0)
      this.general[register] = value;
  }
  startLoad(register, value) {
    this.completeLoad();
    this.loadRegister = register;
    this.loadValue = value;
  }
  completeLoad() {
    if (this.loadRegister !== 0)
      this.general[this.loadRegister] = this.loadValue;
    this.loadRegister = 0;
  }
  advance(target = this.nextPc + INSTRUCTION_SIZE) {
    this.pc = this.nextPc;
    this.nextPc = target | 0;
  }
}

// src/vm/numbering.ts
const CORE_CALLS = {
  "3.4": "Halt Exit Exec Join Create Open Read Write Close Fork Yield".split(" "),
  "4.1": "Halt Exit Exec Join Create Remove Open Read Write Seek Close ThreadFork ThreadYield".split(" ")
};
const MORE_IN_4_1 = { ExecV: 13, ThreadExit: 14, ThreadJoin: 15, Add: 42, MSG: 100 };
const FIRST_OWN_CALL = 200;
const OWN_CALLS = "Remove Seek Truncate Rename Mkdir Rmdir Chdir Getcwd List Stat Sync ExecV LastError".split(" ");
function numberingOf(version, course) {
  const standard = { ...numbered(CORE_CALLS[version], 0), ...version === "4.1" ? MORE_IN_4_1 : {} };
  const firstFour = numbered(CORE_CALLS[version].slice(0, 4), 0);
  const tables = [course ?? standard, firstFour, numbered(OWN_CALLS, FIRST_OWN_CALL)].map(namesByNumber);
  return (number) => tables.find((table) => table.has(number))?.get(number) ?? [];
}
function plainName(name) {
  return name.toLowerCase().replaceAll("_", "");
}
function numbered(names, first) {
  return Object.fromEntries(names.map((name, index) => [name, first + index]));
}
function namesByNumber(numbers) {
  const names = new Map;
  for (const [name, number] of Object.entries(numbers))
    names.set(number, [...names.get(number) ?? [], name]);
  return names;
}

// src/vm/call-stubs.ts
const STUB_TABLE_BYTES = 1024;
const LOAD_NUMBER = [9218, 13314];
const SYSCALL = 12;
const RETURN = 65011720;
const STUBS_IN_FIRST_PAGE = 6;
function stubsIn(code) {
  const view = viewOf(code);
  const word = (index) => view.getUint32(index * INSTRUCTION_SIZE, true);
  const numbers = [];
  for (let at = 0;(at + 3) * INSTRUCTION_SIZE <= code.length; at++) {
    const isStub = LOAD_NUMBER.includes(word(at) >>> 16) && word(at + 1) === SYSCALL && word(at + 2) === RETURN;
    if (isStub)
      numbers.push(word(at) & 65535);
  }
  return numbers;
}
function isWorthReading(stubsInFirstPage, version) {
  const isTable = stubsInFirstPage.length >= STUBS_IN_FIRST_PAGE && stubsInFirstPage.includes(0);
  return version === "4.1" || isTable && stubsInFirstPage.some((number, index) => number !== index);
}
function firstMisreadCall(stubs, version) {
  const numbers = new Set(stubs.filter((number) => number < FIRST_OWN_CALL));
  if (numbers.size < CORE_CALLS["3.4"].length)
    return;
  const core = CORE_CALLS[version];
  const missing = core.findIndex((_, number) => !numbers.has(number));
  if (missing === -1)
    return;
  const callsLeftOut = core.length - missing;
  if (version === "4.1" && callsLeftOut <= 2)
    return core.indexOf(callsLeftOut === 1 ? "Seek" : "Remove");
  return 0;
}

// src/vm/noff.ts
const NOFF_MAGIC = 12246957;
const NOFF_HEADER_SIZE = { "3.4": 40, "4.1": 52 };
const MAGIC_SIZE2 = 4;
const SEGMENT_SIZE = 12;
const TOO_SHORT = "not a NOFF executable: it is shorter than the header";
const ELF_MAGIC = 2135247942;
const COFF_MAGICS = [354, 24577];
function versionOf(header) {
  return segmentIn(header, 0).offset === NOFF_HEADER_SIZE["4.1"] ? "4.1" : "3.4";
}
function decodeHeader(header, fileLength) {
  const version = versionOf(header);
  const code = segmentIn(header, 0);
  const data = (version === "4.1" ? [1, 2] : [1]).map((index) => segmentIn(header, index));
  const zeroed = segmentIn(header, 1 + data.length);
  const stored = [code, ...data].filter(({ size }) => size > 0);
  const end = Math.max(...[...stored, zeroed].map(({ address, size }) => size > 0 ? address + size : 0));
  if (code.size === 0)
    throw invalid("the program has no code");
  if (stored.some(({ offset, size }) => offset + size > fileLength)) {
    throw invalid(`a segment lies outside the file's ${fileLength} bytes; copy or build the program again`);
  }
  if (end > MAX_PROGRAM_BYTES) {
    throw invalid(`the segments need ${end} bytes of memory, and the limit is ${MAX_PROGRAM_BYTES}`);
  }
  return { version, stored, end };
}
function segmentIn(header, index) {
  const view = viewOf(header);
  const isLittleEndian = byteOrderOf(view) === "little-endian";
  const at = MAGIC_SIZE2 + index * SEGMENT_SIZE;
  if (header.length < at + SEGMENT_SIZE)
    throw invalid(TOO_SHORT);
  const word = (offset) => view.getUint32(at + offset, isLittleEndian);
  return { address: word(0), offset: word(4), size: word(8) };
}
function byteOrderOf(view) {
  if (view.byteLength < MAGIC_SIZE2)
    throw invalid(TOO_SHORT);
  if (view.getUint32(0, true) === NOFF_MAGIC)
    return "little-endian";
  if (view.getUint32(0) === NOFF_MAGIC)
    return "big-endian";
  if (view.getUint32(0) === ELF_MAGIC) {
    throw invalid("not a NOFF executable but an ELF one; convert it with elf-to-noff, as docs/programs.md shows");
  }
  if (COFF_MAGICS.includes(view.getUint16(0, true))) {
    throw invalid("not a NOFF executable but a COFF one; convert it with your course's coff2noff");
  }
  throw invalid("not a NOFF executable");
}
function invalid(reason) {
  return new FsError("EINVAL", reason);
}

// src/vm/executable.ts
class Executable {
  file;
  header;
  stubsInFirstPage;
  constructor(file, header) {
    this.file = file;
    this.header = header;
  }
  static *open(fileSystem, path) {
    const file = yield* fileSystem.open(path);
    try {
      const start = yield* file.read(NOFF_HEADER_SIZE["3.4"]);
      const rest = versionOf(start) === "4.1" ? [yield* file.read(NOFF_HEADER_SIZE["4.1"] - start.length)] : [];
      return new Executable(file, decodeHeader(concatBytes([start, ...rest]), yield* file.length()));
    } catch (error) {
      yield* file.close();
      throw error instanceof FsError ? error.about(path) : error;
    }
  }
  *read(start, target) {
    target.fill(0);
    for (const { address, offset, size } of this.header.stored) {
      const from = Math.max(start, address);
      const count = Math.min(start + target.length, address + size) - from;
      if (count <= 0)
        continue;
      const bytes = yield* this.file.readAt(count, offset + from - address);
      if (bytes.length < count)
        throw new FsError("EINVAL", "the executable was cut short while it ran");
      target.set(bytes, from - start);
    }
    if (start === 0)
      this.stubsInFirstPage ??= stubsIn(target);
  }
  *firstMisreadCall() {
    const { version } = this.header;
    if (!isWorthReading(this.stubsInFirstPage ?? [], version))
      return;
    const code = new Uint8Array(STUB_TABLE_BYTES);
    yield* this.read(0, code);
    return firstMisreadCall(stubsIn(code), version);
  }
  close() {
    return this.file.close();
  }
}

// src/hal/mips/trap.ts
class Trap {
  cause;
  address;
  constructor(cause, address = 0) {
    this.cause = cause;
    this.address = address;
  }
}

// src/hal/mips/memory.ts
const PAGE_BITS = 7;
const PAGE_SIZE = 1 << PAGE_BITS;
const FRAME_COUNT = 32;
function pageOf(address) {
  return address >>> PAGE_BITS;
}

class Memory {
  bytes;
  view;
  constructor(frames = FRAME_COUNT) {
    this.bytes = new Uint8Array(frames * PAGE_SIZE);
    this.view = new DataView(this.bytes.buffer);
  }
  frame(frame) {
    return this.bytes.subarray(frame * PAGE_SIZE, (frame + 1) * PAGE_SIZE);
  }
}

class Mmu {
  pageTable;
  view;
  words;
  constructor(memory, pageTable) {
    this.pageTable = pageTable;
    this.view = memory.view;
    this.words = new Int32Array(memory.bytes.buffer);
  }
  loadByte(address) {
    return this.view.getInt8(this.#translate(address | 0, 1, false));
  }
  loadHalf(address) {
    return this.view.getInt16(this.#translate(address | 0, 2, false), true);
  }
  loadWord(address) {
    return this.words[this.#translate(address | 0, 4, false) >> 2] ?? 0;
  }
  storeByte(address, value) {
    this.view.setInt8(this.#translate(address | 0, 1, true), value);
  }
  storeHalf(address, value) {
    this.view.setInt16(this.#translate(address | 0, 2, true), value, true);
  }
  storeWord(address, value) {
    this.words[this.#translate(address | 0, 4, true) >> 2] = value;
  }
  locate(address, isStore) {
    return this.#translate(address | 0, 1, isStore);
  }
  #translate(address, width, isStore) {
    if ((address & width - 1) !== 0)
      throw new Trap("unaligned address", address);
    const entry = this.pageTable[address >>> PAGE_BITS];
    if (entry === undefined)
      throw new Trap("address out of range", address);
    if (!entry.valid)
      throw new Trap("page fault", address);
    if (isStore) {
      if (entry.readOnly)
        throw new Trap("read-only page", address);
      entry.dirty = true;
    }
    entry.use = true;
    return entry.frame << PAGE_BITS | address & PAGE_SIZE - 1;
  }
}

// src/vm/frame-table.ts
class FrameTable {
  policy;
  occupants;
  hand = 0;
  faults = 0;
  constructor(frames, policy) {
    this.policy = policy;
    this.occupants = Array.from({ length: frames }, () => {
      return;
    });
  }
  get isFull() {
    return !this.occupants.includes(undefined);
  }
  occupy(page) {
    page.frame = this.occupants.indexOf(undefined);
    page.loadedAt = this.faults;
    this.occupants[page.frame] = page;
  }
  vacate(page) {
    page.valid = false;
    this.occupants[page.frame] = undefined;
  }
  noteFault() {
    this.faults++;
    for (const page of this.occupants) {
      if (!page?.use)
        continue;
      page.use = false;
      page.referenced = true;
      page.gap = this.faults - (page.usedAt ?? this.faults);
      page.usedAt = this.faults;
    }
  }
  chooseVictim() {
    const { occupants, hand } = this;
    const fromHand = [...occupants.slice(hand), ...occupants.slice(0, hand)];
    const candidates = fromHand.filter((page) => page?.valid === true && page.pins === 0);
    if (candidates.length === 0)
      return;
    const index = this.policy(candidates.map((page) => this.factsOf(page)));
    const victim = candidates[index];
    assert(victim, "the replacement policy returns an index into the candidates");
    for (const passed of victim.referenced ? candidates : candidates.slice(0, index))
      passed.referenced = false;
    this.hand = victim.frame + 1;
    return victim;
  }
  factsOf({ frame, space, number, dirty, use, referenced, loadedAt, usedAt, gap }) {
    return {
      frame,
      process: space.owner.id,
      page: number,
      dirty,
      referenced: referenced || use,
      age: this.faults - loadedAt,
      idle: use ? 0 : this.faults - (usedAt ?? loadedAt),
      gap
    };
  }
}

// src/vm/pager.ts
const FRAMES_PER_FAULT = 4;

class ProcessFailure extends Error {
  name = "ProcessFailure";
}

class Pager {
  machine;
  memory;
  frames;
  spaces = new Set;
  swapFilesFreed = 0;
  admission;
  settled;
  constructor(machine, scheduler, { frames = FRAME_COUNT, replacementPolicy = REPLACEMENT_POLICIES[DEFAULT_REPLACEMENT] } = {}) {
    this.machine = machine;
    checkFrames(frames);
    this.memory = new Memory(frames);
    this.frames = new FrameTable(frames, replacementPolicy);
    this.admission = new Semaphore(scheduler, "page faults", Math.ceil(frames / FRAMES_PER_FAULT));
    this.settled = new WaitQueue(scheduler, "a page or a frame");
  }
  add(space) {
    this.spaces.add(space);
  }
  *remove(space) {
    while (space.pages.some((page) => page.inTransit))
      yield* this.settled.wait();
    for (const page of space.pages)
      if (page.valid)
        this.vacate(page);
    yield* this.freeSwap(space);
  }
  *bringIn(pages) {
    this.machine.counters.pageFaults++;
    this.frames.noteFault();
    yield* this.admission.P();
    for (const page of pages)
      page.pins++;
    try {
      for (const page of pages)
        yield* this.makeValid(page);
    } finally {
      yield* this.admission.V();
      for (const page of pages)
        page.pins--;
      this.settled.wakeAll();
    }
  }
  *makeValid(page) {
    while (page.inTransit)
      yield* this.settled.wait();
    if (!page.valid)
      yield* this.moving(page, this.pageIn(page));
  }
  *pageIn(page) {
    const { owner } = page.space;
    while (!owner.hasEnded && this.frames.isFull)
      yield* this.evictOne();
    if (owner.hasEnded)
      throw new ProcessFailure("the process has ended");
    this.frames.occupy(page);
    this.trace(page, "into");
    try {
      yield* page.space.fetchFrom(page, this.memory.frame(page.frame));
    } catch (error) {
      this.vacate(page);
      throw error instanceof FsError ? new ProcessFailure(`a page cannot be read: ${error.reason}`) : error;
    }
    page.valid = true;
    page.use = true;
  }
  *evictOne() {
    const victim = this.frames.chooseVictim();
    if (!victim)
      return yield* this.settled.wait();
    this.trace(victim, "out of");
    if (!victim.space.belongsInSwap(victim) || victim.space.owner.hasEnded)
      return this.vacate(victim);
    const freedBefore = this.swapFilesFreed;
    try {
      yield* this.moving(victim, this.pageOut(victim));
    } catch (error) {
      if (!(error instanceof FsError))
        throw error;
      if (error.code !== "ENOSPC")
        victim.space.owner.kill(`cannot swap: ${error.reason}`);
      else if (this.swapFilesFreed === freedBefore)
        yield* this.makeDiskRoom();
    }
  }
  *pageOut(page) {
    page.valid = false;
    try {
      yield* page.space.writeBack(page, this.memory.frame(page.frame));
    } finally {
      page.valid = true;
    }
    this.vacate(page);
  }
  *makeDiskRoom() {
    const largestFirst = [...this.spaces].sort((a, b) => b.changedPages - a.changedPages);
    const space = largestFirst.find(({ owner }) => owner.hasEnded) ?? largestFirst[0];
    assert(space, "the page that could not be written belongs to some address space");
    space.owner.kill("the disk is too full to swap; remove files, or use a disk with more tracks");
    yield* this.freeSwap(space);
  }
  *freeSwap(space) {
    try {
      yield* space.swap.close();
    } finally {
      this.spaces.delete(space);
      this.swapFilesFreed++;
    }
  }
  *moving(page, transfer) {
    assert(!page.inTransit, "one thread at a time moves a page");
    page.inTransit = true;
    try {
      yield* transfer;
    } finally {
      page.inTransit = false;
      this.settled.wakeAll();
    }
  }
  vacate(page) {
    this.frames.vacate(page);
    this.settled.wakeAll();
  }
  trace({ space, number, frame, dirty }, direction) {
    const { debug, interrupts } = this.machine;
    debug.addressSpaces?.(`tick ${interrupts.now}: ${space.owner.name}: ${dirty ? "dirty page" : "page"} ${number} ${direction} frame ${frame}`);
  }
}

// src/vm/address-space.ts
class Page {
  space;
  number;
  frame = 0;
  valid = false;
  readOnly = false;
  use = false;
  dirty = false;
  inTransit = false;
  pins = 0;
  referenced = false;
  loadedAt = 0;
  usedAt = undefined;
  gap = 0;
  constructor(space, number) {
    this.space = space;
    this.number = number;
  }
}

class AddressSpace {
  owner;
  executable;
  swap;
  pageTable;
  size;
  argv;
  argumentBytes;
  spareStacks = [];
  constructor(owner, executable, words, swap) {
    this.owner = owner;
    this.executable = executable;
    this.swap = swap;
    this.size = pagesFor(executable.header.end) * PAGE_SIZE;
    this.argv = this.size + MAX_THREADS * STACK_BYTES + PAGE_SIZE;
    this.argumentBytes = encodeArguments(words, this.argv);
    this.pageTable = Array.from({ length: pagesFor(this.argv + this.argumentBytes.length) }, () => {
      return;
    });
    this.addPages(0, this.size);
    this.addPages(this.argv, this.argumentBytes.length);
  }
  get pages() {
    return this.pageTable.filter((page) => page !== undefined);
  }
  contains(address, size) {
    const end = address >= this.argv ? this.pageTable.length * PAGE_SIZE : this.size;
    return address >= 0 && address + size <= end;
  }
  get changedPages() {
    return this.pages.filter((page) => this.belongsInSwap(page)).length;
  }
  takeStack() {
    const spare = this.spareStacks.pop();
    if (spare !== undefined)
      return spare;
    this.addPages(this.size, STACK_BYTES);
    this.size += STACK_BYTES;
    return this.size;
  }
  returnStack(top) {
    this.spareStacks.push(top);
  }
  *fetchFrom({ number }, frame) {
    const address = number * PAGE_SIZE;
    if (this.swap.holds(number))
      yield* this.swap.read(number, frame);
    else if (address < this.argv)
      yield* this.executable.read(address, frame);
    else
      frame.fill(0).set(this.argumentBytes.subarray(address - this.argv).subarray(0, PAGE_SIZE));
  }
  belongsInSwap(page) {
    return page.dirty || this.swap.holds(page.number);
  }
  *writeBack(page, frame) {
    yield* page.dirty ? this.swap.write(page.number, frame) : this.swap.giveBack(page.number, frame);
    page.dirty = false;
  }
  addPages(address, bytes) {
    for (let number = pageOf(address);number < pagesFor(address + bytes); number++) {
      this.pageTable[number] = new Page(this, number);
    }
  }
}
function pagesFor(bytes) {
  return Math.ceil(bytes / PAGE_SIZE);
}

// src/vm/swap-file.ts
class SwapFile {
  fileSystem;
  file;
  isClosed = false;
  pagesHeld = new Set;
  lock;
  constructor(fileSystem, scheduler) {
    this.fileSystem = fileSystem;
    this.lock = new Lock(scheduler, "swap file");
  }
  holds(page) {
    return this.pagesHeld.has(page);
  }
  *read(page, target) {
    assert(this.file && this.holds(page), "a page is read from swap only after it was written there");
    target.set(yield* this.file.takeAt(PAGE_SIZE, page * PAGE_SIZE));
  }
  *giveBack(page, contents) {
    assert(this.file && this.holds(page), "a page is given back to swap only after it was written there");
    yield* this.file.giveBackAt(contents, page * PAGE_SIZE);
  }
  *write(page, contents) {
    const file = this.file ?? (yield* this.lock.hold(this.openLocked()));
    yield* file.writeAt(contents, page * PAGE_SIZE);
    this.pagesHeld.add(page);
  }
  close() {
    return this.lock.hold(this.closeLocked());
  }
  *openLocked() {
    if (this.isClosed)
      throw new FsError("EBADF");
    this.file ??= yield* this.fileSystem.openTemporary();
    return this.file;
  }
  *closeLocked() {
    if (this.isClosed)
      return;
    this.isClosed = true;
    if (this.file)
      yield* this.file.close();
  }
}

// src/hal/mips/opcodes.ts
var Opcode;
((Opcode) => {
  Opcode[Opcode["SPECIAL"] = 0] = "SPECIAL";
  Opcode[Opcode["REGIMM"] = 1] = "REGIMM";
  Opcode[Opcode["J"] = 2] = "J";
  Opcode[Opcode["JAL"] = 3] = "JAL";
  Opcode[Opcode["BEQ"] = 4] = "BEQ";
  Opcode[Opcode["BNE"] = 5] = "BNE";
  Opcode[Opcode["BLEZ"] = 6] = "BLEZ";
  Opcode[Opcode["BGTZ"] = 7] = "BGTZ";
  Opcode[Opcode["ADDI"] = 8] = "ADDI";
  Opcode[Opcode["ADDIU"] = 9] = "ADDIU";
  Opcode[Opcode["SLTI"] = 10] = "SLTI";
  Opcode[Opcode["SLTIU"] = 11] = "SLTIU";
  Opcode[Opcode["ANDI"] = 12] = "ANDI";
  Opcode[Opcode["ORI"] = 13] = "ORI";
  Opcode[Opcode["XORI"] = 14] = "XORI";
  Opcode[Opcode["LUI"] = 15] = "LUI";
  Opcode[Opcode["LB"] = 32] = "LB";
  Opcode[Opcode["LH"] = 33] = "LH";
  Opcode[Opcode["LWL"] = 34] = "LWL";
  Opcode[Opcode["LW"] = 35] = "LW";
  Opcode[Opcode["LBU"] = 36] = "LBU";
  Opcode[Opcode["LHU"] = 37] = "LHU";
  Opcode[Opcode["LWR"] = 38] = "LWR";
  Opcode[Opcode["SB"] = 40] = "SB";
  Opcode[Opcode["SH"] = 41] = "SH";
  Opcode[Opcode["SWL"] = 42] = "SWL";
  Opcode[Opcode["SW"] = 43] = "SW";
  Opcode[Opcode["SWR"] = 46] = "SWR";
})(Opcode ||= {});
var Special;
((Special) => {
  Special[Special["SLL"] = 0] = "SLL";
  Special[Special["SRL"] = 2] = "SRL";
  Special[Special["SRA"] = 3] = "SRA";
  Special[Special["SLLV"] = 4] = "SLLV";
  Special[Special["SRLV"] = 6] = "SRLV";
  Special[Special["SRAV"] = 7] = "SRAV";
  Special[Special["JR"] = 8] = "JR";
  Special[Special["JALR"] = 9] = "JALR";
  Special[Special["SYSCALL"] = 12] = "SYSCALL";
  Special[Special["BREAK"] = 13] = "BREAK";
  Special[Special["MFHI"] = 16] = "MFHI";
  Special[Special["MTHI"] = 17] = "MTHI";
  Special[Special["MFLO"] = 18] = "MFLO";
  Special[Special["MTLO"] = 19] = "MTLO";
  Special[Special["MULT"] = 24] = "MULT";
  Special[Special["MULTU"] = 25] = "MULTU";
  Special[Special["DIV"] = 26] = "DIV";
  Special[Special["DIVU"] = 27] = "DIVU";
  Special[Special["ADD"] = 32] = "ADD";
  Special[Special["ADDU"] = 33] = "ADDU";
  Special[Special["SUB"] = 34] = "SUB";
  Special[Special["SUBU"] = 35] = "SUBU";
  Special[Special["AND"] = 36] = "AND";
  Special[Special["OR"] = 37] = "OR";
  Special[Special["XOR"] = 38] = "XOR";
  Special[Special["NOR"] = 39] = "NOR";
  Special[Special["SLT"] = 42] = "SLT";
  Special[Special["SLTU"] = 43] = "SLTU";
})(Special ||= {});
var RegisterBranch;
((RegisterBranch) => {
  RegisterBranch[RegisterBranch["BLTZ"] = 0] = "BLTZ";
  RegisterBranch[RegisterBranch["BGEZ"] = 1] = "BGEZ";
  RegisterBranch[RegisterBranch["BLTZAL"] = 16] = "BLTZAL";
  RegisterBranch[RegisterBranch["BGEZAL"] = 17] = "BGEZAL";
})(RegisterBranch ||= {});
function mnemonicOf(word) {
  const opcode = word >>> 26;
  if (opcode === 0 /* SPECIAL */)
    return Special[word & 63] ?? "?";
  if (opcode === 1 /* REGIMM */)
    return RegisterBranch[word >>> 16 & 31] ?? "?";
  return Opcode[opcode] ?? "?";
}

// src/hal/mips/unaligned.ts
function loadLeft(mmu, address, register) {
  return mergeUp(register, mmu.loadWord(address & ~3), bitsAbove(address));
}
function loadRight(mmu, address, register) {
  return mergeDown(register, mmu.loadWord(address & ~3), bitsBelow(address));
}
function storeLeft(mmu, address, register) {
  mmu.storeWord(address & ~3, mergeDown(mmu.loadWord(address & ~3), register, bitsAbove(address)));
}
function storeRight(mmu, address, register) {
  mmu.storeWord(address & ~3, mergeUp(mmu.loadWord(address & ~3), register, bitsBelow(address)));
}
function bitsBelow(address) {
  return (address & 3) * 8;
}
function bitsAbove(address) {
  return 24 - bitsBelow(address);
}
function mergeUp(old, source, shift) {
  return source << shift | old & ~(-1 << shift);
}
function mergeDown(old, source, shift) {
  return source >>> shift | old & ~(-1 >>> shift);
}

// src/hal/mips/cpu.ts
const NO_LINK = 0;
const NOP = 0;
function hex(word) {
  return `0x${(word >>> 0).toString(16).padStart(8, "0")}`;
}

class Cpu {
  registers;
  mmu;
  debug;
  constructor(registers, mmu, debug) {
    this.registers = registers;
    this.mmu = mmu;
    this.debug = debug;
  }
  run(limit) {
    const { registers, mmu } = this;
    const trace = this.debug.cpu;
    let instructions = 0;
    try {
      for (;instructions < limit; instructions++) {
        const word = mmu.loadWord(registers.pc);
        trace?.(`pc ${hex(registers.pc)}: ${hex(word)} ${mnemonicOf(word)}`);
        if (word === NOP)
          this.proceed();
        else if (word >>> 26 === 0 /* SPECIAL */)
          this.executeSpecial(word);
        else
          this.execute(word);
      }
      return { instructions, trap: undefined };
    } catch (trap) {
      if (!(trap instanceof Trap))
        throw trap;
      registers.completeLoad();
      return { instructions, trap };
    }
  }
  execute(word) {
    const { registers, mmu } = this;
    const rt = word >>> 16 & 31;
    const s = registers.get(word >>> 21 & 31);
    const t = registers.get(rt);
    const unsigned = word & 65535;
    const signed = word << 16 >> 16;
    const address = s + signed | 0;
    switch (word >>> 26) {
      case 8 /* ADDI */:
        this.compute(rt, withoutOverflow(s + signed));
        break;
      case 9 /* ADDIU */:
        this.compute(rt, s + signed | 0);
        break;
      case 10 /* SLTI */:
        this.compute(rt, s < signed ? 1 : 0);
        break;
      case 11 /* SLTIU */:
        this.compute(rt, s >>> 0 < signed >>> 0 ? 1 : 0);
        break;
      case 12 /* ANDI */:
        this.compute(rt, s & unsigned);
        break;
      case 13 /* ORI */:
        this.compute(rt, s | unsigned);
        break;
      case 14 /* XORI */:
        this.compute(rt, s ^ unsigned);
        break;
      case 15 /* LUI */:
        this.compute(rt, unsigned << 16);
        break;
      case 2 /* J */:
        this.jump(this.jumpTarget(word), NO_LINK);
        break;
      case 3 /* JAL */:
        this.jump(this.jumpTarget(word), REGISTER.returnAddress);
        break;
      case 4 /* BEQ */:
        this.branch(s === t, signed, NO_LINK);
        break;
      case 5 /* BNE */:
        this.branch(s !== t, signed, NO_LINK);
        break;
      case 6 /* BLEZ */:
        this.branch(s <= 0, signed, NO_LINK);
        break;
      case 7 /* BGTZ */:
        this.branch(s > 0, signed, NO_LINK);
        break;
      case 1 /* REGIMM */:
        this.branchOnSign(rt, s, signed);
        break;
      case 32 /* LB */:
        this.load(rt, mmu.loadByte(address));
        break;
      case 36 /* LBU */:
        this.load(rt, mmu.loadByte(address) & 255);
        break;
      case 33 /* LH */:
        this.load(rt, mmu.loadHalf(address));
        break;
      case 37 /* LHU */:
        this.load(rt, mmu.loadHalf(address) & 65535);
        break;
      case 35 /* LW */:
        this.load(rt, mmu.loadWord(address));
        break;
      case 34 /* LWL */:
        this.load(rt, loadLeft(mmu, address, registers.getLatest(rt)));
        break;
      case 38 /* LWR */:
        this.load(rt, loadRight(mmu, address, registers.getLatest(rt)));
        break;
      case 40 /* SB */:
        mmu.storeByte(address, t);
        this.proceed();
        break;
      case 41 /* SH */:
        mmu.storeHalf(address, t);
        this.proceed();
        break;
      case 43 /* SW */:
        mmu.storeWord(address, t);
        this.proceed();
        break;
      case 42 /* SWL */:
        storeLeft(mmu, address, t);
        this.proceed();
        break;
      case 46 /* SWR */:
        storeRight(mmu, address, t);
        this.proceed();
        break;
      default:
        throw new Trap("illegal instruction");
    }
  }
  executeSpecial(word) {
    const { registers } = this;
    const s = registers.get(word >>> 21 & 31);
    const t = registers.get(word >>> 16 & 31);
    const rd = word >>> 11 & 31;
    const shift = word >>> 6 & 31;
    switch (word & 63) {
      case 0 /* SLL */:
        this.compute(rd, t << shift);
        break;
      case 2 /* SRL */:
        this.compute(rd, t >>> shift | 0);
        break;
      case 3 /* SRA */:
        this.compute(rd, t >> shift);
        break;
      case 4 /* SLLV */:
        this.compute(rd, t << s);
        break;
      case 6 /* SRLV */:
        this.compute(rd, t >>> s | 0);
        break;
      case 7 /* SRAV */:
        this.compute(rd, t >> s);
        break;
      case 32 /* ADD */:
        this.compute(rd, withoutOverflow(s + t));
        break;
      case 33 /* ADDU */:
        this.compute(rd, s + t | 0);
        break;
      case 34 /* SUB */:
        this.compute(rd, withoutOverflow(s - t));
        break;
      case 35 /* SUBU */:
        this.compute(rd, s - t | 0);
        break;
      case 36 /* AND */:
        this.compute(rd, s & t);
        break;
      case 37 /* OR */:
        this.compute(rd, s | t);
        break;
      case 38 /* XOR */:
        this.compute(rd, s ^ t);
        break;
      case 39 /* NOR */:
        this.compute(rd, ~(s | t));
        break;
      case 42 /* SLT */:
        this.compute(rd, s < t ? 1 : 0);
        break;
      case 43 /* SLTU */:
        this.compute(rd, s >>> 0 < t >>> 0 ? 1 : 0);
        break;
      case 24 /* MULT */:
        this.multiply(s, t);
        break;
      case 25 /* MULTU */:
        this.multiply(s >>> 0, t >>> 0);
        break;
      case 26 /* DIV */:
        this.divide(s, t);
        break;
      case 27 /* DIVU */:
        this.divide(s >>> 0, t >>> 0);
        break;
      case 16 /* MFHI */:
        this.compute(rd, registers.hi);
        break;
      case 18 /* MFLO */:
        this.compute(rd, registers.lo);
        break;
      case 17 /* MTHI */:
        registers.hi = s;
        this.proceed();
        break;
      case 19 /* MTLO */:
        registers.lo = s;
        this.proceed();
        break;
      case 8 /* JR */:
        this.jump(s, NO_LINK);
        break;
      case 9 /* JALR */:
        this.jump(s, rd);
        break;
      case 12 /* SYSCALL */:
        throw new Trap("system call");
      case 13 /* BREAK */:
        throw new Trap("breakpoint");
      default:
        throw new Trap("illegal instruction");
    }
  }
  branchOnSign(kind, value, offset) {
    switch (kind) {
      case 0 /* BLTZ */:
        this.branch(value < 0, offset, NO_LINK);
        break;
      case 1 /* BGEZ */:
        this.branch(value >= 0, offset, NO_LINK);
        break;
      case 16 /* BLTZAL */:
        this.branch(value < 0, offset, REGISTER.returnAddress);
        break;
      case 17 /* BGEZAL */:
        this.branch(value >= 0, offset, REGISTER.returnAddress);
        break;
      default:
        throw new Trap("illegal instruction");
    }
  }
  multiply(a, b) {
    const low = Math.imul(a, b);
    this.registers.hi = Math.round((a * b - (low >>> 0)) / 2 ** 32) | 0;
    this.registers.lo = low;
    this.proceed();
  }
  divide(dividend, divisor) {
    this.registers.lo = divisor === 0 ? 0 : dividend / divisor | 0;
    this.registers.hi = divisor === 0 ? 0 : dividend % divisor | 0;
    this.proceed();
  }
  compute(register, value) {
    this.registers.set(register, value);
    this.registers.advance();
  }
  load(register, value) {
    this.registers.startLoad(register, value);
    this.registers.advance();
  }
  proceed() {
    this.registers.completeLoad();
    this.registers.advance();
  }
  branch(isTaken, offset, link) {
    this.jump(this.registers.nextPc + (isTaken ? offset : 1) * INSTRUCTION_SIZE, link);
  }
  jump(target, link) {
    this.registers.set(link, this.registers.nextPc + INSTRUCTION_SIZE);
    this.registers.advance(target);
  }
  jumpTarget(word) {
    return this.registers.nextPc & 4026531840 | (word & 67108863) << 2;
  }
}
function withoutOverflow(exact) {
  if (exact !== (exact | 0))
    throw new Trap("overflow");
  return exact;
}

// src/vm/user-memory.ts
class UserMemory {
  space;
  pager;
  mmu;
  constructor(space, pager) {
    this.space = space;
    this.pager = pager;
    this.mmu = new Mmu(pager.memory, space.pageTable);
  }
  serveFault(...addresses) {
    return this.pager.bringIn(addresses.map((address) => this.pageAt(address)));
  }
  checkPointer(address, size) {
    if (size === 0 || this.space.contains(address, size))
      return;
    const where = size === 1 ? hex(address) : `${size} bytes at ${hex(address)}`;
    throw new ProcessFailure(`bad pointer in a system call: ${where}, and memory ends at ${hex(this.space.size)}`);
  }
  *read(address, size) {
    this.checkPointer(address, size);
    const bytes = new Uint8Array(size);
    for (let done = 0;done < size; ) {
      const piece = (yield* this.restOfPage(address + done, false)).subarray(0, size - done);
      bytes.set(piece, done);
      done += piece.length;
    }
    return bytes;
  }
  *write(address, bytes) {
    this.checkPointer(address, bytes.length);
    for (let done = 0;done < bytes.length; ) {
      const target = yield* this.restOfPage(address + done, true);
      target.set(bytes.subarray(done, done + target.length));
      done += target.length;
    }
  }
  *readString(address, longest) {
    const bytes = [];
    while (bytes.length <= longest) {
      const [byte] = yield* this.read(address + bytes.length, 1);
      if (!byte)
        return Uint8Array.from(bytes);
      bytes.push(byte);
    }
    return;
  }
  *restOfPage(address, isStore) {
    if (!this.pageAt(address).valid)
      yield* this.serveFault(address);
    const start = this.mmu.locate(address, isStore);
    return this.pager.memory.bytes.subarray(start, start + PAGE_SIZE - address % PAGE_SIZE);
  }
  pageAt(address) {
    const page = this.space.pageTable[pageOf(address)];
    assert(page, "the address lies in the address space");
    return page;
  }
}

// src/vm/process.ts
class Process {
  surroundings;
  record;
  path;
  executable;
  name;
  space;
  memory;
  files = new Map;
  children = new Map;
  threads = new Map;
  threadsRunning = 0;
  threadsStarted = 0;
  status = 0;
  earlyEnding;
  constructor(surroundings, record, path, executable, words) {
    this.surroundings = surroundings;
    this.record = record;
    this.path = path;
    this.executable = executable;
    const { host, pager } = surroundings;
    this.name = `${path} (process ${record.id})`;
    this.space = new AddressSpace(this, executable, words, new SwapFile(host.fileSystem, host.scheduler));
    this.memory = new UserMemory(this.space, pager);
    pager.add(this.space);
  }
  get id() {
    return this.record.id;
  }
  get hasEnded() {
    return this.earlyEnding !== undefined;
  }
  end(ending) {
    this.earlyEnding ??= ending;
    this.surroundings.wakeSleepers();
  }
  kill(reason) {
    if (this.hasEnded)
      return;
    this.report(reason);
    this.end({ kind: "killed", message: `${this.name}: ${reason}` });
  }
  report(message) {
    this.surroundings.report(`${this.name}: ${message}`);
  }
  *finish() {
    const ending = this.earlyEnding ?? { kind: "exited", status: this.status };
    this.end(ending);
    yield* this.reportingDamage(this.surroundings.pager.remove(this.space));
    for (const file of [...this.files.values(), this.executable])
      yield* this.reportingDamage(file.close());
    return ending;
  }
  *reportingDamage(release) {
    try {
      yield* release;
    } catch (error) {
      if (!(error instanceof FsError))
        throw error;
      this.report(error.message);
    }
  }
}

// src/vm/synch-console.ts
const NEWLINE = 10;

class SynchConsole {
  device;
  writeLock;
  characterSent;
  inputChanged;
  typed = [];
  input = "idle";
  constructor(device, scheduler) {
    this.device = device;
    this.writeLock = new Lock(scheduler, "console output");
    this.characterSent = new WaitQueue(scheduler, "console output");
    this.inputChanged = new WaitQueue(scheduler, "console input");
  }
  write(bytes, caller) {
    return this.writeLock.hold(this.writeLocked(bytes, caller));
  }
  *read(size, caller) {
    while (!caller.hasEnded) {
      if (this.typed.length >= size || this.typed.at(-1) === NEWLINE || this.input === "ended") {
        return Uint8Array.from(this.typed.splice(0, size));
      }
      if (this.input === "idle")
        this.requestCharacter();
      yield* this.inputChanged.wait();
    }
    return new Uint8Array;
  }
  wakeReaders() {
    this.inputChanged.wakeAll();
  }
  *writeLocked(bytes, caller) {
    for (const byte of bytes) {
      if (caller.hasEnded)
        return;
      this.device.put(byte, () => this.characterSent.wakeAll());
      yield* this.characterSent.wait();
    }
  }
  requestCharacter() {
    this.input = "awaited";
    this.device.get((byte) => {
      this.input = byte === undefined ? "ended" : "idle";
      if (byte !== undefined)
        this.typed.push(byte);
      this.inputChanged.wakeAll();
    });
  }
}

// src/vm/user-thread.ts
const ARGUMENT_AREA = 16;
const END_OF_THREAD = -4;
const TICKS_BETWEEN_PAUSES = 1e5;

class UserThread {
  scheduler;
  process;
  record;
  registers;
  lastError = "";
  cpu;
  constructor(scheduler, process, record, start, stackTop) {
    this.scheduler = scheduler;
    this.process = process;
    this.record = record;
    this.registers = new Registers(start.address);
    for (const [index, value] of start.arguments.entries())
      this.registers.set(REGISTER.firstArgument + index, value);
    this.registers.set(REGISTER.globalPointer, start.globalPointer);
    this.registers.set(REGISTER.stackPointer, stackTop - ARGUMENT_AREA);
    this.registers.set(REGISTER.returnAddress, END_OF_THREAD);
    this.cpu = new Cpu(this.registers, process.memory.mmu, scheduler.debug);
  }
  *run(onSystemCall) {
    const { scheduler } = this;
    const { interrupts } = scheduler;
    let nextPause = interrupts.now + TICKS_BETWEEN_PAUSES;
    while (!this.process.hasEnded) {
      if (interrupts.preemptionWanted) {
        interrupts.preemptionWanted = false;
        yield* scheduler.yield();
      } else if (interrupts.fault || interrupts.now >= nextPause) {
        nextPause = interrupts.now + TICKS_BETWEEN_PAUSES;
        yield* scheduler.pause();
      } else {
        const { instructions, trap } = this.cpu.run(Math.min(interrupts.nextDue, nextPause) - interrupts.now);
        interrupts.advanceUser(instructions);
        if (!trap)
          continue;
        yield* trap.cause === "system call" ? onSystemCall(this) : this.handle(trap);
        if (this.record.status !== undefined)
          return;
        if (!this.process.hasEnded)
          interrupts.advanceUser(1);
      }
    }
  }
  *handle(trap) {
    const { pc } = this.registers;
    if (pc === END_OF_THREAD)
      this.record.status = this.registers.get(REGISTER.result);
    else if (trap.cause === "page fault")
      yield* this.process.memory.serveFault(pc, trap.address);
    else
      throw new ProcessFailure(`${describe3(trap)} at pc ${hex(pc)}`);
  }
}
function describe3({ cause, address }) {
  switch (cause) {
    case "unaligned address":
      return `unaligned address ${hex(address)}`;
    case "address out of range":
      return `address ${hex(address)} is outside the address space`;
    case "overflow":
      return "arithmetic overflow";
    case "breakpoint":
      return "break instruction (a division by zero, or another failed check)";
    default:
      return cause;
  }
}

// src/vm/process-table.ts
class ProcessTable {
  host;
  terminal;
  onSystemCall;
  pager;
  console;
  running = new Set;
  somethingEnded;
  lastId = 0;
  endingOfAll;
  constructor(host, terminal, onSystemCall) {
    this.host = host;
    this.terminal = terminal;
    this.onSystemCall = onSystemCall;
    this.pager = new Pager(host.machine, host.scheduler, host.paging);
    this.console = new SynchConsole(new Console(host.machine, terminal), host.scheduler);
    this.somethingEnded = new WaitQueue(host.scheduler, "the end of a process");
  }
  *start(path, words) {
    checkArguments(words);
    const executable = yield* Executable.open(this.host.fileSystem, path);
    if (this.running.size === MAX_PROCESSES) {
      yield* executable.close();
      throw new FsError("EBUSY", `${MAX_PROCESSES} processes are running already`).about(path);
    }
    const process = new Process(this, { id: ++this.lastId, ending: undefined }, path, executable, words);
    this.running.add(process);
    if (this.endingOfAll)
      process.end(this.endingOfAll);
    yield* this.startThread(process, { address: 0, globalPointer: 0, arguments: [words.length, process.space.argv] });
    return process.record;
  }
  *startThread(process, start) {
    if (process.threadsRunning === MAX_THREADS)
      throw new FsError("EBUSY", `${MAX_THREADS} threads are running already`);
    process.threadsRunning++;
    const record = { id: ++process.threadsStarted };
    yield* this.host.scheduler.fork(`${process.name} thread ${record.id}`, this.runThread(process, record, start));
    return record;
  }
  *waitUntil(hasEnded, waiter) {
    while (!hasEnded() && !waiter?.hasEnded)
      yield* this.somethingEnded.wait();
  }
  waitForAll() {
    return this.waitUntil(() => this.running.size === 0);
  }
  endAll(ending) {
    this.endingOfAll ??= ending;
    for (const process of this.running)
      process.end(ending);
  }
  report(message) {
    this.terminal.report(message);
  }
  wakeSleepers() {
    this.somethingEnded.wakeAll();
    this.console.wakeReaders();
  }
  *runThread(process, record, start) {
    const stackTop = process.space.takeStack();
    try {
      const thread = new UserThread(this.host.scheduler, process, record, start, stackTop);
      yield* thread.run(this.onSystemCall);
      if (record.id === 1)
        process.status = record.status ?? 0;
    } catch (error) {
      if (!(error instanceof ProcessFailure || error instanceof FsError))
        throw error;
      process.kill(error.message);
    } finally {
      process.space.returnStack(stackTop);
      if (--process.threadsRunning === 0)
        yield* this.retire(process);
      else if (process.threads.has(record.id))
        this.somethingEnded.wakeAll();
    }
  }
  *retire(process) {
    process.record.ending = yield* process.finish();
    this.running.delete(process);
    this.somethingEnded.wakeAll();
  }
}

// src/vm/calls/caller.ts
const DONE = 0;
const FAILED = -1;

class Caller {
  table;
  thread;
  process;
  memory;
  fileSystem;
  constructor(table, thread) {
    this.table = table;
    this.thread = thread;
    this.process = thread.process;
    this.memory = thread.process.memory;
    this.fileSystem = table.host.fileSystem;
  }
  get success() {
    return this.process.executable.header.version === "4.1" ? 1 : DONE;
  }
  *pathAt(address) {
    const bytes = yield* this.memory.readString(address, MAX_PATH_BYTES);
    if (!bytes)
      throw new FsError("ENAMETOOLONG");
    return pathFrom(bytes);
  }
  *storeText(text, buffer, size) {
    const bytes = encodeUtf8(`${text}\x00`);
    if (bytes.length > size)
      throw bufferTooSmall();
    yield* this.memory.write(buffer, bytes);
    return bytes.length - 1;
  }
}
function pathFrom(bytes) {
  if (!isUtf8(bytes))
    throw new FsError("EINVAL", "the path is not UTF-8");
  return decodeUtf8(bytes);
}
function bufferTooSmall() {
  return new FsError("EINVAL", "the buffer is too small");
}

// src/vm/calls/console-calls.ts
const NEWLINE2 = 10;
const CARRIAGE_RETURN = 13;
const CONSOLE_CALLS = {
  PrintInt: (caller, number) => print(caller, encodeUtf8(`${number}
`)),
  PrintNum: (caller, number) => print(caller, encodeUtf8(`${number}`)),
  PrintChar: (caller, character) => print(caller, Uint8Array.of(character)),
  *PrintString(caller, text) {
    return yield* print(caller, yield* textAt(caller, text));
  },
  *MSG(caller, text) {
    yield* print(caller, concatBytes([yield* textAt(caller, text), Uint8Array.of(NEWLINE2)]));
    caller.table.endAll({ kind: "halted" });
    return DONE;
  },
  *ReadNum(caller) {
    const line = decodeLatin1(yield* readLine(caller)).trim();
    const number = Number(line);
    if (/^[-+]?\d+$/.test(line) && (number | 0) === number)
      return number;
    if (!caller.process.hasEnded)
      caller.process.report("ReadNum: the line is not a 32-bit integer, so it counts as 0");
    return 0;
  },
  *ReadChar({ table, process }) {
    const [byte = FAILED] = yield* table.console.read(1, process);
    return byte;
  },
  *ReadString(caller, buffer, size) {
    if (size < 1)
      throw bufferTooSmall();
    const text = (yield* readLine(caller)).subarray(0, size - 1);
    yield* caller.memory.write(buffer, concatBytes([text, Uint8Array.of(0)]));
    return text.length;
  }
};
function* print({ table, process }, bytes) {
  yield* table.console.write(bytes, process);
  return DONE;
}
function* textAt({ memory }, address) {
  return (yield* memory.readString(address, Number.POSITIVE_INFINITY)) ?? new Uint8Array;
}
function* readLine({ table, process }) {
  const line = yield* table.console.read(Number.POSITIVE_INFINITY, process);
  if (line.at(-1) !== NEWLINE2)
    return line;
  return line.subarray(0, line.at(-2) === CARRIAGE_RETURN ? -2 : -1);
}

// src/vm/calls/file-calls.ts
const CONSOLE_INPUT = 0;
const CONSOLE_OUTPUT = 1;
const FIRST_FILE_ID = 2;
const FILE_CALLS = {
  *Create(caller, path) {
    yield* caller.fileSystem.create(yield* caller.pathAt(path));
    return caller.success;
  },
  *Remove(caller, path) {
    yield* caller.fileSystem.remove(yield* caller.pathAt(path));
    return caller.success;
  },
  *Open(caller, path) {
    const { files } = caller.process;
    const file = yield* caller.fileSystem.open(yield* caller.pathAt(path));
    if (files.size === MAX_OPEN_FILES) {
      yield* file.close();
      throw new FsError("EBUSY", `${MAX_OPEN_FILES} files are open already`);
    }
    let id = FIRST_FILE_ID;
    while (files.has(id))
      id++;
    files.set(id, file);
    return id;
  },
  *Read(caller, buffer, size, id) {
    const { table, process, memory } = caller;
    checkByteCount("size", size);
    memory.checkPointer(buffer, size);
    const bytes = yield* id === CONSOLE_INPUT ? table.console.read(size, process) : fileOf(caller, id).read(size);
    yield* memory.write(buffer, bytes);
    return bytes.length;
  },
  *Write(caller, buffer, size, id) {
    checkByteCount("size", size);
    const bytes = yield* caller.memory.read(buffer, size);
    if (id === CONSOLE_OUTPUT)
      yield* caller.table.console.write(bytes, caller.process);
    else
      yield* fileOf(caller, id).write(bytes);
    return size;
  },
  *Seek(caller, position, id) {
    yield* fileOf(caller, id).seek(position);
    return position;
  },
  *Truncate(caller, length, id) {
    yield* fileOf(caller, id).truncate(length);
    return DONE;
  },
  *Close(caller, id) {
    const file = fileOf(caller, id);
    caller.process.files.delete(id);
    yield* file.close();
    return caller.success;
  },
  *Rename(caller, from, to) {
    yield* caller.fileSystem.rename(yield* caller.pathAt(from), yield* caller.pathAt(to));
    return DONE;
  },
  Mkdir: onPath((fileSystem, path) => fileSystem.mkdir(path)),
  Rmdir: onPath((fileSystem, path) => fileSystem.rmdir(path)),
  Chdir: onPath((fileSystem, path) => fileSystem.chdir(path)),
  *Getcwd(caller, buffer, size) {
    return yield* caller.storeText(yield* caller.fileSystem.cwd(), buffer, size);
  },
  *List(caller, path, buffer, size, skip) {
    checkByteCount("size", size);
    checkByteCount("number of names to skip", skip);
    const entries = (yield* caller.fileSystem.list(yield* caller.pathAt(path))).slice(skip);
    const names = [];
    let room = size;
    for (const entry of entries) {
      const name = encodeUtf8(`${entry.name}\x00`);
      room -= name.length;
      if (room < 0)
        break;
      names.push(name);
    }
    if (names.length === 0 && entries.length > 0)
      throw bufferTooSmall();
    yield* caller.memory.write(buffer, concatBytes(names));
    return names.length;
  },
  *Stat(caller, path, buffer) {
    const { type, size, sector } = yield* caller.fileSystem.stat(yield* caller.pathAt(path));
    const fields = [type === "directory" ? 1 : 0, size, sector];
    const status = new Uint8Array(4 * fields.length);
    for (const [index, value] of fields.entries())
      viewOf(status).setUint32(4 * index, value, true);
    yield* caller.memory.write(buffer, status);
    return DONE;
  },
  *Sync({ fileSystem }) {
    yield* fileSystem.sync();
    return DONE;
  }
};
function onPath(call) {
  return function* (caller, path) {
    yield* call(caller.fileSystem, yield* caller.pathAt(path));
    return DONE;
  };
}
function fileOf({ process }, id) {
  const file = process.files.get(id);
  if (!file)
    throw new FsError("EBADF");
  return file;
}

// src/vm/calls/process-calls.ts
const PROCESS_CALLS = {
  Halt({ table }) {
    table.endAll({ kind: "halted" });
    return DONE;
  },
  Exit: exitThread,
  ThreadExit: exitThread,
  *Exec(caller, path) {
    return yield* startChild(caller, [encodeUtf8(yield* caller.pathAt(path))]);
  },
  *ExecV(caller, argc, argv) {
    const words = [];
    while (words.length < argc) {
      const pointer = viewOf(yield* caller.memory.read(argv + POINTER_SIZE * words.length, POINTER_SIZE));
      const word = yield* caller.memory.readString(pointer.getInt32(0, true), MAX_ARGUMENT_BYTES);
      if (!word)
        throw tooLong();
      words.push(word);
      checkArguments(words);
    }
    return yield* startChild(caller, words);
  },
  *Join({ table, process }, id) {
    const child = process.children.get(id);
    if (!child)
      throw new FsError("EINVAL", "no such child");
    process.children.delete(id);
    yield* table.waitUntil(() => child.ending !== undefined, process);
    return child.ending?.kind === "exited" ? child.ending.status : FAILED;
  },
  *Fork(caller, address) {
    yield* startThread(caller, address);
    return DONE;
  },
  *ThreadFork(caller, address) {
    const record = yield* startThread(caller, address);
    caller.process.threads.set(record.id, record);
    return record.id;
  },
  *ThreadJoin({ table, process, thread: { record } }, id) {
    const awaited = process.threads.get(id);
    if (!awaited)
      throw new FsError("EINVAL", "no such thread");
    for (let link = awaited;link; link = link.joining) {
      if (link === record)
        throw new FsError("EINVAL", "the thread would wait for itself");
    }
    record.joining = awaited;
    yield* table.waitUntil(() => awaited.status !== undefined, process);
    record.joining = undefined;
    process.threads.delete(id);
    return awaited.status ?? FAILED;
  },
  Yield: yieldTurn,
  ThreadYield: yieldTurn,
  Add: (_, first, second) => first + second | 0,
  LastError: (caller, buffer, size) => caller.storeText(caller.thread.lastError, buffer, size)
};
function exitThread({ thread }, status) {
  thread.record.status = status;
  return DONE;
}
function* yieldTurn({ table }) {
  yield* table.host.scheduler.yield();
  return DONE;
}
function* startChild({ table, process }, words) {
  const [path] = words;
  if (!path)
    throw new FsError("EINVAL", "argv[0] must name the program");
  const child = yield* table.start(pathFrom(path), words);
  process.children.set(child.id, child);
  return child.id;
}
function startThread({ table, process, thread }, address) {
  process.memory.checkPointer(address, 1);
  const globalPointer = thread.registers.get(REGISTER.globalPointer);
  return table.startThread(process, { address, globalPointer, arguments: [] });
}

// src/vm/system-calls.ts
const CALLS = new Map(Object.entries({ ...PROCESS_CALLS, ...FILE_CALLS, ...CONSOLE_CALLS }).map(([name, call]) => [plainName(name), call]));
const ARGUMENT_REGISTERS = [0, 1, 2, 3].map((index) => REGISTER.firstArgument + index);
const REMEDY = "give the course's syscall.h with --syscalls";

class Dispatcher {
  course;
  numberings;
  warnFrom = new WeakMap;
  constructor(course) {
    this.course = course;
    this.numberings = { "3.4": numberingOf("3.4", course), "4.1": numberingOf("4.1", course) };
  }
  *dispatch(table, thread) {
    const { registers, process } = thread;
    const number = registers.get(REGISTER.result);
    if (!this.course)
      yield* this.warnIfMisread(process, number);
    const { name, call } = this.lookUp(thread, number);
    table.host.machine.debug.addressSpaces?.(`${process.name}: ${name}`);
    try {
      const result = call(new Caller(table, thread), ...ARGUMENT_REGISTERS.map((register) => registers.get(register)));
      registers.set(REGISTER.result, typeof result === "number" ? result : yield* result);
    } catch (error) {
      if (!(error instanceof FsError))
        throw error;
      if (deservesReport(name, error))
        process.report(`${name}: ${error.message}`);
      thread.lastError = error.reason;
      registers.set(REGISTER.result, FAILED);
    }
    registers.advance();
  }
  lookUp({ process, registers }, number) {
    const names = this.numberings[process.executable.header.version](number);
    const [call, ...others] = new Set(names.map((name) => CALLS.get(plainName(name))));
    const name = names.join(" and ");
    if (call && others.length === 0)
      return { name, call };
    const where = `system call ${number} at pc ${hex(registers.pc)}`;
    if (names.length > 1)
      throw new ProcessFailure(`${where} is both ${name} in the --syscalls file`);
    if (names.length === 1)
      throw new ProcessFailure(`${where} is ${name}, which this kernel does not provide`);
    throw new ProcessFailure(`unknown ${where}; ${this.course ? "the --syscalls file does not define it" : REMEDY}`);
  }
  *warnIfMisread(process, number) {
    const { executable } = process;
    if (!this.warnFrom.has(executable)) {
      this.warnFrom.set(executable, Number.POSITIVE_INFINITY);
      this.warnFrom.set(executable, (yield* executable.firstMisreadCall()) ?? Number.POSITIVE_INFINITY);
    }
    if (number < (this.warnFrom.get(executable) ?? 0) || number >= FIRST_OWN_CALL)
      return;
    this.warnFrom.set(executable, Number.POSITIVE_INFINITY);
    process.report(`warning: its system calls are not numbered as in Nachos ${executable.header.version}; ${REMEDY}`);
  }
}
function deservesReport(name, { code }) {
  return code === "EIO" || code === "EROFS" || code === "EINVAL" && plainName(name).startsWith("exec");
}

// src/vm/program.ts
function* runProgram(host, path, terminal, options = {}) {
  const [result] = yield* runPrograms(host, [path], terminal, options);
  assert(result, "there is a result for each program");
  if (result instanceof FsError)
    throw result;
  return result;
}
function* runPrograms(host, paths, terminal, { args = [], syscalls, signal }) {
  const dispatcher = new Dispatcher(syscalls);
  const table = new ProcessTable(host, terminal, (thread) => dispatcher.dispatch(table, thread));
  const interrupt = () => table.endAll({ kind: "interrupted" });
  if (signal?.aborted)
    interrupt();
  signal?.addEventListener("abort", interrupt);
  try {
    const started = [];
    for (const path of paths) {
      try {
        started.push(yield* table.start(path, wordsOf([path, ...args])));
      } catch (error) {
        if (!(error instanceof FsError))
          throw error;
        started.push({ ending: error.about(path) });
      }
    }
    yield* table.waitForAll();
    return started.map(({ ending }) => {
      assert(ending, "every process has ended");
      return ending;
    });
  } finally {
    signal?.removeEventListener("abort", interrupt);
  }
}

// src/kernel/program-run.ts
function* runScripted(host, path, { input, ...options }) {
  const terminal = new ScriptedTerminal(input);
  const result = yield* runProgram(host, path, terminal, options);
  return {
    ending: result.kind === "interrupted" ? "killed" : result.kind,
    status: result.kind === "exited" ? result.status : undefined,
    output: terminal.output,
    messages: terminal.reports
  };
}

// src/kernel/read-only.ts
class ReadOnlyFileSystem extends FileSystem {
  reason;
  constructor(volume, reason) {
    super(volume);
    this.reason = reason;
  }
  create(path) {
    return this.refuseToMake(path);
  }
  mkdir(path) {
    return this.refuseToMake(path);
  }
  writeFile(path, _, { exclusive = false } = {}) {
    return this.refuseToMake(path, exclusive);
  }
  remove(path) {
    return this.refuseAfter(this.stat(path), path);
  }
  rmdir(path) {
    return this.refuseAfter(this.stat(path), path);
  }
  rename(from, to) {
    return this.refuseAfter(this.stat(from), `${from} -> ${to}`);
  }
  *open(path) {
    const file = yield* super.open(path);
    const refuse = () => this.refuseAfter(file.length(), path);
    return Object.assign(file, { write: refuse, writeAt: refuse, truncate: refuse });
  }
  *refuseToMake(path, mustBeNew = true) {
    try {
      yield* this.stat(path);
      if (mustBeNew)
        throw new FsError("EEXIST").about(path);
    } catch (error) {
      if (!hasCode(error, "ENOENT"))
        throw error;
    }
    throw new FsError("EROFS", this.reason).about(path);
  }
  *refuseAfter(lookUp, path) {
    yield* lookUp;
    throw new FsError("EROFS", this.reason).about(path);
  }
}

// src/kernel/kernel.ts
class Kernel {
  fileSystem;
  image;
  machine;
  scheduler;
  volume;
  paging;
  disk;
  readOnly;
  guard = new PolicyGuard;
  hasHalted = false;
  constructor(image, options) {
    const switches = optimisationsOf(options);
    const policies = policiesOf({ ...options, ...switches }, this.guard);
    if (options.frames !== undefined)
      checkFrames(options.frames);
    this.paging = { frames: options.frames, replacementPolicy: policies.replacement };
    if (!options.format)
      checkMountable(image);
    const { readOnly = false } = options;
    if (readOnly !== false)
      this.readOnly = readOnly === true ? "the disk was booted read-only" : readOnly;
    this.image = this.readOnly === undefined ? image : image.clone();
    this.machine = new Machine(this.image, options);
    this.scheduler = new Scheduler(this.machine.interrupts, this.machine.debug);
    this.disk = new SynchDisk(this.machine.disk, this.machine.interrupts, policies.disk);
    const cache = new BlockCache(this.scheduler, this.disk, switches.cache, policies.eviction, switches.detours);
    options.observer?.starting({ image: this.image, scheduler: this.scheduler, disk: this.disk, cache });
    const { log = true, skew = true } = typeof options.format === "object" ? options.format : {};
    const layout = this.scheduler.run(options.format ? format(cache, image.tracks, { log, skew }) : fetchLayout(cache, image.tracks));
    this.volume = new Volume(this.scheduler, this.disk, cache, layout, { ...switches, placement: policies.placement });
    options.observer?.mounted(this.volume);
    this.fileSystem = this.readOnly === undefined ? new FileSystem(this.volume) : new ReadOnlyFileSystem(this.volume, this.readOnly);
    if (!options.format)
      this.scheduler.run(this.fileSystem.recover(!this.machine.disk.claim.isShared));
  }
  get refusal() {
    return this.readOnly ?? this.volume.gate.refusal;
  }
  get isRunning() {
    return !this.hasHalted && !this.machine.interrupts.fault;
  }
  run(body) {
    this.checkNotHalted();
    return this.guard.reportingAfter(() => this.scheduler.run(body));
  }
  start(body) {
    this.checkNotHalted();
    const { scheduler } = this;
    const main = scheduler.spawn("main", body);
    return {
      advance: (ticks, awaitsHost) => {
        try {
          return scheduler.runUntil(scheduler.interrupts.now + ticks) ? "finished" : "busy";
        } catch (error) {
          if (error instanceof Deadlock && awaitsHost?.())
            return "waiting";
          throw error;
        }
      },
      result: () => this.guard.reportingAfter(() => scheduler.resultOf(main))
    };
  }
  runProgram(path, options = {}) {
    return runScripted(this, path, options);
  }
  fork(name, body) {
    return this.scheduler.fork(name, body);
  }
  join(thread) {
    return this.scheduler.join(thread);
  }
  yield() {
    return this.scheduler.yield();
  }
  semaphore(name, value) {
    return new Semaphore(this.scheduler, name, value);
  }
  lock(name) {
    return new Lock(this.scheduler, name);
  }
  condition(name, lock) {
    return new Condition(this.scheduler, name, lock);
  }
  halt() {
    if (this.hasHalted)
      return this.statistics();
    this.scheduler.checkOutsideThreads();
    this.hasHalted = true;
    const { claim } = this.machine.disk;
    this.scheduler.run(claim.conflict ? this.fileSystem.sync() : this.fileSystem.unmount());
    claim.release();
    this.image.flush();
    return this.guard.reportingAfter(() => this.statistics());
  }
  statistics() {
    const { interrupts, disk, counters } = this.machine;
    const { cache, journal } = this.volume;
    const { now: total, idleTicks: idle, systemTicks: system, userTicks: user } = interrupts;
    return {
      ticks: { total, idle, system, user },
      disk: { reads: disk.reads, writes: disk.writes, longestWait: this.disk.longestWait },
      console: { reads: counters.consoleReads, writes: counters.consoleWrites },
      pageFaults: counters.pageFaults,
      cache: { hits: cache.hits, misses: cache.misses, peak: cache.peakHeld, capacity: cache.capacity },
      log: { commits: journal.commits, sectors: journal.blocksLogged }
    };
  }
  checkNotHalted() {
    if (this.hasHalted)
      throw new Error("the machine has halted");
  }
}

// src/kernel/checked/rules.ts
function rule(expected, accepts) {
  return { expected, accepts };
}
function optional({ expected, accepts }) {
  return rule(expected, (value) => value === undefined || accepts(value));
}
function isRecord(value) {
  return typeof value === "object" && value !== null && !(Symbol.iterator in value);
}
function isCount(value) {
  return typeof value === "number" && Number.isSafeInteger(value) && value >= 0;
}
const BOOLEAN = rule("true or false", (value) => typeof value === "boolean");
const STRING = rule("a string", (value) => typeof value === "string");
const NUMBER = rule("a number", (value) => typeof value === "number");
const FUNCTION = rule("a function", (value) => typeof value === "function");
const OBJECT = rule("an object", isRecord);
const BYTES = rule("a Uint8Array", (value) => value instanceof Uint8Array);
const COUNT = rule("a whole number, zero or more", isCount);
const LIMIT = rule(COUNT.expected, (value) => isCount(value) || value === Number.POSITIVE_INFINITY);
function faultInArguments(call, parameters, given) {
  let position = 0;
  for (const name in parameters) {
    const fault = faultIn(`the ${name}`, parameters[name], given[position++]);
    if (fault)
      return `${call}: ${fault}`;
  }
  const extra = given.slice(position).find((value) => value !== undefined);
  if (extra === undefined)
    return;
  return `${call}(${Object.keys(parameters).join(", ")}) takes nothing more, but was also given ${describe(extra)}`;
}
function checkArguments2(call, parameters, given) {
  const fault = faultInArguments(call, parameters, given);
  if (fault)
    throw new TypeError(fault);
}
function faultInOptions(rules, options, unknown) {
  for (const [name, rule] of Object.entries(rules)) {
    const fault = options[name] === undefined ? undefined : faultIn(`the option ${name}`, rule, options[name]);
    if (fault)
      return fault;
  }
  for (const [key, value] of Object.entries(options)) {
    if (Object.hasOwn(rules, key) || value === undefined)
      continue;
    const meant = Object.keys(rules).find((name) => options[name] === undefined && isMisspelling(key, name) && rules[name]?.accepts(value));
    if (meant)
      return `there is no option ${key}; did you mean ${meant}?`;
    if (unknown === "refused")
      return `there is no option ${key}, only ${Object.keys(rules).join(", ")}`;
  }
  return;
}
function faultIn(what, rule, value) {
  return !rule || rule.accepts(value) ? undefined : `${what} must be ${rule.expected}, not ${describe(value)}`;
}
function isMisspelling(key, name) {
  const [typed, meant] = [key.toLowerCase().replace(/[-_]/g, ""), name.toLowerCase()];
  if (typed === meant)
    return true;
  let at = 0;
  while (typed[at] === meant[at])
    at++;
  const [a, b] = [typed.slice(at), meant.slice(at)];
  const isSwap = a[0] === b[1] && a[1] === b[0] && a.slice(2) === b.slice(2);
  if (isSwap || a === b.slice(1))
    return true;
  return name.length > 5 && (a.slice(1) === b || a.slice(1) === b.slice(1));
}

// src/kernel/checked/blocking-call.ts
const OP = rule("the result of calling a function* (pass main(), not main, and nothing async)", (value) => typeof value === "object" && value !== null && "throw" in value && Symbol.iterator in value);
function blockingCallsOf(scheduler, watcher) {
  return (name, start) => guarded(driven(scheduler, name, start), name, watcher?.made(name));
}
function guarded(op, name, onRun) {
  const next = op.next.bind(op);
  let hasStarted = false;
  return Object.assign(op, {
    [Symbol.iterator]() {
      if (hasStarted)
        throw new TypeError(`this ${name} has been run already; call it again to run it again`);
      hasStarted = true;
      onRun?.();
      return op;
    },
    next(...given) {
      if (given.length === 0)
        throw misuse(name, "cannot be iterated");
      return next();
    },
    then() {
      throw misuse(name, "cannot be awaited");
    }
  });
}
function* driven(scheduler, name, start) {
  if (!scheduler.isInThread)
    throw new TypeError(`${name} was run outside the threads of the kernel that it belongs to`);
  if (!(yield* scheduler.isDriving()))
    throw misuse(name, "the function* that calls it was iterated, and not run");
  return yield* start();
}
function misuse(name, slip) {
  return new TypeError(`${name} blocks, and ${slip}: write yield* in a thread, or kernel.run() outside one`);
}

// src/kernel/checked/boot-options.ts
function policy(builtIn) {
  const names = Object.keys(builtIn);
  return rule(`a function or one of ${names.join(", ")}`, (value) => typeof value === "function" || typeof value === "string" && names.includes(value));
}
const RULES = {
  format: rule("true, false or { log, skew }", (value) => typeof value === "boolean" || isRecord(value)),
  readOnly: rule("true, false or a reason", (value) => typeof value === "boolean" || typeof value === "string" && value !== ""),
  seed: rule("a number", Number.isFinite),
  crashAfter: LIMIT,
  realism: BOOLEAN,
  trace: FUNCTION,
  debug: OBJECT,
  observer: OBJECT,
  cache: NUMBER,
  frames: NUMBER,
  writeBehind: BOOLEAN,
  groupCommit: BOOLEAN,
  readAhead: BOOLEAN,
  scheduling: BOOLEAN,
  placement: BOOLEAN,
  scanResistance: BOOLEAN,
  lateInstall: BOOLEAN,
  relocation: BOOLEAN,
  detours: BOOLEAN,
  diskPolicy: policy(DISK_POLICIES),
  evictionPolicy: policy(EVICTION_POLICIES),
  replacementPolicy: policy(REPLACEMENT_POLICIES),
  placementPolicy: FUNCTION
};
const FORMAT_RULES = { log: BOOLEAN, skew: BOOLEAN };
function faultInBootOptions(image, options) {
  const fault = faultInOptions(RULES, options, "refused if misspelt");
  if (fault || !options.format)
    return fault;
  if (options.readOnly)
    return "a read-only disk cannot be formatted";
  const format = isRecord(options.format) ? options.format : {};
  const tracks = format.tracks ?? options.tracks;
  if (typeof tracks === "number" && tracks !== image.tracks) {
    return `tracks is not an option, and the image has ${image.tracks}; pass DiskImage.blank(${tracks})`;
  }
  const misplaced = Object.keys(FORMAT_RULES).find((name) => options[name] === false && format[name] !== false);
  if (misplaced)
    return `${misplaced} is an option of format; write { format: { ${misplaced}: false } }`;
  return faultInOptions(FORMAT_RULES, format, "refused if misspelt");
}

// src/kernel/checked/facade.ts
function facadeOf(real, members) {
  const forward = {
    get: (_, key) => {
      const member = Reflect.get(real, key);
      return typeof member === "function" && key !== "constructor" ? member.bind(real) : member;
    }
  };
  return Object.setPrototypeOf(members, new Proxy(real, forward));
}

// src/kernel/checked/files.ts
class Checker {
  kernel;
  blockingCall;
  path;
  constructor(kernel, blockingCall, path) {
    this.kernel = kernel;
    this.blockingCall = blockingCall;
    this.path = path;
  }
  call(name, parameters, run) {
    return (...given) => this.blockingCall(name, () => {
      refuseFor(faultInArguments(name, parameters, given), this.path ?? given[0]);
      return run(...given);
    });
  }
  change(name, parameters, run) {
    return this.call(name, parameters, (...given) => {
      const { conflict } = this.kernel.machine.disk.claim;
      if (conflict)
        throw conflict;
      return run(...given);
    });
  }
}
function refuseFor(fault, path) {
  if (fault === undefined)
    return;
  const error = new FsError("EINVAL", fault);
  throw typeof path === "string" ? error.about(path) : error;
}
function checkedFileSystem(kernel, blockingCall) {
  const real = kernel.fileSystem;
  const check = new Checker(kernel, blockingCall);
  const path = STRING;
  function* opened(opening, name) {
    return checkedFile(yield* opening, new Checker(kernel, blockingCall, name));
  }
  const writeFile = (name, contents, options) => {
    const fault = isRecord(options) ? faultInOptions({ exclusive: BOOLEAN }, options, "refused if misspelt") : undefined;
    refuseFor(fault && `writeFile: ${fault}`, name);
    return real.writeFile(name, contents, options);
  };
  return facadeOf(real, {
    create: check.change("create", { path, size: optional(COUNT) }, real.create.bind(real)),
    writeFile: check.change("writeFile", { path, data: BYTES, options: optional(OBJECT) }, writeFile),
    mkdir: check.change("mkdir", { path }, real.mkdir.bind(real)),
    remove: check.change("remove", { path }, real.remove.bind(real)),
    rmdir: check.change("rmdir", { path }, real.rmdir.bind(real)),
    rename: check.change("rename", { "old path": path, "new path": path }, real.rename.bind(real)),
    openTemporary: check.change("openTemporary", {}, () => opened(real.openTemporary())),
    open: check.call("open", { path }, (name) => opened(real.open(name), name)),
    readFile: check.call("readFile", { path }, real.readFile.bind(real)),
    chdir: check.call("chdir", { path }, real.chdir.bind(real)),
    cwd: check.call("cwd", {}, real.cwd.bind(real)),
    list: check.call("list", { path: optional(path) }, real.list.bind(real)),
    stat: check.call("stat", { path }, real.stat.bind(real)),
    usage: check.call("usage", {}, real.usage.bind(real)),
    sync: check.call("sync", {}, real.sync.bind(real))
  });
}
function checkedFile(real, check) {
  return facadeOf(real, {
    read: check.call("read", { count: COUNT }, real.read.bind(real)),
    readAt: check.call("readAt", { count: COUNT, position: COUNT }, real.readAt.bind(real)),
    write: check.change("write", { data: BYTES }, real.write.bind(real)),
    writeAt: check.change("writeAt", { data: BYTES, position: COUNT }, real.writeAt.bind(real)),
    truncate: check.change("truncate", { length: COUNT }, real.truncate.bind(real)),
    seek: check.call("seek", { position: COUNT }, real.seek.bind(real)),
    length: check.call("length", {}, real.length.bind(real)),
    close: check.call("close", {}, real.close.bind(real))
  });
}

// src/kernel/checked/threads.ts
const NAME = rule("a string", (value) => typeof value === "string" || typeof value === "number");

class CheckedThreads {
  kernel;
  blockingCall;
  locks = new WeakMap;
  threads = new WeakSet;
  bodies = new WeakSet;
  constructor(kernel, blockingCall) {
    this.kernel = kernel;
    this.blockingCall = blockingCall;
  }
  members() {
    const { kernel } = this;
    const thread = rule("what this kernel's yield* fork() returned", (value) => this.threads.has(Object(value)));
    const lock = rule("a lock of this kernel", (value) => this.locks.has(Object(value)));
    return {
      fork: (...given) => this.call("fork", { name: NAME, body: OP }, given, () => this.fork(...given)),
      join: (...given) => this.call("join", { thread }, given, () => kernel.join(...given)),
      yield: (...given) => this.call("yield", {}, given, () => kernel.yield()),
      semaphore: (...given) => {
        checkArguments2("semaphore", { name: NAME, value: LIMIT }, given);
        return this.checkedSemaphore(kernel.semaphore(...given));
      },
      lock: (...given) => {
        checkArguments2("lock", { name: NAME }, given);
        return this.checkedLock(kernel.lock(...given));
      },
      condition: (...given) => {
        checkArguments2("condition", { name: NAME, lock }, given);
        const real = this.locks.get(given[1]) ?? given[1];
        return this.checkedCondition(kernel.condition(given[0], real), real);
      }
    };
  }
  unused(call, body) {
    if (this.bodies.has(body))
      throw new TypeError(`${call}: this body has been run already; call its function again`);
    this.bodies.add(body);
    return body;
  }
  call(name, parameters, given, start) {
    return this.blockingCall(name, () => {
      checkArguments2(name, parameters, given);
      return start();
    });
  }
  *fork(name, body) {
    const thread = yield* this.kernel.fork(name, this.unused("fork", body));
    this.threads.add(thread);
    return thread;
  }
  checkedSemaphore(real) {
    return facadeOf(real, {
      P: (...given) => this.call("P", {}, given, () => real.P()),
      V: (...given) => this.call("V", {}, given, () => real.V())
    });
  }
  checkedLock(real) {
    const facade = facadeOf(real, {
      acquire: (...given) => this.call("acquire", {}, given, () => real.acquire()),
      release: this.needing(real, "release", () => real.release()),
      hold: (...given) => this.call("hold", { body: OP }, given, () => real.hold(this.unused("hold", given[0]))),
      isHeldByCurrentThread: () => this.kernel.scheduler.isInThread && real.isHeldByCurrentThread()
    });
    this.locks.set(facade, real);
    return facade;
  }
  checkedCondition(real, lock) {
    return facadeOf(real, {
      wait: this.needing(lock, "wait", () => real.wait()),
      signal: this.needing(lock, "signal", () => real.signal()),
      broadcast: this.needing(lock, "broadcast", () => real.broadcast())
    });
  }
  needing(lock, name, start) {
    return (...given) => this.call(name, {}, given, () => {
      if (lock.isHeldByCurrentThread())
        return start();
      throw new Error(`${name}: thread ${this.kernel.scheduler.current.name} does not hold lock ${lock.name}`);
    });
  }
}

// src/kernel/checked/kernel.ts
const IMAGE = rule("a DiskImage", (value) => value instanceof DiskImage);
const PROGRAM_RULES = {
  args: rule("an array of strings", (value) => Array.isArray(value) && value.every(STRING.accepts)),
  input: STRING,
  syscalls: rule("numbers by name, such as { Open: 6 }", (value) => isRecord(value) && Object.values(value).every(isCount))
};
function boot(...given) {
  return checked(realKernelFor(given));
}
function realKernelFor(given) {
  checkArguments2("boot", { image: IMAGE, options: optional(OBJECT) }, given);
  const [image, options = {}] = given;
  const fault = isRecord(options) && faultInBootOptions(image, options);
  if (fault)
    throw new TypeError(`boot: ${fault}`);
  return new Kernel(image, options);
}
function checked(real, watcher) {
  const blockingCall = blockingCallsOf(real.scheduler, watcher);
  const threads = new CheckedThreads(real, blockingCall);
  let isBusy = false;
  let hasProgram = false;
  function alone(run) {
    real.scheduler.checkOutsideThreads();
    if (isBusy)
      throw new Error("a policy or a trace cannot run or halt its own machine");
    isBusy = true;
    try {
      return run();
    } finally {
      isBusy = false;
    }
  }
  function* runProgram(path, options = {}) {
    const fault = isRecord(options) && faultInOptions(PROGRAM_RULES, options, "refused");
    if (fault)
      throw new TypeError(`runProgram: ${fault}`);
    if (hasProgram)
      throw new FsError("EBUSY", "another runProgram has the machine's memory").about(path);
    hasProgram = true;
    try {
      return yield* real.runProgram(path, options);
    } finally {
      hasProgram = false;
    }
  }
  return facadeOf(real, {
    ...threads.members(),
    fileSystem: checkedFileSystem(real, blockingCall),
    run(...given) {
      checkArguments2("run", { body: OP }, given);
      return alone(() => real.run(threads.unused("run", given[0])));
    },
    halt: () => alone(() => real.halt()),
    runProgram: (...given) => blockingCall("runProgram", () => {
      checkArguments2("runProgram", { path: STRING, options: optional(OBJECT) }, given);
      return runProgram(...given);
    })
  });
}
// src/kernel/statistics.ts
function formatStatistics(statistics) {
  if (typeof statistics?.ticks?.total !== "number") {
    throw new TypeError(`formatStatistics takes what statistics() or halt() returns, not ${describe(statistics)}`);
  }
  const { ticks, disk, console, pageFaults, cache, log } = statistics;
  return [
    `Ticks: total ${ticks.total}, idle ${ticks.idle}, system ${ticks.system}, user ${ticks.user}`,
    `Disk I/O: reads ${disk.reads}, writes ${disk.writes}`,
    `Console I/O: reads ${console.reads}, writes ${console.writes}`,
    `Paging: faults ${pageFaults}`,
    "Network I/O: packets received 0, sent 0",
    `Cache: hits ${cache.hits}, misses ${cache.misses}, peak ${cache.peak} of ${cache.capacity} sectors`,
    `Log: commits ${log.commits}, sectors ${log.sectors}`
  ].join(`
`);
}
// src/offline/check/decode.ts
function passesChecksum(bytes, block) {
  return viewOf(bytes).getUint32(PAYLOAD_SIZE, true) === (crc32(bytes.subarray(0, PAYLOAD_SIZE)) ^ block) >>> 0;
}
function isAllZeros(bytes) {
  return bytes.every((byte) => byte === 0);
}
function superblockIn(bytes) {
  const view = viewOf(bytes);
  return {
    hasMagic: decodeLatin1(bytes, 0, 8) === "NACHOSFS",
    version: view.getUint16(8, true),
    tracks: view.getUint16(10, true),
    log: bytes[12] !== 0,
    skew: bytes[13] !== 0
  };
}
function commitRecordIn(bytes) {
  if (decodeLatin1(bytes, 0, 1) !== "L")
    return;
  const view = viewOf(bytes);
  const slots = [];
  for (let number = 0;number < MAX_LOG_SLOTS; number++) {
    const home = view.getUint16(4 + 4 * number, true);
    if (home !== NO_BLOCK)
      slots.push({ number, home, checksum: view.getUint16(6 + 4 * number, true) });
  }
  return { unclean: bytes[1] !== 0, slots };
}
function matchesSlot(bytes, { checksum }) {
  return (crc32(bytes.toReversed()) & 65535) === checksum;
}

class Tagged {
  block;
  bytes;
  view;
  kind;
  count;
  next;
  height;
  parent;
  nextOrphan;
  size;
  constructor(block, bytes) {
    this.block = block;
    this.bytes = bytes;
    const view = viewOf(bytes);
    this.view = view;
    this.kind = view.getUint8(0);
    this.count = view.getUint8(1);
    this.next = view.getUint16(2, true);
    this.height = this.next;
    this.parent = view.getUint16(4, true);
    this.nextOrphan = view.getUint16(6, true);
    this.size = view.getUint32(8, true);
  }
}
function extentsIn({ view, count, next }) {
  if (4 * count > BODY_SIZE || count === 0 && next !== NO_BLOCK)
    return;
  const extents = [];
  for (let at = BODY_START;extents.length < count; at += 4) {
    extents.push({ start: view.getUint16(at, true), length: view.getUint16(at + 2, true) });
  }
  return extents.every(({ length }) => length > 0) ? extents : undefined;
}
const RECORD_TYPES2 = ["child", "file", "directory"];
const LONGEST_KEY = 32;
function recordsIn({ bytes, view, count, height }) {
  const records = [];
  for (let at = BODY_START;records.length < count; ) {
    const keyLength = view.getUint8(at);
    const type = RECORD_TYPES2[view.getUint8(at + 1)];
    const keyEnd = at + 4 + keyLength;
    const key = decodeLatin1(bytes, at + 4, keyEnd);
    const hasLongName = height === 0 && key.includes("\x00");
    const end = keyEnd + (hasLongName ? 2 : 0);
    if (!type || type === "child" !== height > 0 || keyLength > LONGEST_KEY || end > PAYLOAD_SIZE)
      break;
    const nameBlock = hasLongName ? view.getUint16(keyEnd, true) : undefined;
    records.push({ key, type, block: view.getUint16(at + 2, true), nameBlock });
    at = end;
  }
  return records;
}
function namePartIn({ bytes, count }) {
  return bytes.subarray(BODY_START, BODY_START + count);
}
function keyFor(name) {
  if (name.length <= 30)
    return decodeLatin1(name);
  const hash = sha256(name);
  return `${decodeLatin1(name, 0, 14)}\x00${decodeLatin1(hash, 0, 16)}`;
}

// src/offline/check/offline-disk.ts
function sectorBytes({ bytes }, sector) {
  return bytes.subarray(offsetOfSector(sector), offsetOfSector(sector) + SECTOR_SIZE);
}

class OfflineDisk {
  image;
  layout;
  overlay = new Map;
  constructor(image, layout) {
    this.image = image;
    this.layout = layout;
  }
  sectorOf(block) {
    return sectorOfBlock(block, this.layout.skew);
  }
  read(block) {
    return sectorBytes(this.image, this.sectorOf(this.overlay.get(block) ?? block));
  }
  readExtent({ start, length }) {
    return concatBytes(Array.from({ length }, (_, offset) => this.read(start + offset)));
  }
  readMetadata(block) {
    const bytes = this.read(block);
    return passesChecksum(bytes, block) ? bytes : undefined;
  }
  isInDataArea({ start, length }) {
    return start >= this.layout.dataStart && start + length <= this.layout.totalBlocks;
  }
}

// src/offline/check/fixed-sectors.ts
function possibleLayouts(image) {
  checkIsOurs(image);
  const { tracks } = image;
  const superblock = soundSuperblock(image, SUPERBLOCK) ?? soundSuperblock(image, SUPERBLOCK_COPY);
  if (superblock && superblock.version !== FORMAT_VERSION) {
    throw new ImageError(`the disk has format version ${superblock.version}; use a newer nachos`);
  }
  if (superblock && superblock.tracks !== tracks) {
    const problem = tracks < superblock.tracks ? "is truncated" : "is too long";
    throw new ImageError(`the image ${problem}: it has ${tracks} tracks, but was formatted with ${superblock.tracks}`);
  }
  if (tracks < MIN_TRACKS || tracks > MAX_TRACKS) {
    throw new ImageError(`a disk has from ${MIN_TRACKS} to ${MAX_TRACKS} tracks, not ${tracks}`);
  }
  if (superblock)
    return [layoutOf(tracks, superblock)];
  return [true, false].flatMap((log) => [true, false].map((skew) => layoutOf(tracks, { log, skew })));
}
function soundSuperblock(image, block) {
  const bytes = sectorBytes(image, block);
  const superblock = superblockIn(bytes);
  return superblock.hasMagic && passesChecksum(bytes, block) ? superblock : undefined;
}
function checkSuperblocks(survey) {
  for (const block of [SUPERBLOCK, SUPERBLOCK_COPY]) {
    const name = block === SUPERBLOCK ? "the superblock" : "the copy of the superblock";
    const bytes = survey.disk.readMetadata(block);
    if (!bytes)
      survey.report("bad checksum", block, `${name} fails its checksum`);
    else if (!describes(superblockIn(bytes), survey.disk.layout)) {
      survey.report("malformed", block, `${name} does not describe this disk`);
    }
  }
}
function describes({ hasMagic, version, tracks, log, skew }, layout) {
  return hasMagic && version === FORMAT_VERSION && tracks === layout.tracks && log === layout.log && skew === layout.skew;
}
function applyCommitRecord(survey) {
  const { layout } = survey.disk;
  const bytes = survey.disk.readMetadata(COMMIT_RECORD_BLOCK);
  const record = bytes && commitRecordIn(bytes);
  if (!record?.slots.every((slot) => isPossible(slot, layout))) {
    if (bytes)
      survey.report("malformed", COMMIT_RECORD_BLOCK, "the commit record makes no sense");
    else
      survey.report("bad checksum", COMMIT_RECORD_BLOCK, "the commit record fails its checksum");
    if (layout.log)
      survey.losses.push("if a commit was waiting in the log, it is lost: the commit record is damaged");
    return false;
  }
  if (record.unclean && !layout.log) {
    survey.report("unclean", COMMIT_RECORD_BLOCK, "the disk has no log and was not shut down cleanly");
    return false;
  }
  return applySlots(survey, record.slots);
}
function isPossible({ number, home }, { logStart, logSlots, dataStart, totalBlocks }) {
  return number < logSlots && (home >= ROOT_BLOCK && home < logStart || home >= dataStart && home < totalBlocks);
}
function applySlots(survey, slots) {
  const { disk } = survey;
  for (const slot of slots) {
    const block = disk.layout.logStart + slot.number;
    if (matchesSlot(disk.read(block), slot))
      disk.overlay.set(slot.home, block);
    else
      survey.report("bad checksum", block, "a committed log slot fails its checksum");
  }
  const isWhole = slots.every(({ home }) => disk.overlay.has(home));
  if (!isWhole)
    survey.losses.push("some changes from before the crash may be lost: their log is damaged");
  return isWhole;
}

// src/offline/check/map-check.ts
function checkFreeMap(survey) {
  const { disk, claims } = survey;
  const marks = readMarks(survey);
  for (const run of runsWhere(disk, (block) => marks[block] === "used" && !claims[block])) {
    survey.report("leaked", run.start, `${describe4(run)} marked in use, but in no file`);
  }
  const isWronglyFree = (block, start) => marks[block] === "free" && claims[block] !== undefined && claims[block].owner === claims[start]?.owner;
  for (const run of runsWhere(disk, isWronglyFree)) {
    survey.report("wrongly free", run.start, `${describe4(run)} in use, but marked free`, claims[run.start]?.owner);
  }
  return marks;
}
function readMarks(survey) {
  const { dataStart, totalBlocks, mapSectors } = survey.disk.layout;
  const marks = new Array(totalBlocks).fill("used", 0, dataStart).fill("free", dataStart);
  for (let index = 0;index < mapSectors; index++) {
    const mapBlock = FREE_MAP_START + index;
    const first = dataStart + index * BLOCKS_PER_MAP_SECTOR;
    const bytes = survey.disk.readMetadata(mapBlock);
    if (!bytes) {
      survey.report("bad checksum", mapBlock, "the free map fails its checksum");
      marks.fill("unknown", first, first + BLOCKS_PER_MAP_SECTOR);
      continue;
    }
    let overshoots = false;
    for (let bit = 0;bit < BLOCKS_PER_MAP_SECTOR; bit++) {
      if (((bytes[bit >> 3] ?? 0) & 1 << (bit & 7)) === 0)
        continue;
      if (first + bit < totalBlocks)
        marks[first + bit] = "used";
      else
        overshoots = true;
    }
    if (overshoots)
      survey.report("beyond the disk", mapBlock, "the free map marks blocks that the disk does not have");
  }
  return marks;
}
function runsWhere({ layout }, belongs) {
  const runs = [];
  for (let start = layout.dataStart;start < layout.totalBlocks; ) {
    let length = 0;
    while (start + length < layout.totalBlocks && belongs(start + length, start))
      length++;
    if (length > 0)
      runs.push({ start, length });
    start += Math.max(length, 1);
  }
  return runs;
}
function describe4({ length }) {
  return length === 1 ? "it is" : `the ${length} blocks that start here are`;
}

// src/offline/check/survey.ts
const ROLE_OF = {
  file: "file header",
  directory: "directory header",
  index: "index",
  "directory node": "directory node",
  "long name": "long name"
};

class Survey {
  disk;
  problems = [];
  losses = [];
  claims;
  constructor(disk) {
    this.disk = disk;
    this.claims = new Array(disk.layout.totalBlocks);
  }
  report(kind, block, message, owner) {
    this.problems.push({ kind, path: owner?.path, sector: this.disk.sectorOf(block), message });
  }
  lose({ path }, what) {
    if (path !== undefined)
      this.losses.push(`${path}: ${what}`);
  }
  follow(pointer, owner) {
    const found = this.inspect(pointer, owner);
    return found && this.claim(pointer, owner) ? found : undefined;
  }
  inspect({ from, to, kind }, owner) {
    const role = ROLE_OF[kind];
    if (to !== ROOT_BLOCK && !this.disk.isInDataArea({ start: to, length: 1 })) {
      this.report("leads nowhere", from, `the ${role} that it points to lies outside the data area`, owner);
      return;
    }
    const bytes = this.disk.readMetadata(to);
    if (!bytes) {
      this.report("bad checksum", to, `the ${role} fails its checksum`, owner);
      this.claims[to] ??= { role: "damaged", owner };
      return;
    }
    const found = new Tagged(to, bytes);
    if (found.kind === KIND_BYTE[kind])
      return found;
    this.report("leads nowhere", from, `it points to sector ${this.disk.sectorOf(to)}, which holds no ${role}`, owner);
    return;
  }
  claim({ from, to, kind }, owner) {
    const earlier = this.claims[to];
    if (earlier && earlier.role !== "data" && leadsTo(earlier.owner, owner)) {
      this.report("cycle", from, `it leads back to sector ${this.disk.sectorOf(to)}`, owner);
    } else if (earlier) {
      this.reportSharing(to, earlier, owner);
    }
    if (earlier && earlier.role !== "data")
      return false;
    this.claims[to] = { role: ROLE_OF[kind], owner };
    return true;
  }
  claimData({ start, length }, owner) {
    const claim = { role: "data", owner };
    let isAlone = true;
    for (let block = start;block < start + length; block++) {
      const earlier = this.claims[block];
      if (!earlier || earlier.role === "damaged") {
        this.claims[block] = claim;
      } else if (isAlone) {
        this.reportSharing(block, earlier, owner);
        isAlone = false;
      }
    }
    return isAlone;
  }
  reportSharing(block, earlier, owner) {
    const other = earlier.owner.path ?? "a removed file";
    this.report("doubly used", block, `it is also in use by ${other} (${earlier.role})`, owner);
    if (earlier.role === "data")
      this.lose(earlier.owner, "may hold wrong bytes: another file used its sectors too");
  }
}
function leadsTo(ancestor, owner) {
  for (let step = owner;step; step = step.parent)
    if (step === ancestor)
      return true;
  return false;
}

// src/offline/check/directory-check.ts
const MOST_NAME_PARTS = 3;
function readEntries(survey, top, owner) {
  const entries = [];
  let isComplete = true;
  const subtrees = [{ node: top, low: "", high: undefined }];
  for (const subtree of subtrees) {
    const { node, low, high } = subtree;
    const records = recordsIn(node);
    if (records.length < node.count || node.count === 0 && (node !== top || node.height > 0)) {
      survey.report("malformed", node.block, "its directory records make no sense", owner);
      isComplete = false;
    }
    if (!isInOrder(records, subtree))
      survey.report("out of order", node.block, "its keys are out of order", owner);
    for (const [position, record] of records.entries()) {
      if (record.type !== "child") {
        entries.push(readEntry(survey, record, { from: node.block, to: record.block, kind: record.type }, owner));
        continue;
      }
      const child = followChild(survey, node, record.block, owner);
      if (child)
        subtrees.push({ node: child, low: record.key || low, high: records[position + 1]?.key ?? high });
      else
        isComplete = false;
    }
  }
  return { entries, isComplete };
}
function isInOrder(records, { node, low, high }) {
  const ranks = records.map(({ key }) => node.height > 0 ? key : String.fromCharCode(key.length) + key);
  return ranks.every((rank, position) => {
    const previous = ranks[position - 1];
    if (node.height > 0 && previous === undefined)
      return rank === "";
    return rank >= low && (high === undefined || rank < high) && (previous === undefined || rank > previous);
  });
}
function followChild(survey, parent, block, owner) {
  const pointer = { from: parent.block, to: block, kind: "directory node" };
  const child = survey.inspect(pointer, owner);
  if (child && child.height !== parent.height - 1) {
    survey.report("malformed", parent.block, "one of its children is not one level below it", owner);
    return;
  }
  return child && survey.claim(pointer, owner) ? child : undefined;
}
function readEntry(survey, { key, nameBlock }, header, owner) {
  const nameParts = [];
  const name = nameBlock === undefined ? encodeLatin1(key) : readLongName2(survey, { from: header.from, to: nameBlock, kind: "long name" }, nameParts, owner);
  if (name && keyFor(name) === key)
    return { header, name, isNameWhole: true, nameParts };
  if (name)
    survey.report("wrong key", header.from, "the key of an entry does not match its name", owner);
  return { header, name: encodeLatin1(key.replace(/\0.*/s, "")), isNameWhole: false, nameParts: [] };
}
function readLongName2(survey, first, parts, owner) {
  const pieces = [];
  for (let pointer = first;parts.length < MOST_NAME_PARTS; ) {
    const part = survey.inspect(pointer, owner);
    if (!part)
      return;
    parts.push(pointer);
    pieces.push(namePartIn(part));
    if (part.next === NO_BLOCK)
      return concatBytes(pieces);
    pointer = { from: part.block, to: part.next, kind: "long name" };
  }
  survey.report("malformed", first.to, "the long name does not end", owner);
  return;
}

// src/offline/check/file-check.ts
function checkFile(survey, header, owner) {
  if (header.size > MAX_FILE_SIZE) {
    survey.report("malformed", header.block, "no file can be that long", owner);
    survey.lose(owner, `its length is lost; it is now ${MAX_FILE_SIZE} bytes long`);
  }
  const contents = checkExtentList(survey, header, Math.min(header.size, MAX_FILE_SIZE), owner);
  if (owner.path !== undefined)
    checkLastBlock(survey, contents, owner);
  return contents;
}
function checkExtentList(survey, first, size, owner) {
  const blocks = sectorsFor(size);
  const runs = [];
  let sharesBlocks = false;
  let index = 0;
  for (const { extent, node } of extentsFrom(survey, first, owner)) {
    const { start, length } = extent;
    if (start !== NO_BLOCK && !survey.disk.isInDataArea(extent)) {
      survey.report("leads nowhere", node, "one of its extents lies outside the data area", owner);
      survey.lose(owner, `the ${length * SECTOR_SIZE} bytes from offset ${index * SECTOR_SIZE} are lost`);
    } else if (start !== NO_BLOCK) {
      if (!survey.claimData(extent, owner))
        sharesBlocks = true;
      if (index < blocks)
        runs.push({ index, start, length: Math.min(length, blocks - index) });
      if (index + length > blocks) {
        survey.report("beyond the length", node, "it maps blocks beyond the end of the file", owner);
        survey.lose(owner, "the blocks beyond its length are dropped");
      }
    }
    index += length;
  }
  if (sharesBlocks)
    survey.lose(owner, "may hold wrong bytes: another file used its sectors too");
  return { size, runs, sharesBlocks };
}
function* extentsFrom(survey, first, owner) {
  let reached = 0;
  for (let node = first;node; ) {
    const extents = extentsIn(node);
    if (!extents) {
      survey.report("malformed", node.block, "its extents make no sense", owner);
      break;
    }
    for (const extent of extents) {
      yield { extent, node: node.block };
      reached += extent.length;
    }
    if (node.next === NO_BLOCK)
      return;
    node = survey.follow({ from: node.block, to: node.next, kind: "index" }, owner);
  }
  survey.lose(owner, `the bytes from offset ${reached * SECTOR_SIZE} on are lost from it, and read as zeros`);
}
function checkLastBlock(survey, { size, runs }, owner) {
  const run = runs.at(-1);
  if (!run || (run.index + run.length) * SECTOR_SIZE <= size)
    return;
  const block = run.start + run.length - 1;
  if (!isAllZeros(survey.disk.read(block).subarray(size % SECTOR_SIZE))) {
    survey.report("beyond the length", block, "the bytes past the end of the file are not zeros", owner);
  }
}

// src/offline/check/safe-name.ts
const CHARACTERS_KEPT = 50;
function validName(bytes) {
  const name = decodeUtf8(bytes);
  return bytes.length <= MAX_NAME_BYTES && isUtf8(bytes) && isEntryName(name) && !/[/\0]/.test(name) ? name : undefined;
}
function substituteName(bytes, sector, taken) {
  const kept = [...decodeUtf8(bytes).replace(/^\.*$|[/\0\ufffd]/g, "_")].slice(0, CHARACTERS_KEPT).join("");
  let name = `${kept}.sector-${sector}`;
  for (let copy = 2;taken.has(name); copy++)
    name = `${kept}.sector-${sector}.${copy}`;
  return name;
}

// src/offline/check/tree-walk.ts
function positionIn({ position: parent }, name) {
  return { name, parent, path: `${parent.parent ? parent.path : ""}/${name}` };
}
function emptyDirectory(position, block) {
  return { type: "directory", position, block, children: new Map };
}

class TreeWalk {
  survey;
  root = emptyDirectory({ name: "", path: "/", parent: undefined }, ROOT_BLOCK);
  directories = 1;
  files = new Map;
  waiting = [];
  constructor(survey) {
    this.survey = survey;
  }
  walkFromRoot() {
    const { survey, root } = this;
    const header = survey.follow({ from: ROOT_BLOCK, to: ROOT_BLOCK, kind: "directory" }, root.position);
    if (header) {
      this.enqueue(root, header, ROOT_BLOCK);
      this.walkWaiting();
      this.checkOrphans(header);
    } else {
      survey.lose(root.position, "its list of names is lost");
    }
  }
  walkEntries(directory, entries) {
    for (const entry of entries)
      this.addEntry(directory, entry);
    this.walkWaiting();
  }
  enqueue(directory, header, parentBlock) {
    if (header.parent !== parentBlock) {
      this.survey.report("wrong parent", header.block, "it names another directory as its parent", directory.position);
    }
    this.waiting.push({ directory, header });
  }
  walkWaiting() {
    const { survey } = this;
    for (const { directory, header } of this.waiting) {
      const { position } = directory;
      const { entries, isComplete } = readEntries(survey, header, position);
      if (!isComplete)
        survey.lose(position, "part of its list of names is lost");
      else if (entries.length !== header.size) {
        survey.report("wrong count", header.block, `it counts ${header.size} entries, not ${entries.length}`, position);
      }
      for (const entry of entries)
        this.addEntry(directory, entry);
    }
    this.waiting.length = 0;
  }
  addEntry(directory, entry) {
    const { survey } = this;
    const position = this.positionOf(entry, directory);
    for (const part of entry.nameParts)
      survey.claim(part, position);
    const { header: pointer } = entry;
    const found = pointer.kind === "file" ? this.addFile(pointer, position) : this.addDirectory(pointer, position, directory);
    if (found)
      directory.children.set(position.name, found);
    else
      survey.lose(position, "is lost: its entry leads to no usable header");
  }
  positionOf({ header, name, isNameWhole }, directory) {
    const { survey } = this;
    const { children } = directory;
    const valid = isNameWhole ? validName(name) : undefined;
    if (valid !== undefined && !children.has(valid))
      return positionIn(directory, valid);
    const position = positionIn(directory, substituteName(name, survey.disk.sectorOf(header.to), children));
    if (isNameWhole && valid === undefined) {
      survey.report("invalid name", header.from, "it holds a name that no file may have", directory.position);
    }
    survey.lose(position, "has this name because its own was damaged or taken");
    return position;
  }
  addFile(pointer, position) {
    const { survey, files } = this;
    const header = survey.follow(pointer, position);
    if (header) {
      const file = { type: "file", position, ...checkFile(survey, header, position) };
      files.set(header.block, file);
      return file;
    }
    const twin = files.get(pointer.to);
    if (twin)
      survey.lose(position, `is a copy of ${twin.position.path}: both names led to one header`);
    return twin && { ...twin, position, sharesBlocks: true };
  }
  addDirectory(pointer, position, parent) {
    const header = this.survey.follow(pointer, position);
    if (!header)
      return;
    const directory = emptyDirectory(position, header.block);
    this.enqueue(directory, header, parent.block);
    this.directories++;
    return directory;
  }
  checkOrphans(root) {
    const { survey } = this;
    let owner;
    for (let header = root;header && header.nextOrphan !== NO_BLOCK; ) {
      const { block: from, nextOrphan: to } = header;
      const isDirectory = to < survey.disk.layout.totalBlocks && survey.disk.read(to)[0] === KIND_BYTE.directory;
      owner = { path: undefined, parent: owner };
      header = survey.follow({ from, to, kind: isDirectory ? "directory" : "file" }, owner);
      if (header && !isDirectory)
        checkFile(survey, header, owner);
      else if (header && header.count > 0)
        survey.report("malformed", to, "a removed directory has entries");
    }
  }
}

// src/offline/check/checker.ts
function checkImage(image) {
  const examination = examine(image);
  const { survey, tree } = examination;
  const { layout } = survey.disk;
  let sectors;
  return {
    problems: survey.problems,
    layout,
    files: tree.files.size,
    directories: tree.directories,
    totalSectors: layout.totalBlocks,
    freeSectors: countFree(examination),
    get sectors() {
      sectors ??= usesBySector(examination);
      return sectors;
    }
  };
}
function examine(image) {
  return possibleLayouts(image).map((layout) => examineAs(image, layout)).reduce((best, other) => other.survey.problems.length < best.survey.problems.length ? other : best);
}
function examineAs(image, layout) {
  const survey = new Survey(new OfflineDisk(image, layout));
  checkSuperblocks(survey);
  const isSettled = applyCommitRecord(survey);
  const problemsBefore = survey.problems.length;
  const tree = new TreeWalk(survey);
  tree.walkFromRoot();
  const isTreeSound = survey.problems.length === problemsBefore;
  return { survey, tree, marks: checkFreeMap(survey), isSettled, isTreeSound };
}
function countFree({ survey, marks }) {
  const { dataStart, totalBlocks } = survey.disk.layout;
  let count = 0;
  for (let block = dataStart;block < totalBlocks; block++) {
    const claim = survey.claims[block];
    if (claim ? claim.owner.path === undefined : marks[block] !== "used")
      count++;
  }
  return count;
}
function usesBySector(examination) {
  const { disk } = examination.survey;
  const uses = new Array(disk.layout.totalBlocks);
  for (let block = 0;block < uses.length; block++)
    uses[disk.sectorOf(block)] = useOf2(block, examination);
  return uses;
}
function useOf2(block, { survey, marks }) {
  const { logStart, dataStart } = survey.disk.layout;
  const claim = survey.claims[block];
  if (claim)
    return claim.owner.path === undefined ? { role: "orphan" } : { role: claim.role, path: claim.owner.path };
  if (block >= dataStart)
    return { role: marks[block] === "used" ? "leaked" : "free" };
  if (block >= logStart)
    return { role: "log" };
  if (block >= FREE_MAP_START)
    return { role: "free map" };
  return { role: block === COMMIT_RECORD_BLOCK ? "commit record" : "superblock" };
}

// src/offline/image-report.ts
function checkImage2(...given) {
  checkArguments2("checkImage", { image: IMAGE }, given);
  const { problems, files, directories, totalSectors, freeSectors } = checkImage(given[0]);
  return {
    problems: problems.map(({ sector, path, kind, message }) => ({ sector, path, message: `${kind}: ${message}` })),
    files,
    directories,
    totalSectors,
    freeSectors
  };
}
export {
  Deadlock,
  DiskImage,
  FsError,
  ImageError,
  PolicyError,
  PowerFailure,
  boot,
  checkImage2 as checkImage,
  formatStatistics
};
