// Several machines may run on one image. Once one of them writes, what the others have cached is stale.

import { type DiskImage, ImageError } from "./image.ts";

/** The machines that have booted since an image was last written, and the one that wrote it. */
interface Sharers {
  running: number;
}

const sharersOf = new WeakMap<object, Sharers>();

/** One machine's right to write to an image. */
export class ImageClaim {
  private sharers: Sharers;
  private isReleased = false;

  constructor(private readonly image: DiskImage) {
    this.sharers = sharersOf.get(image.storage) ?? { running: 0 };
    this.sharers.running++;
    sharersOf.set(image.storage, this.sharers);
  }

  /** Whether a write now would take the right from another machine. */
  get isShared(): boolean {
    return this.sharers.running > 1;
  }

  /** Set once another machine has written. */
  get conflict(): ImageError | undefined {
    if (sharersOf.get(this.image.storage) === this.sharers) return undefined;
    return new ImageError(
      "another kernel has written to this image since this one booted; boot it again, or use image.clone()",
    );
  }

  /** Called at each write. */
  excludeOthers(): void {
    if (!this.isShared) return;
    this.sharers = { running: 1 };
    sharersOf.set(this.image.storage, this.sharers);
  }

  /** The machine has stopped. */
  release(): void {
    if (!this.isReleased) this.sharers.running--;
    this.isReleased = true;
  }
}
