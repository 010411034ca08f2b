import { mkdirSync } from "node:fs";
import { onHostFile } from "./host-error.ts";
import { isHostDirectory } from "./host-files.ts";

/** Like `mkdir -p`. It looks first, since Windows refuses to make "." or a drive's root, even recursively. */
export function ensureFolder(path: string): void {
  if (!isHostDirectory(path)) onHostFile(path, () => mkdirSync(path, { recursive: true }));
}
