import * as z from "zod/mini";
import type { Version } from "../../lab/model/scenario.ts";
import { oneOf, optional } from "../../shell/syntax/options.ts";

export const FORMAT_VERSION_OPTION = optional<Version>(
  "--format-version <n>",
  "Only disks of this version: 1, the assignment's, or 2, a UNIX disk",
  z.pipe(
    oneOf(["1", "2"]),
    z.transform((word) => (word === "1" ? 1 : 2)),
  ),
);

/** As it would be typed again. */
export function versionFlags(version: Version | undefined): string[] {
  return version === undefined ? [] : [`--format-version ${version}`];
}
