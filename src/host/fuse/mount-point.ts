// The directory to mount on, and what Linux has mounted where.

import { accessSync, constants, readdirSync, readFileSync, realpathSync, statfsSync } from "node:fs";
import { decodeUtf8, encodeLatin1 } from "../../hal/bytes.ts";
import { Failure } from "../../shell/errors.ts";
import { typed } from "../../shell/syntax/words.ts";
import { causeOf, isHostError } from "../host-error.ts";

export const SUBTYPE = "nachos";

export interface MountPoint {
  /** As the user wrote it. */
  readonly name: string;
  /** Absolute, and with no symbolic link in it. */
  readonly path: string;
  readonly isEmpty: boolean;
}

interface Mount {
  /** No other mounted file system has the same. */
  readonly device: string;
  readonly path: string;
  readonly type: string;
}

/** Refuses a directory that cannot be mounted on, with the remedy. */
export function mountPointAt(name: string): MountPoint {
  try {
    const path = realpathSync.native(name);
    // Linux may answer other questions about a dead mount from its memory.
    statfsSync(path);
    if (isOurs(topMountAt(path))) {
      throw new Failure(`${name}: a disk is mounted here already; choose another directory, or ${unmounting(name)}`);
    }
    const isEmpty = readdirSync(path).length === 0;
    if (process.geteuid?.() !== 0) accessSync(path, constants.W_OK);
    return { name, path, isEmpty };
  } catch (error) {
    if (!isHostError(error)) throw error;
    if (error.code === "ENOTCONN") throw new Failure(`${name}: an earlier mount here has died; ${unmounting(name)}`);
    const remedy = error.code === "ENOENT" ? 'make it with "mkdir"' : "mount on an empty directory of your own";
    throw new Failure(`${name}: ${causeOf(error)}; ${remedy}`);
  }
}

export function isOurs(mount: Mount | undefined): boolean {
  return mount?.type === `fuse.${SUBTYPE}` || mount?.type === `fuseblk.${SUBTYPE}`;
}

/** Of several mounts on one directory, the last hides the others. */
export function topMountAt(path: string): Mount | undefined {
  return mounts().findLast((mount) => mount.path === path);
}

export function mounts(): Mount[] {
  const lines = readFileSync("/proc/self/mountinfo", "latin1").split("\n").slice(0, -1);
  return lines.map((line) => {
    const fields = line.split(" ");
    const [, , device = "", , escaped = ""] = fields;
    const path = escaped.replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(Number.parseInt(octal, 8)));
    return { device, path: decodeUtf8(encodeLatin1(path)), type: fields[fields.indexOf("-") + 1] ?? "" };
  });
}

export function unmounting(name: string): string {
  return `unmount it with "fusermount3 -u ${typed(name, undefined)}"`;
}
