// What must be true of a crashed disk, whatever calls were made: it passes the checker, mounts, frees what it should,
// and takes more work.

import type { FileSystem } from "../../fs/file-system.ts";
import type { DiskImage } from "../../hal/image.ts";
import { boot, type Kernel } from "../../kernel/kernel.ts";
import type { BootOptions } from "../../kernel/options.ts";
import { type CheckReport, checkImage } from "../../offline/check/checker.ts";
import { describeProblem } from "../../offline/check/findings.ts";
import type { Op } from "../../threads/thread.ts";
import { readTree } from "../model/history.ts";
import { stoppedBy } from "../model/scenario.ts";

/** What recovers and checks a crashed disk. Another release's can take the place of this one's. */
export interface Recoverer {
  boot(image: DiskImage, options: BootOptions): Kernel;
  checkImage(image: DiskImage): CheckReport;
}

export const THIS_RELEASE: Recoverer = { boot, checkImage };

/** The files that recovery leaves, or what is wrong. */
export type Finding = { readonly tree: readonly string[] } | { readonly problem: string };

/** Works on the crashed image itself. */
export function recover(image: DiskImage, options: BootOptions, recoverer: Recoverer): Finding {
  const before = recoverer.checkImage(image);
  // Without a log the mark is expected. What counts is whether the disk really is inconsistent.
  const damage = before.problems.find(({ kind }) => kind !== "unclean");
  if (damage) return { problem: `the disk fails its check: ${describeProblem(damage)}` };
  try {
    const kernel = recoverer.boot(image, { ...options, seed: undefined });
    const tree = kernel.run(readTree(kernel.fileSystem));
    if (!before.layout.log) return { tree };

    const { freeSectors } = kernel.run(kernel.fileSystem.usage());
    if (freeSectors !== before.freeSectors) {
      return { problem: `recovery left ${freeSectors} sectors free, not ${before.freeSectors}` };
    }
    kernel.run(workOn(kernel.fileSystem));
    kernel.halt();
    const [later] = recoverer.checkImage(image).problems;
    if (later) return { problem: `after recovery and more work, the disk fails its check: ${describeProblem(later)}` };
    return { tree };
  } catch (error) {
    return { problem: stoppedBy(error) };
  }
}

function* workOn(fileSystem: FileSystem): Op {
  try {
    yield* fileSystem.writeFile("/after the crash", new Uint8Array(200).fill(1));
  } catch (error) {
    // Not `instanceof FsError`: the kernel may be another release's.
    if (!(error instanceof Error && "code" in error && error.code === "ENOSPC")) throw error;
  }
}
