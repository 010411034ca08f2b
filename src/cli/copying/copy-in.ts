// Copying from the host to the disk. What plainly cannot fit is refused before anything is written.

import type { FileSystem } from "../../fs/file-system.ts";
import { MAX_FILE_SIZE } from "../../fs/layout.ts";
import { SECTOR_SIZE, sectorsFor } from "../../hal/disk-timing.ts";
import { type HostContents, type HostEntry, listHostTree, readHostFile } from "../../host/host-files.ts";
import { ensureDirectory, pathIn, statusIfAny, withOpenFile } from "../../shell/disk/disk-paths.ts";
import { isRecoverable } from "../../shell/errors.ts";
import { counted, type Output } from "../../shell/io/output.ts";
import { FsError, hasCode } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import type { FileSession } from "../file-session.ts";

/** Makes a file in one call, so a crash leaves the whole old one or the whole new one. */
export function copyIn(session: FileSession, contents: HostContents, path: string, { exclusive = false } = {}): void {
  session.change(function* (fileSystem: FileSystem): Op {
    const { freeSectors } = yield* fileSystem.usage();
    let needed = 1 + sectorsFor(contents.size);
    try {
      if (contents.bytes && needed <= freeSectors)
        return yield* fileSystem.writeFile(path, contents.bytes, { exclusive });
    } catch (error) {
      if (!hasCode(error, "ENOSPC")) throw error;
      // Its directory had to grow, or it needed index sectors.
      needed = freeSectors + 1;
    }
    const old = yield* statusIfAny(fileSystem, path);
    if (old && exclusive) throw new FsError("EEXIST").about(path);
    const remedy = old ? "; the old file keeps its space until it is replaced, so try removing it first" : "";
    throw doesNotFit(path, describe(contents), needed, freeSectors, remedy);
  });
}

export function writeInto(session: FileSession, contents: HostContents, path: string, offset: number): void {
  const { bytes } = contents;
  if (!bytes) {
    throw new FsError("EFBIG", `${describe(contents)} is over the limit of ${MAX_FILE_SIZE} bytes`).about(path);
  }
  session.change((fileSystem) => withOpenFile(fileSystem, path, (file) => file.writeAt(bytes, offset)));
}

/** Merges a host directory into `root`. If that fails, the names it has added are removed again. */
export async function copyTreeIn(session: FileSession, output: Output, hostRoot: string, root: string): Promise<void> {
  const entries = listHostTree(hostRoot).filter(({ hostPath }) => {
    const isDisk = session.isDisk(hostPath);
    if (isDisk) output.note(`nachos: ${hostPath}: left out, because it is the disk image itself`);
    return !isDisk;
  });
  const pathOf = ({ path }: HostEntry): string => (path === "" ? root : pathIn(root, path));
  const added = new Set<HostEntry>();
  let needed = 0;
  for (const entry of entries) {
    const old = session.change((fileSystem) => statusIfAny(fileSystem, pathOf(entry)));
    if (old && old.type !== entry.type)
      throw new FsError(old.type === "file" ? "ENOTDIR" : "EISDIR").about(pathOf(entry));
    if (!old) added.add(entry);
    needed += sectorsFor(entry.size) + (old ? -sectorsFor(old.type === "file" ? old.size : 0) : 1);
  }
  const { freeSectors } = session.change((fileSystem) => fileSystem.usage());
  const size = entries.reduce((sum, entry) => sum + entry.size, 0);
  if (needed > freeSectors) throw doesNotFit(root, `${hostRoot} (${counted(size, "byte")})`, needed, freeSectors);

  const done: HostEntry[] = [];
  try {
    for (const entry of entries) {
      if (entry.type === "file") copyIn(session, await readHostFile(entry.hostPath), pathOf(entry));
      else session.change((fileSystem) => ensureDirectory(fileSystem, pathOf(entry)));
      if (added.has(entry)) done.push(entry);
    }
  } catch (error) {
    for (const entry of isRecoverable(error) ? done.reverse() : []) {
      const path = pathOf(entry);
      session.change((fileSystem) => (entry.type === "file" ? fileSystem.remove(path) : fileSystem.rmdir(path)));
    }
    throw error;
  }
}

function describe({ name, size, isEndless }: HostContents): string {
  return `${name} (${isEndless ? "at least " : ""}${counted(size, "byte")})`;
}

function doesNotFit(path: string, what: string, needed: number, free: number, remedy: string = ""): FsError {
  const sizes = `needs at least ${counted(needed, "sector")}, with ${free} (${free * SECTOR_SIZE} bytes) free`;
  return new FsError("ENOSPC", `no space left on the disk: ${what} ${sizes}${remedy}`).about(path);
}
