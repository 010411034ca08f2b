// Generated from src/ by `make library`.
export type PolicyOption = "diskPolicy" | "evictionPolicy" | "placementPolicy" | "replacementPolicy";
/** A user's policy threw the error that is the `cause`, or gave an answer that cannot be used. */
export declare class PolicyError extends Error {
    /** The boot option that it was given as. */
    readonly policy: PolicyOption;
    readonly name = "PolicyError";
    constructor(
    /** The boot option that it was given as. */
    policy: PolicyOption, problem: string, options?: {
        readonly cause?: unknown;
    });
}
/** One decision: what the user's policy is shown, and what it may answer. */
interface Question<Choice, Context> {
    readonly choices: readonly Choice[];
    readonly context: Context;
    /** Returns what the answer should have been, if it is not that. */
    faultIn(answer: unknown): string | undefined;
}
type Policy<Choice, Context> = (choices: readonly Choice[], context: Context) => number;
export declare class PolicyGuard {
    private readonly failed;
    private readonly unreported;
    /** Guards a policy that answers with an index. `factsOf` leaves out whatever the policy is not meant to see. */
    choosing<Choice extends object, Context>(option: PolicyOption, policy: Policy<Choice, Context>, builtIn: Policy<Choice, Context>, factsOf?: (choice: Choice) => Choice): Policy<Choice, Context>;
    /** Returns undefined if the policy fails, or has failed before. */
    ask<Choice extends object, Context>(option: PolicyOption, policy: Policy<Choice, Context>, { choices, context, faultIn }: Question<Choice, Context>): number | undefined;
    /** A policy's failure is reported once, by the next run that has no error of its own. */
    reportingAfter<T>(run: () => T): T;
    private fail;
}
export {};
