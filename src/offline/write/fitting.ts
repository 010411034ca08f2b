// Decides what goes on a repaired disk. Whole files must all fit. Fragments, and files that share blocks with others,
// could need any amount of room, and get what is left.

import { blocksIn, type Layout } from "../../fs/layout.ts";
import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import type { Run } from "../check/file-check.ts";
import type { Salvage } from "../check/salvage.ts";
import { directoriesUnder, type FoundDirectory, type FoundFile } from "../check/tree-walk.ts";
import { packExtents } from "./packing.ts";
import { blocksNeeded, roomOn } from "./tree-writer.ts";

interface Extra {
  readonly directory: FoundDirectory;
  readonly file: FoundFile;
}

export class Fitting {
  private readonly extras: Extra[] = [];
  private readonly isHomeNeeded: boolean;

  /** It changes the salvage's tree, from here on. */
  constructor(private readonly saved: Salvage) {
    const { home, fragments, examination } = saved;
    const { root } = examination.tree;
    this.isHomeNeeded = home === root || root.children.has(home.position.name);
    for (const directory of directoriesUnder(root)) {
      for (const file of directory.children.values()) {
        if (file.type !== "directory" && file.sharesBlocks) this.extras.push({ directory, file });
      }
    }
    for (const file of fragments) this.extras.push({ directory: home, file });
  }

  fitsOn(layout: Layout): boolean {
    return this.roomWith([], layout) >= 0;
  }

  /** Leaves in the tree as much as fits. Returns each file that had to wait for room, with the length that it got. */
  fill(layout: Layout): Map<FoundFile, number | undefined> {
    const { extras } = this;
    let [kept, room] = [extras, this.roomWith(extras.map(emptied), layout)];
    // A name is of no use without a block of data.
    while (kept.length > 0 && room < kept.length) {
      kept = kept.slice(0, Math.floor(0.9 * kept.length));
      room = this.roomWith(kept.map(emptied), layout);
    }
    const lengths = new Map<FoundFile, number | undefined>(extras.map(({ file }) => [file, undefined]));
    for (const [index, { directory, file }] of kept.entries()) {
      const most = room - (kept.length - index - 1);
      let part = cutTo(file, most);
      while (costOf(part, layout) > most) part = cutTo(part, blocksIn(part.runs) - (costOf(part, layout) - most));
      room -= costOf(part, layout);
      directory.children.set(file.position.name, part);
      lengths.set(file, part.size);
    }
    return lengths;
  }

  private roomWith(kept: readonly Extra[], layout: Layout): number {
    const { home, examination } = this.saved;
    const { root } = examination.tree;
    for (const { directory, file } of this.extras) directory.children.delete(file.position.name);
    for (const { directory, file } of kept) directory.children.set(file.position.name, file);
    if (!this.isHomeNeeded) root.children.delete(home.position.name);
    if (!this.isHomeNeeded && home.children.size > 0) root.children.set(home.position.name, home);
    return roomOn(layout) - blocksNeeded(examination.survey, root, layout);
  }
}

function emptied({ directory, file }: Extra): Extra {
  return { directory, file: { ...file, runs: [] } };
}

/** Its blocks of data and its index sectors. */
function costOf({ runs }: FoundFile, layout: Layout): number {
  return blocksIn(runs) + packExtents(runs, layout.dataStart, layout).length - 1;
}

function cutTo(file: FoundFile, blocks: number): FoundFile {
  if (blocksIn(file.runs) <= blocks) return file;
  const runs: Run[] = [];
  let left = blocks;
  for (const run of file.runs) {
    if (left > 0) runs.push({ ...run, length: Math.min(run.length, left) });
    left -= run.length;
  }
  const last = runs.at(-1);
  return { ...file, runs, size: last ? (last.index + last.length) * SECTOR_SIZE : 0 };
}
