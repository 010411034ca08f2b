import { expect, test } from "bun:test";
import { loadLibfuse } from "../../../src/host/fuse/libfuse.ts";

test("another platform, a missing device and a missing library each get their remedy", () => {
  expect(() => loadLibfuse("darwin")).toThrow('mount works on Linux only; use "nachos shell"');
  expect(() => loadLibfuse("linux", `${import.meta.dir}/missing`)).toThrow(/\(ENOENT\); run "sudo modprobe fuse"/);
  expect(() => loadLibfuse("linux", "/dev/null", ["libmissing.so.3"])).toThrow("needs libfuse 3; install the package");
});
