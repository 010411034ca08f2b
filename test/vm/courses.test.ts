import { describe, expect, test } from "bun:test";
import { parseSyscallHeader } from "../../src/vm/syscall-header.ts";
import { DATA, keep, noff, op, RESULT, reg, sys, wordBytes } from "../support/mips.ts";
import { call, contentsOf, run } from "./support.ts";

const GARBAGE = 0xdeadbeef;
const range = (length) => Array.from({ length }, (_, index) => index);

/** As Nachos 4.1 builds it: `text` is read-only data at DATA, and 256 zeroed bytes lie at BUFFER. */
const BUFFER = DATA + 128;
function noff41(code, text = "") {
  const words = wordBytes(code);
  const header = [0xbadfad, [0, 52, words.length], [GARBAGE, GARBAGE, 0], [DATA, 52 + words.length, text.length]];
  return Buffer.concat([wordBytes([header, BUFFER, GARBAGE, 256]), words, Buffer.from(text)]);
}

/** Code that starts as a course's does, with a stub for each of its calls. */
const withStubs = (numbers, code) => [
  [op.j(16 + 16 * numbers.length), op.nop, op.nop, op.nop],
  numbers.map((number) => [op.addiu(2, 0, number), op.syscall, op.jr(31), op.nop]),
  code,
];

test.each([
  ["3.4", 40, noff([op.lw(4, DATA), sys.Exit()], { data: "abcd" })],
  ["4.1", 52, noff41([op.lw(4, DATA), sys.Exit()], "abcd")],
])("a %s header may be in either byte order", (_, size, main) => {
  const swapped = Buffer.from(main);
  swapped.subarray(0, size).swap32();
  expect([run({ main }).status, run({ main: swapped }).status]).toEqual([0x64636261, 0x64636261]);
});

describe("Nachos 4.1", () => {
  const resultOf = (calls, files = {}) => run({ main: noff41([calls, sys.Exit(RESULT)], "f\0"), ...files }).status;

  test("Create, Close and Remove return 1, and -1 if they fail", () => {
    const twice = (number, ...values) => [call(number, ...values), call(number, ...values)];
    const successes = [
      call(4, DATA, 999),
      [call(4, DATA), call(6, DATA, 1), call(10, 2)],
      [call(4, DATA), call(5, DATA)],
    ];
    expect(successes.map((calls) => resultOf(calls))).toEqual([1, 1, 1]);
    expect([twice(4, DATA), call(10, 2), call(5, DATA)].map((calls) => resultOf(calls))).toEqual([-1, -1, -1]);
  });

  test("Open, Seek, Read and Write have its numbers", () => {
    const main = noff41(
      [call(6, DATA), call(9, 2, 2), call(7, BUFFER, 9, 2), call(8, BUFFER, RESULT, 1), sys.Halt()],
      "f\0",
    );
    expect(run({ main, f: "hello" }).output).toBe("llo");
  });

  test("Add adds, and MSG prints a line and halts", () => {
    expect(resultOf(call(42, 50, -8))).toBe(42);
    expect(run({ main: noff41([call(100, DATA), op.break], "bye\0") })).toMatchObject({
      kind: "halted",
      output: "bye\n",
    });
  });

  describe("threads", () => {
    const withThread = (forked, ...main) => [op.j(8 + 4 * forked.flat(9).length), op.nop, forked, main];

    test("ThreadJoin gives the status that ThreadExit was given, once", () => {
      const forkAndJoin = withThread([call(12), call(14, 77)], call(11, 8), keep(16), call(15, reg(16)));
      expect([resultOf(forkAndJoin), resultOf([forkAndJoin, call(15, reg(16))])]).toEqual([77, -1]);
    });

    test.each([undefined, 1, 2, 3])("threads that join each other do not wait for ever (seed %p)", (seed) => {
      const joinBoth = [call(12), call(15, 2), call(15, 3), call(14, 0)];
      const main = noff41(withThread(joinBoth, call(11, 8), call(11, 8), sys.Exit(5)));
      expect(run({ main }, { seed }).status).toBe(5);
    });
  });

  test("each process has the numbers of its own header", () => {
    const main = noff41([sys.Exec(DATA), sys.Join(RESULT), call(8, DATA, 1, 1), sys.Halt()], "f\0");
    expect(run({ main, f: noff([sys.Write(DATA, 3, 1), sys.Exit(0)], { data: "old" }) }).output).toBe("oldf");
  });
});

describe("a course's own numbers", () => {
  const names = "PRINTINT print_num PrintChar PrintString ReadNum ReadChar ReadString Sleep".split(" ");
  const syscalls = Object.fromEntries(names.map((name, index) => [name, 4 + index]));
  const runCalls = (calls, options) =>
    run({ main: noff([calls, sys.Exit(RESULT)], { data: "text\0", zeroed: 9 }) }, { syscalls, ...options });

  test("name the calls in any letter case", () => {
    const rosario = { CREATE: 10, OPEN: 12, WRITE: 15 };
    const { image } = runCalls([call(10, DATA), call(12, DATA), call(15, DATA, 2, RESULT)], { syscalls: rosario });
    expect(String(contentsOf(image, "text"))).toBe("te");
  });

  test("reach the calls that print", () => {
    expect(runCalls([call(4, -12), call(5, 34), call(6, 0x21), call(7, DATA)]).output).toBe("-12\n34!text");
  });

  test("reach the calls that read", () => {
    const echo = [call(8), call(4, RESULT), call(9), call(6, RESULT), call(10, DATA, 4), call(7, DATA), call(9)];
    expect(runCalls(echo, { input: " -42\r\nxlong line\n" })).toMatchObject({ output: "-42\nxlon", status: -1 });
  });

  test.each(["12x\n", "2147483648\n", ""])("ReadNum says that %p is no number", (input) => {
    expect(runCalls(call(8), { input })).toMatchObject({
      status: 0,
      reports: [expect.stringContaining("counts as 0")],
    });
  });

  test.each([
    [11, syscalls, "is Sleep, which this kernel does not provide"],
    [12, syscalls, "the --syscalls file does not define it"],
    [12, undefined, "give the course's syscall.h with --syscalls"],
    [4, { Open: 4, Close: 4 }, "is both Open and Close"],
  ])("call %d under %j ends the process, with the cause", (number, syscalls, cause) => {
    expect(runCalls(call(number), { syscalls })).toMatchObject({
      kind: "killed",
      message: expect.stringContaining(cause),
    });
  });
});

describe("the warning about call stubs", () => {
  const ROSARIO = [0, 1, 2, 3, 4, 5, 10, 11, 12, 14, 15, 13];
  const warnings = (build, stubs, calls, options) =>
    run({ main: build(withStubs(stubs, [calls, sys.Exit(0)])) }, options).reports.length;

  test("comes once for another numbering, unless that was given", () => {
    const { reports } = run({ main: noff(withStubs(ROSARIO, [call(10), call(10), sys.Exit(0)])) });
    expect(reports).toEqual([expect.stringMatching(/not numbered as in Nachos 3.4; .* --syscalls/)]);
    expect(warnings(noff, ROSARIO, [], { syscalls: { Exit: 1 } })).toBe(0);
  });

  test("does not come for the standard calls, with others added or some dropped by the linker", () => {
    const tables = [range(11), [0, 20, 21, 22, ...range(11).slice(1)], [0, 1, 2, 3, 6, 7, 200, 201, 202, 203, 204]];
    expect(tables.map((stubs) => warnings(noff, stubs, []))).toEqual([0, 0, 0]);
    expect(warnings(noff41, [0, 100, 42, ...range(16).slice(1)], call(10, 9))).toBe(0);
  });

  test("comes for a 4.1 without Seek only when a call that has moved is made", () => {
    expect([call(8, 0, 0, 1), call(9, 0, 9)].map((calls) => warnings(noff41, range(12), calls))).toEqual([0, 1]);
  });
});

describe("syscall.h", () => {
  test("is read whatever its spacing, comments and line ends", () => {
    const header = [
      "/* #define SC_Old 1",
      "#define SC_Older 2 */ #define SC_Halt\t\t0",
      "  #  define SC_EXIT (1) // the end",
      "// #define SC_Gone 3",
      "#define SC_Add 0x2A /* two",
      "lines */",
      "#define SC_Eight 010",
      "#define ConsoleInput 0",
      "#define SC_Halt 0",
    ];
    for (const end of ["\n", "\r\n", "\r"]) {
      expect(parseSyscallHeader(header.join(end)).numbers).toEqual({ Halt: 0, EXIT: 1, Add: 42, Eight: 8 });
    }
  });

  test.each([
    ["int main() {}", "not a syscall.h"],
    ["/*\n*/\n#define SC_Open BASE + 1", 'line 3: SC_Open is defined as "BASE + 1"'],
    ["#define SC_Open 5\n#define SC_Open 6", "line 2: SC_Open is both 5 and 6"],
    ["#define SC_Halt 0\n#define USER_START_ADDRESS PageSize", 'line 2: USER_START_ADDRESS is defined as "PageSize"'],
    ["#define USER_START_ADDRESS 0x82", "a multiple of 4"],
    ["#define USER_START_ADDRESS 0x80", "not a syscall.h"],
  ])("%p is refused", (text, reason) => {
    expect(() => parseSyscallHeader(text)).toThrow(reason);
  });
});

describe("what a syscall.h declares", () => {
  const NUMBERS = "#define SC_EXEC 2\n#define SC_Open 5\n#define SC_Write 7\n#define SC_Fork 9\n#define SC_Seek 11\n";
  const header = (text) => ({ syscalls: parseSyscallHeader(NUMBERS + text) });

  /** Prints its first two bytes of argv[argc - 1], and exits with argc. */
  const child = noff([
    [op.addu(16, 4, 0), op.sll(8, 4, 2), op.addu(8, 8, 5), op.lw(9, -4, 8), op.nop],
    [sys.Write(reg(9), 2, 1), sys.Exit(reg(16))],
  ]);
  const [PATH, WORDS] = [DATA, DATA + 12];
  const data = Buffer.concat([Buffer.from("kid\0one\0two\0"), wordBytes([DATA, DATA + 4, DATA + 8, 0])]);
  const exec = (text, ...values) =>
    run({ main: noff([sys.Exec(...values), sys.Join(RESULT), sys.Exit(RESULT)], { data }), kid: child }, header(text));

  test.each([
    ["SpaceId Exec(char *name, char **args, int enableJoin);", [PATH, WORDS, 1], 3, "tw"],
    ["SpaceId Exec(char *name, char **args, int enableJoin);", [PATH, 0, 1], 1, "ki"],
    ["SpaceId Exec(const char *name,\r\n  int joinable, /* or not */ char *const argv[]);", [PATH, 1, WORDS], 3, "tw"],
    ["SpaceId Exec(char *name, int argc, char **argv, int willJoin);", [PATH, 2, WORDS, 0], 2, "on"],
    ["SpaceId Exec(char *name, int n, char **argv);", [PATH, 2, WORDS], 2, "on"],
    ["SpaceId Exec(char *, int, char **);", [PATH, 2, WORDS], 2, "on"],
    ["SpaceId Exec(char *name, int argc, char **argv);", [PATH, 0, 0], 1, "ki"],
    ["SpaceId Exec(int argc, char *argv[]);", [2, WORDS], 2, "on"],
    ["SpaceId Exec(char*, char**);", [PATH, WORDS + 4], 2, "tw"],
    ["SpaceId Exec(char *name); /* SpaceId Exec(char *name, char **args); */", [PATH, WORDS], 1, "ki"],
    ["", [PATH, WORDS], 1, "ki"],
  ])("%p passes its arguments, given %j", (text, values, status, output) => {
    expect(exec(text, ...values)).toMatchObject({ status, output, reports: [] });
  });

  test.each([
    ["SpaceId Exec(char *name, char *line);", 'ignores its parameter "char *line"'],
    ["SpaceId Exec(char *name, int priority);", 'ignores its parameter "int priority"'],
    ["#if A\nint Exec(char *name);\n#else\nint Exec(char *name, char **argv);\n#endif", "in several ways"],
    ["SpaceId Exec(int address);", "parameters that are unknown here"],
  ])("%p is not followed in silence", (text, warning) => {
    expect(exec(text, PATH, WORDS)).toMatchObject({ status: 1, reports: [expect.stringContaining(warning)] });
  });

  test("a file's id may come first, and a parameter that is ignored is named once", () => {
    const text = "int Write(int fd, char *buffer, int size); int Seek(OpenFileId f, int offset, int whence);";
    const calls = [sys.Open(DATA), call(11, 2, 0, 0), call(11, 2, 3, 0), call(7, 2, DATA, 1), sys.Halt()];
    const { image, reports } = run({ main: noff(calls, { data: "f\0" }), f: "hello" }, header(text));
    expect(String(contentsOf(image, "f"))).toBe("helfo");
    expect(reports).toEqual([
      expect.stringContaining('Seek in the --syscalls file ignores its parameter "int whence"'),
    ]);
  });

  test("a forked function gets the argument that Fork is declared with", () => {
    const forked = [sys.Write(reg(4), 2, 1), sys.Exit(0)].flat(9);
    const main = noff([op.j(8 + 4 * forked.length), op.nop, forked, sys.Fork(8, DATA), sys.Exit(0)], { data: "hi" });
    expect(run({ main }, header("void Fork(void (*f)(int, int), int arg);")).output).toBe("hi");
  });

  describe("USER_START_ADDRESS", () => {
    const startingLate = (code) => noff([Array(32).fill(-1), code], { data: "kid\0" });
    const main = startingLate([sys.Exec(DATA), sys.Join(RESULT), sys.Exit(RESULT)]);
    const options = header("#define USER_START_ADDRESS 0x80");

    test("is where every process starts", () => {
      expect(run({ main, kid: startingLate(sys.Exit(7)) }, options)).toMatchObject({ status: 7, reports: [] });
    });

    test("is suggested for a program that has no instruction at 0", () => {
      expect(run({ main }).message).toMatch(/at pc 0x0+; .* --syscalls/);
    });

    test("must lie in the program's code", () => {
      expect(() => run({ main: noff(sys.Halt()) }, options)).toThrow(/^main: it has no code at 0x0*80/);
    });
  });
});
