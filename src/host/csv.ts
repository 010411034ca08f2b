import { printable } from "../shell/io/output.ts";

/** A user's text as one cell on one line, which no spreadsheet takes for a formula. */
export function csvCell(text: string): string {
  const inert = printable(text).replace(/^(?=\s*[=+\-@])/, "'");
  return /[",;]|^\s|\s$/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}
