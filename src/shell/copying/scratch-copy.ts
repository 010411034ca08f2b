import type { FileSystem } from "../../fs/file-system.ts";
import { SECTOR_SIZE, SECTORS_PER_TRACK } from "../../hal/disk-timing.ts";
import { DiskImage } from "../../hal/image.ts";
import { boot, type Kernel } from "../../kernel/kernel.ts";
import { hasCode } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import type { Session } from "../session.ts";
import { isZero } from "./contents.ts";

/**
 * A second machine, for trying a change first: on a copy of the disk, with as much free, and in the same directory. A
 * "trial" copy costs memory only for what is written to it other than zeros, and lasts only until the disk changes.
 */
export function scratchCopyOf(session: Session, kind: "trial" | "whole" = "trial"): Kernel {
  const { image } = session.mount("write");
  session.sync();
  const { placement, placementPolicy, clock, defaultOwner } = session.bootOptions();
  const copy = boot(kind === "trial" ? new TrialImage(image) : image.clone(), {
    placement,
    placementPolicy,
    clock,
    defaultOwner,
    trace: () => session.step?.(),
  });
  copy.run(copy.fileSystem.chdir(session.read(workingDirectoryOf)));
  copy.run(fillUpTo(copy.fileSystem, session.read((fileSystem) => fileSystem.usage()).freeSectors));
  return copy;
}

/** Its `bytes` hold only the sectors that were written. The host gives no memory to the pages that stay blank. */
class TrialImage extends DiskImage {
  private readonly isWritten: Uint8Array;

  constructor(private readonly original: DiskImage) {
    super(DiskImage.blank(original.tracks).bytes);
    this.isWritten = new Uint8Array(original.tracks * SECTORS_PER_TRACK);
  }

  override sector(sector: number): Uint8Array {
    return this.isWritten[sector] ? super.sector(sector) : this.original.sector(sector);
  }

  override writeSector(sector: number, contents: Uint8Array): void {
    const wasWritten = this.isWritten[sector];
    this.isWritten[sector] = 1;
    if (wasWritten || !isZero(contents)) super.writeSector(sector, contents);
  }
}

/** The root, if it has been removed. */
export function* workingDirectoryOf(fileSystem: FileSystem): Op<string> {
  try {
    return yield* fileSystem.cwd();
  } catch (error) {
    if (hasCode(error, "ENOENT")) return "/";
    throw error;
  }
}

/** Booting has freed the files that were removed and are still open. A temporary file stands in for them. */
function* fillUpTo(fileSystem: FileSystem, freeSectors: number): Op {
  const excess = function* (): Op<number> {
    return (yield* fileSystem.usage()).freeSectors - freeSectors;
  };
  if ((yield* excess()) <= 0) return;
  const file = yield* fileSystem.openTemporary();
  while ((yield* excess()) > 0) yield* file.write(new Uint8Array(SECTOR_SIZE));
}
