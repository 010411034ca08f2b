import { expect, test } from "bun:test";
import { folded } from "../../src/web/playground/panels/folding.ts";

test.each([
  ["fits  as it is\n", "fits  as it is\n"],
  ["nachos: a: no such file or directory\n", "nachos: a: no such\n    file or directory\n"],
  ["  ls [path]      List the names in a directory", "  ls [path]\n    List the names in a\n    directory"],
  ["x".repeat(30), "x".repeat(30)],
])("%j is folded into 24 columns", (text, expected) => {
  expect(folded(text, 24)).toBe(expected);
});
