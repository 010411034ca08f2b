// Text that may not be UTF-8. A decoder would turn each bad byte into U+FFFD, and so different names into one. Here the
// byte 0xNN becomes the lone surrogate U+DCNN, which no real text has: `isWellFormed` finds it, and messages show it.

import { decodeLatin1, decodeUtf8, encodeLatin1, isUtf8 } from "../../hal/bytes.ts";

const SEQUENCE = /[\xc0-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf7][\x80-\xbf]{3}|[\x80-\xff]/g;
const MARK = 0xdc00;

export function decodeExactly(bytes: Uint8Array): string {
  if (isUtf8(bytes)) return decodeUtf8(bytes);
  return decodeLatin1(bytes).replace(SEQUENCE, (sequence) => {
    const part = encodeLatin1(sequence);
    return isUtf8(part) ? decodeUtf8(part) : String.fromCharCode(...Array.from(part, (byte) => MARK + byte));
  });
}

/** For text that has been decoded already, from bytes that are known not to be UTF-8. */
export function markAsUndecodable(text: string): string {
  return text.replaceAll("\ufffd", String.fromCharCode(MARK));
}

/** "caf\xe9", or "caf\x??" if the byte is not known. */
export function showBadBytes(text: string): string {
  return text.replace(/\p{Surrogate}/gu, (mark) => {
    const unit = mark.charCodeAt(0);
    if (unit === MARK) return "\\x??";
    return unit >= MARK + 0x80 && unit <= MARK + 0xff ? `\\x${(unit - MARK).toString(16)}` : `\\u${unit.toString(16)}`;
  });
}
