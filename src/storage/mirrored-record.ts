// Version 2's commit record. Each of its sectors is written twice, so that a torn write or a flipped bit loses nothing.
//
// A log track has two pairs of record sectors, which take turns, and the record with the highest sequence number
// counts. When the log moves to another track, it leaves a pointer behind. A mount starts on track 0 and follows the
// pointers:
//
//   log track 0               log track 7               log track 8
//   [ 41: moved to 7 ]  --->  [ 96: moved to 8 ]  --->  [ 99: slots ... ]  --->  [ more slots, if over ten ]

import type { Op } from "../threads/thread.ts";
import type { BlockCache } from "./block-cache.ts";
import type { Buffered } from "./buffer.ts";
import { isSealed, type Sector, seal } from "./checksum.ts";
import {
  type CommitRecord,
  type LoggedBlock,
  type OnTheWay,
  RECORD_KIND,
  type RecordStore,
  slotChecksum,
} from "./commit-record.ts";
import { damageAt, type FsError } from "./errors.ts";
import { fieldAt } from "./field.ts";
import type { LogShape } from "./log-shape.ts";
import type { Purpose, SynchDisk } from "./synch-disk.ts";

const CONTINUATION_KIND = 0x4d;
const FIELD = {
  kind: fieldAt(0, 1),
  count: fieldAt(1, 1),
  unclean: fieldAt(2, 1),
  sequence: fieldAt(9, 4),
  freeBlocks: fieldAt(13, 3),
  movedTo: fieldAt(16, 2),
};
const CONTINUATION = [fieldAt(3, 3), fieldAt(6, 3)];
const ENTRIES = Array.from({ length: 10 }, (_, index) => ({
  home: fieldAt(24 + 10 * index, 3),
  slot: fieldAt(27 + 10 * index, 3),
  checksum: fieldAt(30 + 10 * index, 4),
}));

/** A log that has moved this often is pointed to from track 0, although that takes a trip. It bounds a mount's work. */
const MOST_HOPS = 32;

/** A log track on the way from track 0 to the log, and the pair of its record sectors that is to be written next. */
interface Stop {
  readonly logGroup: number;
  nextPair: number;
}

export class MirroredRecord implements RecordStore {
  logGroup = 0;
  ownSlots: readonly number[] = [];
  needsRewriting = false;
  /** It is empty only while a disk is being formatted. */
  private path: Stop[] = [];
  private sequence = 0;
  /** The record sectors that the mount found torn or damaged, until they are written again. */
  private readonly spoiled = new Set<number>();
  /** The slots of the next record's continuation, two for each of its sectors. */
  private prepared: number[] = [];

  constructor(
    private readonly cache: BlockCache,
    private readonly disk: SynchDisk,
    private readonly shape: LogShape,
  ) {}

  get hops(): number {
    return this.path.length - 1;
  }

  get nextBlock(): number {
    const stop = this.path.find(({ logGroup }) => logGroup === this.logGroup);
    return this.pairOf(stop ?? { logGroup: this.logGroup, nextPair: 0 })[0] ?? 0;
  }

  checksumOf(slot: Sector): number {
    return slotChecksum(slot);
  }

  *fetchFrom(onTheWay?: OnTheWay): Op<CommitRecord> {
    let sector = yield* this.fetchNewest();
    while (FIELD.movedTo.get(sector) !== 0) {
      const next = FIELD.movedTo.get(sector);
      if (next >= this.shape.logTracks || this.path.some(({ logGroup }) => logGroup === next)) {
        throw this.damage(sector.block, "the commit record points nowhere");
      }
      this.logGroup = next;
      if (onTheWay && this.hops === 0) yield* onTheWay(this.disk.trackOf(this.nextBlock));
      sector = yield* this.fetchNewest();
    }
    const [unclean, freeBlocks] = [FIELD.unclean.get(sector) !== 0, FIELD.freeBlocks.get(sector)];
    const blocks = entriesOf(sector);
    for (let copies = continuationOf(sector); copies.length > 0; copies = continuationOf(sector)) {
      sector = yield* this.fetchContinuation(copies);
      blocks.push(...entriesOf(sector));
    }
    return { unclean, blocks, freeBlocks };
  }

  *prepare({ blocks }: CommitRecord, takeSlot: () => number): Op {
    const sectors = Math.max(Math.ceil(blocks.length / ENTRIES.length) - 1, 0);
    this.prepared = Array.from({ length: 2 * sectors }, takeSlot);
    for (const [index, slot] of this.prepared.entries()) {
      yield* this.put(slot, CONTINUATION_KIND, (sector) => this.fillIn(sector, blocks, 1 + Math.floor(index / 2)));
    }
  }

  *writeBack({ unclean, blocks, freeBlocks = 0 }: CommitRecord, purpose: Purpose): Op {
    const fill = (sector: Sector): void => {
      FIELD.unclean.set(sector, Number(unclean));
      FIELD.freeBlocks.set(sector, freeBlocks);
      this.fillIn(sector, blocks, 0);
    };
    const onPath = this.path.findIndex(({ logGroup }) => logGroup === this.logGroup);
    const stop = this.path[onPath] ?? { logGroup: this.logGroup, nextPair: 0 };
    // A track that is new to the path may hold any old records, so all four of its sectors are written.
    yield* this.write(onPath >= 0 ? this.pairOf(stop) : this.shape.recordBlocksOn(this.logGroup), fill, purpose);
    stop.nextPair = 1 - stop.nextPair;
    this.path = onPath >= 0 ? this.path.slice(0, onPath + 1) : [...this.path, stop];
    // If the log has just moved to a new track, the pointer to it is the commit point. Until then a mount finds the old
    // record.
    if (this.needsRewriting || this.hops > MOST_HOPS) yield* this.shortenPath();
    else if (onPath < 0) yield* this.pointFrom(this.hops - 1);
    this.needsRewriting = false;
    this.ownSlots = this.prepared.splice(0);
    for (const slot of this.ownSlots) this.cache.discard(slot);
  }

  shortenPath(): Op {
    return this.pointFrom(0);
  }

  /** Makes the stop at this place on the path point to the last one, and so drops those between. */
  private *pointFrom(place: number): Op {
    const stop = this.path[place];
    if (!stop || place === this.hops) return;
    this.disk.barrier();
    yield* this.write(this.pairOf(stop), (sector) => FIELD.movedTo.set(sector, this.logGroup), "commit");
    stop.nextPair = 1 - stop.nextPair;
    this.path.splice(place + 1, this.hops - place - 1);
  }

  private *write(blocks: readonly number[], fill: (sector: Sector) => void, purpose: Purpose): Op {
    // A spoiled copy is mended before its twin is touched. Otherwise one more torn write could leave both spoiled.
    const first = blocks.filter((block) => this.spoiled.delete(block));
    for (const group of [first, blocks.filter((block) => !first.includes(block))]) {
      for (const block of group) yield* this.put(block, RECORD_KIND, fill);
      yield* this.cache.flush(purpose);
      if (first.length > 0) this.disk.barrier();
    }
    for (const block of blocks) this.cache.discard(block);
    this.sequence++;
  }

  private *put(block: number, kind: number, fill: (sector: Sector) => void): Op {
    const buffer = yield* this.cache.blank(block, "header");
    FIELD.kind.set(buffer, kind);
    FIELD.sequence.set(buffer, this.sequence + 1);
    fill(buffer);
    seal(buffer, block);
    this.cache.changed(buffer);
  }

  /** Fills in the entries of the record's sector number `part`, and the pointers to the sector after it. */
  private fillIn(sector: Sector, blocks: readonly LoggedBlock[], part: number): void {
    const own = blocks.slice(part * ENTRIES.length, (part + 1) * ENTRIES.length);
    FIELD.count.set(sector, own.length);
    for (const [copy, field] of CONTINUATION.entries()) field.set(sector, this.prepared[2 * part + copy] ?? 0);
    for (const [index, { home, slot, checksum }] of own.entries()) {
      ENTRIES[index]?.home.set(sector, home);
      ENTRIES[index]?.slot.set(sector, slot);
      ENTRIES[index]?.checksum.set(sector, checksum);
    }
  }

  /** Finds the newest of the four record sectors on the current log track, and adds the track to the path. */
  private *fetchNewest(): Op<Buffered> {
    const blocks = this.shape.recordBlocksOn(this.logGroup);
    for (const block of blocks) this.cache.prefetch(block, false);
    const sequences: number[] = [];
    for (const block of blocks) sequences.push(sequenceOf(yield* this.fetch(block), RECORD_KIND));
    for (const block of blocks.filter((_, index) => sequences[index] === -1)) this.spoiled.add(block);
    // A crash spoils only the copy that is being written. If both of a pair are spoiled, they may have been the newest.
    const lost = blocks.find((_, index) => sequences[index] === -1 && sequences[index ^ 1] === -1);
    if (lost !== undefined) throw this.damage(lost, "both copies of the commit record fail their checksum");
    const newest = sequences.indexOf(Math.max(...sequences));
    this.sequence = Math.max(this.sequence, ...sequences);
    this.needsRewriting ||= sequences[newest ^ 1] !== sequences[newest];
    this.path.push({ logGroup: this.logGroup, nextPair: newest < 2 ? 1 : 0 });
    return yield* this.fetch(blocks[newest] ?? 0);
  }

  private *fetchContinuation(copies: readonly number[]): Op<Buffered> {
    const isRepeated = copies.some((block) => this.ownSlots.includes(block));
    this.ownSlots = [...this.ownSlots, ...copies];
    for (const block of copies) {
      if (isRepeated || block >= this.shape.totalBlocks) break;
      const sector = yield* this.fetch(block);
      if (sequenceOf(sector, CONTINUATION_KIND) >= 0) return sector;
      this.needsRewriting = true;
    }
    throw this.damage(copies[0] ?? 0, "both copies of the rest of the commit record are bad");
  }

  private *fetch(block: number): Op<Buffered> {
    const buffer = yield* this.cache.fetch(() => block, "header");
    this.cache.doneWith(buffer);
    return buffer;
  }

  private pairOf({ logGroup, nextPair }: Stop): readonly number[] {
    return this.shape.recordBlocksOn(logGroup).slice(2 * nextPair, 2 * nextPair + 2);
  }

  private damage(block: number, problem: string): FsError {
    return damageAt(this.disk.sectorOf(block), problem);
  }
}

/** Returns -1 for a sector that is damaged, or was torn by a crash. */
function sequenceOf(sector: Buffered, kind: number): number {
  return isSealed(sector, sector.block) && FIELD.kind.get(sector) === kind ? FIELD.sequence.get(sector) : -1;
}

function continuationOf(sector: Sector): number[] {
  return CONTINUATION.map((field) => field.get(sector)).filter((block) => block !== 0);
}

function entriesOf(sector: Sector): LoggedBlock[] {
  return ENTRIES.slice(0, FIELD.count.get(sector)).map(({ home, slot, checksum }) => ({
    home: home.get(sector),
    slot: slot.get(sector),
    checksum: checksum.get(sector),
  }));
}
