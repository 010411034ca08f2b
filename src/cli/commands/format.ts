import { MAX_TRACKS, MIN_TRACKS } from "../../fs/layout.ts";
import { STANDARD_TRACKS } from "../../hal/disk-timing.ts";
import { DiskImage, ImageError } from "../../hal/image.ts";
import type { ImageFile } from "../../host/image-file.ts";
import { originOf } from "../../kernel/image-origin.ts";
import { checkImage } from "../../offline/check/checker.ts";
import { isClassicImage, readClassic } from "../../offline/classic.ts";
import { FORMAT_OPTIONS, flag, newDiskOf, type ValuesOf } from "../../shell/syntax/options.ts";
import type { FileSession } from "../file-session.ts";
import { defineHostCommand } from "../host-command.ts";

export const format = defineHostCommand({
  usage: "format",
  summary: "Make an empty file system, creating the image if needed",
  examples: ["format", "format --unix", "format --disk big.disk --size 64M", "format --no-log --force"],
  options: { ...FORMAT_OPTIONS, force: flag("--force", "Overwrite whatever the file holds") },
  run({ session, options: { force, ...options } }): void {
    const { tracks, format } = newDiskOf(options);
    const file = session.lock("create");
    const loss = force ? undefined : lossFromOverwriting(file);
    if (loss) throw new ImageError(`${loss}; add --force to overwrite it`);
    session.format(tracks, format);
  },
});

/** `-f` overwrites any Nachos image without asking, and keeps its size and version. */
export function formatAsNachosDoes(session: FileSession, options: ValuesOf<typeof FORMAT_OPTIONS>): void {
  const old = { tracks: tracksToFormat(session, undefined), unix: session.lock("create").layout?.unix ?? false };
  const { tracks, format } = newDiskOf(options, old);
  session.format(tracks, format);
}

/** Locks the file that `-f` is about to replace, and returns the size of the new disk. */
export function tracksToFormat(session: FileSession, tracks: number | undefined): number {
  const file = session.lock("create");
  if (file.size > 0 && !file.hasImageMagic) {
    throw new ImageError('not a Nachos disk image; to overwrite it, use "nachos format --force"');
  }
  return tracks ?? tracksOf(file);
}

function tracksOf({ tracks, layout }: ImageFile): number {
  if (Number.isInteger(tracks) && tracks >= MIN_TRACKS && tracks <= MAX_TRACKS) return tracks;
  return layout?.unix ? layout.tracks : STANDARD_TRACKS;
}

/** Why the file is worth keeping, if it may be. */
function lossFromOverwriting(file: ImageFile): string | undefined {
  if (file.size === 0) return undefined;
  if (!file.hasImageMagic) return "not a Nachos disk image";
  try {
    const image = new DiskImage(file.read());
    if (originOf(image) === "blank") return undefined;
    if (isClassicImage(image)) return lossOfClassic(image);
    const { problems, sectors } = checkImage(image);
    if (sectors.some(({ path = "/" }) => path !== "/")) return "the disk holds files";
    if (problems.length === 0) return undefined;
  } catch (error) {
    if (!(error instanceof ImageError)) throw error;
  }
  return "the disk cannot be read, and may hold files";
}

function lossOfClassic(image: DiskImage): string | undefined {
  try {
    const { files, problems, unreachedSectors } = readClassic(image);
    if (files.length > 0) return "the classic disk holds files";
    if (problems.length + unreachedSectors === 0) return undefined;
  } catch (error) {
    if (!(error instanceof ImageError)) throw error;
  }
  return "a modified Nachos wrote this disk, and it may hold files";
}
