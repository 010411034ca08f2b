// The calls that take a name away. Neither allocates, so both work on a full disk.

import { FsError } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import type { Transaction } from "../blocks/transaction.ts";
import type { Volume } from "../blocks/volume.ts";
import { type ActiveFile, FileTable } from "../file-table.ts";
import type { Entry, PathWalk } from "./path-walk.ts";

export class Remover {
  constructor(
    private readonly volume: Volume,
    private readonly table: FileTable,
  ) {}

  *removeFile(walk: PathWalk, path: string): Op {
    const entry = yield* walk.toEntry(path);
    yield* this.table.readAheadOfDrop(yield* walk.peek(entry));
    yield* walk.lockEntries([entry], ([file]) => {
      if (!file) throw new FsError("ENOENT");
      if (file.type === "directory") throw new FsError("EISDIR");
      if (entry.mustBeDirectory) throw new FsError("ENOTDIR");
      walk.prepareToMove(file);
      return this.unlink(walk, entry, file);
    });
  }

  /** The caller holds the tree's shape, shared. Removing an empty directory cannot disturb another removal. */
  *removeDirectory(walk: PathWalk, path: string): Op {
    const entry = yield* walk.toEntry(path);
    if (entry.name === "") throw new FsError("EBUSY", "the root cannot be removed");
    if (entry.name === ".") throw new FsError("EINVAL", 'a directory cannot be removed as "."');
    if (entry.name === "..") throw new FsError("ENOTEMPTY");
    yield* walk.lockEntries([entry], ([found]) => {
      if (!found) throw new FsError("ENOENT");
      if (found.type !== "directory") throw new FsError("ENOTDIR");
      return this.unlink(walk, entry, found);
    });
  }

  private *unlink(walk: PathWalk, { parent, name }: Entry, file: ActiveFile): Op {
    const { table } = this;
    if (file.type === "directory" && (yield* file.directory.entryCount()) > 0) throw new FsError("ENOTEMPTY");
    yield* table.prepareToDrop(file);
    const slots = (yield* parent.directory.slotsToRemove()) + FileTable.SLOTS_TO_DROP;
    yield* this.volume.transact(slots, function* (transaction: Transaction): Op {
      walk.confirm();
      if (file.leadsOn) file.moves++;
      yield* parent.directory.remove(transaction, name);
      yield* table.dropName(transaction, file);
    });
  }
}
