import type { Extent, Kind } from "./layout.ts";

/**
 * Is told what blocks are for, which the disk alone cannot say until a commit. It costs no ticks, and must not block.
 */
export interface VolumeObserver {
  /**
   * They hold data unless `initialised` follows. They belong with the block `owner`; if none, they begin a new file.
   */
  allocated?(extent: Extent, owner: number | undefined): void;
  initialised?(block: number, kind: Kind): void;
  /** A rename tells of the new name first. */
  named?(header: number, directory: number, name: string): void;
  unnamed?(header: number, directory: number, name: string): void;
}
