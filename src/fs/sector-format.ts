// What is inside a metadata sector, in each version of the format. docs/disk-format.md has every byte.
//
// Each sector starts with a few fields and goes on with a body: extents, directory records, or part of a long name.
// A header is what UNIX calls an inode. It is a sector of its own, and its block number is the inode number.

import { SECTOR_SIZE } from "../hal/disk-timing.ts";
import type { Sector } from "../storage/checksum.ts";
import { constantField, type Field, fieldAt } from "../storage/field.ts";

/** In the order of their numbers in a directory record, from 1. Version 1 has the first two. */
export const FILE_TYPES = [
  "file",
  "directory",
  "symlink",
  "fifo",
  "socket",
  "character device",
  "block device",
] as const;

export type FileType = (typeof FILE_TYPES)[number];

/** What a metadata sector holds. A header has the kind of its file's type. */
export type Kind = FileType | "index" | "directory node" | "long name" | "free map";

/** The first byte of a sector of each kind. The free map has none: it needs every bit. */
export const KIND_BYTE = {
  file: 0x46,
  directory: 0x44,
  symlink: 0x53,
  fifo: 0x50,
  socket: 0x4b,
  "character device": 0x43,
  "block device": 0x56,
  index: 0x49,
  "directory node": 0x42,
  "long name": 0x4e,
} as const;

export function isHeader(kind: Kind): kind is FileType {
  return kind !== "index" && kind !== "directory node" && kind !== "long name" && kind !== "free map";
}

export interface Fields {
  readonly kind: Field;
  /** How many extents, directory records or bytes of a name the body holds. */
  readonly count: Field;
  /** The next index sector, the next part of a long name, or the first part of a symbolic link's target. */
  readonly next: Field;
  /** In a directory, in place of `next`: how many levels of its tree lie below this node. */
  readonly height: Field;
  /** Directory headers only. */
  readonly parent: Field;
  /** Headers only. The root's starts the list of orphans. */
  readonly nextOrphan: Field;
  /** Headers only: the bytes of a file or of a link's target, a directory's entries, or a device's number. */
  readonly size: Field;
  /** Headers only: how many names lead to it. A directory counts its own `.`, and each subdirectory's `..` too. */
  readonly links: Field;
}

export interface SectorFormat {
  /** Headers have a mode, an owner and times, and there are more types than files and directories. */
  readonly unix: boolean;
  /** The bytes of a block number, and of an extent's length. */
  readonly pointerSize: number;
  readonly lengthSize: number;
  readonly field: Fields;
  /** Where the body starts in a header, and in any other sector. It ends at the checksum. */
  readonly headerBodyStart: number;
  readonly bodyStart: number;
  readonly maxFileSize: number;
}

export const VERSION_1_SECTORS: SectorFormat = {
  unix: false,
  pointerSize: 2,
  lengthSize: 2,
  field: { ...commonFields(2), links: constantField(1) },
  headerBodyStart: 12,
  bodyStart: 12,
  maxFileSize: 2 ** 16 * SECTOR_SIZE,
};

export const VERSION_2_SECTORS: SectorFormat = {
  unix: true,
  pointerSize: 3,
  lengthSize: 4,
  field: { ...commonFields(3), links: fieldAt(15, 3) },
  headerBodyStart: 52,
  bodyStart: 5,
  maxFileSize: 2 ** 32 - 1,
};

/** The rest of a version 2 header. */
export const OWNER_FIELDS = { mode: fieldAt(18, 2), uid: fieldAt(20, 4), gid: fieldAt(24, 4) } as const;
export const TIME_OFFSETS = { atimeNs: 28, mtimeNs: 36, ctimeNs: 44 } as const;

export function bodyStartOf(format: SectorFormat, kind: Kind): number {
  return isHeader(kind) ? format.headerBodyStart : format.bodyStart;
}

/** The same for a sector at hand, going by its first byte. */
export function bodyStartIn(format: SectorFormat, { bytes }: Sector): number {
  const kind = bytes[0];
  const isPlain = kind === KIND_BYTE.index || kind === KIND_BYTE["directory node"] || kind === KIND_BYTE["long name"];
  return isPlain ? format.bodyStart : format.headerBodyStart;
}

function commonFields(pointerSize: number): Omit<Fields, "links"> {
  return {
    kind: fieldAt(0, 1),
    count: fieldAt(1, 1),
    next: fieldAt(2, pointerSize),
    height: fieldAt(2, pointerSize),
    parent: fieldAt(2 + pointerSize, pointerSize),
    nextOrphan: fieldAt(2 + 2 * pointerSize, pointerSize),
    size: fieldAt(2 + 3 * pointerSize, 4),
  };
}
