// What the checker says about a disk. Sector numbers here are physical.

import type { Layout } from "../../fs/layout.ts";

export type ProblemKind =
  | "bad checksum"
  /** The checksum is right, but the contents break the format. */
  | "malformed"
  | "unclean"
  | "leaked"
  | "wrongly free"
  | "doubly used"
  | "beyond the disk"
  | "leads nowhere"
  | "cycle"
  | "wrong parent"
  | "wrong count"
  | "out of order"
  | "wrong key"
  | "invalid name"
  | "beyond the length";

export interface Problem {
  readonly kind: ProblemKind;
  /** The file or directory that it affects, if it is known to affect one. */
  readonly path: string | undefined;
  readonly sector: number;
  /** What is wrong with that sector, without its number or the path. */
  readonly message: string;
}

export type SectorRole =
  | "superblock"
  | "commit record"
  | "free map"
  | "log"
  | "directory header"
  | "directory node"
  | "long name"
  | "file header"
  | "index"
  | "data"
  /** Part of a file without a name, which the next mount frees. */
  | "orphan"
  /** It should hold metadata, and fails its checksum. */
  | "damaged"
  | "leaked"
  | "free";

export interface SectorUse {
  readonly role: SectorRole;
  readonly path?: string;
}

export interface CheckReport {
  /** Empty if the disk is sound. */
  readonly problems: Problem[];
  readonly layout: Layout;
  readonly files: number;
  /** The root is one of them. */
  readonly directories: number;
  readonly totalSectors: number;
  /** After recovery: the sectors of orphans count as free. */
  readonly freeSectors: number;
  /** By physical sector. Worked out on first use. */
  readonly sectors: readonly SectorUse[];
}

export function describeProblem({ path, sector, kind, message }: Problem): string {
  return `${path === undefined ? "" : `${path}: `}sector ${sector}: ${kind}: ${message}`;
}
