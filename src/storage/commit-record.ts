// The journal's one fixed sector. With the log it lists the committed blocks that may not be home yet; without,
// it only says whether the disk is clean.

import { crc32 } from "../hal/bytes.ts";
import type { Op } from "../threads/thread.ts";
import type { BlockCache } from "./block-cache.ts";
import { isSealed, PAYLOAD_SIZE, type Sector, seal } from "./checksum.ts";
import { damageAt } from "./errors.ts";
import type { Purpose } from "./synch-disk.ts";

export const COMMIT_RECORD_BLOCK = 1;

const KIND = 0x4c;
const AT = { kind: 0, unclean: 1, slots: 4 } as const;
const BYTES_PER_SLOT = 4;
export const MAX_LOG_SLOTS = (PAYLOAD_SIZE - AT.slots) / BYTES_PER_SLOT;

export interface LoggedBlock {
  /** Counted from the start of the log. */
  readonly slot: number;
  readonly home: number;
  readonly checksum: number;
}

export interface CommitRecord {
  readonly unclean: boolean;
  readonly blocks: readonly LoggedBlock[];
}

export const CLEAN_RECORD: CommitRecord = { unclean: false, blocks: [] };

/** Taken backwards: forwards, a sector that ends in its own CRC always gives the same value. */
export function slotChecksum({ bytes }: Sector): number {
  return crc32(bytes.toReversed()) & 0xffff;
}

export function* fetchRecord(cache: BlockCache): Op<CommitRecord> {
  const frame = yield* cache.fetch(() => COMMIT_RECORD_BLOCK, "data");
  if (!isSealed(frame, COMMIT_RECORD_BLOCK) || frame.view.getUint8(AT.kind) !== KIND) {
    throw damageAt(COMMIT_RECORD_BLOCK, "the commit record fails its checksum");
  }
  cache.readPast(frame);
  const slots = Array.from({ length: MAX_LOG_SLOTS }, (_, slot) => ({
    slot,
    home: frame.view.getUint16(AT.slots + slot * BYTES_PER_SLOT, true),
    checksum: frame.view.getUint16(AT.slots + slot * BYTES_PER_SLOT + 2, true),
  }));
  return { unclean: frame.view.getUint8(AT.unclean) !== 0, blocks: slots.filter(({ home }) => home !== 0) };
}

/** Writes every block that a commit depends on, then the record, and returns once the record is on the disk. */
export function* writeBackRecord(cache: BlockCache, record: CommitRecord, purpose: Purpose): Op {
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
