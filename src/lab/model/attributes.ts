// Modes, owners and times in the model, and how they are written down. A disk of version 1 has none.

import type { AttributeChange, Attributes, NewAttributes } from "../../fs/attributes.ts";
import type { FileType } from "../../fs/layout.ts";

/** The model counts links itself. */
export type Stored = Omit<Attributes, "nlink">;

export function newAttributes(type: FileType, now: bigint, given: NewAttributes = {}): Stored {
  const usualMode = type === "directory" ? 0o755 : type === "symlink" ? 0o777 : 0o644;
  const { mode = usualMode, uid = 0, gid = 0, rdev = 0 } = given;
  return { mode, uid, gid, rdev: type.endsWith("device") ? rdev : 0, atimeNs: now, mtimeNs: now, ctimeNs: now };
}

/** Any change, even an empty one, sets the time of the last change. */
export function changed(old: Stored, change: AttributeChange, now: bigint): Stored {
  const { mode = old.mode, uid = old.uid, gid = old.gid, atimeNs = old.atimeNs, mtimeNs = old.mtimeNs } = change;
  const timeOf = (time: bigint | "now"): bigint => (time === "now" ? now : time);
  return { mode, uid, gid, rdev: old.rdev, atimeNs: timeOf(atimeNs), mtimeNs: timeOf(mtimeNs), ctimeNs: now };
}

/** Empty if there are none. */
export function describeAttributes({
  mode,
  uid,
  gid,
  rdev,
  nlink,
  atimeNs,
  mtimeNs,
  ctimeNs,
}: Partial<Attributes>): string {
  if (mode === undefined) return "";
  const device = rdev ? ` device ${rdev}` : "";
  return ` (${mode.toString(8)} ${uid}:${gid}${device} links ${nlink} times ${atimeNs} ${mtimeNs} ${ctimeNs})`;
}

/** A line of a tree. `body` is a file's contents or a link's target. A second name for something says what its first is. */
export function lineFor(
  path: string,
  type: FileType,
  body: string,
  attributes: Partial<Attributes>,
  firstPath: string = path,
): string {
  const what =
    type === "file" ? ` ${body}` : type === "directory" ? "/" : type === "symlink" ? ` -> ${body}` : ` ${type}`;
  return `${path}${what}${describeAttributes(attributes)}${firstPath === path ? "" : ` = ${firstPath}`}`;
}
