// What becomes of a disk that lost its power. A run is deterministic and a failure only ends it, so a recording holds
// the disk that each failure would leave.

import { decodeUtf8 } from "../../hal/bytes.ts";
import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import { type DiskImage, ImageError } from "../../hal/image.ts";
import { boot } from "../../kernel/kernel.ts";
import type { BootOptions } from "../../kernel/options.ts";
import { examine, type Problem } from "../../offline/check/checker.ts";
import type { OfflineDisk } from "../../offline/check/offline-disk.ts";
import type { Found, FoundDirectory, FoundFile } from "../../offline/check/tree-walk.ts";
import { FsError } from "../../storage/errors.ts";
import { hashOfBlock } from "../model/contents.ts";
import { Recorder } from "./recorder.ts";
import type { Recording } from "./recording.ts";

const MOST_QUOTED = 40;
const HASH_OF_ZEROS = hashOfBlock(new Uint8Array(SECTOR_SIZE), 0);

/** What fsck finds. */
export interface Findings {
  readonly problems: readonly Problem[];
  /** By path: what it holds, in words that change whenever it does. */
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
      fingerprints.set(found.position.path, describe(found, survey.disk));
    }
  }
  return { problems: survey.problems, fingerprints };
}

function describe(found: Found, disk: OfflineDisk): string {
  const contents =
    found.type === "file"
      ? describeFile(found, disk)
      : found.type === "symlink"
        ? `link to ${JSON.stringify(found.target)}`
        : found.type;
  const attributes = disk.attributesOf(found.block);
  if (!attributes) return contents;
  const { mode, uid, gid, nlink, mtimeNs } = attributes;
  const details = [
    `mode ${mode.toString(8)}`,
    (uid !== 0 || gid !== 0) && `owner ${uid}:${gid}`,
    found.type !== "directory" && nlink > 1 && `${nlink} names`,
    mtimeNs !== 0n && `modified at ${mtimeNs} ns`,
  ];
  return [contents, ...details.filter(Boolean)].join(", ");
}

/** As in `11 bytes: "balance 100"`. A file that is too long to quote, or is not text, also has a checksum. */
function describeFile({ size, runs }: FoundFile, disk: OfflineDisk): string {
  const start = runs[0]?.index === 0 ? disk.read(runs[0].start) : new Uint8Array(MOST_QUOTED);
  const quoted = start.subarray(0, Math.min(size, MOST_QUOTED));
  const isText = /^[^\0\ufffd]+$/.test(decodeUtf8(quoted));
  const words = `${size} byte${size === 1 ? "" : "s"}${isText ? `: ${JSON.stringify(decodeUtf8(quoted))}` : ""}`;
  if (size === 0 || (isText && size <= MOST_QUOTED)) return words;
  // Block by block, so that neither the way a file is cut into extents nor a hole in place of zeros matters.
  let sum = 0;
  for (const { index, start, length } of runs) {
    for (let at = 0; at < length; at++) {
      sum ^= Math.imul(hashOfBlock(disk.read(start + at), 0) ^ HASH_OF_ZEROS, 2 * (index + at) + 1);
    }
  }
  if (sum === 0) return `${words}, all zeros`;
  return `${words}${isText ? "..." : ""}, checksum ${(sum >>> 0).toString(16).padStart(8, "0")}`;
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
