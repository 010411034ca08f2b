// What becomes of a disk that lost its power. A run is deterministic and a failure only ends it, so a recording holds
// the disk that each failure would leave.

import { concatBytes, crc32 } from "../../hal/bytes.ts";
import { type DiskImage, ImageError } from "../../hal/image.ts";
import { boot } from "../../kernel/kernel.ts";
import type { BootOptions } from "../../kernel/options.ts";
import { examine, type Problem } from "../../offline/check/checker.ts";
import type { FoundDirectory } from "../../offline/check/tree-walk.ts";
import { FsError } from "../../storage/errors.ts";
import { Recorder } from "./recorder.ts";
import type { Recording } from "./recording.ts";

/** What fsck finds. */
export interface Findings {
  readonly problems: readonly Problem[];
  /** By path: a text that changes whenever the file does. */
  readonly fingerprints: ReadonlyMap<string, string>;
}

/** A sound disk has the files as they were before a recording, as they were after it, or at a commit in between. */
export type Verdict = "before" | "between" | "after" | "unclean" | "damaged";

export interface Change {
  readonly path: string;
  readonly kind: "made" | "changed" | "removed";
}

export interface Recovery {
  /** From the boot to a clean halt. */
  readonly recording: Recording;
  /** Why the disk does not mount, or takes no changes. */
  readonly refusal: string | undefined;
}

export function findingsOf(image: DiskImage): Findings {
  const { survey, tree } = examine(image);
  const fingerprints = new Map<string, string>();
  const directories: FoundDirectory[] = [tree.root];
  for (const { children } of directories) {
    for (const found of children.values()) {
      if (found.type === "directory") directories.push(found);
      const contents = found.type === "file" && concatBytes(found.runs.map((run) => survey.disk.readExtent(run)));
      fingerprints.set(found.position.path, contents ? `${found.size} ${crc32(contents)}` : "directory");
    }
  }
  return { problems: survey.problems, fingerprints };
}

export function verdictOn(found: Findings, before: Findings, after: Findings): Verdict {
  if (found.problems.some(({ kind }) => kind !== "unclean")) return "damaged";
  if (found.problems.length > 0) return "unclean";
  if (changesBetween(before, found).length === 0) return "before";
  return changesBetween(found, after).length === 0 ? "after" : "between";
}

export function changesBetween({ fingerprints: old }: Findings, { fingerprints: now }: Findings): Change[] {
  return [...new Set([...old.keys(), ...now.keys()])]
    .filter((path) => old.get(path) !== now.get(path))
    .map((path) => ({ path, kind: now.has(path) ? (old.has(path) ? "changed" : "made") : "removed" }));
}

/** Boots a copy of the disk, and halts. */
export function recover(left: DiskImage, options: BootOptions): Recovery {
  const image = left.clone();
  const recorder = new Recorder(image);
  let refusal: string | undefined;
  try {
    const kernel = boot(image, { ...options, ...recorder.watcher.bootOptions });
    refusal = kernel.refusal;
    kernel.halt();
  } catch (error) {
    if (!(error instanceof FsError || error instanceof ImageError)) throw error;
    refusal = error.message;
  }
  return { recording: recorder.recording(), refusal };
}
