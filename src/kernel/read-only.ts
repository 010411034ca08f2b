// A file system on which nothing that has a name can change. Temporary files work, so programs can still swap.

import type { Volume } from "../fs/blocks/volume.ts";
import { FileSystem } from "../fs/file-system.ts";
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

  override writeFile(path: string, _: Uint8Array, { exclusive = false }: { readonly exclusive?: boolean } = {}): Op {
    return this.refuseToMake(path, exclusive);
  }

  override remove(path: string): Op {
    return this.refuseAfter(this.stat(path), path);
  }

  override rmdir(path: string): Op {
    return this.refuseAfter(this.stat(path), path);
  }

  override rename(from: string, to: string): Op {
    return this.refuseAfter(this.stat(from), `${from} -> ${to}`);
  }

  override *open(path: string): Op<OpenFile> {
    const file = yield* super.open(path);
    const refuse = (): Op<never> => this.refuseAfter(file.length(), path);
    return Object.assign(file, { write: refuse, writeAt: refuse, truncate: refuse });
  }

  private *refuseToMake(path: string, mustBeNew: boolean = true): Op {
    try {
      yield* this.stat(path);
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
