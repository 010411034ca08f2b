// The layers above SynchDisk number blocks so that consecutive blocks pass under the head without a pause.

import { SECTORS_PER_TRACK, trackOf } from "../hal/disk-timing.ts";

/** Mounting reads track 0. The other tracks are turned this far so that track 1 begins just after it is done. */
const MOUNT_LEAD = 6;

/** The physical sector of a block. Each track is turned one position further: the slot that a seek to it takes. */
export function sectorOfBlock(block: number, skewed: boolean): number {
  const track = trackOf(block);
  if (!skewed || track === 0) return block;
  return track * SECTORS_PER_TRACK + ((block + track + MOUNT_LEAD) % SECTORS_PER_TRACK);
}
