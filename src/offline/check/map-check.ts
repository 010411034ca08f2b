// Compares the free map with the blocks that the walk met.

import { BLOCKS_PER_MAP_SECTOR, type Extent, FREE_MAP_START, REGIONS_PER_SUMMARY_SECTOR } from "../../fs/layout.ts";
import type { OfflineDisk } from "./offline-disk.ts";
import type { Survey } from "./survey.ts";

/** What the map says of a block. "unknown" is for the blocks of a damaged sector of the map. */
export type Mark = "free" | "used" | "unknown";

/** A mark for each block. Those before the data area are "used". */
export function checkFreeMap(survey: Survey): Mark[] {
  const { disk, claims } = survey;
  const marks = readMarks(survey);
  for (const run of runsWhere(disk, (block) => marks[block] === "used" && !claims[block])) {
    survey.report("leaked", run.start, `${describe(run)} marked in use, but in no file`);
  }
  const isWronglyFree = (block: number, start: number): boolean =>
    marks[block] === "free" && claims[block] !== undefined && claims[block].owner === claims[start]?.owner;
  for (const run of runsWhere(disk, isWronglyFree)) {
    survey.report("wrongly free", run.start, `${describe(run)} in use, but marked free`, claims[run.start]?.owner);
  }
  return marks;
}

function readMarks(survey: Survey): Mark[] {
  const { dataStart, totalBlocks, mapSectors, mapStride } = survey.disk.layout;
  const marks = new Array<Mark>(totalBlocks).fill("used", 0, dataStart).fill("free", dataStart);
  const summary = readSummary(survey);
  for (let region = 0; region < mapSectors; region++) {
    const mapBlock = FREE_MAP_START + region * mapStride;
    const first = dataStart + region * BLOCKS_PER_MAP_SECTOR;
    const whole = summary[region];
    const bytes = whole ? undefined : survey.readSealed(mapBlock, "the free map");
    if (!bytes) {
      marks.fill(whole ?? "unknown", first, first + BLOCKS_PER_MAP_SECTOR);
      continue;
    }
    let overshoots = false;
    for (let bit = 0; bit < BLOCKS_PER_MAP_SECTOR; bit++) {
      if (((bytes[bit >> 3] ?? 0) & (1 << (bit & 7))) === 0) continue;
      if (first + bit < totalBlocks) marks[first + bit] = "used";
      else overshoots = true;
    }
    if (overshoots) survey.report("beyond the disk", mapBlock, "the free map marks blocks that the disk does not have");
  }
  return marks;
}

/** By the two bits that the summary has for a region. Undefined sends the reader to the region's bitmap. */
export const REGION_MARKS = ["free", undefined, "used", "unknown"] as const;

export function regionStateIn(summary: Uint8Array, index: number): number {
  return ((summary[index >> 2] ?? 0) >> (2 * (index & 3))) & 3;
}

/** By region, the mark that all its blocks have. */
function readSummary(survey: Survey): (Mark | undefined)[] {
  const { summaryBlocks, mapSectors } = survey.disk.layout;
  return summaryBlocks.flatMap((block, index) => {
    const bytes = survey.readSealed(block, "the free map's summary");
    const length = Math.min(REGIONS_PER_SUMMARY_SECTOR, mapSectors - index * REGIONS_PER_SUMMARY_SECTOR);
    const marks = Array.from({ length }, (_, region) =>
      bytes ? REGION_MARKS[regionStateIn(bytes, region)] : "unknown",
    );
    if (bytes && marks.includes("unknown")) survey.report("malformed", block, "the free map's summary makes no sense");
    return marks;
  });
}

/** The longest runs in the data area whose blocks all pass the test. It is also told where the run starts. */
export function runsWhere({ layout }: OfflineDisk, belongs: (block: number, start: number) => boolean): Extent[] {
  const runs: Extent[] = [];
  for (let start = layout.dataStart; start < layout.totalBlocks; ) {
    let length = 0;
    while (start + length < layout.totalBlocks && belongs(start + length, start)) length++;
    if (length > 0) runs.push({ start, length });
    start += Math.max(length, 1);
  }
  return runs;
}

function describe({ length }: Extent): string {
  return length === 1 ? "it is" : `the ${length} blocks that start here are`;
}
