// File system calls as plain data, so that they can be run on the kernel, run on the model, and printed.

import { describeBytes } from "./contents.ts";

export type PathCall =
  | { readonly op: "mkdir" | "rmdir" | "remove" | "chdir" | "list" | "stat"; readonly path: string }
  | { readonly op: "create"; readonly path: string; readonly size: number }
  | { readonly op: "writeFile"; readonly path: string; readonly data: Uint8Array; readonly exclusive?: boolean }
  | { readonly op: "rename"; readonly path: string; readonly to: string }
  | { readonly op: "open"; readonly path: string; readonly as: string };

/** Without `at`, a read or write uses the handle's position. */
export type HandleCall =
  | { readonly op: "close" | "length"; readonly handle: string }
  | { readonly op: "read"; readonly handle: string; readonly count: number; readonly at?: number }
  | { readonly op: "write"; readonly handle: string; readonly data: Uint8Array; readonly at?: number }
  | { readonly op: "seek" | "truncate"; readonly handle: string; readonly to: number };

export type Call =
  | PathCall
  | HandleCall
  | { readonly op: "openTemporary"; readonly as: string }
  | { readonly op: "cwd" }
  | { readonly op: "sync" };

/** A fork is no call of the file system's, but it hands a working directory on. */
export type Step = Call | { readonly op: "fork"; readonly child: number };

/** What a call gave, as text: an error code, "ok", or a description of the value. */
export type Result = string;

/** Whether a step leaves everything as it is, in whatever state it is taken. */
export function onlyLooks(step: Step): boolean {
  if (step.op === "read") return step.at !== undefined;
  return step.op === "list" || step.op === "stat" || step.op === "length" || step.op === "cwd" || step.op === "sync";
}

export function describeStep(step: Step): string {
  const { op, ...operands } = step;
  const shown = Object.entries(operands).map(
    ([name, value]) => `${name}: ${value instanceof Uint8Array ? describeBytes(value) : JSON.stringify(value)}`,
  );
  return `${op}(${shown.join(", ")})`;
}
