// What is wrong with a disk so far, and what a repair will have to say.

import { ROOT_BLOCK } from "../../fs/layout.ts";
import { sealedBlockOf } from "./decode.ts";
import type { Problem, ProblemKind } from "./findings.ts";
import { mendSealed } from "./mend.ts";
import type { OfflineDisk } from "./offline-disk.ts";

/** A file or directory, as far as blocks and problems are concerned. */
export interface Owner {
  /** An orphan has none. */
  readonly path: string | undefined;
  /** What led here: its directory, or the orphan before it. */
  readonly parent: Owner | undefined;
}

export class Ledger {
  readonly problems: Problem[] = [];
  /** What a repair must say of each thing that it mends or cannot bring back, a line each. */
  readonly losses: string[] = [];
  /** Those that the losses name. */
  readonly harmed = new Set<Owner>();
  /** The damaged blocks that could be read whole all the same. Each is one of the problems. */
  readonly mended = new Set<number>();

  constructor(readonly disk: OfflineDisk) {}

  report(kind: ProblemKind, block: number, message: string, owner?: Owner): void {
    this.problems.push({ kind, path: owner?.path, sector: this.disk.sectorOf(block), message });
  }

  lose(owner: Owner, what: string): void {
    if (owner.path !== undefined) this.losses.push(`${owner.path}: ${what}`);
    this.harmed.add(owner);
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
}
