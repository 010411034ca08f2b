// The characters that editors and web pages slip into text, and that look like others or like nothing.

/** Every kind of white space but the space and the tab. */
const ODD_SPACES = "\\v\\f\\x85\\xa0\\u1680\\u2000-\\u200a\\u2028\\u2029\\u202f\\u205f\\u3000";
/** DOS's end of file, the soft hyphen, marks of direction, and what has no width. */
const INVISIBLES = "\\x1a\\xad\\u200b\\u200e\\u200f\\u202a-\\u202e\\u2060\\u2066-\\u2069\\ufeff";

export const ODD_SPACE = new RegExp(`[${ODD_SPACES}]`);
/** The joiners U+200C and U+200D are not among them: Persian and emoji are spelled with those. */
export const STRAY = new RegExp(`[${ODD_SPACES}${INVISIBLES}]`);

/** Each opening quote of a word processor, and what may close it. */
export const CURLY_QUOTES: Readonly<Record<string, string>> = {
  "“": '”"',
  "„": '“”"',
  "”": '”"',
  "‘": "’'",
  "‚": "‘’'",
};

/** What a word may have been before its hyphens were made into a dash; nothing, if it starts with none. */
export function withHyphens(word: string): string[] {
  const [, name] = /^-?[\u2010-\u2015\u2212]+-?(.+)/.exec(word) ?? [];
  const plain = name?.replace(/^[^=]*/, (start) => start.replace(/[\u2010-\u2015\u2212]/g, "-"));
  return plain === undefined ? [] : [`--${plain}`, `-${plain}`];
}
