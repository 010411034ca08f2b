// The time of day that the command line gives a machine.

import type { Clock } from "../hal/clock.ts";
import { UsageError } from "../shell/errors.ts";

const BILLION = 1_000_000_000n;
const MILLISECOND = 1_000_000n;
/** Times are signed 64-bit numbers of nanoseconds. */
const LAST_SECOND = (2n ** 63n - 1n) / BILLION;

/** Fixed at $SOURCE_DATE_EPOCH, if that is set. A bad value is refused only when the time is asked for. */
export function clockFor(sourceDateEpoch: string | undefined): Clock {
  if (!sourceDateEpoch) return hostClock();
  return () => {
    if (/^\d+$/.test(sourceDateEpoch) && BigInt(sourceDateEpoch) <= LAST_SECOND)
      return BigInt(sourceDateEpoch) * BILLION;
    const expected = `a whole number of seconds since 1970, up to ${LAST_SECOND}`;
    throw new UsageError(`$SOURCE_DATE_EPOCH must be ${expected}, not "${sourceDateEpoch}"`);
  };
}

/** The host gives the date only in milliseconds, so its stopwatch fills in the rest, and is kept within the same one. */
function hostClock(): Clock {
  let offset = 0n;
  return () => {
    const earliest = BigInt(Date.now()) * MILLISECOND;
    const stopwatch = process.hrtime.bigint();
    const guess = stopwatch + offset;
    if (guess < earliest || guess > BigInt(Date.now() + 1) * MILLISECOND) offset = earliest - stopwatch;
    return stopwatch + offset;
  };
}
