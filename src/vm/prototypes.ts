// Courses give one call different parameters: `Exec(name)`, `Exec(name, argv, join)`, `Exec(name, argc, argv)`.
// A prototype in their syscall.h tells which register holds what, by the type and the name of each parameter.

import { plainName } from "./numbering.ts";

/** "words" is an array of strings, and "count" its length. "file" is the id of an open file. */
type Kind = "function" | "words" | "pointer" | "count" | "file" | "joinable" | "number";

export interface Parameter {
  readonly kind: Kind;
  /** As declared. */
  readonly text: string;
}

export type Prototype = readonly Parameter[];

export interface Binding {
  /** For each argument that our call takes, its place among the program's, if the program passes it. */
  readonly places: readonly (number | undefined)[];
  /** What is declared and cannot be followed. */
  readonly warning?: string;
}

/** The first pattern that fits decides. */
const PATTERNS: readonly (readonly [Kind, RegExp])[] = [
  ["function", /\(|Func\w*\s+\w/],
  ["words", /[*[][^*[]*[*[]/],
  ["pointer", /[*[]/],
  ["count", /\b(argc|n_?args|num_?args|args?_?(count|num))$/i],
  ["file", /OpenFileId|\b(id|fd|fid|file\w*)$/i],
  ["joinable", /join/i],
];

/** Arguments beyond these are passed on the stack, which no call reads. */
const ARGUMENT_REGISTERS = 4;

/** What our calls take, in order. The others take their arguments in the same order in every course. */
const TAKES: Readonly<Record<string, readonly Kind[]>> = {
  exec: ["pointer", "words", "count"],
  execv: ["pointer", "words", "count"],
  read: ["pointer", "number", "file"],
  write: ["pointer", "number", "file"],
  seek: ["number", "file"],
  truncate: ["number", "file"],
  fork: ["function", "pointer"],
  threadfork: ["function", "pointer"],
};
/** A parameter of the second kind serves where none is left of the first. */
const STAND_INS: Partial<Record<Kind, Kind>> = { file: "number", function: "pointer" };

const IN_ORDER: Binding = { places: [0, 1, 2, 3] };
/** Without a prototype, a register that Nachos' own call does not use holds garbage. */
const STANDARD: Readonly<Record<string, Binding>> = {
  exec: { places: [0] },
  execv: { places: [undefined, 1, 0] },
  fork: { places: [0] },
  threadfork: { places: [0] },
};

export function parseParameters(list: string): Prototype {
  const texts = list.split(/,(?![^(]*\))/).map((text) => text.trim().replace(/\s+/g, " "));
  const declared = texts.filter((text) => text !== "" && text !== "void");
  return declared.map((text, at) => ({ text, kind: kindOf(text, declared[at + 1]) }));
}

/** As in `main`, a number just before an array of strings is its length, whatever it is called. */
function kindOf(text: string, next: string = ""): Kind {
  const [kind = "number"] = PATTERNS.find(([, pattern]) => pattern.test(text)) ?? [];
  return kind === "number" && next !== "" && kindOf(next) === "words" ? "count" : kind;
}

export function bindingOf(name: string, prototypes: readonly Prototype[] = []): Binding {
  const call = plainName(name);
  const standard = STANDARD[call] ?? IN_ORDER;
  const takes = TAKES[call];
  const [prototype] = prototypes;
  if (!takes || !prototype || prototype.length === 0) return standard;
  if (new Set(prototypes.map((each) => each.map(({ kind }) => kind).join())).size > 1) {
    return { ...standard, warning: "is declared in several ways, so it takes Nachos' own arguments" };
  }
  const { places, unused } = match(call, takes, prototype);
  if (!isEnough(call, places)) {
    return { ...standard, warning: "is declared with parameters that are unknown here, so it takes Nachos' own" };
  }
  // Every child can be joined, so there is nothing to follow.
  const ignored = unused.filter(({ kind }) => kind !== "joinable");
  if (ignored.length === 0) return { places };
  return { places, warning: `ignores its parameter ${ignored.map(({ text }) => `"${text}"`).join(" and ")}` };
}

function match(
  call: string,
  takes: readonly Kind[],
  prototype: Prototype,
): { places: (number | undefined)[]; unused: Parameter[] } {
  const free = new Set([...prototype.keys()].slice(0, ARGUMENT_REGISTERS));
  const first = (kind: Kind | undefined): number | undefined => [...free].find((at) => prototype[at]?.kind === kind);
  const places = takes.map((kind, index) => {
    // A forked function's argument may be of any type.
    const isAnything = call.endsWith("fork") && index > 0;
    const place = isAnything ? [...free][0] : (first(kind) ?? first(STAND_INS[kind]));
    if (place !== undefined) free.delete(place);
    return place;
  });
  return { places, unused: prototype.filter((_, at) => !places.includes(at)) };
}

function isEnough(call: string, places: readonly (number | undefined)[]): boolean {
  const [first, second, third] = places.map((place) => place !== undefined);
  // A count of something that is not an array of strings means that the pointer is not a path.
  if (call.startsWith("exec")) return second === true || (first === true && !third);
  return call.endsWith("fork") ? first === true : !places.includes(undefined);
}
