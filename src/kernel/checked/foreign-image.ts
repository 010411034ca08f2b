import { SECTORS_PER_TRACK } from "../../hal/disk-timing.ts";
import { DiskImage } from "../../hal/image.ts";

type Platters = Pick<DiskImage, "tracks" | "sector" | "writeSector" | "flush">;

/** A copy of a user's own kind of image, or of one from another copy of the library. Every write goes to both. */
class ForeignImage extends DiskImage {
  constructor(private readonly foreign: Platters) {
    super(DiskImage.blank(foreign.tracks).bytes);
    for (let sector = 0; sector < this.tracks * SECTORS_PER_TRACK; sector++) {
      super.writeSector(sector, foreign.sector(sector));
    }
  }

  override writeSector(sector: number, contents: Uint8Array): void {
    this.foreign.writeSector(sector, contents);
    super.writeSector(sector, contents);
  }

  override flush(): void {
    this.foreign.flush();
  }
}

/** Anything with the members that a disk uses can be booted. Anything else is returned as it is, for a rule to refuse. */
export function asImage(given: DiskImage): DiskImage {
  const { tracks, sector, writeSector, flush } = Object(given);
  const isLikeOne =
    Number.isInteger(tracks) && [sector, writeSector, flush].every((call) => typeof call === "function");
  return isLikeOne && !(Object(given) instanceof DiskImage) ? new ForeignImage(given) : given;
}
