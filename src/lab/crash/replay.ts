import { hashOfBlock } from "../model/contents.ts";
import { WatchedImage } from "./recording-image.ts";

/** An image that keeps a hash of how it has come to differ from the one that it descends from. Its `writes` are those since. */
export class Replay extends WatchedImage {
  private low = 0;
  private high = 0;

  /** The same for two descendants of one image that have come to the same bytes, by whatever writes. */
  get fingerprint(): string {
    return `${this.low},${this.high}`;
  }

  /** A copy, which lives in `spare`: making a buffer takes longer than filling one. */
  branchOnto(spare: Uint8Array): Replay {
    spare.set(this.bytes);
    const branch = new Replay(spare);
    [branch.low, branch.high] = [this.low, this.high];
    return branch;
  }

  override writeSector(sector: number, contents: Uint8Array): void {
    for (const bytes of [this.sector(sector), contents]) {
      this.low ^= hashOfBlock(bytes, 0, Math.imul(sector + 1, 0x85ebca6b));
      this.high ^= hashOfBlock(bytes, 0, Math.imul(sector + 1, 0xc2b2ae35));
    }
    super.writeSector(sector, contents);
  }
}
