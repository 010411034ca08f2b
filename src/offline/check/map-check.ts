// Compares the free map with the blocks that the walk met.

import { BLOCKS_PER_MAP_SECTOR, type Extent, FREE_MAP_START } from "../../fs/layout.ts";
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
  const { dataStart, totalBlocks, mapSectors } = survey.disk.layout;
  const marks = new Array<Mark>(totalBlocks).fill("used", 0, dataStart).fill("free", dataStart);
  for (let index = 0; index < mapSectors; index++) {
    const mapBlock = FREE_MAP_START + index;
    const first = dataStart + index * BLOCKS_PER_MAP_SECTOR;
    const bytes = survey.readSealed(mapBlock, "the free map");
    if (!bytes) {
      marks.fill("unknown", first, first + BLOCKS_PER_MAP_SECTOR);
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
