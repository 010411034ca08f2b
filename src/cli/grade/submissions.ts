// From the paths that were typed to the modules that are graded.

import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { onHostFile } from "../../host/host-error.ts";
import { Failure } from "../../shell/errors.ts";

const MODULE_NAME = /^filesys\.m?[jt]s$/;
const NOT_THE_STUDENTS = /^(\..*|node_modules|__MACOSX)$/;
const DEEPEST = 4;

export interface Entry {
  /** As it was typed. */
  readonly name: string;
  /** Undefined for this project's kernel. */
  readonly module: string | undefined;
  /** Why there is nothing to grade, if that is so. */
  readonly problem?: string;
}

export const KERNEL_ENTRY: Entry = { name: "the kernel", module: undefined };

/** Throws if the path is not there. A folder without a module is a submission that earns nothing. */
export function entryAt(path: string): Entry {
  if (!onHostFile(path, () => statSync(path)).isDirectory()) return { name: path, module: path };
  // Students zip their folder, or its contents, or the folder around it.
  let folders = [path];
  for (let depth = 0; depth < DEEPEST; depth++) {
    const inside = folders.flatMap((folder) =>
      onHostFile(folder, () => readdirSync(folder, { withFileTypes: true }))
        .filter(({ name }) => !NOT_THE_STUDENTS.test(name))
        .map((entry) => ({ entry, path: join(folder, entry.name) })),
    );
    const modules = inside.filter(({ entry }) => MODULE_NAME.test(entry.name)).map((each) => each.path);
    const [module, rival] = modules.sort();
    if (rival !== undefined) return unusable(path, `${path}: holds both ${module} and ${rival}; hand in only one`);
    if (module !== undefined) return { name: path, module };
    folders = inside.filter(({ entry }) => entry.isDirectory()).map((each) => each.path);
  }
  return unusable(path, `${path}: holds no filesys.ts`);
}

/** In a batch, one path that cannot be read must not stop the others. */
export function entryOrProblemAt(path: string): Entry {
  try {
    return entryAt(path);
  } catch (error) {
    if (error instanceof Failure) return unusable(path, error.message);
    throw error;
  }
}

/** For --filesystem, which takes whatever `grade` does, but has no use for a folder without a module. */
export function moduleAt(path: string): string {
  const { module = path, problem } = entryAt(path);
  if (problem !== undefined) throw new Failure(problem);
  return module;
}

function unusable(name: string, problem: string): Entry {
  return { name, module: name, problem };
}
