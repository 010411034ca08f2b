import { SECTOR_SIZE } from "../hal/disk-timing.ts";
import type { WaitQueue } from "../threads/wait-queue.ts";
import { PAYLOAD_SIZE, type Sector } from "./checksum.ts";
import type { CachedBlock } from "./eviction-policy.ts";
import type { DiskRequest } from "./synch-disk.ts";

/**
 * When a changed block must be on the disk. Most must be by the next commit. A block that is only reserved need not be
 * until the free map has claimed it, and a temporary file's data never need be, because a crash frees the file.
 */
export type Durability = "at commit" | "once claimed" | "never";

/** The memory that holds one block in the cache. Its users may change the bytes; only the cache changes the rest. */
export class CacheBuffer implements Sector, CachedBlock {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  readonly payload: Uint8Array;
  /** For its users: the kind of metadata that the bytes have been checked to hold. */
  checkedAs: string | undefined;
  /** For the log: the bytes came from the disk, and have not been compared with a slot's checksum yet. */
  isUnverified = false;

  /** The bytes have changed since they were last written to the disk. */
  dirty = false;
  durability: Durability = "at commit";
  structural = false;
  spent = false;
  /** It was read ahead, and nobody has used it yet. */
  speculative = false;
  firstUse = 0;
  lastUse = 0;
  lastUseTick = 0;

  /** The transfer that is queued or under way. */
  request: DiskRequest | undefined;
  /** How many threads need this buffer to stay in the cache while they wait. */
  pins = 0;
  /** The threads that are waiting for it to be read. */
  readers: WaitQueue | undefined;

  /** Starts as zeros. It takes over the memory of an evicted buffer, if there is one. */
  constructor(
    public block: number,
    evicted: CacheBuffer | undefined,
  ) {
    this.bytes = evicted?.bytes.fill(0) ?? new Uint8Array(SECTOR_SIZE);
    this.view = evicted?.view ?? new DataView(this.bytes.buffer);
    this.payload = evicted?.payload ?? this.bytes.subarray(0, PAYLOAD_SIZE);
  }

  get isLoading(): boolean {
    return this.request?.op === "read";
  }

  /** Only an idle buffer can be evicted. */
  get isIdle(): boolean {
    return this.request === undefined && this.pins === 0;
  }

  /** It is dirty, and not queued for the disk yet. */
  get isUnwritten(): boolean {
    return this.dirty && this.request === undefined;
  }
}

/** A buffer as the cache hands it out. */
export type Buffered = Readonly<Omit<CacheBuffer, "checkedAs" | "isUnverified">> &
  Pick<CacheBuffer, "checkedAs" | "isUnverified">;
