// A file system under test: this project's kernel, an earlier release's, or a student's. The testers need only to boot
// it and make calls. Whatever knows its disk format is an extra, and they make more checks if it is there.

import type { DiskImage } from "../../hal/image.ts";
import { boot, type Kernel } from "../../kernel/kernel.ts";
import type { BootOptions } from "../../kernel/options.ts";
import { type CheckReport, checkImage, examine } from "../../offline/check/checker.ts";
import { describeProblem } from "../../offline/check/findings.ts";
import type { Op } from "../../threads/thread.ts";
import { modelFrom } from "./from-disk.ts";
import type { Model } from "./model.ts";
import type { TestedFileSystem } from "./recorded-calls.ts";

export interface Subject {
  /** Formats the disk if the options say so, and mounts it. */
  boot(image: DiskImage, options?: BootOptions): Booted;
  /** Its fsck. */
  checkImage?(image: DiskImage): CheckReport;
  /** The model that matches a cleanly halted disk, with its free space; or the damage. It shares the image's bytes. */
  modelOf?(image: DiskImage): Model | string;
  /** Takes the place of the testers' own walk over the files, which needs `list`. */
  readTree?(fileSystem: TestedFileSystem): Op<string[]>;
  /** Takes the place of the little work that is done after each recovery. It throws if anything is amiss. */
  workAfterCrash?(booted: Booted, tree: readonly string[]): void;
  /** Puts into words an error that stopped it. */
  explain?(error: unknown): string;
}

/** A machine with the file system mounted. A `Kernel` is one. */
export interface Booted extends Pick<Kernel, "machine" | "scheduler" | "run" | "fork" | "join"> {
  readonly fileSystem: TestedFileSystem;
  /** Tells when updates take effect, which shortens the search for an order. */
  readonly volume?: { readonly layout: { readonly unix: boolean }; onTransaction: (() => void) | undefined };
  /** Unmounts. A kernel that counts the sectors in its memory says so. */
  halt(): { readonly cache?: { readonly peak: number; readonly capacity: number } };
}

export const THIS_KERNEL = {
  boot,
  checkImage,
  modelOf(image: DiskImage): Model | string {
    const examination = examine(image);
    const [damage] = examination.survey.problems;
    return damage ? `the disk fails its check: ${describeProblem(damage)}` : modelFrom(examination);
  },
} satisfies Subject;
