// Makes a sound disk out of a damaged or classic one. The result is a new image and the old one is only read, so a
// failure halfway loses nothing.

import { type Layout, layoutOf, MAX_TRACKS, MAX_VERSION_1_TRACKS, ROOT_BLOCK } from "../fs/layout.ts";
import { DiskImage, ImageError } from "../hal/image.ts";
import { boot } from "../kernel/kernel.ts";
import type { BootOptions } from "../kernel/options.ts";
import { type Examination, examine, type Progress } from "./check/checker.ts";
import { type Salvage, salvage } from "./check/salvage.ts";
import type { FoundFile } from "./check/tree-walk.ts";
import { readClassic } from "./classic.ts";
import { copyInPlace } from "./write/copy-in-place.ts";
import { Fitting } from "./write/fitting.ts";
import { NewDisk } from "./write/new-disk.ts";
import { writeTree } from "./write/tree-writer.ts";

export interface Repair {
  readonly image: DiskImage;
  /** What was saved and what was lost, a line each. There are none if the disk was sound. */
  readonly notes: string[];
  /** Of the old disk, with what was saved in its tree. */
  readonly examination: Examination;
}

/** Converts a classic disk. `options.format` chooses the log and the skew. */
export function upgradeImage(image: DiskImage, options: BootOptions = {}): DiskImage {
  const { files } = readClassic(image);
  const upgraded = DiskImage.blank(image.tracks);
  const kernel = boot(upgraded, { ...options, format: options.format || true });
  for (const { name, contents } of files) kernel.run(kernel.fileSystem.writeFile(name, contents));
  kernel.halt();
  return upgraded;
}

/** Returns a disk that checks clean, with all that could be read of this one, or this one if it is sound. It uses up the `examination`. */
export function repairImage(
  image: DiskImage,
  options: BootOptions = {},
  progress?: Progress,
  examination: Examination = examine(image),
): Repair {
  const { survey, isTreeSound } = examination;
  let { layout } = survey.disk;
  if (survey.problems.length === 0) return { image, notes: [], examination };

  const claimed = survey.claimed;
  let saved = salvage(examination, "lost+found");
  if (isTreeSound && saved.whole.length === 0 && saved.fragments.length === 0) {
    const patched = NewDisk.format(layout, options).image;
    // What the salvage has claimed only to look into it is not to be kept.
    copyInPlace(survey.claimed === claimed ? survey : examine(image).survey, patched);
    const note = "rebuilt the free map, the commit record and the superblocks; no file has moved";
    return { image: patched, notes: [note, ...new Set(survey.losses)], examination };
  }

  // A rebuilt tree can need a few more sectors than the old one did. No whole file is given up for them.
  let fitting = new Fitting(saved);
  if (!fitting.fitsOn(layout)) {
    const inRoot = salvage(examine(image, progress), "root");
    const other = new Fitting(inRoot);
    if (other.fitsOn(layout)) [saved, fitting] = [inRoot, other];
  }
  while (!fitting.fitsOn(layout)) layout = withMoreRoom(layout);
  const notes = notesOn(saved, fitting.fill(layout));
  if (layout !== survey.disk.layout) {
    notes.push(
      `the disk now ${layout.log === survey.disk.layout.log ? `has ${layout.tracks} tracks` : "has no log"}: the files would not fit otherwise`,
    );
  }
  const { survey: source, tree } = saved.examination;
  const [someFile = ROOT_BLOCK] = tree.files.keys();
  const { uid = 0, gid = 0 } = source.disk.attributesOf(ROOT_BLOCK) ?? source.disk.attributesOf(someFile) ?? {};
  return {
    image: writeTree(source, tree.root, layout, { boot: options, owner: { uid, gid }, isPrivate: true, progress }),
    notes,
    examination: saved.examination,
  };
}

function withMoreRoom(layout: Layout): Layout {
  const most = layout.unix ? MAX_TRACKS : MAX_VERSION_1_TRACKS;
  if (layout.tracks < most) return layoutOf(Math.min(layout.tracks + Math.ceil(layout.tracks / 500), most), layout);
  const withoutLog = layoutOf(layout.tracks, { ...layout, log: false });
  if (withoutLog.dataStart < layout.dataStart) return withoutLog;
  throw new ImageError('the repaired files do not fit on the largest disk; copy them out with "nachos get -r"');
}

function notesOn({ examination, whole, fragments }: Salvage, lengths: Map<FoundFile, number | undefined>): string[] {
  const notes = ["rebuilt the disk from all that could be read", ...new Set(examination.survey.losses)];
  for (const { position } of whole) notes.push(`${position.path}: saved; no directory led to it`);
  for (const file of fragments) {
    if (lengths.get(file) === file.size) notes.push(`${file.position.path}: saved; ${file.description}`);
  }
  for (const [file, length] of lengths) if (length !== file.size) notes.push(shortfall(file, length));
  return notes;
}

function shortfall({ position, size }: FoundFile, length: number | undefined): string {
  if (length === undefined) return `${position.path}: is lost: the disk has no room for its ${size} bytes`;
  return `${position.path}: only the first ${length} of its ${size} bytes fit on the disk`;
}
