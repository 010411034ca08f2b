// What a UNIX disk keeps in each header besides the contents: mode, owner, links and times. The kernel stores them and
// enforces nothing, because the machine has no users. When Linux mounts the disk, Linux does the enforcing.

import type { Sector } from "../storage/checksum.ts";
import { FsError } from "../storage/errors.ts";
import { type FileType, OWNER_FIELDS, type SectorFormat, TIME_OFFSETS } from "./sector-format.ts";

export interface Attributes {
  /** The permission, set-id and sticky bits: `0o7777` at most. */
  readonly mode: number;
  readonly uid: number;
  readonly gid: number;
  /** How many names it has. A directory has two, and one more for each subdirectory. */
  readonly nlink: number;
  /** A device's number, and 0 for anything else. */
  readonly rdev: number;
  /** Nanoseconds since 1970: of the last access that was recorded, change of contents, and change of any kind. */
  readonly atimeNs: bigint;
  readonly mtimeNs: bigint;
  readonly ctimeNs: bigint;
}

/** The attributes are there only on a UNIX disk. */
export interface FileStatus extends Partial<Attributes> {
  readonly type: FileType;
  /** The bytes of a file or of a link's target, or how many entries a directory has. */
  readonly size: number;
  /** The physical sector of its header, which serves as an inode number. No two files share one. */
  readonly sector: number;
}

export interface NewAttributes {
  readonly mode?: number | undefined;
  readonly uid?: number | undefined;
  readonly gid?: number | undefined;
  readonly rdev?: number | undefined;
}

export type Owner = Pick<Attributes, "uid" | "gid">;

export interface AttributeChange extends Omit<NewAttributes, "rdev"> {
  readonly atimeNs?: bigint | "now" | undefined;
  readonly mtimeNs?: bigint | "now" | undefined;
}

/** Seconds since 1970, a Date, or nanoseconds. */
export type Time = number | { getTime(): number } | bigint;

/** The change that a write makes. */
export const MODIFIED: AttributeChange = { mtimeNs: "now" };
export const MAX_LINKS = 65_000;

export function checkIsUnix({ unix }: SectorFormat): void {
  if (!unix)
    throw new FsError("ENOTSUP", 'this disk has no links, modes, owners or times; run "nachos upgrade --unix"');
}

export function nanosecondsOf(time: Time): bigint {
  if (typeof time === "bigint") return time;
  const seconds = typeof time === "number" ? time : Math.floor(time.getTime() / 1000);
  if (!Number.isFinite(seconds)) throw new FsError("EINVAL", `${time} is not a time`);
  const rest = typeof time === "number" ? (time - Math.floor(time)) * 1e9 : (time.getTime() - seconds * 1000) * 1e6;
  return BigInt(Math.floor(seconds)) * 1_000_000_000n + BigInt(Math.round(rest));
}

/** Refuses a value that the header has no room for, rather than storing another. */
export function checkAttributes(format: SectorFormat, given: NewAttributes & AttributeChange): void {
  if (!format.unix) return;
  for (const name of ["mode", "uid", "gid", "rdev"] as const) {
    const [value = 0, most] = [given[name], name === "mode" ? 0o7777 : 2 ** 32 - 1];
    if (!Number.isInteger(value) || value < 0 || value > most) {
      throw new FsError("EINVAL", `the ${name} must be a whole number from 0 to ${most}, not ${value}`);
    }
  }
  if ([given.atimeNs, given.mtimeNs].some((time) => typeof time === "bigint" && BigInt.asIntN(64, time) !== time)) {
    throw new FsError("EINVAL", "a time must lie between the years 1678 and 2261");
  }
}

/** What a new header starts with. */
export function firstAttributes(type: FileType, given: NewAttributes, owner: Owner): AttributeChange {
  const { mode, uid = owner.uid, gid = owner.gid } = given;
  const usual = type === "directory" ? 0o755 : type === "symlink" ? 0o777 : 0o644;
  return { mode: mode ?? usual, uid, gid, atimeNs: "now", mtimeNs: "now" };
}

/** For a UNIX header. Any change sets its ctime. */
export function changeAttributes(header: Sector, change: AttributeChange, now: bigint): void {
  if (change.mode !== undefined) OWNER_FIELDS.mode.set(header, change.mode);
  if (change.uid !== undefined) OWNER_FIELDS.uid.set(header, change.uid);
  if (change.gid !== undefined) OWNER_FIELDS.gid.set(header, change.gid);
  for (const name of ["atimeNs", "mtimeNs"] as const) {
    const time = change[name];
    if (time !== undefined) header.view.setBigInt64(TIME_OFFSETS[name], time === "now" ? now : time, true);
  }
  header.view.setBigInt64(TIME_OFFSETS.ctimeNs, now, true);
}

export function statusOf({ unix, field }: SectorFormat, header: Sector, type: FileType, sector: number): FileStatus {
  const size = field.size.get(header);
  if (!unix) return { type, size, sector };
  const isDevice = type === "character device" || type === "block device";
  return {
    type,
    size: isDevice ? 0 : size,
    sector,
    mode: OWNER_FIELDS.mode.get(header),
    uid: OWNER_FIELDS.uid.get(header),
    gid: OWNER_FIELDS.gid.get(header),
    nlink: field.links.get(header),
    rdev: isDevice ? size : 0,
    atimeNs: header.view.getBigInt64(TIME_OFFSETS.atimeNs, true),
    mtimeNs: header.view.getBigInt64(TIME_OFFSETS.mtimeNs, true),
    ctimeNs: header.view.getBigInt64(TIME_OFFSETS.ctimeNs, true),
  };
}
