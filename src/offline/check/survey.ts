// The checker's notebook: which blocks have been met, as what and in which file, and what is wrong so far.
//
// A metadata block is followed only the first time it is met. That is why every walk ends, whatever the disk holds.

import { type Extent, KIND_BYTE, ROOT_BLOCK } from "../../fs/layout.ts";
import { Tagged } from "./decode.ts";
import type { SectorRole } from "./findings.ts";
import { Ledger, type Owner } from "./ledger.ts";
import type { OfflineDisk } from "./offline-disk.ts";

export type { Owner } from "./ledger.ts";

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

export class Survey extends Ledger {
  /** By block. */
  readonly claims: (Claim | undefined)[];

  /** The headers that more than one name leads to. */
  readonly linked = new Set<number>();
  /** About how many blocks have a claim, for showing progress. */
  claimed = 0;

  constructor(disk: OfflineDisk) {
    super(disk);
    this.claims = new Array(disk.layout.totalBlocks);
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
    const found = new Tagged(to, bytes, this.disk.layout);
    if (found.kind === KIND_BYTE[kind]) return found;
    this.report(
      "leads nowhere",
      from,
      `it points to sector ${this.disk.sectorOf(to)}, which holds no ${role === "file header" ? `${kind} header` : role}`,
      owner,
    );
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
    this.claimed++;
    return true;
  }

  /** False if some of the blocks belong to something else. */
  claimData({ start, length }: Extent, owner: Owner): boolean {
    const claim: Claim = { role: "data", owner };
    let isAlone = true;
    this.claimed += length;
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
