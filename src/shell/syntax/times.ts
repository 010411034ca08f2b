// Times as touch takes them and as ls and stat show them, in the user's time zone.

import * as z from "zod/mini";
import type { Schema } from "./options.ts";

const BILLION = 1_000_000_000n;
const DATE = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(?:(:\d\d)(?:\.(\d{1,9}))?)? ?(Z|[-+]\d\d:?\d\d)?)?$/;
const EXPECTED = 'a time from 1678 to 2262, such as "2030-01-31 12:00", 2030-01-31T12:00:00.5Z or @1900000000';

/** As "2030-01-31 12:00:00.500000000 +0100". */
export function timeText(nanoseconds: bigint): string {
  const rest = ((nanoseconds % BILLION) + BILLION) % BILLION;
  const milliseconds = Number((nanoseconds - rest) / BILLION) * 1000;
  const minutesEast = Math.round(-new Date(milliseconds).getTimezoneOffset());
  const local = new Date(milliseconds + minutesEast * 60_000).toISOString().slice(0, 19).replace("T", " ");
  const zone = new Date(Math.abs(minutesEast) * 60_000).toISOString().slice(11, 16).replace(":", "");
  return `${local}.${String(rest).padStart(9, "0")} ${minutesEast < 0 ? "-" : "+"}${zone}`;
}

function nanosecondsIn(text: string): bigint | undefined {
  const [, sign, seconds, part = ""] = /^@(-?)(\d+)(?:\.(\d{1,9}))?$/.exec(text) ?? [];
  if (seconds !== undefined) return BigInt(`${sign}${seconds}${part.padEnd(9, "0")}`);
  const [, day, minute = "00:00", second = ":00", fraction = "", zone = ""] = DATE.exec(text) ?? [];
  const milliseconds = Date.parse(`${day}T${minute}${second}${zone.replace(/(\d\d)(\d\d)$/, "$1:$2")}`);
  // Some engines take the 31st of February for a day in March.
  if (Number.isNaN(milliseconds) || !new Date(`${day}T00:00Z`).toISOString().startsWith(`${day}`)) return undefined;
  return BigInt(milliseconds) * 1_000_000n + BigInt(fraction.padEnd(9, "0"));
}

function isTime(text: string): boolean {
  const time = nanosecondsIn(text);
  return time !== undefined && BigInt.asIntN(64, time) === time;
}

export const TIME: Schema<bigint | undefined> = z.pipe(
  z.string(EXPECTED).check(z.refine(isTime, EXPECTED)),
  z.transform(nanosecondsIn),
);
