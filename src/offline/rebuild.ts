// Makes a sound disk out of a damaged or classic one. The result is a new image and the old one is only read, so a
// failure halfway loses nothing.

import type { FileSystem } from "../fs/file-system.ts";
import { type Layout, layoutOf, MAX_TRACKS } from "../fs/layout.ts";
import { DiskImage, ImageError } from "../hal/image.ts";
import { boot } from "../kernel/kernel.ts";
import type { BootOptions } from "../kernel/options.ts";
import { hasCode } from "../storage/errors.ts";
import type { Op } from "../threads/thread.ts";
import { examine } from "./check/checker.ts";
import { copyInPlace } from "./check/copy-in-place.ts";
import { type Salvage, salvage } from "./check/salvage.ts";
import type { FoundFile } from "./check/tree-walk.ts";
import { readClassic } from "./classic.ts";
import { fits, TreeWriter } from "./tree-writer.ts";

export interface Repair {
  readonly image: DiskImage;
  /** What was saved and what was lost, a line each. There are none if the disk was sound. */
  readonly notes: string[];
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

/** Returns a disk that checks clean, with all that could be read of this one. */
export function repairImage(image: DiskImage, options: BootOptions = {}): Repair {
  const examination = examine(image);
  const { survey, isTreeSound } = examination;
  const { layout } = survey.disk;
  if (survey.problems.length === 0) return { image: image.clone(), notes: [] };

  const saved = salvage(examination, "lost+found");
  if (isTreeSound && saved.whole.length === 0 && saved.fragments.length === 0) {
    const patched = DiskImage.blank(layout.tracks);
    boot(patched, { ...options, format: layout }).halt();
    // The salvage has claimed what it looked into, and that is not to be kept.
    copyInPlace(examine(image).survey, patched);
    const note = "rebuilt the free map, the commit record and the superblocks; no file has moved";
    return { image: patched, notes: [note, ...new Set(survey.losses)] };
  }

  // A rebuilt tree can need a few more sectors than the old one did. No whole file is given up for them.
  let repair = rebuild(saved, layout, options) ?? rebuild(salvage(examine(image), "root"), layout, options);
  for (let roomier = layout; !repair; ) {
    roomier = withMoreRoom(roomier);
    repair = rebuild(saved, roomier, options);
    const change = roomier.log === layout.log ? `has ${roomier.tracks} tracks` : "has no log";
    repair?.notes.push(`the disk now ${change}: the files would not fit otherwise`);
  }
  return repair;
}

function withMoreRoom(layout: Layout): Layout {
  if (layout.tracks < MAX_TRACKS) return layoutOf(layout.tracks + 1, layout);
  if (layout.log) return layoutOf(layout.tracks, { ...layout, log: false });
  throw new ImageError('the repaired files do not fit on the largest disk; copy them out with "nachos get -r"');
}

/** Undefined if the whole files do not fit. */
function rebuild(saved: Salvage, layout: Layout, options: BootOptions): Repair | undefined {
  const image = DiskImage.blank(layout.tracks);
  // Without placement, files are packed with no gaps between them, so none needs more extents than it had.
  const kernel = boot(image, { ...options, format: layout, placement: false });
  try {
    const notes = kernel.run(writeAll(kernel.fileSystem, saved));
    kernel.halt();
    return { image, notes };
  } catch (error) {
    if (hasCode(error, "ENOSPC")) return undefined;
    throw error;
  }
}

function* writeAll(fileSystem: FileSystem, { examination, home, whole, fragments }: Salvage): Op<string[]> {
  const { survey, tree } = examination;
  const writer = new TreeWriter(survey.disk, fileSystem);
  const notes = ["rebuilt the disk from all that could be read", ...new Set(survey.losses)];
  for (const { position } of whole) notes.push(`${position.path}: saved; no directory led to it`);

  for (const file of yield* writer.writeTree(tree.root)) {
    const length = yield* writer.writeWhatFits(file);
    if (length !== file.size) notes.push(shortfall(file, length));
  }
  const homeExists = home === tree.root || tree.root.children.has(home.position.name);
  const hasHome = homeExists || (fragments.length > 0 && (yield* fits(fileSystem.mkdir(home.position.path))));
  for (const file of fragments) {
    const length = hasHome ? yield* writer.writeWhatFits(file) : undefined;
    const saved = `${file.position.path}: saved; ${file.description}`;
    notes.push(length === file.size ? saved : shortfall(file, length));
  }
  return notes;
}

function shortfall({ position, size }: FoundFile, length: number | undefined): string {
  if (length === undefined) return `${position.path}: is lost: the disk has no room for its ${size} bytes`;
  return `${position.path}: only the first ${length} of its ${size} bytes fit on the disk`;
}
