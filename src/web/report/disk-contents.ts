// What each sector of an image holds, in either format.

import { viewOf } from "../../hal/bytes.ts";
import type { DiskImage } from "../../hal/image.ts";
import { type CheckReport, checkImage, type SectorRole, type SectorUse } from "../../offline/check/checker.ts";
import { sectorBytes } from "../../offline/check/offline-disk.ts";
import { isClassicImage, readClassic } from "../../offline/classic.ts";

export interface DiskContents extends Pick<CheckReport, "problems" | "files" | "directories" | "freeSectors"> {
  /** In words. */
  readonly format: string;
  readonly sectors: readonly SectorUse[];
}

/** Throws an ImageError if the image holds no file system, or a damaged classic one. */
export function contentsOf(image: DiskImage): DiskContents {
  if (isClassicImage(image)) return classicContentsOf(image);
  const report = checkImage(image);
  const { log, skew } = report.layout;
  return { ...report, format: `${log ? "with" : "without"} the log, ${skew ? "skewed" : "not skewed"}` };
}

function classicContentsOf(image: DiskImage): DiskContents {
  // This checks every header, so the numbers read below are on the disk.
  const { files, totalSectors, freeSectors } = readClassic(image);
  const sectors = new Array<SectorUse>(totalSectors).fill({ role: "free" });
  /** A classic header is a size, a count, and that many sector numbers. */
  function mark(header: number, headerRole: SectorRole, role: SectorRole, path?: string): void {
    const view = viewOf(sectorBytes(image, header));
    const count = view.getUint32(4, true);
    sectors[header] = { role: headerRole, path };
    for (let index = 0; index < count; index++) sectors[view.getUint32(8 + 4 * index, true)] = { role, path };
  }
  mark(0, "free map", "free map");
  mark(1, "directory header", "directory node", "/");
  for (const { name, sector } of files) mark(sector, "file header", "data", `/${name}`);
  return {
    format: "in the format of Nachos 3.4",
    problems: [],
    files: files.length,
    directories: 1,
    freeSectors,
    sectors,
  };
}
