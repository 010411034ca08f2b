// Saves what a damaged log still holds. Nothing here is proved, so none of it gets a name that a file had.

import { KIND_BYTE } from "../../fs/layout.ts";
import { decodeLatin1, decodeUtf8 } from "../../hal/bytes.ts";
import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import type { Examination } from "./checker.ts";
import { isAllZeros, recordsIn, sealedBlockOf, Tagged } from "./decode.ts";
import { type Entry, readEntries, readLeaf } from "./directory-check.ts";
import { checkFile, type FileContents } from "./file-check.ts";
import { Survey } from "./survey.ts";
import type { FoundDirectory } from "./tree-walk.ts";

/** Something in a slot, for a file of its own. */
export interface SlotFind {
  readonly slot: number;
  readonly contents: FileContents;
  /** What it is, for the user. */
  readonly description: string;
}

/** A block of a directory whose slot is lost has an older version at home, which still says where its files belong. */
export function adoptByOlderNames(examination: Examination, isStray: (block: number) => boolean): void {
  const { survey, tree } = examination;
  const { disk } = survey;
  const scratch = new Survey(disk);
  for (const { directory, block } of tree.gaps) {
    const older = new Tagged(block, disk.readStored(block), disk.layout);
    if (sealedBlockOf(older.bytes) !== block || !holdsRecords(older)) continue;
    for (const entry of readLeaf(scratch, older, directory.position)) {
      if (isStray(entry.header.to) && isOfItsKind(scratch, entry)) tree.walkOlderEntry(directory, entry);
    }
    for (const { type, block: child } of recordsIn(older)) {
      const pointer = { from: block, to: child, kind: "directory node" } as const;
      const node = type === "child" && isStray(child) && scratch.inspect(pointer, directory.position);
      if (!node || !survey.claim(pointer, directory.position)) continue;
      const { entries } = readEntries(survey, node, directory.position);
      tree.walkEntries(
        directory,
        entries.filter(({ header }) => !survey.claims[header.to]),
      );
    }
  }
}

export function remainsOfDamagedSlots({ survey, log }: Examination): SlotFind[] {
  return log.damagedSlots.flatMap(({ block, home, remains }) => {
    const { role, owner } = survey.claims[home] ?? {};
    const isWanted = role === undefined || (role === "data" && owner?.path !== undefined);
    if (!remains || isAllZeros(remains) || !isWanted || home < survey.disk.layout.dataStart) return [];
    survey.disk.latest.set(block, remains);
    const description = `what is left of a damaged log slot${owner ? ` of ${owner.path}` : ""}`;
    return [{ slot: block, contents: oneBlock(block), description }];
  });
}

/**
 * Without the commit record, nothing says which slots count, or whose the data in them is. The homes stand, and all that
 * the slots hold or lead to besides is saved in `home`.
 */
export function salvageUnlistedSlots({ survey, tree, log }: Examination, home: FoundDirectory): SlotFind[] {
  const { disk, claims } = survey;
  const { totalBlocks } = disk.layout;
  const byContents = new Map<string, number>();
  const applied = new Set(disk.overlay.values());
  for (const slot of disk.layout.slotsOn(log.track)) {
    if (!applied.has(slot)) byContents.set(decodeLatin1(disk.read(slot)), slot);
  }
  const slots = [...byContents.values()].filter((slot) => !isAllZeros(disk.read(slot)));
  const copies = slots
    .map((slot) => ({ slot, copy: new Tagged(sealedBlockOf(disk.read(slot)), disk.read(slot), disk.layout) }))
    .filter(({ copy }) => copy.block < totalBlocks)
    .sort((a, b) => a.copy.size - b.copy.size);
  const headers = copies.filter(
    ({ copy }) => copy.kind === KIND_BYTE.file && disk.isInDataArea({ start: copy.block, length: 1 }),
  );
  for (const { copy } of copies) {
    if (!claims[copy.block] && copy.kind !== KIND_BYTE.file && copy.block >= disk.layout.dataStart)
      disk.latest.set(copy.block, copy.bytes);
  }

  const scratch = new Survey(disk);
  const names = new Map<number, string>();
  for (const { copy } of copies.filter(({ copy }) => holdsRecords(copy))) {
    for (const entry of readLeaf(scratch, copy, home.position)) {
      const { to } = entry.header;
      names.set(to, decodeUtf8(entry.name));
      const isInLog = headers.some(({ copy }) => copy.block === to);
      if (!claims[to] && !isInLog && isOfItsKind(scratch, entry)) tree.walkEntries(home, [entry]);
    }
  }

  const finds: SlotFind[] = [];
  for (const { slot, copy } of headers) {
    const contents = checkFile(scratch, copy, home.position);
    const name = names.get(copy.block) ?? tree.files.get(copy.block)?.position.name;
    const what = name === undefined ? "a file" : `"${name}"`;
    const description = `a version of ${what} from the log; where its data was in the log too, it has other bytes`;
    // A version whose blocks are all in the tree would only repeat them under another name.
    const isNew = contents.runs.some(({ start, length }) =>
      Array.from(claims.slice(start, start + length)).includes(undefined),
    );
    if (isNew) finds.push({ slot, contents, description });
  }
  for (const slot of slots.filter((slot) => copies.every((copy) => copy.slot !== slot))) {
    finds.push({ slot, contents: oneBlock(slot), description: "a block of some file's data, from the log" });
  }
  return finds;
}

function holdsRecords({ kind }: Tagged): boolean {
  return kind === KIND_BYTE.directory || kind === KIND_BYTE["directory node"];
}

function isOfItsKind(scratch: Survey, { header }: Entry): boolean {
  return scratch.inspect(header, { path: undefined, parent: undefined }) !== undefined;
}

function oneBlock(start: number): FileContents {
  return { size: SECTOR_SIZE, runs: [{ index: 0, start, length: 1 }], sharesBlocks: false };
}
