import { mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { onHostFile } from "./host-error.ts";
import { isHostDirectory } from "./host-files.ts";
import { syncPath } from "./host-writes.ts";

/** Like `mkdir -p`, and durable. It looks first, since Windows refuses to make "." or a drive's root, even recursively. */
export function ensureFolder(path: string): void {
  const missing: string[] = [];
  for (let at = path; at !== dirname(at) && !isHostDirectory(at); at = dirname(at)) missing.push(at);
  if (missing.length === 0) return;
  onHostFile(path, () => {
    mkdirSync(path, { recursive: true });
    for (const folder of missing) syncPath(dirname(folder));
  });
}
