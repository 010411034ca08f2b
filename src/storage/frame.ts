import { SECTOR_SIZE } from "../hal/disk-timing.ts";
import type { WaitQueue } from "../threads/wait-queue.ts";
import { PAYLOAD_SIZE, type Sector } from "./checksum.ts";
import type { CachedBlock } from "./eviction-policy.ts";
import type { DiskRequest } from "./synch-disk.ts";

/** When a change must be on the disk: a block that is only reserved need not be yet, and a temporary file's never. */
export type Durability = "at commit" | "once claimed" | "never";

/** One sector's worth of the cache. Its users may change the bytes; only the cache keeps the books. */
export class Frame implements Sector, CachedBlock {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  readonly payload: Uint8Array;
  /** For the user: the kind of metadata that it has been checked to hold, since it was read. */
  checkedAs: string | undefined;

  dirty = false;
  durability: Durability = "at commit";
  structural = false;
  spent = false;
  /** Read ahead, and not used yet. */
  speculative = false;
  firstUse = 0;
  lastUse = 0;
  lastUseTick = 0;

  /** The transfer that is queued or under way. */
  request: DiskRequest | undefined;
  /** Threads that need the frame to outlive a suspension. */
  pins = 0;
  /** Threads waiting for its read. */
  readers: WaitQueue | undefined;

  /** Starts as zeros, in the memory of a frame that has left the cache if there is one. */
  constructor(
    public block: number,
    retired: Frame | undefined,
  ) {
    this.bytes = retired?.bytes.fill(0) ?? new Uint8Array(SECTOR_SIZE);
    this.view = retired?.view ?? new DataView(this.bytes.buffer);
    this.payload = retired?.payload ?? this.bytes.subarray(0, PAYLOAD_SIZE);
  }

  get isLoading(): boolean {
    return this.request?.op === "read";
  }

  /** Only an idle frame's memory may be given to another block. */
  get isIdle(): boolean {
    return this.request === undefined && this.pins === 0;
  }

  get isAwaitedByCommit(): boolean {
    return this.dirty && this.durability === "at commit";
  }

  /** Dirty, and not queued for the disk yet. */
  get isUnwritten(): boolean {
    return this.dirty && this.request === undefined;
  }
}

/** A frame as the cache hands it out. */
export type Buffered = Readonly<Omit<Frame, "checkedAs">> & Pick<Frame, "checkedAs">;
