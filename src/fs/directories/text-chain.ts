// Text that has a chain of sectors to itself: a long name, or the target of a symbolic link. It never changes.

import { concatBytes, decodeUtf8, encodeUtf8, utf8Length } from "../../hal/bytes.ts";
import { PAYLOAD_SIZE } from "../../storage/checksum.ts";
import type { Op } from "../../threads/thread.ts";
import type { BlockStore } from "../blocks/block-store.ts";
import type { Transaction } from "../blocks/transaction.ts";
import { NO_BLOCK } from "../layout.ts";
import type { SectorFormat } from "../sector-format.ts";

export const MAX_TEXT_BYTES = 4095;

export function blocksForText({ bodyStart }: SectorFormat, text: string): number {
  return Math.ceil(utf8Length(text) / (PAYLOAD_SIZE - bodyStart));
}

/** Fills blocks that the transaction has allocated. */
export function* writeText(transaction: Transaction, text: string, blocks: readonly number[]): Op {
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

export function* readText(volume: BlockStore, first: number): Op<string> {
  const { field, bodyStart } = volume.layout;
  const parts: Uint8Array[] = [];
  for (let block = first; block !== NO_BLOCK; ) {
    if (parts.length * (PAYLOAD_SIZE - bodyStart) > MAX_TEXT_BYTES)
      throw volume.damage(first, "a long name does not end");
    const sector = yield* volume.read(block, "long name");
    parts.push(sector.bytes.slice(bodyStart, bodyStart + field.count.get(sector)));
    block = field.next.get(sector);
  }
  return decodeUtf8(concatBytes(parts));
}

export function* freeText(transaction: Transaction, first: number): Op {
  const { volume } = transaction;
  for (let block = first; block !== NO_BLOCK; ) {
    const next = volume.layout.field.next.get(yield* volume.read(block, "long name"));
    yield* transaction.freeBlock(block);
    block = next;
  }
}
