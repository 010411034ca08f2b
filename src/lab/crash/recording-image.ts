import { viewOf } from "../../hal/bytes.ts";
import { DiskImage } from "../../hal/image.ts";
import { hashOfBlock } from "../model/contents.ts";
import { copyOnto } from "../model/scenario.ts";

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

  /** It works on a copy of `original`, which goes in `spare` if one is given. */
  constructor(
    private readonly original: DiskImage,
    spare?: DiskImage,
  ) {
    super((spare ? copyOnto(spare, original) : original.clone()).bytes);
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

/** An image on which writes are made again, with a hash of how it has come to differ from the first. */
export class Replay {
  constructor(
    readonly image: DiskImage,
    private low: number = 0,
    private high: number = 0,
  ) {}

  /** The same for two replays from one image that have come to the same bytes, by whatever writes. */
  get fingerprint(): string {
    return `${this.low},${this.high}`;
  }

  branchOnto(spare: DiskImage): Replay {
    return new Replay(copyOnto(spare, this.image), this.low, this.high);
  }

  write({ sector, contents }: DiskWrite): void {
    for (const view of [viewOf(this.image.sector(sector)), viewOf(contents)]) {
      this.low ^= hashOfBlock(view, 0, Math.imul(sector + 1, 0x85ebca6b));
      this.high ^= hashOfBlock(view, 0, Math.imul(sector + 1, 0xc2b2ae35));
    }
    this.image.writeSector(sector, contents);
  }
}
