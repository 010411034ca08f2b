// A hard link: one more name for a header that exists.

import { FsError } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import { checkIsUnix, MAX_LINKS } from "../attributes.ts";
import type { Transaction } from "../blocks/transaction.ts";
import type { ActiveFile } from "../file-table.ts";
import type { Entry, PathWalk } from "./path-walk.ts";

export function* link(walk: PathWalk, existingPath: string, newPath: string): Op {
  const { volume } = walk;
  checkIsUnix(volume.layout);
  let from = yield* walk.toEntry(existingPath);
  if (from.mustBeDirectory) from = { ...from, parent: yield* walk.enter(from), name: "." };
  const to = yield* toNewEntry(walk, from, newPath);
  yield* walk.lockEntries([from, to], function* ([file, old]: (ActiveFile | undefined)[]): Op {
    if (!file) throw new FsError("ENOENT");
    if (old) throw new FsError("EEXIST");
    if (to.mustBeDirectory) throw new FsError("ENOENT");
    if (file.type === "directory") throw new FsError("EPERM", "a directory cannot have a second name");
    if ((yield* file.names()) >= MAX_LINKS) throw new FsError("EMLINK");
    const { directory } = to.parent;
    yield* volume.transact((yield* directory.slotsToSet(to.name)) + 1, function* (transaction: Transaction): Op {
      walk.confirm();
      yield* directory.set(transaction, to.name, file);
      yield* file.changeLinks(transaction, 1);
    });
  });
}

/**
 * As on Linux, a missing source is reported before anything that is wrong with the new name. We look for it again if
 * the new path fails, because one rename may have both taken the source away and put it in that path's way.
 */
function* toNewEntry(walk: PathWalk, from: Entry, newPath: string): Op<Entry> {
  if (!(yield* walk.peek(from))) throw new FsError("ENOENT");
  try {
    return yield* walk.toEntry(newPath);
  } catch (error) {
    throw error instanceof FsError && !(yield* walk.peek(from)) ? new FsError("ENOENT") : error;
  }
}
