import { describe, expect, test } from "bun:test";
import { boot, Deadlock } from "../../src/index.ts";
import { checkImage } from "../../src/offline/check/checker.ts";
import { formattedImage, namesIn, randomBytes } from "../support/kernel.ts";

test("after a deadlock, later runs are judged by themselves, and the machine halts cleanly", () => {
  const image = formattedImage();
  const kernel = boot(image);
  expect(() => kernel.run(kernel.semaphore("never", 0).P())).toThrow(Deadlock);
  kernel.run(kernel.fileSystem.create("f"));
  kernel.halt();
  expect(checkImage(image)).toMatchObject({ problems: [], files: 1 });
});

test("a machine whose halt failed runs nothing more", () => {
  const kernel = boot(formattedImage(), { crashAfter: 0 });
  kernel.run(kernel.fileSystem.create("f"));
  expect(() => kernel.halt()).toThrow("power failure");
  expect(() => kernel.run(kernel.fileSystem.create("g"))).toThrow("halted");
});

describe("a slip gets a message that names it, and does nothing:", () => {
  const inThread = (slip) =>
    function* (kernel) {
      slip(kernel);
      yield* kernel.yield();
    };

  test.each([
    ["run inside a thread", inThread((kernel) => kernel.run(kernel.fileSystem.create("f"))), "with yield*"],
    ["halt inside a thread", inThread((kernel) => kernel.halt()), "its own machine"],
    [
      "yield without its star",
      function* (kernel) {
        yield Object(kernel.fileSystem.create("f")); // Untyped, or the linter would catch it first.
      },
      "write yield*",
    ],
    ["a generator function that was not called", () => function* () {}, "not main"],
    ["a fork of an async function", (kernel) => kernel.fork("child", (async () => {})()), "nothing async"],
  ])("%s", (_, body, message) => {
    const kernel = boot(formattedImage());
    expect(() => kernel.run(body(kernel))).toThrow(message);
    expect(kernel.run(namesIn(kernel.fileSystem, "/"))).toEqual([]);
  });
});

test.each(["diskPolicy", "evictionPolicy"])("a %s that returns no index is reported", (policy) => {
  const kernel = boot(formattedImage(), { [policy]: () => -1 });
  function* work(fs) {
    yield* fs.writeFile("f", randomBytes(20_000));
    yield* fs.sync();
  }
  expect(() => kernel.run(work(kernel.fileSystem))).toThrow("returns an index");
});
