import { expect, test } from "bun:test";
import { FileTable } from "../../src/fs/file-table.ts";
import { onDisk } from "../support/kernel.ts";

test("a file has one entry while anyone refers to it, and none afterwards", () =>
  onDisk(function* (fs, { volume }) {
    yield* fs.create("f");
    const target = { type: "file", block: volume.layout.dataStart };
    const table = new FileTable(volume);
    const first = table.retain(target);
    expect(table.retain(target)).toBe(first);
    table.release(first);
    expect(table.retain(target)).toBe(first);
    table.release(first);
    table.release(first);
    expect(table.retain(target) === first).toBe(false);
  }));
