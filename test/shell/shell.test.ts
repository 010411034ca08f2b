import { describe, expect, test } from "bun:test";
import { writeFileSync } from "node:fs";
import * as fc from "fast-check";
import { memorySource } from "../../src/shell/io/memory-streams.ts";
import { linesOf } from "../../src/shell/syntax/script-lines.ts";
import { typed, wordsOf } from "../../src/shell/syntax/words.ts";
import { inScratchDirectory, isRefused, nachos, script, succeeds } from "../cli/support.ts";

inScratchDirectory();

const SEEDED = { seed: 1, numRuns: 200 };
const utf16le = (text) => Buffer.from(text, "utf16le");
const ENCODINGS = {
  "UTF-8": (text) => Buffer.from(text),
  "UTF-8 with a byte-order mark": (text) => Buffer.from(`\ufeff${text}`),
  "UTF-16LE": utf16le,
  "UTF-16BE": (text) => utf16le(text).swap16(),
  "UTF-16LE with a byte-order mark": (text) => utf16le(`\ufeff${text}`),
  "UTF-16BE with a byte-order mark": (text) => utf16le(`\ufeff${text}`).swap16(),
};

describe("words", () => {
  test.each([
    ["  a \t b  ", ["a", "b"]],
    [`a'b c'"d e"f ''`, ["ab cd ef", ""]],
    ["a#b '#' \\# # comment's", ["a#b", "#", "#"]],
    [String.raw`"\n\t\"\\\q" '\n' a\ b $HOME *`, ['\n\t"\\\\q', "\\n", "a b", "$HOME", "*"]],
  ])("%s", (line, words) => expect(wordsOf(line)).toEqual(words));

  test("any words survive each way of quoting them", () => {
    const unit = fc.constantFrom(..." \t'\"\\#-né😀");
    const quoted = fc.tuple(fc.string({ unit, minLength: 1 }), fc.constantFrom("'", '"', undefined));
    const property = fc.property(fc.array(quoted), (pairs) => {
      const line = pairs.map(([word, quote]) => `${quote ?? ""}${typed(word, quote)}${quote ?? ""}`).join(" ");
      expect(wordsOf(line)).toEqual(pairs.map(([word]) => word));
    });
    fc.assert(property, SEEDED);
  });
});

describe("a script", () => {
  test("has the same lines in any encoding, with any line ends, however it is cut into chunks", async () => {
    const property = fc.asyncProperty(
      fc.array(fc.string({ unit: fc.constantFrom(..."a é😀") })).map((lines) => ["pwd", ...lines, "ls"]),
      fc.constantFrom(...Object.values(ENCODINGS)),
      fc.constantFrom("\n", "\r\n", "\r"),
      fc.boolean(),
      fc.integer({ min: 1, max: 9 }),
      async (lines, encode, end, hasLastEnd, size) => {
        const bytes = encode(lines.join(end) + (hasLastEnd ? end : ""));
        const chunks = Array.from(bytes, (_, index) => bytes.subarray(index * size, (index + 1) * size));
        expect(await Array.fromAsync(linesOf(memorySource(...chunks)))).toEqual(lines);
      },
    );
    await fc.assert(property, SEEDED);
  });

  test("takes what looks like a second command as text, with a warning", async () => {
    writeFileSync("s", "touch f\nopen h f\nwrite h stop; read on\ncat f");
    expect(await nachos("shell s")).toMatchObject({
      code: 0,
      stdout: "stop; read on",
      stderr: expect.stringContaining('s, line 3: "; read" does not start another command'),
    });
  });

  test.each(Object.keys(ENCODINGS))("runs from a file in %s", async (encoding) => {
    writeFileSync("s", ENCODINGS[encoding]("# set up\r\n\r\nmkdir 'café 1'\r\ncd café\\ 1\r\npwd"));
    expect(await succeeds("shell s")).toBe("/café 1\n");
  });

  test("in a legacy code page is refused at the line where that matters", async () => {
    writeFileSync("s", Buffer.from("# café\nmkdir café\n", "latin1"));
    await isRefused("shell s", 2, 's, line 2: "mkdir caf\\xe9" is not valid UTF-8');
  });

  test("stops at its first error, names the line, and keeps the work before it", async () => {
    writeFileSync("s", "mkdir a\n\ncat nothing\nmkdir b\n");
    const { code, stderr } = await nachos("shell s");
    expect([code, stderr]).toEqual([1, "nachos: s, line 3: nothing: no such file or directory (ENOENT)\n"]);
    expect(await succeeds("ls")).toBe("a\n");
  });

  test("keeps what was synced before a power failure", async () => {
    const writes = (await nachos("mkdir a --stats")).stderr.match(/writes (\d+)/)[1];
    const { code, stderr } = await nachos(`shell --crash-after ${writes}`, { input: "mkdir b\nsync\nmkdir c\nsync" });
    expect([code, stderr]).toEqual([3, expect.stringMatching(/^nachos: standard input, line 4: .*power failure.*\n$/)]);
    expect(await succeeds("ls")).toBe("a\nb\n");
  });

  test("ends at exit", async () => {
    expect(await script("pwd", "exit", "nonsense")).toBe("/\n");
  });

  test("from a file leaves standard input to put", async () => {
    writeFileSync("s", "put - f\ncat f");
    expect(await succeeds("shell s", { input: "piped" })).toBe("piped");
  });

  test.each([
    ["format", 2, 'unknown command "format"'],
    ["cat 'a", 2, "the quote ' is not closed"],
    ["ls --disk other", 2, "unknown option --disk"],
    ["put - f", 2, "standard input holds the script"],
    ["read h 1", 1, "h: no such handle"],
    ["open h nothing", 1, "nothing: no such file"],
  ])("%s is refused with exit code %d", (input, code, message) => isRefused("shell", code, message, { input }));

  test("that is missing is named", () => isRefused("shell nothing", 1, "nothing: no such file or directory"));
});

describe("an input that is no script", () => {
  const TOO_LONG = "s, line 1: a line can be at most 2097152 bytes long";

  test("is refused as soon as a line passes the limit", async () => {
    let reads = 0;
    const endless = { isTerminal: false, read: async () => new Uint8Array(65536).fill(++reads && 97) };
    await expect(Array.fromAsync(linesOf(endless, "s"))).rejects.toThrow(TOO_LONG);
    expect(reads).toBe(33);
  });

  test("is not quoted at length", async () => {
    const { code, stderr } = await nachos("shell", { input: `cat ${"x".repeat(100_000)}` });
    expect([code, stderr.length < 1000]).toEqual([1, true]);
    expect(stderr).toMatch(/^nachos: standard input, line 1: x+\[... \d+ more characters ...]x+: .*ENAMETOOLONG/);
  });
});

describe("a redirection", () => {
  test.each([
    [["echo hi > f"], "hi\n"],
    [["echo a long line > f", "echo hi>f"], "hi\n"],
    [["echo a >>f", 'echo -n "b\\t" c>> f'], "a\nb\t c"],
    [["echo > f '>' \\> \"a|b\""], "> > a|b\n"],
    [["echo a > f", "cat f f > f", "ls >>f"], "a\na\nf\n"],
    [["touch f", "open h f", "write h a > b >> c"], "a > b >> c"],
  ])("%j", async (lines, text) => expect(await script(...lines, "cat f")).toBe(text));

  test("is none where the word is a name", async () => {
    expect(await script("touch > >a", "echo hi > b", "cat b > >a", "clear", "ls")).toBe("hi\n>\n>a\nb\n");
  });

  test.each([
    ["echo a >", 2, "> needs a path"],
    ["echo a > b > c", 2, "only one"],
    ["echo a | cat", 2, "only one"],
    ["echo a > /", 1, "is a directory"],
    ["cat nothing > f", 1, "nothing: no such file"],
  ])("%s is refused", (input, code, message) => isRefused("shell", code, message, { input }));
});

describe("in the shell", () => {
  test("each handle has its own position", async () => {
    const lines = ["touch f", "open a f", "open b f", "write a hello  -- world", "write a -1", "read b 5", "seek b 9"];
    expect(await script(...lines, "read b 99", "read a 1", "close a")).toBe("hello\nworld-1\n\n");
  });

  test("a removed file lasts as long as its handle, and its sectors come back at the halt", async () => {
    expect(await script("touch f", "open h f", "write h kept", "rm f", "seek h 0", "read h 4", "ls")).toBe("kept\n");
    expect(await succeeds("fsck")).toContain("992 of 1024 sectors free");
  });

  test("the working directory lasts, through recursive commands too", async () => {
    expect(await script("mkdir -p a/b/c", "cd a", "rm -r b", "ls -R /", "pwd", "cd", "pwd")).toBe("a\n/a\n/\n");
  });

  test("fsck sees the changes so far, stats counts them, and help lists and describes the commands", async () => {
    expect(await script("touch f", "fsck", "stats")).toMatch(/^DISK: sound; 1 file.*\nTicks: total/);
    expect(await script("help")).toContain("seek <handle> <offset>");
    expect(await script("ls --help")).toBe(await script("help ls"));
  });
});
