// The log as a scene has it. What is committed is read from the disk, and the rest from the kernel's memory.

import type { Layout } from "../../../fs/layout.ts";
import { trackOf } from "../../../hal/disk-timing.ts";
import type { SectorUse } from "../../../offline/check/checker.ts";
import { findCommit } from "../../../offline/check/find-commit.ts";
import { Ledger } from "../../../offline/check/ledger.ts";
import { OfflineDisk } from "../../../offline/check/offline-disk.ts";
import { sectorOfBlock } from "../../../storage/geometry.ts";
import type { Scene } from "./scene.ts";

export interface Slot {
  readonly sector: number;
  readonly use: SectorUse;
  readonly isCommitted: boolean;
}

export interface LogView {
  /** The physical track of the latest commit record. On version 2 the log follows the work from group to group. */
  readonly track: number;
  readonly recordSector: number;
  /** Every slot of that track, empty or not, and then those in use elsewhere. */
  readonly slots: readonly (Slot | undefined)[];
}

export function logViewOf({ disk, sectors, memory }: Scene, layout: Layout): LogView {
  const commit = findCommit(new Ledger(new OfflineDisk(disk, layout)));
  const sectorOf = (block: number): number => sectorOfBlock(block, layout);
  const inUse = new Map<number, Slot>();
  for (const { slot, sector, use, isCommitted } of memory.slots) {
    if (!isCommitted) inUse.set(slot, { sector, use, isCommitted });
  }
  for (const { block, home } of commit.slots) {
    inUse.set(block, { sector: sectorOf(block), use: sectors[sectorOf(home)] ?? { role: "free" }, isCommitted: true });
  }
  const blocks = new Set([...(layout.log ? layout.slotsOn(commit.track) : []), ...inUse.keys()]);
  const recordSector = sectorOf(commit.block);
  return { track: trackOf(recordSector), recordSector, slots: [...blocks].map((block) => inUse.get(block)) };
}
