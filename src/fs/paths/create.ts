// The calls that make a file, a directory or anything else with a header of its own.

import { utf8Length } from "../../hal/bytes.ts";
import { sectorsFor } from "../../hal/disk-timing.ts";
import { FsError } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import { changeAttributes, firstAttributes, type NewAttributes } from "../attributes.ts";
import type { Transaction } from "../blocks/transaction.ts";
import type { LargeCall, Volume } from "../blocks/volume.ts";
import { blocksForText, writeText } from "../directories/text-chain.ts";
import { type ActiveFile, FileTable } from "../file-table.ts";
import { FileHeader } from "../files/file-header.ts";
import { type ByteSource, type Filling, fillLarge, fillReserved } from "../files/filling.ts";
import { type NewBlocks, placeNewFile } from "../files/placing.ts";
import { SMALL_WRITE } from "../files/planned-write.ts";
import { type FileType, NO_BLOCK, ROOT_BLOCK, type Target } from "../layout.ts";
import { OrphanList } from "../orphan-list.ts";
import { isEntryName } from "./path.ts";
import type { Entry, PathWalk } from "./path-walk.ts";
import type { Walker } from "./walker.ts";

export interface NewFile {
  readonly type: FileType;
  readonly attributes: NewAttributes;
  /** A file starts as a hole of this length, or with these contents. */
  readonly length?: number;
  readonly contents?: Uint8Array | ByteSource;
  /** What a symbolic link points to. */
  readonly target?: string;
  /** It may take the place of anything but a directory that has the same name. */
  readonly replaces?: boolean;
}

/** A large file's blocks, which are filled before its directory is locked. */
interface FilledBlocks extends NewBlocks {
  readonly call: LargeCall;
}

export function* create(volume: Volume, walker: Walker, name: string, path: string, file: NewFile): Op {
  const enter = (filled?: FilledBlocks): Op => walker.run(name, path, (walk) => addName(walk, path, file, filled));
  if (blocksOf(file) <= SMALL_WRITE) return yield* volume.allocating(enter);
  // The name is checked twice: now, so that no data moves in vain, and again when it is made.
  const directory = yield* walker.run(name, path, (walk) => checkName(walk, path, file));
  // These are the three steps of any large write: see write-strategies.ts.
  yield* volume.largeCall(function* (call: LargeCall): Op {
    const blocks = yield* placeNewFile(call, volume.layout, directory, blocksOf(file));
    yield* fillLarge(volume, call, blocks.runs, fillingOf(file));
    yield* enter({ ...blocks, call });
  });
}

/** A temporary file is an orphan from birth. The caller is its one user. */
export function createTemporary(table: FileTable): Op<ActiveFile> {
  const { volume } = table;
  return volume.allocating(() =>
    volume.transact(OrphanList.SLOTS_TO_ADD, (transaction) => addOrphan(transaction, table)),
  );
}

/** Returns the header of the directory that the name would be in. */
function* checkName(walk: PathWalk, path: string, file: NewFile): Op<number> {
  const entry = yield* entryFor(walk, path, file);
  checkIsFree(entry, yield* walk.peek(entry), file);
  return entry.parent.block;
}

function* addName(walk: PathWalk, path: string, file: NewFile, filled: FilledBlocks | undefined): Op {
  const entry = yield* entryFor(walk, path, file);
  if (file.replaces) yield* walk.table.readAheadOfDrop(yield* walk.peek(entry));
  yield* walk.lockEntries([entry], ([old]) => addNameLocked(walk, entry, old, file, filled));
}

function* addNameLocked(
  walk: PathWalk,
  entry: Entry,
  old: ActiveFile | undefined,
  file: NewFile,
  filled: FilledBlocks | undefined,
): Op {
  const { volume, table } = walk;
  const { parent, name } = entry;
  checkIsFree(entry, old, file);
  walk.prepareToMove(old);
  if (old) yield* table.prepareToDrop(old);
  const slots = (yield* parent.directory.slotsToSet(name)) + (old ? FileTable.SLOTS_TO_DROP : 0);
  function* body(transaction: Transaction): Op {
    walk.confirm();
    const blocks = filled ?? (yield* placeNewFile(transaction, volume.layout, parent.block, blocksOf(file)));
    const made = yield* addHeader(transaction, file, blocks.header, parent.block);
    for (const run of filled ? [] : blocks.runs) yield* fillReserved(volume, run, fillingOf(file));
    yield* new FileHeader(volume, blocks.header).remap(transaction, blocks);
    yield* parent.directory.set(transaction, name, made);
    if (old?.leadsOn) old.moves++;
    if (old) yield* table.dropName(transaction, old);
  }
  yield* volume.transact(slots, body, { reserved: filled?.call.reserved });
}

function* addOrphan(transaction: Transaction, table: FileTable): Op<ActiveFile> {
  const { header } = yield* placeNewFile(transaction, table.volume.layout, ROOT_BLOCK, 0);
  const file = table.use(yield* addHeader(transaction, { type: "file", attributes: {} }, header, ROOT_BLOCK));
  yield* table.makeOrphan(transaction, file);
  return file;
}

function* entryFor(walk: PathWalk, path: string, { type }: NewFile): Op<Entry> {
  const entry = yield* walk.toEntry(path);
  if (type === "file" && entry.mustBeDirectory && isEntryName(entry.name)) throw new FsError("EISDIR");
  return entry;
}

function checkIsFree(entry: Entry, old: ActiveFile | undefined, { type, replaces }: NewFile): void {
  if (old && !replaces) throw new FsError("EEXIST");
  if (old?.type === "directory") throw new FsError("EISDIR");
  if (entry.mustBeDirectory && type !== "directory") throw new FsError("ENOENT");
}

function blocksOf({ contents }: NewFile): number {
  return sectorsFor(contents?.length ?? 0);
}

function fillingOf({ contents: data = new Uint8Array() }: NewFile): Filling {
  return { data, position: 0, seriesStart: 0, isTemporary: false };
}

function* addHeader(transaction: Transaction, file: NewFile, block: number, parent: number): Op<Target> {
  const { type, attributes, contents, length, target = "" } = file;
  const { layout, now, defaultOwner } = transaction.volume;
  const textBlocks = yield* transaction.allocateBlocks(blocksForText(layout, target), block);
  yield* writeText(transaction, target, textBlocks);
  yield* transaction.initialise(block, type, (header) => {
    layout.field.size.set(header, contents?.length ?? length ?? utf8Length(target));
    layout.field.next.set(header, textBlocks[0] ?? NO_BLOCK);
    layout.field.parent.set(header, type === "directory" ? parent : NO_BLOCK);
    layout.field.links.set(header, type === "directory" ? 2 : 1);
    if (layout.unix) changeAttributes(header, firstAttributes(type, attributes, defaultOwner), now());
  });
  return { type, block };
}
