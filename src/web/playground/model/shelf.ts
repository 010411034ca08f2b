// The user's disks: the one in use, and those that were set aside so that no slip loses them. A store keeps them all
// across a reload.
//
// A stored disk is never changed. Each new version of the disk in use gets a record of its own, which takes the place
// of the record that it was made from. So two tabs that start from one disk cannot overwrite each other's work: the
// next visit finds both versions.

import { equalBytes } from "../../../hal/bytes.ts";
import { DiskImage } from "../../../hal/image.ts";
import type { Disk } from "./computer.ts";

export const MOST_SET_ASIDE = 20;
const PIECE_SIZE = 4096;

/** Most of a large disk is zeros, so only the other pieces are kept, each under its offset. */
interface PackedImage {
  readonly length: number;
  readonly pieces: ReadonlyMap<number, Uint8Array>;
}

export interface KeptDisk {
  readonly id: string;
  readonly name: string;
  /** In milliseconds since 1970. */
  readonly time: number;
  /** Why it was set aside, as in 'before "format"'. The disk in use has none. */
  readonly reason: string | undefined;
  readonly image: PackedImage;
}

export interface DiskStore {
  /** What it held when the page was opened. */
  readonly found: readonly KeptDisk[];
  /** All or nothing. */
  exchange(added: readonly KeptDisk[], removed: readonly KeptDisk[]): Promise<void>;
}

export class Shelf {
  /** The newest first. */
  disks: readonly KeptDisk[];
  /** Called when the store has answered. */
  onChange: () => void = () => {};
  private inUse: KeptDisk | undefined;
  private stored: readonly KeptDisk[];
  private saving: Promise<void> = Promise.resolve();
  private hasFailed = false;

  /** Without a store, the disks last as long as the page. */
  constructor(private readonly store?: DiskStore) {
    this.stored = store?.found ?? [];
    const newestFirst = this.stored.toSorted((a, b) => b.time - a.time);
    this.inUse = newestFirst.find(({ reason }) => reason === undefined);
    this.disks = newestFirst
      .filter((kept) => kept !== this.inUse)
      .map((kept) => ({ ...kept, reason: kept.reason ?? "from another tab" }));
  }

  /** The disk in use, as it was last kept. */
  get latest(): Disk | undefined {
    return this.inUse && diskOf(this.inUse);
  }

  /** False if the browser has no store for this page, or has refused a disk. */
  get canSave(): boolean {
    return this.store !== undefined && !this.hasFailed;
  }

  /** Whether a reload would find every disk. */
  get isSaved(): boolean {
    return lackedBy(this.stored, this.all).length === 0;
  }

  keep(disk: Disk): void {
    const kept = keptOf(disk, undefined);
    if (this.inUse && isSame(this.inUse, kept)) return;
    this.inUse = kept;
    this.save();
  }

  /** A full shelf drops its oldest disk, and says so. */
  setAside(disk: Disk, reason: string): { readonly kept: KeptDisk; readonly hasDropped: boolean } {
    const kept = keptOf(disk, reason);
    const disks = [kept, ...this.disks.filter((other) => !isSame(other, kept))];
    this.disks = disks.slice(0, MOST_SET_ASIDE);
    this.save();
    return { kept, hasDropped: disks.length > MOST_SET_ASIDE };
  }

  /** Makes it the disk in use. */
  take(kept: KeptDisk): Disk {
    const disk = diskOf(kept);
    this.disks = this.disks.filter((other) => other !== kept);
    this.keep(disk);
    return disk;
  }

  dropSetAside(): void {
    this.disks = [];
    this.save();
  }

  private get all(): KeptDisk[] {
    return this.inUse ? [this.inUse, ...this.disks] : [...this.disks];
  }

  private save(): void {
    this.saving = this.saving.then(async () => {
      const { store, stored, all } = this;
      if (!store) return;
      try {
        await store.exchange(lackedBy(stored, all), lackedBy(all, stored));
        [this.stored, this.hasFailed] = [all, false];
      } catch {
        // The browser's storage is full or has been cleared. The page says so, and tries again at the next change.
        this.hasFailed = true;
      }
      this.onChange();
    });
  }
}

function lackedBy(some: readonly KeptDisk[], wanted: readonly KeptDisk[]): KeptDisk[] {
  return wanted.filter(({ id }) => !some.some((kept) => kept.id === id));
}

function keptOf({ name, image: { bytes } }: Disk, reason: string | undefined): KeptDisk {
  const pieces = new Map<number, Uint8Array>();
  for (let start = 0; start < bytes.length; start += PIECE_SIZE) {
    const end = Math.min(start + PIECE_SIZE, bytes.length);
    let at = start;
    while (at < end && bytes[at] === 0) at++;
    if (at < end) pieces.set(start, bytes.slice(start, end));
  }
  const time = performance.timeOrigin + performance.now();
  return { id: `${time} ${Math.random()}`, name, time, reason, image: { length: bytes.length, pieces } };
}

function diskOf({ name, image: { length, pieces } }: KeptDisk): Disk {
  const bytes = new Uint8Array(length);
  for (const [start, piece] of pieces) bytes.set(piece, start);
  return { name, image: new DiskImage(bytes) };
}

function isSame({ name, image }: KeptDisk, other: KeptDisk): boolean {
  const { length, pieces } = other.image;
  if (name !== other.name || image.length !== length || image.pieces.size !== pieces.size) return false;
  return [...image.pieces].every(([start, piece]) => equalBytes(piece, pieces.get(start) ?? new Uint8Array()));
}
