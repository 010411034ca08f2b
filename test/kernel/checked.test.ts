import { describe, expect, test } from "bun:test";
import { boot, checkImage, DiskImage, formatStatistics, ImageError } from "../../src/index.ts";
import { boot as bootUnchecked } from "../../src/kernel/kernel.ts";
import { formattedImage, inThreads, namesIn, onImage, randomBytes, text, textOf } from "../support/kernel.ts";

function imageWithFile() {
  const image = formattedImage();
  onImage(image, (fs) => fs.writeFile("f", text("kept")));
  return image;
}

/** The slips are made on untyped objects, or the linter would catch them first. */
describe("a slip is named, and changes nothing:", () => {
  test.each([
    [{ crashAfter: "3" }, 'crashAfter must be a whole number, zero or more, not the string "3"'],
    [{ crashAfter: 2.5 }, "crashAfter"],
    [{ readAhead: "false" }, "readAhead"],
    [{ cache: "16" }, "cache must be a number"],
    [{ frames: 1 }, "frames"],
    [{ trace: "trace.csv" }, "trace must be a function"],
    [{ diskPolicy: "elevator" }, "one of fcfs, sstf, scan, c-look, sptf"],
    [{ evictionPolicy: "toString" }, "evictionPolicy"],
    [{ format: "no" }, "format"],
    [{ format: { log: "off" } }, "log must be true or false"],
    [{ format: { tracks: 64 } }, "DiskImage.blank(64)"],
    [{ format: { unix: true }, clock: 5 }, "clock must be a function"],
    [{ format: { unix: true }, clock: Date.now }, "as a bigint"],
    [{ log: false }, "{ format: { log: false } }"],
    [{ readOnly: true }, "cannot be formatted"],
    [{ crashafter: 3 }, "did you mean crashAfter?"],
    [{ crash_after: 3 }, "did you mean crashAfter?"],
    [{ cahce: 8 }, "did you mean cache?"],
    [{ sheduling: false }, "did you mean scheduling?"],
  ])("the boot options %j", (options, message) => {
    const image = imageWithFile();
    const before = image.clone();
    expect(() => boot(image, { format: true, ...options })).toThrow(message);
    expect(image.bytes).toEqual(before.bytes);
  });

  test.each([
    [() => boot("DISK"), 'image must be a DiskImage, not the string "DISK"'],
    [() => checkImage(formattedImage().bytes), "image must be a DiskImage"],
    [() => new DiskImage(formattedImage().bytes.buffer), "not an ArrayBuffer"],
    [() => DiskImage.blank().sector(1.5), "sectors 0 to 1023"],
    [() => DiskImage.blank().writeSector(0, "text"), "Uint8Array"],
    [() => formatStatistics(boot(formattedImage())), "what statistics() or halt() returns"],
    [() => boot(formattedImage()).semaphore("s", "many"), "value must be a number"],
    [() => boot(formattedImage()).condition("c"), "must be a lock of this kernel"],
    [() => boot(formattedImage()).condition("c", boot(formattedImage()).lock("l")), "must be a lock of this kernel"],
    [() => boot(formattedImage()).run([1]), "function*"],
    [() => boot(formattedImage()).run(boot(formattedImage()).fileSystem.list()), "kernel that it belongs to"],
  ])("%p, %s", (slip, message) => expect(slip).toThrow(message));

  function* twice(op) {
    yield* op;
    yield* op;
  }
  function* helper(fs) {
    yield* fs.remove("f");
  }
  function* iterating(op) {
    return yield* [...op];
  }

  test.each([
    ["f: writeFile: the data must be a Uint8Array, not undefined (EINVAL)", ({ fs }) => fs.writeFile("f", undefined)],
    ["did you mean exclusive?", ({ fs }) => fs.writeFile("f", text("x"), { exlusive: true })],
    ["the path must be a string, not an Array", ({ fs }) => fs.remove(["f"])],
    ["the new path must be a string", ({ fs }) => fs.rename("f")],
    ["write takes no position, but was also given 2", ({ file }) => file.write(text("x"), 2)],
    ["position must be a whole number", ({ file }) => file.writeAt(text("x"), "3")],
    ["length must be a whole number", ({ file }) => file.truncate()],
    ["list blocks, and cannot be iterated", ({ fs }) => iterating(fs.list("/"))],
    ["the function* that calls it was iterated", ({ fs }) => iterating(helper(fs))],
    ["has been run already", ({ fs }) => twice(fs.stat("f"))],
    ["yield* fork() returned, not a Generator", ({ kernel, fs }) => kernel.join(kernel.fork("t", helper(fs)))],
    ["the name must be a string", ({ kernel, fs }) => kernel.fork(helper(fs))],
    ["thread main does not hold lock l", ({ kernel }) => kernel.lock("l").release()],
    ["thread main does not hold lock l", ({ kernel }) => kernel.condition("c", kernel.lock("l")).wait()],
    ["hold: the body must be", ({ kernel }) => kernel.lock("l").hold(helper)],
    ["args must be an array of strings", ({ kernel }) => kernel.runProgram("f", { args: [1] })],
    ["there is no option stdin", ({ kernel }) => kernel.runProgram("f", { stdin: "" })],
  ])("%s", (message, slip) => {
    const image = imageWithFile();
    const before = image.clone();
    const kernel = boot(image);
    const fs = kernel.fileSystem;
    expect(() => kernel.run(slip({ kernel, fs, file: kernel.run(fs.open("f")) }))).toThrow(message);
    expect(textOf(kernel.run(fs.readFile("f")))).toBe("kept");
    kernel.halt();
    expect(image.bytes).toEqual(before.bytes);
  });

  test("awaiting a call", async () => {
    const { fileSystem } = Object(boot(formattedImage()));
    await expect((async () => await fileSystem.create("f"))()).rejects.toThrow("create blocks, and cannot be awaited");
  });

  test("running one body twice", () => {
    const kernel = boot(imageWithFile());
    const body = helper(kernel.fileSystem);
    kernel.run(body);
    expect(() => kernel.run(body)).toThrow("run already");
  });
});

describe("on a UNIX disk", () => {
  const start = (options) => boot(DiskImage.blank(4), { format: { unix: true }, ...options });

  test.each([
    ["mode must be a whole number from 0 to 0o7777", (fs) => fs.chmod("/", "755")],
    ["mode must be", (fs) => fs.mkdir("d", { mode: 0o40755 })],
    ["gid must be", (fs) => fs.chown("/", 0)],
    ["modification time must be", (fs) => fs.utimes("/", 0, Date.now())],
    ["access time must be", (fs) => fs.lutimes("/", new Date("never"), 0)],
    ['type must be one of "fifo"', (fs) => fs.mknod("p", "directory")],
    ["the path must be a string", (fs) => fs.symlink("only")],
  ])("a slip is named: %s", (message, slip) => {
    const kernel = start();
    expect(() => kernel.run(slip(kernel.fileSystem))).toThrow(message);
    expect(kernel.run(kernel.fileSystem.list())).toEqual([]);
  });

  test("a number is a mode, but not the index that map gives, and a status can be JSON", () => {
    const kernel = start({ clock: () => 2n ** 62n });
    const fs = kernel.fileSystem;
    for (const call of [fs.mkdir("a", 0o700), ...["b"].map(fs.mkdir)]) kernel.run(call);
    const statuses = JSON.parse(JSON.stringify(["a", "b"].map((path) => kernel.run(fs.stat(path)))));
    expect(statuses).toMatchObject([{ mode: 0o700, mtimeNs: "4611686018427387904" }, { mode: 0o755 }]);
  });

  test("a clock that fails later stops the machine, and the disk is sound", () => {
    let time = 1n;
    const image = DiskImage.blank(4);
    const kernel = boot(image, { format: { unix: true }, clock: () => time });
    time = 2;
    expect(() => kernel.run(kernel.fileSystem.mkdir("d"))).toThrow("as a bigint");
    expect(checkImage(image)).toMatchObject({ problems: [], directories: 1 });
  });
});

test("a program's own settings may share the object with the boot options", () => {
  const settings = { name: "fast", tracks: 32, log: console.log, speed: 3, seeds: 100, files: 10, cached: 3 };
  expect(
    boot(DiskImage.blank(), { ...settings, format: true, crashAfter: Infinity }).halt().disk.writes,
  ).toBeGreaterThan(0);
});

test("the checks cost no ticks, and change no schedule", () => {
  const [checked, unchecked] = [boot, bootUnchecked].map((start) => {
    const image = formattedImage();
    const kernel = start(image, { seed: 5 });
    const lock = kernel.lock("l");
    kernel.run(inThreads(kernel, 6, (index) => lock.hold(kernel.fileSystem.writeFile(`f${index}`, randomBytes(3000)))));
    return [kernel.halt(), image.bytes];
  });
  expect(checked).toEqual(unchecked);
});

test("a trace that throws stops the machine, as a power failure would", () => {
  const image = imageWithFile();
  const trace = ({ op }) => {
    if (op === "write") throw new Error("enough");
  };
  expect(() => onImage(image, (fs) => fs.remove("f"), { trace })).toThrow("enough");
  expect(checkImage(image).problems).toEqual([]);
});

describe("of two live kernels on one image", () => {
  test.each([
    ["the same object", (image) => image],
    ["the same bytes", (image) => new DiskImage(image.bytes)],
  ])("by %s, the one that writes second is refused", (_, again) => {
    const image = formattedImage();
    const first = boot(image);
    first.run(first.fileSystem.create("unsynced"));
    onImage(again(image), (fs) => fs.create("second"));
    expect(() => first.run(first.fileSystem.create("late"))).toThrow("another kernel has written");
    expect(() => first.halt()).toThrow(ImageError);
    expect(checkImage(image).problems).toEqual([]);
    expect(onImage(image, (fs) => namesIn(fs, "/"))).toEqual(["second"]);
  });

  test("one that has synced everything may halt after the other has written", () => {
    const image = formattedImage();
    const first = boot(image);
    first.run(first.fileSystem.create("first"));
    first.run(first.fileSystem.sync());
    onImage(image, (fs) => fs.create("second"));
    first.halt();
    expect(checkImage(image)).toMatchObject({ problems: [], files: 2 });
  });

  test("one may look at what the other has synced, and the other go on", () => {
    const image = formattedImage();
    const writer = boot(image);
    for (const names of [["a"], ["a", "b"]]) {
      writer.run(writer.fileSystem.create(names.at(-1)));
      writer.run(writer.fileSystem.sync());
      expect(onImage(image, (fs) => namesIn(fs, "/"))).toEqual(names);
    }
    writer.halt();
    expect(checkImage(image)).toMatchObject({ problems: [], files: 2 });
  });
});
