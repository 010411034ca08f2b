import type { DiskImage } from "../../hal/image.ts";
import { DISK_POLICIES } from "../../storage/disk-policy.ts";
import { EVICTION_POLICIES } from "../../storage/textbook-eviction.ts";
import { REPLACEMENT_POLICIES } from "../../vm/replacement-policy.ts";
import type { BootOptions } from "../options.ts";
import { BOOLEAN, FUNCTION, faultInOptions, isRecord, LIMIT, NUMBER, OBJECT, type Rule, rule } from "./rules.ts";

function policy(builtIn: object): Rule {
  const names = Object.keys(builtIn);
  return rule(
    `a function or one of ${names.join(", ")}`,
    (value) => typeof value === "function" || (typeof value === "string" && names.includes(value)),
  );
}

/** The kernel itself knows the ranges of `cache` and `frames`. */
const RULES: Readonly<Record<keyof BootOptions, Rule>> = {
  format: rule("true, false or { log, skew }", (value) => typeof value === "boolean" || isRecord(value)),
  readOnly: rule(
    "true, false or a reason",
    (value) => typeof value === "boolean" || (typeof value === "string" && value !== ""),
  ),
  seed: rule("a number", Number.isFinite),
  crashAfter: LIMIT,
  realism: BOOLEAN,
  trace: FUNCTION,
  debug: OBJECT,
  observer: OBJECT,
  cache: NUMBER,
  frames: NUMBER,
  writeBehind: BOOLEAN,
  groupCommit: BOOLEAN,
  readAhead: BOOLEAN,
  scheduling: BOOLEAN,
  placement: BOOLEAN,
  scanResistance: BOOLEAN,
  lateInstall: BOOLEAN,
  relocation: BOOLEAN,
  detours: BOOLEAN,
  diskPolicy: policy(DISK_POLICIES),
  evictionPolicy: policy(EVICTION_POLICIES),
  replacementPolicy: policy(REPLACEMENT_POLICIES),
  placementPolicy: FUNCTION,
};

const FORMAT_RULES = { log: BOOLEAN, skew: BOOLEAN };

/** A program may keep settings of its own in the object that it passes, so an unknown key is refused only if it misleads. */
export function faultInBootOptions(image: DiskImage, options: Readonly<Record<string, unknown>>): string | undefined {
  const fault = faultInOptions(RULES, options, "refused if misspelt");
  if (fault || !options.format) return fault;
  if (options.readOnly) return "a read-only disk cannot be formatted";
  const format = isRecord(options.format) ? options.format : {};
  const tracks = format.tracks ?? options.tracks;
  if (typeof tracks === "number" && tracks !== image.tracks) {
    return `tracks is not an option, and the image has ${image.tracks}; pass DiskImage.blank(${tracks})`;
  }
  const misplaced = Object.keys(FORMAT_RULES).find((name) => options[name] === false && format[name] !== false);
  if (misplaced) return `${misplaced} is an option of format; write { format: { ${misplaced}: false } }`;
  return faultInOptions(FORMAT_RULES, format, "refused if misspelt");
}
