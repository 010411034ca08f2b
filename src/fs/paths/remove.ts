// The calls that take a name away. Neither allocates, so both work on a full disk.

import { FsError } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import type { Transaction } from "../blocks/transaction.ts";
import { type ActiveFile, FileTable } from "../file-table.ts";
import type { Entry, PathWalk } from "./path-walk.ts";

export function* removeFile(walk: PathWalk, path: string): Op {
  const entry = yield* walk.toEntry(path);
  yield* walk.table.readAheadOfDrop(yield* walk.peek(entry));
  yield* walk.lockEntries([entry], ([file]) => {
    if (!file) throw new FsError("ENOENT");
    if (file.type === "directory") throw new FsError("EISDIR");
    if (entry.mustBeDirectory) throw new FsError("ENOTDIR");
    walk.prepareToMove(file);
    return unlink(walk, entry, file);
  });
}

/** The caller holds the tree's shape, shared. Removing an empty directory cannot disturb another removal. */
export function* removeDirectory(walk: PathWalk, path: string): Op {
  const entry = yield* walk.toEntry(path);
  if (entry.name === "") throw new FsError("EBUSY", "the root cannot be removed");
  if (entry.name === ".") throw new FsError("EINVAL", 'a directory cannot be removed as "."');
  if (entry.name === "..") throw new FsError("ENOTEMPTY");
  yield* walk.lockEntries([entry], ([found]) => {
    if (!found) throw new FsError("ENOENT");
    if (found.type !== "directory") throw new FsError("ENOTDIR");
    return unlink(walk, entry, found);
  });
}

function* unlink(walk: PathWalk, { parent, name }: Entry, file: ActiveFile): Op {
  const { table, volume } = walk;
  if (file.type === "directory" && (yield* file.directory.entryCount()) > 0) throw new FsError("ENOTEMPTY");
  yield* table.prepareToDrop(file);
  const slots = (yield* parent.directory.slotsToRemove()) + FileTable.SLOTS_TO_DROP;
  yield* volume.transact(slots, function* (transaction: Transaction): Op {
    walk.confirm();
    if (file.leadsOn) file.moves++;
    yield* parent.directory.remove(transaction, name);
    yield* table.dropName(transaction, file);
  });
}
