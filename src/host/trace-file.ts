import type { BootOptions } from "../kernel/options.ts";
import { type WatchedRequest, Watcher } from "../lab/observe/watcher.ts";
import { csvCell } from "./csv.ts";
import type { OutputFile } from "./output-file.ts";
import type { OutputKind } from "./user-files.ts";

const HEADER = "tick,op,sector,latency,role,path\n";
const LINES_A_PIECE = 10_000;

export const TRACE: OutputKind = {
  role: "the trace",
  name: /\.csv$/i,
  start: /tick\W+op\W+sector/,
  refusal: "--trace writes a file, and overwrites only an earlier trace or a .csv file; choose another name",
};

/** The CSV file of `--trace`. */
export class TraceFile {
  /** They become lines only at the end, as a file may get its name after its blocks are written. */
  private readonly requests: WatchedRequest[] = [];
  private readonly watcher = new Watcher({ requested: (request) => void this.requests.push(request) });

  constructor(private readonly file: OutputFile) {}

  get bootOptions(): BootOptions {
    return this.watcher.bootOptions;
  }

  save(): void {
    this.file.write(this.pieces());
  }

  private *pieces(): Generator<string> {
    const { requests } = this;
    yield HEADER;
    for (let at = 0; at < requests.length; at += LINES_A_PIECE) {
      yield requests
        .slice(at, at + LINES_A_PIECE)
        .map(lineOf)
        .join("");
    }
  }
}

function lineOf({ tick, op, sector, latency, use, isInLog }: WatchedRequest): string {
  return `${tick},${op},${sector},${latency},${isInLog ? "log" : use.role},${csvCell(use.path ?? "")}\n`;
}
