import { Failure } from "../shell/errors.ts";

/** A system call's refusal, as opposed to a bug. */
export interface HostError extends Error {
  readonly code: string;
}

export function isHostError(error: unknown, ...codes: string[]): error is HostError {
  if (!(error instanceof Error && "errno" in error && "code" in error && typeof error.code === "string")) return false;
  return codes.length === 0 || codes.includes(error.code);
}

export function hostError(code: string, cause: string): HostError {
  return Object.assign(new Error(`${code}: ${cause}`), { code, errno: -1 });
}

/** Turns "ENOENT: no such file or directory, open 'x'" into "no such file or directory (ENOENT)". */
export function causeOf(error: HostError): string {
  return `${descriptionOf(error)} (${error.code})`;
}

export function descriptionOf({ message }: HostError): string {
  return /^\w+: ([^,]+)/.exec(message)?.[1] ?? message;
}

/** Runs a step on a host file, and names the file if the host refuses. */
export function onHostFile<T>(path: string, step: () => T): T {
  try {
    return step();
  } catch (error) {
    throw isHostError(error) ? new Failure(`${path}: ${causeOf(error)}`) : error;
  }
}
