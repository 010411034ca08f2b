// Whose each block is. It starts from what the checker finds at boot and follows the kernel from there, so it also
// knows the blocks of a file that never reaches the disk. It is outside the machine, and holds no sector's contents.

import {
  type Extent,
  type Kind,
  type Layout,
  NO_BLOCK,
  ROOT_BLOCK,
  SUPERBLOCK,
  SUPERBLOCK_COPY,
} from "../../fs/layout.ts";
import type { VolumeObserver } from "../../fs/observer.ts";
import { SECTORS_PER_TRACK } from "../../hal/disk-timing.ts";
import { type DiskImage, ImageError } from "../../hal/image.ts";
import { examine, fixedRoleOf, type SectorRole, type SectorUse } from "../../offline/check/checker.ts";
import type { Owner } from "../../offline/check/survey.ts";
import type { FoundDirectory } from "../../offline/check/tree-walk.ts";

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

interface Name {
  /** Only the root has none. */
  readonly parent: Entry | undefined;
  readonly name: string;
}

/** A file or directory. It goes by the first of its names, and one that is removed keeps its last. */
interface Entry {
  readonly names: Name[];
  firstPath?: string | undefined;
  isRemoved?: boolean;
}

/** The blocks of one extent share one of these, since a disk can have a million. */
interface Use {
  readonly role: SectorRole;
  readonly owner: Entry;
  label?: { readonly use: SectorUse; readonly renames: number };
}

/** A block's use at one moment. A file can be written before it is named, and then the path is the one it gets. */
class Label implements SectorUse {
  private readonly knownPath: string | undefined;

  constructor(
    readonly role: SectorRole,
    private readonly owner: Entry,
  ) {
    this.knownPath = pathOf(owner);
  }

  get path(): string | undefined {
    return this.knownPath ?? this.owner.firstPath;
  }
}

export class Owners implements VolumeObserver {
  /** Unknown while a disk is being formatted. */
  layout: Layout | undefined;
  /** By slot, the homes that the commit record listed at boot. */
  readonly homesAtBoot = new Map<number, number>();
  /** By block. A freed block keeps its use until it has another: a write to it may still be under way. */
  private readonly uses: (Use | undefined)[];
  private readonly unowned = new Map<number, SectorUse>();
  /** A directory allocates the blocks of a long name, and they pass to the file that gets the name. */
  private readonly newNameParts = new Set<number>();
  /** Any path may change when a name goes. */
  private renames = 0;

  constructor(image: DiskImage) {
    const root: Entry = { names: [{ parent: undefined, name: "" }] };
    this.uses = new Array(image.tracks * SECTORS_PER_TRACK);
    this.uses[ROOT_BLOCK] = { role: "directory header", owner: root };
    try {
      this.learnFrom(image, root);
    } catch (error) {
      if (!(error instanceof ImageError)) throw error;
    }
  }

  /** The same object for as long as nothing about the block changes. */
  labelOf(block: number): SectorUse {
    const use = this.uses[block];
    if (!use) return this.unownedLabelOf(block);
    const { renames } = this;
    if (use.label?.renames !== renames) use.label = { use: new Label(use.role, use.owner), renames };
    return use.label.use;
  }

  isRemoved(header: number): boolean {
    return this.uses[header]?.owner.isRemoved === true;
  }

  allocated({ start, length }: Extent, owner: number | undefined): void {
    this.uses.fill({ role: "data", owner: this.entryOf(owner) }, start, start + length);
    for (const block of this.newNameParts)
      if (block >= start && block < start + length) this.newNameParts.delete(block);
  }

  initialised(block: number, kind: Kind): void {
    this.uses[block] = { role: ROLE_OF[kind], owner: this.entryOf(block) };
    if (kind === "long name") this.newNameParts.add(block);
  }

  named(header: number, directory: number, name: string): void {
    const [entry, parent] = [this.entryOf(header), this.entryOf(directory)];
    if (entry.isRemoved) this.renames++;
    entry.names.splice(entry.isRemoved ? 0 : entry.names.length, 1, { parent, name });
    entry.isRemoved = false;
    entry.firstPath ??= pathOf(entry);
    for (const block of this.newNameParts) {
      if (this.entryOf(block) === parent) this.uses[block] = { role: "long name", owner: entry };
      if (this.entryOf(block) === entry) this.newNameParts.delete(block);
    }
  }

  unnamed(header: number, directory: number, name: string): void {
    const [entry, parent] = [this.entryOf(header), this.entryOf(directory)];
    const index = entry.names.findIndex((each) => each.parent === parent && each.name === name);
    entry.isRemoved = entry.names.length <= 1;
    if (entry.isRemoved || index < 0) return;
    entry.names.splice(index, 1);
    this.renames++;
  }

  private entryOf(block: number | undefined): Entry {
    return this.uses[block ?? NO_BLOCK]?.owner ?? { names: [] };
  }

  /** The role is worked out when it is asked for, because formatting writes before the layout is known here. */
  private unownedLabelOf(block: number): SectorUse {
    const roleOf = (): SectorRole => {
      if (!this.layout) return block === SUPERBLOCK || block === SUPERBLOCK_COPY ? "superblock" : "damaged";
      return block < this.layout.dataStart ? fixedRoleOf(block, this.layout) : "free";
    };
    const label = this.unowned.get(block) ?? {
      get role(): SectorRole {
        return roleOf();
      },
    };
    this.unowned.set(block, label);
    return label;
  }

  private learnFrom(image: DiskImage, root: Entry): void {
    const { survey, tree } = examine(image);
    this.layout = survey.disk.layout;
    for (const [home, slot] of survey.disk.overlay) this.homesAtBoot.set(slot, home);

    const byOwner = new Map<Owner, Entry>([[tree.root.position, root]]);
    const byHeader = new Map<number, Entry>();
    const directories: [FoundDirectory, Entry][] = [[tree.root, root]];
    for (const [{ children }, parent] of directories) {
      for (const [name, found] of children) {
        const entry = byHeader.get(found.block) ?? { names: [] };
        entry.names.push({ parent, name });
        byHeader.set(found.block, entry);
        byOwner.set(found.position, entry);
        if (found.type === "directory") directories.push([found, entry]);
      }
    }

    survey.claims.forEach((claim, block) => {
      if (!claim) return;
      const { path } = claim.owner;
      // What is too damaged to be in the tree still has a path.
      const owner = byOwner.get(claim.owner) ?? {
        names: path === undefined ? [] : [{ parent: root, name: path.slice(1) }],
      };
      const before = claim === survey.claims[block - 1] ? this.uses[block - 1] : undefined;
      this.uses[block] = before ?? { role: path === undefined ? "orphan" : claim.role, owner };
    });
  }
}

function pathOf({ names: [first] }: Entry): string | undefined {
  if (!first) return undefined;
  let path = "";
  for (let step: Name | undefined = first; step?.parent; step = step.parent.names[0]) path = `/${step.name}${path}`;
  return path || "/";
}
