import { DiskImage } from "../../hal/image.ts";

export interface DiskWrite {
  readonly sector: number;
  readonly contents: Uint8Array;
  /** The image was flushed between the write before and this one. */
  readonly followsBarrier: boolean;
}

/** An image that remembers its writes and barriers. It works on its bytes in place. */
export class WatchedImage extends DiskImage {
  readonly writes: DiskWrite[] = [];
  private isFlushed = false;

  override writeSector(sector: number, contents: Uint8Array): void {
    this.writes.push({ sector, contents: contents.slice(), followsBarrier: this.isFlushed });
    this.isFlushed = false;
    super.writeSector(sector, contents);
  }

  override flush(): void {
    this.isFlushed = true;
  }
}

/**
 * A watched copy of an image. A run is deterministic and a power failure only ends it, so the image after a failure at
 * write N is the first image plus N writes: one run yields every crash point.
 */
export class RecordingImage extends WatchedImage {
  constructor(private readonly original: DiskImage) {
    super(original.clone().bytes);
  }

  /** What a power failure in place of each write would have left, with the number of writes before it. */
  *crashPoints(): Iterable<readonly [writes: number, image: DiskImage]> {
    const image = this.original.clone();
    for (const [count, { sector, contents }] of this.writes.entries()) {
      yield [count, image.clone()];
      image.writeSector(sector, contents);
    }
  }
}
