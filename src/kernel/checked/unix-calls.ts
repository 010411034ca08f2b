// The rules for the calls of version 2. No earlier release had them, so they are strict.

import type { NewAttributes } from "../../fs/attributes.ts";
import { faultInOptions, isCount, isRecord, type Rule, rule } from "./rules.ts";

const NANOSECONDS_PER_SECOND = 1_000_000_000;
const SPECIAL_TYPES = ["fifo", "socket", "character device", "block device"];

function upTo(most: number, shown: string): Rule {
  return rule(`a whole number from 0 to ${shown}`, (value) => isCount(value) && Number(value) <= most);
}

const ID = upTo(2 ** 32 - 2, "4294967294");
export const MODE = upTo(0o7777, "0o7777");
export const ID_OR_KEEP = rule(`${ID.expected}, or -1 to keep it`, (value) => value === -1 || ID.accepts(value));
export const SPECIAL_TYPE = rule(`one of "${SPECIAL_TYPES.join('", "')}"`, (value) =>
  SPECIAL_TYPES.some((type) => type === value),
);
export const TIME = rule("a Date, seconds, or a bigint of nanoseconds, within 292 years of 1970", (value) => {
  if (typeof value === "bigint") return BigInt.asIntN(64, value) === value;
  const seconds = isRecord(value) && typeof value.getTime === "function" ? value.getTime() / 1000 : value;
  return typeof seconds === "number" && Math.abs(seconds) < Math.floor(2 ** 63 / NANOSECONDS_PER_SECOND);
});

const ATTRIBUTE_RULES = { mode: MODE, uid: ID, gid: ID, rdev: upTo(2 ** 32 - 1, "4294967295") };

/**
 * The attributes among a call's last arguments, or what is wrong with them. A number alone is a mode, as in `node:fs`.
 * Anything else was ignored by earlier releases, as the index and the array are in `paths.map(mkdir)`.
 */
export function newAttributesIn(rest: readonly unknown[]): NewAttributes | string {
  const [first] = rest;
  const given = typeof first === "number" && rest.length === 1 ? { mode: first } : isRecord(first) ? first : {};
  const names = Object.keys(ATTRIBUTE_RULES).filter((name) => given[name] !== undefined);
  const attributes = Object.fromEntries(names.map((name) => [name, given[name]]));
  return faultInOptions(ATTRIBUTE_RULES, attributes, "refused") ?? attributes;
}
