// The checker. It reads an image directly, with no machine, cache or mount, and changes nothing.
//
// It lays the committed log over the disk, walks from the root noting each block that it meets, and then compares
// those notes with the free map.

import { type Layout, ROOT_BLOCK, SUPERBLOCK, SUPERBLOCK_COPY } from "../../fs/layout.ts";
import { trackOf } from "../../hal/disk-timing.ts";
import type { DiskImage } from "../../hal/image.ts";
import type { CheckReport, SectorRole, SectorUse } from "./findings.ts";
import { checkSuperblocks, possibleLayouts } from "./fixed-sectors.ts";
import { applyLog, checkFreeCount, type LogState, reportDamagedSlots } from "./log-check.ts";
import { checkFreeMap, type Mark } from "./map-check.ts";
import { OfflineDisk } from "./offline-disk.ts";
import { type Claim, Survey } from "./survey.ts";
import { TreeWalk } from "./tree-walk.ts";

export type { CheckReport, Problem, ProblemKind, SectorRole, SectorUse } from "./findings.ts";

/** Told how much is done, and of how much if that is known. */
export type Progress = (done: number, total?: number) => void;

/** All that a check learns. A repair goes on from here. */
export interface Examination {
  readonly survey: Survey;
  readonly tree: TreeWalk;
  /** By block. */
  readonly marks: readonly Mark[];
  readonly log: LogState;
  /** No problem lies in a file or a directory, but those that are mended. */
  readonly isTreeSound: boolean;
}

/** Throws an ImageError if the image is unformatted, of the wrong length or of a newer version. */
export function checkImage(image: DiskImage, progress?: Progress): CheckReport {
  return reportOn(examine(image, progress));
}

export function reportOn(examination: Examination): CheckReport {
  const { survey, tree } = examination;
  const { layout } = survey.disk;
  let sectors: SectorUse[] | undefined;
  return {
    problems: survey.problems,
    layout,
    files: tree.files.size,
    directories: tree.directories,
    totalSectors: layout.totalBlocks,
    freeSectors: countFree(examination),
    get sectors(): SectorUse[] {
      sectors ??= usesBySector(examination);
      return sectors;
    },
  };
}

export function examine(image: DiskImage, progress?: Progress): Examination {
  const [layout, ...others] = possibleLayouts(image);
  if (others.length === 0) return examineAs(image, layout, progress);
  // With no sound superblock, the layout that makes most sense of the disk is taken to be its own.
  const scored = [layout, ...others].map((each) => ({
    layout: each,
    sense: senseOf(examineAs(image, each, progress)),
  }));
  return examineAs(image, scored.reduce((best, other) => (other.sense > best.sense ? other : best)).layout);
}

/** The metadata that is in its place and not marked free, less the problems. The root may be gone too. */
function senseOf({ survey, marks }: Examination): number {
  const { disk, problems } = survey;
  let sense = -problems.filter(({ kind }) => kind !== "leaked").length;
  for (let block = disk.layout.dataStart; block < marks.length; block++) {
    if (marks[block] !== "free" && disk.readTagged(block)) sense++;
  }
  return sense;
}

function examineAs(image: DiskImage, layout: Layout, progress?: Progress): Examination {
  const survey = new Survey(new OfflineDisk(image, layout));
  checkSuperblocks(survey);
  const log = applyLog(survey);
  const unmended = (): number => survey.problems.length - survey.mended.size;
  const before = unmended();
  const tree = new TreeWalk(
    survey,
    progress && (() => progress(survey.claimed, layout.totalBlocks - (log.freeBlocks ?? 0))),
  );
  tree.walkFromRoot();
  const isTreeSound = unmended() === before && [...survey.disk.lost].every((block) => !survey.claims[block]);
  reportDamagedSlots(survey, log);
  const marks = checkFreeMap(survey);
  checkFreeCount(survey, log, marks);
  return { survey, tree, marks, log, isTreeSound };
}

function countFree({ survey, marks }: Examination): number {
  const { dataStart, totalBlocks } = survey.disk.layout;
  let count = 0;
  for (let block = dataStart; block < totalBlocks; block++) {
    const claim = survey.claims[block];
    if (claim ? claim.owner.path === undefined : marks[block] !== "used") count++;
  }
  return count;
}

/** A disk can have a million sectors, so those with the same use share one object. */
function usesBySector({ survey, marks, log }: Examination): SectorUse[] {
  const { disk, claims, mended } = survey;
  const { layout } = disk;
  const unowned = new Map<SectorRole, SectorUse>();
  const useFor = (role: SectorRole): SectorUse =>
    unowned.get(role) ?? unowned.set(role, { role }).get(role) ?? { role };
  const uses = new Array<SectorUse>(layout.totalBlocks);
  let [lastClaim, lastUse]: [Claim | undefined, SectorUse] = [undefined, useFor("free")];
  for (let block = 0; block < uses.length; block++) {
    const claim = claims[block];
    const path = claim?.owner.path;
    if (claim && path !== undefined) {
      if (claim !== lastClaim) lastUse = { role: mended.has(block) ? "damaged" : claim.role, path };
    } else if (claim) lastUse = useFor("orphan");
    else if (block < layout.dataStart) lastUse = useFor(fixedRoleOf(block, layout));
    else lastUse = useFor(marks[block] === "used" ? "leaked" : "free");
    lastClaim = claim;
    uses[disk.sectorOf(block)] = lastUse;
  }
  for (const block of log.continuations) uses[disk.sectorOf(block)] = useFor("commit record");
  return uses;
}

/** What a block before the data area is for. */
export function fixedRoleOf(block: number, layout: Layout): SectorRole {
  if (block === SUPERBLOCK || block === SUPERBLOCK_COPY) return "superblock";
  if (block === ROOT_BLOCK) return "directory header";
  if (layout.isFreeMap(block)) return "free map";
  return layout.recordBlocksOn(trackOf(block)).includes(block) ? "commit record" : "log";
}
