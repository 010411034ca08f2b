// The checker's notebook: which blocks have been met, as what and in which file, and what is wrong so far.
//
// A metadata block is followed only the first time it is met. That is why every walk ends, whatever the disk holds.

import { type Extent, KIND_BYTE, ROOT_BLOCK } from "../../fs/layout.ts";
import { sealedBlockOf, Tagged } from "./decode.ts";
import type { Problem, ProblemKind, SectorRole } from "./findings.ts";
import { mendSealed } from "./mend.ts";
import type { OfflineDisk } from "./offline-disk.ts";

export type TaggedKind = keyof typeof KIND_BYTE;

const ROLE_OF = {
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
} as const;

/** A file or directory, as far as blocks and problems are concerned. */
export interface Owner {
  /** An orphan has none. */
  readonly path: string | undefined;
  /** What led here: its directory, or the orphan before it. */
  readonly parent: Owner | undefined;
}

export interface Claim {
  readonly role: SectorRole;
  readonly owner: Owner;
}

/** The block `from` says that the block `to` holds metadata of some kind. */
export interface Pointer {
  readonly from: number;
  readonly to: number;
  readonly kind: TaggedKind;
}

export class Survey {
  readonly problems: Problem[] = [];
  /** What a repair must say of each thing that it mends or cannot bring back, a line each. */
  readonly losses: string[] = [];
  /** The damaged blocks that could be read whole all the same. Each is one of the problems. */
  readonly mended = new Set<number>();
  /** By block. */
  readonly claims: (Claim | undefined)[];

  constructor(readonly disk: OfflineDisk) {
    this.claims = new Array(disk.layout.totalBlocks);
  }

  report(kind: ProblemKind, block: number, message: string, owner?: Owner): void {
    this.problems.push({ kind, path: owner?.path, sector: this.disk.sectorOf(block), message });
  }

  lose({ path }: Owner, what: string): void {
    if (path !== undefined) this.losses.push(`${path}: ${what}`);
  }

  /** Reads a block that must be metadata, and reports it if it fails its checksum. One wrong byte is put right. */
  readSealed(block: number, name: string, owner?: Owner): Uint8Array | undefined {
    const { disk } = this;
    const bytes = disk.read(block);
    const sealedFor = sealedBlockOf(bytes);
    if (sealedFor === block) return bytes;
    // A damaged slot is reported where it is.
    if (disk.lost.has(block)) return undefined;
    this.report("bad checksum", block, `${name} fails its checksum`, owner);
    // A sector that was written to the wrong place differs from a sound one only in its seal.
    const isMisplaced = sealedFor < disk.layout.totalBlocks && block >= ROOT_BLOCK;
    const mended = isMisplaced ? undefined : mendSealed(bytes, block);
    if (mended) {
      disk.latest.set(block, mended);
      this.noteMended(block, name, owner);
    }
    return mended;
  }

  noteMended(block: number, name: string, owner?: Owner): void {
    this.mended.add(block);
    const note = `put right ${name} in sector ${this.disk.sectorOf(block)}, as its checksum proves`;
    this.losses.push(owner?.path === undefined ? note : `${owner.path}: ${note}`);
  }

  /** Reads and claims what a pointer leads to, or reports why it cannot. */
  follow(pointer: Pointer, owner: Owner): Tagged | undefined {
    const found = this.inspect(pointer, owner);
    return found && this.claim(pointer, owner) ? found : undefined;
  }

  /** The first half of `follow`, for a caller that has checks of its own to make before it claims the block. */
  inspect({ from, to, kind }: Pointer, owner: Owner): Tagged | undefined {
    const role = ROLE_OF[kind];
    if (to !== ROOT_BLOCK && !this.disk.isInDataArea({ start: to, length: 1 })) {
      this.report("leads nowhere", from, `the ${role} that it points to lies outside the data area`, owner);
      return undefined;
    }
    const bytes = this.readSealed(to, `the ${role}`, owner);
    if (!bytes) {
      this.claims[to] ??= { role: "damaged", owner };
      return undefined;
    }
    const found = new Tagged(to, bytes);
    if (found.kind === KIND_BYTE[kind]) return found;
    this.report("leads nowhere", from, `it points to sector ${this.disk.sectorOf(to)}, which holds no ${role}`, owner);
    return undefined;
  }

  /** False if the block has been met as metadata before. A claim on it as data gives way: the checksum is proof. */
  claim({ from, to, kind }: Pointer, owner: Owner): boolean {
    const earlier = this.claims[to];
    if (earlier && earlier.role !== "data" && leadsTo(earlier.owner, owner)) {
      this.report("cycle", from, `it leads back to sector ${this.disk.sectorOf(to)}`, owner);
    } else if (earlier) {
      this.reportSharing(to, earlier, owner);
    }
    if (earlier && earlier.role !== "data") return false;
    this.claims[to] = { role: ROLE_OF[kind], owner };
    return true;
  }

  /** False if some of the blocks belong to something else. */
  claimData({ start, length }: Extent, owner: Owner): boolean {
    const claim: Claim = { role: "data", owner };
    let isAlone = true;
    for (let block = start; block < start + length; block++) {
      const earlier = this.claims[block];
      if (!earlier || earlier.role === "damaged") {
        this.claims[block] = claim;
      } else if (isAlone) {
        this.reportSharing(block, earlier, owner);
        isAlone = false;
      }
    }
    return isAlone;
  }

  private reportSharing(block: number, earlier: Claim, owner: Owner): void {
    const other = earlier.owner.path ?? "a removed file";
    this.report("doubly used", block, `it is also in use by ${other} (${earlier.role})`, owner);
    if (earlier.role === "data") this.lose(earlier.owner, "may hold wrong bytes: another file used its sectors too");
  }
}

function leadsTo(ancestor: Owner, owner: Owner): boolean {
  for (let step: Owner | undefined = owner; step; step = step.parent) if (step === ancestor) return true;
  return false;
}
