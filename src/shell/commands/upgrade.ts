// What `upgrade` makes of a disk. The command line and the playground each keep the original in their own way.

import { type DiskImage, ImageError } from "../../hal/image.ts";
import type { BootOptions } from "../../kernel/options.ts";
import { examine } from "../../offline/check/checker.ts";
import { isClassicImage, lossesOf, readClassic } from "../../offline/classic.ts";
import { convertToUnix } from "../../offline/convert.ts";
import { upgradeImage } from "../../offline/rebuild.ts";
import { restoreImage } from "../../offline/restore/restore-image.ts";
import type { Context } from "../command.ts";
import { progressOf } from "../io/progress.ts";
import { FORMAT_OPTIONS, flag, optional, SIZE_IN_TRACKS, type ValuesOf } from "../syntax/options.ts";

export const UPGRADE_OPTIONS = {
  unix: flag("--unix", "Make it a version 2 disk, with links, modes, owners and times"),
  size: optional("--size <size>", "Grow it to this size, as in 64M; implies --unix", SIZE_IN_TRACKS),
  log: FORMAT_OPTIONS.log,
  skew: FORMAT_OPTIONS.skew,
};

interface Upgraded {
  readonly image: DiskImage;
  /** The original's format: "classic", "v1" or "v2". */
  readonly was: string;
  readonly notes: readonly string[];
}

export function upgradedDisk(
  { session, output }: Context,
  { unix, size, log, skew }: ValuesOf<typeof UPGRADE_OPTIONS>,
  boot: BootOptions,
  owner: { readonly uid: number; readonly gid: number },
): Upgraded {
  const { image: stored, problem, remedies, doubts } = restoreImage(session.snapshotBytes("write"));
  const isClassic = isClassicImage(stored);
  const notes = isClassic ? [...remedies, ...doubts, ...lossesOf(readClassic(stored))] : [];
  if (isClassic && !unix && size === undefined) {
    return { image: upgradeImage(stored, { ...boot, format: { log, skew } }), was: "classic", notes };
  }

  const progress = progressOf(output, `converting ${session.diskPath}`);
  const examination = examine(isClassic ? upgradeImage(stored) : stored, progress);
  const { layout } = examination.survey.disk;
  const tracks = size ?? layout.tracks;
  if (!unix && size === undefined) {
    const choice = layout.unix ? "--size grows it" : "--unix makes it a version 2 disk";
    throw new ImageError(`not a classic Nachos disk, so there is nothing to upgrade; ${choice}`);
  }
  if (examination.survey.problems.length > 0 || (problem && !isClassic)) {
    throw new ImageError('the disk is damaged; run "nachos fsck --repair" first');
  }
  if (tracks < layout.tracks)
    throw new ImageError(`the disk has ${layout.tracks} tracks, and cannot shrink to ${tracks}`);
  const format = { log: log && layout.log, skew: skew && layout.skew };
  if (layout.unix && tracks === layout.tracks && format.log === layout.log && format.skew === layout.skew) {
    throw new ImageError(
      "this is a version 2 disk of that size, so there is nothing to upgrade; a larger --size grows it",
    );
  }
  const image = convertToUnix(examination, tracks, format, { boot, owner, isPrivate: false, progress });
  if (image.tracks > tracks)
    notes.push(`the disk now has ${image.tracks} tracks: the files would not fit on ${tracks}`);
  return { image, was: isClassic ? "classic" : `v${layout.version}`, notes };
}
