// Reading the user's own files, on the host.

import { closeSync, existsSync, fstatSync, openSync, readdirSync, statSync } from "node:fs";
import { sep } from "node:path";
import type { DirectoryEntry } from "../fs/file-system.ts";
import { type FileType, MAX_FILE_SIZE } from "../fs/layout.ts";
import type { HostFiles } from "../shell/command.ts";
import { Failure } from "../shell/errors.ts";
import type { Source } from "../shell/io/streams.ts";
import { realPathOf } from "./file-image.ts";
import { onHostFile } from "./host-error.ts";
import { descriptorSource } from "./streams.ts";

export interface HostContents {
  readonly name: string;
  readonly size: number;
  /** Undefined if there are more than a file on a disk can hold. They are then not read. */
  readonly bytes: Uint8Array | undefined;
  /** A stream that was not read to its end, so `size` is only how far the reading got. */
  readonly isEndless?: boolean;
}

export interface HostEntry {
  readonly hostPath: string;
  /** From the top of the tree, with "/" between names; empty for the top itself. */
  readonly path: string;
  readonly type: FileType;
  readonly size: number;
}

export const HOST_FILES: HostFiles = {
  async read(path: string): Promise<Uint8Array> {
    const { bytes } = await readHostFile(path);
    if (!bytes) throw new Failure(`${path}: is larger than ${MAX_FILE_SIZE} bytes (EFBIG)`);
    return bytes;
  },
  list(directory: string): DirectoryEntry[] {
    const entries = onHostFile(directory, () => readdirSync(directory, { withFileTypes: true }));
    return entries.map((entry) => ({ name: entry.name, type: entry.isDirectory() ? "directory" : "file" }));
  },
};

export async function readHostFile(path: string): Promise<HostContents> {
  const descriptor = onHostFile(path, () => openSync(path, "r"));
  try {
    const status = fstatSync(descriptor);
    if (status.isDirectory()) throw new Failure(`${path}: is a directory (EISDIR)`);
    if (status.size > MAX_FILE_SIZE) return { name: path, size: status.size, bytes: undefined };
    // Pipes and devices have no size, so everything is read as a stream.
    return await readStream(descriptorSource(descriptor, path), path);
  } finally {
    closeSync(descriptor);
  }
}

export async function readStream(source: Source, name: string): Promise<HostContents> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for (let chunk = await source.read(); chunk; chunk = await source.read()) {
    chunks.push(chunk);
    size += chunk.length;
    if (size > MAX_FILE_SIZE) return { name, size, bytes: undefined, isEndless: true };
  }
  return { name, size, bytes: Buffer.concat(chunks) };
}

export function isHostDirectory(path: string): boolean {
  return onHostFile(path, () => statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false);
}

/** The same for every path to one file, through links of any kind, even if the file is yet to be made. */
export function identityOf(path: string): string {
  return onHostFile(path, () => {
    const status = statSync(path, { bigint: true, throwIfNoEntry: false });
    return status ? `${status.dev}:${status.ino}` : realPathOf(path);
  });
}

/** Unlike path.join it leaves ".." alone, which after a symbolic link is not the directory before it. */
export function hostPathIn(directory: string, name: string): string {
  return directory.endsWith(sep) ? directory + name : directory + sep + name;
}

/** A directory and all it holds, parents first. The disk has no symbolic links, so they are followed. */
export function listHostTree(hostPath: string, path: string = "", ancestors: readonly string[] = []): HostEntry[] {
  if (hostPath.includes("\ufffd") && !existsSync(hostPath))
    throw new Failure(`${hostPath}: the name is not UTF-8; rename it`);
  const status = onHostFile(hostPath, () => statSync(hostPath));
  if (status.isFile()) return [{ hostPath, path, type: "file", size: status.size }];
  if (!status.isDirectory()) throw new Failure(`${hostPath}: only files and directories can be copied`);
  const identity = identityOf(hostPath);
  if (ancestors.includes(identity))
    throw new Failure(`${hostPath}: a symbolic link leads back to a directory above it`);
  const children = onHostFile(hostPath, () => readdirSync(hostPath).sort()).flatMap((name) =>
    listHostTree(hostPathIn(hostPath, name), path === "" ? name : `${path}/${name}`, [...ancestors, identity]),
  );
  return [{ hostPath, path, type: "directory", size: 0 }, ...children];
}
