// Writes a tree that the checker read from one disk to a new one, packed from the start of the data area.
//
// It goes without the kernel. So it can count the blocks that a tree needs before it writes any, give a file the times
// that it had, and link a name to a header however deep that lies.

import type { Attributes } from "../../fs/attributes.ts";
import { blocksIn, type Extent, KIND_BYTE, type Layout, NO_BLOCK, ROOT_BLOCK } from "../../fs/layout.ts";
import { bodyStartOf, FILE_TYPES, OWNER_FIELDS, TIME_OFFSETS } from "../../fs/sector-format.ts";
import { encodeLatin1, encodeUtf8, viewOf } from "../../hal/bytes.ts";
import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import type { DiskImage } from "../../hal/image.ts";
import type { BootOptions } from "../../kernel/options.ts";
import { PAYLOAD_SIZE, type Sector } from "../../storage/checksum.ts";
import { writeNumber } from "../../storage/field.ts";
import type { Progress } from "../check/checker.ts";
import { keyFor, MOST_MODE } from "../check/decode.ts";
import type { Survey, TaggedKind } from "../check/survey.ts";
import { type Found, type FoundDirectory, type FoundFile, filesUnder } from "../check/tree-walk.ts";
import { NewDisk } from "./new-disk.ts";
import { type PlannedNode, type PlannedRecord, packExtents, packTree, rankOf } from "./packing.ts";

export interface WriteOptions {
  /** For the machine that formats. Its clock gives the times of whatever has none. */
  readonly boot: BootOptions;
  /** For whatever has no attributes of its own. */
  readonly owner: { readonly uid: number; readonly gid: number };
  /** Such things are for that owner alone: nothing says who else might read them. */
  readonly isPrivate: boolean;
  readonly progress?: Progress | undefined;
}

/** How many blocks of the data area the tree takes on a disk of that version. */
export function blocksNeeded(source: Survey, root: FoundDirectory, layout: Layout): number {
  return new TreeWriter(source, layout).write(root) - layout.dataStart;
}

export function roomOn({ totalBlocks, dataStart }: Layout): number {
  return totalBlocks - dataStart;
}

/** The tree must fit. */
export function writeTree(source: Survey, root: FoundDirectory, layout: Layout, options: WriteOptions): DiskImage {
  const disk = NewDisk.format(layout, options.boot);
  const end = new TreeWriter(source, layout, { ...options, disk, now: options.boot.clock?.() ?? 0n }).write(root);
  disk.writeFreeMap((block) => block < end);
  return disk.image;
}

interface Target extends WriteOptions {
  readonly disk: NewDisk;
  readonly now: bigint;
}

/** Without a target it only counts. */
class TreeWriter {
  private next: number;
  /** By header on the old disk, for files with several names. */
  private readonly linked = new Map<number, { links: number; block?: number }>();

  constructor(
    private readonly source: Survey,
    private readonly layout: Layout,
    private readonly target?: Target,
  ) {
    this.next = layout.dataStart;
  }

  /** Returns the first block that is still free. */
  write(root: FoundDirectory): number {
    this.countLinks(root);
    const waiting = [{ directory: root, block: ROOT_BLOCK, parent: ROOT_BLOCK }];
    for (let step = waiting.pop(); step; step = waiting.pop()) {
      const { directory, block, parent } = step;
      const entries = Array.from(directory.children.values(), entryFor).sort((a, b) => (a.rank < b.rank ? -1 : 1));
      const nodes: { block: number; node: PlannedNode }[] = [];
      const top = packTree(
        entries.map(({ record }) => record),
        this.layout,
        (node) => {
          nodes.push({ block: this.next, node });
          return this.take(1);
        },
      );
      let links = 2;
      for (const { child, record } of entries) {
        if (record.nameBlock !== undefined) record.nameBlock = this.writeChain(child.position.name);
        record.block = child.type === "directory" ? this.take(1) : this.writeFile(child);
        if (child.type !== "directory") continue;
        waiting.push({ directory: child, block: record.block, parent: block });
        links++;
      }
      for (const { block, node } of nodes)
        this.put(block, "directory node", (sector, at) => this.encodeNode(sector, at, node));
      this.put(block, "directory", (sector, at) => {
        this.encodeNode(sector, at, top);
        this.layout.field.parent.set(sector, parent);
        this.encodeHeader(sector, directory, entries.length, links);
      });
    }
    return this.next;
  }

  private countLinks(root: FoundDirectory): void {
    for (const { block, sharesBlocks } of this.source.linked.size > 0 ? filesUnder(root) : []) {
      if (!this.source.linked.has(block) || sharesBlocks) continue;
      this.linked.set(block, { links: (this.linked.get(block)?.links ?? 0) + 1 });
    }
  }

  /** Returns its header. */
  private writeFile(file: FoundFile): number {
    const shared = this.linked.get(file.block);
    if (shared?.block !== undefined) return shared.block;
    const header = this.take(1);
    if (shared) shared.block = header;
    const { field } = this.layout;
    const [extents = [], ...indexes] = packExtents(file.runs, this.copyData(file), this.layout);
    const chain = file.target === undefined ? NO_BLOCK : this.writeChain(file.target);
    const firstIndex = this.take(indexes.length);
    for (const [number, list] of indexes.entries()) {
      this.put(firstIndex + number, "index", (sector, at) => {
        this.encodeExtents(sector, at, list);
        field.next.set(sector, number + 1 < indexes.length ? firstIndex + number + 1 : NO_BLOCK);
      });
    }
    this.put(header, file.type, (sector, at) => {
      this.encodeExtents(sector, at, extents);
      field.next.set(sector, indexes.length > 0 ? firstIndex : chain);
      this.encodeHeader(sector, file, file.size, shared?.links ?? 1);
    });
    return header;
  }

  /** Returns the first block. */
  private copyData({ runs, size }: FoundFile): number {
    const start = this.take(blocksIn(runs));
    const { target } = this;
    let block = start;
    for (const run of target ? runs : []) {
      target?.disk.copy(this.source.disk, run, block);
      block += run.length;
      if ((run.index + run.length) * SECTOR_SIZE > size) target?.disk.block(block - 1).fill(0, size % SECTOR_SIZE);
    }
    target?.progress?.(this.next - this.layout.dataStart, this.source.claimed);
    return start;
  }

  /** Of a long name, or a link's target. Returns the first block. */
  private writeChain(text: string): number {
    const { field, bodyStart } = this.layout;
    const bytes = encodeUtf8(text);
    const first = this.next;
    for (let from = 0; from < bytes.length; from += PAYLOAD_SIZE - bodyStart) {
      const part = bytes.subarray(from, from + PAYLOAD_SIZE - bodyStart);
      this.put(this.take(1), "long name", (sector, at) => {
        sector.bytes.set(part, at);
        field.count.set(sector, part.length);
        field.next.set(sector, from + part.length < bytes.length ? this.next : NO_BLOCK);
      });
    }
    return first;
  }

  private encodeNode(sector: Sector, bodyStart: number, { height, records }: PlannedNode): void {
    const { field, pointerSize } = this.layout;
    field.count.set(sector, records.length);
    field.height.set(sector, height);
    let at = bodyStart;
    for (const { key, typeNumber, block, nameBlock } of records) {
      sector.bytes.set([key.length, typeNumber], at);
      writeNumber(sector.bytes, at + 2, pointerSize, block);
      sector.bytes.set(encodeLatin1(key), at + 2 + pointerSize);
      at += 2 + pointerSize + key.length;
      if (nameBlock === undefined) continue;
      writeNumber(sector.bytes, at, pointerSize, nameBlock);
      at += pointerSize;
    }
  }

  private encodeExtents(sector: Sector, bodyStart: number, extents: readonly Extent[]): void {
    const { field, pointerSize, lengthSize } = this.layout;
    field.count.set(sector, extents.length);
    for (const [index, { start, length }] of extents.entries()) {
      const at = bodyStart + index * (pointerSize + lengthSize);
      writeNumber(sector.bytes, at, pointerSize, start);
      writeNumber(sector.bytes, at + pointerSize, lengthSize, length);
    }
  }

  private encodeHeader(sector: Sector, found: Found, size: number, links: number): void {
    const { field, unix } = this.layout;
    const own = unix && found.block !== NO_BLOCK ? this.source.disk.attributesOf(found.block) : undefined;
    field.size.set(sector, own?.rdev || size);
    if (!unix || !this.target) return;
    const attributes = own ?? madeUp(found, this.target);
    field.links.set(sector, links);
    OWNER_FIELDS.mode.set(sector, attributes.mode & MOST_MODE);
    for (const name of ["uid", "gid"] as const) OWNER_FIELDS[name].set(sector, attributes[name]);
    for (const name of ["atimeNs", "mtimeNs", "ctimeNs"] as const)
      sector.view.setBigInt64(TIME_OFFSETS[name], attributes[name], true);
  }

  private put(block: number, kind: TaggedKind, fill: (sector: Sector, bodyStart: number) => void): void {
    this.target?.disk.writeSealed(block, (bytes) => {
      bytes[0] = KIND_BYTE[kind];
      fill({ bytes, view: viewOf(bytes) }, bodyStartOf(this.layout, kind));
    });
  }

  private take(blocks: number): number {
    this.next += blocks;
    return this.next - blocks;
  }
}

function entryFor(child: Found): { child: Found; record: PlannedRecord; rank: string } {
  const key = keyFor(encodeUtf8(child.position.name));
  const record: PlannedRecord = { key, typeNumber: FILE_TYPES.indexOf(child.type) + 1, block: NO_BLOCK };
  if (key.includes("\0")) record.nameBlock = NO_BLOCK;
  return { child, record, rank: rankOf(record) };
}

function madeUp({ type, block }: Found, { owner, isPrivate, now }: Target): Omit<Attributes, "nlink" | "rdev"> {
  const mode = (type === "directory" ? 0o755 : 0o644) & (isPrivate && block !== ROOT_BLOCK ? 0o700 : 0o777);
  return { ...owner, mode, atimeNs: now, mtimeNs: now, ctimeNs: now };
}
