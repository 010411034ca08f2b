import { describe, expect, test } from "bun:test";
import * as fc from "fast-check";
import { CLASSIC_FLAGS, parseClassicFlags } from "../../src/cli/classic-flags.ts";
import { UsageError } from "../../src/shell/errors.ts";
import { parseArguments, valuesOf } from "../../src/shell/syntax/arguments.ts";
import { flag, listOf, oneOf, optional, TEXT, wholeNumber, withDefault } from "../../src/shell/syntax/options.ts";

const TABLE = {
  long: flag("-l, --long", ""),
  dryRun: flag("-n, --dry-run", ""),
  readAhead: flag("--no-read-ahead", ""),
  disk: optional("--disk <path>", "", TEXT),
  count: withDefault("--count <n>", "", wholeNumber(1, 9), "5"),
  kinds: optional("--kinds <list>", "", listOf(oneOf(["a", "b"]))),
};
const OPTIONS = Object.values(TABLE);
const SEEDED = { seed: 1, numRuns: 300 };

function parse(words) {
  const parsed = parseArguments(words, OPTIONS);
  return { operands: parsed.operands, ...valuesOf(TABLE, parsed) };
}

const awkward = fc.constantFrom("007", "1e3", "0x10", "true", "false", "", " ", "-", "a=b", "__proto__", "é");
const anyWord = fc.oneof(awkward, fc.string({ unit: "grapheme" }));
const plainWord = anyWord.filter((word) => word === "-" || !word.startsWith("-"));
const dashedWord = fc.stringMatching(/^--?[-=.a-z]{0,6}$/);
const optionWord = fc.constantFrom("-l", "-ln", "--dry-run", "--disk", "--count", "--no-read-ahead", "--", "-cp", "-d");

function failsOnlyAsBadUsage(parser) {
  const property = fc.property(fc.array(fc.oneof(anyWord, dashedWord, optionWord)), (words) => {
    try {
      parser(words);
    } catch (error) {
      expect(error).toBeInstanceOf(UsageError);
    }
  });
  fc.assert(property, SEEDED);
}

describe("a command's words", () => {
  test("options that are not given have their defaults", () => {
    expect(parse([])).toEqual({ operands: [], long: false, dryRun: false, readAhead: true, count: 5 });
  });

  test("flags bundle, values attach with =, and the last of several counts", () => {
    const words = "-ln --no-read-ahead --count 2 --count=3 --disk=a=b --kinds b,a".split(" ");
    const expected = { long: true, dryRun: true, readAhead: false, count: 3, disk: "a=b", kinds: ["b", "a"] };
    expect(parse(words)).toMatchObject(expected);
  });

  test.each([
    ["--count 1e0", '--count must be a whole number from 1 to 9, not "1e0"'],
    ["--count -1", 'not "-1"'],
    ["--kinds a,c", "--kinds must be one of a, b"],
    ["--disk", "--disk needs a value"],
    ["--disk --long", "--disk needs a value"],
    ["--long=yes", "--long takes no value"],
    ["--read-ahead", "unknown option --read-ahead"],
    ["-lx", "unknown option -lx"],
  ])("%s is bad usage", (line, message) => {
    expect(() => parse(line.split(" "))).toThrow(message);
  });

  test("operands arrive as typed, whichever flag comes before them", () => {
    const pair = fc.tuple(fc.subarray(["-l", "--dry-run", "--no-read-ahead"]), plainWord);
    const property = fc.property(fc.array(pair), fc.array(fc.oneof(anyWord, optionWord)), (pairs, tail) => {
      expect(parse([...pairs.flat(2), "--", ...tail]).operands).toEqual([...pairs.map(([, word]) => word), ...tail]);
    });
    fc.assert(property, SEEDED);
  });

  test("an option's value arrives as typed", () => {
    const property = fc.property(plainWord.filter(Boolean), (word) => {
      expect([parse(["--disk", word]).disk, parse([`--disk=${word}`]).disk]).toEqual([word, word]);
    });
    fc.assert(property, SEEDED);
  });

  test("any words are either understood or bad usage", () => failsOnlyAsBadUsage(parse));
});

describe("classic flags", () => {
  test("come back in order with their operands as typed, wherever options stand", () => {
    // Each -e joins the last, and the others become options.
    const inOrder = CLASSIC_FLAGS.filter(({ usage, asOption }) => !asOption && !usage.startsWith("-e "));
    const given = fc
      .tuple(fc.constantFrom(...inOrder), plainWord, plainWord)
      .map(([flag, ...words]) => ({ flag, operands: words.slice(0, flag.usage.split(" ").length - 1) }))
      .filter(({ flag, operands }) => !(flag.usage.includes("[") && operands[0] === "-"));
    const option = fc.constantFrom([], ["--dry-run"], ["--disk", "7"], ["--disk=-p"]);
    const property = fc.property(fc.array(fc.tuple(given, option)), (pairs) => {
      const words = pairs.flatMap(([{ flag, operands }, extra]) => [flag.usage.split(" ")[0], ...operands, ...extra]);
      expect(parseClassicFlags(words, [TABLE.dryRun, TABLE.disk])).toEqual({
        flags: pairs.map(([flag]) => flag),
        optionWords: pairs.flatMap(([, extra]) => extra),
      });
    });
    fc.assert(property, SEEDED);
  });

  test("any words are either understood or bad usage", () => {
    failsOnlyAsBadUsage((words) => parseClassicFlags(words, OPTIONS));
  });
});
