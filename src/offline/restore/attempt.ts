/** Bytes `from` up to, but not including, `to`. */
export interface ByteRange {
  readonly from: number;
  readonly to: number;
}

/** Bytes of a restored image that may not be the original ones, and what to say of a file with `count` sectors there. */
export interface Doubt extends ByteRange {
  describe(count: number): string;
}

/** One explanation of an image file's wrong length, and the image that follows from it. */
export interface Attempt {
  readonly bytes: Uint8Array;
  /** What happened to the file. */
  readonly cause: string;
  /** What was done about it. */
  readonly remedy: string;
  readonly doubts: readonly Doubt[];
}
