// What must be true of a crashed disk, whatever calls were made: it passes the checker, mounts, frees what it should,
// and takes more work.

import type { Layout } from "../../fs/layout.ts";
import type { DiskImage } from "../../hal/image.ts";
import type { BootOptions } from "../../kernel/options.ts";
import type { CheckReport } from "../../offline/check/checker.ts";
import { describeProblem } from "../../offline/check/findings.ts";
import type { Op } from "../../threads/thread.ts";
import { readTree } from "../model/history.ts";
import type { TestedFileSystem } from "../model/recorded-calls.ts";
import { stoppedBy } from "../model/scenario.ts";
import type { Booted, Subject } from "../model/subject.ts";
import type { DiskWrite } from "./recording-image.ts";
import type { Replay } from "./replay.ts";

/** The files that recovery leaves, or what is wrong. */
export type Finding = ({ readonly tree: readonly string[] } | { readonly problem: string }) & {
  readonly isMarkedUnclean?: boolean;
};

/** Judges the crashed disks of one run. */
export class Recoveries {
  /** By fingerprint. A recovery that is cut short often leaves the very disk that another crash does. */
  private readonly ofCrashed = new Map<string, Finding>();
  /** By the disk that the boot leaves. Once two boots have made as many writes and left the same, one goes on for both. */
  private readonly ofRecovered = new Map<string, Finding>();

  constructor(
    private readonly spare: Uint8Array,
    private readonly options: () => BootOptions,
    private readonly recoverer: Subject,
  ) {}

  /** Undefined if the file system has no checker. */
  layoutOf(image: DiskImage): Layout | undefined {
    return this.recoverer.checkImage?.(image).layout;
  }

  /** The checker may complain of `spoiledSector`, which the tester has damaged. */
  findingFor(crashed: Replay, spoiledSector?: number): Finding {
    const finding =
      this.ofCrashed.get(crashed.fingerprint) ?? this.recover(crashed.branchOnto(this.spare), spoiledSector);
    this.ofCrashed.set(crashed.fingerprint, finding);
    return finding;
  }

  /** The writes of a recovery that runs to its end. */
  writesAfter(crashed: Replay): readonly DiskWrite[] {
    const image = crashed.branchOnto(this.spare);
    this.recoverer.boot(image, this.options()).halt();
    return image.writes;
  }

  private recover(image: Replay, spoiledSector: number | undefined): Finding {
    const before = this.recoverer.checkImage?.(image);
    const isMarkedUnclean = before?.problems.some(({ kind }) => kind === "unclean") ?? false;
    return { ...this.mount(image, before, spoiledSector), isMarkedUnclean };
  }

  private mount(image: Replay, before: CheckReport | undefined, spoiledSector?: number): Finding {
    // Without a log the mark is expected. What counts is whether the disk really is inconsistent.
    const damage = before?.problems.find(({ kind, sector }) => kind !== "unclean" && sector !== spoiledSector);
    if (damage) return { problem: `the disk fails its check: ${describeProblem(damage)}` };
    const options = { ...this.options(), seed: undefined };
    try {
      const kernel = this.recoverer.boot(image, options);
      const key = `${image.fingerprint} ${image.writes.length} ${before?.freeSectors}`;
      const finding = this.ofRecovered.get(key) ?? this.goOn(kernel, image, before, spoiledSector);
      this.ofRecovered.set(key, finding);
      return finding;
    } catch (error) {
      return { problem: this.explain(error) };
    }
  }

  explain(error: unknown): string {
    return this.recoverer.explain?.(error) ?? stoppedBy(error);
  }

  private goOn(kernel: Booted, image: DiskImage, before: CheckReport | undefined, spoiledSector?: number): Finding {
    const tree = kernel.run((this.recoverer.readTree ?? readTree)(kernel.fileSystem));
    if (this.recoverer.workAfterCrash) {
      this.recoverer.workAfterCrash(kernel, tree);
      return { tree };
    }
    if (!before?.layout.log) return { tree };

    const usage = kernel.fileSystem.usage && kernel.run(kernel.fileSystem.usage());
    if (usage && usage.freeSectors !== before.freeSectors) {
      return { problem: `recovery left ${usage.freeSectors} sectors free, not ${before.freeSectors}` };
    }
    kernel.run(workOn(kernel.fileSystem));
    kernel.halt();
    const later = this.recoverer.checkImage?.(image).problems.find(({ sector }) => sector !== spoiledSector);
    if (later) return { problem: `after recovery and more work, the disk fails its check: ${describeProblem(later)}` };
    return { tree };
  }
}

function* workOn(fileSystem: TestedFileSystem): Op {
  try {
    yield* fileSystem.writeFile("/after the crash", new Uint8Array(200).fill(1));
  } catch (error) {
    // Not `instanceof FsError`: the kernel may be another release's.
    if (!(error instanceof Error && "code" in error && error.code === "ENOSPC")) throw error;
  }
}
