/** For a few bytes, a loop is quicker than making the view that `set` needs. */
const FEW_BYTES = 24;

export function copyBytes(source: Uint8Array, from: number, target: Uint8Array, to: number, count: number): void {
  if (count > FEW_BYTES) target.set(count === source.length ? source : source.subarray(from, from + count), to);
  else for (let index = 0; index < count; index++) target[to + index] = source[from + index] ?? 0;
}
