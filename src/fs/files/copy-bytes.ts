/** For a sector or less, a loop is quicker than making the views that `set` would need. */
export function copyBytes(source: Uint8Array, from: number, target: Uint8Array, to: number, count: number): void {
  for (let index = 0; index < count; index++) target[to + index] = source[from + index] ?? 0;
}
