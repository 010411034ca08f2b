/** Guards an invariant. A failure is a bug in the kernel, never an error a caller is expected to handle. */
export function assert(condition: unknown, invariant: string): asserts condition {
  if (!condition) throw new Error(`assertion failed: ${invariant}`);
}
