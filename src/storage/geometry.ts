// Blocks and sectors. A sector is a physical place on the disk. The layers above SynchDisk speak of blocks, which are
// numbered so that consecutive blocks of data pass under the head without a pause.
//
// The first track of each group holds the log and the free map. Those tracks get the lowest block numbers, so the data
// blocks are numbered without a gap, and one extent can run on through many groups. With two groups of 32 tracks:
//
//   track     0      1 ... 31        32       33 ... 63
//   blocks    0-31   64 ... 1055     32-63    1056 ... 2047

import { SECTORS_PER_TRACK, trackOf } from "../hal/disk-timing.ts";

export interface Geometry {
  /** How many groups there are. Each begins with a log track. */
  readonly logTracks: number;
  /** The tracks in a group, its log track included. */
  readonly groupTracks: number;
  /** Each data track is turned one position further than the last, which is how long the seek to it takes. */
  readonly skew: boolean;
  /** All data tracks are turned this much more, so that track 1 begins just after a mount has read track 0. */
  readonly skewLead: number;
}

/** Enough to find the blocks of track 0, which is the same on every disk. */
export const FIRST_TRACK_ONLY: Geometry = { logTracks: 1, groupTracks: 2 ** 16, skew: false, skewLead: 0 };

/** The physical track of a block. */
export function trackOfBlock(block: number, { logTracks, groupTracks }: Geometry): number {
  const dataTrack = trackOf(block) - logTracks;
  return dataTrack < 0 ? trackOf(block) * groupTracks : 1 + dataTrack + Math.floor(dataTrack / (groupTracks - 1));
}

export function sectorOfBlock(block: number, geometry: Geometry): number {
  const track = trackOfBlock(block, geometry);
  const turn = geometry.skew && trackOf(block) >= geometry.logTracks ? track + geometry.skewLead : 0;
  return track * SECTORS_PER_TRACK + ((block + turn) % SECTORS_PER_TRACK);
}
