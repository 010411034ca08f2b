import { expect, test } from "bun:test";
import { isUtf8 as hostIsUtf8 } from "node:buffer";
import * as fc from "fast-check";
import * as bytes from "../../src/hal/bytes.ts";

// Random bytes are seldom UTF-8, so these are drawn from the edges of its ranges.
const edges = [0, 0x41, 0x7f, 0x80, 0x90, 0xa0, 0xbb, 0xbd, 0xbf, 0xc0, 0xc2, 0xe0, 0xed, 0xef, 0xf0, 0xf4, 0xff];
const nearlyUtf8 = fc.array(fc.constantFrom(...edges), { maxLength: 5 }).map((values) => Uint8Array.from(values));
const anyBytes = fc.oneof(nearlyUtf8, fc.uint8Array({ maxLength: 200, size: "max" }));

test("text survives UTF-8, with a leading byte order mark or U+FFFD too", () => {
  const survives = (text) => {
    const encoded = bytes.encodeUtf8(text);
    expect([bytes.decodeUtf8(encoded), bytes.isUtf8(encoded)]).toEqual([text, true]);
    expect(bytes.utf8Length(text)).toBe(encoded.length);
  };
  fc.assert(fc.property(fc.string({ unit: "binary" }), survives), { examples: [["\ufeffa"], ["\ufffd"], ["a\n"]] });
});

test("each helper agrees with the host's own", () => {
  const agree = (a, b) => {
    const buffer = Buffer.from(a);
    expect(bytes.isUtf8(a)).toBe(hostIsUtf8(a));
    expect(bytes.decodeLatin1(a)).toBe(buffer.toString("latin1"));
    expect(bytes.decodeLatin1(a, 2, 9)).toBe(buffer.toString("latin1", 2, 9));
    expect(bytes.encodeLatin1(buffer.toString("latin1"))).toEqual(a);
    expect(bytes.toHex(a)).toBe(buffer.toString("hex"));
    expect([...bytes.concatBytes([a, b])]).toEqual([...a, ...b]);
    expect(Math.sign(bytes.compareBytes(a, b))).toBe(Buffer.compare(a, b));
    expect(bytes.equalBytes(a, b)).toBe(buffer.equals(b));
    expect(bytes.crc32(a)).toBe(Bun.hash.crc32(a));
  };
  fc.assert(fc.property(anyBytes, anyBytes, agree), { numRuns: 1000 });
});
