// Images that live in a host file.
//
// A writer locks the file for as long as it runs, and passes each sector on as the disk writes it, so a killed process
// leaves what a power failure would. A reader takes a copy, even while a writer runs. Host errors come out as
// ImageErrors.

import * as fs from "node:fs";
import { basename, dirname, resolve } from "node:path";
import { SECTORS_PER_TRACK } from "../hal/disk-timing.ts";
import { DiskImage, hasImageMagic, ImageError, offsetOfSector } from "../hal/image.ts";
import { causeOf, descriptionOf, type HostError, isHostError } from "./host-error.ts";
import { CannotLock, type LockedFile, openLocked } from "./host-lock.ts";
import { followLinks, hostPathIn, whyUnreachable } from "./host-paths.ts";

const { O_CREAT, O_NOFOLLOW, O_RDONLY, O_RDWR } = fs.constants;
/** Far above the largest disk. It only keeps a stray huge file from being read into memory. */
const MAX_IMAGE_BYTES = 2 ** 26;

const MOST_READS = 1000;

/**
 * The file as it was at one moment. A writer may be at work, so it is read until two readings agree: that is what a
 * power failure between them would have left.
 */
export function readImageFile(path: string): Uint8Array {
  const file = new ImageFile(path, "read");
  try {
    let earlier = file.read();
    for (let reads = 1; reads < MOST_READS; reads++) {
      const later = file.read();
      if (Buffer.compare(earlier, later) === 0) return later;
      earlier = later;
    }
    throw new ImageError("another process keeps changing the image; try again when that has finished");
  } finally {
    file.close();
  }
}

/** An image whose writes go through to its file. */
export class FileImage extends DiskImage {
  private isFlushed = true;
  private isDraft = false;

  /** The caller closes the file. */
  constructor(
    private readonly file: ImageFile,
    bytes: Uint8Array = file.read(),
  ) {
    super(bytes);
  }

  /** A blank image that stays in memory, and leaves the file alone, until it is published. */
  static draft(file: ImageFile, tracks: number): FileImage {
    const image = new FileImage(file, DiskImage.blank(tracks).bytes);
    image.isDraft = true;
    return image;
  }

  publish(): void {
    this.file.replace(this.bytes);
    this.isDraft = false;
    this.isFlushed = true;
  }

  override writeSector(sector: number, contents: Uint8Array): void {
    if (!this.isDraft) this.file.writeAt(contents, offsetOfSector(sector));
    this.isFlushed = false;
    super.writeSector(sector, contents);
  }

  override flush(): void {
    if (!this.isFlushed) this.file.sync();
    this.isFlushed = true;
  }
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
  private readonly path: string;
  /** Undefined until the file exists. */
  private locked: LockedFile | undefined;

  /** With "create" the file may be missing, and is not made until `replace`. */
  constructor(path: string, access: "read" | "write" | "create") {
    if (path.endsWith("/")) throw new ImageError("this names a directory, and an image is a file");
    this.path = onHost("open", () => followLinks(path));
    try {
      this.locked = openLocked(this.path, access === "read" ? O_RDONLY : O_RDWR, this.path);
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

  /** A missing file has size 0. */
  get size(): number {
    return this.locked ? fs.fstatSync(this.locked.descriptor).size : 0;
  }

  /** It starts as an image does, whatever follows. */
  get hasImageMagic(): boolean {
    return this.size > 0 && hasImageMagic(this.readStart(offsetOfSector(0)));
  }

  read(): Uint8Array {
    if (this.size === 0) throw new ImageError('the file is empty; run "nachos format"');
    // One of just the right length may be an image whose start was overwritten. Its sectors will tell.
    const isWholeTracks =
      (this.size - offsetOfSector(0)) % (offsetOfSector(SECTORS_PER_TRACK) - offsetOfSector(0)) === 0;
    if (!this.hasImageMagic && !isWholeTracks)
      throw new ImageError("not a Nachos disk image; name another with --disk");
    if (this.size > MAX_IMAGE_BYTES) throw new ImageError(`${this.size} bytes is too large for a Nachos disk image`);
    return this.readStart(this.size);
  }

  writeAt(bytes: Uint8Array, position: number): void {
    onHost("write", () => writeFully(this.descriptor, bytes, position));
  }

  sync(): void {
    onHost("write", () => fs.fsyncSync(this.descriptor));
  }

  /**
   * Gives the file new contents, all or nothing: they are written beside it and renamed over it. The new file is
   * locked before it has the name, and takes the old one's permissions.
   */
  replace(bytes: Uint8Array): void {
    onHost("write", () => {
      // One fixed name: two processes that create an image meet at its lock, and a killed one's leftover is reused.
      const draftPath = hostPathIn(dirname(this.path), `.${basename(this.path)}.nachos-draft`);
      const draft = openDraft(draftPath, this.path);
      try {
        if (this.locked) copyPermissions(this.locked.descriptor, draft.descriptor);
        else if (fs.existsSync(this.path)) throw new ImageError("another nachos process has just made this image");
        fs.ftruncateSync(draft.descriptor);
        writeFully(draft.descriptor, bytes, 0);
        fs.fsyncSync(draft.descriptor);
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
      syncDirectory(dirname(this.path));
    });
  }

  /** Copies the file to the first free name of NAME.suffix, NAME.suffix.2, ..., and returns that path. */
  keepCopy(suffix: string): string {
    for (let number = 1; ; number++) {
      const path = `${this.path}.${suffix}${number === 1 ? "" : `.${number}`}`;
      if (onHost("copy", () => fs.lstatSync(path, { throwIfNoEntry: false }))) continue;
      const copy = new ImageFile(path, "create");
      try {
        copy.replace(this.read());
        onHost("write", () => copyPermissions(this.descriptor, copy.descriptor));
        return path;
      } finally {
        copy.close();
      }
    }
  }

  close(): void {
    if (this.locked) close(this.locked);
    this.locked = undefined;
  }

  private get descriptor(): number {
    if (!this.locked) throw new ImageError("the image is not open");
    return this.locked.descriptor;
  }

  private readStart(length: number): Uint8Array {
    const bytes = new Uint8Array(length);
    let done = 0;
    while (done < length) {
      const count = onHost("read", () => fs.readSync(this.descriptor, bytes, done, length - done, done));
      if (count === 0) break;
      done += count;
    }
    return bytes.subarray(0, done);
  }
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

function writeFully(descriptor: number, bytes: Uint8Array, position: number): void {
  for (let done = 0; done < bytes.length; ) {
    done += fs.writeSync(descriptor, bytes, done, bytes.length - done, position + done);
  }
}

function copyPermissions(from: number, to: number): void {
  const { mode, uid, gid } = fs.fstatSync(from);
  ifHostAllows(() => fs.fchownSync(to, uid, gid));
  ifHostAllows(() => fs.fchmodSync(to, mode & 0o777));
}

/** Makes a rename durable. */
function syncDirectory(path: string): void {
  ifHostAllows(() => {
    const descriptor = fs.openSync(path, O_RDONLY);
    try {
      fs.fsyncSync(descriptor);
    } finally {
      fs.closeSync(descriptor);
    }
  });
}

/** For steps that some users and some file systems cannot take. Real failures, such as EIO, still count. */
function ifHostAllows(step: () => void): void {
  try {
    step();
  } catch (error) {
    if (!isHostError(error, "EPERM", "EACCES", "EINVAL", "EISDIR", "ENOTSUP", "ENOSYS")) throw error;
  }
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
