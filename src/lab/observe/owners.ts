// Whose each block is. It starts from what the checker finds at boot and follows the kernel from there, so it also
// knows the blocks of a file that never reaches the disk. It is outside the machine, and holds no sector's contents.

import { type Extent, FREE_MAP_START, type Kind, type Layout, ROOT_BLOCK } from "../../fs/layout.ts";
import type { VolumeObserver } from "../../fs/observer.ts";
import { type DiskImage, ImageError } from "../../hal/image.ts";
import { examine, type SectorRole, type SectorUse } from "../../offline/check/checker.ts";
import type { Owner } from "../../offline/check/survey.ts";
import { COMMIT_RECORD_BLOCK } from "../../storage/commit-record.ts";

const ROLE_OF: Readonly<Record<Kind, SectorRole>> = {
  file: "file header",
  directory: "directory header",
  symlink: "file header",
  fifo: "file header",
  socket: "file header",
  "character device": "file header",
  "block device": "file header",
  index: "index",
  "directory node": "directory node",
  "long name": "long name",
  "free map": "free map",
};

/** A file or directory. One that is removed keeps its last name. */
interface Entry {
  parent?: Entry | undefined;
  name?: string | undefined;
  firstPath?: string | undefined;
  isRemoved?: boolean;
}

/** A block's use at one moment. A file can be written before it is named, and then the path is the one it gets. */
class Label implements SectorUse {
  private readonly knownPath: string | undefined;

  constructor(
    readonly role: SectorRole,
    private readonly owner?: Entry,
  ) {
    this.knownPath = pathOf(owner);
  }

  get path(): string | undefined {
    return this.knownPath ?? this.owner?.firstPath;
  }
}

export class Owners implements VolumeObserver {
  /** Unknown while a disk is being formatted. */
  layout: Layout | undefined;
  /** By home block, the slots that the commit record listed at boot. */
  readonly slotsAtBoot = new Map<number, number>();
  /** A freed block keeps its use until it has another: a write to it may still be under way. */
  private readonly uses = new Map<number, { readonly role: SectorRole; readonly owner: Entry }>();
  private readonly labels = new Map<number, Label>();
  /** A directory allocates the blocks of a long name, and they pass to the file that gets the name. */
  private readonly newNameParts = new Set<number>();

  constructor(image: DiskImage) {
    this.uses.set(ROOT_BLOCK, { role: "directory header", owner: { name: "" } });
    try {
      this.learnFrom(image);
    } catch (error) {
      if (!(error instanceof ImageError)) throw error;
    }
  }

  /** The same object for as long as nothing about the block changes. */
  labelOf(block: number): SectorUse {
    const use = this.uses.get(block);
    const label = this.labels.get(block) ?? new Label(use?.role ?? this.fixedRoleOf(block), use?.owner);
    this.labels.set(block, label);
    return label;
  }

  isRemoved(header: number): boolean {
    return this.uses.get(header)?.owner.isRemoved === true;
  }

  allocated({ start, length }: Extent, owner: number | undefined): void {
    const entry = owner === undefined ? {} : this.entryOf(owner);
    for (let block = start; block < start + length; block++) this.assign(block, "data", entry);
  }

  initialised(block: number, kind: Kind): void {
    this.assign(block, ROLE_OF[kind], this.entryOf(block));
    if (kind === "long name") this.newNameParts.add(block);
  }

  named(header: number, directory: number, name: string): void {
    const entry = this.entryOf(header);
    const [parent, isRenamed] = [this.entryOf(directory), entry.name !== undefined];
    Object.assign(entry, { parent, name, isRemoved: false });
    if (isRenamed) this.labels.clear();
    else entry.firstPath = pathOf(entry);
    for (const block of this.newNameParts) {
      if (this.entryOf(block) === parent) this.assign(block, "long name", entry);
    }
  }

  unnamed(header: number): void {
    this.entryOf(header).isRemoved = true;
  }

  private assign(block: number, role: SectorRole, owner: Entry): void {
    this.uses.set(block, { role, owner });
    this.labels.delete(block);
    this.newNameParts.delete(block);
  }

  private entryOf(block: number): Entry {
    return this.uses.get(block)?.owner ?? {};
  }

  private fixedRoleOf(block: number): SectorRole {
    if (block < FREE_MAP_START) return block === COMMIT_RECORD_BLOCK ? "commit record" : "superblock";
    if (!this.layout || this.layout.isFreeMap(block)) return "free map";
    return block < this.layout.dataStart ? "log" : "free";
  }

  private learnFrom(image: DiskImage): void {
    const { claims, disk } = examine(image).survey;
    this.layout = disk.layout;
    for (const [home, slot] of disk.overlay) this.slotsAtBoot.set(home, slot);
    const entries = new Map<Owner | undefined, Entry>();
    for (const [block, claim] of claims.entries()) {
      if (!claim) continue;
      const { path } = claim.owner;
      const owner = entries.get(claim.owner) ?? { name: path?.slice(path.lastIndexOf("/") + 1) };
      entries.set(claim.owner, owner);
      this.assign(block, path === undefined ? "orphan" : claim.role, owner);
    }
    for (const [owner, entry] of entries) entry.parent = entries.get(owner?.parent);
  }
}

function pathOf(entry: Entry | undefined): string | undefined {
  if (entry?.name === undefined) return undefined;
  let path = "";
  for (let step = entry; step.parent; step = step.parent) path = `/${step.name}${path}`;
  return path || "/";
}
