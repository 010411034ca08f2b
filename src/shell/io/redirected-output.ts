// The result of a command, on its way to a file on the disk.

import type { FileSystem } from "../../fs/file-system.ts";
import type { OpenFile } from "../../fs/open-file.ts";
import type { Op } from "../../threads/thread.ts";
import { statusIfAny, withOpenFile } from "../disk/disk-paths.ts";
import { Failure } from "../errors.ts";
import type { Redirection } from "../syntax/redirection.ts";
import { MemorySink } from "./memory-streams.ts";

const MAX_MEGABYTES = 8;

/** It is stored once the command has succeeded, so `cat a b > a` loses nothing. */
export class RedirectedOutput extends MemorySink {
  private size = 0;

  constructor(private readonly redirection: Redirection) {
    super();
  }

  override write(data: Uint8Array | string): void {
    this.size += data.length;
    if (this.size > MAX_MEGABYTES * 2 ** 20) {
      throw new Failure(`${this.redirection.path}: ">" takes at most ${MAX_MEGABYTES} MB; copy a large file with cp`);
    }
    super.write(data);
  }

  /** As in UNIX, a file that exists stays the same file. It is cut last, so a write that does not fit leaves it whole. */
  *store(fileSystem: FileSystem): Op {
    const { bytes } = this;
    const { path, appends } = this.redirection;
    const old = yield* statusIfAny(fileSystem, path);
    if (!old) return yield* fileSystem.writeFile(path, bytes, { exclusive: true });
    yield* withOpenFile(fileSystem, path, function* (file: OpenFile): Op {
      yield* file.writeAt(bytes, appends ? old.size : 0);
      if (!appends && bytes.length < old.size) yield* file.truncate(bytes.length);
    });
  }
}
