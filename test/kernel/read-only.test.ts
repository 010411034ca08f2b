import { expect, test } from "bun:test";
import { boot, DiskImage } from "../../src/index.ts";
import { installProgram, MATMULT } from "../../src/lab/programs.ts";
import { codeOf, formattedImage, onImage, text, textOf } from "../support/kernel.ts";

const image = formattedImage();
onImage(image, function* (fs) {
  yield* fs.writeFile("f", text("kept"));
  yield* fs.mkdir("d");
  yield* installProgram(fs, MATMULT);
});

test("a read-only boot refuses every change, after the errors that any disk would give", () =>
  onImage(
    image,
    function* (fs) {
      const file = yield* fs.open("f");
      const changes = [
        ...[fs.create("g"), fs.mkdir("g"), fs.writeFile("f", text("x")), fs.remove("f"), fs.rmdir("d")],
        ...[fs.rename("f", "g"), file.write(text("x")), file.writeAt(text("x"), 0), file.truncate(0)],
      ];
      for (const change of changes) expect(yield* codeOf(change)).toBe("EROFS");
      expect([yield* codeOf(fs.mkdir("d")), yield* codeOf(fs.remove("g"))]).toEqual(["EEXIST", "ENOENT"]);
      expect(textOf(yield* fs.readFile("f"))).toBe("kept");
    },
    { readOnly: true },
  ));

test("so it does with links and attributes", () => {
  const unix = DiskImage.blank();
  onImage(unix, (fs) => fs.symlink("nowhere", "s"), { format: { unix: true } });
  function* refusals(fs) {
    const node = yield* fs.openNode("s");
    const changes = [
      ...[fs.link("s", "t"), fs.symlink("s", "t"), fs.mknod("t", "fifo"), fs.remove("s"), fs.rename("s", "t")],
      ...[fs.chmod("/", 0), fs.lchown("s", 1, 1), fs.lutimes("s", 1, 1), node.setAttributes({})],
    ];
    for (const change of changes) expect(yield* codeOf(change)).toBe("EROFS");
    expect([yield* codeOf(fs.mkdir("s")), yield* codeOf(fs.chmod("s", 0))]).toEqual(["EEXIST", "ENOENT"]);
  }
  onImage(unix, refusals, { readOnly: true });
});

test("its errors give the caller's reason", () => {
  const kernel = boot(image, { readOnly: "handed in" });
  expect(() => kernel.run(kernel.fileSystem.remove("f"))).toThrow("f: handed in (EROFS)");
});

test("a program can swap on it, and the image stays as it was", () => {
  const before = image.clone();
  const kernel = boot(image, { readOnly: true, cache: 8 });
  const outcome = kernel.run(kernel.runProgram(MATMULT.name));
  expect(outcome).toEqual({ ending: "exited", ...MATMULT.expected(), messages: [] });
  expect(kernel.halt().disk.writes).toBeGreaterThan(0);
  expect(image.bytes).toEqual(before.bytes);
});
