// Part 4's scale. The figures are fixed, so that a score does not change with a release; a test keeps them true.

export interface Scale {
  /** The starter's ticks, rounded down. */
  readonly none: number;
  /** This project's kernel's ticks, with about a tenth added. */
  readonly full: number;
}

/** The starter cannot run 4.2. Its figure is for a file of 3,840 bytes, created at that size, scaled up to 50,000. */
export const SCALES = {
  "4.2": { none: 96_000_000, full: 400_000 },
  "4.3": { none: 4_300_000, full: 830_000 },
  "4.4": { none: 4_700_000, full: 85_000 },
  "4.5": { none: 570_000, full: 275_000 },
  "4.6": { none: 2_400_000, full: 1_000_000 },
  "4.7": { none: 16_000_000, full: 510_000 },
} satisfies Record<string, Scale>;

/** Each halving of the ticks earns the same. The share is in hundredths, so that no host's logarithm can change it. */
export function shareOf(ticks: number, { none, full }: Scale): number {
  const share = Math.log(none / ticks) / Math.log(none / full);
  return Math.min(Math.max(Math.round(100 * share), 0), 100) / 100;
}
