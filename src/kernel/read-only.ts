// A file system on which nothing that has a name can change. Temporary files work, so programs can still swap.

import type { AttributeChange } from "../fs/attributes.ts";
import type { Volume } from "../fs/blocks/volume.ts";
import { FileSystem, type WriteFileOptions } from "../fs/file-system.ts";
import type { OpenFile } from "../fs/open-file.ts";
import { FsError, hasCode } from "../storage/errors.ts";
import type { Op } from "../threads/thread.ts";

export class ReadOnlyFileSystem extends FileSystem {
  constructor(
    volume: Volume,
    private readonly reason: string,
  ) {
    super(volume);
  }

  override create(path: string): Op {
    return this.refuseToMake(path);
  }

  override mkdir(path: string): Op {
    return this.refuseToMake(path);
  }

  override writeFile(path: string, _: unknown, { exclusive = false }: WriteFileOptions = {}): Op {
    return this.refuseToMake(path, exclusive);
  }

  override symlink(_: string, path: string): Op {
    return this.refuseToMake(path);
  }

  override mknod(path: string): Op {
    return this.refuseToMake(path);
  }

  override *link(existingPath: string, newPath: string): Op {
    yield* this.lstat(existingPath);
    yield* this.refuseToMake(newPath);
  }

  override remove(path: string): Op {
    return this.refuseAfter(this.lstat(path), path);
  }

  override rmdir(path: string): Op {
    return this.refuseAfter(this.lstat(path), path);
  }

  override rename(from: string, to: string): Op {
    return this.refuseAfter(this.lstat(from), `${from} -> ${to}`);
  }

  override setAttributes(path: string, _: AttributeChange, followsLink: boolean): Op {
    return this.refuseAfter(followsLink ? this.stat(path) : this.lstat(path), path);
  }

  override *open(path: string): Op<OpenFile> {
    return this.readOnly(yield* super.open(path), path);
  }

  override *openNode(path: string): Op<OpenFile> {
    return this.readOnly(yield* super.openNode(path), path);
  }

  private readOnly(file: OpenFile, path: string): OpenFile {
    const refuse = (): Op<never> => this.refuseAfter(file.stat(), path);
    return Object.assign(file, { write: refuse, writeAt: refuse, truncate: refuse, setAttributes: refuse });
  }

  private *refuseToMake(path: string, mustBeNew: boolean = true): Op {
    try {
      yield* this.lstat(path);
      if (mustBeNew) throw new FsError("EEXIST").about(path);
    } catch (error) {
      if (!hasCode(error, "ENOENT")) throw error;
    }
    throw new FsError("EROFS", this.reason).about(path);
  }

  /** A file that is missing or closed is reported as that, as on any disk. */
  private *refuseAfter(lookUp: Op<unknown>, path: string): Op<never> {
    yield* lookUp;
    throw new FsError("EROFS", this.reason).about(path);
  }
}
