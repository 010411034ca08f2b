import { expect, test } from "bun:test";
import { makeFifo } from "../../src/host/host-entries.ts";
import { inScratchDirectory } from "../cli/support.ts";

inScratchDirectory();

test("a pipe that the host refuses is refused with the host's own cause", () => {
  expect(() => makeFifo("missing/pipe", 0o644)).toThrow("ENOENT");
});
