// File system calls as plain data, so that they can be run on the kernel, run on the model, and printed.

import type { AttributeChange, NewAttributes } from "../../fs/attributes.ts";
import type { SpecialType } from "../../fs/file-system.ts";
import { describeBytes } from "./contents.ts";

interface Making {
  readonly path: string;
  readonly attributes?: NewAttributes;
}

export type PathCall =
  | { readonly op: "rmdir" | "remove" | "chdir" | "list" | "stat" | "lstat" | "readlink"; readonly path: string }
  | (Making & { readonly op: "mkdir" })
  | (Making & { readonly op: "create"; readonly size: number })
  | (Making & { readonly op: "writeFile"; readonly data: Uint8Array; readonly exclusive?: boolean })
  | (Making & { readonly op: "symlink"; readonly target: string })
  | (Making & { readonly op: "mknod"; readonly type: SpecialType })
  | { readonly op: "rename" | "link"; readonly path: string; readonly to: string }
  | { readonly op: "open" | "openNode"; readonly path: string; readonly as: string }
  | {
      readonly op: "setAttributes";
      readonly path: string;
      readonly change: AttributeChange;
      readonly followsLink: boolean;
    };

/** Without `at`, a read or write uses the handle's position. */
export type HandleCall =
  | { readonly op: "close"; readonly handle: string }
  | { readonly op: "length"; readonly handle: string }
  | { readonly op: "stat"; readonly handle: string }
  | { readonly op: "setAttributes"; readonly handle: string; readonly change: AttributeChange }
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
export type Step = (Call | { readonly op: "fork"; readonly child: number }) & {
  /** What the clock says during the step, on a disk that keeps times. */
  readonly now?: bigint;
};

/** What a call gave, as text: an error code, "ok", or a description of the value. */
export type Result = string;

const LOOKS = new Set<Step["op"]>(["list", "stat", "lstat", "readlink", "length", "cwd", "sync"]);

/** Whether a step leaves everything as it is, in whatever state it is taken. */
export function onlyLooks(step: Step): boolean {
  if (step.op === "read") return step.at !== undefined;
  return LOOKS.has(step.op);
}

export function describeStep(step: Step): string {
  const { op, now: _, ...operands } = step;
  const shown = Object.entries(operands).map(
    ([name, value]) => `${name}: ${value instanceof Uint8Array ? describeBytes(value) : describeOperand(value)}`,
  );
  return `${op}(${shown.join(", ")})`;
}

function describeOperand(value: unknown): string {
  return JSON.stringify(value, (_, part) => (typeof part === "bigint" ? String(part) : part));
}
