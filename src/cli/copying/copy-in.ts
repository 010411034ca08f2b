// Copying from the host to the disk. Every file is opened, and all but the large ones are read, before anything is
// written. A large file is read as the kernel asks for it.

import { closeSync, fstatSync, openSync, readFileSync } from "node:fs";
import { type Attributes, checkAttributes } from "../../fs/attributes.ts";
import { TRACK_SIZE } from "../../hal/image.ts";
import { bytesOfHostFile, FileSpool } from "../../host/file-spool.ts";
import { onHostFile } from "../../host/host-error.ts";
import { identityOf } from "../../host/host-files.ts";
import { attributesOf, listHostTree } from "../../host/host-tree.ts";
import { peekAtLayout } from "../../host/image-file.ts";
import { descriptorSource } from "../../host/streams.ts";
import { type Contents, ContentsBuilder, unreadContents, wholeContents } from "../../shell/copying/contents.ts";
import type { Spool } from "../../shell/copying/spool.ts";
import { storeFile } from "../../shell/copying/store-file.ts";
import { storeTree } from "../../shell/copying/store-tree.ts";
import { type Kept, keptOf, type TreeEntry } from "../../shell/copying/tree-entries.ts";
import { LARGEST_FILE, LARGEST_VERSION_1_FILE, PIECE_BYTES, withOpenFile } from "../../shell/disk/disk-paths.ts";
import { Failure } from "../../shell/errors.ts";
import { counted } from "../../shell/io/output.ts";
import { progressOf } from "../../shell/io/progress.ts";
import type { Source } from "../../shell/io/streams.ts";
import { FsError } from "../../storage/errors.ts";
import type { HostContext } from "../host-command.ts";

export interface Incoming {
  /** What messages call it. */
  readonly description: string;
  readonly contents: Contents;
  readonly kept?: Kept;
}

export class CopyIn {
  constructor(
    private readonly context: HostContext,
    private readonly spool: Spool,
    private readonly sparse: boolean,
    private readonly isArchive: boolean,
  ) {}

  /** With `isPutOff` a regular file is only opened. */
  async readFile(path: string, isPutOff: boolean = false): Promise<Incoming> {
    this.context.session.files.copies(path);
    const descriptor = onHostFile(path, () => openSync(path, "r"));
    try {
      const exact = fstatSync(descriptor, { bigint: true });
      const kept = exact.isFile() ? this.keptOf(attributesOf(exact)) : {};
      return { ...(await this.readOpened(path, descriptor, isPutOff)), kept };
    } finally {
      closeSync(descriptor);
    }
  }

  private async readOpened(path: string, descriptor: number, isPutOff: boolean): Promise<Incoming> {
    const status = fstatSync(descriptor);
    if (status.isDirectory()) throw new Failure(`${path}: is a directory (EISDIR)`);
    const description = `${path} (${counted(status.size, "byte")})`;
    if (status.size > LARGEST_FILE || (isPutOff && this.sparse)) {
      return { description, contents: unreadContents(status.size, this.sparse) };
    }
    if (status.isFile() && !this.sparse && (isPutOff || status.size > PIECE_BYTES)) {
      return { description, contents: wholeContents(bytesOfHostFile(path, status)) };
    }
    // The sizes of pipes and devices mean nothing, and those of /proc and /sys are small and wrong.
    const isSmall = status.isFile() && status.size > 0 && status.size <= PIECE_BYTES;
    const chunks = isSmall ? [onHostFile(path, () => readFileSync(descriptor))] : undefined;
    const source = chunks ? { read: async () => chunks.pop() } : descriptorSource(descriptor, path);
    return this.readStream(source, path);
  }

  async readStream(source: Pick<Source, "read">, name: string): Promise<Incoming> {
    let limit: number | undefined;
    const builder = new ContentsBuilder(this.spool, this.sparse);
    for (let chunk = await source.read(); chunk; chunk = await source.read()) {
      builder.add(chunk);
      if (builder.size <= LARGEST_VERSION_1_FILE) continue;
      limit ??= largestStreamFor(this.context.session.diskPath, this.sparse);
      if (builder.size <= limit) continue;
      const description = `${name} (at least ${counted(builder.size, "byte")})`;
      return { description, contents: unreadContents(builder.size, this.sparse) };
    }
    return { description: `${name} (${counted(builder.size, "byte")})`, contents: builder.finish() };
  }

  store({ description, contents, kept }: Incoming, path: string, exclusive: boolean = false): void {
    if (this.sparse) this.checkSize(description, contents.size, path);
    storeFile(this.context, description, contents, path, { exclusive, kept });
  }

  writeInto({ description, contents: { size, runs, source } }: Incoming, path: string, offset: number): void {
    this.checkSize(description, size, path);
    if (!source) throw new FsError("ENOSPC", `no space left on the disk for ${description}`).about(path);
    const bytes = source.read(runs[0]?.position ?? 0, size);
    this.context.session.change((fileSystem) => withOpenFile(fileSystem, path, (file) => file.writeAt(bytes, offset)));
  }

  /** `hostRoot` need not be a directory. */
  async storeTree(hostRoot: string, root: string): Promise<void> {
    storeTree(this.context, hostRoot, await this.readTree(hostRoot, root));
  }

  private async readTree(hostRoot: string, root: string): Promise<TreeEntry[]> {
    const { session, output } = this.context;
    const { totalSectors } = session.change((fileSystem) => fileSystem.usage());
    const hostEntries = listHostTree(hostRoot, this.isArchive);
    const show = progressOf(output, `reading ${hostRoot}`);
    const entries: TreeEntry[] = [];
    const positionsByIdentity = new Map<string, number>();
    const image = identityOf(session.diskPath);
    let sectors = 0;
    for (const { hostPath, name, depth, type, identity, attributes, target } of hostEntries) {
      show(entries.length, hostEntries.length);
      session.step();
      const entry = { name: depth < 0 ? root : name, depth, type, kept: this.keptOf(attributes) };
      const sameAs = this.isArchive && type !== "directory" ? positionsByIdentity.get(identity) : undefined;
      if (identity === image) {
        output.error(`${hostPath}: left out, because it is the disk image itself`);
        continue;
      }
      this.checkTimes(entry.kept, hostPath);
      positionsByIdentity.set(identity, sameAs ?? entries.length);
      if (sameAs !== undefined || type !== "file") {
        entries.push({ ...entry, sameAs, target });
        continue;
      }
      // The rest of a tree that cannot fit is wanted only for the refusal.
      const { description, contents } = await this.readFile(hostPath, sectors > totalSectors);
      if (this.sparse) this.checkSize(description, contents.size, root);
      sectors += contents.sectors;
      entries.push({ ...entry, contents });
    }
    return entries;
  }

  /** Reading a file moves its access time on the host, so a repeatable image cannot keep that. */
  private keptOf(attributes: Attributes): Kept {
    const kept = keptOf(attributes, this.isArchive);
    return kept.times && this.context.session.isRepeatable
      ? { ...kept, times: { ...kept.times, atimeNs: "now" } }
      : kept;
  }

  /** Times are set after the file is written, which would be too late to refuse one that the disk cannot hold. */
  private checkTimes({ times }: Kept, hostPath: string): void {
    try {
      if (times) checkAttributes(this.context.session.mount("write").volume.layout, times);
    } catch (error) {
      throw error instanceof FsError ? error.about(hostPath) : error;
    }
  }

  private checkSize(description: string, size: number, path: string): void {
    const { maxFileSize } = this.context.session.mount("write").volume.layout;
    if (size <= maxFileSize) return;
    throw new FsError("EFBIG", `${description} is over the limit of ${maxFileSize} bytes`).about(path);
  }
}

/** The classic flag `-cp`. */
export function copyFileIn(context: HostContext, host: string, path: string): Promise<void> {
  return withCopyIn(context, {}, async (copy) => copy.store(await copy.readFile(host), path, true));
}

export async function withCopyIn(
  context: HostContext,
  { sparse = false, archive = false },
  use: (copy: CopyIn) => Promise<void>,
): Promise<void> {
  const spool = new FileSpool();
  try {
    await use(new CopyIn(context, spool, sparse, archive));
  } finally {
    spool.close();
  }
}

/** How much of a stream is worth reading. That is done before the image is locked. */
export function largestStreamFor(diskPath: string, sparse: boolean): number {
  const layout = peekAtLayout(diskPath);
  if (!layout) return LARGEST_VERSION_1_FILE;
  return sparse ? layout.maxFileSize : Math.max(layout.tracks * TRACK_SIZE, LARGEST_VERSION_1_FILE);
}
