// The user's own files, on the host.

import { closeSync, fstatSync, openSync, readdirSync, statSync } from "node:fs";
import { basename, dirname } from "node:path";
import type { DirectoryEntry } from "../fs/file-system.ts";
import type { HostFiles } from "../shell/command.ts";
import { Failure } from "../shell/errors.ts";
import type { Source } from "../shell/io/streams.ts";
import { decodeExactly } from "../shell/syntax/exact-text.ts";
import { onHostFile } from "./host-error.ts";
import { absoluteOnWindows, followLinks } from "./host-paths.ts";
import { descriptorSource } from "./streams.ts";

/** For what is read whole, such as a header or a baseline. */
const MAX_INPUT_BYTES = 2 ** 23;

export interface HostContents {
  /** Undefined if there are more than `MAX_INPUT_BYTES`. They are then not read. */
  readonly bytes: Uint8Array | undefined;
}

export const HOST_FILES: HostFiles = {
  async read(path: string): Promise<Uint8Array> {
    const { bytes } = await readHostFile(path);
    if (!bytes) throw new Failure(`${path}: is larger than ${MAX_INPUT_BYTES} bytes (EFBIG)`);
    return bytes;
  },
  list(directory: string): DirectoryEntry[] {
    const entries = onHostFile(directory, () => readdirSync(absoluteOnWindows(directory), { withFileTypes: true }));
    const exact = new Set(namesIn(directory));
    return entries
      .filter(({ name }) => exact.has(name))
      .map((entry) => ({ name: entry.name, type: entry.isDirectory() ? "directory" : "file" }));
  },
};

export async function readHostFile(path: string): Promise<HostContents> {
  const descriptor = onHostFile(path, () => openSync(path, "r"));
  try {
    const status = fstatSync(descriptor);
    if (status.isDirectory()) throw new Failure(`${path}: is a directory (EISDIR)`);
    if (status.size > MAX_INPUT_BYTES) return { bytes: undefined };
    // Pipes and devices have no size, so everything is read as a stream.
    return await readStream(descriptorSource(descriptor, path));
  } finally {
    closeSync(descriptor);
  }
}

async function readStream(source: Source): Promise<HostContents> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for (let chunk = await source.read(); chunk; chunk = await source.read()) {
    chunks.push(chunk);
    size += chunk.length;
    if (size > MAX_INPUT_BYTES) return { bytes: undefined };
  }
  return { bytes: Buffer.concat(chunks) };
}

export function isHostDirectory(path: string): boolean {
  return onHostFile(path, () => statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false);
}

/** The same for every path to one file, through links of any kind, even if the file is yet to be made. */
export function identityOf(path: string): string {
  return onHostFile(path, () => {
    const status = statSync(path, { bigint: true, throwIfNoEntry: false });
    if (status) return `${status.dev}:${status.ino}`;
    const file = followLinks(path);
    return dirname(file) === file ? file : `${identityOf(dirname(file))}/${basename(file)}`;
  });
}

/** As `identityOf`; undefined if the descriptor is closed, or the host gives it no number. */
export function identityOfDescriptor(descriptor: number): string | undefined {
  try {
    const { dev, ino } = fstatSync(descriptor, { bigint: true });
    return ino === 0n ? undefined : `${dev}:${ino}`;
  } catch {
    return undefined;
  }
}

export function namesIn(directory: string): string[] {
  return onHostFile(directory, () => readdirSync(absoluteOnWindows(directory), "buffer")).map(decodeExactly);
}
