import type { BootOptions } from "../kernel/options.ts";
import { type WatchedRequest, Watcher } from "../lab/observe/watcher.ts";
import type { SectorUse } from "../offline/check/checker.ts";
import { csvCell } from "./csv.ts";
import { garbagePacer } from "./garbage.ts";
import type { OutputFile } from "./output-file.ts";
import type { OutputKind } from "./user-files.ts";

const HEADER = "tick,op,sector,latency,role,path\n";
const BATCH_SIZE = 4096;
const [WRITE, IN_LOG] = [1, 2];

export const TRACE: OutputKind = {
  role: "the trace",
  name: /\.csv$/i,
  start: /tick\W+op\W+sector/,
  refusal: "--trace writes a file, and overwrites only an earlier trace or a .csv file; choose another name",
};

/** A long trace has a million requests, so they are kept in columns, and not as an object each. */
class Batch {
  /** The tick, the sector and the latency of each. */
  private readonly numbers = new Float64Array(3 * BATCH_SIZE);
  private readonly flags = new Uint8Array(BATCH_SIZE);
  readonly uses: SectorUse[] = [];

  add({ tick, op, sector, latency, use, isInLog }: WatchedRequest): void {
    const index = this.uses.push(use) - 1;
    this.numbers.set([tick, sector, latency], 3 * index);
    this.flags[index] = (op === "write" ? WRITE : 0) | (isInLog ? IN_LOG : 0);
  }

  *lines(): Generator<string> {
    for (const [index, { role, path = "" }] of this.uses.entries()) {
      const [tick, sector, latency] = this.numbers.subarray(3 * index, 3 * index + 3);
      const flags = this.flags[index] ?? 0;
      yield `${tick},${flags & WRITE ? "write" : "read"},${sector},${latency},${flags & IN_LOG ? "log" : role},${csvCell(path)}\n`;
    }
  }
}

/** The CSV file of `--trace`. */
export class TraceFile {
  /** They become lines only at the end, as a file may get its name after its blocks are written. */
  private readonly batches: Batch[] = [];
  private readonly watcher = new Watcher({ requested: (request) => this.add(request) });

  constructor(readonly file: OutputFile) {}

  get bootOptions(): BootOptions {
    return this.watcher.bootOptions;
  }

  save(): void {
    this.file.write(this.pieces());
  }

  private add(request: WatchedRequest): void {
    if ((this.batches.at(-1)?.uses.length ?? BATCH_SIZE) === BATCH_SIZE) this.batches.push(new Batch());
    this.batches.at(-1)?.add(request);
  }

  private *pieces(): Generator<string> {
    const onLine = garbagePacer();
    yield HEADER;
    for (const batch of this.batches) {
      const lines = [...batch.lines()];
      lines.forEach(onLine);
      yield lines.join("");
    }
  }
}
