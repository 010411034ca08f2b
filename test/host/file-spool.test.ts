import { expect, test } from "bun:test";
import { appendFileSync, statSync, writeFileSync } from "node:fs";
import { bytesOfHostFile, FileSpool } from "../../src/host/file-spool.ts";
import { inScratchDirectory } from "../cli/support.ts";

inScratchDirectory({ withDisk: false });

test("a spool gives back what it was given, from memory, from its file and across the two", () => {
  const bytes = Buffer.alloc(10_000_000, "a pattern of 23 letters");
  const spool = new FileSpool();
  for (let at = 0; at < bytes.length; at += 1_000_000) spool.append(bytes.subarray(at, at + 1_000_000));
  for (const position of [0, 65_000, 7_950_000, 8_000_000, 9_900_000]) {
    expect(bytes.subarray(position, position + 100_000).equals(spool.read(position, 100_000))).toBe(true);
  }
  spool.close();
});

test("a host file that changes while it is copied is refused", () => {
  writeFileSync("f", "text");
  const bytes = bytesOfHostFile("f", statSync("f"));
  appendFileSync("f", "more");
  expect(() => bytes.read(0, 4)).toThrow("f: changed while it was being copied");
});
