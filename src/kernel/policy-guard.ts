// Stands between the kernel and a user's policies.
//
// A policy is asked in the middle of an update or in an interrupt handler, where nothing may fail. So it sees only
// copies, and once it has failed, the built-in policy answers in its place. The run goes on to its end, with a
// sound disk, and only then throws.

import { describe } from "../hal/describe.ts";

export type PolicyOption = "diskPolicy" | "evictionPolicy" | "placementPolicy" | "replacementPolicy";

/** A user's policy threw the error that is the `cause`, or gave an answer that cannot be used. */
export class PolicyError extends Error {
  override readonly name = "PolicyError";

  constructor(
    /** The boot option that it was given as. */
    readonly policy: PolicyOption,
    problem: string,
    options?: { readonly cause?: unknown },
  ) {
    super(`${policy} ${problem}`, options);
  }
}

/** One decision: what the user's policy is shown, and what it may answer. */
interface Question<Choice, Context> {
  readonly choices: readonly Choice[];
  readonly context: Context;
  /** Returns what the answer should have been, if it is not that. */
  faultIn(answer: unknown): string | undefined;
}

type Policy<Choice, Context> = (choices: readonly Choice[], context: Context) => number;

export class PolicyGuard {
  private readonly failed = new Set<PolicyOption>();
  private readonly unreported: PolicyError[] = [];

  /** Guards a policy that answers with an index. `factsOf` leaves out whatever the policy is not meant to see. */
  choosing<Choice extends object, Context>(
    option: PolicyOption,
    policy: Policy<Choice, Context>,
    builtIn: Policy<Choice, Context>,
    factsOf: (choice: Choice) => Choice = (choice) => choice,
  ): Policy<Choice, Context> {
    return (choices, context): number => {
      const faultIn = (answer: unknown): string | undefined =>
        typeof answer === "number" && choices[answer] ? undefined : `an index from 0 to ${choices.length - 1}`;
      return this.ask(option, policy, { choices: choices.map(factsOf), context, faultIn }) ?? builtIn(choices, context);
    };
  }

  /** Returns undefined if the policy fails, or has failed before. */
  ask<Choice extends object, Context>(
    option: PolicyOption,
    policy: Policy<Choice, Context>,
    { choices, context, faultIn }: Question<Choice, Context>,
  ): number | undefined {
    if (this.failed.has(option)) return undefined;
    const name = policy.name === "" || policy.name === option ? "" : `(${policy.name}) `;
    try {
      // An index into an array that the policy has sorted would mean another choice to the kernel, so that is frozen.
      const given: unknown = policy(Object.freeze(choices.map(copyOf)), copyOf(context));
      // A `for...in` loop gives its indexes as strings.
      const answer = typeof given === "string" && /^\d+$/.test(given) ? Number(given) : given;
      const expected = faultIn(answer);
      if (expected === undefined) return Number(answer);
      this.fail(new PolicyError(option, `${name}gave ${describe(answer)}, but it returns ${expected}`));
    } catch (cause) {
      this.fail(new PolicyError(option, `${name}${describeThrown(cause)}`, { cause }));
    }
    return undefined;
  }

  /** A policy's failure is reported once, by the next run that has no error of its own. */
  reportingAfter<T>(run: () => T): T {
    const result = run();
    const failure = this.unreported.shift();
    if (failure) throw failure;
    return result;
  }

  private fail(error: PolicyError): void {
    this.failed.add(error.policy);
    this.unreported.push(error);
  }
}

function copyOf<T>(facts: T): T {
  return { ...facts };
}

/** Engines differ in their words for a change to a frozen object. */
const CHANGED_FROZEN = /read.?only|not extensible|unable to delete|cannot delete/i;

function describeThrown(thrown: unknown): string {
  if (!(thrown instanceof Error)) return `threw ${describe(thrown)}`;
  const isChange = thrown instanceof TypeError && CHANGED_FROZEN.test(thrown.message);
  const remedy = isChange ? " (a policy may not change its array: sort a copy)" : "";
  return `threw ${thrown.name}: ${thrown.message}${remedy}`;
}
