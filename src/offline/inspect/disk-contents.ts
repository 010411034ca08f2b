// What each sector of an image holds, in either format.

import type { Layout } from "../../fs/layout.ts";
import { viewOf } from "../../hal/bytes.ts";
import { SECTORS_PER_TRACK } from "../../hal/disk-timing.ts";
import { type DiskImage, ImageError } from "../../hal/image.ts";
import {
  type CheckReport,
  examine,
  type Progress,
  reportOn,
  type SectorRole,
  type SectorUse,
} from "../check/checker.ts";
import { emptyDirectory, type FoundDirectory, positionIn } from "../check/tree-walk.ts";
import { isClassicImage, readClassic } from "../classic.ts";

export interface DiskContents extends Pick<CheckReport, "problems" | "files" | "directories" | "freeSectors"> {
  /** In words. */
  readonly format: string;
  /** A classic disk has none. */
  readonly layout: Layout | undefined;
  readonly sectors: readonly SectorUse[];
  /** On a classic disk its files have only their names and headers. */
  readonly root: FoundDirectory;
}

/** Throws an ImageError if the image holds no file system, or a classic one whose directory cannot be read. */
export function contentsOf(image: DiskImage, progress?: Progress): DiskContents {
  if (isClassicImage(image)) return classicContentsOf(image);
  const examination = examine(image, progress);
  const report = reportOn(examination);
  return { ...report, root: examination.tree.root, format: describeFormat(report.layout) };
}

export function describeFormat({ unix, log, skew }: Layout): string {
  return `${unix ? "version 2, " : ""}${log ? "with" : "without"} the log, ${skew ? "skewed" : "not skewed"}`;
}

/** For those who go on without knowing: the reason takes the place of the contents. */
export function contentsOrReason(image: DiskImage, progress?: Progress): DiskContents | string {
  try {
    return contentsOf(image, progress);
  } catch (error) {
    if (error instanceof ImageError) return error.message;
    throw error;
  }
}

export function sectorCountOf({ tracks }: DiskImage): number {
  return tracks * SECTORS_PER_TRACK;
}

function classicContentsOf(image: DiskImage): DiskContents {
  // This checks the headers of `files`, so the numbers read below are on the disk.
  const { files, problems, totalSectors, freeSectors } = readClassic(image);
  const freeMap = image.sector(viewOf(image.sector(0)).getUint32(8, true));
  const isInUse = (sector: number): boolean => ((freeMap[sector >> 3] ?? 0) & (1 << (sector & 7))) !== 0;
  const sectors = Array.from(
    { length: totalSectors },
    (_, sector): SectorUse => ({ role: isInUse(sector) ? "leaked" : "free" }),
  );
  for (const { sector, path } of problems) if (sector < totalSectors) sectors[sector] = { role: "damaged", path };
  /** A classic header is a size, a count, and that many sector numbers. */
  function mark(header: number, headerRole: SectorRole, role: SectorRole, path?: string): void {
    const view = viewOf(image.sector(header));
    const count = view.getUint32(4, true);
    sectors[header] = { role: headerRole, path };
    for (let index = 0; index < count; index++) sectors[view.getUint32(8 + 4 * index, true)] = { role, path };
  }
  mark(0, "free map", "free map");
  mark(1, "directory header", "directory node", "/");
  const root = emptyDirectory({ name: "", path: "/", parent: undefined }, 1);
  for (const { name, sector, contents } of files) {
    const position = positionIn(root, name);
    mark(sector, "file header", "data", position.path);
    root.children.set(name, {
      type: "file",
      position,
      block: sector,
      size: contents.length,
      runs: [],
      sharesBlocks: false,
    });
  }
  return {
    root,
    format: "in the format of Nachos 3.4",
    layout: undefined,
    problems,
    files: files.length,
    directories: 1,
    freeSectors,
    sectors,
  };
}
