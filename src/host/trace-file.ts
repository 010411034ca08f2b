import { closeSync, openSync } from "node:fs";
import type { BootOptions } from "../kernel/options.ts";
import { type WatchedRequest, Watcher } from "../lab/observe/watcher.ts";
import { csvCell } from "./csv.ts";
import { onHostFile } from "./host-error.ts";
import { writeHostFile } from "./host-files.ts";

const HEADER = "tick,op,sector,latency,role,path\n";

/** The CSV file of `--trace`. It is opened at once, so that a bad path stops the run before the disk has changed. */
export class TraceFile {
  /** They become lines only at the end, as a file may get its name after its blocks are written. */
  private readonly requests: WatchedRequest[] = [];
  private readonly watcher = new Watcher({ requested: (request) => void this.requests.push(request) });
  private readonly descriptor: number;

  constructor(private readonly path: string) {
    // Nothing is cut off yet: the run may still have to read this very file.
    this.descriptor = onHostFile(path, () => openSync(path, "a"));
  }

  get bootOptions(): BootOptions {
    return this.watcher.bootOptions;
  }

  save(): void {
    try {
      writeHostFile(this.path, HEADER + this.requests.map(lineOf).join(""));
    } finally {
      closeSync(this.descriptor);
    }
  }
}

function lineOf({ tick, op, sector, latency, use, isInLog }: WatchedRequest): string {
  return `${tick},${op},${sector},${latency},${isInLog ? "log" : use.role},${csvCell(use.path ?? "")}\n`;
}
