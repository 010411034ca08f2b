// What the library's arguments must be. JavaScript callers have no compiler to tell them.
//
// A call that worked in an earlier release must go on working, and the first release checked little. So a rule refuses
// only what failed there too, or did other than the caller plainly asked. Arguments beyond the last are ignored.

import { describe } from "../../hal/describe.ts";

export interface Rule {
  /** Completes "must be ...". */
  readonly expected: string;
  accepts(value: unknown): boolean;
}

export function rule(expected: string, accepts: (value: unknown) => boolean): Rule {
  return { expected, accepts };
}

export function optional({ expected, accepts }: Rule): Rule {
  return rule(expected, (value) => value === undefined || accepts(value));
}

export function isRecord(value: unknown): value is Readonly<Record<string, unknown>> {
  return typeof value === "object" && value !== null && !(Symbol.iterator in value);
}

export function isCount(value: unknown): boolean {
  return typeof value === "number" && Number.isSafeInteger(value) && value >= 0;
}

/** Any value is on or off as JavaScript's `if` takes it. Text such as "false" would be on, so it is left for a rule to refuse. */
export function asSwitch(value: unknown): unknown {
  return typeof value === "string" && /^(false|no|off|0)$/i.test(value) ? value : Boolean(value);
}

export const BOOLEAN = rule("true or false", (value) => typeof value === "boolean");
export const STRING = rule("a string", (value) => typeof value === "string");
export const NUMBER = rule("a number", (value) => typeof value === "number");
export const FUNCTION = rule("a function", (value) => typeof value === "function");
export const OBJECT = rule("an object", isRecord);
export const BYTES = rule("a Uint8Array", (value) => value instanceof Uint8Array);
export const COUNT = rule("a whole number, zero or more", isCount);
export const LIMIT = rule(COUNT.expected, (value) => isCount(value) || value === Number.POSITIVE_INFINITY);

/** In the order of the call, by the names that errors give them. */
export type Parameters = Readonly<Record<string, Rule>>;

/** Returns what is wrong with a call's arguments, if anything is. */
export function faultInArguments(call: string, parameters: Parameters, given: readonly unknown[]): string | undefined {
  let position = 0;
  for (const name in parameters) {
    const fault = faultIn(`the ${name}`, parameters[name], given[position++]);
    if (fault) return `${call}: ${fault}`;
  }
  return undefined;
}

export function checkArguments(call: string, parameters: Parameters, given: readonly unknown[]): void {
  const fault = faultInArguments(call, parameters, given);
  if (fault) throw new TypeError(fault);
}

/** Returns what is wrong with an object of options, all of which are optional, if anything is. */
export function faultInOptions(
  rules: Parameters,
  options: Readonly<Record<string, unknown>>,
  unknown: "refused" | "refused if misspelt",
): string | undefined {
  for (const [name, rule] of Object.entries(rules)) {
    const fault = options[name] === undefined ? undefined : faultIn(`the option ${name}`, rule, options[name]);
    if (fault) return fault;
  }
  for (const [key, value] of Object.entries(options)) {
    if (Object.hasOwn(rules, key) || value === undefined) continue;
    const meant = Object.keys(rules).find(
      (name) => options[name] === undefined && isMisspelling(key, name) && rules[name]?.accepts(value),
    );
    if (meant) return `there is no option ${key}; did you mean ${meant}?`;
    if (unknown === "refused") return `there is no option ${key}, only ${Object.keys(rules).join(", ")}`;
  }
  return undefined;
}

function faultIn(what: string, rule: Rule | undefined, value: unknown): string | undefined {
  return !rule || rule.accepts(value) ? undefined : `${what} must be ${rule.expected}, not ${describe(value)}`;
}

/** The same but for case, `_` and `-`, or for one slip of a finger. In a short name, most slips make another word. */
function isMisspelling(key: string, name: string): boolean {
  const [typed, meant] = [key.toLowerCase().replace(/[-_]/g, ""), name.toLowerCase()];
  if (typed === meant) return true;
  let at = 0;
  while (typed[at] === meant[at]) at++;
  const [a, b] = [typed.slice(at), meant.slice(at)];
  const isSwap = a[0] === b[1] && a[1] === b[0] && a.slice(2) === b.slice(2);
  if (isSwap || a === b.slice(1)) return true;
  return name.length > 5 && (a.slice(1) === b || a.slice(1) === b.slice(1));
}
