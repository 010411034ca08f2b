// Paths on the host. They stay as the user gave them wherever they can: the working directory's own name may be gone,
// or not be UTF-8.

import { existsSync, lstatSync, readlinkSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, isAbsolute, join, resolve, sep } from "node:path";
import { Failure } from "../shell/errors.ts";
import { decodeExactly } from "../shell/syntax/exact-text.ts";
import { hostError, isHostError } from "./host-error.ts";

/** As many as Linux follows. */
const MOST_LINKS = 40;

/** Windows refuses some characters, drops a final dot or space, and takes some names for devices. */
export function isNameOnWindows(name: string): boolean {
  const isDevice = /^(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[\d¹²³]) *(\.|$)/i.test(name);
  return !isDevice && !/[<>:"/\\|?*]|[^ -\uffff]|[. ]$/.test(name);
}

/** Under Wine, Bun's writeFileSync and readdirSync find no relative path that has a dot or a folder in it. */
export function absoluteOnWindows(path: string): string {
  return process.platform === "win32" ? resolve(path) : path;
}

/** Unlike path.join it leaves ".." alone, which after a symbolic link is not the directory before it. */
export function hostPathIn(directory: string, name: string): string {
  // "C:" is the working directory of a drive, and "C:\" its root.
  const needsNoSeparator = directory.endsWith(sep) || (sep === "\\" && /^.:$/.test(directory));
  return needsNoSeparator ? directory + name : directory + sep + name;
}

/** A path to the same file, whose last name is not a symbolic link. The file need not exist. */
export function followLinks(start: string): string {
  let path = start;
  for (let links = 0; lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink(); links++) {
    if (links === MOST_LINKS) throw hostError("ELOOP", "too many symbolic links encountered");
    const target = decodeExactly(readlinkSync(path, "buffer"));
    if (!target.isWellFormed()) throw new Failure(`${path}: leads to ${target}, which is not UTF-8; rename that`);
    path = isAbsolute(target) ? target : hostPathIn(dirname(path), target);
  }
  return path;
}

/** Where a path leads once every symbolic link is followed, for comparing with others. The file need not exist. */
export function realPathOf(path: string): string {
  try {
    // The other realpath drops "link/.." without looking at where the link leads.
    return realpathSync.native(path);
  } catch (error) {
    const file = followLinks(path);
    // The working directory has been removed, or there is no such drive.
    if (!isHostError(error, "ENOENT") || dirname(file) === file) throw error;
    return join(realPathOf(dirname(file)), basename(file));
  }
}

/** Why nothing can be found or made at a path, if that is the fault of its directory. */
export function whyUnreachable(path: string): string | undefined {
  const isRemoved = !isAbsolute(path) && !statSync(".", { throwIfNoEntry: false })?.nlink;
  if (isRemoved) return "the working directory has been removed";
  return existsSync(dirname(path)) ? undefined : `there is no directory ${dirname(path)}`;
}
