// Copying from the host to the disk. All that is to be copied is read before anything is written.

import { MAX_FILE_SIZE } from "../../fs/layout.ts";
import { type HostContents, listHostTree, readHostFile } from "../../host/host-files.ts";
import { type Contents, contentsOf, unreadContents } from "../../shell/copying/contents.ts";
import { storeFile } from "../../shell/copying/store-file.ts";
import { storeTree, type TreeEntry } from "../../shell/copying/store-tree.ts";
import { withOpenFile } from "../../shell/disk/disk-paths.ts";
import { counted } from "../../shell/io/output.ts";
import type { Session } from "../../shell/session.ts";
import { FsError } from "../../storage/errors.ts";
import type { HostContext } from "../host-command.ts";

export function copyIn(
  session: Session,
  file: HostContents,
  path: string,
  { exclusive = false, sparse = false } = {},
): void {
  storeFile(session, describe(file), contentsFrom(file, path, sparse), path, exclusive);
}

/** The classic flag `-cp`. */
export async function copyFileIn({ session }: HostContext, host: string, path: string): Promise<void> {
  copyIn(session, await readHostFile(host), path, { exclusive: true });
}

export function writeInto(session: Session, file: HostContents, path: string, offset: number): void {
  const { bytes } = file;
  if (!bytes) throw tooLarge(file).about(path);
  session.change((fileSystem) => withOpenFile(fileSystem, path, (target) => target.writeAt(bytes, offset)));
}

export async function copyTreeIn(context: HostContext, hostRoot: string, root: string, sparse: boolean): Promise<void> {
  const { session, output } = context;
  const { totalSectors } = session.change((fileSystem) => fileSystem.usage());
  const entries: TreeEntry[] = [];
  let [sectors, zeroSectors] = [0, 0];
  for (const { hostPath, name, depth, type, size } of listHostTree(hostRoot)) {
    if (type === "directory") entries.push({ name, depth, contents: undefined });
    else if (session.isDisk(hostPath)) output.error(`${hostPath}: left out, because it is the disk image itself`);
    else {
      // A tree that cannot fit is not kept in memory, and is read only for as long as holes could still make it fit.
      const isHopeless = sectors - zeroSectors > totalSectors;
      const contents = isHopeless
        ? unreadContents(size, sparse)
        : contentsFrom(await readHostFile(hostPath), root, sparse);
      sectors += contents.sectors;
      zeroSectors += contents.zeroSectors;
      entries.push({ name, depth, contents: sectors > totalSectors ? { ...contents, pieces: undefined } : contents });
    }
  }
  storeTree(context, hostRoot, entries, root);
}

function contentsFrom(file: HostContents, path: string, sparse: boolean): Contents {
  if (file.bytes) return contentsOf(file.bytes, sparse);
  if (sparse) throw tooLarge(file).about(path);
  return unreadContents(file.size, false);
}

function tooLarge(file: HostContents): FsError {
  return new FsError("EFBIG", `${describe(file)} is over the limit of ${MAX_FILE_SIZE} bytes`);
}

function describe({ name, size, isEndless }: HostContents): string {
  return `${name} (${isEndless ? "at least " : ""}${counted(size, "byte")})`;
}
