// A disk, and the machine that the commands share on it. Where the disk is kept is left to a subclass.

import type { FileSystem } from "../fs/file-system.ts";
import type { OpenFile } from "../fs/open-file.ts";
import { type DiskImage, ImageError, ScratchImage } from "../hal/image.ts";
import { boot, type Kernel } from "../kernel/kernel.ts";
import type { BootOptions } from "../kernel/options.ts";
import type { Statistics } from "../kernel/statistics.ts";
import { isClassicImage, readClassic, warningsOf } from "../offline/classic.ts";
import { upgradeImage } from "../offline/rebuild.ts";
import { restoreImage } from "../offline/restore/restore-image.ts";
import { FsError } from "../storage/errors.ts";
import type { Op } from "../threads/thread.ts";
import { tryEach } from "./errors.ts";

/** A reader works on a copy in memory, so even recovery leaves the disk as it was. */
export type Access = "read" | "write";

const MOST_DOUBTS_SHOWN = 10;

export interface OpenedDisk {
  readonly image: DiskImage;
  /** Set if the image is a copy, on which a change would be lost. It says why. */
  readonly refusal?: string;
}

export abstract class Session {
  /** The disk as it is stored, if that is a classic one. The kernel then runs on a converted copy. */
  classicImage: DiskImage | undefined;
  /** The files that the shell holds open, by name. They last as long as the boot. */
  readonly handles = new Map<string, OpenFile>();
  protected kernel: Kernel | undefined;
  private access: Access | undefined;
  private hasStopped = false;

  /** `diskPath` is what messages call the disk. */
  constructor(readonly diskPath: string) {}

  abstract bootOptions(): BootOptions;

  /** A copy of what is stored, which may not even have the length of an image. "write" keeps other writers out. */
  protected abstract load(access: Access): Uint8Array;

  /** Replaces what is stored, all or nothing. */
  protected abstract store(image: DiskImage): void;

  /** Keeps a copy of what is stored, if there is somewhere to keep it, and returns its name. */
  protected keepCopy?(suffix: string): string;

  /** An image whose writes are stored, if the disk can be written. */
  protected abstract openToWrite(): OpenedDisk;

  /** Tells the user of something that does not stop the command. */
  protected warn?(message: string): void;

  /** For a command that makes much garbage beside a large image. Left alone, the engine lets it grow to the image's size. */
  collectGarbage?(): void;

  /** Told of each small step of a long job, such as a disk request or a file, so that the host can tidy its memory. */
  step?(): void;

  /** Before a mount covers this host folder, a real path. The session must never look at anything through the mount. */
  keepClearOf?(folder: string): void;

  /** Whether the disk that is mounted is of version 2, with links, modes, owners and times. */
  get hasAttributes(): boolean {
    return this.kernel?.volume.layout.unix ?? false;
  }

  get isMounted(): boolean {
    return this.kernel !== undefined;
  }

  /** Boots at the first call, which decides the access. On a disk that cannot be written, each change fails. */
  mount(access: Access): Kernel {
    this.access ??= access;
    this.kernel ??= this.boot(this.access === "write" ? this.openToWrite() : this.openToRead());
    return this.kernel;
  }

  read<T>(body: (fileSystem: FileSystem) => Op<T>): T {
    const kernel = this.mount("read");
    this.step?.();
    return kernel.run(body(kernel.fileSystem));
  }

  change<T>(body: (fileSystem: FileSystem) => Op<T>): T {
    this.mount("write");
    return this.read(body);
  }

  /** One path that fails does not stop the others. */
  changeEach(paths: readonly string[], body: (fileSystem: FileSystem, path: string) => Op): void {
    this.mount("write");
    tryEach(paths, (path) => this.change((fileSystem) => body(fileSystem, path)));
  }

  /** Puts every change so far on the simulated disk, and that on the host's. A disk not yet mounted has none. */
  sync(): void {
    if (!this.kernel) return;
    this.read((fileSystem) => fileSystem.sync());
    // If the host fails here, the machine stays stopped, and nothing more is written.
    this.hasStopped = true;
    this.kernel.image.flush();
    this.hasStopped = false;
  }

  /** The disk as it is now, for those who read it without a kernel. */
  snapshot(): DiskImage {
    if (!this.kernel) return this.copy();
    this.sync();
    return this.classicImage ?? this.kernel.image;
  }

  /** Like `snapshot`, for those who can use a disk of the wrong length too. */
  snapshotBytes(access: Access = "read"): Uint8Array {
    return this.kernel ? this.snapshot().bytes : this.load(access);
  }

  /**
   * Replaces the whole disk with the image that `make` makes of its bytes, and returns what `make` does. A running
   * machine is halted first, and the next command boots another.
   */
  rewrite<Result extends { readonly image: DiskImage }>(make: (bytes: Uint8Array) => Result): Result {
    this.forgetMachine();
    const result = make(this.load("write"));
    this.store(result.image);
    return result;
  }

  /** Like `rewrite`, with an image made from `snapshotBytes("write")`. Returns the name of the original's copy. */
  replaceKeeping(image: DiskImage, suffix: string): string | undefined {
    this.forgetMachine();
    const original = this.keepCopy?.(suffix);
    this.store(image);
    return original;
  }

  /** Halts cleanly, and returns the statistics; unless no machine is running, as after a power failure. */
  halt(): Statistics | undefined {
    this.handles.clear();
    if (!this.kernel?.isRunning || this.hasStopped) return undefined;
    this.hasStopped = true;
    return this.kernel.halt();
  }

  protected copy(): DiskImage {
    return this.imageOf(this.load("read"));
  }

  /** A copy for a machine that may write to it. */
  protected copyToBoot(): DiskImage {
    return new ScratchImage(this.copy().bytes);
  }

  /** What a reader makes of the bytes that are stored. */
  protected imageOf(bytes: Uint8Array): DiskImage {
    const { image, problem, doubts } = restoreImage(bytes);
    const warnings = problem ? [`${problem.message}; ${remedyFor(image)}`, ...doubts.slice(0, MOST_DOUBTS_SHOWN)] : [];
    if (doubts.length > MOST_DOUBTS_SHOWN) warnings.push('"nachos fsck" names the other files that may have changed');
    for (const line of warnings) this.warn?.(`${this.diskPath}: ${line}`);
    return image;
  }

  private forgetMachine(): void {
    this.halt();
    this.kernel = undefined;
    this.hasStopped = false;
  }

  private openToRead(): OpenedDisk {
    return { image: this.copyToBoot(), refusal: `${this.diskPath} is open for reading only` };
  }

  private boot({ image, refusal }: OpenedDisk): Kernel {
    this.classicImage = isClassicImage(image) ? image : undefined;
    for (const line of this.classicImage ? warningsOf(readClassic(image)) : [])
      this.warn?.(`${this.diskPath}: ${line}`);
    const readOnly = this.classicImage
      ? `${this.diskPath} is a classic Nachos disk, which can only be read; convert it with "nachos upgrade", adding --unix for links and modes`
      : refusal;
    return boot(this.classicImage ? upgradeImage(image) : image, { ...this.bootOptions(), readOnly });
  }
}

export function ofRightLength(bytes: Uint8Array): Uint8Array {
  const { image, problem } = restoreImage(bytes);
  if (problem) throw new ImageError(`${problem.message}; ${remedyFor(image)}`);
  return bytes;
}

function remedyFor(restored: DiskImage): string {
  return `"nachos ${isClassicImage(restored) ? "upgrade" : "fsck --repair"}" saves what it can`;
}

/** For an option that the kernel would pass over in silence on a version 1 disk. */
export function checkHasAttributes(session: Session, option: string): void {
  if (session.hasAttributes) return;
  const reason = `${option} needs a disk with links, modes and times; convert this one with "nachos upgrade --unix"`;
  throw new FsError("ENOTSUP", reason).about(session.diskPath);
}
