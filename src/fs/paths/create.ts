// The calls that make a file or a directory.

import { FsError, hasCode } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import type { Transaction } from "../blocks/transaction.ts";
import type { Volume } from "../blocks/volume.ts";
import type { Target } from "../directories/directory.ts";
import { type ActiveFile, FileTable } from "../file-table.ts";
import { FileHeader } from "../files/file-header.ts";
import { FileWriter } from "../files/file-writer.ts";
import { FIELD, type FileType, NO_BLOCK, ROOT_BLOCK } from "../layout.ts";
import { deallocate, OrphanList } from "../orphan-list.ts";
import { isEntryName, type Path } from "./path.ts";
import type { Entry, PathWalk } from "./path-walk.ts";

export interface NewFile {
  readonly type: FileType;
  /** A file starts as a hole of this length, or with these contents. */
  readonly length?: number;
  readonly contents?: Uint8Array;
  /** It may take the place of a file with the same name. */
  readonly replaces?: boolean;
}

export class Creator {
  constructor(
    private readonly volume: Volume,
    private readonly table: FileTable,
  ) {}

  *create(walk: PathWalk, path: Path, file: NewFile): Op {
    const entry = yield* walk.toEntry(path);
    if (file.type === "file" && path.mustBeDirectory && isEntryName(path.name)) throw new FsError("EISDIR");
    yield* entry.parent.lock.hold("exclusive", this.createLocked(walk, entry, file));
  }

  /** An orphan from birth. The caller gets its one reference. */
  createTemporary(): Op<ActiveFile> {
    return this.volume.transact(OrphanList.SLOTS_TO_ADD, (transaction) => this.addOrphan(transaction));
  }

  private *createLocked(walk: PathWalk, entry: Entry, file: NewFile): Op {
    const old = yield* walk.lookUp(entry);
    if (old && !file.replaces) throw new FsError("EEXIST");
    if (old?.type === "directory") throw new FsError("EISDIR");
    if (old) yield* this.table.prepareToDrop(old);
    const slots = (yield* entry.parent.directory.slotsToSet(entry.name)) + (old ? FileTable.SLOTS_TO_DROP : 0);
    yield* this.volume.transact(slots, (transaction) => {
      walk.confirm();
      return this.addEntry(transaction, entry, file, old);
    });
  }

  private *addEntry(transaction: Transaction, { parent, name }: Entry, file: NewFile, old: ActiveFile | undefined): Op {
    const target = yield* addHeader(transaction, file, parent.block);
    try {
      if (file.contents) {
        yield* new FileWriter(new FileHeader(this.volume, target.block), false).fill(transaction, file.contents);
      }
      yield* parent.directory.set(transaction, name, target);
    } catch (error) {
      if (hasCode(error, "ENOSPC")) yield* deallocate(transaction, target);
      throw error;
    }
    this.volume.observer?.named?.(target.block, parent.block, name);
    if (old) yield* this.table.dropName(transaction, old);
  }

  private *addOrphan(transaction: Transaction): Op<ActiveFile> {
    const file = this.table.retain(yield* addHeader(transaction, { type: "file" }, ROOT_BLOCK));
    yield* this.table.makeOrphan(transaction, file);
    return file;
  }
}

function* addHeader(transaction: Transaction, { type, length = 0 }: NewFile, parent: number): Op<Target> {
  const block = yield* transaction.allocateBlock(parent);
  yield* transaction.initialise(block, type, (header) => {
    FIELD.size.set(header, length);
    FIELD.parent.set(header, type === "directory" ? parent : NO_BLOCK);
  });
  return { type, block };
}
