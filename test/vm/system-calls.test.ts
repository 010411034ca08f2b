import { describe, expect, test } from "bun:test";
import { ScriptedTerminal } from "../../src/hal/console.ts";
import { MAX_OPEN_FILES, MAX_PATH_BYTES, MAX_PROCESSES, MAX_THREADS } from "../../src/vm/limits.ts";
import { randomBytes } from "../support/kernel.ts";
import { DATA, forever, keep, li, noff, op, RESULT, reg, repeat, sys } from "../support/mips.ts";
import { contentsOf, parentOf, resultOf, run } from "./support.ts";

const NAME = { data: "f\0" };
const BUFFER = DATA + 2;
/** Code in which the first thread runs `main`, and Fork(FORKED) runs `forked`. */
const FORKED = 8;
const withThread = (forked, ...main) => [op.j(FORKED + 4 * forked.flat(9).length), op.nop, forked, main];

function silentTerminal() {
  const terminal = new ScriptedTerminal();
  terminal.read = () => {};
  return terminal;
}

describe("ticks", () => {
  test("an instruction costs one, a fault one more, and the call that ends the program none", () => {
    const { ticks, pageFaults } = run({ main: noff([op.nop, op.sw(0, 0, 29), op.addiu(2, 0, 0), op.syscall]) });
    expect([ticks.user, pageFaults]).toEqual([3 + 2, 2]);
  });

  test("a call that returns costs its instruction's tick, and goes on to a pending branch's target", () => {
    const { ticks, kind } = run({ main: noff([op.addiu(2, 0, 10), op.j(16), op.syscall, op.break, sys.Halt()]) });
    expect([kind, ticks.user]).toEqual(["halted", 4 + 1]);
  });

  test("a character takes the console 100", () => {
    const idleFor = (size) => run({ main: noff([sys.Write(0, size, 1), sys.Halt()]) }, { realism: false }).ticks.idle;
    expect(idleFor(30) - idleFor(10)).toBe(2000);
  });

  test("preemption changes neither the result nor the count of instructions, and a seed replays", () => {
    const files = { main: noff([repeat(8, 5000, op.addu(9, 9, 8)), sys.Exit(reg(9))]) };
    const [plain, first, again] = [run(files), run(files, { seed: 3 }), run(files, { seed: 3 })];
    expect([first.status, first.ticks.user]).toEqual([plain.status, plain.ticks.user]);
    expect(first.ticks.system).toBeGreaterThan(plain.ticks.system + 1000);
    expect(again.ticks).toEqual(first.ticks);
  });
});

describe("files", () => {
  test("a buffer larger than memory is read and written whole", () => {
    const contents = randomBytes(9000);
    const buffer = DATA + 4;
    const read = [sys.Open(DATA), sys.Read(buffer, 9500, RESULT), keep(16)];
    const write = [sys.Create(DATA + 2), sys.Open(DATA + 2), sys.Write(buffer, reg(16), RESULT)];
    const main = noff([read, write, sys.Exit(RESULT)], { data: "f\0g\0", zeroed: 9500 });
    const { status, image } = run({ main, f: contents });
    expect([status, contentsOf(image, "g")]).toEqual([9000, Buffer.from(contents)]);
  });

  test("Create fails on a file that exists, and leaves it alone", () => {
    const { status, image } = run({ main: noff([sys.Create(DATA), sys.Exit(RESULT)], NAME), f: "kept" });
    expect([status, String(contentsOf(image, "f"))]).toEqual([-1, "kept"]);
  });

  test("ids start at 2, and a closed one is used again", () => {
    expect(resultOf([sys.Open(DATA), sys.Open(DATA)], NAME, { f: "" })).toBe(3);
    expect(resultOf([sys.Open(DATA), sys.Open(DATA), sys.Close(2), sys.Open(DATA)], NAME, { f: "" })).toBe(2);
  });

  test("a name may cross a page, and be as long as the limit", () => {
    const path = (length) => ({ data: `${"f".padStart(length, "/")}\0` });
    expect(resultOf(sys.Open(DATA), path(MAX_PATH_BYTES), { f: "" })).toBe(2);
    expect(resultOf(sys.Open(DATA), path(MAX_PATH_BYTES + 1), { f: "" })).toBe(-1);
  });

  test("a process has a limit of open files", () => {
    const opening = (count) => resultOf(repeat(16, count, sys.Open(DATA)), NAME, { f: "" });
    expect([opening(MAX_OPEN_FILES), opening(MAX_OPEN_FILES + 1)]).toEqual([MAX_OPEN_FILES + 1, -1]);
  });

  test("on a read-only boot, files cannot be changed", () => {
    const main = noff([sys.Create(DATA + 2), sys.Open(DATA), sys.Write(0, 1, 2), sys.Exit(RESULT)], { data: "f\0g\0" });
    const { status, reports } = run({ main, f: "" }, { readOnly: "no" });
    expect([status, reports]).toEqual([
      -1,
      ["Create: g", "Write: f"].map((call) => `main (process 1): ${call}: no (EROFS)`),
    ]);
  });
});

test.each([
  ["Open of a missing file", sys.Open(DATA), "x\0"],
  ["Open of a directory", sys.Open(DATA), "/\0"],
  ["Create of an empty name", sys.Create(DATA), "\0"],
  ["Create of a name that is not UTF-8", sys.Create(DATA), [0xff, 0]],
  ["Exec of a missing file", sys.Exec(DATA), "x\0"],
  ["Read of a negative size", sys.Read(DATA, -1, 0), "x"],
  ["Write of a negative size", sys.Write(DATA, -1, 1), "x"],
  ["Read from the console's output", sys.Read(DATA, 1, 1), "x"],
  ["Write to the console's input", sys.Write(DATA, 1, 0), "x"],
  ["Close of the console", sys.Close(1), ""],
  ["Read after Close", [sys.Open(DATA), sys.Close(2), sys.Read(DATA, 1, 2)], "main\0"],
  ["Join of itself", sys.Join(1), ""],
])("%s returns -1", (_, calls, data) => {
  expect(resultOf(calls, { data })).toBe(-1);
});

test.each([
  ["illegal instruction at pc 0x00000004", [op.nop, -1]],
  ["arithmetic overflow at pc 0x00000004", [op.lui(8, 0x7fff), op.add(8, 8, 8)]],
  ["unaligned address 0x00000001 at pc 0x00000000", [op.lw(8, 1)]],
  ["address 0x00007000 is outside the address space", [op.sw(8, 0x7000)]],
  ["break instruction", [op.break]],
  ["unknown system call 11", [op.addiu(2, 0, 11), op.syscall]],
  ["bad pointer in a system call: 0xffffffff", sys.Open(-1)],
  ["bad pointer in a system call: 0x00007000", sys.Fork(0x7000)],
  ["bad pointer in a system call: 2147483647 bytes at 0x00000004", sys.Write(4, 2 ** 31 - 1, 1)],
  ["bad pointer in a system call: 17 bytes", sys.Read(reg(29), 17, 0)],
  ["bad pointer in a system call: 0x00000480", [li(8, -1), op.sw(8, 12, 29), op.addiu(4, 29, 12), sys.Exec()]],
])("the kernel ends only the process that meets: %s", (message, code) => {
  const { status, reports } = run({ main: parentOf("bad", "good"), bad: noff(code), good: noff(sys.Exit(50)) });
  expect([status, reports]).toEqual([50 - 1, [expect.stringContaining(`bad (process 2): ${message}`)]]);
});

describe("the console", () => {
  test("Read returns at the size asked for, the end of a line, and the end of the input", () => {
    const echo = [sys.Read(BUFFER, 4, 0), sys.Write(BUFFER, RESULT, 1), sys.Write(DATA, 1, 1)];
    const main = noff([repeat(16, 4, echo), sys.Halt()], { data: "|", zeroed: 8 });
    const { output, console } = run({ main }, { input: "abcde\nf" });
    expect([output, console]).toEqual(["abcd|e\n|f||", { reads: 7, writes: 11 }]);
  });

  test("the bytes of two Writes are never mixed", () => {
    const writer = (data) => noff([sys.Write(DATA, 5, 1), sys.Exit(0)], { data });
    const { output } = run({ main: parentOf("a", "b"), a: writer("aaaaa"), b: writer("bbbbb") }, { seed: 1 });
    expect(["aaaaabbbbb", "bbbbbaaaaa"]).toContain(output);
  });

  test("a process waiting for input holds up no other, and Halt ends its wait", () => {
    const reader = noff([sys.Read(0, 1, 0), sys.Exit(0)]);
    const writer = noff([repeat(16, 100, sys.Write(DATA, 1, 1)), sys.Halt()], { data: "." });
    const { kind, output } = run(
      { main: parentOf("reader", "writer"), reader, writer },
      { terminal: silentTerminal() },
    );
    expect([kind, output]).toEqual(["halted", ".".repeat(100)]);
  });
});

describe("processes", () => {
  test("Join gives a child's status once", () => {
    const files = { f: noff(sys.Exit(-7000)) };
    expect(resultOf([sys.Exec(DATA), sys.Join(RESULT)], NAME, files)).toBe(-7000);
    expect(resultOf([sys.Exec(DATA), sys.Join(2), sys.Join(2)], NAME, files)).toBe(-1);
  });

  test("a child outlives its parent, and the result is the parent's", () => {
    const f = noff([sys.Write(DATA, 4, 1), sys.Exit(2)], { data: "late" });
    expect(run({ main: noff([sys.Exec(DATA), sys.Exit(1)], NAME), f })).toMatchObject({ status: 1, output: "late" });
  });

  test("Exec of a file that is not NOFF fails and says why", () => {
    const { status, reports } = run({ main: noff([sys.Exec(DATA), sys.Exit(RESULT)], NAME), f: "x".repeat(50) });
    expect([status, reports]).toEqual([-1, ["main (process 1): Exec: f: not a NOFF executable (EINVAL)"]]);
  });

  test("a program that starts itself stops at the limit of processes", () => {
    const main = noff([sys.Exec(DATA), sys.Join(RESULT), op.addiu(4, 2, 1), sys.Exit()], { data: "main\0" });
    expect(run({ main }).status).toBe(MAX_PROCESSES - 1);
  });

  test.each([1, 2, 3, 4, 5])("Halt ends processes that are running, joining and being loaded (seed %d)", (seed) => {
    const breeder = noff(forever(sys.Exec(DATA)), { data: "breeder\0" });
    const halter = noff([repeat(8, 2000 * seed), sys.Halt()]);
    const { kind, reports } = run({ main: parentOf("halter", "breeder"), breeder, halter }, { seed });
    expect([kind, reports]).toEqual(["halted", []]);
  });

  test("a signal that was given before the start ends the program before its first instruction", () => {
    const { kind, ticks } = run({ main: noff(forever()) }, { signal: AbortSignal.abort() });
    expect([kind, ticks.user]).toEqual(["interrupted", 0]);
  });
});

describe("threads", () => {
  const RETURN = [op.jr(31), op.nop];

  test("Yield takes turns, Exit ends one thread, and the status is the first thread's", () => {
    const count = (letter) =>
      repeat(16, 3, op.lw(8, DATA), op.nop, op.sll(8, 8, 4), op.ori(8, 8, letter), op.sw(8, DATA), sys.Yield());
    const forked = [count(0xb), sys.Write(DATA, 3, 1), sys.Exit(2)];
    const main = noff(withThread(forked, op.sw(0, DATA), op.lw(0, 128), sys.Fork(FORKED), count(0xa), sys.Exit(1)), {
      zeroed: 4,
    });
    const written = [];
    const terminal = Object.assign(new ScriptedTerminal(), { write: (byte) => written.push(byte) });
    expect([run({ main }, { terminal }).status, written]).toEqual([1, [0xab, 0xab, 0xab]]);
  });

  test("each thread has a stack of its own, which is used again once it has returned", () => {
    const waitForThread = repeat(16, 50, sys.Write(0, 1, 1), repeat(17, 300));
    const distanceAfter = (...forks) => {
      const code = withThread([sys.Yield(), op.sw(29, DATA), RETURN], forks, op.lw(8, DATA), op.nop, op.subu(2, 8, 29));
      return resultOf(code, { zeroed: 4 });
    };
    expect(distanceAfter(repeat(18, 3, sys.Fork(FORKED), waitForThread))).toBe(1024);
    expect(distanceAfter(sys.Fork(FORKED), sys.Fork(FORKED), waitForThread)).toBe(2048);
  });

  test("a process has a limit of threads", () => {
    const forking = (count) => resultOf(withThread(RETURN, repeat(16, count, sys.Fork(FORKED))));
    expect([forking(MAX_THREADS - 1), forking(MAX_THREADS)]).toEqual([0, -1]);
  });

  test("a fault in one thread ends the others, even one that waits for input", () => {
    const main = noff(withThread([op.break], sys.Fork(FORKED), sys.Read(0, 1, 0), forever()));
    const { kind, reports } = run({ main }, { terminal: silentTerminal() });
    expect([kind, reports.length]).toEqual(["killed", 1]);
  });
});
