// Generated from src/ by `make library`.
export interface Rule {
    /** Completes "must be ...". */
    readonly expected: string;
    accepts(value: unknown): boolean;
}
export declare function rule(expected: string, accepts: (value: unknown) => boolean): Rule;
export declare function optional({ expected, accepts }: Rule): Rule;
export declare function isRecord(value: unknown): value is Readonly<Record<string, unknown>>;
export declare function isCount(value: unknown): boolean;
/** Any value is on or off as JavaScript's `if` takes it. Text such as "false" would be on, so it is left for a rule to refuse. */
export declare function asSwitch(value: unknown): unknown;
export declare const BOOLEAN: Rule;
export declare const STRING: Rule;
export declare const NUMBER: Rule;
export declare const FUNCTION: Rule;
export declare const OBJECT: Rule;
export declare const BYTES: Rule;
export declare const COUNT: Rule;
export declare const LIMIT: Rule;
/** In the order of the call, by the names that errors give them. */
export type Parameters = Readonly<Record<string, Rule>>;
/** Returns what is wrong with a call's arguments, if anything is. */
export declare function faultInArguments(call: string, parameters: Parameters, given: readonly unknown[]): string | undefined;
export declare function checkArguments(call: string, parameters: Parameters, given: readonly unknown[]): void;
/** Returns what is wrong with an object of options, all of which are optional, if anything is. */
export declare function faultInOptions(rules: Parameters, options: Readonly<Record<string, unknown>>, unknown: "refused" | "refused if misspelt"): string | undefined;
