// The calls that make a file or a directory.

import { sectorsFor } from "../../hal/disk-timing.ts";
import { FsError } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import type { Reservation } from "../blocks/free-map.ts";
import type { Transaction } from "../blocks/transaction.ts";
import type { Volume } from "../blocks/volume.ts";
import type { Target } from "../directories/directory.ts";
import { type ActiveFile, FileTable } from "../file-table.ts";
import { BlockFiller } from "../files/block-filler.ts";
import { FileHeader } from "../files/file-header.ts";
import { type NewBlocks, placeNewFile } from "../files/placing.ts";
import { SMALL_WRITE, type Write } from "../files/planned-write.ts";
import { FIELD, type FileType, NO_BLOCK, ROOT_BLOCK } from "../layout.ts";
import { OrphanList } from "../orphan-list.ts";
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

/** A large file's blocks, filled before its directory is locked. */
interface StagedFile extends NewBlocks {
  readonly staged: Reservation;
}

/** Runs its argument on a new walk of the call's path. */
type Walking = <T>(body: (walk: PathWalk, path: Path) => Op<T>) => Op<T>;

export class Creator {
  constructor(
    private readonly volume: Volume,
    private readonly table: FileTable,
  ) {}

  *create(walking: Walking, file: NewFile): Op {
    const link = (ready?: StagedFile): Op => walking((walk, path) => this.link(walk, path, file, ready));
    if (sectorsFor(file.contents?.length ?? 0) <= SMALL_WRITE) return yield* this.volume.allocating(link);
    // The name is checked twice: now, so that no data moves in vain, and again when it is made.
    const near = yield* walking((walk, path) => this.checkName(walk, path, file));
    yield* this.volume.staging({
      reserve: (transaction) => reserve(transaction, file, near),
      fill: (blocks) => this.fillerOf(blocks).fillStaged(blocks.runs, wholeOf(file)),
      publish: (blocks, staged) => link({ ...blocks, staged }),
    });
  }

  /** An orphan from birth. The caller is its one user. */
  createTemporary(): Op<ActiveFile> {
    const { volume } = this;
    return volume.allocating(() =>
      volume.transact(OrphanList.SLOTS_TO_ADD, (transaction) => this.addOrphan(transaction)),
    );
  }

  /** Returns the header of the directory that the name would be in. */
  private *checkName(walk: PathWalk, path: Path, file: NewFile): Op<number> {
    const entry = yield* entryFor(walk, path, file);
    checkReplaceable(yield* walk.peek(entry), file);
    return entry.parent.block;
  }

  private *link(walk: PathWalk, path: Path, file: NewFile, ready: StagedFile | undefined): Op {
    const entry = yield* entryFor(walk, path, file);
    if (file.replaces) yield* this.table.readAheadOfDrop(yield* walk.peek(entry));
    yield* entry.parent.lock.hold("exclusive", this.createLocked(walk, entry, file, ready));
  }

  private *createLocked(walk: PathWalk, entry: Entry, file: NewFile, ready: StagedFile | undefined): Op {
    const old = yield* walk.lookUp(entry);
    checkReplaceable(old, file);
    if (old) yield* this.table.prepareToDrop(old);
    const slots = (yield* entry.parent.directory.slotsToSet(entry.name)) + (old ? FileTable.SLOTS_TO_DROP : 0);
    const update = (transaction: Transaction): Op => {
      walk.confirm();
      return this.addEntry(transaction, entry, file, old, ready);
    };
    yield* this.volume.transact(slots, update, { staged: ready?.staged });
  }

  private *addEntry(
    transaction: Transaction,
    { parent, name }: Entry,
    file: NewFile,
    old: ActiveFile | undefined,
    ready: NewBlocks | undefined,
  ): Op {
    const blocks = ready ?? (yield* reserve(transaction, file, parent.block));
    const target = yield* addHeader(transaction, file, blocks.header, parent.block);
    if (!ready) yield* this.fillerOf(blocks).fillReserved(blocks.runs, wholeOf(file));
    yield* new FileHeader(this.volume, blocks.header).remap(transaction, blocks.runs);
    yield* parent.directory.set(transaction, name, target);
    this.volume.observer?.named?.(target.block, parent.block, name);
    if (old) yield* this.table.dropName(transaction, old);
  }

  private fillerOf({ header }: NewBlocks): BlockFiller {
    return new BlockFiller(new FileHeader(this.volume, header), false);
  }

  private *addOrphan(transaction: Transaction): Op<ActiveFile> {
    const { header: block } = yield* placeNewFile(transaction, ROOT_BLOCK, 0);
    const file = this.table.use(yield* addHeader(transaction, { type: "file" }, block, ROOT_BLOCK));
    yield* this.table.makeOrphan(transaction, file);
    return file;
  }
}

function* entryFor(walk: PathWalk, path: Path, { type }: NewFile): Op<Entry> {
  const entry = yield* walk.toEntry(path);
  if (type === "file" && path.mustBeDirectory && isEntryName(path.name)) throw new FsError("EISDIR");
  return entry;
}

function checkReplaceable(old: ActiveFile | undefined, { replaces }: NewFile): void {
  if (old && !replaces) throw new FsError("EEXIST");
  if (old?.type === "directory") throw new FsError("EISDIR");
}

function wholeOf({ contents: data = new Uint8Array() }: NewFile): Write {
  return { data, position: 0, end: data.length };
}

function reserve(transaction: Transaction, { contents }: NewFile, near: number): Op<NewBlocks> {
  return placeNewFile(transaction, near, sectorsFor(contents?.length ?? 0));
}

function* addHeader(transaction: Transaction, file: NewFile, block: number, parent: number): Op<Target> {
  const { type, contents, length = 0 } = file;
  yield* transaction.initialise(block, type, (header) => {
    FIELD.size.set(header, contents?.length ?? length);
    FIELD.parent.set(header, type === "directory" ? parent : NO_BLOCK);
  });
  return { type, block };
}
