// Walks from a directory to everything under it, and builds the tree of what can be read. Directories wait in a list
// and not on the call stack, because they can nest as deep as the disk has sectors.

import { type FileType, NO_BLOCK, ROOT_BLOCK } from "../../fs/layout.ts";
import { decodeUtf8, encodeUtf8 } from "../../hal/bytes.ts";
import { MOST_MODE, modeIn, Tagged } from "./decode.ts";
import { type Entry, readEntries } from "./directory-check.ts";
import { checkFile, type FileContents } from "./file-check.ts";
import { checkTarget } from "./name-chain.ts";
import { substituteName, validName } from "./safe-name.ts";
import type { Owner, Pointer, Survey } from "./survey.ts";

/** Where something is in the tree. The name is valid, and nothing else in that directory has it. */
export interface Position extends Owner {
  readonly name: string;
  readonly path: string;
}

/** One name of anything but a directory. Only a plain file has runs. */
export interface FoundFile extends FileContents {
  readonly type: Exclude<FileType, "directory">;
  readonly position: Position;
  /** Its header. Names that have the same one are hard links. */
  readonly block: number;
  /** A symbolic link's. */
  readonly target?: string | undefined;
}

export interface FoundDirectory {
  readonly type: "directory";
  readonly position: Position;
  /** Its header. */
  readonly block: number;
  readonly children: Map<string, Found>;
}

export type Found = FoundFile | FoundDirectory;

export function positionIn({ position: parent }: FoundDirectory, name: string): Position {
  return { name, parent, path: `${parent.parent ? parent.path : ""}/${name}` };
}

export function emptyDirectory(position: Position, block: number): FoundDirectory {
  return { type: "directory", position, block, children: new Map() };
}

/** The root first, and each directory before those in it. */
export function directoriesUnder(root: FoundDirectory): FoundDirectory[] {
  const directories = [root];
  for (const { children } of directories) {
    for (const child of children.values()) if (child.type === "directory") directories.push(child);
  }
  return directories;
}

/** A file with several names comes once for each. */
export function* filesUnder(root: FoundDirectory): Iterable<FoundFile> {
  for (const { children } of directoriesUnder(root)) {
    for (const child of children.values()) if (child.type !== "directory") yield child;
  }
}

export class TreeWalk {
  readonly root = emptyDirectory({ name: "", path: "/", parent: undefined }, ROOT_BLOCK);
  directories = 1;
  /** By header block, each under its first name. */
  readonly files = new Map<number, FoundFile>();
  /** The headers and nodes of directories that were in damaged log slots. */
  readonly gaps: { readonly directory: FoundDirectory; readonly block: number }[] = [];
  private readonly waiting: { readonly directory: FoundDirectory; readonly header: Tagged }[] = [];

  /** By header block, for each file that has or should have other than one name: how many have not been met. */
  private readonly namesToCome = new Map<number, number>();
  private hasMissedNames = false;

  /** `onEntry` is for showing progress. */
  constructor(
    private readonly survey: Survey,
    private readonly onEntry?: () => void,
  ) {}

  /** Walks all that the root leads to: the named files, and then the orphans. */
  walkFromRoot(): void {
    const { survey, root } = this;
    const header = survey.follow({ from: ROOT_BLOCK, to: ROOT_BLOCK, kind: "directory" }, root.position);
    if (header) {
      this.enqueue(root, header, ROOT_BLOCK);
      this.walkWaiting();
      this.checkLinkCounts();
      this.checkOrphans(header);
    } else {
      survey.lose(root.position, "its list of names is lost");
      if (survey.disk.lost.has(ROOT_BLOCK)) this.gaps.push({ directory: root, block: ROOT_BLOCK });
    }
  }

  /** Adds entries to a directory, and walks all that they lead to. */
  walkEntries(directory: FoundDirectory, entries: readonly Entry[]): void {
    for (const entry of entries) this.addEntry(directory, entry);
    this.walkWaiting();
  }

  /** Adds an entry from an older version of the directory. Its header may have passed to another file since. */
  walkOlderEntry(directory: FoundDirectory, entry: Entry): void {
    const { survey } = this;
    const older = positionIn(directory, decodeUtf8(entry.name));
    if (entry.header.kind === "directory") {
      survey.lose(older, "has this name from an older version of its directory, and may have had another since");
      this.walkEntries(directory, [entry]);
      return;
    }
    const name = substituteName(entry.name, survey.disk.sectorOf(entry.header.to), directory.children);
    const { path } = positionIn(directory, name);
    survey.lose(older, `is now ${path}: the name is an older one, and another file may have taken the header since`);
    this.walkEntries(directory, [{ ...entry, name: encodeUtf8(name), isNameWhole: true }]);
  }

  private enqueue(directory: FoundDirectory, header: Tagged, parentBlock: number): void {
    if (header.parent !== parentBlock) {
      this.survey.report("wrong parent", header.block, "it names another directory as its parent", directory.position);
    }
    this.checkMode(header, directory.position);
    this.waiting.push({ directory, header });
  }

  private walkWaiting(): void {
    const { survey } = this;
    for (const { directory, header } of this.waiting) {
      const { position } = directory;
      const { entries, isComplete, lostNodes } = readEntries(survey, header, position);
      for (const block of lostNodes) this.gaps.push({ directory, block });
      if (!isComplete) survey.lose(position, "part of its list of names is lost");
      else if (entries.length !== header.size) {
        survey.report("wrong count", header.block, `it counts ${header.size} entries, not ${entries.length}`, position);
      }
      const links = 2 + entries.filter((entry) => entry.header.kind === "directory").length;
      if (isComplete && (header.links ?? links) !== links) {
        survey.report("wrong count", header.block, `it counts ${header.links} links, not ${links}`, position);
      }
      this.hasMissedNames ||= !isComplete;
      for (const entry of entries) this.addEntry(directory, entry);
    }
    this.waiting.length = 0;
  }

  private addEntry(directory: FoundDirectory, entry: Entry): void {
    const { survey } = this;
    const position = this.positionOf(entry, directory);
    for (const part of entry.nameParts) survey.claim(part, position);
    const { header: pointer } = entry;
    const found =
      pointer.kind === "directory" ? this.addDirectory(pointer, position, directory) : this.addFile(pointer, position);
    this.hasMissedNames ||= !found;
    this.onEntry?.();
    if (found) directory.children.set(position.name, found);
    else survey.lose(position, "is lost: its entry leads to no usable header");
  }

  private positionOf({ header, name, isNameWhole }: Entry, directory: FoundDirectory): Position {
    const { survey } = this;
    const { children } = directory;
    const valid = isNameWhole ? validName(name) : undefined;
    if (valid !== undefined && !children.has(valid)) return positionIn(directory, valid);

    const position = positionIn(directory, substituteName(name, survey.disk.sectorOf(header.to), children));
    if (isNameWhole && valid === undefined) {
      survey.report("invalid name", header.from, "it holds a name that no file may have", directory.position);
    }
    survey.lose(position, "has this name because its own was damaged or taken");
    return position;
  }

  private addFile(pointer: Pointer, position: Position): FoundFile | undefined {
    const { survey, files, namesToCome } = this;
    const twin = files.get(pointer.to);
    if (twin?.type === pointer.kind && survey.disk.layout.unix) {
      namesToCome.set(twin.block, (namesToCome.get(twin.block) ?? 0) - 1);
      survey.linked.add(twin.block);
      return { ...twin, position };
    }
    const header = survey.follow(pointer, position);
    const file = header && this.checkHeader(header, position);
    if (header && file) {
      // Written out, since a disk can hold many of these and an object made by spreading is twice as large.
      const { type, block, size, runs, sharesBlocks, target } = file;
      const found: FoundFile = { type, position, block, size, runs: runs.slice(), sharesBlocks, target };
      files.set(header.block, found);
      if ((header.links ?? 1) !== 1) namesToCome.set(header.block, (header.links ?? 1) - 1);
      return found;
    }
    if (twin?.type !== pointer.kind) return undefined;
    // Of two names for a header that can have only one, nothing says which is right.
    survey.lose(position, `is a copy of ${twin.position.path}: both names led to one header`);
    return { ...twin, position, sharesBlocks: true };
  }

  /** Undefined if nothing can be made of it. */
  private checkHeader(header: Tagged, owner: Owner): Omit<FoundFile, "position"> | undefined {
    const { type, block, size } = header;
    this.checkMode(header, owner);
    if (type === undefined || type === "directory") return undefined;
    if (type === "file") return { type, block, ...checkFile(this.survey, header, owner) };
    if (type !== "symlink") return { type, block, size: 0, runs: [], sharesBlocks: false };
    const target = checkTarget(this.survey, header, owner);
    return target === undefined ? undefined : { type, block, size, runs: [], sharesBlocks: false, target };
  }

  private checkMode(header: Tagged, owner: Owner): void {
    if (modeIn(header) <= MOST_MODE) return;
    this.survey.report("malformed", header.block, "no file can have that mode", owner);
    this.survey.lose(owner, "its mode was damaged");
  }

  /** Names that are missing for a known reason are no problem of their own. */
  private checkLinkCounts(): void {
    const { survey } = this;
    for (const [block, missing] of this.namesToCome) {
      const file = this.files.get(block);
      if (!file || missing === 0 || (missing > 0 && this.hasMissedNames)) continue;
      const links = survey.disk.attributesOf(block)?.nlink ?? 1;
      survey.report("wrong count", block, `it counts ${links} links, not ${links - missing}`, file.position);
      survey.lose(file.position, `counted ${links} names for itself, and has ${links - missing}`);
    }
  }

  private addDirectory(pointer: Pointer, position: Position, parent: FoundDirectory): FoundDirectory | undefined {
    const header = this.survey.follow(pointer, position);
    if (!header && !this.survey.disk.lost.has(pointer.to)) return undefined;
    const directory = emptyDirectory(position, pointer.to);
    if (header) this.enqueue(directory, header, parent.block);
    else {
      this.survey.lose(position, "its list of names is lost");
      this.gaps.push({ directory, block: pointer.to });
    }
    this.directories++;
    return directory;
  }

  private checkOrphans(root: Tagged): void {
    const { survey } = this;
    let owner: Owner | undefined;
    for (let header: Tagged | undefined = root; header && header.nextOrphan !== NO_BLOCK; ) {
      const { block: from, nextOrphan: to }: Tagged = header;
      const { disk } = survey;
      const type = to < disk.layout.totalBlocks ? new Tagged(to, disk.read(to), disk.layout).type : undefined;
      owner = { path: undefined, parent: owner };
      header = survey.follow({ from, to, kind: type ?? "file" }, owner);
      if (header?.links) survey.report("wrong count", to, `a removed file counts ${header.links} links`);
      if (header && type !== "directory") this.checkHeader(header, owner);
      else if (header && header.count > 0) survey.report("malformed", to, "a removed directory has entries");
    }
  }
}
