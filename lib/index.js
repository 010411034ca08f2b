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
    if (!ArrayBuffer.isView(bytes) || bytes.BYTES_PER_ELEMENT !== 1)
      throw new ImageError(`an image is made from a Uint8Array, not ${describe(bytes)}`);
    if (!hasImageMagic(bytes))
      throw new ImageError("not a Nachos disk image");
    this.tracks = (bytes.length - MAGIC_SIZE) / TRACK_SIZE;
    if (!Number.isInteger(this.tracks) || this.tracks === 0) {
      throw new ImageError(`the image is truncated: ${bytes.length} bytes is not a whole number of tracks`);
    }
  }
  static blank(count = STANDARD_TRACKS) {
    const tracks = numberFrom(count);
    if (!Number.isInteger(tracks) || tracks < 1) {
      throw new ImageError(`a disk's tracks are a whole number, one or more, not ${describe(count)}`);
    }
    const bytes = new Uint8Array(MAGIC_SIZE + tracks * TRACK_SIZE);
    new DataView(bytes.buffer).setUint32(0, MAGIC, true);
    return new DiskImage(bytes);
  }
  clone() {
    return new DiskImage(new Uint8Array(this.bytes));
  }
  scratchCopy() {
    return this.clone();
  }
  get storage() {
    return this.bytes;
  }
  sector(sector) {
    return this.sectorIn(this.bytes, sector);
  }
  writeSector(sector, contents) {
    if (typeof contents !== "object" || !(contents?.length <= SECTOR_SIZE)) {
      throw new TypeError(`a sector takes a Uint8Array of up to ${SECTOR_SIZE} bytes, not ${describe(contents)}`);
    }
    this.sector(sector).set(contents);
  }
  flush() {}
  sectorIn(bytes, sector) {
    const offset = offsetOfSector(this.checked(sector));
    return bytes.subarray(offset, offset + SECTOR_SIZE);
  }
  checked(given) {
    const sector = numberFrom(given);
    const sectors = this.tracks * SECTORS_PER_TRACK;
    if (Number.isInteger(sector) && sector >= 0 && sector < sectors)
      return sector;
    throw new RangeError(`the disk has sectors 0 to ${sectors - 1}, not ${describe(given)}`);
  }
}
function numberFrom(value) {
  return typeof value === "string" ? Number(value.trim() || Number.NaN) : value;
}

// src/hal/image-claim.ts
const sharersOf = new WeakMap;

class ImageClaim {
  image;
  sharers;
  isReleased = false;
  constructor(image) {
    this.image = image;
    this.sharers = sharersOf.get(image.storage) ?? { running: 0 };
    this.sharers.running++;
    sharersOf.set(image.storage, this.sharers);
  }
  get isShared() {
    return this.sharers.running > 1;
  }
  get conflict() {
    if (sharersOf.get(this.image.storage) === this.sharers)
      return;
    return new ImageError("another kernel has written to this image since this one booted; boot it again, or use image.clone()");
  }
  excludeOthers() {
    if (!this.isShared)
      return;
    this.sharers = { running: 1 };
    sharersOf.set(this.image.storage, this.sharers);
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
  onDone;
  completion = {
    device: "disk",
    handler: () => {
      this.busy = false;
      this.onDone?.();
    }
  };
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
    this.onDone = onDone;
    this.interrupts.schedule(this.completion, latency);
  }
  flush() {
    this.interrupts.fault ??= imageErrorOf(() => this.image.flush());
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
      this.reads++;
      return imageErrorOf(() => buffer.set(this.image.sector(sector)));
    }
    if (this.writes === this.options.crashAfter)
      return new PowerFailure(this.writes);
    const fault = this.claim.conflict ?? imageErrorOf(() => this.image.writeSector(sector, buffer));
    if (fault)
      return fault;
    this.writes++;
    this.claim.excludeOthers();
    return;
  }
}
function imageErrorOf(access) {
  try {
    access();
    return;
  } catch (error) {
    if (error instanceof ImageError)
      return error;
    throw error;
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
const MAX_LOG_SLOTS = 30;
const RECORD_KIND = 76;
function slotChecksum({ bytes }) {
  return crc32(bytes.toReversed());
}

// src/storage/geometry.ts
const FIRST_TRACK_ONLY = { logTracks: 1, groupTracks: 2 ** 16, skew: false, skewLead: 0 };
function trackOfBlock(block, { logTracks, groupTracks }) {
  const dataTrack = trackOf(block) - logTracks;
  return dataTrack < 0 ? trackOf(block) * groupTracks : 1 + dataTrack + Math.floor(dataTrack / (groupTracks - 1));
}
function sectorOfBlock(block, geometry) {
  const track = trackOfBlock(block, geometry);
  const turn = geometry.skew && trackOf(block) >= geometry.logTracks ? track + geometry.skewLead : 0;
  return track * SECTORS_PER_TRACK + (block + turn) % SECTORS_PER_TRACK;
}

// src/storage/field.ts
function readNumber(bytes, offset, size) {
  let value = 0;
  for (let at = offset + size - 1;at >= offset; at--)
    value = value << 8 | (bytes[at] ?? 0);
  return value >>> 0;
}
function writeNumber(bytes, offset, size, value) {
  for (let index = 0;index < size; index++)
    bytes[offset + index] = value >>> 8 * index;
}
function fieldAt(offset, size) {
  return {
    get: ({ bytes }) => readNumber(bytes, offset, size),
    set: ({ bytes }, value) => writeNumber(bytes, offset, size, value)
  };
}
function constantField(value) {
  return { get: () => value, set: () => {} };
}

// src/fs/sector-format.ts
const FILE_TYPES = [
  "file",
  "directory",
  "symlink",
  "fifo",
  "socket",
  "character device",
  "block device"
];
const KIND_BYTE = {
  file: 70,
  directory: 68,
  symlink: 83,
  fifo: 80,
  socket: 75,
  "character device": 67,
  "block device": 86,
  index: 73,
  "directory node": 66,
  "long name": 78
};
function isHeader(kind) {
  return kind !== "index" && kind !== "directory node" && kind !== "long name" && kind !== "free map";
}
const VERSION_1_SECTORS = {
  unix: false,
  pointerSize: 2,
  lengthSize: 2,
  field: { ...commonFields(2), links: constantField(1) },
  headerBodyStart: 12,
  bodyStart: 12,
  maxFileSize: 2 ** 16 * SECTOR_SIZE
};
const VERSION_2_SECTORS = {
  unix: true,
  pointerSize: 3,
  lengthSize: 4,
  field: { ...commonFields(3), links: fieldAt(15, 3) },
  headerBodyStart: 52,
  bodyStart: 5,
  maxFileSize: 2 ** 32 - 1
};
const OWNER_FIELDS = { mode: fieldAt(18, 2), uid: fieldAt(20, 4), gid: fieldAt(24, 4) };
const TIME_OFFSETS = { atimeNs: 28, mtimeNs: 36, ctimeNs: 44 };
function bodyStartOf(format, kind) {
  return isHeader(kind) ? format.headerBodyStart : format.bodyStart;
}
function bodyStartIn(format, { bytes }) {
  const kind = bytes[0];
  const isPlain = kind === KIND_BYTE.index || kind === KIND_BYTE["directory node"] || kind === KIND_BYTE["long name"];
  return isPlain ? format.bodyStart : format.headerBodyStart;
}
function commonFields(pointerSize) {
  return {
    kind: fieldAt(0, 1),
    count: fieldAt(1, 1),
    next: fieldAt(2, pointerSize),
    height: fieldAt(2, pointerSize),
    parent: fieldAt(2 + pointerSize, pointerSize),
    nextOrphan: fieldAt(2 + 2 * pointerSize, pointerSize),
    size: fieldAt(2 + 3 * pointerSize, 4)
  };
}

// src/fs/layout.ts
const MIN_TRACKS = 2;
const MAX_VERSION_1_TRACKS = 400;
const MAX_TRACKS = 32768;
const SUPERBLOCK = 0;
const SUPERBLOCK_COPY = 2;
const ROOT_BLOCK = 3;
const FREE_MAP_START = 4;
const NO_BLOCK = 0;
const BLOCKS_PER_MAP_SECTOR = PAYLOAD_SIZE * 8;
const REGIONS_PER_SUMMARY_SECTOR = PAYLOAD_SIZE * 4;
function layoutOf(tracks, { log, skew, unix = false }) {
  const plan = unix || tracks > MAX_VERSION_1_TRACKS ? version2(tracks) : version1(tracks, log);
  return { ...plan, log, skew, tracks, totalBlocks: tracks * SECTORS_PER_TRACK };
}
function version1(tracks, log, mapSectors = 1) {
  const logStart = FREE_MAP_START + mapSectors;
  const slots = log ? numbersFrom(logStart, Math.min(26 + mapSectors, MAX_LOG_SLOTS)) : [];
  const dataStart = logStart + slots.length;
  if (regionsIn(tracks, dataStart) > mapSectors)
    return version1(tracks, log, mapSectors + 1);
  return {
    ...VERSION_1_SECTORS,
    ...FIRST_TRACK_ONLY,
    version: 1,
    skewLead: 6,
    dataStart,
    mapSectors,
    mapStride: 1,
    summaryBlocks: [],
    record: "plain",
    logCapacity: slots.length - mapSectors,
    slotsOn: () => slots,
    recordBlocksOn: () => [COMMIT_RECORD_BLOCK],
    isFreeMap: (block) => block >= FREE_MAP_START && block < logStart
  };
}
const GROUP_TRACKS = 32;
const RECORD_POSITIONS = [5, 6, 19, 20];
const SUMMARY_BLOCKS = [1, 31, 30];
function version2(tracks) {
  const logTracks = Math.ceil(tracks / GROUP_TRACKS);
  const dataStart = logTracks * SECTORS_PER_TRACK;
  const mapSectors = regionsIn(tracks, dataStart);
  const summaryBlocks = SUMMARY_BLOCKS.slice(0, logTracks > 1 ? Math.ceil(mapSectors / REGIONS_PER_SUMMARY_SECTOR) : 0);
  const recordBlocksOn = (logGroup) => RECORD_POSITIONS.map((at) => logGroup * SECTORS_PER_TRACK + at);
  const isFreeMap = (block) => block < dataStart && (block % SECTORS_PER_TRACK === FREE_MAP_START || summaryBlocks.includes(block));
  const isSlot = (block) => ![SUPERBLOCK, SUPERBLOCK_COPY, ROOT_BLOCK].includes(block) && !RECORD_POSITIONS.includes(block % SECTORS_PER_TRACK) && !isFreeMap(block);
  return {
    ...VERSION_2_SECTORS,
    version: 2,
    logTracks,
    groupTracks: GROUP_TRACKS,
    skewLead: 22,
    dataStart,
    mapSectors,
    mapStride: SECTORS_PER_TRACK,
    summaryBlocks,
    record: "mirrored",
    logCapacity: 19,
    slotsOn: (logGroup) => numbersFrom(logGroup * SECTORS_PER_TRACK, SECTORS_PER_TRACK).filter(isSlot),
    recordBlocksOn,
    isFreeMap
  };
}
function regionsIn(tracks, dataStart) {
  return Math.ceil((tracks * SECTORS_PER_TRACK - dataStart) / BLOCKS_PER_MAP_SECTOR);
}
function numbersFrom(first, count) {
  return Array.from({ length: count }, (_, index) => first + index);
}
function blocksIn(extents) {
  return extents.reduce((sum, { length }) => sum + length, 0);
}
function addExtent(extents, extent) {
  const last = extents.at(-1);
  const carriesOn = last && extent.start === (last.start === NO_BLOCK ? NO_BLOCK : last.start + last.length);
  if (carriesOn)
    extents[extents.length - 1] = { start: last.start, length: last.length + extent.length };
  else
    extents.push(extent);
}
const ROOT = { type: "directory", block: ROOT_BLOCK };

// src/storage/errors.ts
const DESCRIPTIONS = {
  EBADF: "the file is closed",
  EBUSY: "resource busy",
  EEXIST: "file exists",
  EFBIG: "file too large",
  EINVAL: "invalid argument",
  EIO: "the disk is damaged",
  EISDIR: "is a directory",
  ELOOP: "too many levels of symbolic links",
  EMLINK: "too many links",
  ENAMETOOLONG: "file name too long",
  ENOENT: "no such file or directory",
  ENOSPC: "no space left on the disk",
  ENOTDIR: "not a directory",
  ENOTEMPTY: "directory not empty",
  ENOTSUP: "operation not supported",
  ENXIO: "a pipe, socket or device has no contents on the disk",
  EPERM: "operation not permitted",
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

// src/threads/wait-queue.ts
const nobody = () => [];

class WaitQueue {
  scheduler;
  label;
  holders;
  sleepers = [];
  constructor(scheduler, label, holders = nobody) {
    this.scheduler = scheduler;
    this.label = label;
    this.holders = holders;
  }
  get name() {
    return typeof this.label === "string" ? this.label : this.label();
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

// src/storage/direct-transfer.ts
const DIRECT_BYTES = 127000;
function* transferDirectly(scheduler, disk, { op, start, bytes }, mustYield) {
  const ended = new WaitQueue(scheduler, "a direct transfer");
  const purpose = op === "read" ? "read" : "stream";
  let count = 0;
  function submitNext() {
    const buffer = bytes.subarray(count * SECTOR_SIZE, (count + 1) * SECTOR_SIZE);
    disk.submit([{ op, purpose, block: start + count, buffer, onDone }]);
  }
  function onDone() {
    count++;
    const givesWay = (start + count) % SECTORS_PER_TRACK === 0 && (!disk.isIdle || mustYield());
    if (givesWay || count * SECTOR_SIZE === bytes.length)
      ended.wakeAll();
    else
      submitNext();
  }
  submitNext();
  yield* ended.wait();
  return count;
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
  isHeldByCurrentThread() {
    return this.owners.includes(this.scheduler.current);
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

// src/storage/transaction-gate.ts
const MAX_DIRTY_AGE_TICKS = 5000000;
const SECTORS_PER_TRANSACTION = 4;
const SPARE_SECTORS = 2;

class TransactionGate {
  scheduler;
  cache;
  journal;
  options;
  beforeCommit;
  refusal;
  lastGroupSize = 0;
  abortedBy;
  syncing = 0;
  running = 0;
  promisedSlots = 0;
  admitted = 0;
  durable = 0;
  mostRunning;
  turnstile;
  transactionEnded;
  transfersLock;
  piecesUnderWay = 0;
  ageAlarm;
  constructor(scheduler, cache, journal, options, beforeCommit) {
    this.scheduler = scheduler;
    this.cache = cache;
    this.journal = journal;
    this.options = options;
    this.beforeCommit = beforeCommit;
    const sectors = cache.capacity - cache.mostLastingCharges - SPARE_SECTORS;
    this.mostRunning = Math.floor(sectors / SECTORS_PER_TRANSACTION);
    this.turnstile = new Lock(scheduler, "transaction gate");
    this.transactionEnded = new WaitQueue(scheduler, "the running transactions");
    this.transfersLock = new ReadWriteLock(scheduler, "the large transfers");
  }
  *run(slots, transaction, lockToRelease) {
    if (this.turnstile.isFree && this.journal.isOpen && this.hasRoomFor(slots)) {
      this.admit(slots);
      yield* this.scheduler.preemptionPoint();
    } else {
      yield* this.turnstile.hold(this.admitInTurn(slots));
    }
    let result;
    try {
      result = yield* transaction();
    } catch (error) {
      yield* this.leaveAndRelease(slots, undefined);
      throw error;
    }
    yield* this.leaveAndRelease(slots, lockToRelease);
    if (!this.options.groupCommit || !this.options.writeBehind)
      yield* this.writeThrough(slots);
    return result;
  }
  *runAlone(slots, wantsCommit, transaction) {
    const result = yield* this.turnstile.hold(this.runInTurn(slots, wantsCommit, transaction));
    yield* this.writeThrough(slots);
    return result;
  }
  *movePiece(piece) {
    this.piecesUnderWay++;
    try {
      if (!this.turnstile.isFree)
        yield* this.turnstile.hold(this.scheduler.preemptionPoint());
      return yield* this.transfersLock.hold("shared", piece);
    } finally {
      this.piecesUnderWay--;
    }
  }
  get isCommitWanted() {
    return !this.turnstile.isFree || !this.transfersLock.admitsReader;
  }
  between(look) {
    return this.turnstile.hold(this.afterTransactions(look));
  }
  *sync() {
    const wanted = this.admitted;
    this.syncing++;
    try {
      if (this.options.groupCommit)
        yield* this.scheduler.yield();
      yield* this.makeDurable(wanted);
    } finally {
      this.syncing--;
    }
    this.reportLoss();
  }
  *shutDown() {
    if (this.admitted > 0)
      yield* this.turnstile.hold(this.commit("last"));
    this.reportLoss();
  }
  abort(error) {
    this.abortedBy ??= error instanceof FsError ? error : new FsError("EIO", String(error));
    this.refusal ??= `changes are refused: ${this.abortedBy.reason}`;
  }
  reportLoss() {
    if (this.abortedBy)
      throw new FsError("EIO", `changes since the last sync are lost: ${this.abortedBy.reason}`);
  }
  hasRoomFor(slots) {
    return this.running < this.mostRunning && this.promisedSlots + slots <= this.journal.room;
  }
  *admitInTurn(slots) {
    assert(slots <= this.journal.capacity, "a transaction fits in the log");
    while (!this.refusal && !this.hasRoomFor(slots)) {
      if (this.running > 0)
        yield* this.transactionEnded.wait();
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
    this.admitted++;
    this.running++;
    this.promisedSlots += slots;
    if (slots > 0 && !this.ageAlarm)
      this.setAgeAlarm();
  }
  leave(slots) {
    this.running--;
    this.promisedSlots -= slots;
    this.transactionEnded.wakeAll();
  }
  *leaveAndRelease(slots, lock) {
    const wereEnabled = this.scheduler.interrupts.disable();
    this.leave(slots);
    if (lock)
      yield* lock.release();
    yield* this.scheduler.restoreInterrupts(wereEnabled);
  }
  *runInTurn(slots, wantsCommit, transaction) {
    yield* this.waitForTransactions();
    if (wantsCommit())
      yield* this.commit(slots);
    yield* this.admitInTurn(slots);
    try {
      return yield* transaction();
    } finally {
      this.leave(slots);
    }
  }
  *writeThrough(slots) {
    if (!this.options.groupCommit && slots > 0)
      yield* this.sync();
    if (!this.options.writeBehind)
      yield* this.cache.flushAll();
  }
  setAgeAlarm() {
    const handler = () => {
      this.scheduler.spawn("flusher", this.makeDurable(Number.POSITIVE_INFINITY), true);
    };
    this.ageAlarm = { device: "flush alarm", isTimer: true, handler };
    this.scheduler.interrupts.schedule(this.ageAlarm, MAX_DIRTY_AGE_TICKS);
  }
  *waitForTransactions() {
    while (this.running > 0)
      yield* this.transactionEnded.wait();
  }
  *afterTransactions(body) {
    yield* this.waitForTransactions();
    return yield* body;
  }
  *makeDurable(transactions) {
    if (this.piecesUnderWay > 0)
      return yield* this.transfersLock.hold("exclusive", this.returnAndCommit(transactions));
    const unwritten = this.cache.contents().filter((buffer) => buffer.dirty && buffer.durability !== "never");
    if (unwritten.length > this.cache.capacity / 2 && !this.refusal)
      yield* this.journal.writeNewBlocks();
    yield* this.turnstile.hold(this.commitUnlessDurable(transactions));
  }
  *returnAndCommit(transactions) {
    if (this.durable >= transactions || this.refusal)
      return;
    yield* this.journal.writeNewBlocks();
    yield* this.journal.approach();
    yield* this.turnstile.hold(this.commitUnlessDurable(transactions));
  }
  *commitUnlessDurable(transactions) {
    if (this.durable >= transactions)
      return;
    yield* this.commit(0);
    this.lastGroupSize = this.syncing;
  }
  *commit(roomWanted) {
    const { journal } = this;
    yield* this.waitForTransactions();
    if (this.ageAlarm)
      this.scheduler.interrupts.cancel(this.ageAlarm);
    this.ageAlarm = undefined;
    if (this.refusal)
      return;
    try {
      yield* this.beforeCommit();
      if (roomWanted === "last")
        yield* journal.shutDown();
      else
        yield* journal.commit(this.options.lateInstall ? roomWanted : journal.capacity);
      this.durable = this.admitted;
    } catch (error) {
      if (!(error instanceof FsError))
        throw error;
      this.abort(error);
    }
  }
}

// src/storage/log-policy.ts
const SMALL_COMMIT = 11;
const NEAR_TRACKS = 24;
const TRACKS_PER_READ = 8;
const FAR_TRACKS = 48;
const MOST_FAR_BLOCKS = 6;
const TIDYING_SHARE = 1 / 10;

class LogPolicy {
  cache;
  disk;
  record;
  shape;
  allocationTrack;
  blocksAllocated = 0;
  lastWorkTrack;
  constructor(cache, disk, record, shape) {
    this.cache = cache;
    this.disk = disk;
    this.record = record;
    this.shape = shape;
  }
  get isWorthTidying() {
    return this.record.hops > 0 && 2 * this.logTrack * SEEK_TICKS_PER_TRACK <= TIDYING_SHARE * this.disk.now;
  }
  allocated(start, length) {
    this.allocationTrack = this.disk.trackOf(start);
    this.blocksAllocated += length;
  }
  nextLogGroup(slotsInUse, isLast) {
    const work = this.allocationTrack ?? this.disk.headTrack;
    const distance = Math.abs(work - this.logTrack);
    const isNearLast = Math.abs(work - (this.lastWorkTrack ?? this.logTrack)) <= distance / 2;
    const hasSettled = isLast ? distance > FAR_TRACKS : isNearLast || this.blocksAllocated > this.cache.capacity;
    this.lastWorkTrack = work;
    this.allocationTrack = undefined;
    this.blocksAllocated = 0;
    const toRead = slotsInUse.filter((slot) => !this.cache.holds(slot)).length;
    const isLight = slotsInUse.length <= this.shape.logCapacity + 1 && toRead * TRACKS_PER_READ <= distance;
    if (distance <= NEAR_TRACKS || !hasSettled || !isLight)
      return this.record.logGroup;
    return Math.min(Math.round(work / this.disk.geometry.groupTracks), this.shape.logTracks - 1);
  }
  newBlocksToLog(blocksToCommit, room) {
    const isNew = ({ dirty, durability, block }) => dirty && durability === "at commit" && block >= this.shape.dataStart;
    const blocks = this.cache.contents().filter(isNew);
    return blocks.length <= Math.min(room, SMALL_COMMIT - blocksToCommit) ? blocks : [];
  }
  roomAfter(size) {
    return size <= SMALL_COMMIT ? size : 0;
  }
  homesToCheckpoint(committed, roomWanted, isTidying) {
    const { logCapacity, logTracks } = this.shape;
    const isFar = (block) => Math.abs(this.disk.trackOf(block) - this.logTrack) > FAR_TRACKS;
    const far = committed.filter(({ home, slot }) => logTracks > 1 && isFar(home) && !isFar(slot));
    const most = Math.min(MOST_FAR_BLOCKS, logCapacity - roomWanted);
    const latest = far.length <= most ? far : far.filter(({ home }) => !this.shape.isFreeMap(home)).slice(-2);
    const kept = far.filter((block) => block.home < SECTORS_PER_TRACK || !isTidying && latest.includes(block)).slice(0, most);
    return committed.filter((block) => !kept.includes(block)).map(({ home }) => home);
  }
  get logTrack() {
    return this.disk.trackOf(this.record.nextBlock);
  }
}

// src/storage/slot-pool.ts
class SlotPool {
  disk;
  record;
  shape;
  taken = new Set;
  constructor(disk, record, shape) {
    this.disk = disk;
    this.record = record;
    this.shape = shape;
  }
  reset(recorded) {
    this.taken = new Set([...recorded.map(({ slot }) => slot), ...this.record.ownSlots]);
  }
  take(home) {
    const { logTracks } = this.shape;
    const first = home !== undefined && this.shape.isFreeMap(home) ? trackOf(home) : this.record.logGroup;
    let slot = this.bestOn(this.record.logGroup);
    for (let step = 0;slot === undefined && step < logTracks; step++)
      slot = this.bestOn((first + step) % logTracks);
    assert(slot !== undefined, "transactions stay within the slots that they asked for");
    this.taken.add(slot);
    return slot;
  }
  giveBack(slot) {
    this.taken.delete(slot);
  }
  canHold({ home, slot }) {
    const { shape } = this;
    const logGroup = Math.min(trackOf(slot), shape.logTracks - 1);
    return home < shape.totalBlocks && shape.slotsOn(logGroup).includes(slot);
  }
  bestOn(logGroup) {
    const target = this.record.nextBlock - 2;
    const free = this.shape.slotsOn(logGroup).filter((slot) => !this.taken.has(slot));
    const costs = free.map((slot) => {
      const sector = this.disk.sectorOf(slot);
      return trackOf(sector) * SECTORS_PER_TRACK + (target - sector & SECTORS_PER_TRACK - 1);
    });
    return free[costs.indexOf(Math.min(...costs))];
  }
}

// src/storage/log.ts
class Log {
  cache;
  disk;
  record;
  shape;
  capacity;
  room = 0;
  commits = 0;
  blocksLogged = 0;
  freeBlocks;
  recorded = [];
  committed = new Map;
  pending = new Map;
  checksums = new Map;
  pool;
  policy;
  constructor(cache, disk, record, shape) {
    this.cache = cache;
    this.disk = disk;
    this.record = record;
    this.shape = shape;
    this.capacity = shape.logCapacity;
    this.pool = new SlotPool(disk, record, shape);
    this.policy = new LogPolicy(cache, disk, record, shape);
    this.startAfresh([]);
    cache.onWrite = (buffer) => {
      if (buffer.block < shape.dataStart)
        this.checksums.set(buffer.block, record.checksumOf(buffer));
    };
  }
  *commit(roomWanted) {
    const size = yield* this.commitPending(roomWanted < this.capacity ? "more to come" : "emptying");
    if (this.room < Math.max(roomWanted, this.policy.roomAfter(size)))
      yield* this.checkpoint(roomWanted);
  }
  *shutDown() {
    yield* this.commitPending("last");
    const isTidying = this.policy.isWorthTidying;
    yield* this.checkpoint(0, isTidying);
    if (!isTidying)
      return;
    yield* this.copyHome([...this.committed.keys()]);
    yield* this.cache.flush("install");
    yield* this.record.shortenPath();
  }
  *recover(mayWrite, onTheWay) {
    const { blocks, freeBlocks } = yield* this.record.fetchFrom(onTheWay);
    this.freeBlocks = freeBlocks;
    if (!blocks.every((block) => this.pool.canHold(block))) {
      throw damageAt(this.disk.sectorOf(this.record.nextBlock), "the commit record points outside the disk");
    }
    this.startAfresh(blocks);
    for (const { slot } of blocks)
      this.cache.prefetch(slot, false);
    for (const { home } of blocks)
      yield* this.fetch(home);
    this.disk.barrier();
    if (mayWrite)
      yield* this.checkpoint(0);
    return true;
  }
  *commitPending(occasion) {
    this.dropUnchanged();
    if (this.pending.size === 0)
      return 0;
    yield* this.followWork(occasion === "last");
    if (occasion === "more to come")
      this.takeInNewBlocks();
    const { size } = this.pending;
    yield* this.writeRecord("commit");
    this.commits++;
    this.blocksLogged += size;
    return size;
  }
  *writeRecord(purpose) {
    const record = { unclean: false, blocks: this.listSlots(), freeBlocks: this.freeBlocks };
    yield* this.record.prepare(record, () => this.pool.take());
    yield* this.cache.flush(purpose);
    this.disk.barrier();
    yield* this.record.writeBack(record, purpose);
    this.disk.barrier();
    this.startAfresh(record.blocks);
  }
  *checkpoint(roomWanted, isTidying = false) {
    const homes = this.policy.homesToCheckpoint([...this.committed.values()], roomWanted, isTidying);
    if (homes.length === 0 && this.committed.size === this.recorded.length)
      return;
    yield* this.copyHome(homes);
    yield* this.writeRecord("install");
  }
  get isOpen() {
    return !this.record.needsRewriting;
  }
  open() {
    return this.writeRecord("commit");
  }
  get logGroup() {
    return this.record.logGroup;
  }
  slots() {
    return [
      ...this.recorded.map(({ slot, home }) => ({ slot, home, isCommitted: true })),
      ...Array.from(this.pending, ([home, { slot }]) => ({ slot, home, isCommitted: false }))
    ];
  }
  locate(home) {
    return this.pending.get(home)?.slot ?? this.locateCommitted(home);
  }
  locateCommitted(home) {
    return this.committed.get(home)?.slot ?? home;
  }
  verify(buffer, home) {
    const isSlotJustRead = buffer.isUnverified && buffer.block !== home;
    if (isSlotJustRead && this.record.checksumOf(buffer) !== this.checksums.get(buffer.block)) {
      throw damageAt(this.disk.sectorOf(buffer.block), "a log slot fails its checksum");
    }
    buffer.isUnverified = false;
    return buffer;
  }
  isPending(home) {
    return this.pending.has(home);
  }
  add(buffer, home, mayChangeBack) {
    const slot = this.pool.take(home);
    this.pending.set(home, { slot, committedDigest: mayChangeBack ? digestOf(buffer) : undefined });
    if (!this.shape.isFreeMap(home))
      this.room--;
    this.cache.move(buffer, slot, "structure");
    this.cache.changed(buffer);
  }
  undoAdd(home) {
    const slot = this.pending.get(home)?.slot;
    if (slot === undefined)
      return;
    this.cache.discard(slot);
    this.pending.delete(home);
    this.pool.giveBack(slot);
    if (!this.shape.isFreeMap(home))
      this.room++;
  }
  claimed(start, length) {
    this.policy.allocated(start, length);
  }
  forget(start, length) {
    for (const home of [...this.pending.keys(), ...this.committed.keys()]) {
      if (home < start || home >= start + length)
        continue;
      this.undoAdd(home);
      this.cache.discard(this.locateCommitted(home));
      this.committed.delete(home);
    }
  }
  writeNewBlocks() {
    return this.cache.flushAll(this.shape.dataStart);
  }
  *approach() {
    const { cache } = this;
    const block = this.record.nextBlock;
    if (cache.peek(block)?.dirty)
      return;
    cache.discard(block);
    cache.doneWith(yield* cache.fetch(() => block, "header"));
  }
  dropUnchanged() {
    for (const [home, { slot, committedDigest }] of this.pending) {
      const buffer = committedDigest === undefined ? undefined : this.cache.peek(slot);
      if (!buffer || digestOf(buffer) !== committedDigest)
        continue;
      this.cache.move(buffer, this.locateCommitted(home), "header");
      this.undoAdd(home);
    }
  }
  *followWork(isLast) {
    const homes = [...new Set([...this.pending.keys(), ...this.committed.keys()])];
    const logGroup = this.policy.nextLogGroup(homes.map((home) => this.locate(home)), isLast);
    if (logGroup === this.record.logGroup)
      return;
    this.record.logGroup = logGroup;
    for (const home of homes) {
      const oldSlot = this.pending.get(home)?.slot;
      this.add(yield* this.fetch(home), home, false);
      if (oldSlot !== undefined)
        this.pool.giveBack(oldSlot);
    }
  }
  takeInNewBlocks() {
    for (const buffer of this.policy.newBlocksToLog(this.pending.size, this.room))
      this.add(buffer, buffer.block, false);
  }
  listSlots() {
    const blocks = new Map(this.committed);
    for (const [home, { slot }] of this.pending) {
      const buffer = this.cache.peek(slot);
      const checksum = buffer?.dirty ? this.record.checksumOf(buffer) : this.checksums.get(slot) ?? 0;
      blocks.delete(home);
      blocks.set(home, { home, slot, checksum });
    }
    return [...blocks.values()];
  }
  *copyHome(homes) {
    for (const home of homes)
      this.cache.prefetch(this.locate(home), false);
    for (const home of homes) {
      const buffer = yield* this.fetch(home);
      this.committed.delete(home);
      this.cache.move(buffer, home, "data");
      this.cache.changed(buffer);
    }
  }
  startAfresh(blocks) {
    for (const home of this.pending.keys())
      this.cache.discard(this.locateCommitted(home));
    this.pending.clear();
    this.recorded = blocks;
    this.checksums = new Map(blocks.map(({ slot, checksum }) => [slot, checksum]));
    this.committed = new Map(blocks.map((block) => [block.home, block]));
    this.pool.reset(blocks);
    this.room = this.capacity - blocks.length;
  }
  *fetch(home) {
    return this.verify(yield* this.cache.fetch(() => this.locate(home), "structure"), home);
  }
}
function digestOf({ bytes }) {
  return decodeLatin1(sha256(bytes), 0, 8);
}

// src/storage/mirrored-record.ts
const CONTINUATION_KIND = 77;
const FIELD = {
  kind: fieldAt(0, 1),
  count: fieldAt(1, 1),
  unclean: fieldAt(2, 1),
  sequence: fieldAt(9, 4),
  freeBlocks: fieldAt(13, 3),
  movedTo: fieldAt(16, 2)
};
const CONTINUATION = [fieldAt(3, 3), fieldAt(6, 3)];
const ENTRIES = Array.from({ length: 10 }, (_, index) => ({
  home: fieldAt(24 + 10 * index, 3),
  slot: fieldAt(27 + 10 * index, 3),
  checksum: fieldAt(30 + 10 * index, 4)
}));
const MOST_HOPS = 32;

class MirroredRecord {
  cache;
  disk;
  shape;
  logGroup = 0;
  ownSlots = [];
  needsRewriting = false;
  path = [];
  sequence = 0;
  spoiled = new Set;
  prepared = [];
  constructor(cache, disk, shape) {
    this.cache = cache;
    this.disk = disk;
    this.shape = shape;
  }
  get hops() {
    return this.path.length - 1;
  }
  get nextBlock() {
    const stop = this.path.find(({ logGroup }) => logGroup === this.logGroup);
    return this.pairOf(stop ?? { logGroup: this.logGroup, nextPair: 0 })[0] ?? 0;
  }
  checksumOf(slot) {
    return slotChecksum(slot);
  }
  *fetchFrom(onTheWay) {
    let sector = yield* this.fetchNewest();
    while (FIELD.movedTo.get(sector) !== 0) {
      const next = FIELD.movedTo.get(sector);
      if (next >= this.shape.logTracks || this.path.some(({ logGroup }) => logGroup === next)) {
        throw this.damage(sector.block, "the commit record points nowhere");
      }
      this.logGroup = next;
      if (onTheWay && this.hops === 0)
        yield* onTheWay(this.disk.trackOf(this.nextBlock));
      sector = yield* this.fetchNewest();
    }
    const [unclean, freeBlocks] = [FIELD.unclean.get(sector) !== 0, FIELD.freeBlocks.get(sector)];
    const blocks = entriesOf(sector);
    for (let copies = continuationOf(sector);copies.length > 0; copies = continuationOf(sector)) {
      sector = yield* this.fetchContinuation(copies);
      blocks.push(...entriesOf(sector));
    }
    return { unclean, blocks, freeBlocks };
  }
  *prepare({ blocks }, takeSlot) {
    const sectors = Math.max(Math.ceil(blocks.length / ENTRIES.length) - 1, 0);
    this.prepared = Array.from({ length: 2 * sectors }, takeSlot);
    for (const [index, slot] of this.prepared.entries()) {
      yield* this.put(slot, CONTINUATION_KIND, (sector) => this.fillIn(sector, blocks, 1 + Math.floor(index / 2)));
    }
  }
  *writeBack({ unclean, blocks, freeBlocks = 0 }, purpose) {
    const fill = (sector) => {
      FIELD.unclean.set(sector, Number(unclean));
      FIELD.freeBlocks.set(sector, freeBlocks);
      this.fillIn(sector, blocks, 0);
    };
    const onPath = this.path.findIndex(({ logGroup }) => logGroup === this.logGroup);
    const stop = this.path[onPath] ?? { logGroup: this.logGroup, nextPair: 0 };
    yield* this.write(onPath >= 0 ? this.pairOf(stop) : this.shape.recordBlocksOn(this.logGroup), fill, purpose);
    stop.nextPair = 1 - stop.nextPair;
    this.path = onPath >= 0 ? this.path.slice(0, onPath + 1) : [...this.path, stop];
    if (this.needsRewriting || this.hops > MOST_HOPS)
      yield* this.shortenPath();
    else if (onPath < 0)
      yield* this.pointFrom(this.hops - 1);
    this.needsRewriting = false;
    this.ownSlots = this.prepared.splice(0);
    for (const slot of this.ownSlots)
      this.cache.discard(slot);
  }
  shortenPath() {
    return this.pointFrom(0);
  }
  *pointFrom(place) {
    const stop = this.path[place];
    if (!stop || place === this.hops)
      return;
    this.disk.barrier();
    yield* this.write(this.pairOf(stop), (sector) => FIELD.movedTo.set(sector, this.logGroup), "commit");
    stop.nextPair = 1 - stop.nextPair;
    this.path.splice(place + 1, this.hops - place - 1);
  }
  *write(blocks, fill, purpose) {
    const first = blocks.filter((block) => this.spoiled.delete(block));
    for (const group of [first, blocks.filter((block) => !first.includes(block))]) {
      for (const block of group)
        yield* this.put(block, RECORD_KIND, fill);
      yield* this.cache.flush(purpose);
      if (first.length > 0)
        this.disk.barrier();
    }
    for (const block of blocks)
      this.cache.discard(block);
    this.sequence++;
  }
  *put(block, kind, fill) {
    const buffer = yield* this.cache.blank(block, "header");
    FIELD.kind.set(buffer, kind);
    FIELD.sequence.set(buffer, this.sequence + 1);
    fill(buffer);
    seal(buffer, block);
    this.cache.changed(buffer);
  }
  fillIn(sector, blocks, part) {
    const own = blocks.slice(part * ENTRIES.length, (part + 1) * ENTRIES.length);
    FIELD.count.set(sector, own.length);
    for (const [copy, field] of CONTINUATION.entries())
      field.set(sector, this.prepared[2 * part + copy] ?? 0);
    for (const [index, { home, slot, checksum }] of own.entries()) {
      ENTRIES[index]?.home.set(sector, home);
      ENTRIES[index]?.slot.set(sector, slot);
      ENTRIES[index]?.checksum.set(sector, checksum);
    }
  }
  *fetchNewest() {
    const blocks = this.shape.recordBlocksOn(this.logGroup);
    for (const block of blocks)
      this.cache.prefetch(block, false);
    const sequences = [];
    for (const block of blocks)
      sequences.push(sequenceOf(yield* this.fetch(block), RECORD_KIND));
    for (const block of blocks.filter((_, index) => sequences[index] === -1))
      this.spoiled.add(block);
    const lost = blocks.find((_, index) => sequences[index] === -1 && sequences[index ^ 1] === -1);
    if (lost !== undefined)
      throw this.damage(lost, "both copies of the commit record fail their checksum");
    const newest = sequences.indexOf(Math.max(...sequences));
    this.sequence = Math.max(this.sequence, ...sequences);
    this.needsRewriting ||= sequences[newest ^ 1] !== sequences[newest];
    this.path.push({ logGroup: this.logGroup, nextPair: newest < 2 ? 1 : 0 });
    return yield* this.fetch(blocks[newest] ?? 0);
  }
  *fetchContinuation(copies) {
    const isRepeated = copies.some((block) => this.ownSlots.includes(block));
    this.ownSlots = [...this.ownSlots, ...copies];
    for (const block of copies) {
      if (isRepeated || block >= this.shape.totalBlocks)
        break;
      const sector = yield* this.fetch(block);
      if (sequenceOf(sector, CONTINUATION_KIND) >= 0)
        return sector;
      this.needsRewriting = true;
    }
    throw this.damage(copies[0] ?? 0, "both copies of the rest of the commit record are bad");
  }
  *fetch(block) {
    const buffer = yield* this.cache.fetch(() => block, "header");
    this.cache.doneWith(buffer);
    return buffer;
  }
  pairOf({ logGroup, nextPair }) {
    return this.shape.recordBlocksOn(logGroup).slice(2 * nextPair, 2 * nextPair + 2);
  }
  damage(block, problem) {
    return damageAt(this.disk.sectorOf(block), problem);
  }
}
function sequenceOf(sector, kind) {
  return isSealed(sector, sector.block) && FIELD.kind.get(sector) === kind ? FIELD.sequence.get(sector) : -1;
}
function continuationOf(sector) {
  return CONTINUATION.map((field) => field.get(sector)).filter((block) => block !== 0);
}
function entriesOf(sector) {
  return ENTRIES.slice(0, FIELD.count.get(sector)).map(({ home, slot, checksum }) => ({
    home: home.get(sector),
    slot: slot.get(sector),
    checksum: checksum.get(sector)
  }));
}

// src/storage/no-log.ts
class NoLog {
  cache;
  disk;
  record;
  capacity = Number.POSITIVE_INFINITY;
  room = Number.POSITIVE_INFINITY;
  logGroup = 0;
  commits = 0;
  blocksLogged = 0;
  isOpen = false;
  freeBlocks;
  constructor(cache, disk, record) {
    this.cache = cache;
    this.disk = disk;
    this.record = record;
  }
  *recover() {
    const { unclean, freeBlocks } = yield* this.record.fetchFrom();
    this.freeBlocks = freeBlocks;
    return !unclean;
  }
  open() {
    return this.mark(true);
  }
  slots() {
    return [];
  }
  locate(home) {
    return home;
  }
  locateCommitted(home) {
    return home;
  }
  verify(buffer) {
    return buffer;
  }
  isPending() {
    return false;
  }
  add() {}
  undoAdd() {}
  claimed() {}
  forget() {}
  writeNewBlocks() {
    return this.cache.flushAll();
  }
  *approach() {}
  *commit() {
    if (this.isOpen)
      yield* this.mark(false);
  }
  shutDown() {
    return this.commit();
  }
  *mark(unclean) {
    yield* this.cache.flush("commit");
    this.disk.barrier();
    yield* this.record.writeBack({ unclean, blocks: [], freeBlocks: this.freeBlocks }, "commit");
    this.disk.barrier();
    this.isOpen = unclean;
  }
}

// src/storage/plain-record.ts
const KIND = fieldAt(0, 1);
const UNCLEAN = fieldAt(1, 1);
const homeOf = (index) => fieldAt(4 + 4 * index, 2);
const checksumOf2 = (index) => fieldAt(6 + 4 * index, 2);

class PlainRecord {
  cache;
  firstSlot;
  logGroup = 0;
  nextBlock = COMMIT_RECORD_BLOCK;
  ownSlots = [];
  hops = 0;
  needsRewriting = false;
  constructor(cache, firstSlot) {
    this.cache = cache;
    this.firstSlot = firstSlot;
  }
  checksumOf(slot) {
    return slotChecksum(slot) & 65535;
  }
  *fetchFrom() {
    const buffer = yield* this.cache.fetch(() => COMMIT_RECORD_BLOCK, "header");
    if (!isSealed(buffer, COMMIT_RECORD_BLOCK) || KIND.get(buffer) !== RECORD_KIND) {
      throw damageAt(COMMIT_RECORD_BLOCK, "the commit record fails its checksum");
    }
    this.cache.doneWith(buffer);
    const blocks = Array.from({ length: MAX_LOG_SLOTS }, (_, index) => ({
      slot: this.firstSlot + index,
      home: homeOf(index).get(buffer),
      checksum: checksumOf2(index).get(buffer)
    }));
    return {
      unclean: UNCLEAN.get(buffer) !== 0,
      blocks: blocks.filter(({ home }) => home !== 0),
      freeBlocks: undefined
    };
  }
  *prepare() {}
  *writeBack({ unclean, blocks }, purpose) {
    const buffer = yield* this.cache.blank(COMMIT_RECORD_BLOCK, "header");
    KIND.set(buffer, RECORD_KIND);
    UNCLEAN.set(buffer, Number(unclean));
    for (const { slot, home, checksum } of blocks) {
      homeOf(slot - this.firstSlot).set(buffer, home);
      checksumOf2(slot - this.firstSlot).set(buffer, checksum);
    }
    seal(buffer, COMMIT_RECORD_BLOCK);
    this.cache.changed(buffer);
    yield* this.cache.flush(purpose);
    this.cache.discard(COMMIT_RECORD_BLOCK);
  }
  *shortenPath() {}
}

// src/fs/blocks/lazy-copies.ts
class LazyCopies {
  cache;
  unfinished = new Map;
  constructor(cache) {
    this.cache = cache;
  }
  get blocks() {
    return this.unfinished.keys();
  }
  has(block) {
    return this.unfinished.has(block);
  }
  tryToBegin(source, block) {
    if (!this.cache.tryToCharge())
      return false;
    this.unfinished.set(block, { source, lacksFrom: 0 });
    return true;
  }
  overwrite(block, from, to) {
    const copy = this.unfinished.get(block);
    if (!copy)
      return true;
    if (from > copy.lacksFrom)
      return false;
    copy.lacksFrom = Math.max(copy.lacksFrom, to);
    if (copy.lacksFrom === SECTOR_SIZE)
      this.forget(block, 1);
    return true;
  }
  *finish(block) {
    const { cache } = this;
    const copy = this.unfinished.get(block);
    if (!copy)
      return;
    const target = yield* cache.fetch(() => block, "data");
    if (this.unfinished.get(block) !== copy)
      return;
    const source = yield* cache.pinning(target, cache.fetch(() => copy.source, "data"));
    if (this.unfinished.get(block) !== copy)
      return;
    target.bytes.set(source.bytes.subarray(copy.lacksFrom), copy.lacksFrom);
    cache.changed(target);
    this.forget(block, 1);
  }
  *finishAll() {
    for (const block of this.unfinished.keys())
      yield* this.finish(block);
  }
  forget(start, length) {
    for (const block of this.unfinished.keys()) {
      if (block >= start && block < start + length && this.unfinished.delete(block))
        this.cache.refund(1);
    }
  }
}

// src/fs/blocks/block-store.ts
class BlockStore {
  scheduler;
  disk;
  cache;
  layout;
  now;
  defaultOwner;
  record;
  journal;
  lazyCopies;
  observer;
  constructor(scheduler, disk, cache, layout, now, defaultOwner) {
    this.scheduler = scheduler;
    this.disk = disk;
    this.cache = cache;
    this.layout = layout;
    this.now = now;
    this.defaultOwner = defaultOwner;
    disk.geometry = layout;
    this.record = layout.record === "plain" ? new PlainRecord(cache, FREE_MAP_START + layout.mapSectors) : new MirroredRecord(cache, disk, layout);
    this.journal = layout.log ? new Log(cache, disk, this.record, layout) : new NoLog(cache, disk, this.record);
    this.lazyCopies = new LazyCopies(cache);
  }
  *read(block, kind) {
    return this.checked(yield* this.fetch(block, useOf(kind)), block, kind);
  }
  cached(block, kind) {
    const buffer = this.lookUp(block, useOf(kind));
    return buffer && this.checked(buffer, block, kind);
  }
  *readData(block) {
    yield* this.lazyCopies.finish(block);
    return yield* this.fetch(block, "data");
  }
  cachedData(block) {
    return this.lazyCopies.has(block) ? undefined : this.lookUp(block, "data");
  }
  *fetch(block, use) {
    if (block >= this.layout.totalBlocks)
      throw this.damage(block, "it is pointed to, but lies outside the disk");
    return this.journal.verify(yield* this.cache.fetch(() => this.journal.locate(block), use), block);
  }
  lookUp(block, use) {
    const buffer = this.cache.lookUp(this.journal.locate(block), use);
    return buffer && this.journal.verify(buffer, block);
  }
  checked(buffer, block, kind) {
    if (buffer.checkedAs === kind)
      return buffer;
    if (!isSealed(buffer, block))
      throw this.damage(block, `${describe2(kind)} fails its checksum`);
    const isOtherKind = kind !== "free map" && this.layout.field.kind.get(buffer) !== KIND_BYTE[kind];
    if (isOtherKind)
      throw this.damage(block, `it does not hold ${describe2(kind)}`);
    buffer.checkedAs = kind;
    return buffer;
  }
  areAtHome({ start, length }) {
    const elsewhere = [
      ...this.cache.contents().filter(({ dirty }) => dirty).map(({ block }) => block),
      ...this.journal.slots().map(({ home }) => home),
      ...this.lazyCopies.blocks
    ];
    return elsewhere.every((block) => block < start || block >= start + length);
  }
  forget({ start, length }) {
    this.lazyCopies.forget(start, length);
    this.journal.forget(start, length);
    this.cache.discardRun(start, length);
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
}
function useOf(kind) {
  return isHeader(kind) && kind !== "directory" ? "header" : "structure";
}
function describe2(kind) {
  if (isHeader(kind))
    return `a ${kind} header`;
  return kind === "index" ? "an index sector" : `a ${kind} sector`;
}

// src/fs/blocks/bitmaps.ts
const [EMPTY, MIXED, FULL] = [0, 1, 2];

class Bitmaps {
  store;
  committedStates = new Map;
  constructor(store) {
    this.store = store;
  }
  regionOf(block) {
    const { dataStart, totalBlocks, mapStride, summaryBlocks } = this.store.layout;
    const number = Math.floor((block - dataStart) / BLOCKS_PER_MAP_SECTOR);
    const first = dataStart + number * BLOCKS_PER_MAP_SECTOR;
    return {
      number,
      first,
      end: Math.min(first + BLOCKS_PER_MAP_SECTOR, totalBlocks),
      mapBlock: FREE_MAP_START + number * mapStride,
      summaryBlock: summaryBlocks[Math.floor(number / REGIONS_PER_SUMMARY_SECTOR)]
    };
  }
  regionsOf({ start, length }) {
    const regions = [this.regionOf(start)];
    for (let next = regions[0]?.end ?? 0;next < start + length; next += BLOCKS_PER_MAP_SECTOR)
      regions.push(this.regionOf(next));
    return regions;
  }
  *isFull(region) {
    return region.summaryBlock !== undefined && stateOf(region, yield* this.store.read(region.summaryBlock, "free map")) === FULL;
  }
  *latest(region) {
    return bitsOf(region, yield* this.fetchLatest(region));
  }
  hasChanged({ number }) {
    return this.committedStates.has(number);
  }
  committing() {
    this.committedStates.clear();
  }
  *committed(region) {
    const state = this.committedStates.get(region.number) ?? MIXED;
    return state === MIXED ? (yield* this.fetchCommitted(region)).bytes : uniformBits(region, state);
  }
  *either(region) {
    const state = this.committedStates.get(region.number) ?? MIXED;
    const bitmap = state === MIXED ? yield* this.fetchCommitted(region) : undefined;
    const committed = bitmap?.bytes.slice() ?? uniformBits(region, state);
    const latest = yield* bitmap ? this.store.cache.pinning(bitmap, this.latest(region)) : this.latest(region);
    return latest.map((byte, at) => byte | (committed[at] ?? 0));
  }
  fetchFor(region, { start, length }) {
    return this.fetchLatest(region, start > region.first || start + length < region.end);
  }
  *mark(region, extent, isUsed) {
    const { summary, bitmap } = yield* this.fetchFor(region, extent);
    const bits = bitsOf(region, { summary, bitmap });
    const [from, to] = bitRange(region, extent);
    for (let bit = from;bit < to; bit++) {
      if (isSet(bits, bit) === isUsed)
        throw this.store.damage(region.first + bit, isUsed ? "it was reserved, but is marked in use" : "it is in use but marked free");
    }
    setBits(bits, from, to, isUsed);
    const { log } = this.store.layout;
    if (log && !this.hasChanged(region))
      this.committedStates.set(region.number, stateOf(region, summary));
    const state = [EMPTY, FULL].find((uniform) => equalBytes(bits, uniformBits(region, uniform))) ?? MIXED;
    if (summary && region.summaryBlock !== undefined && state !== stateOf(region, summary)) {
      this.change(summary, region.summaryBlock, () => setState(region, summary, state));
    }
    if (summary && state !== MIXED)
      this.store.journal.undoAdd(region.mapBlock);
    else if (bitmap)
      this.change(bitmap, region.mapBlock, () => bitmap.bytes.set(bits));
    return to - from;
  }
  *fetchLatest(region, wantsBitmap = false) {
    const { store } = this;
    if (region.summaryBlock === undefined)
      return { summary: undefined, bitmap: yield* store.read(region.mapBlock, "free map") };
    const summary = yield* store.read(region.summaryBlock, "free map");
    if (!wantsBitmap && stateOf(region, summary) !== MIXED)
      return { summary, bitmap: undefined };
    const bitmap = yield* store.cache.pinning(summary, store.fetch(region.mapBlock, "structure"));
    if (stateOf(region, summary) === MIXED)
      store.checked(bitmap, region.mapBlock, "free map");
    return { summary, bitmap };
  }
  *fetchCommitted({ mapBlock }) {
    const { cache, journal } = this.store;
    const buffer = yield* cache.fetch(() => journal.locateCommitted(mapBlock), "structure");
    return this.store.checked(journal.verify(buffer, mapBlock), mapBlock, "free map");
  }
  change(buffer, home, edit) {
    const { cache, journal, layout } = this.store;
    if (layout.log && !journal.isPending(home)) {
      journal.add(buffer, home, true);
      if (!layout.summaryBlocks.includes(home))
        cache.keepCopy(buffer.bytes, journal.locateCommitted(home));
    }
    edit();
    seal(buffer, home);
    cache.changed(buffer);
  }
}
function isSet(bits, bit) {
  return ((bits[bit >> 3] ?? 0) & 1 << (bit & 7)) !== 0;
}
function setBits(bits, from, to, value) {
  for (let bit = from;bit < to; bit++) {
    bits[bit >> 3] = (bits[bit >> 3] ?? 0) & ~(1 << (bit & 7)) | Number(value) << (bit & 7);
  }
}
function bitRange({ first, end }, { start, length }) {
  return [Math.max(start, first) - first, Math.min(start + length, end) - first];
}
function bitsOf(region, { summary, bitmap }) {
  const state = stateOf(region, summary);
  return bitmap && state === MIXED ? bitmap.bytes.slice(0, PAYLOAD_SIZE) : uniformBits(region, state);
}
function uniformBits({ first, end }, state) {
  const bits = new Uint8Array(PAYLOAD_SIZE);
  return state === EMPTY ? bits : bits.fill(255, 0, (end - first) / 8);
}
function stateOf({ number }, summary) {
  const bit = 2 * (number % REGIONS_PER_SUMMARY_SECTOR);
  return summary ? (summary.bytes[bit >> 3] ?? 0) >> (bit & 7) & 3 : MIXED;
}
function setState({ number }, { bytes }, state) {
  const bit = 2 * (number % REGIONS_PER_SUMMARY_SECTOR);
  bytes[bit >> 3] = (bytes[bit >> 3] ?? 0) & ~(3 << (bit & 7)) | state << (bit & 7);
}

// src/fs/blocks/free-map.ts
class Shortage extends Error {
}
const REGIONS_FOR_A_WISH = 4;

class FreeMap {
  store;
  placement;
  growing = new Map;
  bitmaps;
  reservedRuns = new Map;
  withFrees = new Set;
  recent;
  constructor(store, placement) {
    this.store = store;
    this.placement = placement;
    this.bitmaps = new Bitmaps(store);
  }
  get hasUncommittedFrees() {
    return this.withFrees.size > 0;
  }
  committing() {
    this.bitmaps.committing();
    this.withFrees.clear();
  }
  hasReservationsBesides(own) {
    return [...this.reservedRuns.values()].some((runs) => runs.some(({ reservation }) => reservation !== own));
  }
  isReserved(block) {
    return this.reservedIn(this.bitmaps.regionOf(block)).some(({ start, length }) => block >= start && block < start + length);
  }
  readAheadOnce() {
    if (this.recent)
      return;
    const { cache, journal, layout } = this.store;
    const here = layout.dataStart + Math.min(journal.logGroup, layout.mapSectors - 1) * BLOCKS_PER_MAP_SECTOR;
    cache.prefetch(journal.locate(this.bitmaps.regionOf(here).mapBlock), false);
    this.recent = this.regionNearLog();
  }
  *reserve(request, reservation) {
    const { dataStart, totalBlocks, mapSectors } = this.store.layout;
    const recent = (this.recent ?? this.regionNearLog()).first;
    const wish = this.placement.searchFrom(request, recent);
    let from = wish < totalBlocks ? Math.max(wish, dataStart) : recent;
    let regionsLeft = (request.shortestRun ?? 1) > 1 ? REGIONS_FOR_A_WISH : mapSectors;
    for (let searched = 0;searched < mapSectors && regionsLeft > 0; searched++) {
      const region = this.bitmaps.regionOf(from);
      if (!(yield* this.bitmaps.isFull(region))) {
        regionsLeft--;
        const run = this.placement.choose(freeRuns(yield* this.unavailableIn(region), region, from, request), request);
        if (run)
          return this.take(region, { start: run.start, length: Math.min(run.length, request.wanted) }, reservation);
      }
      from = region.end < totalBlocks ? region.end : dataStart;
    }
    throw new Shortage;
  }
  *isAvailable(block) {
    if (block < this.store.layout.dataStart || block >= this.store.layout.totalBlocks)
      return false;
    const region = this.bitmaps.regionOf(block);
    return !isSet(yield* this.unavailableIn(region), block - region.first);
  }
  cancel(reservation) {
    for (const extent of reservation)
      this.store.forget(extent);
    this.release(reservation);
  }
  *prepareToClaim(reservation) {
    for (const extent of reservation.toReversed()) {
      for (const region of this.bitmaps.regionsOf(extent).reverse())
        yield* this.bitmaps.fetchFor(region, extent);
    }
  }
  *claim(reservation) {
    for (const extent of reservation) {
      this.store.cache.claimed(extent.start, extent.length);
      this.store.journal.claimed(extent.start, extent.length);
      yield* this.mark(extent, true);
    }
    this.release(reservation);
  }
  *free(extent) {
    this.store.checkExtent(extent);
    this.store.forget(extent);
    yield* this.mark(extent, false);
  }
  *isNew(block) {
    if (block < this.store.layout.dataStart)
      return false;
    const region = this.bitmaps.regionOf(block);
    return this.bitmaps.hasChanged(region) && !isSet(yield* this.bitmaps.committed(region), block - region.first);
  }
  *countFree() {
    const { journal, layout } = this.store;
    if (journal.freeBlocks !== undefined)
      return journal.freeBlocks;
    let count = 0;
    for (const region of this.bitmaps.regionsOf({
      start: layout.dataStart,
      length: layout.totalBlocks - layout.dataStart
    })) {
      const bits = yield* this.bitmaps.latest(region);
      for (let bit = 0;bit < region.end - region.first; bit++)
        if (!isSet(bits, bit))
          count++;
    }
    return count;
  }
  regionNearLog() {
    const { journal, layout } = this.store;
    return this.bitmaps.regionOf(layout.dataStart + Math.max(journal.logGroup - 1, 0) * BLOCKS_PER_MAP_SECTOR);
  }
  take(region, extent, reservation) {
    addExtent(reservation, extent);
    const runs = this.reservedIn(region);
    runs.push({ start: extent.start, length: extent.length, reservation });
    this.reservedRuns.set(region.number, runs);
    this.recent = region;
    return extent;
  }
  release(reservation) {
    for (const region of reservation.splice(0).flatMap((extent) => this.bitmaps.regionsOf(extent))) {
      const others = this.reservedIn(region).filter((run) => run.reservation !== reservation);
      if (others.length > 0)
        this.reservedRuns.set(region.number, others);
      else
        this.reservedRuns.delete(region.number);
    }
  }
  reservedIn({ number }) {
    return this.reservedRuns.get(number) ?? [];
  }
  *unavailableIn(region) {
    let bits = yield* this.bitmaps.latest(region);
    if (this.withFrees.has(region.number))
      bits = yield* this.bitmaps.either(region);
    for (const run of this.reservedIn(region))
      setBits(bits, ...bitRange(region, run), true);
    return bits;
  }
  *mark(extent, isUsed) {
    const { journal, layout } = this.store;
    for (const region of this.bitmaps.regionsOf(extent)) {
      const count = yield* this.bitmaps.mark(region, extent, isUsed);
      if (journal.freeBlocks !== undefined)
        journal.freeBlocks += isUsed ? -count : count;
      if (layout.log && !isUsed)
        this.withFrees.add(region.number);
    }
  }
}
function* freeRuns(bits, region, from, request) {
  const parts = [
    [from - region.first, region.end - region.first],
    [0, from - region.first]
  ];
  for (const [first, end] of parts) {
    for (let bit = first;bit < end; bit++) {
      while (bits[bit >> 3] === 255)
        bit += 8 - (bit & 7);
      const start = bit;
      while (bit < end && !isSet(bits, bit))
        bit += bits[bit >> 3] === 0 ? 8 - (bit & 7) : 1;
      const run = { start: region.first + start, length: Math.min(bit, end) - start };
      if (run.length >= (run.start === request.goal ? 1 : request.shortestRun ?? 1))
        yield run;
    }
  }
}

// src/fs/attributes.ts
const MODIFIED = { mtimeNs: "now" };
const MAX_LINKS = 65000;
function checkIsUnix({ unix }) {
  if (!unix)
    throw new FsError("ENOTSUP", 'this disk has no links, modes, owners or times; run "nachos upgrade --unix"');
}
function nanosecondsOf(time) {
  if (typeof time === "bigint")
    return time;
  const seconds = typeof time === "number" ? time : Math.floor(time.getTime() / 1000);
  if (!Number.isFinite(seconds))
    throw new FsError("EINVAL", `${time} is not a time`);
  const rest = typeof time === "number" ? (time - Math.floor(time)) * 1e9 : (time.getTime() - seconds * 1000) * 1e6;
  return BigInt(Math.floor(seconds)) * 1000000000n + BigInt(Math.round(rest));
}
function checkAttributes(format, given) {
  if (!format.unix)
    return;
  for (const name of ["mode", "uid", "gid", "rdev"]) {
    const [value = 0, most] = [given[name], name === "mode" ? 4095 : 2 ** 32 - 1];
    if (!Number.isInteger(value) || value < 0 || value > most) {
      throw new FsError("EINVAL", `the ${name} must be a whole number from 0 to ${most}, not ${value}`);
    }
  }
  if ([given.atimeNs, given.mtimeNs].some((time) => typeof time === "bigint" && BigInt.asIntN(64, time) !== time)) {
    throw new FsError("EINVAL", "a time must lie between the years 1678 and 2261");
  }
}
function firstAttributes(type, given, owner) {
  const { mode, uid = owner.uid, gid = owner.gid } = given;
  const usual = type === "directory" ? 493 : type === "symlink" ? 511 : 420;
  return { mode: mode ?? usual, uid, gid, atimeNs: "now", mtimeNs: "now" };
}
function changeAttributes(header, change, now) {
  if (change.mode !== undefined)
    OWNER_FIELDS.mode.set(header, change.mode);
  if (change.uid !== undefined)
    OWNER_FIELDS.uid.set(header, change.uid);
  if (change.gid !== undefined)
    OWNER_FIELDS.gid.set(header, change.gid);
  for (const name of ["atimeNs", "mtimeNs"]) {
    const time = change[name];
    if (time !== undefined)
      header.view.setBigInt64(TIME_OFFSETS[name], time === "now" ? now : time, true);
  }
  header.view.setBigInt64(TIME_OFFSETS.ctimeNs, now, true);
}
function statusOf({ unix, field }, header, type, sector) {
  const size = field.size.get(header);
  if (!unix)
    return { type, size, sector };
  const isDevice = type === "character device" || type === "block device";
  return {
    type,
    size: isDevice ? 0 : size,
    sector,
    mode: OWNER_FIELDS.mode.get(header),
    uid: OWNER_FIELDS.uid.get(header),
    gid: OWNER_FIELDS.gid.get(header),
    nlink: field.links.get(header),
    rdev: isDevice ? size : 0,
    atimeNs: header.view.getBigInt64(TIME_OFFSETS.atimeNs, true),
    mtimeNs: header.view.getBigInt64(TIME_OFFSETS.mtimeNs, true),
    ctimeNs: header.view.getBigInt64(TIME_OFFSETS.ctimeNs, true)
  };
}

// src/fs/blocks/transaction.ts
class Transaction {
  volume;
  freeMap;
  slotsLeft;
  reservedEarlier;
  hasChanges = false;
  reserved = [];
  constructor(volume, freeMap, slotsLeft, reservedEarlier) {
    this.volume = volume;
    this.freeMap = freeMap;
    this.slotsLeft = slotsLeft;
    this.reservedEarlier = reservedEarlier;
  }
  *update(block, kind, edit) {
    const { volume } = this;
    const needsSlot = yield* this.needsSlot(block);
    const buffer = volume.cached(block, kind) ?? (yield* volume.read(block, kind));
    const isReserved = this.prepare(buffer, block, needsSlot, !(volume.layout.unix && isHeader(kind)));
    edit(buffer);
    seal(buffer, block);
    this.hasChanges ||= !isReserved;
  }
  *touch({ block, type }, change, edit) {
    const { layout, now } = this.volume;
    if (!layout.unix && !edit)
      return;
    yield* this.update(block, type, (header) => {
      edit?.(header);
      if (layout.unix)
        changeAttributes(header, change, now());
    });
  }
  *initialise(block, kind, fill) {
    const { cache, layout, observer } = this.volume;
    const buffer = yield* cache.blank(block, useOf(kind));
    layout.field.kind.set(buffer, KIND_BYTE[kind]);
    fill(buffer);
    seal(buffer, block);
    cache.changed(buffer, this.freeMap.isReserved(block) ? "once claimed" : "at commit");
    observer?.initialised?.(block, kind);
  }
  *dataBuffer(block, keepsOldBytes, isTemporary) {
    const { volume } = this;
    const needsSlot = !isTemporary && (yield* this.needsSlot(block));
    const buffer = volume.lookUp(block, "data") ?? (yield* keepsOldBytes ? volume.fetch(block, "data") : volume.cache.blank(volume.journal.locate(block), "data"));
    const isReserved = this.prepare(buffer, block, needsSlot, keepsOldBytes);
    if (isTemporary)
      volume.cache.changed(buffer, "never");
    if (!keepsOldBytes)
      buffer.bytes.fill(0);
    this.hasChanges ||= !isReserved;
    return buffer;
  }
  *needsSlot(block) {
    const { layout, journal, cache } = this.volume;
    if (!layout.log || journal.isPending(block))
      return false;
    if (cache.peek(block)?.dirty || this.freeMap.isReserved(block))
      return false;
    return !(yield* this.freeMap.isNew(block));
  }
  *copyData(from, to, mayBeLazy) {
    const { cache, journal, lazyCopies } = this.volume;
    const isLazy = mayBeLazy && journal.locate(from) === from && !cache.holds(from) && lazyCopies.tryToBegin(from, to);
    const buffer = yield* isLazy ? cache.blank(to, "data") : this.volume.readData(from);
    assert(!buffer.dirty, "a committed block is clean, so its buffer can be given to the new block");
    if (!isLazy)
      cache.move(buffer, to, "data");
    cache.changed(buffer, "once claimed");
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
    yield* this.claimReserved();
    yield* this.freeMap.free(extent);
  }
  freeBlock(block) {
    return this.free({ start: block, length: 1 });
  }
  get hasBlocksToClaim() {
    return this.reserved.length > 0 || this.hasChanges && this.reservedEarlier !== undefined;
  }
  *claimReserved() {
    this.hasChanges = true;
    if (this.reservedEarlier)
      yield* this.freeMap.claim(this.reservedEarlier);
    yield* this.freeMap.claim(this.reserved);
  }
  cancelReserved() {
    this.freeMap.cancel(this.reserved);
  }
  prepare(buffer, block, needsSlot, mayChangeBack) {
    const { journal, cache } = this.volume;
    if (needsSlot && !journal.isPending(block)) {
      this.slotsLeft--;
      assert(this.slotsLeft >= 0, "a transaction logs no more blocks than it asked slots for");
      journal.add(buffer, block, mayChangeBack);
    }
    const isReserved = this.freeMap.isReserved(block);
    cache.changed(buffer, isReserved ? "once claimed" : "at commit");
    return isReserved;
  }
}

// src/fs/blocks/volume.ts
class Volume extends BlockStore {
  options;
  freeMap;
  gate;
  onTransaction;
  spaceLock;
  constructor(scheduler, disk, cache, layout, options) {
    super(scheduler, disk, cache, layout, options.clock, options.defaultOwner);
    this.options = options;
    this.freeMap = new FreeMap(this, options.placement);
    const durability = { ...options, groupCommit: options.groupCommit || !layout.log };
    this.gate = new TransactionGate(scheduler, cache, this.journal, durability, () => {
      this.freeMap.committing();
      return this.lazyCopies.finishAll();
    });
    this.spaceLock = new ReadWriteLock(scheduler, "the free space");
  }
  *transact(slots, body, { reserved, triesOnce, lockToRelease } = {}) {
    const { gate, freeMap } = this;
    if (slots > this.journal.capacity)
      throw new FsError("ENOSPC", "the change is too large for the log");
    this.onTransaction?.();
    try {
      return yield* gate.run(slots, () => this.attempt(slots, body, reserved), lockToRelease);
    } catch (error) {
      if (triesOnce || !(error instanceof Shortage))
        throw error;
    }
    const wantsCommit = () => freeMap.hasUncommittedFrees;
    return yield* gate.runAlone(slots, wantsCommit, () => this.attemptAlone(slots, body, reserved));
  }
  *allocating(call, isLarge = false) {
    if (this.options.readAhead)
      this.freeMap.readAheadOnce();
    try {
      return yield* isLarge ? this.spaceLock.hold("shared", call()) : call();
    } catch (error) {
      if (!(error instanceof Shortage))
        throw error;
    }
    return yield* this.spaceLock.hold("exclusive", call());
  }
  largeCall(body) {
    return this.allocating(() => this.withReservation(body), true);
  }
  *prepareToPublish({ reserved }) {
    if (this.layout.mapSectors === 1 || blocksIn(reserved) <= this.cache.capacity)
      return;
    yield* this.gate.movePiece(this.journal.writeNewBlocks());
    yield* this.gate.movePiece(this.freeMap.prepareToClaim(reserved));
  }
  *transferDirectly({ op, start, bytes }) {
    const { scheduler, disk, gate } = this;
    let done = 0;
    while (done * SECTOR_SIZE < bytes.length) {
      const rest = { op, start: start + done, bytes: bytes.subarray(done * SECTOR_SIZE) };
      done += yield* gate.movePiece(transferDirectly(scheduler, disk, rest, () => gate.isCommitWanted));
    }
    if (op === "write")
      this.cache.discardRun(start, done);
  }
  *withReservation(body) {
    const reserved = [];
    try {
      return yield* body({ reserved, allocate: (request, owner) => this.reserve(request, reserved, owner) });
    } finally {
      this.freeMap.cancel(reserved);
    }
  }
  *reserve(request, reserved, owner) {
    const extent = yield* this.transact(0, () => this.freeMap.reserve(request, reserved), { reserved });
    this.observer?.allocated?.(extent, owner);
    return extent;
  }
  *attempt(slots, body, reserved) {
    const transaction = new Transaction(this, this.freeMap, slots, reserved);
    try {
      const result = yield* body(transaction);
      if (transaction.hasBlocksToClaim)
        yield* transaction.claimReserved();
      return result;
    } catch (error) {
      transaction.cancelReserved();
      if (transaction.hasChanges)
        this.gate.abort(error);
      throw error;
    }
  }
  *attemptAlone(slots, body, reserved) {
    const isContended = this.freeMap.hasReservationsBesides(reserved);
    try {
      return yield* this.attempt(slots, body, reserved);
    } catch (error) {
      throw error instanceof Shortage && !isContended ? new FsError("ENOSPC") : error;
    }
  }
}

// src/fs/directories/text-chain.ts
const MAX_TEXT_BYTES = 4095;
function blocksForText({ bodyStart }, text) {
  return Math.ceil(utf8Length(text) / (PAYLOAD_SIZE - bodyStart));
}
function* writeText(transaction, text, blocks) {
  const { field, bodyStart } = transaction.volume.layout;
  const [bytes, partSize] = [encodeUtf8(text), PAYLOAD_SIZE - bodyStart];
  for (const [index, block] of blocks.entries()) {
    const part = bytes.subarray(index * partSize, (index + 1) * partSize);
    yield* transaction.initialise(block, "long name", (sector) => {
      field.count.set(sector, part.length);
      field.next.set(sector, blocks[index + 1] ?? NO_BLOCK);
      sector.bytes.set(part, bodyStart);
    });
  }
}
function* readText(volume, first) {
  const { field, bodyStart } = volume.layout;
  const parts = [];
  for (let block = first;block !== NO_BLOCK; ) {
    if (parts.length * (PAYLOAD_SIZE - bodyStart) > MAX_TEXT_BYTES)
      throw volume.damage(first, "a long name does not end");
    const sector = yield* volume.read(block, "long name");
    parts.push(sector.bytes.slice(bodyStart, bodyStart + field.count.get(sector)));
    block = field.next.get(sector);
  }
  return decodeUtf8(concatBytes(parts));
}
function* freeText(transaction, first) {
  const { volume } = transaction;
  for (let block = first;block !== NO_BLOCK; ) {
    const next = volume.layout.field.next.get(yield* volume.read(block, "long name"));
    yield* transaction.freeBlock(block);
    block = next;
  }
}

// src/fs/directories/names.ts
const MAX_NAME_BYTES = 255;
const LONGEST_SHORT_NAME = 30;
const PREFIX_BYTES = 14;
const HASH_BYTES = 16;
const MAX_KEY_LENGTH = PREFIX_BYTES + 1 + HASH_BYTES;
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
function blocksForName(format, name) {
  return utf8Length(name) <= LONGEST_SHORT_NAME ? 0 : blocksForText(format, name);
}

// src/fs/directories/directory-node.ts
const RECORD_TYPES = ["child", ...FILE_TYPES];
const BLOCK_OFFSET = 2;
const LARGEST_BRANCH_RECORD = { key: " ".repeat(1 + MAX_KEY_LENGTH), type: "child" };
function rankOf(key) {
  return String.fromCharCode(key.length) + key;
}
function childRecord(key, block) {
  return { key, type: "child", block, nameBlock: NO_BLOCK };
}
function hasNameBlock({ key, type }) {
  return type !== "child" && isLongKey(key);
}
function sizeOf({ pointerSize }, records) {
  return records.reduce((size, record) => size + BLOCK_OFFSET + record.key.length + pointerSize * (hasNameBlock(record) ? 2 : 1), 0);
}
function roomIn(format, isRoot = false) {
  return PAYLOAD_SIZE - (isRoot ? format.headerBodyStart : format.bodyStart);
}
function fitsInNode(format, records, isRoot = false) {
  return sizeOf(format, records) <= roomIn(format, isRoot);
}

class NodeView {
  sector;
  pointerSize;
  height;
  offsets;
  freeBytes;
  constructor(sector, pointerSize, height, offsets, freeBytes) {
    this.sector = sector;
    this.pointerSize = pointerSize;
    this.height = height;
    this.offsets = offsets;
    this.freeBytes = freeBytes;
  }
  static of(format, sector) {
    const { view, bytes } = sector;
    const { field, pointerSize } = format;
    const height = field.height.get(sector);
    const bodyStart = bodyStartIn(format, sector);
    const offsets = [];
    let at = bodyStart;
    for (let left = field.count.get(sector);left > 0; left--) {
      const type = RECORD_TYPES[view.getUint8(at + 1)];
      const keyStart = at + BLOCK_OFFSET + pointerSize;
      offsets.push(at);
      at = keyStart + view.getUint8(at);
      for (let byte = keyStart;height === 0 && byte < at; byte++) {
        if (bytes[byte] !== 0)
          continue;
        at += pointerSize;
        break;
      }
      if (!type || type === "child" !== height > 0 || at > PAYLOAD_SIZE)
        return;
    }
    if (height > 0 && (offsets.length === 0 || bytes[bodyStart] !== 0))
      return;
    return new NodeView(sector, pointerSize, height, offsets, PAYLOAD_SIZE - at);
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
        const byte = view.getUint8(at + BLOCK_OFFSET + this.pointerSize + index);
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
    const keyStart = at + BLOCK_OFFSET + this.pointerSize;
    const keyEnd = keyStart + view.getUint8(at);
    const key = decodeLatin1(bytes, keyStart, keyEnd);
    const nameBlock = hasNameBlock({ key, type }) ? readNumber(bytes, keyEnd, this.pointerSize) : NO_BLOCK;
    return { key, type, block: readNumber(bytes, at + BLOCK_OFFSET, this.pointerSize), nameBlock };
  }
}
function encodeNode(format, sector, { height, records }) {
  const { bytes, view } = sector;
  const { field, pointerSize } = format;
  let at = bodyStartIn(format, sector);
  assert(at + sizeOf(format, records) <= PAYLOAD_SIZE, "a directory node fits in its sector");
  field.height.set(sector, height);
  field.count.set(sector, records.length);
  bytes.fill(0, at, PAYLOAD_SIZE);
  for (const [position, record] of records.entries()) {
    const key = height > 0 && position === 0 ? "" : record.key;
    view.setUint8(at, key.length);
    view.setUint8(at + 1, RECORD_TYPES.indexOf(record.type));
    writeNumber(bytes, at + BLOCK_OFFSET, pointerSize, record.block);
    const keyStart = at + BLOCK_OFFSET + pointerSize;
    for (let index = 0;index < key.length; index++)
      bytes[keyStart + index] = key.charCodeAt(index);
    if (hasNameBlock(record))
      writeNumber(bytes, keyStart + key.length, pointerSize, record.nameBlock);
    at += sizeOf(format, [{ key, type: record.type }]);
  }
}
function splitNode(format, { height, records }, inserted) {
  const middle = Math.ceil(records.length / 2);
  let cut = height === 0 && inserted === records.length - 1 ? inserted : middle;
  while (!fitsInNode(format, records.slice(0, cut)))
    cut--;
  while (!fitsInNode(format, records.slice(cut)))
    cut++;
  const [below, above] = records.slice(cut - 1, cut + 1).map(({ key }) => key);
  assert(below !== undefined && above !== undefined, "both halves of a split hold a record");
  return {
    left: { height, records: records.slice(0, cut) },
    right: { height, records: records.slice(cut) },
    separator: height === 0 ? shortestPrefixAbove(rankOf(below), rankOf(above)) : above
  };
}
function joinNodes(format, { left, right, separator }) {
  const keyed = ({ height, records }, firstKey) => records.map((record, position) => height > 0 && position === 0 ? { ...record, key: firstKey } : record);
  const records = [...keyed(left, ""), ...keyed(right, separator)];
  return fitsInNode(format, records) ? { height: left.height, records } : undefined;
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
    const node = NodeView.of(this.volume.layout, yield* this.volume.read(block, this.kindOf(block)));
    if (node && (above === undefined || node.height === above - 1))
      return node;
    throw this.volume.damage(block, "its directory records make no sense");
  }
  *fetchFrom(block, above) {
    return (yield* this.view(block, above)).decode();
  }
  writeBack(transaction, block, node) {
    return transaction.update(block, this.kindOf(block), (sector) => encodeNode(this.volume.layout, sector, node));
  }
  initialise(transaction, block, node) {
    return transaction.initialise(block, "directory node", (sector) => encodeNode(this.volume.layout, sector, node));
  }
  fits(block, { records }) {
    return fitsInNode(this.volume.layout, records, block === this.root);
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
    const { layout } = this.transaction.volume;
    const isSparse = sizeOf(layout, node.records) <= roomIn(layout) / (node.height === 0 ? 3 : 2);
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
    const joined = joinNodes(transaction.volume.layout, {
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
      const child = yield* nodes.fetchFrom(only.block, root.height);
      if (!nodes.fits(nodes.root, child))
        return;
      yield* nodes.writeBack(transaction, nodes.root, child);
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
  costToInsert({ steps }, record) {
    const { layout } = this.volume;
    const spareAt = ({ freeBytes }, level) => freeBytes - sizeOf(layout, [level === 0 ? record : LARGEST_BRANCH_RECORD]);
    const spare = steps.map(spareAt);
    const roomy = spare.findIndex((bytes) => bytes >= 0);
    const splits = roomy >= 0 ? roomy : steps.length;
    const rootMovesWhole = roomy < 0 && (spare.at(-1) ?? 0) + roomIn(layout) - roomIn(layout, true) >= 0;
    const inPlace = Math.min(splits, steps.length - 1, LEVELS_SPLIT_IN_PLACE) + Number(rootMovesWhole);
    return { changes: Math.min(splits, LEVELS_SPLIT_IN_PLACE) + 1, newBlocks: 2 * splits - inPlace };
  }
  insert(transaction, place, record, spare) {
    return this.volume.cache.charging(NODES_HELD, this.insertUpwards(transaction, place, record, spare));
  }
  replace(transaction, { steps: [leaf] }, record) {
    assert(leaf, "a place has a leaf");
    return this.volume.cache.charging(1, this.replaceInLeaf(transaction, leaf, record));
  }
  remove(transaction, { steps }, entriesLeft) {
    return this.volume.cache.charging(NODES_HELD, new TreePruner(this.nodes, transaction).remove(steps, entriesLeft));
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
      if (nodes.fits(block, node))
        return yield* nodes.writeBack(transaction, block, node);
      if (fitsInNode(this.volume.layout, node.records)) {
        const records = [childRecord("", yield* this.addNode(transaction, node, spare))];
        return yield* nodes.writeBack(transaction, block, { height: node.height + 1, records });
      }
      const { left, right, separator } = splitNode(this.volume.layout, node, inserted);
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
  type = "directory";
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
      entries.push({ ...target, name: yield* readText(volume, nameBlock) });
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
    return isLongKey(found.key) ? yield* readText(this.volume, found.nameBlock) : nameOfShortKey(found.key);
  }
  *entryCount() {
    return this.volume.layout.field.size.get(yield* this.volume.read(this.block, "directory"));
  }
  *parent() {
    return this.volume.layout.field.parent.get(yield* this.volume.read(this.block, "directory"));
  }
  setParent(transaction, parent) {
    return transaction.touch(this, {}, (header) => this.volume.layout.field.parent.set(header, parent));
  }
  *slotsToSet(name) {
    const key = keyOf(name);
    const place = yield* this.tree.find(key);
    return (place.record ? 1 : this.tree.costToInsert(place, { key, type: "file" }).changes) + 1;
  }
  *slotsToRemove() {
    const header = yield* this.volume.read(this.block, "directory");
    return TreePruner.changesToRemove(this.volume.layout.field.height.get(header), this.volume.layout.field.size.get(header) - 1);
  }
  *set(transaction, name, { type, block }) {
    const key = keyOf(name);
    const place = yield* this.tree.find(key);
    if (place.record) {
      yield* this.tree.replace(transaction, place, { ...place.record, type, block });
      yield* transaction.touch(this, MODIFIED);
      this.volume.observer?.unnamed?.(place.record.block, this.block, name);
    } else {
      yield* this.add(transaction, name, place, { key, type, block });
    }
    this.volume.observer?.named?.(block, this.block, name);
  }
  *remove(transaction, name) {
    const entriesLeft = (yield* this.entryCount()) - 1;
    const place = yield* this.tree.find(keyOf(name));
    assert(place.record, "the name to remove exists");
    yield* this.tree.remove(transaction, place, entriesLeft);
    yield* freeText(transaction, place.record.nameBlock);
    yield* this.countEntry(transaction, place.record, -1);
    this.volume.observer?.unnamed?.(place.record.block, this.block, name);
  }
  *add(transaction, name, place, record) {
    const forName = blocksForName(this.volume.layout, name);
    const spare = yield* transaction.allocateBlocks(forName + this.tree.costToInsert(place, record).newBlocks, this.block);
    const nameBlocks = spare.splice(0, forName);
    yield* writeText(transaction, name, nameBlocks);
    yield* this.tree.insert(transaction, place, { ...record, nameBlock: nameBlocks[0] ?? NO_BLOCK }, spare);
    for (const unused of spare)
      yield* transaction.freeBlock(unused);
    yield* this.countEntry(transaction, record, 1);
  }
  countEntry(transaction, { type }, change) {
    const { size, links } = this.volume.layout.field;
    return transaction.touch(this, MODIFIED, (header) => {
      size.set(header, size.get(header) + change);
      if (type === "directory")
        links.set(header, links.get(header) + change);
    });
  }
}
function targetOf({ type, block }) {
  assert(type !== "child", "a leaf holds entries");
  return { type, block };
}

// src/fs/files/signposts.ts
const FREE_POSTS = 16;

class Signposts {
  cache;
  postSize;
  posts = [];
  sectorsCharged = 0;
  constructor(cache, postSize) {
    this.cache = cache;
    this.postSize = postSize;
  }
  nearestBefore(index) {
    return this.posts.findLast(({ firstIndex }) => firstIndex <= index);
  }
  add(node) {
    const before = this.posts.findLastIndex(({ firstIndex }) => firstIndex <= node.firstIndex);
    if (this.posts[before]?.firstIndex === node.firstIndex)
      return;
    this.posts.splice(before + 1, 0, node);
    if (this.posts.length <= FREE_POSTS + this.sectorsCharged * SECTOR_SIZE / this.postSize)
      return;
    if (this.cache.tryToCharge())
      this.sectorsCharged++;
    else
      this.dropLeastUseful(node);
  }
  forget(index, last) {
    this.posts = this.posts.filter(({ firstIndex }) => firstIndex <= index || firstIndex > last);
  }
  clear() {
    this.posts = [];
    if (this.sectorsCharged > 0)
      this.cache.refund(this.sectorsCharged);
    this.sectorsCharged = 0;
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
const BEYOND_ANY_FILE = 2 ** 25;
function isHole({ start }) {
  return start === NO_BLOCK;
}
function partOf(extent, skip, most) {
  return { start: isHole(extent) ? NO_BLOCK : extent.start + skip, length: Math.min(extent.length - skip, most) };
}
function extentsPerNode(format, kind) {
  return Math.floor((PAYLOAD_SIZE - bodyStartOf(format, kind)) / (format.pointerSize + format.lengthSize));
}
function extentAt(format, node, position) {
  const { pointerSize, lengthSize } = format;
  const offset = bodyStartIn(format, node) + position * (pointerSize + lengthSize);
  if (position >= format.field.count.get(node) || offset + pointerSize + lengthSize > PAYLOAD_SIZE)
    return;
  return {
    start: readNumber(node.bytes, offset, pointerSize),
    length: readNumber(node.bytes, offset + pointerSize, lengthSize)
  };
}
function decodeExtents(format, node) {
  const extents = [];
  for (let next = extentAt(format, node, 0);next; next = extentAt(format, node, extents.length))
    extents.push(next);
  return extents;
}
function encodeExtents(format, node, extents, next) {
  const { field, pointerSize, lengthSize } = format;
  field.count.set(node, extents.length);
  field.next.set(node, next);
  let offset = bodyStartIn(format, node);
  node.bytes.fill(0, offset, PAYLOAD_SIZE);
  for (const { start, length } of extents) {
    writeNumber(node.bytes, offset, pointerSize, start);
    writeNumber(node.bytes, offset + pointerSize, lengthSize, length);
    offset += pointerSize + lengthSize;
  }
}

class ExtentCursor {
  volume;
  header;
  signposts;
  constructor(volume, header) {
    this.volume = volume;
    this.header = header;
    this.signposts = new Signposts(volume.cache, volume.layout.pointerSize + volume.layout.lengthSize);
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
      const described = blocksIn(decodeExtents(this.volume.layout, sector));
      if (described === 0)
        throw this.volume.damage(node.block, "it describes no blocks, yet the list goes on");
      node = {
        block: this.volume.layout.field.next.get(sector),
        kind: "index",
        firstIndex: node.firstIndex + described
      };
    }
  }
  runIn(sector, { firstIndex }, index) {
    const { layout } = this.volume;
    let skip = index - firstIndex;
    for (let position = 0, extent = extentAt(layout, sector, 0);extent; extent = extentAt(layout, sector, ++position)) {
      if (skip < extent.length) {
        if (!isHole(extent))
          this.volume.checkExtent(extent);
        return partOf(extent, skip, extent.length);
      }
      skip -= extent.length;
    }
    return layout.field.next.get(sector) === NO_BLOCK ? { start: NO_BLOCK, length: BEYOND_ANY_FILE } : undefined;
  }
}
function* visitNode(volume, { block, kind }, visit) {
  for (let position = 0;; position++) {
    const sector = volume.cached(block, kind) ?? (yield* volume.read(block, kind));
    const extent = extentAt(volume.layout, sector, position);
    if (!extent)
      return volume.layout.field.next.get(sector);
    yield* visit(extent);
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
  reserved;
  goal;
  static SECTORS_HELD = 2;
  head = [];
  afterHead = NO_BLOCK;
  tail = this.head;
  tailBlock = NO_BLOCK;
  constructor(transaction, headNode, reserved, goal) {
    this.transaction = transaction;
    this.headNode = headNode;
    this.reserved = reserved;
    this.goal = goal;
  }
  get room() {
    const kind = this.tail === this.head ? this.headNode.kind : "index";
    return extentsPerNode(this.transaction.volume.layout, kind) - this.tail.length;
  }
  *add(extent) {
    addExtent(this.tail, extent);
    if (this.room >= 0)
      return;
    const overflow = this.tail.splice(-1);
    const block = this.reserved.shift() ?? (yield* this.transaction.allocateBlock(this.headNode.block, this.goal));
    yield* this.closeTail(block);
    this.tail = overflow;
    this.tailBlock = block;
  }
  *publish(next) {
    assert(this.reserved.length === 0, "no index sector is reserved in vain");
    yield* this.closeTail(next);
    const { block, kind } = this.headNode;
    const { layout } = this.transaction.volume;
    yield* this.transaction.update(block, kind, (node) => encodeExtents(layout, node, this.head, this.afterHead));
  }
  *closeTail(next) {
    const { layout } = this.transaction.volume;
    if (this.tail === this.head)
      this.afterHead = next;
    else
      yield* this.transaction.initialise(this.tailBlock, "index", (node) => encodeExtents(layout, node, this.tail, next));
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
  constructor(transaction, oldList, firstNode, runs, writer) {
    this.transaction = transaction;
    this.oldList = oldList;
    this.firstNode = firstNode;
    this.runs = runs;
    this.writer = writer;
    this.copiedTo = firstNode.firstIndex;
  }
  run() {
    return this.transaction.volume.cache.charging(ExtentWriter.SECTORS_HELD, this.copyAndSplice());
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
    if (block === NO_BLOCK || room < extentsPerNode(volume.layout, "index") * 3 / 4)
      return block;
    if (decodeExtents(volume.layout, yield* volume.read(block, "index")).length > room)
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
    const { volume } = this.transaction;
    const second = volume.layout.field.next.get(yield* volume.read(this.firstNode.block, this.firstNode.kind));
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
  type = "file";
  cursor;
  constructor(volume, block) {
    this.volume = volume;
    this.block = block;
    this.cursor = new ExtentCursor(volume, { block, kind: "file", firstIndex: 0 });
  }
  *length() {
    return this.volume.layout.field.size.get(yield* this.volume.read(this.block, "file"));
  }
  cachedLength() {
    const header = this.volume.cached(this.block, "file");
    return header && this.volume.layout.field.size.get(header);
  }
  setLength(transaction, length) {
    return transaction.touch(this, MODIFIED, (header) => this.volume.layout.field.size.set(header, length));
  }
  runAt(index) {
    return this.cursor.runAt(index);
  }
  cachedRunAt(index) {
    return this.cursor.cachedRunAt(index);
  }
  hasSpareExtents() {
    const header = this.volume.cached(this.block, "file");
    if (!header || this.volume.layout.field.next.get(header) !== NO_BLOCK)
      return false;
    return this.volume.layout.field.count.get(header) < extentsPerNode(this.volume.layout, "file") * 3 / 4;
  }
  *hasIndexSectors() {
    return this.volume.layout.field.next.get(yield* this.volume.read(this.block, "file")) !== NO_BLOCK;
  }
  *remap(transaction, { runs, indexBlocks }) {
    const [first] = runs;
    if (!first)
      return;
    const node = yield* this.cursor.nodeAt(first.index);
    const beyondFile = this.block + 1 + Math.ceil(sectorsFor(yield* this.length()) * 9 / 8);
    const writer = new ExtentWriter(transaction, node, [...indexBlocks], node.kind === "index" ? node.block : beyondFile);
    yield* new Remapping(transaction, this.cursor, node, runs, writer).run();
  }
  *shrink(transaction, length) {
    const kept = sectorsFor(length);
    const node = yield* this.cursor.nodeAt(Math.max(kept - 1, 0));
    this.cursor.signposts.forget(node.firstIndex, BEYOND_ANY_FILE);
    let toKeep = kept - node.firstIndex;
    const freeUnkept = function* (extent) {
      const keptHere = Math.min(toKeep, extent.length);
      toKeep -= keptHere;
      if (keptHere < extent.length && !isHole(extent))
        yield* transaction.free(partOf(extent, keptHere, extent.length));
    };
    yield* freeChain(transaction, yield* visitNode(this.volume, node, freeUnkept), NO_BLOCK, freeUnkept);
    yield* transaction.update(node.block, node.kind, (sector) => {
      const { layout } = this.volume;
      encodeExtents(layout, sector, firstBlocksOf(decodeExtents(layout, sector), kept - node.firstIndex), NO_BLOCK);
    });
    yield* this.setLength(transaction, length);
  }
  *checkList() {
    yield* this.cursor.runAt(BEYOND_ANY_FILE);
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

// src/fs/files/series.ts
class Series {
  start = 0;
  end = 0;
  add(position, end, mayContinue = true) {
    const continues = mayContinue && position === this.end;
    if (!continues)
      this.start = position;
    this.end = end;
    return continues;
  }
}
const TRUSTED_SERIES = 512;

// src/fs/files/read-ahead.ts
const FIRST_WINDOW = 4;
const WINDOW_SHARE = 1 / 5;

class FileReadAhead {
  header;
  series = new Series;
  prefetchedTo = 0;
  reached;
  constructor(header) {
    this.header = header;
  }
  get isSequential() {
    return this.series.start === 0 || this.series.end - this.series.start > TRUSTED_SERIES;
  }
  begin(position, end) {
    if (this.series.add(position, end))
      return;
    this.prefetchedTo = 0;
    this.reached = undefined;
  }
  reach(index, fileLength) {
    const { cache, journal, options } = this.header.volume;
    if (!options.readAhead || index === this.reached)
      return;
    this.reached = index;
    const limit = sectorsFor(this.isSequential ? fileLength : this.series.end);
    const grown = Math.max(FIRST_WINDOW, sectorsFor(this.series.end - this.series.start));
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
  listed(directory, entries) {
    const earlier = this.expected.filter((entry) => entry.directory !== directory);
    const latest = entries.slice(0, MOST_LISTED).map(({ block: header }) => ({ header, directory }));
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
    const readData = (buffer) => this.prefetch(this.firstBlocksOf(buffer));
    this.prefetch([header, ...near].slice(0, NEIGHBOURS), wantsData ? readData : undefined);
  }
  moveOnTo(header) {
    const { cache, journal } = this.volume;
    const last = this.lastExpected === undefined ? undefined : cache.peek(journal.locate(this.lastExpected));
    this.lastExpected = header;
    if (!last)
      return;
    const data = this.firstBlocksOf(last).map((block) => cache.peek(journal.locate(block)));
    for (const buffer of [last, ...data])
      if (buffer)
        cache.doneWith(buffer);
  }
  firstBlocksOf(header) {
    const { layout } = this.volume;
    const [first] = layout.field.kind.get(header) === KIND_BYTE.file ? decodeExtents(layout, header) : [];
    if (!first || isHole(first))
      return [];
    return this.blocksFrom(first.start, Math.min(first.length, FIRST_BLOCKS));
  }
  readAfter(header) {
    const { cache, journal } = this.volume;
    const widest = Math.floor(cache.capacity * WINDOW_SHARE);
    const isInOrder = header > this.lastHeader && header <= this.lastHeader + widest;
    this.lastHeader = header;
    const buffer = cache.peek(journal.locate(header));
    if (buffer && !buffer.speculative)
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
function* deallocate(transaction, { type, block }) {
  const { volume } = transaction;
  if (type === "file")
    return yield* deallocateFile(transaction, block);
  if (type === "symlink")
    yield* freeText(transaction, volume.layout.field.next.get(yield* volume.read(block, type)));
  yield* transaction.freeBlock(block);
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
    for (let block = yield* this.next(ROOT);block !== NO_BLOCK; block = yield* this.next(ROOT)) {
      const kind = this.volume.layout.field.kind.get(yield* this.volume.fetch(block, "header"));
      const orphan = { type: FILE_TYPES.find((type) => KIND_BYTE[type] === kind) ?? "file", block };
      this.members.push(orphan);
      yield* this.reclaim(orphan);
    }
  }
  *pushFront(transaction, orphan) {
    const { nextOrphan, links } = this.volume.layout.field;
    const next = yield* this.next(ROOT);
    yield* transaction.touch(orphan, {}, (header) => {
      nextOrphan.set(header, next);
      links.set(header, 0);
    });
    yield* this.link(transaction, ROOT, orphan.block);
    this.members.unshift(orphan);
  }
  *unlinkAndFree(transaction, orphan) {
    yield* this.lock.hold(this.unlink(transaction, orphan));
    yield* deallocate(transaction, orphan);
  }
  *unlink(transaction, orphan) {
    const position = this.members.indexOf(orphan);
    yield* this.link(transaction, this.members[position - 1] ?? ROOT, yield* this.next(orphan));
    this.members.splice(position, 1);
  }
  *next({ type, block }) {
    return this.volume.layout.field.nextOrphan.get(yield* this.volume.read(block, type));
  }
  link(transaction, { type, block }, next) {
    return transaction.update(block, type, (header) => this.volume.layout.field.nextOrphan.set(header, next));
  }
}

// src/fs/file-table.ts
class ActiveFile {
  volume;
  type;
  block;
  lock;
  statusLock;
  header;
  directory;
  users = 0;
  references = 0;
  state = "named";
  moves = 0;
  areExtentsChecked = false;
  constructor(volume, type, block) {
    this.volume = volume;
    this.type = type;
    this.block = block;
    const name = `the ${type} at sector ${volume.sectorOf(block)}`;
    this.lock = new ReadWriteLock(volume.scheduler, name);
    this.statusLock = type === "directory" ? this.lock : new ReadWriteLock(volume.scheduler, `the status of ${name}`);
    this.header = new FileHeader(volume, block);
    this.directory = new Directory(volume, block);
  }
  get leadsOn() {
    return this.type === "directory" || this.type === "symlink";
  }
  *status() {
    const { volume, type, block } = this;
    return statusOf(volume.layout, yield* volume.read(block, type), type, volume.sectorOf(block));
  }
  *names() {
    const header = yield* this.volume.read(this.block, this.type);
    return this.type === "directory" ? 1 : this.volume.layout.field.links.get(header);
  }
  *target() {
    const { volume } = this;
    return yield* readText(volume, volume.layout.field.next.get(yield* volume.read(this.block, "symlink")));
  }
  changeLinks(transaction, change) {
    const { links } = this.volume.layout.field;
    return transaction.touch(this, {}, (header) => links.set(header, links.get(header) + change));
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
  fetchStatus(file, isOpening = false) {
    if (file.type !== "directory")
      this.readAhead.reached(file.block, isOpening);
    return file.status();
  }
  *readAheadOfDrop(file) {
    if (file?.type !== "file")
      return;
    try {
      yield* this.fetchStatus(file);
      if (!(yield* file.header.hasIndexSectors()) || file.users > 0)
        return;
      yield* file.lock.hold("shared", file.header.checkList());
      file.areExtentsChecked = true;
    } catch (error) {
      if (file.state !== "freed")
        throw error;
    }
  }
  *prepareToDrop(file) {
    if ((yield* file.names()) > 1)
      return;
    if (file.type === "symlink")
      yield* file.target();
    if (file.type === "file" && file.users === 0 && !file.areExtentsChecked)
      yield* file.header.checkList();
  }
  *dropName(transaction, file) {
    if ((yield* file.names()) > 1)
      return yield* file.changeLinks(transaction, -1);
    if (file.users > 0)
      return yield* this.makeOrphan(transaction, file);
    this.markFreed(file);
    yield* deallocate(transaction, file);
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

// src/fs/files/planned-write.ts
const SMALL_WRITE = 16;
function* planWrite(write) {
  const { header, data, position } = write;
  const end = position + data.length;
  const range = { first: Math.floor(position / SECTOR_SIZE), end: sectorsFor(end) };
  const { volume } = header;
  const sector = volume.cached(header.block, "file") ?? (yield* volume.read(header.block, "file"));
  const oldLength = volume.layout.field.size.get(sector);
  const hasIndexSectors = volume.layout.field.next.get(sector) !== NO_BLOCK;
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
  return { ...write, end, range, oldLength, existing, holes, hasIndexSectors, startsInHole, endsInHole };
}
function keepsOldBytes(write, index) {
  const isPart = write.position > index * SECTOR_SIZE || write.end < Math.min((index + 1) * SECTOR_SIZE, write.oldLength);
  return isPart && !(index === write.range.first ? write.startsInHole : write.endsInHole);
}
function slotsForHeader(write, getsNewBlocks) {
  if (getsNewBlocks)
    return write.hasIndexSectors ? 2 : 1;
  return write.end > write.oldLength || write.header.volume.layout.unix && !write.isTemporary ? 1 : 0;
}
function slotsInPlace(write) {
  return (write.isTemporary ? 0 : write.existing) + slotsForHeader(write, write.holes > 0);
}

// src/fs/files/copy-bytes.ts
const FEW_BYTES = 24;
function copyBytes(source, from, target, to, count) {
  if (count > FEW_BYTES)
    target.set(count === source.length ? source : source.subarray(from, from + count), to);
  else
    for (let index = 0;index < count; index++)
      target[to + index] = source[from + index] ?? 0;
}

// src/fs/files/filling.ts
const MOST_DIRECT_BLOCKS = 8192;
function* fillInPlace(transaction, write, part) {
  const { header, data, position } = write;
  const { lazyCopies } = header.volume;
  for (let index = part.first;index < part.end; index++) {
    const { start: block } = header.cachedRunAt(index) ?? (yield* header.runAt(index));
    const from = Math.max(position, index * SECTOR_SIZE);
    const count = Math.min(write.end, (index + 1) * SECTOR_SIZE) - from;
    const keeps = keepsOldBytes(write, index);
    const offset = from % SECTOR_SIZE;
    if (!lazyCopies.overwrite(block, offset, keeps ? offset + count : SECTOR_SIZE))
      yield* lazyCopies.finish(block);
    const buffer = yield* transaction.dataBuffer(block, keeps, write.isTemporary);
    copyBytes(data, from - position, buffer.bytes, offset, count);
    const isInLog = buffer.block !== block;
    if (!isInLog)
      noteProgress(header.volume, buffer, write, from + count);
  }
}
function* fillReserved(volume, { index, start, length }, filling) {
  const { data, position, isTemporary } = filling;
  const first = Math.max(position, index * SECTOR_SIZE);
  const end = Math.min(position + data.length, (index + length) * SECTOR_SIZE);
  const bytes = bytesOf(data, first - position, end - first);
  for (let block = start, from = first;from < end; block++) {
    const count = Math.min(SECTOR_SIZE - from % SECTOR_SIZE, end - from);
    const buffer = yield* volume.cache.blank(block, "data");
    copyBytes(bytes, from - first, buffer.bytes, from % SECTOR_SIZE, count);
    volume.cache.changed(buffer, isTemporary ? "never" : "once claimed");
    from += count;
    noteProgress(volume, buffer, filling, from);
  }
}
function* fillLarge(volume, call, runs, filling) {
  const { data, position } = filling;
  const mayGoDirect = data.length > DIRECT_BYTES && volume.options.writeBehind;
  for (const run of runs) {
    for (let done = 0;done < run.length; ) {
      const [index, start] = [run.index + done, run.start + done];
      const offset = index * SECTOR_SIZE - position;
      const wholeBlocks = Math.min(run.length - done, Math.floor((data.length - offset) / SECTOR_SIZE), MOST_DIRECT_BLOCKS);
      const isDirect = mayGoDirect && offset >= 0 && wholeBlocks >= SECTORS_PER_TRACK;
      const length = isDirect ? wholeBlocks : Math.min(run.length - done, SECTORS_PER_TRACK);
      if (isDirect)
        yield* volume.transferDirectly({ op: "write", start, bytes: bytesOf(data, offset, length * SECTOR_SIZE) });
      else
        yield* volume.gate.movePiece(fillReserved(volume, { index, start, length }, filling));
      done += length;
    }
  }
  yield* volume.prepareToPublish(call);
}
function bytesOf(data, offset, count) {
  return "read" in data ? data.read(offset, count) : data.subarray(offset, offset + count);
}
function noteProgress({ cache, options }, buffer, filling, reached) {
  const { data, position, seriesStart } = filling;
  const isSequential = seriesStart < position || data.length > SMALL_WRITE * SECTOR_SIZE;
  const isTrusted = isSequential && reached - seriesStart >= TRUSTED_SERIES;
  if (isTrusted && reached % SECTOR_SIZE === 0 && options.writeBehind)
    cache.wrotePast(buffer);
}

// src/fs/files/placing.ts
const NO_BLOCKS = { first: 0, end: 0 };
const NEAR_THE_LOG = { goal: 0, wanted: 1, precedingBlocks: 0, shortestRun: SECTORS_PER_TRACK / 2 };
function* placeBlocks(allocator, write, replaced, reason) {
  const { header, range, history } = write;
  const { layout, freeMap } = header.volume;
  const { growing } = freeMap;
  const placed = { runs: [], indexBlocks: [] };
  let runsWithRoom = extentsPerNode(layout, "index");
  for (let index = range.first;index < range.end; ) {
    const old = header.cachedRunAt(index) ?? (yield* header.runAt(index));
    const isReplaced = index >= replaced.first && index < replaced.end;
    const limit = index < replaced.first ? replaced.first : range.end;
    const wanted = isReplaced ? replaced.end - index : Math.min(old.length, limit - index);
    if (!isReplaced && !isHole(old)) {
      index += wanted;
      runsWithRoom++;
      continue;
    }
    const last = placed.runs.at(-1);
    const shadowStart = reason === "scatter" ? history.shadowStart : undefined;
    const goal = last && last.index + last.length === index ? last.start + last.length : yield* goalOf(header, index, shadowStart);
    const isNearLog = reason === "crowd" && (index === range.end - 1 || header.hasSpareExtents());
    const shortestRun = reason === "rewrite" || reason === "scatter" ? SECTORS_PER_TRACK : 1;
    const request = isNearLog ? NEAR_THE_LOG : { goal, wanted, precedingBlocks: index, shortestRun, growing };
    const { start, length } = yield* allocator.allocate(request, header.block);
    if (!isNearLog)
      growing.set(header.block, start + length);
    if (reason === "scatter")
      history.shadowStart ??= start + Math.ceil(sectorsFor(write.oldLength) / 4);
    addRun(placed.runs, { index, start, length });
    if (lacksIndexSector(layout, placed, runsWithRoom))
      yield* addIndexSector(allocator, placed, start + length, header.block);
    index += length;
  }
  return placed;
}
function addRun(runs, run) {
  const last = runs.at(-1);
  const carriesOn = last && last.index + last.length === run.index && last.start + last.length === run.start;
  if (carriesOn)
    runs[runs.length - 1] = { ...last, length: last.length + run.length };
  else
    runs.push(run);
}
function lacksIndexSector(format, { runs, indexBlocks }, runsWithRoom) {
  return runs.length > runsWithRoom + indexBlocks.length * extentsPerNode(format, "index");
}
function* addIndexSector(allocator, { indexBlocks }, goal, header) {
  indexBlocks.push((yield* allocator.allocate({ goal, wanted: 1, precedingBlocks: 0 }, header)).start);
}
function* placeNewFile(allocator, format, directory, blocks) {
  const first = yield* allocator.allocate({ goal: directory, wanted: 1 + blocks, precedingBlocks: 0 });
  const header = first.start;
  const runs = first.length > 1 ? [{ index: 0, start: header + 1, length: first.length - 1 }] : [];
  const placed = { header, runs, indexBlocks: [] };
  for (let index = first.length - 1, goal = header + first.length;index < blocks; ) {
    const request = { goal, wanted: blocks - index, precedingBlocks: index };
    const { start, length } = yield* allocator.allocate(request, header);
    addRun(runs, { index, start, length });
    [index, goal] = [index + length, start + length];
    if (lacksIndexSector(format, placed, extentsPerNode(format, "file")))
      yield* addIndexSector(allocator, placed, goal, header);
  }
  return placed;
}
function* goalOf(header, index, shadowStart) {
  const { freeMap } = header.volume;
  const inOrder = header.block + 1 + index;
  if (shadowStart !== undefined)
    return (yield* freeMap.isAvailable(inOrder)) ? inOrder : shadowStart + index;
  if (index === 0)
    return inOrder;
  const before = header.cachedRunAt(index - 1) ?? (yield* header.runAt(index - 1));
  if (isHole(before) || before.start + 1 === inOrder)
    return inOrder;
  const isAppended = index >= sectorsFor(yield* header.length());
  return !isAppended && (yield* freeMap.isAvailable(inOrder)) ? inOrder : before.start + 1;
}

// src/fs/files/write-strategies.ts
function logged(write) {
  const { header, range, holes, lock } = write;
  const { volume } = header;
  readAheadOfRewrite(write);
  function* body(transaction) {
    if (holes > 0)
      yield* header.remap(transaction, yield* placeBlocks(transaction, write, NO_BLOCKS));
    yield* fillInPlace(transaction, write, range);
    yield* finishHeader(transaction, write);
  }
  const run = () => volume.transact(slotsInPlace(write), body, { lockToRelease: lock });
  return holes > 0 ? volume.allocating(run) : run();
}
function* copyOnWrite(write, reason) {
  const { header, range, lock } = write;
  function* body(transaction) {
    const placed = yield* placeBlocks(transaction, write, yield* committedPartOf(transaction, write), reason);
    yield* copyKeptBytes(transaction, write, placed.runs);
    yield* header.remap(transaction, placed);
    yield* fillInPlace(transaction, write, range);
    yield* finishHeader(transaction, write);
  }
  try {
    yield* header.volume.transact(slotsForHeader(write, true), body, { triesOnce: true, lockToRelease: lock });
    return true;
  } catch (error) {
    if (error instanceof Shortage)
      return false;
    throw error;
  }
}
function* largeCopyOnWrite(write) {
  const wholeBlocks = { first: sectorsFor(write.position), end: Math.floor(write.end / SECTOR_SIZE) };
  try {
    yield* write.header.volume.largeCall((call) => inThreeSteps(call, write, wholeBlocks, "all"));
    return true;
  } catch (error) {
    if (hasCode(error, "ENOSPC"))
      return false;
    throw error;
  }
}
function* largeLogged(write) {
  yield* write.header.volume.largeCall((call) => inThreeSteps(call, write, NO_BLOCKS, "all"));
}
function* inPieces(write) {
  const { header, isTemporary } = write;
  const { volume } = header;
  const runs = yield* volume.largeCall((call) => inThreeSteps(call, write, NO_BLOCKS, "holes only"));
  const pieceBlocks = volume.layout.log && !isTemporary ? volume.journal.capacity - 1 : SMALL_WRITE;
  for (const { first, end } of gapsBetween(runs, write.range)) {
    for (let at = first;at < end; at += pieceBlocks) {
      const piece = { first: at, end: Math.min(at + pieceBlocks, end) };
      yield* volume.transact(isTemporary ? 0 : piece.end - at, (transaction) => fillInPlace(transaction, write, piece));
    }
  }
}
function* inThreeSteps(call, write, replaced, scope) {
  const { header, range } = write;
  const { volume } = header;
  const placed = yield* placeBlocks(call, write, replaced);
  const { runs } = placed;
  yield* fillLarge(volume, call, runs, write);
  const others = scope === "all" ? gapsBetween(runs, range) : [];
  function* publish(transaction) {
    yield* header.remap(transaction, placed);
    for (const part of others)
      yield* fillInPlace(transaction, write, part);
    yield* finishHeader(transaction, write);
  }
  const dataSlots = write.isTemporary ? 0 : others.reduce((blocks, { first, end }) => blocks + end - first, 0);
  yield* volume.transact(dataSlots + slotsForHeader(write, runs.length > 0), publish, { reserved: call.reserved });
  return runs;
}
function readAheadOfRewrite(write) {
  const { history, position, end, range, oldLength, seriesStart } = write;
  history.readAhead.begin(position, end);
  if (seriesStart < position && end < oldLength && end % SECTOR_SIZE !== 0)
    history.readAhead.reach(range.end - 1, oldLength);
}
function finishHeader(transaction, { header, end, oldLength, isTemporary }) {
  if (end > oldLength)
    return header.setLength(transaction, end);
  return header.volume.layout.unix && !isTemporary ? transaction.touch(header, MODIFIED) : [];
}
function* committedPartOf(transaction, { header, range }) {
  function* needsNoSlot(index) {
    const run = header.cachedRunAt(index) ?? (yield* header.runAt(index));
    return isHole(run) || !(yield* transaction.needsSlot(run.start));
  }
  let { first, end } = range;
  while (first < end && (yield* needsNoSlot(first)))
    first++;
  while (first < end && (yield* needsNoSlot(end - 1)))
    end--;
  return { first, end };
}
function* copyKeptBytes(transaction, write, runs) {
  for (const index of new Set([write.range.first, write.range.end - 1])) {
    const run = runs.find((run) => index >= run.index && index < run.index + run.length);
    if (!run || !keepsOldBytes(write, index))
      continue;
    const old = yield* write.header.runAt(index);
    yield* transaction.copyData(old.start, run.start + index - run.index, write.position <= index * SECTOR_SIZE);
  }
}
function gapsBetween(runs, range) {
  const starts = [range.first, ...runs.map(({ index, length }) => index + length)];
  return starts.map((first, at) => ({ first, end: runs[at]?.index ?? range.end })).filter((gap) => gap.first < gap.end);
}

// src/fs/files/write-choice.ts
const SMALL_OVERWRITE = 8;
const CROWD = 3;
function chooseStrategies(write) {
  const { layout, journal } = write.header.volume;
  const isLarge = write.range.end - write.range.first > SMALL_WRITE;
  const isProtected = layout.log && !write.isTemporary;
  const fitsInLog = isProtected ? slotsInPlace(write) <= journal.capacity : write.existing <= SMALL_WRITE;
  let inPlace = logged;
  if (!fitsInLog)
    inPlace = inPieces;
  else if (isLarge && write.holes > 0)
    inPlace = largeLogged;
  if (isProtected && isLarge && write.existing > SMALL_OVERWRITE)
    return { copy: largeCopyOnWrite, inPlace };
  const reason = isProtected && !isLarge ? reasonToCopy(write) : undefined;
  return reason ? { copy: () => copyOnWrite(write, reason), inPlace } : { inPlace };
}
function reasonToCopy(write) {
  const { header, history, existing, end, oldLength, seriesStart } = write;
  const { options, gate, layout, cache, journal } = header.volume;
  if (!options.relocation || existing === 0)
    return;
  if (end > oldLength)
    return gate.lastGroupSize >= CROWD ? "crowd" : undefined;
  const isLong = oldLength - seriesStart > SECTORS_PER_TRACK * SECTOR_SIZE && end - seriesStart > SMALL_OVERWRITE * SECTOR_SIZE;
  if (isLong)
    return "rewrite";
  const isListShort = sectorsFor(oldLength) / 2 <= extentsPerNode(layout, "index") * cache.capacity / 3;
  const wouldFillLog = history.scatteredOverwrites > SMALL_OVERWRITE && journal.room < journal.capacity / 2;
  return layout.unix && wouldFillLog && isListShort ? "scatter" : undefined;
}

// src/fs/files/write-history.ts
class WriteHistory {
  readAhead;
  series = new Series;
  scatteredOverwrites = 0;
  shadowStart;
  commits = 0;
  constructor(readAhead) {
    this.readAhead = readAhead;
  }
  add(position, end, commits, mayContinue) {
    if (commits !== this.commits)
      this.scatteredOverwrites = 0;
    this.series.add(position, end, mayContinue && commits === this.commits);
    this.commits = commits;
    return this.series.start;
  }
}

// src/fs/files/file-writer.ts
function checkFileSize({ maxFileSize }, size) {
  if (size > maxFileSize)
    throw new FsError("EFBIG", `a file can be at most ${maxFileSize} bytes long`);
}

class FileWriter {
  header;
  lock;
  isTemporary;
  history;
  constructor(header, lock, isTemporary) {
    this.header = header;
    this.lock = lock;
    this.isTemporary = isTemporary;
    this.history = new WriteHistory(new FileReadAhead(header));
  }
  *write(data, position) {
    if (data.length === 0)
      return;
    const { header, lock, history, isTemporary } = this;
    checkFileSize(header.volume.layout, position + data.length);
    const seriesStart = history.add(position, position + data.length, header.volume.journal.commits, !isTemporary);
    const write = yield* planWrite({ header, lock, data, position, seriesStart, history, isTemporary });
    if (seriesStart === position)
      history.scatteredOverwrites += write.existing;
    const { copy, inPlace } = chooseStrategies(write);
    const isCopied = copy !== undefined && (yield* copy(write));
    if (!isCopied)
      yield* inPlace(write);
  }
  *truncate(length) {
    const { header } = this;
    checkFileSize(header.volume.layout, length);
    const oldLength = yield* header.length();
    if (length === oldLength && !header.volume.layout.unix)
      return;
    if (length < oldLength)
      yield* header.checkList();
    yield* header.volume.transact(3, (transaction) => length < oldLength ? this.shrink(transaction, length) : header.setLength(transaction, length));
  }
  finish() {
    if (this.history.series.end === 0)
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
    yield* this.header.volume.lazyCopies.finish(last.start);
    const buffer = yield* transaction.dataBuffer(last.start, true, this.isTemporary);
    buffer.bytes.fill(0, length % SECTOR_SIZE);
  }
}

// src/fs/superblock.ts
const MAGIC2 = new TextEncoder().encode("NACHOSFS");
const VERSION = fieldAt(8, 2);
const TRACKS = fieldAt(10, 2);
const HAS_LOG = fieldAt(12, 1);
const IS_SKEWED = fieldAt(13, 1);
function encodeSuperblock(sector, layout) {
  sector.bytes.set(MAGIC2);
  VERSION.set(sector, layout.version);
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
  const version = VERSION.get(sector);
  if (version !== 1 && version !== 2)
    throw new ImageError(`the disk has format version ${version}; use a newer nachos`);
  const tracks = TRACKS.get(sector);
  if (tracks !== imageTracks) {
    const problem = imageTracks < tracks ? "is truncated" : "is too long";
    throw new ImageError(`the image ${problem}: it has ${imageTracks} tracks, but was formatted with ${tracks}`);
  }
  return layoutOf(tracks, { log: HAS_LOG.get(sector) !== 0, skew: IS_SKEWED.get(sector) !== 0, unix: version === 2 });
}

// src/fs/mount.ts
function* fetchLayout(cache, tracks) {
  const layout = decodeSuperblock(yield* cache.fetch(() => SUPERBLOCK, "header"), tracks);
  cache.discard(SUPERBLOCK);
  return layout;
}
function* readRootOnTheWay({ cache, disk, layout }, logTrack) {
  for (const block of layout.summaryBlocks)
    cache.prefetch(block, false);
  const root = NodeView.of(layout, yield* cache.fetch(() => ROOT_BLOCK, "structure"));
  for (const { type, block } of root?.decode().records ?? []) {
    if (type === "child" && block < layout.totalBlocks && disk.trackOf(block) <= logTrack)
      cache.prefetch(block, false);
  }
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
    const buffer = run && !isHole(run) && this.header.volume.cachedData(run.start);
    if (!buffer)
      return;
    const result = new Uint8Array(count);
    this.readAhead.begin(position, position + count);
    this.copyOut(buffer, position, read, result);
    if (!read.isKept)
      this.readAhead.reach(index, fileLength);
    return result;
  }
  *giveBack(bytes, position) {
    const { volume } = this.header;
    const { start } = yield* this.header.runAt(position / SECTOR_SIZE);
    volume.cache.keepCopy(bytes, volume.journal.locate(start));
  }
  *readInPieces(read, result) {
    const { volume } = this.header;
    const end = read.position + read.count;
    for (let at = read.position;at < end; ) {
      const run = read.count > DIRECT_BYTES ? yield* this.directRunAt(at, end) : undefined;
      const to = run ? at + run.length * SECTOR_SIZE : Math.min(at - at % SECTOR_SIZE + PIECE_BYTES, end);
      const bytes = result.subarray(at - read.position, to - read.position);
      if (run)
        yield* volume.transferDirectly({ op: "read", start: run.start, bytes });
      else
        yield* volume.gate.movePiece(this.readPart(read, at, to, result));
      at = to;
    }
  }
  *directRunAt(at, end) {
    const { volume } = this.header;
    if (at % SECTOR_SIZE !== 0 || !volume.options.readAhead)
      return;
    const run = partOf(yield* this.header.runAt(at / SECTOR_SIZE), 0, Math.floor((end - at) / SECTOR_SIZE));
    return run.length >= SECTORS_PER_TRACK && !isHole(run) && volume.areAtHome(run) ? run : undefined;
  }
  *readPart(read, from, to, result) {
    const { header } = this;
    for (let at = from;at < to; at += SECTOR_SIZE - at % SECTOR_SIZE) {
      const index = Math.floor(at / SECTOR_SIZE);
      const run = header.cachedRunAt(index) ?? (yield* header.runAt(index));
      this.readAhead.reach(index, read.fileLength);
      if (isHole(run))
        continue;
      const buffer = header.volume.cachedData(run.start) ?? (yield* header.volume.readData(run.start));
      this.copyOut(buffer, at, read, result);
    }
  }
  copyOut(buffer, at, { position, count, fileLength, isKept }, result) {
    const { cache } = this.header.volume;
    const offset = at % SECTOR_SIZE;
    const length = Math.min(SECTOR_SIZE - offset, position + count - at);
    copyBytes(buffer.bytes, offset, result, at - position, length);
    if (offset + length < SECTOR_SIZE)
      return;
    if (isKept || this.readAhead.isSequential && sectorsFor(fileLength) > cache.capacity / 2)
      cache.doneWith(buffer);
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
    this.writer = new FileWriter(file.header, file.lock, path === undefined);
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
  stat() {
    return this.call("shared", this.holdingStatus("shared", this.file.status()));
  }
  setAttributes(change) {
    return this.call("exclusive", this.holdingStatus("exclusive", this.change(change)));
  }
  readlink() {
    return this.call("shared", this.file.target());
  }
  close() {
    return this.call("exclusive", this.release());
  }
  *call(mode, body) {
    const { lock } = this.file;
    yield* lock.acquire(mode);
    try {
      if (this.isClosed)
        throw new FsError("EBADF");
      return yield* body;
    } catch (error) {
      throw error instanceof FsError && this.path !== undefined ? error.about(this.path) : error;
    } finally {
      if (lock.isHeldByCurrentThread())
        yield* lock.release();
    }
  }
  holdingStatus(mode, body) {
    const { lock, statusLock } = this.file;
    return statusLock === lock ? body : statusLock.hold(mode, body);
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
    yield* this.waitForRename();
    if (position === "current")
      this.position += data.length;
    try {
      yield* this.writer.write(data, at);
      return data.length;
    } catch (error) {
      if (position === "current" && this.file.lock.isHeldByCurrentThread())
        this.position = at;
      throw error;
    }
  }
  *change(change) {
    const { volume } = this.file.header;
    checkIsUnix(volume.layout);
    checkAttributes(volume.layout, change);
    yield* volume.transact(1, (transaction) => transaction.touch(this.file, change));
  }
  *moveTo(position) {
    checkByteCount("position", position);
    this.position = position;
  }
  waitForRename() {
    const { statusLock, header } = this.file;
    return header.volume.layout.unix && !statusLock.admitsReader ? statusLock.hold("shared", header.length()) : [];
  }
  *resize(length) {
    checkByteCount("length", length);
    yield* this.waitForRename();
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
function* pathFromRoot(volume, table, directory) {
  if (directory.state !== "named")
    throw new FsError("ENOENT", "the working directory has been removed");
  let path = "";
  for (let block = directory.block, depth = 0;block !== ROOT_BLOCK; ) {
    const parent = table.retain({ type: "directory", block: yield* parentOf(volume, block, ++depth) });
    try {
      path = `/${yield* parent.lock.hold("shared", parent.directory.nameOf(block))}${path}`;
    } finally {
      table.release(parent);
    }
    block = parent.block;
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
function* create(volume, walker, name, path, file) {
  const enter = (filled) => walker.run(name, path, (walk) => addName(walk, path, file, filled));
  if (blocksOf(file) <= SMALL_WRITE)
    return yield* volume.allocating(enter);
  const directory = yield* walker.run(name, path, (walk) => checkName(walk, path, file));
  yield* volume.largeCall(function* (call) {
    const blocks = yield* placeNewFile(call, volume.layout, directory, blocksOf(file));
    yield* fillLarge(volume, call, blocks.runs, fillingOf(file));
    yield* enter({ ...blocks, call });
  });
}
function createTemporary(table) {
  const { volume } = table;
  return volume.allocating(() => volume.transact(OrphanList.SLOTS_TO_ADD, (transaction) => addOrphan(transaction, table)));
}
function* checkName(walk, path, file) {
  const entry = yield* entryFor(walk, path, file);
  checkIsFree(entry, yield* walk.peek(entry), file);
  return entry.parent.block;
}
function* addName(walk, path, file, filled) {
  const entry = yield* entryFor(walk, path, file);
  if (file.replaces)
    yield* walk.table.readAheadOfDrop(yield* walk.peek(entry));
  yield* walk.lockEntries([entry], ([old]) => addNameLocked(walk, entry, old, file, filled));
}
function* addNameLocked(walk, entry, old, file, filled) {
  const { volume, table } = walk;
  const { parent, name } = entry;
  checkIsFree(entry, old, file);
  walk.prepareToMove(old);
  if (old)
    yield* table.prepareToDrop(old);
  const slots = (yield* parent.directory.slotsToSet(name)) + (old ? FileTable.SLOTS_TO_DROP : 0);
  function* body(transaction) {
    walk.confirm();
    const blocks = filled ?? (yield* placeNewFile(transaction, volume.layout, parent.block, blocksOf(file)));
    const made = yield* addHeader(transaction, file, blocks.header, parent.block);
    for (const run of filled ? [] : blocks.runs)
      yield* fillReserved(volume, run, fillingOf(file));
    yield* new FileHeader(volume, blocks.header).remap(transaction, blocks);
    yield* parent.directory.set(transaction, name, made);
    if (old?.leadsOn)
      old.moves++;
    if (old)
      yield* table.dropName(transaction, old);
  }
  yield* volume.transact(slots, body, { reserved: filled?.call.reserved });
}
function* addOrphan(transaction, table) {
  const { header } = yield* placeNewFile(transaction, table.volume.layout, ROOT_BLOCK, 0);
  const file = table.use(yield* addHeader(transaction, { type: "file", attributes: {} }, header, ROOT_BLOCK));
  yield* table.makeOrphan(transaction, file);
  return file;
}
function* entryFor(walk, path, { type }) {
  const entry = yield* walk.toEntry(path);
  if (type === "file" && entry.mustBeDirectory && isEntryName(entry.name))
    throw new FsError("EISDIR");
  return entry;
}
function checkIsFree(entry, old, { type, replaces }) {
  if (old && !replaces)
    throw new FsError("EEXIST");
  if (old?.type === "directory")
    throw new FsError("EISDIR");
  if (entry.mustBeDirectory && type !== "directory")
    throw new FsError("ENOENT");
}
function blocksOf({ contents }) {
  return sectorsFor(contents?.length ?? 0);
}
function fillingOf({ contents: data = new Uint8Array }) {
  return { data, position: 0, seriesStart: 0, isTemporary: false };
}
function* addHeader(transaction, file, block, parent) {
  const { type, attributes, contents, length, target = "" } = file;
  const { layout, now, defaultOwner } = transaction.volume;
  const textBlocks = yield* transaction.allocateBlocks(blocksForText(layout, target), block);
  yield* writeText(transaction, target, textBlocks);
  yield* transaction.initialise(block, type, (header) => {
    layout.field.size.set(header, contents?.length ?? length ?? utf8Length(target));
    layout.field.next.set(header, textBlocks[0] ?? NO_BLOCK);
    layout.field.parent.set(header, type === "directory" ? parent : NO_BLOCK);
    layout.field.links.set(header, type === "directory" ? 2 : 1);
    if (layout.unix)
      changeAttributes(header, firstAttributes(type, attributes, defaultOwner), now());
  });
  return { type, block };
}

// src/fs/paths/link.ts
function* link(walk, existingPath, newPath) {
  const { volume } = walk;
  checkIsUnix(volume.layout);
  let from = yield* walk.toEntry(existingPath);
  if (from.mustBeDirectory)
    from = { ...from, parent: yield* walk.enter(from), name: "." };
  const to = yield* toNewEntry(walk, from, newPath);
  yield* walk.lockEntries([from, to], function* ([file, old]) {
    if (!file)
      throw new FsError("ENOENT");
    if (old)
      throw new FsError("EEXIST");
    if (to.mustBeDirectory)
      throw new FsError("ENOENT");
    if (file.type === "directory")
      throw new FsError("EPERM", "a directory cannot have a second name");
    if ((yield* file.names()) >= MAX_LINKS)
      throw new FsError("EMLINK");
    const { directory } = to.parent;
    yield* volume.transact((yield* directory.slotsToSet(to.name)) + 1, function* (transaction) {
      walk.confirm();
      yield* directory.set(transaction, to.name, file);
      yield* file.changeLinks(transaction, 1);
    });
  });
}
function* toNewEntry(walk, from, newPath) {
  if (!(yield* walk.peek(from)))
    throw new FsError("ENOENT");
  try {
    return yield* walk.toEntry(newPath);
  } catch (error) {
    throw error instanceof FsError && !(yield* walk.peek(from)) ? new FsError("ENOENT") : error;
  }
}

// src/fs/paths/remove.ts
function* removeFile(walk, path) {
  const entry = yield* walk.toEntry(path);
  yield* walk.table.readAheadOfDrop(yield* walk.peek(entry));
  yield* walk.lockEntries([entry], ([file]) => {
    if (!file)
      throw new FsError("ENOENT");
    if (file.type === "directory")
      throw new FsError("EISDIR");
    if (entry.mustBeDirectory)
      throw new FsError("ENOTDIR");
    walk.prepareToMove(file);
    return unlink(walk, entry, file);
  });
}
function* removeDirectory(walk, path) {
  const entry = yield* walk.toEntry(path);
  if (entry.name === "")
    throw new FsError("EBUSY", "the root cannot be removed");
  if (entry.name === ".")
    throw new FsError("EINVAL", 'a directory cannot be removed as "."');
  if (entry.name === "..")
    throw new FsError("ENOTEMPTY");
  yield* walk.lockEntries([entry], ([found]) => {
    if (!found)
      throw new FsError("ENOENT");
    if (found.type !== "directory")
      throw new FsError("ENOTDIR");
    return unlink(walk, entry, found);
  });
}
function* unlink(walk, { parent, name }, file) {
  const { table, volume } = walk;
  if (file.type === "directory" && (yield* file.directory.entryCount()) > 0)
    throw new FsError("ENOTEMPTY");
  yield* table.prepareToDrop(file);
  const slots = (yield* parent.directory.slotsToRemove()) + FileTable.SLOTS_TO_DROP;
  yield* volume.transact(slots, function* (transaction) {
    walk.confirm();
    if (file.leadsOn)
      file.moves++;
    yield* parent.directory.remove(transaction, name);
    yield* table.dropName(transaction, file);
  });
}

// src/fs/paths/rename.ts
function* rename(walk, fromPath, toPath) {
  const from = yield* walk.toEntry(fromPath);
  const to = yield* walk.toEntry(toPath);
  if (!isEntryName(from.name) || !isEntryName(to.name)) {
    throw new FsError("EBUSY", 'the root, "." and ".." cannot be moved or replaced');
  }
  if (!(yield* walk.peek(from)))
    throw new FsError("ENOENT");
  yield* walk.table.readAheadOfDrop(yield* walk.peek(to));
  yield* walk.lockEntries([from, to], ([source, replaced]) => {
    if (!source)
      throw new FsError("ENOENT");
    if (source.type !== "directory" && (from.mustBeDirectory || to.mustBeDirectory))
      throw new FsError("ENOTDIR");
    return renameLocked(walk, { from, to, source, replaced });
  });
}
function* renameLocked(walk, move) {
  const { table, volume } = walk;
  const { to, source, replaced } = move;
  if (source === replaced)
    return walk.confirm();
  walk.prepareToMove(source, replaced);
  if (source.type === "directory" || replaced?.type === "directory")
    yield* checkDirectories(volume, move);
  const changesHeader = source.type === "directory" || volume.layout.unix;
  if (changesHeader)
    yield* source.status();
  if (replaced)
    yield* table.prepareToDrop(replaced);
  const slots = (yield* to.parent.directory.slotsToSet(to.name)) + (yield* move.from.parent.directory.slotsToRemove()) + (changesHeader ? 1 : 0) + (replaced ? FileTable.SLOTS_TO_DROP : 0);
  yield* volume.transact(slots, (transaction) => {
    walk.confirm();
    return apply(transaction, table, move);
  });
}
function* checkDirectories(volume, { from, to, source, replaced }) {
  if (yield* isInside(volume, to.parent.block, source.block)) {
    throw new FsError("EINVAL", "a directory cannot be moved into itself");
  }
  if (!replaced)
    return;
  if (yield* isInside(volume, from.parent.block, replaced.block))
    throw new FsError("ENOTEMPTY");
  if (replaced.type !== source.type)
    throw new FsError(replaced.type === "directory" ? "EISDIR" : "ENOTDIR");
  if ((yield* replaced.directory.entryCount()) > 0)
    throw new FsError("ENOTEMPTY");
}
function* apply(transaction, table, { from, to, source, replaced }) {
  yield* to.parent.directory.set(transaction, to.name, source);
  for (const file of [source, replaced])
    if (file?.leadsOn)
      file.moves++;
  yield* source.type === "directory" ? source.directory.setParent(transaction, to.parent.block) : transaction.touch(source, {});
  yield* from.parent.directory.remove(transaction, from.name);
  if (replaced)
    yield* table.dropName(transaction, replaced);
}

// src/fs/paths/path-walk.ts
const MOST_LINKS = 40;

class StartAgain extends Error {
}

class PathWalk {
  table;
  workingDirectory;
  hasShapeLocked;
  visited = new Map;
  linksFollowed = 0;
  constructor(table, workingDirectory, hasShapeLocked) {
    this.table = table;
    this.workingDirectory = workingDirectory;
    this.hasShapeLocked = hasShapeLocked;
  }
  get volume() {
    return this.table.volume;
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
  prepareToMove(...files) {
    if (!this.hasShapeLocked && files.some((file) => file?.leadsOn))
      throw new StartAgain;
  }
  end() {
    for (const file of this.visited.keys())
      this.table.release(file);
  }
  *toEntry(text, start) {
    const { isAbsolute, directories, name, mustBeDirectory } = parsePath(text);
    if (!start)
      this.linksFollowed = 0;
    let parent = this.visit(isAbsolute ? ROOT : start ?? this.workingDirectory.current);
    for (const name of directories)
      parent = yield* this.enter({ parent, name, mustBeDirectory: true });
    return { parent, name, mustBeDirectory };
  }
  *enter(entry) {
    const found = yield* entry.parent.lock.hold("shared", this.lookUpOrReadLink(entry, true));
    return typeof found === "string" ? yield* this.enter(yield* this.follow(entry, found)) : found;
  }
  peek(entry) {
    return entry.parent.lock.hold("shared", this.lookUp(entry));
  }
  *visitEnd(entry, visit) {
    const outcome = yield* entry.parent.lock.hold("shared", this.useUnlessItLeadsOn(entry, visit));
    if (typeof outcome === "string")
      return yield* this.visitEnd(yield* this.follow(entry, outcome), visit);
    return "result" in outcome ? outcome.result : yield* this.useLocked(outcome, visit);
  }
  *lockEntries(entries, change) {
    let directories = entries.map(({ parent }) => parent);
    for (let tries = 0;tries < 2; tries++) {
      const missing = yield* holdingAll(directories, this.changeIfLocked(entries, directories, change));
      if (missing.length === 0)
        return;
      directories = [...directories, ...missing];
    }
    throw new StartAgain;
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
  *lookUpOrReadLink(entry, followsLink) {
    const found = yield* this.lookUp(entry);
    if (!found)
      throw new FsError("ENOENT");
    if (found.type === "symlink" && (followsLink || entry.mustBeDirectory))
      return yield* found.target();
    if (found.type !== "directory" && entry.mustBeDirectory)
      throw new FsError("ENOTDIR");
    return found;
  }
  *follow(link, target) {
    if (++this.linksFollowed > MOST_LINKS)
      throw new FsError("ELOOP");
    const entry = yield* this.toEntry(target, link.parent);
    return { ...entry, mustBeDirectory: entry.mustBeDirectory || link.mustBeDirectory };
  }
  *useUnlessItLeadsOn(entry, visit) {
    const found = yield* this.lookUpOrReadLink(entry, visit.followsLink);
    if (typeof found === "string" || found.type === "directory")
      return found;
    return { result: yield* this.useLocked(found, visit) };
  }
  *useLocked(found, { mode, use }) {
    yield* found.statusLock.acquire(mode);
    try {
      this.confirm();
      return yield* use(found);
    } finally {
      yield* found.statusLock.release();
    }
  }
  *changeIfLocked(entries, locked, change) {
    const found = [];
    for (const entry of entries)
      found.push(yield* this.lookUp(entry));
    const unlocked = found.filter((file) => file !== undefined).filter((file) => !locked.includes(file));
    const missing = unlocked.filter(({ type }) => type === "directory");
    if (missing.length === 0)
      yield* holdingAll(unlocked, this.calling(change, found));
    return missing;
  }
  *calling(change, found) {
    yield* change(found);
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
function holdingAll(files, body) {
  const lastFirst = [...new Set(files)].sort((a, b) => b.block - a.block).map(({ statusLock }) => statusLock);
  return lastFirst.reduce((inner, lock) => lock.hold("exclusive", inner), body);
}

// src/fs/paths/walker.ts
class Walker {
  scheduler;
  table;
  workingDirectories;
  shapeLock;
  constructor(scheduler, table, workingDirectories) {
    this.scheduler = scheduler;
    this.table = table;
    this.workingDirectories = workingDirectories;
    this.shapeLock = new ReadWriteLock(scheduler, "the shape of the tree");
  }
  *run(call, path, body, shape) {
    const { scheduler } = this;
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
  walker;
  constructor(volume) {
    this.volume = volume;
    this.table = new FileTable(volume);
    this.workingDirectories = new WorkingDirectories(volume.scheduler, this.table);
    this.walker = new Walker(volume.scheduler, this.table, this.workingDirectories);
  }
  *recover(mayWrite = true) {
    const { volume } = this;
    const onTheWay = volume.options.readAhead ? (track) => readRootOnTheWay(volume, track) : undefined;
    if (yield* volume.journal.recover(mayWrite, onTheWay))
      yield* this.table.orphans.reclaimAll();
    else
      volume.gate.refusal = 'the disk has no log and was not shut down cleanly; run "nachos fsck --repair"';
  }
  *unmount() {
    if (!this.volume.gate.refusal)
      yield* this.table.orphans.reclaimAll();
    yield* this.volume.gate.shutDown();
  }
  get hostDirectory() {
    return this.workingDirectories.ofHostThreads.block;
  }
  create(path, initialSize = 0, attributes = {}) {
    return this.make("create", path, { type: "file", length: initialSize, attributes });
  }
  writeFile(path, contents, options = {}) {
    return this.make("writeFile", path, { type: "file", contents, replaces: !options.exclusive, attributes: options });
  }
  mkdir(path, attributes = {}) {
    return this.make("mkdir", path, { type: "directory", attributes });
  }
  symlink(target, path, attributes = {}) {
    return this.make("symlink", path, { type: "symlink", target, attributes });
  }
  mknod(path, type, attributes = {}) {
    const length = type.endsWith("device") ? attributes.rdev ?? 0 : 0;
    return this.make("mknod", path, { type, length, attributes });
  }
  link(existingPath, newPath) {
    const add = (walk) => link(walk, existingPath, newPath);
    return this.volume.allocating(() => this.walker.run("link", `${existingPath} -> ${newPath}`, add));
  }
  *open(path) {
    return new OpenFile(this.table, yield* this.startUsing("open", path, "file"), path);
  }
  *openNode(path) {
    return new OpenFile(this.table, yield* this.startUsing("open", path, undefined), path);
  }
  *openTemporary() {
    return new OpenFile(this.table, yield* createTemporary(this.table), undefined);
  }
  *readFile(path) {
    const file = yield* this.open(path);
    try {
      return yield* file.read(Number.MAX_SAFE_INTEGER);
    } finally {
      yield* file.close();
    }
  }
  readlink(path) {
    return this.look("readlink", path, false, (found) => {
      if (found.type !== "symlink")
        throw new FsError("EINVAL", "not a symbolic link");
      return found.target();
    });
  }
  remove(path) {
    return this.walker.run("remove", path, (walk) => removeFile(walk, path));
  }
  rmdir(path) {
    return this.walker.run("rmdir", path, (walk) => removeDirectory(walk, path), "shared");
  }
  rename(from, to) {
    const move = (walk) => rename(walk, from, to);
    return this.volume.allocating(() => this.walker.run("rename", `${from} -> ${to}`, move));
  }
  *chdir(path) {
    yield* this.workingDirectories.change(yield* this.startUsing("chdir", path, "directory"));
  }
  cwd() {
    return this.walker.run("cwd", ".", () => pathFromRoot(this.volume, this.table, this.workingDirectories.current), "exclusive");
  }
  list(path = ".") {
    return this.listing(path, ({ name, type }) => ({ name, type }));
  }
  listWithSectors(path) {
    return this.listing(path, ({ name, type, block }) => ({ name, type, sector: this.volume.sectorOf(block) }));
  }
  stat(path) {
    return this.look("stat", path, true, (found) => this.table.fetchStatus(found));
  }
  lstat(path) {
    return this.look("lstat", path, false, (found) => this.table.fetchStatus(found));
  }
  chmod(path, mode) {
    return this.setAttributes(path, { mode }, true);
  }
  chown(path, uid, gid) {
    return this.setAttributes(path, ownerChange(uid, gid), true);
  }
  lchown(path, uid, gid) {
    return this.setAttributes(path, ownerChange(uid, gid), false);
  }
  *utimes(path, atime, mtime) {
    yield* this.setAttributes(path, { atimeNs: nanosecondsOf(atime), mtimeNs: nanosecondsOf(mtime) }, true);
  }
  *lutimes(path, atime, mtime) {
    yield* this.setAttributes(path, { atimeNs: nanosecondsOf(atime), mtimeNs: nanosecondsOf(mtime) }, false);
  }
  setAttributes(path, change, followsLink) {
    const { volume } = this;
    return this.walker.run("setAttributes", path, function* (walk) {
      checkIsUnix(volume.layout);
      checkAttributes(volume.layout, change);
      const use = (found) => volume.transact(1, (transaction) => transaction.touch(found, change, () => walk.confirm()));
      yield* walk.visitEnd(yield* walk.toEntry(path), { followsLink, mode: "exclusive", use });
    });
  }
  *usage() {
    const { layout, gate, freeMap } = this.volume;
    return { totalSectors: layout.totalBlocks, freeSectors: yield* gate.between(freeMap.countFree()) };
  }
  sync() {
    return this.volume.gate.sync();
  }
  look(call, path, followsLink, read, keep) {
    return this.walker.run(call, path, function* (walk) {
      function* use(found) {
        const result = yield* read(found);
        walk.confirm();
        keep?.(result);
        return result;
      }
      return yield* walk.visitEnd(yield* walk.toEntry(path), { followsLink, mode: "shared", use });
    });
  }
  startUsing(call, path, type) {
    const { table } = this;
    function* check(found) {
      if (type === "directory" && found.type !== type)
        throw new FsError("ENOTDIR");
      if (type === "file" && found.type !== type)
        throw new FsError(found.type === "directory" ? "EISDIR" : "ENXIO");
      yield* table.fetchStatus(found, true);
      return found;
    }
    return this.look(call, path, type !== undefined, check, (found) => table.use(found));
  }
  listing(path, describe) {
    const { readAhead } = this.table;
    return this.look("list", path, true, function* (found) {
      if (found.type !== "directory")
        throw new FsError("ENOTDIR");
      const entries = yield* found.directory.list();
      readAhead.listed(found.block, entries);
      return entries.map(describe);
    });
  }
  *make(call, path, file) {
    const { layout } = this.volume;
    try {
      if (file.type !== "file" && file.type !== "directory")
        checkIsUnix(layout);
      checkAttributes(layout, file.attributes);
      const size = file.contents?.length ?? file.length ?? 0;
      checkByteCount("size", size);
      checkFileSize(layout, size);
      if (file.target !== undefined)
        checkTarget(file.target);
      yield* create(this.volume, this.walker, call, path, file);
    } catch (error) {
      throw error instanceof FsError ? error.about(path) : error;
    }
  }
}
function ownerChange(uid, gid) {
  return { uid: uid === -1 ? undefined : uid, gid: gid === -1 ? undefined : gid };
}
function checkTarget(target) {
  parsePath(target);
  if (utf8Length(target) > MAX_TEXT_BYTES) {
    throw new FsError("ENAMETOOLONG", `a link's target can be at most ${MAX_TEXT_BYTES} bytes long`);
  }
}

// src/hal/clock.ts
const STOPPED_CLOCK = () => 0n;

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
  clock;
  counters = { consoleReads: 0, consoleWrites: 0, pageFaults: 0 };
  constructor(image, options = {}) {
    this.debug = options.debug ?? {};
    this.clock = options.clock ?? STOPPED_CLOCK;
    this.interrupts = new Interrupts(this.debug);
    const timing = options.realism === false ? new FlatTiming : new RealisticTiming;
    this.disk = new Disk(image, timing, this.interrupts, this.debug, options);
    if (options.seed !== undefined)
      startTimer(this.interrupts, options.seed);
  }
}

// src/storage/buffer.ts
class CacheBuffer {
  block;
  bytes;
  view;
  payload;
  checkedAs;
  isUnverified = false;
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
  constructor(block, evicted) {
    this.block = block;
    this.bytes = evicted?.bytes.fill(0) ?? new Uint8Array(SECTOR_SIZE);
    this.view = evicted?.view ?? new DataView(this.bytes.buffer);
    this.payload = evicted?.payload ?? this.bytes.subarray(0, PAYLOAD_SIZE);
  }
  get isLoading() {
    return this.request?.op === "read";
  }
  get isIdle() {
    return this.request === undefined && this.pins === 0;
  }
  get isUnwritten() {
    return this.dirty && this.request === undefined;
  }
}

// src/storage/eviction-policy.ts
const leastRecentlyUsed = (candidates) => lowestRanked(candidates, () => 0);
const DATA_BUFFERS = 7;
const STRUCTURE_LIFETIME_TICKS = 1e6;
const SCAN_SHARE = 1 / 2;
const DATA_LIFETIME_TICKS = 128000;
const scanResistant = (candidates, { capacity, now }) => {
  let [structural, spent] = [0, 0];
  for (const block of candidates) {
    if (block.structural)
      structural++;
    if (block.spent)
      spent++;
  }
  const keepsStructure = structural <= capacity - DATA_BUFFERS;
  const scanHasEnough = spent > 0 && candidates.length - spent < capacity * (1 - SCAN_SHARE);
  const rankOf = (block) => {
    if (block.spent && !block.dirty)
      return 0;
    if (block.structural)
      return keepsStructure && now - block.lastUseTick < STRUCTURE_LIFETIME_TICKS ? 2 : 1;
    return scanHasEnough && !block.spent && now - block.lastUseTick < DATA_LIFETIME_TICKS ? 2 : 1;
  };
  return lowestRanked(candidates, rankOf);
};
function lowestRanked(candidates, rankOf) {
  let found = 0;
  let lowest = Number.POSITIVE_INFINITY;
  for (let index = 0;index < candidates.length; index++) {
    const block = candidates[index];
    const cost = block ? rankOf(block) * 2 ** 48 + block.lastUse : lowest;
    if (cost >= lowest)
      continue;
    found = index;
    lowest = cost;
  }
  return found;
}

// src/storage/disk-policy.ts
const firstComeFirstServed = () => 0;
const shortestPositioningTime = (queue) => {
  const latencies = queue.map(({ latency }) => latency);
  return latencies.indexOf(Math.min(...latencies));
};

// src/storage/synch-disk.ts
const OVERDUE_TICKS = 8 * TURN_TICKS;
function waitingRequest(disk, op, sector, waited) {
  const track = trackOf(sector);
  return { op, sector, track, distance: track - disk.headTrack, waited, latency: disk.estimate(op, sector) };
}

class SynchDisk {
  disk;
  interrupts;
  policy;
  overdueTicks;
  geometry = FIRST_TRACK_ONLY;
  longestWait = 0;
  overrides = 0;
  observer;
  detourTo;
  queue = [];
  constructor(disk, interrupts, policy, overdueTicks = Math.max(OVERDUE_TICKS, 2 * disk.image.tracks * SEEK_TICKS_PER_TRACK)) {
    this.disk = disk;
    this.interrupts = interrupts;
    this.policy = policy;
    this.overdueTicks = overdueTicks;
  }
  get now() {
    return this.interrupts.now;
  }
  get headTrack() {
    return this.disk.headTrack;
  }
  get isIdle() {
    return !this.disk.busy && this.queue.length === 0;
  }
  sectorOf(block) {
    return sectorOfBlock(block, this.geometry);
  }
  trackOf(block) {
    return trackOfBlock(block, this.geometry);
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
  barrier() {
    this.disk.flush();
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
    if (this.interrupts.now - (this.queue[0]?.queuedAt ?? 0) >= this.overdueTicks) {
      this.overrides++;
      return 0;
    }
    const oldest = this.queue[0]?.request;
    if (this.policy === shortestPositioningTime && oldest && this.latencyOf(oldest.op, oldest.block) === SLOT_TICKS)
      return 0;
    const waiting = this.queue.map(({ request: { op, block }, queuedAt }) => waitingRequest(this.disk, op, this.sectorOf(block), this.interrupts.now - queuedAt));
    return this.policy(waiting);
  }
}

// src/storage/write-behind.ts
const IDLE = { name: "idle" };
const BUFFERS_TO_READ = 2;
const BUSY_SHARE = 1 / 6;
const HOT_SHARE = 1 / 16;
const DENSE_TRACK = SECTORS_PER_TRACK / 4;

class WriteBehind {
  cache;
  disk;
  followsHead;
  state = IDLE;
  pauses = 0;
  timesPassedOver = 0;
  constructor(cache, disk, followsHead) {
    this.cache = cache;
    this.disk = disk;
    this.followsHead = followsHead;
  }
  get isPaused() {
    return this.pauses > 0;
  }
  get isStreamFlowing() {
    const { state } = this;
    return state.name === "streaming" && this.cache.writesUnderWay > 0 && this.nextToStream(state.last) !== undefined;
  }
  pause() {
    this.pauses++;
    if (this.state.name !== "streaming")
      this.state = IDLE;
  }
  resume() {
    this.pauses--;
  }
  writerAdvanced() {
    if (this.state.name === "idle" || this.state.name === "picking") {
      const busy = this.cache.contents().filter((buffer) => buffer.speculative || buffer.dirty && !buffer.structural);
      if (busy.length <= Math.max(this.cache.capacity * BUSY_SHARE, 6))
        this.state = { name: "streaming", last: undefined };
    }
    this.continue();
  }
  writerFinished() {
    const { cache, state } = this;
    if (state.name !== "streaming")
      return;
    const reusable = cache.contents().filter((buffer) => buffer.spent && !buffer.dirty && buffer.isIdle);
    const spare = cache.unusedSectors + cache.writesUnderWay + reusable.length;
    for (let count = spare;count < BUFFERS_TO_READ; count++)
      this.streamOneBlock(state);
    this.state = IDLE;
  }
  readStarted() {
    if (this.state.name === "streaming")
      this.state = IDLE;
  }
  makeRoom(victim) {
    const { cache, state } = this;
    if (state.name === "clustering" || state.name === "picking")
      state.victim = victim;
    else if (state.name === "streaming" && !this.isStreamFlowing)
      this.state = { name: "picking", victim };
    if (this.isPaused || cache.writesUnderWay > 0)
      return;
    const dirty = this.unwritten();
    const others = dirty.filter((buffer) => buffer !== victim && (victim.structural || !buffer.structural));
    const old = [victim, ...others.slice(0, Math.max(others.length - cache.capacity * HOT_SHARE, 0))];
    const ready = dirty.filter((buffer) => old.includes(buffer) || buffer.structural || this.isFilled(buffer));
    const track = trackOf(victim.block);
    const isDense = old.some(({ block }) => onTrack(ready, trackOf(block)).length >= DENSE_TRACK);
    this.state = isDense ? { name: "clustering", track, left: SECTORS_PER_TRACK } : { name: "picking" };
    if (isDense)
      cache.startWriting(onTrack(ready, track), "make room");
    else
      cache.startWriting(this.followsHead ? [this.standInFor(victim, old)] : old, "make room");
  }
  continue() {
    const { state } = this;
    if (this.isPaused)
      return;
    if (state.name === "streaming" && this.disk.isIdle)
      this.streamOneBlock(state);
    if (state.name === "clustering")
      this.extendCluster(state);
    if (state.name !== "clustering" && state.name !== "picking" || this.cache.writesUnderWay > 0)
      return;
    this.state = IDLE;
    if (state.victim?.isUnwritten && this.cache.peek(state.victim.block) === state.victim)
      this.makeRoom(state.victim);
  }
  detourTo(target) {
    const { cache, disk } = this;
    const deadline = disk.latencyOf("read", target) - SLOT_TICKS;
    if (!this.followsHead || deadline < SLOT_TICKS || this.isPaused || cache.writesUnderWay > 0)
      return;
    const seekFrom = (block) => Math.abs(disk.trackOf(block) - disk.trackOf(target)) * SEEK_TICKS_PER_TRACK;
    const isOnTheWay = ({ block }) => disk.latencyOf("write", block) + seekFrom(block) <= deadline;
    return this.nearestOf(cache.contents().filter((buffer) => buffer.isUnwritten && !buffer.spent && isOnTheWay(buffer)));
  }
  streamOneBlock(stream) {
    const next = this.nextToStream(stream.last);
    if (!next)
      return;
    stream.last = next;
    this.cache.startWriting([next], "stream");
  }
  nextToStream(last) {
    const following = last && this.cache.peek(last.block + 1);
    if (following?.spent && following.isUnwritten)
      return following;
    const oldest = this.unwritten().find((buffer) => buffer.spent);
    return oldest && oldest.lastUse > (last?.lastUse ?? 0) ? oldest : undefined;
  }
  extendCluster(cluster) {
    const { cache } = this;
    const isDue = (buffer) => buffer.isUnwritten && !buffer.structural && this.isFilled(buffer);
    const more = onTrack(cache.contents(), cluster.track).filter(isDue).slice(0, cluster.left);
    cluster.left -= more.length;
    cache.startWriting(more, "make room");
  }
  standInFor(victim, others) {
    const chosen = this.timesPassedOver < this.cache.capacity && this.nearestOf(others) || victim;
    this.timesPassedOver = chosen === victim ? 0 : this.timesPassedOver + 1;
    this.cache.doneWith(chosen);
    return chosen;
  }
  nearestOf(buffers) {
    const latencies = buffers.map(({ block }) => this.disk.latencyOf("write", block));
    return buffers[latencies.indexOf(Math.min(...latencies))];
  }
  isFilled(buffer) {
    return buffer.spent || this.cache.peek(buffer.block + 1)?.dirty === true;
  }
  unwritten() {
    const buffers = this.cache.contents().filter((buffer) => buffer.isUnwritten);
    return buffers.sort((a, b) => a.lastUse - b.lastUse);
  }
}
function onTrack(buffers, track) {
  return buffers.filter(({ block }) => trackOf(block) === track);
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
  dataHits = 0;
  dataMisses = 0;
  peakHeld = 0;
  writesUnderWay = 0;
  onWrite;
  mostLastingCharges;
  buffers = new Map;
  listed = [];
  evicted = [];
  held = 0;
  lastingCharges = 0;
  uses = 0;
  writeBehind;
  nextInLine;
  bufferSettled;
  constructor(scheduler, disk, capacity, policy, takesDetours = false) {
    this.scheduler = scheduler;
    this.disk = disk;
    this.capacity = capacity;
    this.policy = policy;
    this.mostLastingCharges = Math.floor((capacity - MIN_CACHE_SECTORS) / 7);
    this.writeBehind = new WriteBehind(this, disk, takesDetours);
    this.nextInLine = new Lock(scheduler, "cache room");
    this.bufferSettled = new WaitQueue(scheduler, "a cache buffer");
    disk.detourTo = (block) => {
      const buffer = this.writeBehind.detourTo(block);
      return buffer && this.writeRequestFor(buffer, "detour");
    };
  }
  get unusedSectors() {
    return this.capacity - this.held;
  }
  contents() {
    return this.listed;
  }
  holds(block) {
    return this.buffers.has(block);
  }
  peek(block) {
    const buffer = this.buffers.get(block);
    return buffer?.isLoading ? undefined : buffer;
  }
  lookUp(block, use) {
    const buffer = this.peek(block);
    if (!buffer)
      return;
    this.hits++;
    if (use === "data")
      this.dataHits++;
    return this.touch(buffer, use);
  }
  *fetch(locate, use) {
    let buffer = this.lookUp(locate(), use);
    if (buffer)
      return buffer;
    this.misses++;
    if (use === "data")
      this.dataMisses++;
    while (!buffer) {
      yield* this.load(locate());
      buffer = this.peek(locate());
    }
    return this.touch(buffer, use);
  }
  *blank(block, use) {
    this.discard(block);
    if (!this.takeRoomAtOnce())
      yield* this.waitForRoom();
    this.discard(block);
    return this.touch(this.addBuffer(block), use);
  }
  prefetch(block, isUrgent, onLoaded) {
    const cached = this.buffers.get(block);
    if (cached)
      cached.spent = false;
    else if (this.writeBehind.isPaused || !this.takeSpareRoom(isUrgent))
      return false;
    else
      this.startReading(block, "read ahead", onLoaded).speculative = true;
    return true;
  }
  changed(buffer, durability = "at commit") {
    buffer.dirty = true;
    buffer.durability = durability;
  }
  claimed(start, length) {
    for (const buffer of this.buffersOf(start, length)) {
      if (buffer.durability === "once claimed")
        buffer.durability = "at commit";
    }
  }
  doneWith(buffer) {
    buffer.spent = true;
  }
  wrotePast(buffer) {
    buffer.spent = true;
    this.writeBehind.writerAdvanced();
  }
  writerFinished() {
    this.writeBehind.writerFinished();
  }
  discard(block) {
    const buffer = this.buffers.get(block);
    if (!buffer)
      return;
    this.removeBuffer(buffer);
    this.withdrawWrite(buffer);
    this.settle(buffer);
  }
  discardRun(start, length) {
    for (const { block } of this.buffersOf(start, length))
      this.discard(block);
  }
  move(buffer, block, use) {
    assert(buffer.block !== block, "a buffer moves to another block");
    this.discard(block);
    this.withdrawWrite(buffer);
    this.buffers.delete(buffer.block);
    this.buffers.set(block, buffer);
    buffer.block = block;
    buffer.dirty = false;
    buffer.structural = use === "structure";
  }
  keepCopy(bytes, block) {
    const cached = this.buffers.get(block);
    if (cached)
      this.touch(cached, "data");
    else if (this.takeRoom((victim) => victim.bytes !== bytes && !victim.dirty)) {
      this.touch(this.addBuffer(block), "data").bytes.set(bytes);
    }
  }
  flush(purpose) {
    return this.flushWhere(({ durability }) => durability === "at commit", purpose);
  }
  flushAll(firstBlock = 0) {
    return this.flushWhere(({ block }) => block >= firstBlock, "flush");
  }
  startWriting(buffers, purpose) {
    this.disk.submit(buffers.map((buffer) => this.writeRequestFor(buffer, purpose)).sort((a, b) => a.block - b.block));
  }
  *pinning(buffer, body) {
    buffer.pins++;
    try {
      return yield* body;
    } finally {
      buffer.pins--;
      this.settle(buffer);
    }
  }
  *charging(sectors, body) {
    for (let taken = 0;taken < sectors; taken++)
      if (!this.takeRoomAtOnce())
        yield* this.waitForRoom();
    try {
      return yield* body;
    } finally {
      this.returnRoom(sectors);
    }
  }
  tryToCharge() {
    const isCharged = this.lastingCharges < this.mostLastingCharges && this.takeSpareRoom(false);
    if (isCharged)
      this.lastingCharges++;
    return isCharged;
  }
  refund(sectors) {
    this.lastingCharges -= sectors;
    this.returnRoom(sectors);
  }
  *flushWhere(counts, purpose) {
    this.writeBehind.pause();
    for (let pass = 0;pass < 2; pass++)
      yield* this.writeOut(this.listed.filter(counts), purpose);
    this.writeBehind.resume();
    this.bufferSettled.wakeAll();
  }
  *writeOut(buffers, purpose) {
    const unwritten = buffers.filter((buffer) => buffer.isUnwritten);
    this.startWriting(unwritten, purpose);
    const writing = buffers.filter((buffer) => buffer.request?.op === "write");
    const requests = writing.map((buffer) => buffer.request);
    while (writing.some((buffer, index) => buffer.request === requests[index]))
      yield* this.bufferSettled.wait();
  }
  writeRequestFor(buffer, purpose) {
    this.writesUnderWay++;
    buffer.request = {
      op: "write",
      purpose,
      block: buffer.block,
      buffer: buffer.bytes,
      onStart: () => {
        buffer.dirty = false;
        this.onWrite?.(buffer);
      },
      onDone: () => {
        buffer.request = undefined;
        this.writesUnderWay--;
        this.settle(buffer);
        this.writeBehind.continue();
      }
    };
    return buffer.request;
  }
  withdrawWrite(buffer) {
    if (buffer.request?.op !== "write" || !this.disk.withdraw(buffer.request))
      return;
    buffer.request = undefined;
    this.writesUnderWay--;
    this.bufferSettled.wakeAll();
  }
  *load(block) {
    if (!this.buffers.has(block)) {
      if (!this.takeRoomAtOnce())
        yield* this.waitForRoom();
      if (this.buffers.has(block))
        this.returnRoom(1);
      else
        this.startReading(block, "read");
    }
    const buffer = this.buffers.get(block);
    if (!buffer?.isLoading)
      return;
    buffer.readers ??= new WaitQueue(this.scheduler, () => `the read of block ${block}`);
    yield* this.pinning(buffer, buffer.readers.wait());
  }
  startReading(block, purpose, onLoaded) {
    const buffer = this.touch(this.addBuffer(block), "data");
    buffer.isUnverified = true;
    buffer.request = {
      op: "read",
      purpose,
      block,
      buffer: buffer.bytes,
      onDone: () => {
        buffer.request = undefined;
        buffer.readers?.wakeAll();
        this.settle(buffer);
        if (this.buffers.get(block) === buffer)
          onLoaded?.(buffer);
      }
    };
    this.writeBehind.readStarted();
    this.disk.submit([buffer.request]);
    return buffer;
  }
  buffersOf(start, length) {
    return this.listed.filter(({ block }) => block >= start && block < start + length);
  }
  addBuffer(block) {
    const buffer = new CacheBuffer(block, this.evicted.pop());
    buffer.firstUse = ++this.uses;
    this.buffers.set(block, buffer);
    this.listed.push(buffer);
    assert(this.buffers.size <= this.held && this.held <= this.capacity, "the cache stays within its limit");
    return buffer;
  }
  removeBuffer(buffer) {
    this.buffers.delete(buffer.block);
    this.listed.splice(this.listed.indexOf(buffer), 1);
  }
  touch(buffer, use) {
    buffer.lastUse = ++this.uses;
    buffer.lastUseTick = this.scheduler.interrupts.now;
    buffer.structural ||= use === "structure";
    buffer.spent = false;
    buffer.speculative = false;
    return buffer;
  }
  settle(buffer) {
    if (buffer.isIdle && this.buffers.get(buffer.block) !== buffer) {
      this.evicted.push(buffer);
      this.held--;
    }
    this.bufferSettled.wakeAll();
  }
  returnRoom(sectors) {
    this.held -= sectors;
    this.bufferSettled.wakeAll();
  }
  takeRoomAtOnce() {
    return this.nextInLine.isFree && this.takeRoom();
  }
  *waitForRoom() {
    yield* this.nextInLine.acquire();
    while (!this.takeRoom())
      yield* this.bufferSettled.wait();
    yield* this.nextInLine.release();
  }
  takeSpareRoom(mayStartWriting) {
    const isAwaited = (victim) => victim.speculative && this.scheduler.interrupts.now - victim.lastUseTick < OVERDUE_TICKS;
    return this.nextInLine.isFree && this.takeRoom((victim) => !isAwaited(victim) && (mayStartWriting || !victim.dirty));
  }
  takeRoom(mayEvict) {
    if (this.held < this.capacity) {
      this.peakHeld = Math.max(this.peakHeld, ++this.held);
      return true;
    }
    const victim = this.chooseVictim();
    if (!victim || mayEvict && !mayEvict(victim))
      return false;
    if (victim.dirty) {
      this.writeBehind.makeRoom(victim);
      return false;
    }
    if (victim.speculative && this.writesUnderWay > 0)
      return false;
    this.removeBuffer(victim);
    this.evicted.push(victim);
    return true;
  }
  chooseVictim() {
    const { now } = this.scheduler.interrupts;
    if (this.policy === scanResistant) {
      let finished;
      let oldest;
      for (const buffer of this.listed) {
        if (!buffer.isIdle)
          continue;
        if (!oldest || buffer.lastUse < oldest.lastUse)
          oldest = buffer;
        if (!buffer.dirty && buffer.spent && (!finished || buffer.lastUse < finished.lastUse))
          finished = buffer;
      }
      if (finished || !oldest)
        return finished;
      if (!oldest.structural && (oldest.spent || now - oldest.lastUseTick >= DATA_LIFETIME_TICKS))
        return oldest;
    }
    const candidates = this.listed.filter((buffer) => buffer.isIdle);
    if (candidates.length === 0)
      return;
    const victim = candidates[this.policy(candidates, { capacity: this.capacity, now })];
    assert(victim, "the eviction policy returns an index into the candidates");
    return victim;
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
  lastTrace;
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
      if (!this.step())
        break;
    }
    this.reportFailure();
    if (this.alive.size > 0)
      throw new Deadlock(this.alive);
    return true;
  }
  runWhile(isWanted) {
    this.checkOutsideThreads();
    while (!this.interrupts.fault && isWanted() && this.step())
      ;
    const { fault } = this.interrupts;
    if (!(fault instanceof PowerFailure))
      this.reportFailure();
    if (fault)
      throw fault;
    return !isWanted();
  }
  sleepers() {
    this.checkOutsideThreads();
    return [...this.alive].flatMap((thread) => {
      if (!thread.waitingFor)
        return [];
      thread.body.next();
      return { thread, resource: thread.waitingFor, trace: this.lastTrace ?? new Error };
    });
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
    const thread = this.current;
    thread.waitingFor = resource;
    this.deliverWakeUps();
    yield;
    while (thread.waitingFor) {
      if (this.running)
        throw new TypeError("a function* that blocks was iterated; run it with yield*");
      this.lastTrace = new Error(`${thread.name} waits here`);
      yield;
    }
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
  step() {
    const next = this.readyAndUrgent.shift() ?? this.ready.shift();
    if (next)
      this.resume(next);
    return next !== undefined || this.interrupts.idle();
  }
  reportFailure() {
    const [failed] = this.unreported;
    this.unreported.clear();
    if (failed)
      this.resultOf(failed);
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

// src/kernel/format.ts
function layoutToFormat(tracks, options) {
  if (tracks < MIN_TRACKS || tracks > MAX_TRACKS) {
    throw new ImageError(`a disk has from ${MIN_TRACKS} to ${MAX_TRACKS} tracks, not ${tracks}`);
  }
  return layoutOf(tracks, options);
}
function* format({ cache, disk, layout, journal, record, now, defaultOwner }) {
  const { field, summaryBlocks, mapSectors } = layout;
  if (layout.record === "mirrored")
    journal.freeBlocks = layout.totalBlocks - layout.dataStart;
  yield* record.writeBack({ unclean: false, blocks: [], freeBlocks: journal.freeBlocks }, "flush");
  disk.barrier();
  yield* writeBlock(cache, ROOT_BLOCK, (root) => {
    field.kind.set(root, KIND_BYTE.directory);
    field.parent.set(root, ROOT_BLOCK);
    field.links.set(root, 2);
    if (layout.unix)
      changeAttributes(root, firstAttributes("directory", {}, defaultOwner), now());
  });
  const map = summaryBlocks.length > 0 ? summaryBlocks : Array.from({ length: mapSectors }, (_, at) => FREE_MAP_START + at);
  for (const block of map)
    yield* writeBlock(cache, block);
  for (const block of [SUPERBLOCK, SUPERBLOCK_COPY]) {
    yield* writeBlock(cache, block, (sector) => encodeSuperblock(sector, layout));
  }
  yield* cache.flushAll();
  disk.barrier();
  for (const block of [SUPERBLOCK, SUPERBLOCK_COPY])
    cache.discard(block);
}
function* writeBlock(cache, block, fill) {
  const buffer = yield* cache.blank(block, "header");
  fill?.(buffer);
  seal(buffer, block);
  cache.changed(buffer);
}

// src/kernel/image-origin.ts
const STRAY_BYTES = SECTOR_SIZE;
function originOf(image) {
  const hasMagic = (sector) => decodeLatin1(image.sector(sector), 0, 8) === "NACHOSFS";
  if ([SUPERBLOCK, SUPERBLOCK_COPY].some(hasMagic))
    return "ours";
  if (isBlank(image))
    return "blank";
  const first = viewOf(image.sector(0)).getUint32(0, true);
  const sectors = image.tracks * SECTORS_PER_TRACK;
  const searched = first > 0 && first <= sectors ? 4 : sectors;
  const isSealedInPlace = placeTestFor(image.tracks);
  for (let sector = 0;sector < searched; sector++) {
    if (isSealedInPlace(image.sector(sector), sector))
      return "ours, without superblocks";
  }
  return "another Nachos";
}
function isBlank({ bytes }) {
  for (let at = offsetOfSector(0);at < bytes.length - STRAY_BYTES; at++)
    if (bytes[at] !== 0)
      return false;
  return true;
}
function placeTestFor(tracks) {
  const layouts = [false, true].flatMap((unix) => [false, true].map((skew) => layoutOf(tracks, { log: true, skew, unix })));
  return (bytes, sector) => {
    const block = (viewOf(bytes).getUint32(PAYLOAD_SIZE, true) ^ crc32(bytes.subarray(0, PAYLOAD_SIZE))) >>> 0;
    return block < tracks * SECTORS_PER_TRACK && layouts.some((layout) => sectorOfBlock(block, layout) === sector);
  };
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
  searchFrom: ({ goal, precedingBlocks, growing }, recent) => precedingBlocks > 0 || growing || Math.abs(goal - recent) < 2 * BLOCKS_PER_MAP_SECTOR ? goal : recent,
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

// src/vm/replacement-policy.ts
const fifo = (candidates) => indexOfHighest(candidates, ({ age }) => age);
const clock = (candidates) => indexOfHighest(candidates, ({ referenced }) => referenced ? 0 : 1);
const lru = (candidates) => indexOfHighest(candidates, ({ idle }) => idle);
const loopResistant = (candidates) => indexOfHighest(candidates, ({ gap, idle }) => idle === 0 ? -1 : Math.abs(gap - idle));
const REPLACEMENT_POLICIES = { fifo, clock, lru, "loop-resistant": loopResistant };
const DEFAULT_REPLACEMENT = "loop-resistant";
function indexOfHighest(candidates, score) {
  const scores = candidates.map(score);
  return scores.indexOf(Math.max(...scores));
}

// src/kernel/textbook-policies.ts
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
const DISK_POLICIES = {
  fcfs: () => firstComeFirstServed,
  sstf: () => shortestSeekFirst,
  scan,
  "c-look": () => circularLook,
  sptf: () => shortestPositioningTime
};
const firstInFirstOut = (blocks) => lowest(blocks, ({ firstUse }) => firstUse);
function clock2() {
  const sentBack = new Map;
  const joinedAt = ({ block, firstUse }) => Math.max(firstUse, sentBack.get(block) ?? 0);
  return (blocks) => {
    const now = Math.max(...blocks.map(({ lastUse }) => lastUse));
    for (;; ) {
      const index = lowest(blocks, joinedAt);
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
  clock: clock2,
  "scan-resistant": () => scanResistant
};
function lowest(items, costOf) {
  const costs = items.map(costOf);
  return costs.indexOf(Math.min(...costs));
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
      const given = policy(Object.freeze(choices.map(copyOf)), copyOf(context));
      const answer = typeof given === "string" && /^\d+$/.test(given) ? Number(given) : given;
      const expected = faultIn(answer);
      if (expected === undefined)
        return Number(answer);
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
function copyOf(facts) {
  return { ...facts };
}
const CHANGED_FROZEN = /read.?only|not extensible|unable to delete|cannot delete/i;
function describeThrown(thrown) {
  if (!(thrown instanceof Error))
    return `threw ${describe(thrown)}`;
  const isChange = thrown instanceof TypeError && CHANGED_FROZEN.test(thrown.message);
  const remedy = isChange ? " (a policy may not change its array: sort a copy)" : "";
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

// src/hal/mips/trap.ts
class Trap {
  cause;
  address;
  constructor(cause, address = 0) {
    this.cause = cause;
    this.address = address;
  }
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
  static *open(fileSystem, path, startAddress) {
    const file = yield* fileSystem.open(path);
    try {
      const start = yield* file.read(NOFF_HEADER_SIZE["3.4"]);
      const rest = versionOf(start) === "4.1" ? [yield* file.read(NOFF_HEADER_SIZE["4.1"] - start.length)] : [];
      const header = decodeHeader(concatBytes([start, ...rest]), yield* file.length());
      checkStart(header, startAddress);
      return new Executable(file, header);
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
function checkStart({ stored: [code] }, start) {
  if (start === 0 || code && start >= code.address && start < code.address + code.size)
    return;
  throw new FsError("EINVAL", `it has no code at ${hex(start)}, the USER_START_ADDRESS of the --syscalls file`);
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
const STARTS_ELSEWHERE = "; if the course starts its programs at another address, give its syscall.h with --syscalls";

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
      throw new ProcessFailure(`${describe3(trap)} at pc ${hex(pc)}${pc === 0 ? STARTS_ELSEWHERE : ""}`);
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
  startAddress;
  pager;
  console;
  running = new Set;
  somethingEnded;
  lastId = 0;
  endingOfAll;
  constructor(host, terminal, onSystemCall, startAddress) {
    this.host = host;
    this.terminal = terminal;
    this.onSystemCall = onSystemCall;
    this.startAddress = startAddress;
    this.pager = new Pager(host.machine, host.scheduler, host.paging);
    this.console = new SynchConsole(new Console(host.machine, terminal), host.scheduler);
    this.somethingEnded = new WaitQueue(host.scheduler, "the end of a process");
  }
  *start(path, words) {
    checkArguments(words);
    const executable = yield* Executable.open(this.host.fileSystem, path, this.startAddress);
    if (this.running.size === MAX_PROCESSES) {
      yield* executable.close();
      throw new FsError("EBUSY", `${MAX_PROCESSES} processes are running already`).about(path);
    }
    const process = new Process(this, { id: ++this.lastId, ending: undefined }, path, executable, words);
    this.running.add(process);
    if (this.endingOfAll)
      process.end(this.endingOfAll);
    const start = { address: this.startAddress, globalPointer: 0, arguments: [words.length, process.space.argv] };
    yield* this.startThread(process, start);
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

// src/vm/prototypes.ts
const ARGUMENT_REGISTERS = 4;
const TAKES = {
  exec: ["pointer", "words", "count"],
  execv: ["pointer", "words", "count"],
  read: ["pointer", "number", "file"],
  write: ["pointer", "number", "file"],
  seek: ["number", "file"],
  truncate: ["number", "file"],
  fork: ["function", "pointer"],
  threadfork: ["function", "pointer"]
};
const STAND_INS = { file: "number", function: "pointer" };
const IN_ORDER = { places: [0, 1, 2, 3] };
const STANDARD = {
  exec: { places: [0] },
  execv: { places: [undefined, 1, 0] },
  fork: { places: [0] },
  threadfork: { places: [0] }
};
function bindingOf(name, prototypes = []) {
  const call = plainName(name);
  const standard = STANDARD[call] ?? IN_ORDER;
  const takes = TAKES[call];
  const [prototype] = prototypes;
  if (!takes || !prototype || prototype.length === 0)
    return standard;
  if (new Set(prototypes.map((each) => each.map(({ kind }) => kind).join())).size > 1) {
    return { ...standard, warning: "is declared in several ways, so it takes Nachos' own arguments" };
  }
  const { places, unused } = match(call, takes, prototype);
  if (!isEnough(call, places)) {
    return { ...standard, warning: "is declared with parameters that are unknown here, so it takes Nachos' own" };
  }
  const ignored = unused.filter(({ kind }) => kind !== "joinable");
  if (ignored.length === 0)
    return { places };
  return { places, warning: `ignores its parameter ${ignored.map(({ text }) => `"${text}"`).join(" and ")}` };
}
function match(call, takes, prototype) {
  const free = new Set([...prototype.keys()].slice(0, ARGUMENT_REGISTERS));
  const first = (kind) => [...free].find((at) => prototype[at]?.kind === kind);
  const places = takes.map((kind, index) => {
    const isAnything = call.endsWith("fork") && index > 0;
    const place = isAnything ? [...free][0] : first(kind) ?? first(STAND_INS[kind]);
    if (place !== undefined)
      free.delete(place);
    return place;
  });
  return { places, unused: prototype.filter((_, at) => !places.includes(at)) };
}
function isEnough(call, places) {
  const [first, second, third] = places.map((place) => place !== undefined);
  if (call.startsWith("exec"))
    return second === true || first === true && !third;
  return call.endsWith("fork") ? first === true : !places.includes(undefined);
}

// src/vm/syscall-header.ts
const START_ADDRESS = "USER_START_ADDRESS";
const DEFINITION = new RegExp(`^\\s*#\\s*define\\s+(SC_\\w+|${START_ADDRESS}\\b)(.*)$`, "i");
class SyscallHeader {
  numbers;
  startAddress;
  prototypes;
  constructor(numbers, startAddress = 0, prototypes = new Map) {
    this.numbers = numbers;
    this.startAddress = startAddress;
    this.prototypes = prototypes;
  }
}

// src/vm/calls/caller.ts
const DONE = 0;
const FAILED = -1;

class Caller {
  table;
  thread;
  places;
  process;
  memory;
  fileSystem;
  constructor(table, thread, places) {
    this.table = table;
    this.thread = thread;
    this.places = places;
    this.process = thread.process;
    this.memory = thread.process.memory;
    this.fileSystem = table.host.fileSystem;
  }
  get success() {
    return this.process.executable.header.version === "4.1" ? 1 : DONE;
  }
  passes(index) {
    return this.places[index] !== undefined;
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
  Exec: startChild,
  ExecV: startChild,
  *Join({ table, process }, id) {
    const child = process.children.get(id);
    if (!child)
      throw new FsError("EINVAL", "no such child");
    process.children.delete(id);
    yield* table.waitUntil(() => child.ending !== undefined, process);
    return child.ending?.kind === "exited" ? child.ending.status : FAILED;
  },
  *Fork(caller, address, argument = 0) {
    yield* startThread(caller, address, argument);
    return DONE;
  },
  *ThreadFork(caller, address, argument = 0) {
    const record = yield* startThread(caller, address, argument);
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
function* startChild(caller, pathAddress, argv = 0, argc = 0) {
  const [hasPath, hasCount] = [caller.passes(0), caller.passes(2)];
  const path = hasPath ? encodeUtf8(yield* caller.pathAt(pathAddress)) : undefined;
  const given = hasPath && argv === 0 ? [] : yield* wordsAt(caller, argv, hasCount ? argc : undefined);
  const program = path ?? given[0];
  if (!program)
    throw new FsError("EINVAL", "argv[0] must name the program");
  const child = yield* caller.table.start(pathFrom(program), given.length > 0 ? given : [program]);
  caller.process.children.set(child.id, child);
  return child.id;
}
function* wordsAt({ memory }, argv, count) {
  const words = [];
  while (count === undefined || words.length < count) {
    const address = viewOf(yield* memory.read(argv + POINTER_SIZE * words.length, POINTER_SIZE)).getInt32(0, true);
    if (count === undefined && address === 0)
      break;
    const word = yield* memory.readString(address, MAX_ARGUMENT_BYTES);
    if (!word)
      throw tooLong();
    words.push(word);
    checkArguments(words);
  }
  return words;
}
function startThread({ table, process, thread }, address, argument) {
  process.memory.checkPointer(address, 1);
  const globalPointer = thread.registers.get(REGISTER.globalPointer);
  return table.startThread(process, { address, globalPointer, arguments: [argument] });
}

// src/vm/system-calls.ts
const CALLS = new Map(Object.entries({ ...PROCESS_CALLS, ...FILE_CALLS, ...CONSOLE_CALLS }).map(([name, call]) => [plainName(name), call]));
const REMEDY = "give the course's syscall.h with --syscalls";

class Dispatcher {
  course;
  numberings;
  warnFrom = new WeakMap;
  bindings = new Map;
  constructor(course) {
    this.course = course;
    this.numberings = { "3.4": numberingOf("3.4", course?.numbers), "4.1": numberingOf("4.1", course?.numbers) };
  }
  *dispatch(table, thread) {
    const { registers, process } = thread;
    const number = registers.get(REGISTER.result);
    if (!this.course)
      yield* this.warnIfMisread(process, number);
    const { name, call } = this.lookUp(thread, number);
    table.host.machine.debug.addressSpaces?.(`${process.name}: ${name}`);
    const { places } = this.bind(process, name);
    const values = places.map((place) => place === undefined ? 0 : registers.get(REGISTER.firstArgument + place));
    try {
      const result = call(new Caller(table, thread, places), ...values);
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
      return { name: names[0] ?? name, call };
    const where = `system call ${number} at pc ${hex(registers.pc)}`;
    if (names.length > 1)
      throw new ProcessFailure(`${where} is both ${name} in the --syscalls file`);
    if (names.length === 1)
      throw new ProcessFailure(`${where} is ${name}, which this kernel does not provide`);
    throw new ProcessFailure(`unknown ${where}; ${this.course ? "the --syscalls file does not define it" : REMEDY}`);
  }
  bind(process, name) {
    const known = this.bindings.get(name);
    if (known)
      return known;
    const binding = bindingOf(name, this.course?.prototypes.get(plainName(name)));
    this.bindings.set(name, binding);
    if (binding.warning)
      process.report(`warning: ${name} in the --syscalls file ${binding.warning}`);
    return binding;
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
  const course = syscalls && !(syscalls instanceof SyscallHeader) ? new SyscallHeader(syscalls) : syscalls;
  const dispatcher = new Dispatcher(course);
  const onSystemCall = (thread) => dispatcher.dispatch(table, thread);
  const table = new ProcessTable(host, terminal, onSystemCall, course?.startAddress ?? 0);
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
  symlink(_, path) {
    return this.refuseToMake(path);
  }
  mknod(path) {
    return this.refuseToMake(path);
  }
  *link(existingPath, newPath) {
    yield* this.lstat(existingPath);
    yield* this.refuseToMake(newPath);
  }
  remove(path) {
    return this.refuseAfter(this.lstat(path), path);
  }
  rmdir(path) {
    return this.refuseAfter(this.lstat(path), path);
  }
  rename(from, to) {
    return this.refuseAfter(this.lstat(from), `${from} -> ${to}`);
  }
  setAttributes(path, _, followsLink) {
    return this.refuseAfter(followsLink ? this.stat(path) : this.lstat(path), path);
  }
  *open(path) {
    return this.readOnly(yield* super.open(path), path);
  }
  *openNode(path) {
    return this.readOnly(yield* super.openNode(path), path);
  }
  readOnly(file, path) {
    const refuse = () => this.refuseAfter(file.stat(), path);
    return Object.assign(file, { write: refuse, writeAt: refuse, truncate: refuse, setAttributes: refuse });
  }
  *refuseToMake(path, mustBeNew = true) {
    try {
      yield* this.lstat(path);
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

// src/kernel/thread-calls.ts
class ThreadCalls {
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
}

// src/kernel/kernel.ts
class Kernel extends ThreadCalls {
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
    super();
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
    this.image = this.readOnly === undefined ? image : image.scratchCopy();
    this.machine = new Machine(this.image, options);
    this.scheduler = new Scheduler(this.machine.interrupts, this.machine.debug);
    this.disk = new SynchDisk(this.machine.disk, this.machine.interrupts, policies.disk, options.overdueTicks);
    const cache = new BlockCache(this.scheduler, this.disk, switches.cache, policies.eviction, switches.detours);
    options.observer?.starting({ image: this.image, scheduler: this.scheduler, disk: this.disk, cache });
    const { log = true, skew = true, unix = false } = typeof options.format === "object" ? options.format : {};
    const layout = options.format ? layoutToFormat(image.tracks, { log, skew, unix }) : this.scheduler.run(fetchLayout(cache, image.tracks));
    const { defaultOwner = { uid: 0, gid: 0 } } = options;
    const clock = () => this.machine.clock();
    const volumeOptions = { ...switches, placement: policies.placement, clock, defaultOwner };
    this.volume = new Volume(this.scheduler, this.disk, cache, layout, volumeOptions);
    if (options.format)
      this.scheduler.run(format(this.volume));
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
      disk: {
        reads: disk.reads,
        writes: disk.writes,
        longestWait: this.disk.longestWait,
        overrides: this.disk.overrides
      },
      console: { reads: counters.consoleReads, writes: counters.consoleWrites },
      pageFaults: counters.pageFaults,
      cache: {
        hits: cache.hits,
        misses: cache.misses,
        dataHits: cache.dataHits,
        dataMisses: cache.dataMisses,
        peak: cache.peakHeld,
        capacity: cache.capacity
      },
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
function asSwitch(value) {
  return typeof value === "string" && /^(false|no|off|0)$/i.test(value) ? value : Boolean(value);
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
  return;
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
const OP = rule("the result of calling a function* (pass main(), not main, and nothing async)", (value) => typeof value === "object" && value !== null && Symbol.iterator in value && !(Array.isArray(value) && value.length > 0));
function blockingCallsOf(scheduler, watcher) {
  return (name, start) => guarded(scheduler, name, start, watcher?.made(name));
}
function guarded(scheduler, name, start, onRun) {
  let driver;
  function* driven() {
    onRun?.();
    if (scheduler.isInThread && (yield* scheduler.isDriving()))
      return yield* start();
    if (driver === "loop")
      throw misuse(name, "cannot be iterated");
    if (scheduler.isInThread)
      throw misuse(name, "the function* that calls it was iterated, and not run");
    throw new TypeError(`${name} was run outside the threads of the kernel that it belongs to`);
  }
  const op = driven();
  const next = op.next.bind(op);
  return Object.assign(op, {
    [Symbol.iterator]() {
      if (driver)
        throw new TypeError(`this ${name} has been run already; call it again to run it again`);
      return op;
    },
    next(...given) {
      driver ??= given.length > 0 ? "yield*" : "loop";
      return next();
    },
    then() {
      throw misuse(name, "cannot be awaited");
    }
  });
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
  format: rule("true, false or { log, skew, unix }", (value) => typeof value === "boolean" || isRecord(value)),
  readOnly: rule("true, false or a reason", (value) => typeof value === "boolean" || typeof value === "string" && value !== ""),
  seed: rule("a number", Number.isFinite),
  crashAfter: LIMIT,
  realism: BOOLEAN,
  trace: FUNCTION,
  debug: OBJECT,
  observer: OBJECT,
  defaultOwner: OBJECT,
  cache: NUMBER,
  frames: NUMBER,
  overdueTicks: LIMIT,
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
const FORMAT_RULES = { log: BOOLEAN, skew: BOOLEAN, unix: BOOLEAN };
const MEANINGS = {
  format: (value) => typeof value === "object" && value !== null ? formatFrom(Object(value)) : asSwitch(value),
  readOnly: (value) => typeof value === "string" && value !== "" ? value : Boolean(value),
  seed: (value) => typeof value === "symbol" ? value : Number(value) | 0,
  crashAfter: (value) => value === 0 || value && !(Number(value) < 0) ? value : undefined,
  debug: (value) => isRecord(value) ? value : undefined,
  observer: (value) => isRecord(value) && "starting" in value ? value : undefined,
  frames: (value) => typeof value === "object" || typeof value === "boolean" ? undefined : value
};
function bootOptionsFrom(image, given) {
  const names = Object.keys(RULES).filter(isOption);
  const options = Object.fromEntries(names.map((name) => [name, meaningOf(name, given[name])]));
  const fault = faultIn2(image, { ...given, ...options });
  if (fault)
    throw new TypeError(`boot: ${fault}`);
  return Object.defineProperties(options, {
    crashAfter: { get: () => given.crashAfter },
    trace: { get: () => typeof given.trace === "function" ? given.trace.bind(given) : undefined }
  });
}
function isOption(name) {
  return Object.hasOwn(RULES, name);
}
function meaningOf(name, value) {
  if (value === undefined || value === null && name !== "seed")
    return;
  const meaning = MEANINGS[name];
  if (meaning)
    return meaning(value);
  if (RULES[name] === BOOLEAN)
    return asSwitch(value);
  return value === false && name !== "cache" ? undefined : value;
}
function formatFrom(given) {
  const names = Object.keys(FORMAT_RULES).filter((name) => given[name] !== undefined);
  return { ...given, ...Object.fromEntries(names.map((name) => [name, asSwitch(given[name])])) };
}
function faultIn2(image, options) {
  const fault = faultInOptions(RULES, { ...options, frame: undefined }, "refused if misspelt");
  if (fault || !options.format)
    return fault;
  if (options.readOnly)
    return "a read-only disk cannot be formatted";
  const format = isRecord(options.format) ? options.format : {};
  const tracks = format.tracks ?? options.tracks;
  if (typeof tracks === "number" && tracks !== image.tracks) {
    return `tracks is not an option, and the image has ${image.tracks}; pass DiskImage.blank(${tracks})`;
  }
  const misplaced = ["log", "skew"].find((name) => options[name] === false && format[name] !== false);
  if (misplaced)
    return `${misplaced} is an option of format; write { format: { ${misplaced}: false } }`;
  return faultInOptions(FORMAT_RULES, format, "refused if misspelt");
}

// src/kernel/checked/clock.ts
function checkedClock(given) {
  if (given === undefined || given === null)
    return STOPPED_CLOCK;
  if (typeof given !== "function")
    throw new TypeError(`boot: the option clock must be a function, not ${describe(given)}`);
  const clock = () => {
    const time = given();
    if (typeof time === "bigint" && BigInt.asIntN(64, time) === time)
      return time;
    throw new TypeError(`the option clock must return nanoseconds since 1970 as a bigint of 64 bits, not ${describe(time)}`);
  };
  clock();
  return clock;
}
function install(clock, machine) {
  machine.clock = () => {
    try {
      return clock();
    } catch (error) {
      machine.interrupts.fault ??= error instanceof Error ? error : new Error(`the clock threw ${describe(error)}`);
      return 0n;
    }
  };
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

// src/kernel/checked/unix-calls.ts
const NANOSECONDS_PER_SECOND = 1e9;
const SPECIAL_TYPES = ["fifo", "socket", "character device", "block device"];
function upTo(most, shown) {
  return rule(`a whole number from 0 to ${shown}`, (value) => isCount(value) && Number(value) <= most);
}
const ID = upTo(2 ** 32 - 2, "4294967294");
const MODE = upTo(4095, "0o7777");
const ID_OR_KEEP = rule(`${ID.expected}, or -1 to keep it`, (value) => value === -1 || ID.accepts(value));
const SPECIAL_TYPE = rule(`one of "${SPECIAL_TYPES.join('", "')}"`, (value) => SPECIAL_TYPES.some((type) => type === value));
const TIME = rule("a Date, seconds, or a bigint of nanoseconds, within 292 years of 1970", (value) => {
  if (typeof value === "bigint")
    return BigInt.asIntN(64, value) === value;
  const seconds = isRecord(value) && typeof value.getTime === "function" ? value.getTime() / 1000 : value;
  return typeof seconds === "number" && Math.abs(seconds) < Math.floor(2 ** 63 / NANOSECONDS_PER_SECOND);
});
const ATTRIBUTE_RULES = { mode: MODE, uid: ID, gid: ID, rdev: upTo(2 ** 32 - 1, "4294967295") };
function newAttributesIn(rest) {
  const [first] = rest;
  const given = typeof first === "number" && rest.length === 1 ? { mode: first } : isRecord(first) ? first : {};
  const names = Object.keys(ATTRIBUTE_RULES).filter((name) => given[name] !== undefined);
  const attributes = Object.fromEntries(names.map((name) => [name, given[name]]));
  return faultInOptions(ATTRIBUTE_RULES, attributes, "refused") ?? attributes;
}

// src/kernel/checked/files.ts
const SIZE = rule(COUNT.expected, (value) => isCount(value ?? 0));
const POSITION = rule(COUNT.expected, (value) => isCount(value) || value === "current");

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
      for (const [at, value] of given.entries())
        if (value instanceof String)
          given[at] = String(value);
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
  function attributesIn(call, name, rest) {
    const attributes = kernel.volume.layout.unix ? newAttributesIn(rest) : {};
    if (typeof attributes === "string")
      throw new FsError("EINVAL", `${call}: ${attributes}`).about(name);
    return attributes;
  }
  function writeFile(name, contents, ...rest) {
    const options = Object(rest[0]);
    const exclusive = options.exclusive === undefined ? undefined : asSwitch(options.exclusive);
    const fault = faultInOptions({ exclusive: BOOLEAN }, { ...options, exclusive }, "refused if misspelt");
    refuseFor(fault && `writeFile: ${fault}`, name);
    return real.writeFile(name, contents, { exclusive: exclusive === true, ...attributesIn("writeFile", name, rest) });
  }
  const checkedWriteFile = check.change("writeFile", { path, data: BYTES }, writeFile);
  const owner = { path, uid: ID_OR_KEEP, gid: ID_OR_KEEP };
  const times = { path, "access time": TIME, "modification time": TIME };
  return facadeOf(real, {
    create: check.change("create", { path, size: SIZE }, (name, size, ...rest) => real.create(name, size ?? 0, attributesIn("create", name, rest))),
    writeFile: (...given) => given.length > 1 ? checkedWriteFile(...given) : checkedWriteFile(given[0], new Uint8Array(0)),
    mkdir: check.change("mkdir", { path }, (name, ...rest) => real.mkdir(name, attributesIn("mkdir", name, rest))),
    symlink: check.change("symlink", { target: path, path }, (target, name, ...rest) => real.symlink(target, name, attributesIn("symlink", name, rest))),
    mknod: check.change("mknod", { path, type: SPECIAL_TYPE }, (name, type, ...rest) => real.mknod(name, type, attributesIn("mknod", name, rest))),
    link: check.change("link", { "existing path": path, "new path": path }, real.link.bind(real)),
    chmod: check.change("chmod", { path, mode: MODE }, real.chmod.bind(real)),
    chown: check.change("chown", owner, real.chown.bind(real)),
    lchown: check.change("lchown", owner, real.lchown.bind(real)),
    utimes: check.change("utimes", times, real.utimes.bind(real)),
    lutimes: check.change("lutimes", times, real.lutimes.bind(real)),
    readlink: check.call("readlink", { path }, real.readlink.bind(real)),
    lstat: check.call("lstat", { path }, (name) => fitForJson(real.lstat(name))),
    remove: check.change("remove", { path }, real.remove.bind(real)),
    rmdir: check.change("rmdir", { path }, real.rmdir.bind(real)),
    rename: check.change("rename", { "old path": path, "new path": path }, real.rename.bind(real)),
    openTemporary: check.change("openTemporary", {}, () => opened(real.openTemporary())),
    open: check.call("open", { path }, (name) => opened(real.open(name), name)),
    readFile: check.call("readFile", { path }, real.readFile.bind(real)),
    chdir: check.call("chdir", { path }, real.chdir.bind(real)),
    cwd: check.call("cwd", {}, real.cwd.bind(real)),
    list: check.call("list", { path: optional(path) }, real.list.bind(real)),
    stat: check.call("stat", { path }, (name) => fitForJson(real.stat(name))),
    usage: check.call("usage", {}, real.usage.bind(real)),
    sync: check.call("sync", {}, real.sync.bind(real))
  });
}
function* fitForJson(fetching) {
  const status = yield* fetching;
  const toJSON = () => Object.fromEntries(Object.entries(status).map(([name, value]) => [name, typeof value === "bigint" ? String(value) : value]));
  return status.mtimeNs === undefined ? status : Object.defineProperty(status, "toJSON", { value: toJSON });
}
function checkedFile(real, check) {
  let position = 0;
  function checkRest(call, count, rest) {
    const [extra] = rest;
    if (rest.length !== 1 || typeof extra !== "number" || extra === count || extra === position)
      return;
    refuseFor(`${call} takes no position, but was also given ${extra}; use ${call}At`, check.path);
  }
  function* read(count, ...rest) {
    checkRest("read", count, rest);
    const bytes = yield* real.read(count);
    position += bytes.length;
    return bytes;
  }
  function* write(data, ...rest) {
    checkRest("write", data.length, rest);
    const written = yield* real.write(data);
    position += written;
    return written;
  }
  function* seek(to) {
    yield* real.seek(to);
    position = to;
  }
  return facadeOf(real, {
    read: check.call("read", { count: COUNT }, read),
    readAt: check.call("readAt", { count: COUNT, position: POSITION }, (count, at) => at === "current" ? read(count) : real.readAt(count, at)),
    write: check.change("write", { data: BYTES }, write),
    writeAt: check.change("writeAt", { data: BYTES, position: POSITION }, (data, at) => at === "current" ? write(data) : real.writeAt(data, at)),
    truncate: check.change("truncate", { length: COUNT }, real.truncate.bind(real)),
    seek: check.call("seek", { position: COUNT }, seek),
    length: check.call("length", {}, real.length.bind(real)),
    close: check.call("close", {}, real.close.bind(real))
  });
}

// src/kernel/checked/foreign-image.ts
class ForeignImage extends DiskImage {
  foreign;
  constructor(foreign) {
    super(DiskImage.blank(foreign.tracks).bytes);
    this.foreign = foreign;
    for (let sector = 0;sector < this.tracks * SECTORS_PER_TRACK; sector++) {
      super.writeSector(sector, foreign.sector(sector));
    }
  }
  writeSector(sector, contents) {
    this.foreign.writeSector(sector, contents);
    super.writeSector(sector, contents);
  }
  flush() {
    this.foreign.flush();
  }
}
function asImage(given) {
  const { tracks, sector, writeSector, flush } = Object(given);
  const isLikeOne = Number.isInteger(tracks) && [sector, writeSector, flush].every((call) => typeof call === "function");
  return isLikeOne && !(Object(given) instanceof DiskImage) ? new ForeignImage(given) : given;
}

// src/kernel/checked/threads.ts
const NAME = rule("a string", (value) => !isGenerator(value));
const SEMAPHORE_VALUE = rule("a number", (value) => typeof value !== "symbol" && !Number.isNaN(Number(value ?? 0)));
const LOCK_CALLS = ["acquire", "release", "isHeldByCurrentThread"];
function isGenerator(value) {
  return typeof value === "object" && value !== null && "next" in value && Symbol.iterator in value;
}
function isUsersLock(value) {
  return !(value instanceof Lock) && LOCK_CALLS.every((call) => typeof Object(value)[call] === "function");
}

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
    const thread = rule("what this kernel's yield* fork() returned", (value) => value instanceof Thread && (this.threads.has(value) || value.outcome !== undefined));
    const lock = rule("a lock of this kernel", (value) => this.locks.has(Object(value)) || isUsersLock(value));
    return {
      fork: (...given) => this.call("fork", { name: NAME, body: OP }, given, () => this.fork(...given)),
      join: (...given) => this.call("join", { thread }, given, () => kernel.join(...given)),
      yield: (...given) => this.call("yield", {}, given, () => kernel.yield()),
      semaphore: (...given) => {
        checkArguments2("semaphore", { name: NAME, value: SEMAPHORE_VALUE }, given);
        return this.checkedSemaphore(kernel.semaphore(given[0], Number(given[1] ?? 0)));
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
    if (isGenerator(body))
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
  const image = asImage(given[0]);
  checkArguments2("boot", { image: IMAGE }, [image]);
  const options = bootOptionsFrom(image, Object(given[1]));
  const { clock: givenClock } = Object(given[1]);
  const formatsUnix = options.format && (Object(options.format).unix || image.tracks > MAX_VERSION_1_TRACKS);
  const clock = formatsUnix ? checkedClock(givenClock) : undefined;
  const kernel = new Kernel(image, Object.assign(options, { clock }));
  if (kernel.volume.layout.unix)
    install(clock ?? checkedClock(givenClock), kernel.machine);
  return kernel;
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
function numberAt(bytes, offset, size) {
  let value = 0;
  for (let at = offset + size - 1;at >= offset; at--)
    value = 256 * value + (bytes[at] ?? 0);
  return value;
}
function sealedBlockOf(bytes) {
  return (numberAt(bytes, PAYLOAD_SIZE, 4) ^ crc32(bytes.subarray(0, PAYLOAD_SIZE))) >>> 0;
}
function passesChecksum(bytes, block) {
  return sealedBlockOf(bytes) === block;
}
function isAllZeros(bytes) {
  for (let at = 0;at < bytes.length; at++)
    if (bytes[at] !== 0)
      return false;
  return true;
}
function superblockIn(bytes) {
  return {
    hasMagic: decodeLatin1(bytes, 0, 8) === "NACHOSFS",
    version: numberAt(bytes, 8, 2),
    tracks: numberAt(bytes, 10, 2),
    log: bytes[12] !== 0,
    skew: bytes[13] !== 0
  };
}
const TYPES = ["file", "directory", "symlink", "fifo", "socket", "character device", "block device"];
const PLAIN_TYPES = TYPES.slice(0, 2);
function typesOn({ unix }) {
  return unix ? TYPES : PLAIN_TYPES;
}

class Tagged {
  block;
  bytes;
  layout;
  kind;
  type;
  bodyStart;
  count;
  next;
  height;
  parent;
  nextOrphan;
  size;
  links;
  constructor(block, bytes, layout) {
    this.block = block;
    this.bytes = bytes;
    this.layout = layout;
    const { pointerSize } = layout;
    this.kind = bytes[0] ?? 0;
    this.type = typesOn(layout).find((type) => KIND_BYTE[type] === this.kind);
    this.bodyStart = this.type ? layout.headerBodyStart : layout.bodyStart;
    this.count = bytes[1] ?? 0;
    this.next = numberAt(bytes, 2, pointerSize);
    this.height = this.next;
    this.parent = numberAt(bytes, 2 + pointerSize, pointerSize);
    this.nextOrphan = numberAt(bytes, 2 + 2 * pointerSize, pointerSize);
    this.size = numberAt(bytes, 2 + 3 * pointerSize, 4);
    this.links = layout.unix ? numberAt(bytes, 15, 3) : undefined;
  }
}
const MOST_MODE = 4095;
function modeIn({ bytes, layout }) {
  return layout.unix ? numberAt(bytes, 18, 2) : 0;
}
function attributesIn(header) {
  const { bytes, type, size, links } = header;
  if (links === undefined)
    return;
  const view = viewOf(bytes);
  return {
    mode: modeIn(header),
    uid: numberAt(bytes, 20, 4),
    gid: numberAt(bytes, 24, 4),
    nlink: links,
    rdev: type?.endsWith("device") ? size : 0,
    atimeNs: view.getBigInt64(28, true),
    mtimeNs: view.getBigInt64(36, true),
    ctimeNs: view.getBigInt64(44, true)
  };
}
function storedExtentsIn({ bytes, count, bodyStart, layout: { pointerSize, lengthSize } }) {
  const extents = [];
  const size = pointerSize + lengthSize;
  for (let at = bodyStart;extents.length < count && at + size <= PAYLOAD_SIZE; at += size) {
    extents.push({ start: numberAt(bytes, at, pointerSize), length: numberAt(bytes, at + pointerSize, lengthSize) });
  }
  return extents;
}
function extentsIn(node) {
  const extents = storedExtentsIn(node);
  if (extents.length < node.count || node.count === 0 && node.next !== NO_BLOCK)
    return;
  return extents.every(({ length }) => length > 0) ? extents : undefined;
}
const LONGEST_KEY = 32;
function recordsIn({ bytes, count, height, bodyStart, layout }) {
  const { pointerSize } = layout;
  const records = [];
  for (let at = bodyStart;records.length < count; ) {
    const keyLength = numberAt(bytes, at, 1);
    const typeNumber = numberAt(bytes, at + 1, 1);
    const type = typeNumber === 0 ? "child" : typesOn(layout)[typeNumber - 1];
    const keyEnd = at + 2 + pointerSize + keyLength;
    const key = decodeLatin1(bytes, keyEnd - keyLength, keyEnd);
    const hasLongName = height === 0 && key.includes("\x00");
    const end = keyEnd + (hasLongName ? pointerSize : 0);
    if (!type || type === "child" !== height > 0 || keyLength > LONGEST_KEY || end > PAYLOAD_SIZE)
      break;
    const nameBlock = hasLongName ? numberAt(bytes, keyEnd, pointerSize) : undefined;
    records.push({ key, type, block: numberAt(bytes, at + 2, pointerSize), nameBlock });
    at = end;
  }
  return records;
}
function namePartIn({ bytes, count, bodyStart }) {
  return bytes.subarray(bodyStart, Math.min(bodyStart + count, PAYLOAD_SIZE));
}
function keyFor(name) {
  if (name.length <= 30)
    return decodeLatin1(name);
  const hash = sha256(name);
  return `${decodeLatin1(name, 0, 14)}\x00${decodeLatin1(hash, 0, 16)}`;
}

// src/offline/check/offline-disk.ts
const KIND_BYTES = new Set(Object.values(KIND_BYTE));
function sectorBytes({ bytes }, sector) {
  return bytes.subarray(offsetOfSector(sector), offsetOfSector(sector) + SECTOR_SIZE);
}

class OfflineDisk {
  image;
  layout;
  overlay = new Map;
  latest = new Map;
  lost = new Set;
  constructor(image, layout) {
    this.image = image;
    this.layout = layout;
  }
  sectorOf(block) {
    return sectorOfBlock(block, this.layout);
  }
  read(block) {
    return this.latest.get(block) ?? this.readStored(block);
  }
  readStored(block) {
    return sectorBytes(this.image, this.sectorOf(block));
  }
  readExtent({ start, length }) {
    const bytes = new Uint8Array(length * SECTOR_SIZE);
    for (let offset = 0;offset < length; offset++)
      bytes.set(this.read(start + offset), offset * SECTOR_SIZE);
    return bytes;
  }
  readMetadata(block) {
    const bytes = this.read(block);
    return passesChecksum(bytes, block) ? bytes : undefined;
  }
  readTagged(block) {
    const first = this.latest.get(block)?.[0] ?? this.image.bytes[offsetOfSector(this.sectorOf(block))];
    const bytes = KIND_BYTES.has(first) ? this.readMetadata(block) : undefined;
    return bytes && new Tagged(block, bytes, this.layout);
  }
  attributesOf(block) {
    const bytes = this.layout.unix ? this.readMetadata(block) : undefined;
    return bytes && attributesIn(new Tagged(block, bytes, this.layout));
  }
  isInDataArea({ start, length }) {
    return start >= this.layout.dataStart && start + length <= this.layout.totalBlocks;
  }
}

// src/offline/check/fixed-sectors.ts
const MOST_TRACKS = { 1: 400, 2: 32768 };
function possibleLayouts(image) {
  checkIsOurs(image);
  const { tracks } = image;
  const superblock = soundSuperblock(image, SUPERBLOCK) ?? soundSuperblock(image, SUPERBLOCK_COPY);
  if (superblock && !(superblock.version in MOST_TRACKS)) {
    throw new ImageError(`the disk has format version ${superblock.version}; use a newer nachos`);
  }
  if (superblock && superblock.tracks !== tracks) {
    const problem = tracks < superblock.tracks ? "is truncated" : "is too long";
    throw new ImageError(`the image ${problem}: it has ${tracks} tracks, but was formatted with ${superblock.tracks}`);
  }
  const guesses = [1, 2].flatMap((version) => [true, false].flatMap((log) => [true, false].map((skew) => ({ version, tracks, log, skew }))));
  const [first, ...others] = (superblock ? [superblock] : guesses).flatMap((each) => layoutFor(each) ?? []);
  if (first)
    return [first, ...others];
  throw new ImageError(`a disk has from ${MIN_TRACKS} to ${MOST_TRACKS[superblock?.version ?? 2]} tracks, not ${tracks}`);
}
function layoutFor({ version, tracks, log, skew }) {
  const fits = tracks >= MIN_TRACKS && tracks <= (MOST_TRACKS[version] ?? 0);
  return fits ? layoutOf(tracks, { log, skew, unix: version === 2 }) : undefined;
}
function soundSuperblock(image, block) {
  const bytes = sectorBytes(image, block);
  const superblock = superblockIn(bytes);
  return superblock.hasMagic && passesChecksum(bytes, block) ? superblock : undefined;
}
function checkSuperblocks(survey) {
  for (const block of [SUPERBLOCK, SUPERBLOCK_COPY]) {
    const name = block === SUPERBLOCK ? "the superblock" : "the copy of the superblock";
    const bytes = survey.readSealed(block, name);
    if (bytes && !describes(superblockIn(bytes), survey.disk.layout)) {
      survey.report("malformed", block, `${name} does not describe this disk`);
    }
  }
}
function describes({ hasMagic, version, tracks, log, skew }, layout) {
  return hasMagic && version === layout.version && tracks === layout.tracks && log === layout.log && skew === layout.skew;
}

// src/offline/check/decode-record.ts
const PLAIN_ENTRIES = 30;
const MIRRORED_ENTRIES = 10;
function recordIn(bytes, layout) {
  return layout.record === "plain" ? plainRecordIn(bytes, layout) : mirroredRecordIn(bytes);
}
function plainRecordIn(bytes, layout) {
  if (decodeLatin1(bytes, 0, 1) !== "L")
    return;
  const blocks = layout.slotsOn(0);
  const slots = [];
  for (let index = 0;index < PLAIN_ENTRIES; index++) {
    const offset = 4 + 4 * index;
    const [home, checksum] = [numberAt(bytes, offset, 2), numberAt(bytes, offset + 2, 2)];
    if (home !== NO_BLOCK)
      slots.push({ block: blocks[index] ?? NO_BLOCK, home, checksum, offset, size: 4 });
  }
  const unclean = bytes[1] !== 0;
  return { isContinuation: false, unclean, slots, continuation: [], sequence: 0, freeBlocks: undefined, movedTo: 0 };
}
function mirroredRecordIn(bytes) {
  const [kind, count] = [decodeLatin1(bytes, 0, 1), numberAt(bytes, 1, 1)];
  if (kind !== "L" && kind !== "M" || count > MIRRORED_ENTRIES)
    return;
  const slots = Array.from({ length: count }, (_, index) => {
    const offset = 24 + 10 * index;
    const [home, block] = [numberAt(bytes, offset, 3), numberAt(bytes, offset + 3, 3)];
    return { block, home, checksum: numberAt(bytes, offset + 6, 4), offset, size: 10 };
  });
  const copies = [numberAt(bytes, 3, 3), numberAt(bytes, 6, 3)];
  return {
    isContinuation: kind === "M",
    unclean: bytes[2] !== 0,
    slots,
    continuation: copies.some((block) => block !== NO_BLOCK) ? copies : [],
    sequence: numberAt(bytes, 9, 4),
    freeBlocks: numberAt(bytes, 13, 3),
    movedTo: numberAt(bytes, 16, 2)
  };
}
function slotSumOf(bytes) {
  return crc32(bytes.toReversed());
}
function hasFullChecksums({ record }) {
  return record !== "plain";
}
function matchesSlot(bytes, { checksum }, layout) {
  return slotSumOf(bytes) % 2 ** (hasFullChecksums(layout) ? 32 : 16) === checksum;
}

// src/offline/check/mend.ts
class Mender {
  sum;
  errors;
  constructor(sum) {
    this.sum = sum;
  }
  mend(bytes, wanted) {
    this.errors ??= this.tabulate();
    const error = isAllZeros(bytes) ? undefined : this.errors.get(this.sum(bytes) ^ wanted);
    return error === undefined ? undefined : bytes.map((byte, at) => at === error >> 8 ? byte ^ error : byte);
  }
  tabulate() {
    const zeros = new Uint8Array(SECTOR_SIZE);
    const errors = new Map;
    for (let at = 0;at < SECTOR_SIZE; at++) {
      const differences = [0];
      for (let bit = 1;bit < 256; bit *= 2) {
        const difference = this.sum(zeros.with(at, bit)) ^ this.sum(zeros);
        differences.push(...differences.map((other) => other ^ difference));
      }
      for (let bits = 1;bits < 256; bits++)
        errors.set(differences[bits] ?? 0, 256 * at + bits);
    }
    return errors;
  }
}
const SEALS = new Mender(sealedBlockOf);
const SLOTS = new Mender(slotSumOf);
function mendSealed(bytes, block) {
  return SEALS.mend(bytes, block);
}
function mendSlot(bytes, checksum) {
  return SLOTS.mend(bytes, checksum);
}

// src/offline/check/find-commit.ts
const NAME2 = "the commit record";
function findCommit(ledger) {
  const { layout } = ledger.disk;
  const last = lastRecord(ledger);
  const record = last ?? newestAnywhere(ledger);
  const { track = 0, block = layout.recordBlocksOn(0)[0] ?? 0, freeBlocks } = record ?? {};
  const { slots, continuations, isWhole } = entriesOf2(ledger, record);
  const isSensible = slots.every((slot) => isPossible(slot, layout)) && isEachOnce(slots, continuations);
  if (!isSensible)
    ledger.report("malformed", block, `${NAME2} makes no sense`);
  const isKnown = last !== undefined && isWhole && isSensible;
  const isUnclean = !layout.log && last?.unclean === true;
  if (isUnclean)
    ledger.report("unclean", block, "the disk has no log and was not shut down cleanly");
  const condition = isKnown && !isUnclean ? "settled" : layout.log ? "record lost" : "unclean";
  return { condition, track, block, slots: isSensible ? slots : [], continuations, freeBlocks };
}
function lastRecord(ledger) {
  const { layout } = ledger.disk;
  const passed = new Set;
  for (let track = 0;; ) {
    passed.add(track);
    const blocks = layout.recordBlocksOn(track);
    const pairs = [blocks.slice(0, 2), blocks.slice(2)].filter((pair) => pair.length > 0);
    const found = pairs.map((pair) => readCopies(ledger, pair, track, ({ isContinuation }) => !isContinuation));
    const record = newestOf(found.flat());
    if (!record || found.some((copies) => copies.length === 0))
      return;
    for (const pair of pairs)
      warnOfLostCommit(ledger, pair, found.flat(), record);
    if (record.movedTo === 0)
      return record;
    if (record.movedTo >= layout.logTracks || passed.has(record.movedTo)) {
      ledger.report("malformed", record.block, `${NAME2} says that the log has moved where it cannot be`);
      return;
    }
    track = record.movedTo;
  }
}
function warnOfLostCommit(ledger, pair, sound, newest) {
  const { disk } = ledger;
  const block = pair.find((block) => sound.every((copy) => copy.block !== block));
  const wasNext = sound.some((copy) => !pair.includes(copy.block) && copy.sequence === newest.sequence);
  if (block === undefined || !wasNext)
    return;
  const mended = mendSealed(disk.read(block), block);
  const sequence = mended && recordIn(mended, disk.layout)?.sequence;
  if (sequence !== undefined && sequence <= newest.sequence)
    return;
  ledger.losses.push(`if sector ${disk.sectorOf(block)} held a commit that a power failure cut short, the changes since the last sync are lost`);
}
function readCopies(ledger, blocks, track, isExpected) {
  const { disk } = ledger;
  const decoded = (block, bytes) => {
    const record = bytes && recordIn(bytes, disk.layout);
    return record && isExpected(record) ? [{ ...record, track, block }] : [];
  };
  const sound = blocks.flatMap((block) => decoded(block, disk.readMetadata(block)));
  const mended = blocks.flatMap((block) => {
    if (sound.some((record) => record.block === block))
      return [];
    if (disk.readMetadata(block))
      ledger.report("malformed", block, `${NAME2} makes no sense`);
    else if (sound.length > 0)
      ledger.report("bad checksum", block, `one copy of ${NAME2} fails its checksum`);
    else
      return decoded(block, ledger.readSealed(block, NAME2) ?? rebuiltFromSlots(ledger, block));
    return [];
  });
  return [...sound, ...mended];
}
function rebuiltFromSlots(ledger, block) {
  const { disk } = ledger;
  const damaged = disk.read(block).with(0, 76);
  const bytes = damaged.slice().fill(0, 1, PAYLOAD_SIZE);
  for (const slot of recordIn(damaged, disk.layout)?.slots ?? []) {
    if (!isPossible(slot, disk.layout) || !matchesSlot(disk.read(slot.block), slot, disk.layout))
      continue;
    bytes.set(damaged.subarray(slot.offset, slot.offset + slot.size), slot.offset);
  }
  if (!passesChecksum(bytes, block))
    return;
  ledger.noteMended(block, NAME2);
  return bytes;
}
function newestAnywhere({ disk }) {
  const records = [];
  for (let track = 0;track < disk.layout.logTracks; track++) {
    for (const block of disk.layout.recordBlocksOn(track)) {
      const bytes = disk.readMetadata(block);
      const record = bytes && recordIn(bytes, disk.layout);
      if (record && !record.isContinuation && record.movedTo === 0)
        records.push({ ...record, track, block });
    }
  }
  return newestOf(records);
}
function newestOf(records) {
  return records.toSorted((a, b) => b.sequence - a.sequence)[0];
}
function entriesOf2(ledger, first) {
  const slots = [];
  const continuations = [];
  for (let record = first;record; ) {
    const { continuation, sequence, track, block } = record;
    slots.push(...record.slots);
    if (continuation.length === 0)
      return { slots, continuations, isWhole: true };
    if (continuation.some((copy) => !canBeSlot(copy, ledger.disk.layout) || continuations.includes(copy))) {
      ledger.report("malformed", block, `${NAME2} goes on where it cannot`);
      break;
    }
    continuations.push(...continuation);
    [record] = readCopies(ledger, continuation, track, (next) => next.isContinuation && next.sequence === sequence);
  }
  return { slots, continuations, isWhole: false };
}
function isPossible({ block, home }, layout) {
  const isHome = home === ROOT_BLOCK || layout.isFreeMap(home) || home >= layout.dataStart && home < layout.totalBlocks;
  return isHome && layout.log && canBeSlot(block, layout);
}
function canBeSlot(block, layout) {
  return block < layout.dataStart && layout.slotsOn(Math.floor(block / SECTORS_PER_TRACK)).includes(block);
}
function isEachOnce(slots, continuations) {
  const blocks = [...slots.flatMap(({ block, home }) => [block, home]), ...continuations];
  return new Set(blocks).size === blocks.length;
}

// src/offline/check/log-check.ts
function applyLog(survey) {
  const commit = findCommit(survey);
  return { ...commit, damagedSlots: commit.slots.flatMap((slot) => applySlot(survey, slot) ?? []) };
}
function applySlot({ disk }, slot) {
  const { home, block } = slot;
  const stored = disk.readStored(block);
  const matches = (bytes) => bytes !== undefined && matchesSlot(bytes, slot, disk.layout);
  const isFull = hasFullChecksums(disk.layout);
  const isSound = matches(stored);
  const proved = isSound ? stored : [disk.readStored(home), isFull ? mendSlot(stored, slot.checksum) : mendSealed(stored, home)].find(matches);
  disk.latest.set(home, proved ?? new Uint8Array(SECTOR_SIZE));
  if (proved)
    disk.overlay.set(home, block);
  else
    disk.lost.add(home);
  return isSound ? undefined : { block, home, remains: proved ? undefined : withLikeliestBit(stored, matches) };
}
function withLikeliestBit(stored, matches) {
  const flips = Array.from({ length: 8 * SECTOR_SIZE }, (_, bit) => {
    return stored.map((byte, at) => at === bit >> 3 ? byte ^ 1 << (bit & 7) : byte);
  });
  const [match, another] = isAllZeros(stored) ? [] : flips.filter(matches);
  return match && !another ? match : stored;
}
function reportDamagedSlots(survey, { damagedSlots }) {
  for (const { block, home, remains } of damagedSlots) {
    const owner = survey.claims[home]?.owner;
    survey.report("bad checksum", block, "a committed log slot fails its checksum", owner);
    if (!remains)
      survey.noteMended(block, "the log slot", owner);
  }
}
function checkFreeCount(survey, log, marks) {
  if (log.condition !== "settled" || log.freeBlocks === undefined || marks.includes("unknown"))
    return;
  let free = 0;
  for (const mark of marks)
    if (mark === "free")
      free++;
  if (free !== log.freeBlocks) {
    survey.report("wrong count", log.block, `the commit record counts ${log.freeBlocks} free blocks, not ${free}`);
  }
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
  const { dataStart, totalBlocks, mapSectors, mapStride } = survey.disk.layout;
  const marks = new Array(totalBlocks).fill("used", 0, dataStart).fill("free", dataStart);
  const summary = readSummary(survey);
  for (let region = 0;region < mapSectors; region++) {
    const mapBlock = FREE_MAP_START + region * mapStride;
    const first = dataStart + region * BLOCKS_PER_MAP_SECTOR;
    const whole = summary[region];
    const bytes = whole ? undefined : survey.readSealed(mapBlock, "the free map");
    if (!bytes) {
      marks.fill(whole ?? "unknown", first, first + BLOCKS_PER_MAP_SECTOR);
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
const REGION_MARKS = ["free", undefined, "used", "unknown"];
function regionStateIn(summary, index) {
  return (summary[index >> 2] ?? 0) >> 2 * (index & 3) & 3;
}
function readSummary(survey) {
  const { summaryBlocks, mapSectors } = survey.disk.layout;
  return summaryBlocks.flatMap((block, index) => {
    const bytes = survey.readSealed(block, "the free map's summary");
    const length = Math.min(REGIONS_PER_SUMMARY_SECTOR, mapSectors - index * REGIONS_PER_SUMMARY_SECTOR);
    const marks = Array.from({ length }, (_, region) => bytes ? REGION_MARKS[regionStateIn(bytes, region)] : "unknown");
    if (bytes && marks.includes("unknown"))
      survey.report("malformed", block, "the free map's summary makes no sense");
    return marks;
  });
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

// src/offline/check/ledger.ts
class Ledger {
  disk;
  problems = [];
  losses = [];
  harmed = new Set;
  mended = new Set;
  constructor(disk) {
    this.disk = disk;
  }
  report(kind, block, message, owner) {
    this.problems.push({ kind, path: owner?.path, sector: this.disk.sectorOf(block), message });
  }
  lose(owner, what) {
    if (owner.path !== undefined)
      this.losses.push(`${owner.path}: ${what}`);
    this.harmed.add(owner);
  }
  readSealed(block, name, owner) {
    const { disk } = this;
    const bytes = disk.read(block);
    const sealedFor = sealedBlockOf(bytes);
    if (sealedFor === block)
      return bytes;
    if (disk.lost.has(block))
      return;
    this.report("bad checksum", block, `${name} fails its checksum`, owner);
    const isMisplaced = sealedFor < disk.layout.totalBlocks && block >= ROOT_BLOCK;
    const mended = isMisplaced ? undefined : mendSealed(bytes, block);
    if (mended) {
      disk.latest.set(block, mended);
      this.noteMended(block, name, owner);
    }
    return mended;
  }
  noteMended(block, name, owner) {
    this.mended.add(block);
    const note = `put right ${name} in sector ${this.disk.sectorOf(block)}, as its checksum proves`;
    this.losses.push(owner?.path === undefined ? note : `${owner.path}: ${note}`);
  }
}

// src/offline/check/survey.ts
const ROLE_OF = {
  file: "file header",
  directory: "directory header",
  symlink: "file header",
  fifo: "file header",
  socket: "file header",
  "character device": "file header",
  "block device": "file header",
  index: "index",
  "directory node": "directory node",
  "long name": "long name"
};

class Survey extends Ledger {
  claims;
  linked = new Set;
  claimed = 0;
  constructor(disk) {
    super(disk);
    this.claims = new Array(disk.layout.totalBlocks);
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
    const bytes = this.readSealed(to, `the ${role}`, owner);
    if (!bytes) {
      this.claims[to] ??= { role: "damaged", owner };
      return;
    }
    const found = new Tagged(to, bytes, this.disk.layout);
    if (found.kind === KIND_BYTE[kind])
      return found;
    this.report("leads nowhere", from, `it points to sector ${this.disk.sectorOf(to)}, which holds no ${role === "file header" ? `${kind} header` : role}`, owner);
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
    this.claimed++;
    return true;
  }
  claimData({ start, length }, owner) {
    const claim = { role: "data", owner };
    let isAlone = true;
    this.claimed += length;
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

// src/offline/check/name-chain.ts
const MOST_TARGET_BYTES = 4095;
function readChain(survey, first, mostBytes, parts, owner) {
  const partSize = PAYLOAD_SIZE - survey.disk.layout.bodyStart;
  const pieces = [];
  for (let pointer = first;pieces.length * partSize < mostBytes; ) {
    const part = survey.inspect(pointer, owner);
    if (!part)
      return;
    parts.push(pointer);
    pieces.push(namePartIn(part));
    if (part.next === NO_BLOCK && part.count <= partSize)
      return concatBytes(pieces);
    if (part.count !== partSize) {
      survey.report("malformed", part.block, "it holds the wrong number of a name's bytes", owner);
      return;
    }
    pointer = { from: part.block, to: part.next, kind: "long name" };
  }
  survey.report("malformed", first.to, "the long name does not end", owner);
  return;
}
function checkTarget2(survey, { block, next, size }, owner) {
  const parts = [];
  const bytes = readChain(survey, { from: block, to: next, kind: "long name" }, MOST_TARGET_BYTES, parts, owner);
  const isAlone = parts.every((part) => survey.claim(part, owner));
  if (!bytes || !isAlone)
    return;
  if (bytes.length === size && size > 0 && size <= MOST_TARGET_BYTES && isUtf8(bytes) && !bytes.includes(0)) {
    return decodeUtf8(bytes);
  }
  survey.report("malformed", block, "the link's target makes no sense", owner);
  return;
}

// src/offline/check/directory-check.ts
function readEntries(survey, top, owner) {
  const entries = [];
  const lostNodes = [];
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
      if (survey.disk.lost.has(record.block))
        lostNodes.push(record.block);
    }
  }
  return { entries, isComplete, lostNodes };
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
  const name = nameBlock === undefined ? encodeLatin1(key) : readChain(survey, { from: header.from, to: nameBlock, kind: "long name" }, MAX_NAME_BYTES, nameParts, owner);
  if (name && keyFor(name) === key)
    return { header, name, isNameWhole: true, nameParts };
  if (name)
    survey.report("wrong key", header.from, "the key of an entry does not match its name", owner);
  return { header, name: encodeLatin1(key.replace(/\0.*/s, "")), isNameWhole: false, nameParts: [] };
}

// src/offline/check/file-check.ts
function checkFile(survey, header, owner) {
  const { maxFileSize } = survey.disk.layout;
  if (header.size > maxFileSize) {
    survey.report("malformed", header.block, "no file can be that long", owner);
    survey.lose(owner, `its length is lost; it is now ${maxFileSize} bytes long`);
  }
  const contents = checkExtentList(survey, header, Math.min(header.size, maxFileSize), owner);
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
  onEntry;
  root = emptyDirectory({ name: "", path: "/", parent: undefined }, ROOT_BLOCK);
  directories = 1;
  files = new Map;
  gaps = [];
  waiting = [];
  namesToCome = new Map;
  hasMissedNames = false;
  constructor(survey, onEntry) {
    this.survey = survey;
    this.onEntry = onEntry;
  }
  walkFromRoot() {
    const { survey, root } = this;
    const header = survey.follow({ from: ROOT_BLOCK, to: ROOT_BLOCK, kind: "directory" }, root.position);
    if (header) {
      this.enqueue(root, header, ROOT_BLOCK);
      this.walkWaiting();
      this.checkLinkCounts();
      this.checkOrphans(header);
    } else {
      survey.lose(root.position, "its list of names is lost");
      if (survey.disk.lost.has(ROOT_BLOCK))
        this.gaps.push({ directory: root, block: ROOT_BLOCK });
    }
  }
  walkEntries(directory, entries) {
    for (const entry of entries)
      this.addEntry(directory, entry);
    this.walkWaiting();
  }
  walkOlderEntry(directory, entry) {
    const { survey } = this;
    const older = positionIn(directory, decodeUtf8(entry.name));
    if (entry.header.kind === "directory") {
      survey.lose(older, "has this name from an older version of its directory, and may have had another since");
      this.walkEntries(directory, [entry]);
      return;
    }
    const name = substituteName(entry.name, survey.disk.sectorOf(entry.header.to), directory.children);
    const { path } = positionIn(directory, name);
    survey.lose(older, `is now ${path}: the name is an older one, and another file may have taken the header since`);
    this.walkEntries(directory, [{ ...entry, name: encodeUtf8(name), isNameWhole: true }]);
  }
  enqueue(directory, header, parentBlock) {
    if (header.parent !== parentBlock) {
      this.survey.report("wrong parent", header.block, "it names another directory as its parent", directory.position);
    }
    this.checkMode(header, directory.position);
    this.waiting.push({ directory, header });
  }
  walkWaiting() {
    const { survey } = this;
    for (const { directory, header } of this.waiting) {
      const { position } = directory;
      const { entries, isComplete, lostNodes } = readEntries(survey, header, position);
      for (const block of lostNodes)
        this.gaps.push({ directory, block });
      if (!isComplete)
        survey.lose(position, "part of its list of names is lost");
      else if (entries.length !== header.size) {
        survey.report("wrong count", header.block, `it counts ${header.size} entries, not ${entries.length}`, position);
      }
      const links = 2 + entries.filter((entry) => entry.header.kind === "directory").length;
      if (isComplete && (header.links ?? links) !== links) {
        survey.report("wrong count", header.block, `it counts ${header.links} links, not ${links}`, position);
      }
      this.hasMissedNames ||= !isComplete;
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
    const found = pointer.kind === "directory" ? this.addDirectory(pointer, position, directory) : this.addFile(pointer, position);
    this.hasMissedNames ||= !found;
    this.onEntry?.();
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
    const { survey, files, namesToCome } = this;
    const twin = files.get(pointer.to);
    if (twin?.type === pointer.kind && survey.disk.layout.unix) {
      namesToCome.set(twin.block, (namesToCome.get(twin.block) ?? 0) - 1);
      survey.linked.add(twin.block);
      return { ...twin, position };
    }
    const header = survey.follow(pointer, position);
    const file = header && this.checkHeader(header, position);
    if (header && file) {
      const { type, block, size, runs, sharesBlocks, target } = file;
      const found = { type, position, block, size, runs: runs.slice(), sharesBlocks, target };
      files.set(header.block, found);
      if ((header.links ?? 1) !== 1)
        namesToCome.set(header.block, (header.links ?? 1) - 1);
      return found;
    }
    if (twin?.type !== pointer.kind)
      return;
    survey.lose(position, `is a copy of ${twin.position.path}: both names led to one header`);
    return { ...twin, position, sharesBlocks: true };
  }
  checkHeader(header, owner) {
    const { type, block, size } = header;
    this.checkMode(header, owner);
    if (type === undefined || type === "directory")
      return;
    if (type === "file")
      return { type, block, ...checkFile(this.survey, header, owner) };
    if (type !== "symlink")
      return { type, block, size: 0, runs: [], sharesBlocks: false };
    const target = checkTarget2(this.survey, header, owner);
    return target === undefined ? undefined : { type, block, size, runs: [], sharesBlocks: false, target };
  }
  checkMode(header, owner) {
    if (modeIn(header) <= MOST_MODE)
      return;
    this.survey.report("malformed", header.block, "no file can have that mode", owner);
    this.survey.lose(owner, "its mode was damaged");
  }
  checkLinkCounts() {
    const { survey } = this;
    for (const [block, missing] of this.namesToCome) {
      const file = this.files.get(block);
      if (!file || missing === 0 || missing > 0 && this.hasMissedNames)
        continue;
      const links = survey.disk.attributesOf(block)?.nlink ?? 1;
      survey.report("wrong count", block, `it counts ${links} links, not ${links - missing}`, file.position);
      survey.lose(file.position, `counted ${links} names for itself, and has ${links - missing}`);
    }
  }
  addDirectory(pointer, position, parent) {
    const header = this.survey.follow(pointer, position);
    if (!header && !this.survey.disk.lost.has(pointer.to))
      return;
    const directory = emptyDirectory(position, pointer.to);
    if (header)
      this.enqueue(directory, header, parent.block);
    else {
      this.survey.lose(position, "its list of names is lost");
      this.gaps.push({ directory, block: pointer.to });
    }
    this.directories++;
    return directory;
  }
  checkOrphans(root) {
    const { survey } = this;
    let owner;
    for (let header = root;header && header.nextOrphan !== NO_BLOCK; ) {
      const { block: from, nextOrphan: to } = header;
      const { disk } = survey;
      const type = to < disk.layout.totalBlocks ? new Tagged(to, disk.read(to), disk.layout).type : undefined;
      owner = { path: undefined, parent: owner };
      header = survey.follow({ from, to, kind: type ?? "file" }, owner);
      if (header?.links)
        survey.report("wrong count", to, `a removed file counts ${header.links} links`);
      if (header && type !== "directory")
        this.checkHeader(header, owner);
      else if (header && header.count > 0)
        survey.report("malformed", to, "a removed directory has entries");
    }
  }
}

// src/offline/check/checker.ts
function checkImage(image, progress) {
  return reportOn(examine(image, progress));
}
function reportOn(examination) {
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
function examine(image, progress) {
  const [layout, ...others] = possibleLayouts(image);
  if (others.length === 0)
    return examineAs(image, layout, progress);
  const scored = [layout, ...others].map((each) => ({
    layout: each,
    sense: senseOf(examineAs(image, each, progress))
  }));
  return examineAs(image, scored.reduce((best, other) => other.sense > best.sense ? other : best).layout);
}
function senseOf({ survey, marks }) {
  const { disk, problems } = survey;
  let sense = -problems.filter(({ kind }) => kind !== "leaked").length;
  for (let block = disk.layout.dataStart;block < marks.length; block++) {
    if (marks[block] !== "free" && disk.readTagged(block))
      sense++;
  }
  return sense;
}
function examineAs(image, layout, progress) {
  const survey = new Survey(new OfflineDisk(image, layout));
  checkSuperblocks(survey);
  const log = applyLog(survey);
  const unmended = () => survey.problems.length - survey.mended.size;
  const before = unmended();
  const tree = new TreeWalk(survey, progress && (() => progress(survey.claimed, layout.totalBlocks - (log.freeBlocks ?? 0))));
  tree.walkFromRoot();
  const isTreeSound = unmended() === before && [...survey.disk.lost].every((block) => !survey.claims[block]);
  reportDamagedSlots(survey, log);
  const marks = checkFreeMap(survey);
  checkFreeCount(survey, log, marks);
  return { survey, tree, marks, log, isTreeSound };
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
function usesBySector({ survey, marks, log }) {
  const { disk, claims, mended } = survey;
  const { layout } = disk;
  const unowned = new Map;
  const useFor = (role) => unowned.get(role) ?? unowned.set(role, { role }).get(role) ?? { role };
  const uses = new Array(layout.totalBlocks);
  let [lastClaim, lastUse] = [undefined, useFor("free")];
  for (let block = 0;block < uses.length; block++) {
    const claim = claims[block];
    const path = claim?.owner.path;
    if (claim && path !== undefined) {
      if (claim !== lastClaim)
        lastUse = { role: mended.has(block) ? "damaged" : claim.role, path };
    } else if (claim)
      lastUse = useFor("orphan");
    else if (block < layout.dataStart)
      lastUse = useFor(fixedRoleOf(block, layout));
    else
      lastUse = useFor(marks[block] === "used" ? "leaked" : "free");
    lastClaim = claim;
    uses[disk.sectorOf(block)] = lastUse;
  }
  for (const block of log.continuations)
    uses[disk.sectorOf(block)] = useFor("commit record");
  return uses;
}
function fixedRoleOf(block, layout) {
  if (block === SUPERBLOCK || block === SUPERBLOCK_COPY)
    return "superblock";
  if (block === ROOT_BLOCK)
    return "directory header";
  if (layout.isFreeMap(block))
    return "free map";
  return layout.recordBlocksOn(trackOf(block)).includes(block) ? "commit record" : "log";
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
