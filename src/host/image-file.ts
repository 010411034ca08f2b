// The host file of an image.
//
// A writer locks the file for as long as it runs. A reader takes a copy, even while a writer runs. The lock keeps out
// only other nachos processes, so the file is also watched for what git, cp or mv may do to it. Host errors come out as
// ImageErrors.

import * as fs from "node:fs";
import { basename, dirname, resolve } from "node:path";
import { type Layout, SUPERBLOCK, SUPERBLOCK_COPY } from "../fs/layout.ts";
import { SECTOR_SIZE } from "../hal/disk-timing.ts";
import { hasImageMagic, ImageError, offsetOfSector, TRACK_SIZE } from "../hal/image.ts";
import { layoutIn } from "../offline/check/fixed-sectors.ts";
import { excessAtStart } from "../offline/restore/restore-image.ts";
import { causeOf, descriptionOf, type HostError, isHostError } from "./host-error.ts";
import { CannotLock, type LockedFile, openLocked } from "./host-lock.ts";
import { followLinks, hostPathIn, realPathOf, whyUnreachable } from "./host-paths.ts";
import { copyPermissions, ifHostAllows, readFully, syncPath, withDescriptor, writeFully } from "./host-writes.ts";

const { O_CREAT, O_NOFOLLOW, O_RDONLY, O_RDWR } = fs.constants;
/** Far above the largest disk. It only keeps a stray huge file from being read into memory. */
const MAX_IMAGE_BYTES = 2 ** 28;
export const PIECE_BYTES = 2 ** 20;
/** The unit in which most hosts keep holes. */
const PAGE_BYTES = 4096;
const ZEROS = Buffer.alloc(16 * PAGE_BYTES);
const PATIENCE_MS = 10_000;

export const DISPLACEMENTS = {
  removed: "the image was moved or removed while nachos was using it",
  replaced: "the image was replaced by another file while nachos was using it",
  changed: "another program changed the image while nachos was using it",
};

export type Displacement = keyof typeof DISPLACEMENTS;

export function readImageFile(path: string): Uint8Array {
  const file = new ImageFile(path, "read");
  try {
    return file.readSteadily();
  } finally {
    file.close();
  }
}

/** A glance at the superblock, without the lock. Undefined if there is none to be read. */
export function peekAtLayout(path: string): Layout | undefined {
  try {
    return fs.statSync(path).isFile() ? withDescriptor(path, O_RDONLY, layoutOn) : undefined;
  } catch (error) {
    if (isHostError(error)) return undefined;
    throw error;
  }
}

function layoutOn(descriptor: number): Layout | undefined {
  const layoutAt = (block: number): Layout | undefined => {
    const sector = readFully(descriptor, new Uint8Array(SECTOR_SIZE), offsetOfSector(block));
    return sector.length === SECTOR_SIZE ? layoutIn(sector) : undefined;
  };
  return layoutAt(SUPERBLOCK) ?? layoutAt(SUPERBLOCK_COPY);
}

/** The host does not let this user write the file. */
export class ReadOnlyImage extends ImageError {
  /** Without the host's code, for an error that has a code of its own. */
  readonly reason: string;

  constructor(error: HostError) {
    super(`cannot write the image: ${causeOf(error)}`);
    this.reason = `cannot write the image: ${descriptionOf(error)}`;
  }
}

/** The host file of an image, locked until it is closed. */
export class ImageFile {
  /** With symbolic links followed, so that replacing the file leaves them in place. */
  readonly path: string;
  /** The path that must go on leading to the file. */
  private watchedPath: string;
  /** Undefined until the file exists. */
  private locked: LockedFile | undefined;
  /** The file as this process last left it. */
  private stamp: fs.BigIntStats | undefined;

  /** With "create" the file may be missing, and is not made until `replace`. */
  constructor(path: string, access: "read" | "write" | "create") {
    if (path.endsWith("/")) throw new ImageError("this names a directory, and an image is a file");
    this.watchedPath = path;
    this.path = onHost("open", () => followLinks(path));
    try {
      this.locked = openLocked(this.path, access === "read" ? O_RDONLY : O_RDWR, this.path);
      this.acceptAsItIs();
    } catch (error) {
      if (isHostError(error, "EISDIR")) throw new ImageError("this names a directory, and an image is a file");
      if (access !== "read" && isHostError(error, "EACCES", "EPERM", "EROFS")) {
        throw new ReadOnlyImage(error);
      }
      if (!isHostError(error, "ENOENT")) throw asImageError("open", error);
      const obstacle = whyUnreachable(this.path);
      if (obstacle) throw new ImageError(`${obstacle} (ENOENT)`);
      if (access !== "create") throw new ImageError('no such image; make one with "nachos format", or use --disk');
    }
  }

  /** False for a reader that had to do without the lock. */
  get isLocked(): boolean {
    return this.locked?.isLocked ?? false;
  }

  /** A missing file has size 0. */
  get size(): number {
    return this.locked ? fs.fstatSync(this.locked.descriptor).size : 0;
  }

  /** By its size, so not always a whole number. */
  get tracks(): number {
    return (this.size - offsetOfSector(0)) / TRACK_SIZE;
  }

  /** What its superblock says, if it has a sound one. */
  get layout(): Layout | undefined {
    return this.hasImageMagic ? onHost("read", () => layoutOn(this.descriptor)) : undefined;
  }

  /** It starts as an image does, whatever follows. */
  get hasImageMagic(): boolean {
    return this.size > 0 && hasImageMagic(this.readInto(new Uint8Array(offsetOfSector(0)), 0));
  }

  read(): Uint8Array {
    if (this.size === 0) throw new ImageError('the file is empty; run "nachos format"');
    // One of about the right length may be an image whose start is damaged. Its sectors will tell.
    if (!this.hasImageMagic && excessAtStart(this.size) === undefined) {
      throw new ImageError("not a Nachos disk image; name another with --disk");
    }
    const bytes = this.blankMemory();
    this.readIntoBlank(bytes, 0);
    return bytes;
  }

  /**
   * The file as it was at one moment. A writer may be at work, so it is read again until a whole pass finds nothing
   * new: that is what a power failure at the start of the pass would have left.
   */
  readSteadily(): Uint8Array {
    const bytes = this.read();
    const deadline = Date.now() + PATIENCE_MS;
    for (let isSteady = false; !isSteady; ) {
      if (Date.now() > deadline || this.size !== bytes.length) {
        throw new ImageError("another process keeps changing the image; try again when that has finished");
      }
      isSteady = true;
      let at = 0;
      for (const piece of this.pieces()) {
        const known = bytes.subarray(at, at + piece.length);
        at += piece.length;
        if (Buffer.compare(known, piece) === 0) continue;
        known.set(piece.subarray(0, known.length));
        isSteady = false;
      }
    }
    return bytes;
  }

  /** As long as the file. It costs the host no memory until it is filled. */
  blankMemory(): Uint8Array {
    const { size } = this;
    if (size > MAX_IMAGE_BYTES) throw new ImageError(`${size} bytes is too large for a Nachos disk image`);
    return new Uint8Array(size);
  }

  /** Returns the part of `bytes` that the file had. */
  readInto(bytes: Uint8Array, position: number): Uint8Array {
    return onHost("read", () => readFully(this.descriptor, bytes, position));
  }

  /** Fills a part of `blankMemory`. Stretches of zeros are not copied, so they go on costing no memory. */
  readIntoBlank(bytes: Uint8Array, position: number): void {
    const buffer = new Uint8Array(Math.min(ZEROS.length, bytes.length));
    for (let at = 0; at < bytes.length; at += buffer.length) {
      const piece = this.readInto(buffer.subarray(0, bytes.length - at), position + at);
      if (!isAllZero(piece)) bytes.set(piece, at);
    }
  }

  writeAt(bytes: Uint8Array, position: number): void {
    onHost("write", () => writeFully(this.descriptor, bytes, position));
  }

  sync(): void {
    onHost("write", () => fs.fdatasyncSync(this.descriptor));
  }

  /** What others have done since `acceptAsItIs`. A file that is only "touched", as by chmod, may well hold the same. */
  signOfChange(): "removed" | "replaced" | "written" | "touched" | undefined {
    const { stamp } = this;
    if (!stamp) return undefined;
    const now = this.statusAtPath();
    if (!now) return "removed";
    if (now.dev !== stamp.dev || now.ino !== stamp.ino) return "replaced";
    if (this.hasBeenWrittenByAnother()) return "written";
    return now.ctimeNs === stamp.ctimeNs ? undefined : "touched";
  }

  hasBeenWrittenByAnother(): boolean {
    const { size, mtimeNs } = onHost("read", () => fs.fstatSync(this.descriptor, { bigint: true }));
    return size !== this.stamp?.size || mtimeNs !== this.stamp.mtimeNs;
  }

  acceptAsItIs(): void {
    this.stamp = onHost("read", () => fs.fstatSync(this.descriptor, { bigint: true }));
  }

  /** For a mount on `folder`, a real path: a server that looked for its image through itself would wait for ever. */
  keepClearOf(folder: string): void {
    onHost("open", () => {
      for (const start of [this.watchedPath, this.path]) {
        for (let path = dirname(start); path !== dirname(path); path = dirname(path)) {
          if (`${realPathOf(path)}/`.startsWith(`${folder}/`)) this.watchedPath = realPathOf(this.path);
        }
      }
    });
  }

  /**
   * Gives the file new contents, all or nothing: they are written beside it and renamed over it. The new file is
   * locked before it has the name, and takes the old one's permissions.
   */
  replace(bytes: Uint8Array): void {
    this.replaceWith([bytes], this.locked && fs.fstatSync(this.locked.descriptor));
  }

  /** Copies the file to the first free name of NAME.suffix, NAME.suffix.2, ..., and returns that path. */
  keepCopy(suffix: string): string {
    return this.saveAs(`${this.path}.${suffix}`, this.pieces());
  }

  /** Makes an image with this one's permissions at the first free name of PATH, PATH.2, ..., and returns that. */
  saveAs(start: string, pieces: Iterable<Uint8Array>): string {
    for (let number = 1; ; number++) {
      const path = number === 1 ? start : `${start}.${number}`;
      if (onHost("copy", () => fs.lstatSync(path, { throwIfNoEntry: false }))) continue;
      const copy = new ImageFile(path, "create");
      try {
        copy.replaceWith(pieces, fs.fstatSync(this.descriptor));
        return path;
      } finally {
        copy.close();
      }
    }
  }

  close(): void {
    if (this.locked) close(this.locked);
    this.locked = undefined;
    this.stamp = undefined;
  }

  private get descriptor(): number {
    if (!this.locked) throw new ImageError("the image is not open");
    return this.locked.descriptor;
  }

  /** Each piece is gone when the next is asked for. */
  private *pieces(): Generator<Uint8Array> {
    const { size } = this;
    const buffer = new Uint8Array(Math.min(PIECE_BYTES, size));
    for (let at = 0; at < size; at += PIECE_BYTES) yield this.readInto(buffer, at);
  }

  private statusAtPath(): fs.BigIntStats | undefined {
    try {
      return fs.statSync(this.watchedPath, { bigint: true });
    } catch (error) {
      if (isHostError(error, "ENOENT", "ENOTDIR", "ELOOP", "ESTALE")) return undefined;
      throw asImageError("find", error);
    }
  }

  private replaceWith(pieces: Iterable<Uint8Array>, permissions: fs.Stats | undefined): void {
    onHost("write", () => {
      // One fixed name: two processes that create an image meet at its lock, and a killed one's leftover is reused.
      const draftPath = hostPathIn(dirname(this.path), `.${basename(this.path)}.nachos-draft`);
      const draft = openDraft(draftPath, this.path);
      try {
        if (permissions) copyPermissions(permissions, draft.descriptor);
        writeSparsely(draft.descriptor, pieces);
        fs.fsyncSync(draft.descriptor);
        this.checkBeforeReplacing();
        // Windows cannot rename over an open file. Its lock goes by name, so the draft's keeps others out.
        if (process.platform === "win32") this.close();
        fs.renameSync(draftPath, this.path);
      } catch (error) {
        ifHostAllows(() => fs.rmSync(draftPath, { force: true }));
        close(draft);
        throw error;
      }
      this.close();
      this.locked = draft;
      this.acceptAsItIs();
      syncPath(dirname(this.path));
    });
  }

  /** What is overwritten must be what was looked at. */
  private checkBeforeReplacing(): void {
    if (!this.locked && fs.existsSync(this.path)) throw new ImageError("another process has just made this image");
    const sign = this.signOfChange();
    if (sign === undefined || sign === "touched") return;
    throw new ImageError(`${DISPLACEMENTS[sign === "written" ? "changed" : sign]}, so it is left alone; try again`);
  }
}

/** Pages of zeros become holes. */
function writeSparsely(descriptor: number, pieces: Iterable<Uint8Array>): void {
  let position = 0;
  fs.ftruncateSync(descriptor);
  for (const piece of pieces) {
    for (let end = 0; end < piece.length; end += PAGE_BYTES) {
      const start = end;
      while (!isAllZero(piece.subarray(end, end + PAGE_BYTES))) end += PAGE_BYTES;
      if (end > start) writeFully(descriptor, piece.subarray(start, end), position + start);
    }
    position += piece.length;
  }
  fs.ftruncateSync(descriptor, position);
}

/** For no more bytes than ZEROS has. */
function isAllZero(bytes: Uint8Array): boolean {
  return ZEROS.compare(bytes, 0, bytes.length, 0, bytes.length) === 0;
}

function openDraft(path: string, image: string): LockedFile {
  try {
    return openLocked(path, O_RDWR | O_CREAT | O_NOFOLLOW, image);
  } catch (error) {
    // A draft that is merely in use is another process's.
    if (error instanceof CannotLock) fs.rmSync(path, { force: true });
    if (!isHostError(error)) throw error;
    const culprit = fs.lstatSync(path, { throwIfNoEntry: false }) ? path : `the directory ${resolve(dirname(path))}`;
    throw new ImageError(`a new image is first written beside it, but ${culprit} cannot be written: ${causeOf(error)}`);
  }
}

function close({ descriptor, unlock }: LockedFile): void {
  fs.closeSync(descriptor);
  unlock();
}

function onHost<T>(verb: string, step: () => T): T {
  try {
    return step();
  } catch (error) {
    throw asImageError(verb, error);
  }
}

function asImageError(verb: string, error: unknown): unknown {
  return isHostError(error) ? new ImageError(`cannot ${verb} the image: ${causeOf(error)}`) : error;
}
