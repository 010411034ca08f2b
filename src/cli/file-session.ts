// The session of one run of nachos: on the user's image file, with the machine that the options ask for.

import type { FormatOptions } from "../fs/layout.ts";
import { assert } from "../hal/assert.ts";
import { debugChannels } from "../hal/debug.ts";
import type { DiskImage } from "../hal/image.ts";
import { FileImage, ImageFile, ReadOnlyImage, readImageFile } from "../host/file-image.ts";
import { identityOf } from "../host/host-files.ts";
import { TRACE, TraceFile } from "../host/trace-file.ts";
import { UserFiles } from "../host/user-files.ts";
import { boot } from "../kernel/kernel.ts";
import type { BootOptions } from "../kernel/options.ts";
import { formatStatistics, type Statistics } from "../kernel/statistics.ts";
import type { Output } from "../shell/io/output.ts";
import { type Access, type OpenedDisk, ofRightLength, Session } from "../shell/session.ts";
import type { Settings } from "./common-options.ts";
import { bootOptionsOf } from "./lab/switches.ts";

export class FileSession extends Session {
  /** Every output of the run comes from here. */
  readonly files = new UserFiles();
  private file: ImageFile | undefined;
  private trace: TraceFile | undefined;

  constructor(
    diskPath: string,
    private readonly settings: Settings,
    private readonly output: Output,
  ) {
    super(diskPath);
    this.files.reads(diskPath, "the disk image");
    this.files.reads(settings.policy, "the policy");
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
    const { disk: _disk, stats: _stats, trace: tracePath, debug = "", ...choices } = this.settings;
    const machine = bootOptionsOf(choices);
    if (tracePath !== undefined) this.trace ??= new TraceFile(this.files.output(tracePath, TRACE));
    return { ...machine, ...this.trace?.bootOptions, debug: debugChannels(debug, (line) => this.output.note(line)) };
  }

  /** Whether a host path leads to the image, by any link. */
  isDisk(hostPath: string): boolean {
    return identityOf(hostPath) === identityOf(this.diskPath);
  }

  override halt(): Statistics | undefined {
    const statistics = super.halt();
    if (statistics && this.settings.stats) this.output.stderr.write(`${formatStatistics(statistics)}\n`);
    return statistics;
  }

  /** Writes nothing more to the disk. */
  close(): void {
    this.file?.close();
    this.trace?.save();
  }

  protected override warn(message: string): void {
    this.output.error(message);
  }

  protected load(access: Access): Uint8Array {
    return access === "write" || this.file ? this.lock("write").read() : readImageFile(this.diskPath);
  }

  protected store(image: DiskImage): void {
    this.lock("write").replace(image.bytes);
  }

  protected override keepCopy(suffix: string): string {
    return this.lock("write").keepCopy(suffix);
  }

  protected openToWrite(): OpenedDisk {
    try {
      const file = this.lock("write");
      return { image: new FileImage(file, ofRightLength(file.read())) };
    } catch (error) {
      if (!(error instanceof ReadOnlyImage)) throw error;
      return { image: this.copy(), refusal: `${this.diskPath}: ${error.reason}` };
    }
  }
}
