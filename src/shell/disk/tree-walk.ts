// Visits everything below a directory, for ls -R, tree, get -r and rm -r.
//
// Directories can nest until the disk is full, so the walk keeps a stack of its own, and moves its thread's working
// directory in place of following ever longer paths. The disk can be damaged, so it enters a directory only once, and
// only from the parent that the directory itself names.

import type { DirectoryEntry, FileSystem } from "../../fs/file-system.ts";
import { isEntryName } from "../../fs/paths/path.ts";
import type { Kernel } from "../../kernel/kernel.ts";
import { damageAt, type FsError } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import { isRecoverable } from "../errors.ts";
import { blaming, inOwnThread, pathIn } from "./disk-paths.ts";

/** While it is visited, its `name` alone is a path to it. */
export interface Visit extends DirectoryEntry {
  /** From where the walk began. */
  readonly path: string;
  /** 0 for the entries of the first directory. */
  readonly depth: number;
  readonly isLast: boolean;
}

interface Visitor {
  /** Comes before what a directory holds, and by failing skips it. */
  before?(visit: Visit): Op | undefined;
  /** Comes after what a directory holds, unless some of that failed. */
  after?(visit: Visit): Op;
}

/** A directory that the walk is inside. */
interface Level {
  readonly visit: Visit | undefined;
  readonly sector: number;
  /** The next one is last. */
  readonly remaining: DirectoryEntry[];
  readonly errorsBefore: number;
}

/** An entry that fails does not stop the others. All the errors are thrown together at the end. */
export function walkTree(kernel: Kernel, root: string, visitor: Visitor): Op {
  return inOwnThread(kernel, "tree walk", new TreeWalk(kernel.fileSystem, root, visitor).run());
}

/** On a damaged disk an entry can lead to a directory that belongs elsewhere, even to the root. */
export function* checkParent(fileSystem: FileSystem, directory: string): Op {
  const { sector } = yield* fileSystem.stat(directory);
  const holder = yield* fileSystem.stat(directory.replace(/[^/]+\/*$/, "."));
  const parent = yield* fileSystem.stat(`${directory}/..`);
  if (parent.sector !== holder.sector || parent.sector === sector) throw misplaced(sector).about(directory);
}

function misplaced(sector: number): FsError {
  return damageAt(sector, "the directory is in two places, or inside itself");
}

class TreeWalk {
  private readonly levels: Level[] = [];
  private readonly entered = new Set<number>();
  private readonly errors: unknown[] = [];

  constructor(
    private readonly fileSystem: FileSystem,
    private readonly root: string,
    private readonly visitor: Visitor,
  ) {}

  *run(): Op {
    yield* this.enter(this.root, undefined);
    for (let level = this.levels.at(-1); level; level = this.levels.at(-1)) {
      const entry = level.remaining.pop();
      if (!entry) {
        yield* this.leave(level);
        continue;
      }
      const path = level.visit ? `${level.visit.path}/${entry.name}` : entry.name;
      const visit = { ...entry, path, depth: this.levels.length - 1, isLast: level.remaining.length === 0 };
      yield* this.attempt(visit, this.arrive(visit, level));
    }
    if (this.errors.length > 0) throw new AggregateError(this.errors);
  }

  private *arrive(visit: Visit, parent: Level): Op {
    if (!isEntryName(visit.name) || visit.name.includes("/")) throw damageAt(parent.sector, "an entry has a bad name");
    yield* this.visitor.before?.(visit) ?? [];
    if (visit.type === "directory") yield* this.enter(visit.name, visit);
    else if (this.visitor.after) yield* this.visitor.after(visit);
  }

  private *enter(path: string, visit: Visit | undefined): Op {
    const { fileSystem, levels } = this;
    if (visit) yield* checkParent(fileSystem, path);
    const { sector } = yield* fileSystem.stat(path);
    if (this.entered.has(sector)) throw misplaced(sector);
    const remaining = (yield* fileSystem.list(path)).reverse();
    yield* fileSystem.chdir(path);
    this.entered.add(sector);
    levels.push({ visit, sector, remaining, errorsBefore: this.errors.length });
  }

  private *leave({ visit, errorsBefore }: Level): Op {
    this.levels.pop();
    if (!visit) return;
    yield* this.fileSystem.chdir("..");
    const isWhole = this.errors.length === errorsBefore;
    if (isWhole && this.visitor.after) yield* this.attempt(visit, this.visitor.after(visit));
  }

  private *attempt({ path }: Visit, step: Op): Op {
    try {
      yield* blaming(() => (this.root === "." ? path : pathIn(this.root, path)), step);
    } catch (error) {
      if (!isRecoverable(error)) throw error;
      this.errors.push(error);
    }
  }
}
