// The HTML file that `report` or `playground` writes.

import { accessSync, constants, statSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { onHostFile } from "../../host/host-error.ts";
import { identityOf } from "../../host/host-files.ts";
import { Failure } from "../../shell/errors.ts";
import { pageOf } from "../../web/page.ts";
import type { FileSession } from "../file-session.ts";

/**
 * Before any work is done. `nachos report trace.csv` is an easy slip, and must not cost the file. `inputs` has the
 * other files that the command reads, each under the name of its option.
 */
export function checkDestination(
  session: FileSession,
  page: string,
  inputs: Readonly<Record<string, string | undefined>> = {},
): void {
  session.refuseIfDisk(page);
  for (const [option, input] of Object.entries(inputs)) {
    if (input !== undefined && identityOf(page) === identityOf(input)) {
      throw new Failure(`${page}: this is the ${option} itself; choose another name`);
    }
  }
  const existing = onHostFile(page, () => statSync(page, { throwIfNoEntry: false }));
  if (!existing) onHostFile(page, () => accessSync(dirname(page), constants.W_OK));
  if (existing?.isDirectory()) throw new Failure(`${page}: is a directory (EISDIR); name a file in it`);
  if (existing?.isFile() && existing.size > 0 && !/\.html?$/i.test(page)) {
    const options = ["disk", ...Object.keys(inputs)].map((option) => `--${option}`).join(" or ");
    throw new Failure(`${page}: only an .html file is overwritten; to show this file, give it to ${options}`);
  }
}

/** `entry` names the page's script: src/web has it as ENTRY.entry.tsx. */
export async function savePage(page: string, entry: string, title: string, data: unknown): Promise<void> {
  const { browserBundle } = await import("../../host/bundles.ts");
  const text = pageOf(title, browserBundle(entry), data);
  onHostFile(page, () => writeFileSync(page, text));
}
