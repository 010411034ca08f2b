import { ImageError } from "../../hal/image.ts";
import { isClassicImage, lossesOf, readClassic } from "../../offline/classic.ts";
import { upgradeImage } from "../../offline/rebuild.ts";
import { restoreImage } from "../../offline/restore/restore-image.ts";
import { FORMAT_OPTIONS } from "../../shell/syntax/options.ts";
import { defineHostCommand } from "../host-command.ts";

export const upgrade = defineHostCommand({
  usage: "upgrade",
  summary: "Convert a disk written by Nachos 3.4, keeping the original beside it",
  examples: ["upgrade", "upgrade --disk old/DISK"],
  options: { log: FORMAT_OPTIONS.log, skew: FORMAT_OPTIONS.skew },
  run({ session, output, options: format }): void {
    const { image, remedies, doubts } = restoreImage(session.snapshotBytes("write"));
    if (!isClassicImage(image)) throw new ImageError("not a classic Nachos disk, so there is nothing to upgrade");
    const upgraded = upgradeImage(image, { ...session.bootOptions(), format });
    const original = session.replaceKeeping(upgraded, "classic");
    output.lines([...remedies, ...doubts, ...lossesOf(readClassic(image))]);
    output.line(`${session.diskPath}: upgraded; the original is kept as ${original}`);
  },
});
