import { SECTOR_SIZE } from "../../hal/disk-timing.ts";
import { FsError } from "../../storage/errors.ts";
import { counted } from "../io/output.ts";
import { type Contents, zeroSectorsIn } from "./contents.ts";

/** The refusal of `what`, which has these `files` in it. Each remark is a further clause. */
export function doesNotFit(
  what: string,
  sectors: number,
  files: readonly Contents[],
  free: number,
  remarks: readonly string[],
): FsError {
  const needed = counted(sectors, "sector");
  const need = sectors > free ? `at least ${needed}` : `${needed} for headers and data, and more for indexes and names`;
  const clauses = [`${what} needs ${need}, with ${free} (${free * SECTOR_SIZE} bytes) free`, ...remarks];
  const zeroSectors = zeroSectorsIn(files, free);
  if (zeroSectors > 0 && sectors - zeroSectors <= free) {
    clauses.push(`"put --sparse" would save the ${counted(zeroSectors, "sector")} of zeros`);
  }
  return new FsError("ENOSPC", `no space left on the disk: ${clauses.join("; ")}`);
}
