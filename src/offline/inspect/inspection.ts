// One physical sector: whose it is, what its fields say, and its bytes.

import type { Layout } from "../../fs/layout.ts";
import { SECTORS_PER_TRACK, trackOf } from "../../hal/disk-timing.ts";
import type { DiskImage } from "../../hal/image.ts";
import { sectorOfBlock } from "../../storage/geometry.ts";
import type { SectorRole } from "../check/checker.ts";
import { isAllZeros, passesChecksum, sealedBlockOf } from "../check/decode.ts";
import { findCommit } from "../check/find-commit.ts";
import { Ledger } from "../check/ledger.ts";
import { OfflineDisk } from "../check/offline-disk.ts";
import { classicFields } from "./classic-fields.ts";
import type { DiskContents } from "./disk-contents.ts";
import { type Field, metadataFields } from "./fields.ts";

export interface Inspection {
  readonly sector: number;
  readonly track: number;
  readonly position: number;
  /** The number by which pointers on the disk name it. */
  readonly block: number;
  readonly role: SectorRole | "unknown";
  readonly path: string | undefined;
  readonly notes: readonly Note[];
  readonly problems: readonly string[];
  readonly fields: readonly Field[];
  readonly bytes: Uint8Array;
}

export interface Note {
  readonly text: string;
  readonly leadsTo?: number;
}

/** A slot that the commit record lists. Both numbers are physical sectors. */
interface CommittedSlot {
  readonly sector: number;
  readonly home: number;
}

type Reading = Pick<Inspection, "notes" | "fields" | "bytes">;

/**
 * Without `contents`, but with the reason why there are none, it still has the bytes. With `latest`, a sector that has
 * newer contents in the log is shown with those, as the kernel sees it.
 */
export function inspectSector(
  image: DiskImage,
  contents: DiskContents | string,
  sector: number,
  { latest = false } = {},
): Inspection {
  const place = { sector, track: trackOf(sector), position: sector % SECTORS_PER_TRACK, block: sector };
  const bytes = image.sector(sector).slice();
  if (typeof contents === "string") {
    return { ...place, role: "unknown", path: undefined, notes: [], problems: [contents], fields: [], bytes };
  }
  const { layout, sectors } = contents;
  const { role, path } = sectors[sector] ?? { role: "free" };
  const problems = contents.problems.filter((each) => each.sector === sector).map(({ message }) => message);
  if (!layout) return { ...place, role, path, notes: [], problems, fields: classicFields(image, sector, role), bytes };
  const block = blockOfSector(sector, layout);
  const reading =
    role === "log" ? readSlot(image, contents, layout, sector) : readHome(image, role, layout, sector, latest);
  return { ...place, block, role, path, notes: reading.notes, problems, fields: reading.fields, bytes: reading.bytes };
}

/** Where the header of a file or directory is, or what stands in its place on a damaged disk. */
export function headerSectorOf({ sectors, problems }: DiskContents, path: string): number | undefined {
  const sectorWith = (role: SectorRole): number => sectors.findIndex((use) => use.role === role && use.path === path);
  const found = [sectorWith("file header"), sectorWith("directory header"), sectorWith("damaged")];
  return found.find((sector) => sector >= 0) ?? problems.find((problem) => problem.path === path)?.sector;
}

export function committedSlots(image: DiskImage, layout: Layout): CommittedSlot[] {
  const { slots } = findCommit(new Ledger(new OfflineDisk(image, layout)));
  return slots.map(({ block, home }) => ({ sector: sectorOfBlock(block, layout), home: sectorOfBlock(home, layout) }));
}

function readHome(image: DiskImage, role: SectorRole, layout: Layout, sector: number, latest: boolean): Reading {
  const slot = committedSlots(image, layout).find(({ home }) => home === sector)?.sector;
  const [bytes, block] = [image.sector(latest ? (slot ?? sector) : sector).slice(), blockOfSector(sector, layout)];
  const text = latest ? "these are its latest contents, which wait in the log" : "its latest contents wait in the log";
  const notes: Note[] = slot === undefined ? [] : [{ text, leadsTo: slot }];
  // These may hold anything. Only a right checksum shows that they hold metadata.
  const isUncertain = role === "free" || role === "leaked" || role === "orphan" || (slot !== undefined && !latest);
  // So may a bitmap that the summary passes over, and a record's place on a track where the log has never been.
  const isUnused = (role === "free map" || role === "commit record") && isAllZeros(bytes);
  if (role === "data" || isUnused || (isUncertain && !passesChecksum(bytes, block)))
    return { notes, fields: [], bytes };
  if (role === "free") notes.push({ text: "nothing that is committed leads to these fields" });
  return { notes, fields: metadataFields(bytes, block, layout), bytes };
}

function readSlot(image: DiskImage, { sectors }: DiskContents, layout: Layout, sector: number): Reading {
  const bytes = image.sector(sector).slice();
  const home = committedSlots(image, layout).find((slot) => slot.sector === sector)?.home;
  if (home !== undefined) {
    const { role, path } = sectors[home] ?? { role: "free" };
    const text = `committed: the latest contents of the ${role}${path === undefined ? "" : ` of ${path}`}`;
    return { ...readHome(image, role, layout, home, true), notes: [{ text, leadsTo: home }] };
  }
  // A checksum has the number of its block in it, so metadata tells where it was bound for.
  const block = sealedBlockOf(bytes);
  const text = "the commit record does not list this slot, so recovery ignores it";
  if (block >= layout.totalBlocks) return { notes: [{ text }], fields: [], bytes };
  const origin = { text: `it holds a copy of block ${block}`, leadsTo: sectorOfBlock(block, layout) };
  return { notes: [{ text }, origin], fields: metadataFields(bytes, block, layout), bytes };
}

/** Log tracks have the lowest blocks, and skew only turns a track. */
export function blockOfSector(sector: number, layout: Layout): number {
  const track = trackOf(sector);
  const group = Math.floor(track / layout.groupTracks);
  const first = SECTORS_PER_TRACK * (track % layout.groupTracks === 0 ? group : layout.logTracks + track - group - 1);
  return first + ((sector - sectorOfBlock(first, layout) + SECTORS_PER_TRACK) % SECTORS_PER_TRACK);
}
