import * as ffi from "bun:ffi";
import { expect, spyOn, test } from "bun:test";
import * as fs from "node:fs";
import { constants } from "node:os";
import { FileImage, ImageFile, ReadOnlyImage, readImageFile } from "../../src/host/file-image.ts";
import { DiskImage, ImageError } from "../../src/index.ts";
import { inScratchDirectory, isRefused, succeeds } from "../cli/support.ts";

inScratchDirectory();

const SECTOR = new Uint8Array(128).map((_, index) => index);
const hostError = (code, cause) => Object.assign(new Error(`${code}: ${cause}, write`), { code, errno: -1 });

function withFile(path, access, use) {
  const file = new ImageFile(path, access);
  try {
    use(file);
  } finally {
    file.close();
  }
}

/** Until the end of the block, calls of fs[name] go to `stand(original, ...operands)`. */
function intercept(name, stand) {
  const original = Reflect.get(fs, name);
  return spyOn(fs, name).mockImplementation((...operands) => stand(original, ...operands));
}

test("a sector is in the file as soon as it is written, even if the host takes it in pieces", () => {
  using _ = intercept("writeSync", (write, descriptor, bytes, from, length, position) => {
    return write(descriptor, bytes, from, Math.min(length, 50), position);
  });
  withFile("DISK", "write", (file) => {
    new FileImage(file).writeSector(40, SECTOR);
    expect(new Uint8Array(new DiskImage(fs.readFileSync("DISK")).sector(40))).toEqual(SECTOR);
  });
});

test("flush syncs the file if anything was written, and reports the host's error", () => {
  using _ = intercept("fsyncSync", () => {
    throw hostError("EIO", "i/o error");
  });
  withFile("DISK", "write", (file) => {
    const image = new FileImage(file);
    image.flush();
    image.writeSector(40, SECTOR);
    expect(() => image.flush()).toThrow(new ImageError("cannot write the image: i/o error (EIO)"));
  });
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
      if (position > 0 && isFirst) for (const sector of [40, 900]) image.writeSector(sector, SECTOR);
      isFirst &&= position === 0;
      return read(descriptor, bytes, from, Math.min(length, 65536), position);
    });
    expect(Buffer.from(readImageFile("DISK")).equals(image.bytes)).toBe(true);
  });
});
