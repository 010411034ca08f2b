// The bytes of a file in the model. They are kept block by block, so that holes are known and versions share blocks.

import { viewOf } from "../../hal/bytes.ts";
import { SECTOR_SIZE, sectorsFor } from "../../hal/disk-timing.ts";

interface Block {
  readonly bytes: Uint8Array;
  readonly hash: number;
}

/** Never changes. */
export class Contents {
  static readonly EMPTY = new Contents(0, []);

  /** How many blocks are not holes. */
  readonly usedBlocks: number = 0;
  /** How many runs of holes there are. */
  readonly gaps: number = 0;
  /** The same as `describeBytes` gives for these bytes. */
  readonly description: string;

  private constructor(
    readonly length: number,
    private readonly blocks: readonly (Block | undefined)[],
  ) {
    let hash = 0;
    for (let index = 0; index < blocks.length; index++) {
      const block = blocks[index];
      hash = mix(hash, block?.hash ?? 0);
      if (block) this.usedBlocks++;
      else if (index === 0 || blocks[index - 1]) this.gaps++;
    }
    this.description = describe(length, hash);
  }

  /** The blocks that are not given are holes. */
  static of(length: number, given: Iterable<readonly [index: number, block: Uint8Array]>): Contents {
    const blocks = new Array<Block | undefined>(sectorsFor(length)).fill(undefined);
    for (const [index, bytes] of given) blocks[index] = blockOf(bytes);
    return new Contents(length, blocks);
  }

  isHole(index: number): boolean {
    return this.blocks[index] === undefined;
  }

  read(count: number, at: number): Uint8Array {
    const bytes = new Uint8Array(Math.max(Math.min(count, this.length - at), 0));
    for (let done = 0; done < bytes.length; ) {
      const offset = (at + done) % SECTOR_SIZE;
      const size = Math.min(SECTOR_SIZE - offset, bytes.length - done);
      const block = this.blocks[Math.floor((at + done) / SECTOR_SIZE)];
      if (block) bytes.set(block.bytes.subarray(offset, offset + size), done);
      done += size;
    }
    return bytes;
  }

  /** After a write that has its whole effect on the length, but changes only the blocks that it `reaches`. */
  written(data: Uint8Array, at: number, reaches: (index: number) => boolean = () => true): Contents {
    const length = Math.max(this.length, at + data.length);
    const blocks = this.blocksFor(length);
    for (let done = 0; done < data.length; ) {
      const index = Math.floor((at + done) / SECTOR_SIZE);
      const offset = (at + done) % SECTOR_SIZE;
      const part = data.subarray(done, done + SECTOR_SIZE - offset);
      if (reaches(index))
        blocks[index] = part.length === SECTOR_SIZE ? blockOf(part) : patched(blocks[index], part, offset);
      done += part.length;
    }
    return new Contents(length, blocks);
  }

  resized(length: number): Contents {
    const blocks = this.blocksFor(length);
    const cut = Math.floor(length / SECTOR_SIZE);
    const kept = blocks[cut]?.bytes.subarray(0, length % SECTOR_SIZE);
    if (kept) blocks[cut] = patched(undefined, kept, 0);
    return new Contents(length, blocks);
  }

  private blocksFor(length: number): (Block | undefined)[] {
    const count = sectorsFor(length);
    const blocks = this.blocks.slice(0, count);
    while (blocks.length < count) blocks.push(undefined);
    return blocks;
  }
}

export function describeBytes(bytes: Uint8Array): string {
  let hash = 0;
  let at = 0;
  for (; at + SECTOR_SIZE <= bytes.length; at += SECTOR_SIZE) hash = mix(hash, hashOfBlock(bytes, at));
  if (at < bytes.length) hash = mix(hash, patched(undefined, bytes.subarray(at), 0).hash);
  return describe(bytes.length, hash);
}

/** Bytes that a seed replays. */
export function noise(length: number, seed: number): Uint8Array {
  const bytes = new Uint8Array(length + 3);
  const view = viewOf(bytes);
  const stream = mix(mix(1, seed), length);
  for (let at = 0; at < length; at += 4) view.setInt32(at, mix(mix(stream, at), stream), true);
  return bytes.subarray(0, length);
}

/** Adds a word to a hash. Changing either one alone changes the result, and zeros give zero. */
export function mix(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ (product >>> 15);
}

export function hashOfBlock(bytes: Uint8Array, at: number, seed: number = 0): number {
  let hash = seed;
  // Not through a DataView: making one would take longer than the loop.
  for (let word = at; word < at + SECTOR_SIZE; word += 4) {
    const low = (bytes[word] ?? 0) | ((bytes[word + 1] ?? 0) << 8);
    hash = mix(hash, low | ((bytes[word + 2] ?? 0) << 16) | ((bytes[word + 3] ?? 0) << 24));
  }
  return hash;
}

function describe(length: number, hash: number): string {
  return `${length} bytes #${(hash >>> 0).toString(36)}`;
}

function blockOf(bytes: Uint8Array): Block {
  return { bytes, hash: hashOfBlock(bytes, 0) };
}

function patched(old: Block | undefined, part: Uint8Array, offset: number): Block {
  const bytes = old?.bytes.slice() ?? new Uint8Array(SECTOR_SIZE);
  bytes.set(part, offset);
  return blockOf(bytes);
}
