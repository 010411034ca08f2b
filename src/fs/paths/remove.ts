// The calls that take a name away. Neither allocates, so both work on a full disk.

import { FsError } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import type { Transaction } from "../blocks/transaction.ts";
import type { Volume } from "../blocks/volume.ts";
import { type ActiveFile, FileTable } from "../file-table.ts";
import type { Path } from "./path.ts";
import type { Entry, PathWalk } from "./path-walk.ts";

export class Remover {
  constructor(
    private readonly volume: Volume,
    private readonly table: FileTable,
  ) {}

  *removeFile(walk: PathWalk, path: Path): Op {
    const entry = yield* walk.toEntry(path);
    yield* this.table.readAheadOfDrop(yield* walk.peek(entry));
    yield* entry.parent.lock.hold("exclusive", this.removeFileLocked(walk, entry, path));
  }

  *removeDirectory(walk: PathWalk, path: Path): Op {
    const entry = yield* walk.toEntry(path);
    if (path.name === "") throw new FsError("EBUSY", "the root cannot be removed");
    if (path.name === ".") throw new FsError("EINVAL", 'a directory cannot be removed as "."');
    if (path.name === "..") throw new FsError("ENOTEMPTY");
    yield* walk.lockEntries([entry], ([found]) => this.removeDirectoryLocked(walk, entry, found));
  }

  private *removeFileLocked(walk: PathWalk, entry: Entry, path: Path): Op {
    const file = yield* walk.lookUp(entry);
    if (!file) throw new FsError("ENOENT");
    if (file.type === "directory") throw new FsError("EISDIR");
    if (path.mustBeDirectory) throw new FsError("ENOTDIR");
    yield* this.table.prepareToDrop(file);
    yield* this.unlink(walk, entry, file);
  }

  private *removeDirectoryLocked(walk: PathWalk, entry: Entry, found: ActiveFile | undefined): Op {
    if (!found) throw new FsError("ENOENT");
    if (found.type !== "directory") throw new FsError("ENOTDIR");
    if ((yield* found.directory.entryCount()) > 0) throw new FsError("ENOTEMPTY");
    yield* this.unlink(walk, entry, found);
  }

  private *unlink(walk: PathWalk, { parent, name }: Entry, file: ActiveFile): Op {
    const { table } = this;
    const slots = (yield* parent.directory.slotsToRemove()) + FileTable.SLOTS_TO_DROP;
    yield* this.volume.transact(slots, function* (transaction: Transaction): Op {
      walk.confirm();
      if (file.type === "directory") file.moves++;
      yield* parent.directory.remove(transaction, name);
      yield* table.dropName(transaction, file);
    });
  }
}
