// The shell writes for a wider terminal than the page has room for.

const INDENT = "    ";
const NARROWEST = 20;

/** Breaks the lines that are too long at spaces. A table's last column goes under its first. */
export function folded(text: string, columns: number): string {
  const part = new RegExp(`\\S.{0,${Math.max(columns, NARROWEST) - INDENT.length - 1}}(?= |$)|\\S+`, "g");
  function fold(line: string): string {
    if (line.length <= columns) return line;
    const gap = line.lastIndexOf("  ");
    const first = gap < 0 ? "" : line.slice(0, gap).trimEnd();
    const rest = (first ? line.slice(gap) : line).match(part) ?? [];
    return [...(first ? [first] : []), ...rest].join(`\n${INDENT}`);
  }
  return text.split("\n").map(fold).join("\n");
}
