import { DiskImage, ImageError } from "../../hal/image.ts";
import { isClassicImage, lossesOf, readClassic } from "../../offline/classic.ts";
import { upgradeImage } from "../../offline/rebuild.ts";
import { FORMAT_OPTIONS } from "../../shell/syntax/options.ts";
import { defineHostCommand } from "../host-command.ts";

export const upgrade = defineHostCommand({
  usage: "upgrade",
  summary: "Convert a disk written by Nachos 3.4, keeping the original beside it",
  examples: ["upgrade", "upgrade --disk old/DISK"],
  options: { log: FORMAT_OPTIONS.log, skew: FORMAT_OPTIONS.skew },
  run({ session, output, options: format }): void {
    const file = session.lock("write");
    const image = new DiskImage(file.read());
    if (!isClassicImage(image)) throw new ImageError("not a classic Nachos disk, so there is nothing to upgrade");
    const upgraded = upgradeImage(image, { ...session.bootOptions(), format });
    const original = file.keepCopy("classic");
    file.replace(upgraded.bytes);
    output.lines(lossesOf(readClassic(image)));
    output.line(`${session.diskPath}: upgraded; the original is kept as ${original}`);
  },
});
