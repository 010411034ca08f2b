import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { decodeExactly } from "../../src/shell/syntax/exact-text.ts";
import { typed, wordsOf } from "../../src/shell/syntax/words.ts";
import { inScratchDirectory, isRefused, nachos, script, succeeds } from "../cli/support.ts";

inScratchDirectory();

function read(line) {
  const doubts = [];
  return { words: wordsOf(line, (word) => doubts.push(word)), doubts };
}

test.each([
  ["mkdir\u00a0d", ["mkdir", "d"]],
  ["mv\u00a0a\u00a0b\u00a0# note", ["mv", "a", "b"]],
  ["\u00a0\u3000 mv a\u00a0 \u2009b\u00a0\f", ["mv", "a", "b"]],
  ["mk\u00addir \u200b-\u200bp\u00a0d\u200e\x1a", ["mkdir", "-p", "d"]],
  ['mv "a"\u00a0b\u00a0"c d"', ["mv", "a", "b", "c d"]],
  ["touch “my notes” ‘it’s here’ „a b“ it’s", ["touch", "my notes", "it’s here", "a b", "it’s"]],
  ["touch 'a\u00a0“b”' c\\\u00a0d 👨\u200d👩", ["touch", "a\u00a0“b”", "c\u00a0d", "👨\u200d👩"]],
])("the meaning of %j is plain", (line, words) => expect(read(line)).toEqual({ words, doubts: [] }));

test.each([
  ["touch a\u00a0b", "a\u00a0b"],
  ["touch a\u200bb", "a\u200bb"],
  ["touch “a", "“a"],
  ['touch\u00a0"a\u00a0b"', "a\u00a0b"],
])("the name in %j is kept, and doubted", (line, word) =>
  expect(read(line)).toEqual({ words: ["touch", word], doubts: [word] }),
);

test("what Tab types is read back as it is, with no doubt", () => {
  const name = fc.string({ unit: fc.constantFrom(..."a -“”‘’\u00a0\u200b\\'"), minLength: 1 });
  const property = fc.property(name, (word) => {
    expect(read(`cat ${typed(word, undefined)}`)).toEqual({ words: ["cat", word], doubts: [] });
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test("a doubt is a warning that names the line and shows the character", async () => {
  const { code, stderr } = await nachos("shell", { input: "\nmkdir a\u00a0b" });
  expect([code, await succeeds("ls")]).toEqual([0, "a\u00a0b\n"]);
  expect(stderr).toStartWith('nachos: standard input, line 2: "a\\u00a0b" is taken as one word');
  await isRefused(["cat", "a\u200b"], 1, "a\\u200b: no such file");
});

test("a long dash before an option's name is hyphens, and elsewhere a character", async () => {
  await script("mkdir –p a/b –x", "mkdir -- –p", "rm —recursive a");
  expect(JSON.parse(await succeeds("ls —json")).map(({ name }) => name)).toEqual(["–p", "–x"]);
});

test("different bytes never decode to one text", () => {
  const bytes = fc.uint8Array({ maxLength: 6 });
  const property = fc.property(bytes, (original) => {
    const parts = [...decodeExactly(original)].map((each) =>
      each.isWellFormed() ? Buffer.from(each) : Buffer.of(each.charCodeAt(0)),
    );
    expect(new Uint8Array(Buffer.concat(parts))).toEqual(original);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test("a script can name a file that really has U+FFFD, but half a UTF-16 pair is refused", async () => {
  expect(await script("touch a\ufffd", "ls")).toBe("a\ufffd\n");
  await isRefused("shell", 2, '"rm a\\ud800" is not valid', { input: Buffer.from("rm a\ud800", "utf16le") });
});

test.each([
  ["lss", 'did you mean "ls"?'],
  ["fromat", 'did you mean "format"?'],
  ["copy a b", 'did you mean "cp"?'],
  ["xyzzy", 'unknown command "xyzzy"; "nachos --help"'],
  ["cd d", '"cd" is a command of the shell'],
  ["run x -d a", "a command takes as --debug"],
  ["ls -rs 1", "a command takes as --seed"],
  ["ls --stat", "did you mean --stats?"],
  ["ls -json", "did you mean --json?"],
])("%s gets a pointer", (line, message) => isRefused(line, 2, message));
