// The checker. It reads an image directly, with no machine, cache or mount, and changes nothing.
//
// It lays the committed log over the disk, walks from the root noting each block that it meets, and then compares
// those notes with the free map.

import { FREE_MAP_START, type Layout } from "../../fs/layout.ts";
import type { DiskImage } from "../../hal/image.ts";
import { COMMIT_RECORD_BLOCK } from "../../storage/commit-record.ts";
import type { CheckReport, SectorUse } from "./findings.ts";
import { checkSuperblocks, possibleLayouts } from "./fixed-sectors.ts";
import { applyLog, type LogState, reportDamagedSlots } from "./log-check.ts";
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
  readonly log: LogState;
  /** No problem lies in a file or a directory, but those that are mended. */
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
  const [layout, ...others] = possibleLayouts(image);
  if (others.length === 0) return examineAs(image, layout);
  // With no sound superblock, the layout that makes most sense of the disk is taken to be its own.
  const scored = [layout, ...others].map((each) => ({ layout: each, sense: senseOf(examineAs(image, each)) }));
  return examineAs(image, scored.reduce((best, other) => (other.sense > best.sense ? other : best)).layout);
}

/** The metadata that is in its place and not marked free, less the problems. The root may be gone too. */
function senseOf({ survey, marks }: Examination): number {
  const { disk, problems } = survey;
  let sense = -problems.filter(({ kind }) => kind !== "leaked").length;
  for (let block = disk.layout.dataStart; block < marks.length; block++) {
    if (marks[block] !== "free" && disk.readMetadata(block)) sense++;
  }
  return sense;
}

function examineAs(image: DiskImage, layout: Layout): Examination {
  const survey = new Survey(new OfflineDisk(image, layout));
  checkSuperblocks(survey);
  const log = applyLog(survey);
  const unmended = (): number => survey.problems.length - survey.mended.size;
  const before = unmended();
  const tree = new TreeWalk(survey);
  tree.walkFromRoot();
  const isTreeSound = unmended() === before && [...survey.disk.lost].every((block) => !survey.claims[block]);
  reportDamagedSlots(survey, tree, log);
  return { survey, tree, marks: checkFreeMap(survey), log, isTreeSound };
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
  const path = claim?.owner.path;
  if (claim)
    return path === undefined ? { role: "orphan" } : { role: survey.mended.has(block) ? "damaged" : claim.role, path };
  if (block >= dataStart) return { role: marks[block] === "used" ? "leaked" : "free" };
  if (block >= logStart) return { role: "log" };
  if (block >= FREE_MAP_START) return { role: "free map" };
  return { role: block === COMMIT_RECORD_BLOCK ? "commit record" : "superblock" };
}
