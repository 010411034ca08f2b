// Rename, by the rules of UNIX. Moving a file locks only it and its two directories. Moving a directory also needs the
// tree's shape locked. Otherwise two moves could each pass the check against cycles, and together make one.

import { FsError } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import type { Transaction } from "../blocks/transaction.ts";
import type { Volume } from "../blocks/volume.ts";
import { type ActiveFile, FileTable } from "../file-table.ts";
import { isInside } from "./ancestry.ts";
import { isEntryName } from "./path.ts";
import type { Entry, PathWalk } from "./path-walk.ts";

interface Move {
  readonly from: Entry;
  readonly to: Entry;
  readonly source: ActiveFile;
  readonly replaced: ActiveFile | undefined;
}

export function* rename(walk: PathWalk, fromPath: string, toPath: string): Op {
  const from = yield* walk.toEntry(fromPath);
  const to = yield* walk.toEntry(toPath);
  if (!isEntryName(from.name) || !isEntryName(to.name)) {
    throw new FsError("EBUSY", 'the root, "." and ".." cannot be moved or replaced');
  }
  // As on Linux, a missing source is reported before anything that is wrong with the new name.
  if (!(yield* walk.peek(from))) throw new FsError("ENOENT");
  yield* walk.table.readAheadOfDrop(yield* walk.peek(to));
  yield* walk.lockEntries([from, to], ([source, replaced]) => {
    if (!source) throw new FsError("ENOENT");
    if (source.type !== "directory" && (from.mustBeDirectory || to.mustBeDirectory)) throw new FsError("ENOTDIR");
    return renameLocked(walk, { from, to, source, replaced });
  });
}

function* renameLocked(walk: PathWalk, move: Move): Op {
  const { table, volume } = walk;
  const { to, source, replaced } = move;
  if (source === replaced) return walk.confirm();
  walk.prepareToMove(source, replaced);
  if (source.type === "directory" || replaced?.type === "directory") yield* checkDirectories(volume, move);
  // If its header is about to change, any damage to it must show now.
  const changesHeader = source.type === "directory" || volume.layout.unix;
  if (changesHeader) yield* source.status();
  if (replaced) yield* table.prepareToDrop(replaced);
  const slots =
    (yield* to.parent.directory.slotsToSet(to.name)) +
    (yield* move.from.parent.directory.slotsToRemove()) +
    (changesHeader ? 1 : 0) +
    (replaced ? FileTable.SLOTS_TO_DROP : 0);
  yield* volume.transact(slots, (transaction) => {
    walk.confirm();
    return apply(transaction, table, move);
  });
}

function* checkDirectories(volume: Volume, { from, to, source, replaced }: Move): Op {
  if (yield* isInside(volume, to.parent.block, source.block)) {
    throw new FsError("EINVAL", "a directory cannot be moved into itself");
  }
  if (!replaced) return;
  if (yield* isInside(volume, from.parent.block, replaced.block)) throw new FsError("ENOTEMPTY");
  if (replaced.type !== source.type) throw new FsError(replaced.type === "directory" ? "EISDIR" : "ENOTDIR");
  if ((yield* replaced.directory.entryCount()) > 0) throw new FsError("ENOTEMPTY");
}

function* apply(transaction: Transaction, table: FileTable, { from, to, source, replaced }: Move): Op {
  // The only step that can run out of space comes first.
  yield* to.parent.directory.set(transaction, to.name, source);
  for (const file of [source, replaced]) if (file?.leadsOn) file.moves++;
  yield* source.type === "directory"
    ? source.directory.setParent(transaction, to.parent.block)
    : transaction.touch(source, {});
  yield* from.parent.directory.remove(transaction, from.name);
  if (replaced) yield* table.dropName(transaction, replaced);
}
