// The user's disk, and the one boot that a run of nachos makes on it.

import type { FileSystem } from "../fs/file-system.ts";
import type { FormatOptions } from "../fs/layout.ts";
import { assert } from "../hal/assert.ts";
import { debugChannels } from "../hal/debug.ts";
import type { DiskImage } from "../hal/image.ts";
import { FileImage, ImageFile, ReadOnlyImage, snapshotOf } from "../host/file-image.ts";
import { identityOf } from "../host/host-files.ts";
import { TraceFile } from "../host/trace-file.ts";
import { boot, type Kernel } from "../kernel/kernel.ts";
import type { BootOptions } from "../kernel/options.ts";
import { formatStatistics, type Statistics } from "../kernel/statistics.ts";
import { isClassicImage } from "../offline/classic.ts";
import { upgradeImage } from "../offline/rebuild.ts";
import { Failure, tryEach } from "../shell/errors.ts";
import type { Output } from "../shell/io/output.ts";
import type { Settings } from "../shell/syntax/options.ts";
import type { Op } from "../threads/thread.ts";

/** A reader works on a copy in memory, so even recovery leaves the file as it was. */
export type Access = "read" | "write";

export class Session {
  /** The disk as it is in the file, if that is a classic one. The kernel then runs on a converted copy. */
  classicImage: DiskImage | undefined;
  private kernel: Kernel | undefined;
  private file: ImageFile | undefined;
  private trace: TraceFile | undefined;
  private hasStopped = false;

  constructor(
    readonly diskPath: string,
    private readonly settings: Settings,
    private readonly output: Output,
  ) {}

  get isMounted(): boolean {
    return this.kernel !== undefined;
  }

  /** Boots at the first call, which decides the access. On a disk that cannot be written, each change fails. */
  mount(access: Access): Kernel {
    this.kernel ??= access === "write" ? this.bootToWrite() : this.bootCopy(snapshotOf(this.diskPath));
    return this.kernel;
  }

  read<T>(body: (fileSystem: FileSystem) => Op<T>): T {
    const kernel = this.mount("read");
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

  /** Puts every change so far on the simulated disk, and that on the host's. */
  sync(): void {
    this.read((fileSystem) => fileSystem.sync());
    // If the host fails here, the machine stays stopped, and nothing more is written.
    this.hasStopped = true;
    this.kernel?.machine.disk.image.flush();
    this.hasStopped = false;
  }

  /** The disk as it is now, for those who read it without a kernel. */
  snapshot(): DiskImage {
    if (!this.kernel) return snapshotOf(this.diskPath);
    this.sync();
    return this.classicImage ?? this.kernel.machine.disk.image;
  }

  /** Locks the image's file until the session closes. */
  lock(access: "write" | "create"): ImageFile {
    this.file ??= new ImageFile(this.diskPath, access);
    return this.file;
  }

  /** Boots on a new file system, which takes the place of the file only once it is complete. */
  format(tracks: number, format: FormatOptions): void {
    assert(!this.kernel, "formatting comes first");
    const file = this.lock("create");
    const image = FileImage.draft(file, tracks);
    const kernel = boot(image, { ...this.bootOptions(), format });
    image.publish();
    this.kernel = kernel;
  }

  /** What the options ask of a machine, with the trace and the debug lines connected. */
  bootOptions(): BootOptions {
    const { disk: _disk, stats: _stats, trace: tracePath, debug = "", ...machine } = this.settings;
    if (tracePath !== undefined) {
      this.refuseIfDisk(tracePath);
      this.trace ??= new TraceFile(tracePath);
    }
    const trace = this.trace?.record.bind(this.trace);
    return { ...machine, trace, debug: debugChannels(debug, (line) => this.output.note(line)) };
  }

  /** Whether a host path leads to the image, by any link. */
  isDisk(hostPath: string): boolean {
    return identityOf(hostPath) === identityOf(this.diskPath);
  }

  /** For anything about to write a host file. */
  refuseIfDisk(hostPath: string): void {
    if (this.isDisk(hostPath)) throw new Failure(`${hostPath}: this is the disk image itself; choose another name`);
  }

  /** Halts cleanly, and returns the statistics; unless no machine is running, as after a power failure. */
  halt(): Statistics | undefined {
    if (!this.kernel || this.hasStopped || this.kernel.machine.interrupts.fault) return undefined;
    this.hasStopped = true;
    const statistics = this.kernel.halt();
    if (this.settings.stats) this.output.stderr.write(`${formatStatistics(statistics)}\n`);
    return statistics;
  }

  /** Writes nothing more to the disk. */
  close(): void {
    this.file?.close();
    this.trace?.save();
  }

  private bootToWrite(): Kernel {
    let image: FileImage;
    try {
      image = new FileImage(this.lock("write"));
    } catch (error) {
      if (!(error instanceof ReadOnlyImage)) throw error;
      return this.bootCopy(snapshotOf(this.diskPath), `${this.diskPath}: ${error.message}`);
    }
    return isClassicImage(image) ? this.bootCopy(image) : boot(image, this.bootOptions());
  }

  /** A change to a copy would be lost, so the file system is told to refuse it. */
  private bootCopy(image: DiskImage, refusal: string = `${this.diskPath} is open for reading only`): Kernel {
    this.classicImage = isClassicImage(image) ? image : undefined;
    const kernel = boot(this.classicImage ? upgradeImage(image) : image, this.bootOptions());
    kernel.volume.gate.refusal = this.classicImage
      ? `${this.diskPath} is a classic Nachos disk, which can only be read; convert it with "nachos upgrade"`
      : refusal;
    return kernel;
  }
}
