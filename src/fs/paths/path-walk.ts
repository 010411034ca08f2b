// One attempt by one call to follow its paths.
//
// A walk locks each directory only while it looks in it, so a slow call holds up nobody above it. The price is that a
// directory it has passed may be moved or removed behind it. So a call `confirm`s its walk at the moment it takes
// effect, with its last directory locked, and starts again if the path no longer leads there.

import { utf8Length } from "../../hal/bytes.ts";
import { FsError } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import type { Target } from "../directories/directory.ts";
import { MAX_NAME_BYTES } from "../directories/names.ts";
import type { ActiveFile, FileTable } from "../file-table.ts";
import { ROOT_BLOCK } from "../layout.ts";
import { isEntryName, type Path } from "./path.ts";

export const ROOT: Target = { type: "directory", block: ROOT_BLOCK };

/** Thrown, before anything has changed, to run the call again with the tree's shape locked. */
export class StartAgain extends Error {}

/** A name in a directory. It need not exist. */
export interface Entry {
  readonly parent: ActiveFile;
  readonly name: string;
}

export class PathWalk {
  /** Everything the walk has touched, and holds a reference to, with its count of moves at the time. */
  private readonly visited = new Map<ActiveFile, number>();

  constructor(
    private readonly table: FileTable,
    private readonly workingDirectory: { readonly current: Target },
    /** No other thread can move or remove a directory meanwhile. */
    readonly hasShapeLocked: boolean,
  ) {}

  get isSpoiled(): boolean {
    for (const [file, moves] of this.visited) if (file.moves !== moves) return true;
    return false;
  }

  confirm(): void {
    if (this.isSpoiled) throw new StartAgain();
  }

  end(): void {
    for (const file of this.visited.keys()) this.table.release(file);
  }

  /** Follows all of a path but its last component. */
  *toEntry(path: Path): Op<Entry> {
    let parent = this.visit(path.isAbsolute ? ROOT : this.workingDirectory.current);
    for (const name of path.directories) {
      const child = yield* this.peek({ parent, name });
      if (!child) throw new FsError("ENOENT");
      if (child.type !== "directory") throw new FsError("ENOTDIR");
      parent = child;
    }
    return { parent, name: path.name };
  }

  /** What an entry leads to. The caller holds the parent's lock. */
  *lookUp({ parent, name }: Entry): Op<ActiveFile | undefined> {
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

  /** What an entry led to a moment ago. */
  peek(entry: Entry): Op<ActiveFile | undefined> {
    return entry.parent.lock.hold("shared", this.lookUp(entry));
  }

  /** Runs `use` on what a path leads to, with the lock held that keeps it so: a directory's own, a file's parent's. */
  *inspect<T>(path: Path, use: (found: ActiveFile) => Op<T>): Op<T> {
    const entry = yield* this.toEntry(path);
    const outcome = yield* entry.parent.lock.hold("shared", this.useIfFile(entry, path, use));
    if ("result" in outcome) return outcome.result;
    return yield* outcome.directory.lock.hold("shared", this.useAndConfirm(outcome.directory, use));
  }

  /**
   * Runs `change` with the entries' parents locked, and any directories that the entries lead to. It gets what each
   * entry leads to. Whoever takes several locks takes them in block order, so they cannot deadlock.
   */
  *lockEntries(entries: readonly Entry[], change: (found: (ActiveFile | undefined)[]) => Op): Op {
    const locked = new Set(entries.map(({ parent }) => parent));
    for (const entry of entries) {
      const found = yield* this.peek(entry);
      if (found?.type === "directory") locked.add(found);
    }
    const inOrder = [...locked].sort((a, b) => a.block - b.block);
    yield* holdingAll(inOrder, this.lookUpAgain(entries, locked, change));
  }

  private *lookUpAgain(
    entries: readonly Entry[],
    locked: ReadonlySet<ActiveFile>,
    change: (found: (ActiveFile | undefined)[]) => Op,
  ): Op {
    const found: (ActiveFile | undefined)[] = [];
    for (const entry of entries) found.push(yield* this.lookUp(entry));
    if (found.some((file) => file?.type === "directory" && !locked.has(file))) throw new StartAgain();
    yield* change(found);
  }

  private *useIfFile<T>(
    entry: Entry,
    path: Path,
    use: (found: ActiveFile) => Op<T>,
  ): Op<{ readonly result: T } | { readonly directory: ActiveFile }> {
    const found = yield* this.lookUp(entry);
    if (!found) throw new FsError("ENOENT");
    if (found.type === "directory") return { directory: found };
    if (path.mustBeDirectory) throw new FsError("ENOTDIR");
    return { result: yield* this.useAndConfirm(found, use) };
  }

  private *useAndConfirm<T>(found: ActiveFile, use: (found: ActiveFile) => Op<T>): Op<T> {
    // A directory that has been removed may have been freed.
    this.confirm();
    const result = yield* use(found);
    this.confirm();
    return result;
  }

  private visit(target: Target): ActiveFile {
    const file = this.table.retain(target);
    if (this.visited.has(file)) this.table.release(file);
    else this.visited.set(file, file.moves);
    return file;
  }
}

function holdingAll([first, ...rest]: readonly ActiveFile[], body: Op): Op {
  return first ? first.lock.hold("exclusive", holdingAll(rest, body)) : body;
}
