// Ad hoc code signatures for 64-bit Mach-O executables: a hash of every page, and no certificate. macOS kills a
// program whose pages do not match its signature. The file's fields are little-endian, and the signature's big-endian.

const MACH_O_64 = 0xfeedfacf;
const HEADER = { commandCount: 16, size: 32 };
const LC_SEGMENT_64 = 0x19;
const SEGMENT = { name: 8, memorySize: 32, fileOffset: 40, fileSize: 48 };
const LC_CODE_SIGNATURE = 0x1d;
const SIGNATURE_COMMAND = { offset: 8, size: 12 };

/** A table of blobs. With one entry, it takes `size` bytes. */
const SUPER_BLOB = { magic: 0xfade0cc0, length: 4, count: 8, firstOffset: 16, size: 20 };
const CODE_DIRECTORY = {
  magic: 0xfade0c02,
  length: 4,
  version: 8,
  flags: 12,
  hashOffset: 16,
  identifierOffset: 20,
  pageCount: 28,
  codeLimit: 32,
  hashSize: 36,
  hashType: 37,
  pageBits: 39,
  textOffset: 64,
  textSize: 72,
  textFlags: 80,
  size: 88,
};
const VERSION = 0x20400;
/** As the linker signs. There is no hardened runtime, so the JIT needs no entitlement. */
const AD_HOC_BY_LINKER = 0x20002;
const MAIN_BINARY = 1n;
const SHA_256 = { type: 2, size: 32 };
const PAGE_BITS = 12;
const SEGMENT_ALIGNMENT = 0x4000;

/** A copy of the executable with a new signature in place of its old one, which must be the last thing in it. */
export function signAdHoc(executable: Buffer, identifier: string): Buffer {
  const command = signatureCommandOf(executable);
  const codeLimit = executable.readUInt32LE(command + SIGNATURE_COMMAND.offset);
  if (codeLimit + executable.readUInt32LE(command + SIGNATURE_COMMAND.size) !== executable.length) {
    throw new Error("the signature is not at the end of the file");
  }
  const pageCount = Math.ceil(codeLimit / 2 ** PAGE_BITS);
  const hashOffset = CODE_DIRECTORY.size + Buffer.byteLength(identifier) + 1;
  const size = SUPER_BLOB.size + hashOffset + pageCount * SHA_256.size;
  const signed = Buffer.alloc(codeLimit + size);
  executable.copy(signed, 0, 0, codeLimit);

  // The load commands are in the first page, so they change before it is hashed.
  signed.writeUInt32LE(size, command + SIGNATURE_COMMAND.size);
  const linkEdit = segmentOf(signed, "__LINKEDIT");
  const linkEditSize = signed.length - Number(linkEdit.readBigUInt64LE(SEGMENT.fileOffset));
  const memorySize = Math.ceil(linkEditSize / SEGMENT_ALIGNMENT) * SEGMENT_ALIGNMENT;
  linkEdit.writeBigUInt64LE(BigInt(linkEditSize), SEGMENT.fileSize);
  linkEdit.writeBigUInt64LE(BigInt(memorySize), SEGMENT.memorySize);

  const table = signed.subarray(codeLimit);
  table.writeUInt32BE(SUPER_BLOB.magic);
  table.writeUInt32BE(size, SUPER_BLOB.length);
  table.writeUInt32BE(1, SUPER_BLOB.count);
  table.writeUInt32BE(SUPER_BLOB.size, SUPER_BLOB.firstOffset);

  const text = segmentOf(signed, "__TEXT");
  const directory = table.subarray(SUPER_BLOB.size);
  directory.writeUInt32BE(CODE_DIRECTORY.magic);
  directory.writeUInt32BE(directory.length, CODE_DIRECTORY.length);
  directory.writeUInt32BE(VERSION, CODE_DIRECTORY.version);
  directory.writeUInt32BE(AD_HOC_BY_LINKER, CODE_DIRECTORY.flags);
  directory.writeUInt32BE(hashOffset, CODE_DIRECTORY.hashOffset);
  directory.writeUInt32BE(CODE_DIRECTORY.size, CODE_DIRECTORY.identifierOffset);
  directory.writeUInt32BE(pageCount, CODE_DIRECTORY.pageCount);
  directory.writeUInt32BE(codeLimit, CODE_DIRECTORY.codeLimit);
  directory.writeUInt8(SHA_256.size, CODE_DIRECTORY.hashSize);
  directory.writeUInt8(SHA_256.type, CODE_DIRECTORY.hashType);
  directory.writeUInt8(PAGE_BITS, CODE_DIRECTORY.pageBits);
  directory.writeBigUInt64BE(text.readBigUInt64LE(SEGMENT.fileOffset), CODE_DIRECTORY.textOffset);
  directory.writeBigUInt64BE(text.readBigUInt64LE(SEGMENT.fileSize), CODE_DIRECTORY.textSize);
  directory.writeBigUInt64BE(MAIN_BINARY, CODE_DIRECTORY.textFlags);
  directory.write(identifier, CODE_DIRECTORY.size);
  Buffer.concat(pageHashes(signed.subarray(0, codeLimit), PAGE_BITS)).copy(directory, hashOffset);
  return signed;
}

/** Throws unless the signature covers all that comes before it, and every page has its hash. */
export function verifySignature(executable: Buffer): void {
  const codeLimit = executable.readUInt32LE(signatureCommandOf(executable) + SIGNATURE_COMMAND.offset);
  const table = executable.subarray(codeLimit);
  const directory = table.subarray(table.readUInt32BE(SUPER_BLOB.firstOffset));
  const isKnown = table.readUInt32BE() === SUPER_BLOB.magic && directory.readUInt32BE() === CODE_DIRECTORY.magic;
  if (!isKnown || directory[CODE_DIRECTORY.hashType] !== SHA_256.type) {
    throw new Error("the signature does not start with a table of SHA-256 hashes");
  }
  const hashes = pageHashes(executable.subarray(0, codeLimit), directory.readUInt8(CODE_DIRECTORY.pageBits));
  const isWhole =
    directory.readUInt32BE(CODE_DIRECTORY.codeLimit) === codeLimit &&
    directory.readUInt32BE(CODE_DIRECTORY.pageCount) === hashes.length;
  if (!isWhole) throw new Error("the signature does not cover the whole program");
  const recorded = directory.subarray(directory.readUInt32BE(CODE_DIRECTORY.hashOffset));
  const wrong = hashes.findIndex(
    (hash, page) => !hash.equals(recorded.subarray(page * SHA_256.size, (page + 1) * SHA_256.size)),
  );
  if (wrong >= 0) throw new Error(`page ${wrong} does not match the signature`);
}

function pageHashes(code: Buffer, pageBits: number): Buffer[] {
  const size = 2 ** pageBits;
  return Array.from({ length: Math.ceil(code.length / size) }, (_, page) =>
    new Bun.CryptoHasher("sha256").update(code.subarray(page * size, (page + 1) * size)).digest(),
  );
}

function signatureCommandOf(executable: Buffer): number {
  const [command] = commandsOf(executable, LC_CODE_SIGNATURE);
  if (command === undefined) throw new Error("the file has no signature");
  return command;
}

/** A view that starts at the segment's load command. */
function segmentOf(executable: Buffer, name: string): Buffer {
  const segment = commandsOf(executable, LC_SEGMENT_64)
    .map((command) => executable.subarray(command))
    .find((command) => command.toString("latin1", SEGMENT.name, SEGMENT.name + name.length + 1) === `${name}\0`);
  if (!segment) throw new Error(`the file has no segment ${name}`);
  return segment;
}

/** Where the load commands of one type are. Each starts with its type and its size. */
function commandsOf(executable: Buffer, type: number): number[] {
  if (executable.readUInt32LE() !== MACH_O_64) throw new Error("not a 64-bit Mach-O file");
  const found: number[] = [];
  for (let at = HEADER.size, left = executable.readUInt32LE(HEADER.commandCount); left > 0; left--) {
    if (executable.readUInt32LE(at) === type) found.push(at);
    at += executable.readUInt32LE(at + 4);
  }
  return found;
}
