// The checker. It reads an image directly, with no machine, cache or mount, and changes nothing.
//
// It lays the committed log over the disk, walks from the root noting each block that it meets, and then compares
// those notes with the free map.

import { FREE_MAP_START, type Layout } from "../../fs/layout.ts";
import type { DiskImage } from "../../hal/image.ts";
import { COMMIT_RECORD_BLOCK } from "../../storage/commit-record.ts";
import type { CheckReport, SectorUse } from "./findings.ts";
import { applyCommitRecord, checkSuperblocks, possibleLayouts } from "./fixed-sectors.ts";
import { checkFreeMap, type Mark } from "./map-check.ts";
import { OfflineDisk } from "./offline-disk.ts";
import { Survey } from "./survey.ts";
import { TreeWalk } from "./tree-walk.ts";

export type { CheckReport, Problem, ProblemKind, SectorRole, SectorUse } from "./findings.ts";

/** All that a check learns. A repair goes on from here. */
export interface Examination {
  readonly survey: Survey;
  readonly tree: TreeWalk;
  /** By block. */
  readonly marks: readonly Mark[];
  /** False if an update may have reached the disk only in part. */
  readonly isSettled: boolean;
  /** No problem lies in a file or a directory. */
  readonly isTreeSound: boolean;
}

/** Throws an ImageError if the image is unformatted, of the wrong length or of a newer version. */
export function checkImage(image: DiskImage): CheckReport {
  const examination = examine(image);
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

export function examine(image: DiskImage): Examination {
  // With no sound superblock, the layout that makes most sense of the disk is taken to be its own.
  return possibleLayouts(image)
    .map((layout) => examineAs(image, layout))
    .reduce((best, other) => (other.survey.problems.length < best.survey.problems.length ? other : best));
}

function examineAs(image: DiskImage, layout: Layout): Examination {
  const survey = new Survey(new OfflineDisk(image, layout));
  checkSuperblocks(survey);
  const isSettled = applyCommitRecord(survey);
  const problemsBefore = survey.problems.length;
  const tree = new TreeWalk(survey);
  tree.walkFromRoot();
  const isTreeSound = survey.problems.length === problemsBefore;
  return { survey, tree, marks: checkFreeMap(survey), isSettled, isTreeSound };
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

function usesBySector(examination: Examination): SectorUse[] {
  const { disk } = examination.survey;
  const uses = new Array<SectorUse>(disk.layout.totalBlocks);
  for (let block = 0; block < uses.length; block++) uses[disk.sectorOf(block)] = useOf(block, examination);
  return uses;
}

function useOf(block: number, { survey, marks }: Examination): SectorUse {
  const { logStart, dataStart } = survey.disk.layout;
  const claim = survey.claims[block];
  if (claim) return claim.owner.path === undefined ? { role: "orphan" } : { role: claim.role, path: claim.owner.path };
  if (block >= dataStart) return { role: marks[block] === "used" ? "leaked" : "free" };
  if (block >= logStart) return { role: "log" };
  if (block >= FREE_MAP_START) return { role: "free map" };
  return { role: block === COMMIT_RECORD_BLOCK ? "commit record" : "superblock" };
}
