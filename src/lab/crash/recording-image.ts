import { DiskImage } from "../../hal/image.ts";

export interface DiskWrite {
  readonly sector: number;
  readonly contents: Uint8Array;
}

/**
 * An image that remembers its writes. A run is deterministic and a power failure only ends it, so the image after a
 * failure at write N is the first image plus N writes: one run yields every crash point.
 */
export class RecordingImage extends DiskImage {
  readonly writes: DiskWrite[] = [];

  constructor(private readonly original: DiskImage) {
    super(original.clone().bytes);
  }

  override writeSector(sector: number, contents: Uint8Array): void {
    this.writes.push({ sector, contents: contents.slice() });
    super.writeSector(sector, contents);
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
