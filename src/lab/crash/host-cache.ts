// What a power failure of the host leaves of an image file. The host keeps the file in pages, and writes each back when
// it likes. So of the writes since the last barrier, a page may hold any number, whatever the other pages hold. The
// file starts with a magic number, so the last sector of every track lies in two pages, and can be torn.

import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import { offsetOfSector } from "../../hal/image.ts";
import type { Random } from "../../hal/random.ts";
import type { DiskWrite } from "./recording-image.ts";
import type { Replay } from "./replay.ts";

const PAGE_SIZE = 4096;
/** How many pages are each tried as the only one that is lost, and as the only one that is kept. */
const MOST_PAGES_SINGLED_OUT = 6;
const MOST_RANDOM_LOSSES = 8;

/** The bytes of one write that lie in one page. */
interface Part {
  readonly sector: number;
  readonly offset: number;
  readonly bytes: Uint8Array;
}

export class HostCache {
  constructor(
    /** The file as it is sure to be. */
    private readonly flushed: Replay,
    /** By page, in the order of the writes. */
    private readonly pending = new Map<number, readonly Part[]>(),
  ) {}

  /** A copy, which lives in `spare`. */
  branchOnto(spare: Uint8Array): HostCache {
    return new HostCache(this.flushed.branchOnto(spare), new Map(this.pending));
  }

  write({ sector, contents, followsBarrier }: DiskWrite): void {
    if (followsBarrier) {
      for (const parts of this.pending.values()) apply(parts, this.flushed);
      this.pending.clear();
    }
    for (let offset = 0; offset < SECTOR_SIZE; ) {
      const at = offsetOfSector(sector) + offset;
      const page = Math.floor(at / PAGE_SIZE);
      const bytes = contents.subarray(offset, offset + PAGE_SIZE - (at % PAGE_SIZE));
      this.pending.set(page, [...(this.pending.get(page) ?? []), { sector, offset, bytes }]);
      offset += bytes.length;
    }
  }

  /** Some of the files that a failure now may leave. Each lives in `spare` until the next is made. */
  *losses(random: Random, spare: Uint8Array): Generator<Replay> {
    const pages = [...this.pending.values()];
    const singled = random.shuffled(pages).slice(0, MOST_PAGES_SINGLED_OUT);
    const writes = pages.reduce((sum, parts) => sum + parts.length, 0);
    const choices = [
      pages.map(() => 0),
      ...singled.map((lost) => pages.map((parts) => (parts === lost ? 0 : parts.length))),
      ...singled.map((kept) => pages.map((parts) => (parts === kept ? parts.length : 0))),
      ...Array.from({ length: Math.min(writes, MOST_RANDOM_LOSSES) }, () =>
        pages.map((parts) => random.between(0, parts.length)),
      ),
    ];
    for (const counts of new Map(choices.map((choice) => [String(choice), choice])).values()) {
      const image = this.flushed.branchOnto(spare);
      for (const [page, parts] of pages.entries()) apply(parts.slice(0, counts[page]), image);
      yield image;
    }
  }
}

function apply(parts: readonly Part[], image: Replay): void {
  for (const { sector, offset, bytes } of parts) {
    const contents = image.sector(sector).slice();
    contents.set(bytes, offset);
    image.writeSector(sector, contents);
  }
}
