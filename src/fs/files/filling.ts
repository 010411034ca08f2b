// Copies a write's bytes into the cache. The disk gets them later: from write-behind, or at the latest from the commit.

import { SECTOR_SIZE, SECTORS_PER_TRACK } from "../../hal/disk-timing.ts";
import type { Buffered } from "../../storage/buffer.ts";
import { DIRECT_BYTES } from "../../storage/direct-transfer.ts";
import type { Op } from "../../threads/thread.ts";
import type { Transaction } from "../blocks/transaction.ts";
import type { LargeCall, Volume } from "../blocks/volume.ts";
import { copyBytes } from "./copy-bytes.ts";
import { type BlockRange, keepsOldBytes, type PlannedWrite, SMALL_WRITE } from "./planned-write.ts";
import type { PlacedRun } from "./remapping.ts";
import { TRUSTED_SERIES } from "./series.ts";

/** A source is asked for no more than this many blocks at a time: a megabyte. */
const MOST_DIRECT_BLOCKS = 8192;

/** Bytes that are fetched a piece at a time, so that a large file need not be in memory all at once. */
export interface ByteSource {
  readonly length: number;
  read(position: number, count: number): Uint8Array;
}

/** Bytes that are to go at `position` in a file. */
export interface Filling {
  readonly data: Uint8Array | ByteSource;
  readonly position: number;
  readonly seriesStart: number;
  readonly isTemporary: boolean;
}

/** Fills blocks that the file points to. Those that the last commit depends on go through the log. */
export function* fillInPlace(transaction: Transaction, write: PlannedWrite, part: BlockRange): Op {
  const { header, data, position } = write;
  const { lazyCopies } = header.volume;
  for (let index = part.first; index < part.end; index++) {
    const { start: block } = header.cachedRunAt(index) ?? (yield* header.runAt(index));
    const from = Math.max(position, index * SECTOR_SIZE);
    const count = Math.min(write.end, (index + 1) * SECTOR_SIZE) - from;
    const keeps = keepsOldBytes(write, index);
    const offset = from % SECTOR_SIZE;
    if (!lazyCopies.overwrite(block, offset, keeps ? offset + count : SECTOR_SIZE)) yield* lazyCopies.finish(block);
    const buffer = yield* transaction.dataBuffer(block, keeps, write.isTemporary);
    copyBytes(data, from - position, buffer.bytes, offset, count);
    const isInLog = buffer.block !== block;
    if (!isInLog) noteProgress(header.volume, buffer, write, from + count);
  }
}

/** Fills reserved blocks. Nothing points to them yet, so this takes no transaction and no slot of the log. */
export function* fillReserved(volume: Volume, { index, start, length }: PlacedRun, filling: Filling): Op {
  const { data, position, isTemporary } = filling;
  const first = Math.max(position, index * SECTOR_SIZE);
  const end = Math.min(position + data.length, (index + length) * SECTOR_SIZE);
  const bytes = bytesOf(data, first - position, end - first);
  for (let block = start, from = first; from < end; block++) {
    const count = Math.min(SECTOR_SIZE - (from % SECTOR_SIZE), end - from);
    const buffer = yield* volume.cache.blank(block, "data");
    copyBytes(bytes, from - first, buffer.bytes, from % SECTOR_SIZE, count);
    volume.cache.changed(buffer, isTemporary ? "never" : "once claimed");
    from += count;
    noteProgress(volume, buffer, filling, from);
  }
}

/** The same for a large call. It goes a piece at a time, and between two pieces other calls can commit. */
export function* fillLarge(volume: Volume, call: LargeCall, runs: readonly PlacedRun[], filling: Filling): Op {
  const { data, position } = filling;
  const mayGoDirect = data.length > DIRECT_BYTES && volume.options.writeBehind;
  for (const run of runs) {
    for (let done = 0; done < run.length; ) {
      const [index, start] = [run.index + done, run.start + done];
      const offset = index * SECTOR_SIZE - position;
      const wholeBlocks = Math.min(
        run.length - done,
        Math.floor((data.length - offset) / SECTOR_SIZE),
        MOST_DIRECT_BLOCKS,
      );
      const isDirect = mayGoDirect && offset >= 0 && wholeBlocks >= SECTORS_PER_TRACK;
      const length = isDirect ? wholeBlocks : Math.min(run.length - done, SECTORS_PER_TRACK);
      if (isDirect)
        yield* volume.transferDirectly({ op: "write", start, bytes: bytesOf(data, offset, length * SECTOR_SIZE) });
      else yield* volume.gate.movePiece(fillReserved(volume, { index, start, length }, filling));
      done += length;
    }
  }
  yield* volume.prepareToPublish(call);
}

function bytesOf(data: Uint8Array | ByteSource, offset: number, count: number): Uint8Array {
  return "read" in data ? data.read(offset, count) : data.subarray(offset, offset + count);
}

/** Tells the cache if a sequential writer has finished a block. One small call is no sign that more will follow. */
function noteProgress({ cache, options }: Volume, buffer: Buffered, filling: Filling, reached: number): void {
  const { data, position, seriesStart } = filling;
  const isSequential = seriesStart < position || data.length > SMALL_WRITE * SECTOR_SIZE;
  const isTrusted = isSequential && reached - seriesStart >= TRUSTED_SERIES;
  if (isTrusted && reached % SECTOR_SIZE === 0 && options.writeBehind) cache.wrotePast(buffer);
}
