// One attempt by one call to follow its paths.
//
// A walk locks each directory only while it looks in it, so a slow call holds up nobody above it. The price is that a
// directory or symbolic link that the walk has passed may be moved or removed behind it. So a call `confirm`s its walk
// at the moment it takes effect, with its last directory locked, and starts again if the path may no longer lead there.

import { utf8Length } from "../../hal/bytes.ts";
import { FsError } from "../../storage/errors.ts";
import type { LockMode, ReadWriteLock } from "../../threads/read-write-lock.ts";
import type { Op } from "../../threads/thread.ts";
import type { Volume } from "../blocks/volume.ts";
import { MAX_NAME_BYTES } from "../directories/names.ts";
import type { ActiveFile, FileTable } from "../file-table.ts";
import { ROOT, type Target } from "../layout.ts";
import { isEntryName, parsePath } from "./path.ts";

/** A walk that has followed this many symbolic links is taken to be going round in circles, as on Linux. */
const MOST_LINKS = 40;

/** Thrown, before anything has changed, to run the call again with the tree's shape locked. */
export class StartAgain extends Error {}

/** A name in a directory. It need not exist. */
export interface Entry {
  readonly parent: ActiveFile;
  readonly name: string;
  /** The path ended in a slash. */
  readonly mustBeDirectory: boolean;
}

/** How a call uses the thing at the end of its path. */
export interface Visit<T> {
  readonly followsLink: boolean;
  /** How its status lock is held while `use` runs. */
  readonly mode: LockMode;
  use(found: ActiveFile): Op<T>;
}

type Found = (ActiveFile | undefined)[];

export class PathWalk {
  /** Everything that the walk has touched, and holds a reference to, with its count of moves at the time. */
  private readonly visited = new Map<ActiveFile, number>();
  private linksFollowed = 0;

  constructor(
    readonly table: FileTable,
    private readonly workingDirectory: { readonly current: Target },
    /** No other thread can move or remove a directory or a symbolic link meanwhile. */
    private readonly hasShapeLocked: boolean,
  ) {}

  get volume(): Volume {
    return this.table.volume;
  }

  get isSpoiled(): boolean {
    for (const [file, moves] of this.visited) if (file.moves !== moves) return true;
    return false;
  }

  confirm(): void {
    if (this.isSpoiled) throw new StartAgain();
  }

  /** Called before moving or removing these. If that could spoil other walks, it needs the tree's shape locked. */
  prepareToMove(...files: Found): void {
    if (!this.hasShapeLocked && files.some((file) => file?.leadsOn)) throw new StartAgain();
  }

  end(): void {
    for (const file of this.visited.keys()) this.table.release(file);
  }

  /** Follows all of a path but its last component. A link's target starts from the directory that the link is in. */
  *toEntry(text: string, start?: ActiveFile): Op<Entry> {
    const { isAbsolute, directories, name, mustBeDirectory } = parsePath(text);
    if (!start) this.linksFollowed = 0;
    let parent = this.visit(isAbsolute ? ROOT : (start ?? this.workingDirectory.current));
    for (const name of directories) parent = yield* this.enter({ parent, name, mustBeDirectory: true });
    return { parent, name, mustBeDirectory };
  }

  /** The directory that an entry leads to, through any symbolic links. */
  *enter(entry: Entry): Op<ActiveFile> {
    const found = yield* entry.parent.lock.hold("shared", this.lookUpOrReadLink(entry, true));
    return typeof found === "string" ? yield* this.enter(yield* this.follow(entry, found)) : found;
  }

  /** What an entry led to a moment ago. */
  peek(entry: Entry): Op<ActiveFile | undefined> {
    return entry.parent.lock.hold("shared", this.lookUp(entry));
  }

  /** Uses what an entry leads to. A file's directory stays locked meanwhile, so that the name goes on leading to it. */
  *visitEnd<T>(entry: Entry, visit: Visit<T>): Op<T> {
    const outcome = yield* entry.parent.lock.hold("shared", this.useUnlessItLeadsOn(entry, visit));
    if (typeof outcome === "string") return yield* this.visitEnd(yield* this.follow(entry, outcome), visit);
    return "result" in outcome ? outcome.result : yield* this.useLocked(outcome, visit);
  }

  /**
   * Runs `change` on what the entries lead to, with all of that and the entries' directories locked. Directories are
   * locked in block order and before any file, so two such calls cannot deadlock. If an entry turns out to lead to a
   * directory, we therefore let go of everything, and lock again with that directory in its place in the order.
   */
  *lockEntries(entries: readonly Entry[], change: (found: Found) => Op): Op {
    let directories = entries.map(({ parent }) => parent);
    for (let tries = 0; tries < 2; tries++) {
      const missing = yield* holdingAll(directories, this.changeIfLocked(entries, directories, change));
      if (missing.length === 0) return;
      directories = [...directories, ...missing];
    }
    throw new StartAgain();
  }

  /** What an entry leads to. The caller holds its directory's lock. */
  private *lookUp({ parent, name }: Entry): Op<ActiveFile | undefined> {
    if (name === "" || name === ".") return parent;
    // A removed directory has no entries, not even `..`, and takes no new ones.
    if (parent.state !== "named") throw new FsError("ENOENT");
    if (!isEntryName(name)) return this.visit({ type: "directory", block: yield* parent.directory.parent() });
    if (utf8Length(name) > MAX_NAME_BYTES) {
      throw new FsError("ENAMETOOLONG", `a name can be at most ${MAX_NAME_BYTES} bytes long`);
    }
    const target = yield* parent.directory.find(name);
    return target && this.visit(target);
  }

  /** For a symbolic link that is to be followed, it returns the link's target. */
  private *lookUpOrReadLink(entry: Entry, followsLink: boolean): Op<ActiveFile | string> {
    const found = yield* this.lookUp(entry);
    if (!found) throw new FsError("ENOENT");
    if (found.type === "symlink" && (followsLink || entry.mustBeDirectory)) return yield* found.target();
    if (found.type !== "directory" && entry.mustBeDirectory) throw new FsError("ENOTDIR");
    return found;
  }

  private *follow(link: Entry, target: string): Op<Entry> {
    if (++this.linksFollowed > MOST_LINKS) throw new FsError("ELOOP");
    const entry = yield* this.toEntry(target, link.parent);
    return { ...entry, mustBeDirectory: entry.mustBeDirectory || link.mustBeDirectory };
  }

  private *useUnlessItLeadsOn<T>(entry: Entry, visit: Visit<T>): Op<{ readonly result: T } | ActiveFile | string> {
    const found = yield* this.lookUpOrReadLink(entry, visit.followsLink);
    if (typeof found === "string" || found.type === "directory") return found;
    return { result: yield* this.useLocked(found, visit) };
  }

  private *useLocked<T>(found: ActiveFile, { mode, use }: Visit<T>): Op<T> {
    yield* found.statusLock.acquire(mode);
    try {
      // A directory that has been removed may have been freed, and must not even be read.
      this.confirm();
      return yield* use(found);
    } finally {
      yield* found.statusLock.release();
    }
  }

  /** Returns the directories that would have to be locked too. If there are any, it has done nothing. */
  private *changeIfLocked(
    entries: readonly Entry[],
    locked: readonly ActiveFile[],
    change: (found: Found) => Op,
  ): Op<ActiveFile[]> {
    const found: Found = [];
    for (const entry of entries) found.push(yield* this.lookUp(entry));
    const unlocked = found.filter((file) => file !== undefined).filter((file) => !locked.includes(file));
    const missing = unlocked.filter(({ type }) => type === "directory");
    if (missing.length === 0) yield* holdingAll(unlocked, this.calling(change, found));
    return missing;
  }

  /** Puts the call off until the locks are held. */
  private *calling(change: (found: Found) => Op, found: Found): Op {
    yield* change(found);
  }

  private visit(target: Target): ActiveFile {
    const file = this.table.retain(target);
    if (this.visited.has(file)) this.table.release(file);
    else this.visited.set(file, file.moves);
    return file;
  }
}

/** Runs `body` with the files' status locks held exclusively. They are taken in block order. */
function holdingAll<T>(files: readonly ActiveFile[], body: Op<T>): Op<T> {
  const lastFirst: ReadWriteLock[] = [...new Set(files)]
    .sort((a, b) => b.block - a.block)
    .map(({ statusLock }) => statusLock);
  return lastFirst.reduce((inner, lock) => lock.hold("exclusive", inner), body);
}
