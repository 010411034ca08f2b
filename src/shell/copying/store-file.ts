import type { FileSystem } from "../../fs/file-system.ts";
import { SECTOR_SIZE, sectorsFor } from "../../hal/disk-timing.ts";
import { FsError, hasCode } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import type { Context } from "../command.ts";
import { entryIfAny } from "../disk/disk-paths.ts";
import { tallyOf } from "../io/progress.ts";
import type { Session } from "../session.ts";
import { type Contents, watched, writeContents } from "./contents.ts";
import { doesNotFit } from "./no-space.ts";
import { scratchCopyOf } from "./scratch-copy.ts";
import { attributesOfCopy, type Kept, keepAttributes } from "./tree-entries.ts";

/** Finding the size that would fit takes a dozen trial writes, which is too long for more than this. */
const MOST_SECTORS_TRIED = 16_384;

/** Makes or replaces a file, or says truly why it does not fit. `what` names the source. */
export function storeFile(
  { session, output }: Pick<Context, "session" | "output">,
  what: string,
  contents: Contents,
  path: string,
  { exclusive = false, kept = {} }: { readonly exclusive?: boolean; readonly kept?: Kept } = {},
): void {
  const shown = watched(contents, tallyOf(output, `writing ${path}`, contents.size));
  const { freeSectors } = session.change((fileSystem) => fileSystem.usage());
  function* write(fileSystem: FileSystem): Op {
    const replaced = session.hasAttributes ? yield* entryIfAny(fileSystem, path) : undefined;
    yield* writeContents(fileSystem, path, shown, { exclusive, ...attributesOfCopy(kept, replaced) });
    yield* keepAttributes(fileSystem, path, kept);
  }
  const mayFit = contents.sectors <= freeSectors;
  if (mayFit && fits(() => session.change(write))) return;

  const old = session.read((fileSystem) => entryIfAny(fileSystem, path));
  if (old && exclusive) throw new FsError("EEXIST").about(path);
  if (old?.type === "directory") throw new FsError("EISDIR").about(path);
  const hasHoles = contents.sectors <= sectorsFor(contents.size);
  const most =
    mayFit && !hasHoles && contents.sectors <= MOST_SECTORS_TRIED
      ? mostThatFits(session, path, sectorsFor(contents.size))
      : -1;
  throw doesNotFit(what, contents.sectors, [contents], freeSectors, [
    ...(most >= 0 ? [`at most ${most * SECTOR_SIZE} bytes fit`] : []),
    ...(old ? ["the old file keeps its space until it is replaced, so try removing it first"] : []),
  ]).about(path);
}

/** False if the step runs out of space. */
export function fits(step: () => void): boolean {
  try {
    step();
    return true;
  } catch (error) {
    if (hasCode(error, "ENOSPC")) return false;
    throw error;
  }
}

/**
 * In sectors of data; -1 if even an empty file does not fit. The indexes depend on how the free space is scattered, so
 * it is found by trying on copies of the disk: downwards in growing steps, and then by halving.
 */
function mostThatFits(session: Session, path: string, tooMany: number): number {
  let [low, high] = [-1, tooMany];
  for (let step = 1; high - low > 1; step *= 2) {
    const sectors = Math.max(high - step, (low + high) >> 1);
    const write = (fileSystem: FileSystem): Op => fileSystem.writeFile(path, new Uint8Array(sectors * SECTOR_SIZE));
    const copy = scratchCopyOf(session);
    if (fits(() => copy.run(write(copy.fileSystem)))) low = sectors;
    else high = sectors;
  }
  return low;
}
