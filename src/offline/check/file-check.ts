// Follows one file's extent list.

import { type Extent, NO_BLOCK } from "../../fs/layout.ts";
import { SECTOR_SIZE, sectorsFor } from "../../hal/disk-timing.ts";
import { extentsIn, isAllZeros, type Tagged } from "./decode.ts";
import type { Owner, Survey } from "./survey.ts";

/** Consecutive blocks of a file, the first of them its block number `index`. */
export interface Run extends Extent {
  readonly index: number;
}

export interface FileContents {
  readonly size: number;
  /** In file order, and within the size. What they leave out is a hole, or lost. */
  readonly runs: readonly Run[];
  /** Some of its blocks were met in another file first. */
  readonly sharesBlocks: boolean;
}

export function checkFile(survey: Survey, header: Tagged, owner: Owner): FileContents {
  const { maxFileSize } = survey.disk.layout;
  if (header.size > maxFileSize) {
    survey.report("malformed", header.block, "no file can be that long", owner);
    survey.lose(owner, `its length is lost; it is now ${maxFileSize} bytes long`);
  }
  const contents = checkExtentList(survey, header, Math.min(header.size, maxFileSize), owner);
  // The data of a temporary file is not logged, so after a crash an orphan may hold anything.
  if (owner.path !== undefined) checkLastBlock(survey, contents, owner);
  return contents;
}

export function checkExtentList(survey: Survey, first: Tagged, size: number, owner: Owner): FileContents {
  const blocks = sectorsFor(size);
  const runs: Run[] = [];
  let sharesBlocks = false;
  let index = 0;
  for (const { extent, node } of extentsFrom(survey, first, owner)) {
    const { start, length } = extent;
    if (start !== NO_BLOCK && !survey.disk.isInDataArea(extent)) {
      survey.report("leads nowhere", node, "one of its extents lies outside the data area", owner);
      survey.lose(owner, `the ${length * SECTOR_SIZE} bytes from offset ${index * SECTOR_SIZE} are lost`);
    } else if (start !== NO_BLOCK) {
      if (!survey.claimData(extent, owner)) sharesBlocks = true;
      if (index < blocks) runs.push({ index, start, length: Math.min(length, blocks - index) });
      if (index + length > blocks) {
        survey.report("beyond the length", node, "it maps blocks beyond the end of the file", owner);
        survey.lose(owner, "the blocks beyond its length are dropped");
      }
    }
    index += length;
  }
  if (sharesBlocks) survey.lose(owner, "may hold wrong bytes: another file used its sectors too");
  return { size, runs, sharesBlocks };
}

/** Each extent with the block that lists it, as far as the chain can be read. */
function* extentsFrom(survey: Survey, first: Tagged, owner: Owner): Iterable<{ extent: Extent; node: number }> {
  let reached = 0;
  for (let node: Tagged | undefined = first; node; ) {
    const extents = extentsIn(node);
    if (!extents) {
      survey.report("malformed", node.block, "its extents make no sense", owner);
      break;
    }
    for (const extent of extents) {
      yield { extent, node: node.block };
      reached += extent.length;
    }
    if (node.next === NO_BLOCK) return;
    node = survey.follow({ from: node.block, to: node.next, kind: "index" }, owner);
  }
  survey.lose(owner, `the bytes from offset ${reached * SECTOR_SIZE} on are lost from it, and read as zeros`);
}

function checkLastBlock(survey: Survey, { size, runs }: FileContents, owner: Owner): void {
  const run = runs.at(-1);
  if (!run || (run.index + run.length) * SECTOR_SIZE <= size) return;
  const block = run.start + run.length - 1;
  if (!isAllZeros(survey.disk.read(block).subarray(size % SECTOR_SIZE))) {
    survey.report("beyond the length", block, "the bytes past the end of the file are not zeros", owner);
  }
}
