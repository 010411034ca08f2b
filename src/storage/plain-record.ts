// Version 1's commit record: one sector, with a place for each slot of the log.

import type { Op } from "../threads/thread.ts";
import type { BlockCache } from "./block-cache.ts";
import { isSealed, type Sector, seal } from "./checksum.ts";
import {
  COMMIT_RECORD_BLOCK,
  type CommitRecord,
  MAX_LOG_SLOTS,
  RECORD_KIND,
  type RecordStore,
  slotChecksum,
} from "./commit-record.ts";
import { damageAt } from "./errors.ts";
import { type Field, fieldAt } from "./field.ts";
import type { Purpose } from "./synch-disk.ts";

const KIND = fieldAt(0, 1);
const UNCLEAN = fieldAt(1, 1);
const homeOf = (index: number): Field => fieldAt(4 + 4 * index, 2);
const checksumOf = (index: number): Field => fieldAt(6 + 4 * index, 2);

export class PlainRecord implements RecordStore {
  logGroup = 0;
  readonly nextBlock = COMMIT_RECORD_BLOCK;
  readonly ownSlots = [];
  readonly hops = 0;
  readonly needsRewriting = false;

  constructor(
    private readonly cache: BlockCache,
    private readonly firstSlot: number,
  ) {}

  checksumOf(slot: Sector): number {
    return slotChecksum(slot) & 0xffff;
  }

  *fetchFrom(): Op<CommitRecord> {
    const buffer = yield* this.cache.fetch(() => COMMIT_RECORD_BLOCK, "header");
    if (!isSealed(buffer, COMMIT_RECORD_BLOCK) || KIND.get(buffer) !== RECORD_KIND) {
      throw damageAt(COMMIT_RECORD_BLOCK, "the commit record fails its checksum");
    }
    this.cache.doneWith(buffer);
    const blocks = Array.from({ length: MAX_LOG_SLOTS }, (_, index) => ({
      slot: this.firstSlot + index,
      home: homeOf(index).get(buffer),
      checksum: checksumOf(index).get(buffer),
    }));
    return {
      unclean: UNCLEAN.get(buffer) !== 0,
      blocks: blocks.filter(({ home }) => home !== 0),
      freeBlocks: undefined,
    };
  }

  *prepare(): Op {}

  *writeBack({ unclean, blocks }: CommitRecord, purpose: Purpose): Op {
    const buffer = yield* this.cache.blank(COMMIT_RECORD_BLOCK, "header");
    KIND.set(buffer, RECORD_KIND);
    UNCLEAN.set(buffer, Number(unclean));
    for (const { slot, home, checksum } of blocks) {
      homeOf(slot - this.firstSlot).set(buffer, home);
      checksumOf(slot - this.firstSlot).set(buffer, checksum);
    }
    seal(buffer, COMMIT_RECORD_BLOCK);
    this.cache.changed(buffer);
    yield* this.cache.flush(purpose);
    this.cache.discard(COMMIT_RECORD_BLOCK);
  }

  *shortenPath(): Op {}
}
