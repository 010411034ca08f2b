// Version 2 promises that one bad sector of the commit record loses nothing. So each time that one is written, the tester
// also tries the disk on which that write was torn, and one on which a bit has flipped in any record written so far.

import type { Layout } from "../../fs/layout.ts";
import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import { Random } from "../../hal/random.ts";
import { sectorOfBlock } from "../../storage/geometry.ts";
import type { DiskWrite } from "./recording-image.ts";

export interface Spoiling extends Pick<DiskWrite, "sector" | "contents"> {
  readonly what: string;
  /** It happens once the write is complete. */
  readonly isLater: boolean;
}

export class SpoiledRecords {
  private readonly recordSectors: ReadonlySet<number>;
  /** What the latest writes left in those sectors, the latest last. */
  private readonly written = new Map<number, Uint8Array>();

  constructor(layout: Layout) {
    const tracks = Array.from({ length: layout.record === "mirrored" ? layout.logTracks : 0 }, (_, track) => track);
    const blocks = tracks.flatMap((track) => layout.recordBlocksOn(track));
    this.recordSectors = new Set(blocks.map((block) => sectorOfBlock(block, layout)));
  }

  /** The ways to spoil the disk that has just had this write, in place of `old`. Call it for every write, in order. */
  after({ sector, contents }: DiskWrite, old: Uint8Array, seed: number): Spoiling[] {
    if (!this.recordSectors.has(sector)) return [];
    const random = new Random(seed);
    const torn = old.slice();
    torn.set(contents.subarray(0, random.between(10, SECTOR_SIZE - 1)));
    this.written.delete(sector);
    this.written.set(sector, contents);
    const records = [...this.written];
    const [victim, sound] = random.pick(random.pick([records.slice(-2), records]));
    const at = random.below(SECTOR_SIZE);
    return [
      { sector, contents: torn, what: `the write of sector ${sector} was torn`, isLater: false },
      {
        sector: victim,
        contents: sound.with(at, (sound[at] ?? 0) ^ (1 << random.below(8))),
        what: `a bit of sector ${victim} has flipped`,
        isLater: true,
      },
    ];
  }
}
