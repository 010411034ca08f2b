/** A system call's refusal, as opposed to a bug. */
export interface HostError extends Error {
  readonly code: string;
}

export function isHostError(error: unknown, ...codes: string[]): error is HostError {
  if (!(error instanceof Error && "errno" in error && "code" in error && typeof error.code === "string")) return false;
  return codes.length === 0 || codes.includes(error.code);
}

/** Turns "ENOENT: no such file or directory, open 'x'" into "no such file or directory (ENOENT)". */
export function causeOf({ message, code }: HostError): string {
  return `${/^\w+: ([^,]+)/.exec(message)?.[1] ?? message} (${code})`;
}
