import { readdirSync } from "node:fs";
import { $ } from "bun";

export const PACKING_TOOLS = ["tar", "xz", "zip"];

/** Packs the files of a folder as a `.zip` or `.tar.xz`, whose path is absolute. `level` is from 0 to 9. */
export async function pack(folder: string, archive: string, level: number): Promise<void> {
  const files = readdirSync(folder).sort();
  if (archive.endsWith(".zip")) {
    await $`zip -${level} --quiet ${archive} ${files}`.cwd(folder).quiet();
    return;
  }
  // In two steps, because a pipeline would hide a failure of tar.
  const tar = archive.replace(/\.xz$/, "");
  await $`tar -c -f ${tar} ${files}`.cwd(folder).quiet();
  await $`xz -${level} ${tar}`.quiet();
}
