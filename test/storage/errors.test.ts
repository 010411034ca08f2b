import { expect, test } from "bun:test";
import { FsError } from "../../src/index.ts";

test("an error is about the first path that it is given", () => {
  const error = new FsError("ENOSPC", "no room").about("inner").about("outer");
  expect(error).toMatchObject({ path: "inner", message: new FsError("ENOSPC", "no room").about("inner").message });
  expect(error.message).toStartWith("inner: no room");
});
