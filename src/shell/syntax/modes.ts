// Modes as chmod takes them and as ls shows them.

import type { FileType } from "../../fs/layout.ts";
import { UsageError } from "../errors.ts";

const TYPE_LETTERS: Readonly<Record<FileType, string>> = {
  file: "-",
  directory: "d",
  symlink: "l",
  fifo: "p",
  socket: "s",
  "character device": "c",
  "block device": "b",
};
const CLASSES: Readonly<Record<string, number>> = { u: 0o4700, g: 0o2070, o: 0o1007, a: 0o7777 };
const PERMISSIONS: Readonly<Record<string, number>> = { r: 0o444, w: 0o222, x: 0o111, s: 0o6000, t: 0o1000 };
/** What a clause that names nobody, such as "+w", leaves alone. It is fixed, so that the result is the same anywhere. */
const UMASK = 0o022;
const CLAUSE = /^([ugoa]*)((?:[-+=](?:[ugo]|[rwxXst]*))+)$/;

/** Such as "drwxr-sr-x". */
export function modeText(type: FileType, mode: number): string {
  const triple = (shift: number, special: number, letters: string): string => {
    const bits = mode >> shift;
    const last = (mode & special ? letters : "-x").charAt(bits & 1);
    return `${bits & 4 ? "r" : "-"}${bits & 2 ? "w" : "-"}${last}`;
  };
  return TYPE_LETTERS[type] + triple(6, 0o4000, "Ss") + triple(3, 0o2000, "Ss") + triple(0, 0o1000, "Tt");
}

/** From "640" or "u+x,go=rX", what gives a file's new mode from its old one. */
export function parseMode(text: string): (mode: number, isDirectory: boolean) => number {
  if (/^0*[0-7]{1,4}$/.test(text)) return () => Number.parseInt(text, 8);
  const actions = text.split(",").flatMap((clause) => {
    const [, who, operations] = CLAUSE.exec(clause) ?? [];
    if (who === undefined || operations === undefined) {
      throw new UsageError(`chmod: the mode must be octal, as in 644, or symbolic, as in u+x,go-w; not "${text}"`);
    }
    return operations.split(/(?=[-+=])/).map((operation) => ({ who, operation }));
  });
  return (start, isDirectory) =>
    actions.reduce((mode, { who, operation }) => apply(mode, isDirectory, who, operation), start);
}

function apply(mode: number, isDirectory: boolean, who: string, [sign, ...letters]: string): number {
  const bitsOf = (letter: string): number => {
    if (letter === "X") return isDirectory || mode & 0o111 ? 0o111 : 0;
    return PERMISSIONS[letter] ?? ((mode >> (3 * "ogu".indexOf(letter))) & 7) * 0o111;
  };
  const affected = [...(who || "a")].reduce((bits, letter) => bits | (CLASSES[letter] ?? 0), 0);
  const bits = letters.reduce((sum, letter) => sum | bitsOf(letter), 0) & affected & ~(who ? 0 : UMASK);
  if (sign === "-") return mode & ~bits;
  return (sign === "=" ? mode & ~affected : mode) | bits;
}
