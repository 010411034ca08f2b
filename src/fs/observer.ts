import type { Extent, Kind } from "./layout.ts";

/** Is told what blocks are for, which the disk alone cannot say until a commit. It costs no ticks, and must not block. */
export interface VolumeObserver {
  /** They belong to the same file or directory as `owner`, and hold data unless `initialised` follows. */
  allocated?(extent: Extent, owner: number): void;
  /** A header belongs to itself. */
  initialised?(block: number, kind: Kind): void;
  /** The header has a new name, in place of any that it had. */
  named?(header: number, directory: number, name: string): void;
  unnamed?(header: number): void;
}
