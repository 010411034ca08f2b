import type { FileSystem } from "../../fs/file-system.ts";
import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import { boot, type Kernel } from "../../kernel/kernel.ts";
import { hasCode } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import type { Session } from "../session.ts";

/** A second machine, for trying a change first: on a copy of the disk, with as much free, and in the same directory. */
export function scratchCopyOf(session: Session): Kernel {
  const { image } = session.mount("write");
  session.sync();
  const { placement, placementPolicy } = session.bootOptions();
  const copy = boot(image.clone(), { placement, placementPolicy });
  copy.run(copy.fileSystem.chdir(session.read(workingDirectoryOf)));
  copy.run(fillUpTo(copy.fileSystem, session.read((fileSystem) => fileSystem.usage()).freeSectors));
  return copy;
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
