// Reads the CSV that `--trace` writes, also after a spreadsheet has saved it again.

import { MAX_TRACKS } from "../../fs/layout.ts";
import type { TraceEntry } from "../../hal/disk.ts";
import { SECTORS_PER_TRACK, SLOT_TICKS } from "../../hal/disk-timing.ts";
import { HeadPath } from "./head-path.ts";

const COLUMNS = ["tick", "op", "sector", "latency"] as const;
const SEPARATORS = [",", ";", "\t"];
const LAST_SECTOR = MAX_TRACKS * SECTORS_PER_TRACK - 1;
/** Small enough that sums of ticks stay exact. */
const LAST_TICK = 10 ** 15 - 1;
/** A title may stand above the header. */
const LAST_HEADER_LINE = 10;
const LONGEST_QUOTE = 30;
const NO_HEADER = `expected the header "${COLUMNS.join(",")}", as "nachos --trace" writes it`;

export class TraceError extends Error {
  constructor(line: number, problem: string) {
    super(`line ${line}: ${problem}`);
  }
}

interface Header {
  readonly separator: string;
  readonly names: readonly string[];
}

export async function readTrace(lines: AsyncIterable<string> | Iterable<string>): Promise<HeadPath> {
  const path = new HeadPath();
  let header: Header | undefined;
  let line = 0;
  for await (const text of lines) {
    line++;
    if (!header) {
      // A request above the header would be lost.
      if (line > LAST_HEADER_LINE || /^\W*\d+\W+(read|write)\W+\d/i.test(text)) break;
      header = headerIn(text, line);
    } else if (!/^[\s,;"]*$/.test(text)) {
      const entry = entryIn(text, header, line);
      if (entry.tick < path.end) {
        const remedy = "a trace holds one boot, in order of time";
        throw new TraceError(line, `tick ${entry.tick} is before the last request ends, at ${path.end}; ${remedy}`);
      }
      path.add(entry);
    }
  }
  if (!header) throw new TraceError(1, NO_HEADER);
  if (path.requests === 0) throw new TraceError(line, "the trace ends without a request");
  return path;
}

function headerIn(text: string, line: number): Header | undefined {
  for (const separator of SEPARATORS) {
    const names = cellsOf(text.toLowerCase(), separator);
    const missing = COLUMNS.filter((column) => !names.includes(column));
    if (missing.length === 0) return { separator, names };
    if (missing.length === 1) throw new TraceError(line, `the header has no column "${missing[0]}"`);
  }
  return undefined;
}

function entryIn(text: string, { separator, names }: Header, line: number): TraceEntry {
  const cells = cellsOf(text, separator);
  function refuse(column: string, expected: string): never {
    const cell = cells[names.indexOf(column)] ?? "";
    const shown = cell.length > LONGEST_QUOTE ? `${cell.slice(0, LONGEST_QUOTE)}...` : cell;
    throw new TraceError(line, cell === "" ? `${column} is missing` : `${column} must be ${expected}, not "${shown}"`);
  }
  function numberIn(column: string, min: number, max: number): number {
    const cell = cells[names.indexOf(column)] ?? "";
    const isValid = /^\d+(\.0)?$/.test(cell) && Number(cell) >= min && Number(cell) <= max;
    const range = max === LAST_TICK ? `, ${min} or more, in at most 15 digits` : ` from ${min} to ${max}`;
    return isValid ? Number(cell) : refuse(column, `a whole number${range}`);
  }

  const op = cells[names.indexOf("op")]?.toLowerCase();
  return {
    tick: numberIn("tick", 0, LAST_TICK),
    op: op === "read" || op === "write" ? op : refuse("op", "read or write"),
    sector: numberIn("sector", 0, LAST_SECTOR),
    latency: numberIn("latency", SLOT_TICKS, LAST_TICK),
  };
}

/** Without quotes or padding. A separator between quotes does not end a cell. */
function cellsOf(text: string, separator: string): string[] {
  const cells = [""];
  for (const [index, part] of text.split('"').entries()) {
    const [first = "", ...rest] = index % 2 === 0 ? part.split(separator) : [part];
    cells[cells.length - 1] += first;
    for (const cell of rest) cells.push(cell);
  }
  return cells.map((cell) => cell.trim());
}
