import { type DiskImage, ImageError } from "../../hal/image.ts";
import { examine } from "../../offline/check/checker.ts";
import { isClassicImage, lossesOf, readClassic } from "../../offline/classic.ts";
import { convertToUnix } from "../../offline/convert.ts";
import { upgradeImage } from "../../offline/rebuild.ts";
import { restoreImage } from "../../offline/restore/restore-image.ts";
import { progressOf } from "../../shell/io/progress.ts";
import { FORMAT_OPTIONS, flag, optional, SIZE_IN_TRACKS } from "../../shell/syntax/options.ts";
import { defineHostCommand } from "../host-command.ts";

export const upgrade = defineHostCommand({
  usage: "upgrade",
  summary: "Convert a disk written by Nachos 3.4, or any disk to version 2, keeping the original beside it",
  examples: ["upgrade", "upgrade --unix", "upgrade --size 64M"],
  options: {
    unix: flag("--unix", "Make it a version 2 disk, with links, modes, owners and times"),
    size: optional("--size <size>", "Grow it to this size, as in 64M; implies --unix", SIZE_IN_TRACKS),
    log: FORMAT_OPTIONS.log,
    skew: FORMAT_OPTIONS.skew,
  },
  run({ session, output, options: { unix, size, log, skew } }): void {
    const { image: stored, problem, remedies, doubts } = restoreImage(session.snapshotBytes("write"));
    const isClassic = isClassicImage(stored);
    const notes = isClassic ? [...remedies, ...doubts, ...lossesOf(readClassic(stored))] : [];
    const boot = session.bootOptions();
    const finish = (image: DiskImage, suffix: string): void => {
      const original = session.replaceKeeping(image, suffix);
      output.lines([...notes, `${session.diskPath}: upgraded; the original is kept as ${original}`]);
    };
    if (isClassic && !unix && size === undefined) {
      finish(upgradeImage(stored, { ...boot, format: { log, skew } }), "classic");
      return;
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
    const owner = { uid: process.getuid?.() ?? 0, gid: process.getgid?.() ?? 0 };
    const image = convertToUnix(examination, tracks, format, { boot, owner, isPrivate: false, progress });
    if (image.tracks > tracks)
      notes.push(`the disk now has ${image.tracks} tracks: the files would not fit on ${tracks}`);
    finish(image, isClassic ? "classic" : `v${layout.version}`);
  },
});
