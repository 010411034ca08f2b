// crashtest --states, as text.

import type { CrashState } from "../../lab/crash/states.ts";
import { columns, counted, printable } from "../../shell/io/output.ts";

/** If more paths than this differ between the states, each state shows only how it differs from the one before. */
const MOST_IN_FULL = 12;

/** `unsound` counts the crash points that leave a disk which does not recover, and so have no state. */
export function describeStates(workload: string, states: readonly CrashState[], unsound: number): string[] {
  const paths = [...new Set(states.flatMap(({ files }) => Object.keys(files)))].sort();
  const varying = paths.filter((path) => states.some(({ files }) => files[path] !== states[0]?.files[path]));
  const isInFull = varying.length <= MOST_IN_FULL;
  const shown = paths.length <= MOST_IN_FULL ? paths : varying;

  const lines = [`${printable(workload)}: a crash can leave ${counted(states.length, "state")}`];
  for (const [index, { files, writes }] of states.entries()) {
    const before = isInFull ? {} : (states[index - 1]?.files ?? {});
    const rows = shown
      .filter((path) => files[path] !== before[path])
      .map((path) => [printable(path), printable(files[path] ?? "gone")]);
    const changes = isInFull || index === 0 ? "" : `, as state ${index} but for`;
    lines.push(`  State ${index + 1} (writes done: ${rangesOf(writes)})${changes}:`);
    lines.push(
      ...(rows.length > 0 ? columns(rows) : [shown === paths ? "no files" : "no other files"]).map(
        (line) => `    ${line}`,
      ),
    );
  }
  if (shown.length < paths.length)
    lines.push(`  Every state also has ${counted(paths.length - shown.length, "path")} that no crash changes`);
  if (unsound > 0) lines.push(`  ${counted(unsound, "crash leaves", "crashes leave")} a damaged disk`);
  return [...lines, ""];
}

/** "0 to 3, 7". */
function rangesOf(counts: readonly number[]): string {
  const starts = counts.filter((count, index) => counts[index - 1] !== count - 1);
  const ends = counts.filter((count, index) => counts[index + 1] !== count + 1);
  return starts.map((start, index) => (start === ends[index] ? `${start}` : `${start} to ${ends[index]}`)).join(", ");
}
