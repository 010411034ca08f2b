import { afterAll, describe, expect, test } from "bun:test";
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pack } from "../../scripts/release/archive.ts";
import { signAdHoc, verifySignature } from "../../scripts/release/macos-signature.ts";
import { releaseNotices } from "../../scripts/release/notices.ts";

describe("a macOS signature", () => {
  const SIGNATURE_AT = 10_000;

  /** Two segments and an empty signature, which starts in the middle of the third page. */
  function executable() {
    const file = Buffer.alloc(SIGNATURE_AT + 500).fill("code", 0x1000, SIGNATURE_AT);
    const put = (at, ...words) => words.map((word, index) => file.writeUInt32LE(word, at + 4 * index));
    put(0, 0xfeedfacf, 0, 0, 0, 3);
    for (const [at, name, offset, size] of [
      [32, "__TEXT", 0, 0x2000],
      [104, "__LINKEDIT", 0x2000, file.length - 0x2000],
    ]) {
      put(at, 0x19, 72);
      file.write(name, at + 8);
      put(at + 40, offset, 0, size);
    }
    put(176, 0x1d, 16, SIGNATURE_AT, 500);
    return file;
  }

  test("holds the hash of each page, and ends where the file and its last segment do", () => {
    const signed = signAdHoc(executable(), "nachos");
    verifySignature(signed);
    const pages = [0, 0x1000, 0x2000].map((at) => signed.subarray(at, Math.min(at + 0x1000, SIGNATURE_AT)));
    expect(signed.subarray(-96).toHex()).toBe(pages.map((page) => Bun.SHA256.hash(page, "hex")).join(""));
    expect([SIGNATURE_AT + signed.readUInt32LE(188), 0x2000 + signed.readUInt32LE(152)]).toEqual([
      signed.length,
      signed.length,
    ]);
  });

  test.each([
    [300, "page 0 does not match"],
    [SIGNATURE_AT - 1, "page 2 does not match"],
    [SIGNATURE_AT, "does not start with a table"],
    [SIGNATURE_AT + 55, "does not cover the whole program"],
    [0, "not a 64-bit Mach-O"],
  ])("is refused once byte %d changes", (at, message) => {
    const signed = signAdHoc(executable(), "nachos");
    signed[at] ^= 1;
    expect(() => verifySignature(signed)).toThrow(message);
  });
});

describe.skipIf(!Bun.which("xz"))("an archive", () => {
  const root = mkdtempSync(join(tmpdir(), "nachos-release-"));
  afterAll(() => rmSync(root, { recursive: true }));

  test("holds the folder's files at its top", async () => {
    mkdirSync(join(root, "full"));
    for (const name of ["nachos", "notices"]) writeFileSync(join(root, "full", name), name);
    await pack(join(root, "full"), join(root, "full.tar.xz"), 0);
    expect(await Bun.$`tar -t -f ${join(root, "full.tar.xz")}`.text()).toBe("nachos\nnotices\n");
  });

  test("is not made when tar fails", async () => {
    mkdirSync(join(root, "empty"));
    await expect(pack(join(root, "empty"), join(root, "empty.tar.xz"), 0)).rejects.toThrow("exit code");
    expect(existsSync(join(root, "empty.tar.xz"))).toBe(false);
  });
});

test("the notices name the runtime and the libraries of the command and the pages, with the licences in full", () => {
  const notices = releaseNotices();
  const named = [...notices.matchAll(/^== (\S+)/gm)].map(([, name]) => name);
  expect(named).toEqual(
    expect.arrayContaining(["Bun", "JavaScriptCore", "@noble/hashes", "chart.js", "@kurkle/color"]),
  );
  expect(named).not.toContain("typescript");
  expect(notices).toContain("GNU LIBRARY GENERAL PUBLIC LICENSE");
});
