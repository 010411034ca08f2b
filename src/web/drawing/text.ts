const LONGEST_TEXT = 600;

/** "1,234,567". */
export function grouped(count: number): string {
  return count.toLocaleString("en-US");
}

/** "1 file", "2,000 files". */
export function quantity(count: number, one: string, many: string = `${one}s`): string {
  return `${grouped(count)} ${count === 1 ? one : many}`;
}

/** "1.25×", "34×". */
export function times(ratio: number): string {
  return `${ratio >= 10 ? grouped(Math.round(ratio)) : ratio.toFixed(2)}×`;
}

/** Shows the characters that are invisible or reorder text, and cuts the middle out of a very deep path. */
export function legible(text: string): string {
  const half = LONGEST_TEXT / 2;
  const short = text.length > LONGEST_TEXT ? `${text.slice(0, half)}…${text.slice(-half)}`.toWellFormed() : text;
  return short.replace(/[\p{Cc}\p{Bidi_Control}]/gu, (hidden) => `\\u{${hidden.charCodeAt(0).toString(16)}}`);
}

/** For a `class` attribute: the names that apply. */
export function classes(...names: readonly (string | false | undefined)[]): string {
  return names.filter(Boolean).join(" ");
}
