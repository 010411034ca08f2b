/** The buttons of free play. Each is named after its last line; the lines before that provide what it needs. */
export const SUGGESTIONS: readonly (readonly string[])[] = [
  ["mkdir -p docs"],
  ["fill notes 5000"],
  ["-t"],
  ["samples", "run /sh"],
  ["help"],
];
