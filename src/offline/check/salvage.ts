// Finds what the root no longer leads to, and hangs it in the tree that the checker built.
//
// Removing a file leaves its header on the disk, checksum and all. Only the free map tells it from a lost one.

import { type Extent, type FileType, KIND_BYTE, NO_BLOCK } from "../../fs/layout.ts";
import { encodeUtf8 } from "../../hal/bytes.ts";
import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import type { Examination } from "./checker.ts";
import { isAllZeros, recordsIn, type Tagged } from "./decode.ts";
import { type Entry, readEntries } from "./directory-check.ts";
import { checkExtentList, type FileContents } from "./file-check.ts";
import { nameFilesWithLostSlots } from "./log-check.ts";
import { adoptByOlderNames, remainsOfDamagedSlots, type SlotFind, salvageUnlistedSlots } from "./log-salvage.ts";
import { runsWhere } from "./map-check.ts";
import { safeName } from "./safe-name.ts";
import {
  emptyDirectory,
  type Found,
  type FoundDirectory,
  type FoundFile,
  filesUnder,
  type Position,
  positionIn,
} from "./tree-walk.ts";

const LOST_AND_FOUND = "lost+found";

export interface Salvage {
  /** Its tree has all that is whole, lost or not. */
  readonly examination: Examination;
  /** Where the finds go. It is in the tree if it was there before, or if any of `whole` is in it. */
  readonly home: FoundDirectory;
  /** Files and directories that lacked only a way to them. */
  readonly whole: Found[];
  /** Data that lacks a header. It is not in the tree. */
  readonly fragments: Fragment[];
}

export interface Fragment extends FoundFile {
  /** What it is, for the user. */
  readonly description: string;
}

/** The finds can go in the root, for a disk so full that one more directory does not fit. */
export function salvage(examination: Examination, place: "lost+found" | "root"): Salvage {
  const { survey, tree, log } = examination;
  const { root } = tree;
  adoptByOlderNames(examination, (block) => mayBeStray(examination, block));
  const home = place === "root" ? root : lostAndFoundIn(root);
  const known = home.children.size;
  const isRecordLost = log.condition === "record lost";
  const inSlots = isRecordLost ? salvageUnlistedSlots(examination, home) : remainsOfDamagedSlots(examination);
  const salvager = new Salvager(examination, home);
  salvager.adoptUnreachable();
  nameFilesWithLostSlots(survey, tree, log);
  if (isRecordLost) {
    survey.losses.push(
      "without the commit record, any change since the disk was last halted may be lost, synced or not",
    );
    for (const { position } of tree.files.values())
      survey.lose(position, "may be older than it was, or hold another file's bytes");
  }
  const whole = [...home.children.values()].slice(known);
  if (home !== root && whole.length > 0) root.children.set(home.position.name, home);
  for (const { block, position } of survey.linked.size > 0 ? filesUnder(root) : []) {
    const first = tree.files.get(block)?.position;
    if (first && first !== position && survey.harmed.has(first))
      survey.lose(position, `is another name of ${first.path}`);
  }
  const fragments = [
    ...salvager.tailsOfBrokenFiles(),
    ...salvager.looseData(),
    ...inSlots.map((find) => salvager.fileFor(find)),
  ];
  return { examination, home, whole, fragments };
}

/** The walk has not met the block, and it is not known to be free. */
function mayBeStray({ survey, marks, isTreeSound }: Examination, block: number): boolean {
  // If the map is the only thing damaged, whatever the tree does not lead to was removed.
  return !survey.claims[block] && (marks[block] === "used" || (marks[block] === "unknown" && !isTreeSound));
}

/** If a file has the usual name, the directory gets a number after it. */
function lostAndFoundIn(root: FoundDirectory): FoundDirectory {
  for (let number = 1; ; number++) {
    const name = number === 1 ? LOST_AND_FOUND : `${LOST_AND_FOUND}.${number}`;
    const found = root.children.get(name) ?? emptyDirectory(positionIn(root, name), NO_BLOCK);
    if (found.type === "directory") return found;
  }
}

function headerless(position: Position, contents: FileContents): Fragment {
  return {
    type: "file",
    block: NO_BLOCK,
    position,
    ...contents,
    description: `${contents.size} bytes that no header led to`,
  };
}

class Salvager {
  /** Sound metadata that the walk from the root did not meet, and that is not known to be free. */
  private readonly strays: Tagged[] = [];

  constructor(
    private readonly examination: Examination,
    private readonly home: FoundDirectory,
  ) {
    const { survey, marks } = examination;
    for (let block = survey.disk.layout.dataStart; block < marks.length; block++) {
      const stray = mayBeStray(examination, block) && survey.disk.readTagged(block);
      if (stray) this.strays.push(stray);
    }
  }

  adoptUnreachable(): void {
    const { survey, tree } = this.examination;
    const { home } = this;
    const pointersOf = (node: Tagged): number[] => recordsIn(node).map(({ block }) => block);
    // Directories first: they give names to the files in them.
    for (const node of this.topsFirst([KIND_BYTE.directory, KIND_BYTE["directory node"]], pointersOf)) {
      if (node.kind === KIND_BYTE.directory) {
        if (node.links !== 0) tree.walkEntries(home, [this.entryFor(node, "directory")]);
      } else {
        survey.claim({ from: node.block, to: node.block, kind: "directory node" }, home.position);
        const unmet = readEntries(survey, node, home.position).entries.filter(
          ({ header }) => !survey.claims[header.to] || (survey.disk.layout.unix && tree.files.has(header.to)),
        );
        tree.walkEntries(home, unmet);
      }
    }
    for (const header of this.strays) {
      const { type, block, links } = header;
      // Without links, it was on its way out.
      if (type && links !== 0 && !survey.claims[block]) tree.walkEntries(home, [this.entryFor(header, type)]);
    }
  }

  /** What follows the break in an extent list. It is in order, but nothing says in which file or at what offset. */
  *tailsOfBrokenFiles(): Iterable<Fragment> {
    const { survey } = this.examination;
    for (const node of this.topsFirst([KIND_BYTE.index], ({ next }) => (next === NO_BLOCK ? [] : [next]))) {
      const position = this.positionFor("part", node.block);
      survey.claim({ from: node.block, to: node.block, kind: "index" }, position);
      const contents = checkExtentList(survey, node, survey.disk.layout.maxFileSize, position);
      const last = contents.runs.at(-1);
      if (last) yield headerless(position, { ...contents, size: (last.index + last.length) * SECTOR_SIZE });
    }
  }

  /** Blocks that are marked in use and are no metadata. After half an update, they may never have been written. */
  looseData(): Fragment[] {
    const { survey, marks, log } = this.examination;
    if (log.condition !== "settled") return [];
    const { disk, claims } = survey;
    const holdsAnything = ({ start, length }: Extent): boolean => {
      for (let block = start; block < start + length; block++) if (!isAllZeros(disk.read(block))) return true;
      return false;
    };
    return runsWhere(disk, (block) => marks[block] === "used" && !claims[block] && !disk.readTagged(block))
      .filter(holdsAnything)
      .map((run) => {
        const size = run.length * SECTOR_SIZE;
        const contents: FileContents = { size, runs: [{ ...run, index: 0 }], sharesBlocks: false };
        return headerless(this.positionFor("data", run.start), contents);
      });
  }

  fileFor({ slot, contents, description }: SlotFind): Fragment {
    return { type: "file", block: NO_BLOCK, position: this.positionFor("slot", slot), ...contents, description };
  }

  /**
   * The strays of some kinds, each only if it is still unclaimed when its turn comes. Those that no other points to
   * come first, so the rest come up only if they form a cycle.
   */
  private *topsFirst(kinds: readonly number[], pointersOf: (stray: Tagged) => number[]): Iterable<Tagged> {
    const strays = this.strays.filter(({ kind }) => kinds.includes(kind));
    const pointedTo = new Set(strays.flatMap(pointersOf));
    for (const stray of strays.toSorted((a, b) => Number(pointedTo.has(a.block)) - Number(pointedTo.has(b.block)))) {
      if (!this.examination.survey.claims[stray.block]) yield stray;
    }
  }

  private entryFor({ block }: Tagged, type: FileType): Entry {
    const name = encodeUtf8(this.positionFor(type.replace(" ", "-"), block).name);
    return { header: { from: block, to: block, kind: type }, name, isNameWhole: true, nameParts: [] };
  }

  /** Named for what it is and where it was: `file-38`. */
  private positionFor(what: string, block: number): Position {
    const sector = this.examination.survey.disk.sectorOf(block);
    return positionIn(this.home, safeName(encodeUtf8(`${what}-${sector}`), sector, this.home.children));
  }
}
