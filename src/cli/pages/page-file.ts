// The HTML file that `report` or `playground` writes.

import type { OutputFile } from "../../host/output-file.ts";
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
): OutputFile {
  for (const [option, input] of Object.entries(inputs)) session.files.reads(input, `the ${option}`);
  const options = ["disk", ...Object.keys(inputs)].map((option) => `--${option}`).join(" or ");
  const refusal = `only an .html file is overwritten; to show this file, give it to ${options}`;
  return session.files.output(page, { role: "the page", name: /\.html?$/i, refusal });
}

/** `entry` names the page's script: src/web has it as ENTRY.entry.tsx. */
export async function savePage(
  page: OutputFile,
  entry: string,
  title: string,
  data: unknown,
  attachment?: Iterable<string>,
): Promise<void> {
  const { browserBundle } = await import("../../host/bundles.ts");
  page.write(pageOf(title, browserBundle(entry), data, attachment));
}
