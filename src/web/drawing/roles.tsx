// How a sector looks wherever it is drawn: its role is a letter, and its file a colour.

import type { VNode } from "preact";
import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import type { SectorRole, SectorUse } from "../../offline/check/checker.ts";
import { classes, legible } from "./text.ts";

/** The letters are those of `nachos -D`. The style sheet colours each kind. */
export const ROLES: Readonly<Record<SectorRole, { letter: string; kind: string; meaning: string }>> = {
  superblock: { letter: "S", kind: "system", meaning: "Says how the disk is laid out." },
  "commit record": { letter: "C", kind: "system", meaning: "Writing it makes a group of changes take effect." },
  "free map": { letter: "M", kind: "system", meaning: "One bit for each sector: in use, or free." },
  log: {
    letter: "L",
    kind: "log",
    meaning: "A slot of the write-ahead log. A change waits here until a checkpoint copies it home.",
  },
  "directory header": { letter: "D", kind: "directory", meaning: "Leads to the entries of a directory." },
  "directory node": { letter: "d", kind: "directory", meaning: "Names, each with the place of its header." },
  "long name": {
    letter: "n",
    kind: "directory",
    meaning: "A name that does not fit in its entry, or a symbolic link's target.",
  },
  "file header": { letter: "F", kind: "header", meaning: "The inode: a file's length, and where its data lies." },
  index: { letter: "i", kind: "header", meaning: "Extents that do not fit in the header." },
  data: { letter: "", kind: "data", meaning: `Up to ${SECTOR_SIZE} bytes of a file.` },
  orphan: { letter: "o", kind: "stray", meaning: "Part of a file without a name. The next mount frees it." },
  damaged: { letter: "!", kind: "damaged", meaning: "It should hold metadata, and cannot be read." },
  leaked: { letter: "?", kind: "stray", meaning: "Marked as in use, but nothing leads to it." },
  free: { letter: "", kind: "free", meaning: "Not in use." },
};

/** Steps of this many degrees keep neighbours far apart in hue. */
const GOLDEN_ANGLE = 137.5;
const FIRST_HUE = 160;
/** By name, so that a file keeps its colour when it moves to another directory. */
const hues = new Map<string, number>();

function hueOf(path: string): number {
  const name = path.slice(path.lastIndexOf("/") + 1);
  const hue = hues.get(name) ?? Math.round(FIRST_HUE + hues.size * GOLDEN_ANGLE) % 360;
  hues.set(name, hue);
  return hue;
}

interface SwatchProps {
  readonly use: SectorUse;
  readonly class?: string;
  readonly sector?: number;
}

export function Swatch({ use: { role, path }, class: extra, sector }: SwatchProps): VNode {
  const { kind, letter } = ROLES[role];
  const isColoured = path !== undefined && (kind === "data" || kind === "header");
  return (
    <i class={classes(kind, extra)} style={isColoured ? { "--hue": hueOf(path) } : undefined} data-sector={sector}>
      {letter}
    </i>
  );
}

/** Text that came from a user or a disk. */
export function Name({ children }: { readonly children: string }): VNode {
  return <span class="name">{legible(children)}</span>;
}
