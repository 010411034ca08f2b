import { FsError } from "../../storage/errors.ts";

export interface Path {
  readonly isAbsolute: boolean;
  /** The directories on the way, `.` and `..` included: what those mean depends on the disk. */
  readonly directories: readonly string[];
  /** The last component; empty for the root. */
  readonly name: string;
  /** The path ends in a slash. */
  readonly mustBeDirectory: boolean;
}

export function parsePath(text: string): Path {
  if (text === "") throw new FsError("ENOENT");
  if (text.includes("\0") || !text.isWellFormed()) throw new FsError("EINVAL", "a path is UTF-8 text without NUL");
  const directories = text.split("/").filter((component) => component !== "");
  const name = directories.pop() ?? "";
  return { isAbsolute: text.startsWith("/"), directories, name, mustBeDirectory: text.endsWith("/") };
}

/** False for the root, `.` and `..`, which lead to a directory without being entries of one. */
export function isEntryName(name: string): boolean {
  return name !== "" && name !== "." && name !== "..";
}
