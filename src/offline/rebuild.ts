// Makes a sound disk out of a damaged or classic one. The result is a new image and the old one is only read, so a
// failure halfway loses nothing.

import { type Layout, layoutOf, MAX_TRACKS, MAX_VERSION_1_TRACKS, ROOT_BLOCK } from "../fs/layout.ts";
import { DiskImage, ImageError } from "../hal/image.ts";
import { boot } from "../kernel/kernel.ts";
import type { BootOptions } from "../kernel/options.ts";
import type { Op } from "../threads/thread.ts";
import { examine, type Progress } from "./check/checker.ts";
import { copyInPlace } from "./check/copy-in-place.ts";
import { type Salvage, salvage } from "./check/salvage.ts";
import type { FoundFile } from "./check/tree-walk.ts";
import { readClassic } from "./classic.ts";
import { type TreeWriter, writeDisk } from "./tree-writer.ts";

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
export function repairImage(image: DiskImage, options: BootOptions = {}, progress?: Progress): Repair {
  const examination = examine(image, progress);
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
  const attempt = (what: Salvage, on: Layout): Repair | undefined => rebuild(what, on, options, progress);
  let repair = attempt(saved, layout) ?? attempt(salvage(examine(image, progress), "root"), layout);
  for (let [roomier, step] = [layout, Math.ceil(layout.tracks / 500)]; !repair; step *= 2) {
    roomier = withMoreRoom(roomier, step);
    repair = attempt(saved, roomier);
    const change = roomier.log === layout.log ? `has ${roomier.tracks} tracks` : "has no log";
    repair?.notes.push(`the disk now ${change}: the files would not fit otherwise`);
  }
  return repair;
}

function withMoreRoom(layout: Layout, tracks: number): Layout {
  const most = layout.unix ? MAX_TRACKS : MAX_VERSION_1_TRACKS;
  if (layout.tracks < most) return layoutOf(Math.min(layout.tracks + tracks, most), layout);
  const withoutLog = layoutOf(layout.tracks, { ...layout, log: false });
  if (withoutLog.dataStart < layout.dataStart) return withoutLog;
  throw new ImageError('the repaired files do not fit on the largest disk; copy them out with "nachos get -r"');
}

/** Undefined if the whole files do not fit. */
function rebuild(
  saved: Salvage,
  layout: Layout,
  boot: BootOptions,
  progress: Progress | undefined,
): Repair | undefined {
  const { survey, tree } = saved.examination;
  const [someFile = ROOT_BLOCK] = tree.files.keys();
  const { uid = 0, gid = 0 } = survey.disk.attributesOf(ROOT_BLOCK) ?? survey.disk.attributesOf(someFile) ?? {};
  const options = { boot, owner: { uid, gid }, isPrivate: true, progress };
  const written = writeDisk(survey, layout, options, (writer) => writeAll(writer, saved));
  return written && { image: written.image, notes: written.result };
}

function* writeAll(writer: TreeWriter, { examination, home, whole, fragments }: Salvage): Op<string[]> {
  const { survey, tree } = examination;
  const notes = ["rebuilt the disk from all that could be read", ...new Set(survey.losses)];
  for (const { position } of whole) notes.push(`${position.path}: saved; no directory led to it`);

  for (const file of yield* writer.writeTree(tree.root)) {
    const length = yield* writer.writeWhatFits(file);
    if (length !== file.size) notes.push(shortfall(file, length));
  }
  const homeExists = home === tree.root || tree.root.children.has(home.position.name);
  const hasHome = homeExists || (fragments.length > 0 && (yield* writer.makeEmptyDirectory(home)));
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
