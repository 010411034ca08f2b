// The binary of version 1.1.0, for benchmarks to compare with. It is built from the git history, with the flags and
// tools of dist/nachos, and kept in dist/.

import { copyFileSync, existsSync, mkdtempSync, readFileSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";

export const EARLIER_VERSION = "1.1.0";
const COMMIT = "1f040f0";
const PROJECT = resolve(import.meta.dir, "..");

/** Undefined if the history does not reach it. */
export async function earlierBinary(): Promise<string | undefined> {
  const code = readFileSync(join(PROJECT, "dist/code-flags"), "utf8").trim();
  const binary = join(PROJECT, `dist/nachos-${EARLIER_VERSION}${code.split(" ")[0]}`);
  if (existsSync(binary)) return binary;
  const archive = await Bun.$`git archive ${COMMIT}`.cwd(PROJECT).quiet().nothrow();
  if (archive.exitCode !== 0) return undefined;
  const folder = mkdtempSync(join(tmpdir(), "nachos-earlier-release-"));
  try {
    await Bun.$`tar -x -C ${folder} < ${archive.stdout}`;
    symlinkSync(join(PROJECT, "node_modules"), join(folder, "node_modules"));
    await Bun.$`make -C ${folder} --old-file=node_modules/.installed build CODE=${code}`.quiet();
    copyFileSync(join(folder, "dist/nachos"), `${binary}.part`);
    renameSync(`${binary}.part`, binary);
    return binary;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
