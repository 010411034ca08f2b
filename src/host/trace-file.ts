import { closeSync, openSync, writeFileSync } from "node:fs";
import type { TraceEntry } from "../hal/disk.ts";
import { onHostFile } from "./host-error.ts";

/** The CSV file of `--trace`. It is opened at once, so that a bad path stops the run before the disk has changed. */
export class TraceFile {
  private readonly lines = ["tick,op,sector,latency\n"];
  private readonly descriptor: number;

  constructor(private readonly path: string) {
    // Nothing is cut off yet: the run may still have to read this very file.
    this.descriptor = onHostFile(path, () => openSync(path, "a"));
  }

  record({ tick, op, sector, latency }: TraceEntry): void {
    this.lines.push(`${tick},${op},${sector},${latency}\n`);
  }

  save(): void {
    try {
      onHostFile(this.path, () => writeFileSync(this.path, this.lines.join("")));
    } finally {
      closeSync(this.descriptor);
    }
  }
}
