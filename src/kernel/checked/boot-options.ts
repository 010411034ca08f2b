import type { DiskImage } from "../../hal/image.ts";
import { REPLACEMENT_POLICIES } from "../../vm/replacement-policy.ts";
import type { BootOptions } from "../options.ts";
import { DISK_POLICIES, EVICTION_POLICIES } from "../textbook-policies.ts";
import {
  asSwitch,
  BOOLEAN,
  FUNCTION,
  faultInOptions,
  isRecord,
  LIMIT,
  NUMBER,
  OBJECT,
  type Rule,
  rule,
} from "./rules.ts";

function policy(builtIn: object): Rule {
  const names = Object.keys(builtIn);
  return rule(
    `a function or one of ${names.join(", ")}`,
    (value) => typeof value === "function" || (typeof value === "string" && names.includes(value)),
  );
}

/** The clock has a file of its own. */
type Option = Exclude<keyof BootOptions, "clock">;

/** The kernel itself knows the ranges of `cache` and `frames`. */
const RULES: Readonly<Record<Option, Rule>> = {
  format: rule("true, false or { log, skew, unix }", (value) => typeof value === "boolean" || isRecord(value)),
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
  defaultOwner: OBJECT,
  cache: NUMBER,
  frames: NUMBER,
  overdueTicks: LIMIT,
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

const FORMAT_RULES = { log: BOOLEAN, skew: BOOLEAN, unix: BOOLEAN };

type Given = Readonly<Record<string, unknown>>;

/** What the first release took each of these to mean. Every other option is a switch, or is taken as it is. */
const MEANINGS: Partial<Record<Option, (value: unknown) => unknown>> = {
  format: (value) => (typeof value === "object" && value !== null ? formatFrom(Object(value)) : asSwitch(value)),
  readOnly: (value) => (typeof value === "string" && value !== "" ? value : Boolean(value)),
  seed: (value) => (typeof value === "symbol" ? value : Number(value) | 0),
  // Null, false, NaN and -1 are all ways to say "never".
  crashAfter: (value) => (value === 0 || (value && !(Number(value) < 0)) ? value : undefined),
  // A program's own settings may have these names.
  debug: (value) => (isRecord(value) ? value : undefined),
  observer: (value) => (isRecord(value) && "starting" in value ? value : undefined),
  frames: (value) => (typeof value === "object" || typeof value === "boolean" ? undefined : value),
};

/** Throws a TypeError that names the first slip. */
export function bootOptionsFrom(image: DiskImage, given: Given): BootOptions {
  const names = Object.keys(RULES).filter(isOption);
  const options = Object.fromEntries(names.map((name) => [name, meaningOf(name, given[name])]));
  const fault = faultIn(image, { ...given, ...options });
  if (fault) throw new TypeError(`boot: ${fault}`);
  // The disk reads these two at each request, so a program may set them after the boot.
  return Object.defineProperties(options, {
    crashAfter: { get: () => given.crashAfter },
    trace: { get: () => (typeof given.trace === "function" ? given.trace.bind(given) : undefined) },
  });
}

function isOption(name: string): name is Option {
  return Object.hasOwn(RULES, name);
}

function meaningOf(name: Option, value: unknown): unknown {
  // A seed of null is 0. For any other option it stands for the default.
  if (value === undefined || (value === null && name !== "seed")) return undefined;
  const meaning = MEANINGS[name];
  if (meaning) return meaning(value);
  if (RULES[name] === BOOLEAN) return asSwitch(value);
  return value === false && name !== "cache" ? undefined : value;
}

function formatFrom(given: Given): Given {
  const names = Object.keys(FORMAT_RULES).filter((name) => given[name] !== undefined);
  return { ...given, ...Object.fromEntries(names.map((name) => [name, asSwitch(given[name])])) };
}

/** A program may keep settings of its own in the object that it passes, so an unknown key is refused only if it misleads. */
function faultIn(image: DiskImage, options: Given): string | undefined {
  // `frame` is a word of its own, and no slip for `frames`.
  const fault = faultInOptions(RULES, { ...options, frame: undefined }, "refused if misspelt");
  if (fault || !options.format) return fault;
  if (options.readOnly) return "a read-only disk cannot be formatted";
  const format = isRecord(options.format) ? options.format : {};
  const tracks = format.tracks ?? options.tracks;
  if (typeof tracks === "number" && tracks !== image.tracks) {
    return `tracks is not an option, and the image has ${image.tracks}; pass DiskImage.blank(${tracks})`;
  }
  const misplaced = ["log", "skew"].find((name) => options[name] === false && format[name] !== false);
  if (misplaced) return `${misplaced} is an option of format; write { format: { ${misplaced}: false } }`;
  return faultInOptions(FORMAT_RULES, format, "refused if misspelt");
}
