import * as ffi from "bun:ffi";
import { describe, expect, spyOn, test } from "bun:test";
import * as fs from "node:fs";
import { constants } from "node:os";
import { runCommandLine } from "../../src/cli/command-line.ts";
import { FileImage } from "../../src/host/file-image.ts";
import { ImageFile, ReadOnlyImage, readImageFile } from "../../src/host/image-file.ts";
import { DiskImage, ImageError } from "../../src/index.ts";
import { MemorySink } from "../../src/shell/io/memory-streams.ts";
import { diskImage, hostTree, inScratchDirectory, isRefused, succeeds, writeHostTree } from "../cli/support.ts";
import { formattedImage } from "../support/kernel.ts";
import { hostError, intercept } from "./support.ts";

inScratchDirectory();

const SECTOR = new Uint8Array(128).map((_, index) => index);

function withFile(path, access, use) {
  const file = new ImageFile(path, access);
  try {
    use(file);
  } finally {
    file.close();
  }
}

test("writes are held until a flush, and then go out as one, between two syncs, even if the host takes them in pieces", () => {
  const calls = [];
  using _sync = intercept("fdatasyncSync", () => calls.push("sync"));
  using _write = intercept("writeSync", (write, descriptor, bytes, from, length, position) => {
    if (from === 0) calls.push(`write ${length}`);
    return write(descriptor, bytes, from, Math.min(length, 500), position);
  });
  withFile("DISK", "write", (file) => {
    const image = new FileImage(file);
    image.flush();
    for (const sector of [70, 40, 41, 900]) image.writeSector(sector, SECTOR);
    expect(calls).toEqual([]);
    image.flush();
    image.flush();
    expect(calls).toEqual(["sync", "write 8192", "write 4096", "sync"]);
    expect(fs.readFileSync("DISK").equals(image.bytes)).toBe(true);
  });
});

test("held writes are in the file before the process waits, so that a signal then loses none", async () => {
  const file = new ImageFile("DISK", "write");
  new FileImage(file).writeSector(40, SECTOR);
  await new Promise((resolve) => setImmediate(resolve));
  file.close();
  expect(diskImage().sector(40)).toEqual(SECTOR);
});

test("after the host's error, nothing more is written", () => {
  withFile("DISK", "write", (file) => {
    const image = new FileImage(file);
    image.writeSector(40, SECTOR);
    {
      using _ = intercept("fdatasyncSync", () => {
        throw hostError("EIO", "i/o error");
      });
      expect(() => image.flush()).toThrow(new ImageError("cannot write the image: i/o error (EIO)"));
    }
    expect(() => image.flush()).toThrow("EIO");
    expect(() => image.writeSector(41, SECTOR)).toThrow("EIO");
  });
});

test("a large image is sparse, and is read only where it is used until all of it is asked for", () => {
  const original = formattedImage({ tracks: 400 });
  for (const sector of [5000, 12_799]) original.writeSector(sector, SECTOR);
  withFile("big", "create", (file) => file.replace(original.bytes));
  expect(fs.statSync("big").blocks * 512).toBeLessThan(100_000);
  let bytesRead = 0;
  using _ = intercept("readSync", (read, ...operands) => {
    bytesRead += operands[3];
    return read(...operands);
  });
  withFile("big", "write", (file) => {
    const image = FileImage.lazy(file, "writer");
    for (const each of [image, original]) each.writeSector(5001, SECTOR);
    expect([image.sector(5000), bytesRead < 10_000]).toEqual([SECTOR, true]);
    expect(Buffer.compare(image.bytes, original.bytes)).toBe(0);
    image.flush();
  });
  expect(fs.readFileSync("big").equals(original.bytes)).toBe(true);
});

test.each([
  ["syncs often", 70, 1],
  ["writes much", 1, 8200],
])("a writer that %s on one track of a large image has read it all before cp can overwrite it", (_, syncs, writes) => {
  const original = formattedImage({ tracks: 400 });
  withFile("big", "create", (file) => file.replace(original.bytes));
  original.writeSector(40, SECTOR);
  using _sync = intercept("fdatasyncSync", () => {});
  withFile("big", "write", (file) => {
    const image = FileImage.lazy(file, "writer");
    for (let sync = 0; sync < syncs; sync++) {
      for (let write = 0; write < writes; write++) image.writeSector(40, SECTOR);
      image.flush();
    }
    fs.writeFileSync("big", "another");
    expect([image.check(), Buffer.compare(image.bytes, original.bytes)]).toEqual(["changed", 0]);
  });
});

test("ls and a small put read and write only a few tracks of a large image", async () => {
  await succeeds("format --size 64M");
  writeHostTree({ small: "text" });
  let bytes = 0;
  const count = (call, ...operands) => {
    bytes += operands[3];
    return call(...operands);
  };
  using _read = intercept("readSync", count);
  using _write = intercept("writeSync", count);
  for (const line of ["put small", "-cp small other", "ls"]) await succeeds(line);
  expect(bytes).toBeLessThan(100_000);
});

describe("under a running shell", () => {
  /** Runs a script that has `event` happen in the middle. */
  async function interrupted(event, after) {
    const steps = [() => "echo 1 > before\nsync\n", () => `${event() ?? ""}${after}`];
    const stdin = { isTerminal: false, read: async () => steps[0] && Buffer.from(steps.shift()()) };
    const stderr = new MemorySink();
    const code = await runCommandLine(["shell"], { stdin, stdout: new MemorySink(), stderr, env: {} });
    return [code, stderr.text];
  }

  test.each([
    ["replaced by another file", () => fs.renameSync("backup", "DISK")],
    ["moved or removed", () => fs.rmSync("DISK")],
    ["another program changed", () => fs.writeFileSync("DISK", fs.readFileSync("backup"))],
    ["another program changed", () => fs.truncateSync("DISK", 100)],
  ])("an image that is %s is left alone, and the work is saved", async (cause, event) => {
    const original = fs.readFileSync("DISK");
    for (const ending of ["", "\nsync\nnonsense"]) {
      writeHostTree({ DISK: original, backup: original });
      let left = {};
      const [code, message] = await interrupted(() => {
        event();
        left = hostTree(".");
      }, `echo 2 > after${ending}`);
      expect([code, message]).toEqual([1, expect.stringMatching(`^nachos: .*${cause}.* saved as DISK.recovered\n$`)]);
      expect(await succeeds("cat before after --disk DISK.recovered")).toBe("1\n2\n");
      fs.rmSync("DISK.recovered");
      expect(hostTree(".")).toEqual(left);
    }
  });

  test("an image that is only touched, or given another mode or name, goes on", async () => {
    function event() {
      fs.utimesSync("DISK", 1, 1);
      fs.chmodSync("DISK", 0o600);
      fs.linkSync("DISK", "also");
    }
    expect(await interrupted(event, "echo 2 > after")).toEqual([0, ""]);
    expect(await succeeds("cat after")).toBe("2\n");
  });
});

test("a file that was replaced after it was read is not overwritten", () => {
  withFile("DISK", "write", (file) => {
    fs.rmSync("DISK");
    fs.writeFileSync("DISK", "new");
    expect(() => file.replace(DiskImage.blank(2).bytes)).toThrow("replaced by another file");
  });
  expect(hostTree(".")).toEqual({ DISK: "new" });
});

test("a snapshot holds no lock, and changes to it stay in memory", () => {
  const before = fs.readFileSync("DISK");
  new DiskImage(readImageFile("DISK")).writeSector(40, SECTOR);
  withFile("DISK", "write", (file) => expect(before.equals(file.read())).toBe(true));
});

test("readers share the lock, and a writer keeps other writers out, through a replacement too", () => {
  using _ = spyOn(Bun, "sleepSync").mockImplementation(() => {});
  withFile("DISK", "read", () => {
    expect(new DiskImage(readImageFile("DISK")).tracks).toBe(32);
    expect(() => new ImageFile("DISK", "write")).toThrow("in use");
  });
  withFile("DISK", "write", (file) => {
    file.replace(DiskImage.blank(2).bytes);
    expect(() => new ImageFile("DISK", "write")).toThrow("in use");
  });
  expect(new DiskImage(readImageFile("DISK")).tracks).toBe(2);
});

test("replacing a file keeps its permissions and the symbolic links to it, and reuses a leftover draft", () => {
  fs.chmodSync("DISK", 0o640);
  fs.symlinkSync("DISK", "link");
  fs.writeFileSync(".DISK.nachos-draft", new Uint8Array(99_999));
  withFile("link", "write", (file) => file.replace(DiskImage.blank(2).bytes));
  expect([fs.readlinkSync("link"), fs.statSync("DISK").mode & 0o777]).toEqual(["DISK", 0o640]);
  expect([new DiskImage(readImageFile("DISK")).tracks, fs.readdirSync(".").sort()]).toEqual([2, ["DISK", "link"]]);
});

test("a path means what it means to the host, with .. after a symbolic link", () => {
  fs.mkdirSync("a/b", { recursive: true });
  fs.symlinkSync("a/b", "link");
  withFile("link/../DISK", "create", (file) => file.replace(DiskImage.blank(2).bytes));
  expect([new DiskImage(readImageFile("a/DISK")).tracks, new DiskImage(readImageFile("DISK")).tracks]).toEqual([2, 32]);
});

test("of two that create one image, the later does not overwrite the earlier", () => {
  withFile("new", "create", (later) => {
    withFile("new", "create", (earlier) => earlier.replace(DiskImage.blank(2).bytes));
    expect(() => later.replace(DiskImage.blank(3).bytes)).toThrow("has just made this image");
  });
  expect(new DiskImage(readImageFile("new")).tracks).toBe(2);
});

test("a file that the host will not open for writing can still be read", async () => {
  await succeeds("mkdir d");
  // Permission bits would not stop a test that runs as root.
  using _ = intercept("openSync", (open, path, flags) => {
    if (flags & fs.constants.O_RDWR) throw hostError("EACCES", "permission denied");
    return open(path, flags);
  });
  expect(() => new ImageFile("DISK", "write")).toThrow(ReadOnlyImage);
  expect([await succeeds("ls"), await succeeds("shell", { input: "ls" })]).toEqual(["d\n", "d\n"]);
  await isRefused("rmdir d", 1, "DISK: cannot write the image: permission denied (EROFS)\n");
  await isRefused("format --force", 1, "DISK: cannot write the image: permission denied (EACCES)\n");
});

test("a directory that takes no new file is blamed, and not the image", async () => {
  using _ = intercept("openSync", (open, path, flags) => {
    if (flags & fs.constants.O_CREAT) throw hostError("EACCES", "permission denied");
    return open(path, flags);
  });
  await isRefused("format", 1, `the directory ${process.cwd()} cannot be written: permission denied (EACCES)`);
});

test("a host without locks is called that, is left no draft, and can be read from", async () => {
  await succeeds("mkdir d");
  const { dlopen } = ffi;
  const errno = new Int32Array([constants.errno.ENOLCK]);
  using _ = spyOn(ffi, "dlopen").mockImplementation((name, symbols) => {
    const library = dlopen(name, symbols);
    const stubs = { flock: () => -1, __errno_location: () => ffi.ptr(errno), __error: () => ffi.ptr(errno) };
    return { symbols: { ...library.symbols, ...stubs }, close: () => library.close() };
  });
  for (const line of ["rmdir d", "format --disk new"])
    await isRefused(line, 1, "cannot lock the image: no locks available (ENOLCK)");
  expect(await succeeds("ls")).toBe("d\n");
});

test("a reader never gets a mixture of the image before and after a writer's sectors", () => {
  using _ = spyOn(Bun, "sleepSync").mockImplementation(() => {});
  withFile("DISK", "write", (file) => {
    const image = new FileImage(file);
    let isFirst = true;
    using _ = intercept("readSync", (read, descriptor, bytes, from, length, position) => {
      if (position > 0 && isFirst) {
        isFirst = false;
        for (const sector of [40, 900]) image.writeSector(sector, SECTOR);
        image.flush();
      }
      return read(descriptor, bytes, from, Math.min(length, 65536), position);
    });
    expect(Buffer.from(readImageFile("DISK")).equals(image.bytes)).toBe(true);
  });
});
