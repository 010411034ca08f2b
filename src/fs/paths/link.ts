// A hard link: one more name for a header that exists.

import { FsError } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import { MAX_LINKS } from "../attributes.ts";
import type { Transaction } from "../blocks/transaction.ts";
import type { Volume } from "../blocks/volume.ts";
import type { ActiveFile } from "../file-table.ts";
import type { PathWalk } from "./path-walk.ts";

export function* link(volume: Volume, walk: PathWalk, existingPath: string, newPath: string): Op {
  let from = yield* walk.toEntry(existingPath);
  if (from.mustBeDirectory) from = { ...from, parent: yield* walk.enter(from), name: "." };
  // As on Linux, a missing source is reported before anything that is wrong with the new name.
  if (!(yield* walk.peek(from))) throw new FsError("ENOENT");
  const to = yield* walk.toEntry(newPath);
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
