// File system calls as plain data, so that one script can be run on the kernel, run on the model, and printed.

import { Random } from "../../hal/random.ts";

/** Stands for `length` seeded bytes. */
export interface Data {
  readonly length: number;
  readonly seed: number;
}

export type PathCall =
  | { readonly op: "mkdir" | "rmdir" | "remove" | "chdir" | "list" | "stat"; readonly path: string }
  | { readonly op: "create"; readonly path: string; readonly size: number }
  | { readonly op: "writeFile"; readonly path: string; readonly data: Data }
  | { readonly op: "rename"; readonly path: string; readonly to: string }
  | { readonly op: "open"; readonly path: string; readonly as: string }
  | { readonly op: "cwd" | "sync" };

/** Without `at`, a read or write uses the handle's position. */
export type HandleCall =
  | { readonly op: "close" | "length"; readonly handle: string }
  | { readonly op: "read"; readonly handle: string; readonly count: number; readonly at?: number }
  | { readonly op: "write"; readonly handle: string; readonly data: Data; readonly at?: number }
  | { readonly op: "seek" | "truncate"; readonly handle: string; readonly to: number };

export type Call = PathCall | HandleCall;

/** What a call gave, as text: an error code, "ok", or a description of the value. */
export type Result = string;

export function bytesOf({ length, seed }: Data): Uint8Array {
  return new Random(seed).bytes(length);
}

export function describeBytes(bytes: Uint8Array): Result {
  return `${bytes.length} bytes #${Bun.hash.wyhash(bytes).toString(36)}`;
}

export function describeCall(call: Call): string {
  const { op, ...operands } = call;
  const shown = Object.entries(operands).map(([name, value]) => `${name}: ${JSON.stringify(value)}`);
  return `${op}(${shown.join(", ")})`;
}
