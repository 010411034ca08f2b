// The session of one run of nachos: on the user's image file, with the machine that the options ask for.

import type { FormatOptions } from "../fs/layout.ts";
import { assert } from "../hal/assert.ts";
import type { Clock } from "../hal/clock.ts";
import { debugChannels } from "../hal/debug.ts";
import { type DiskImage, type ImageError, ScratchImage } from "../hal/image.ts";
import { FileImage } from "../host/file-image.ts";
import { garbagePacer } from "../host/garbage.ts";
import { ImageFile, ReadOnlyImage, readImageFile } from "../host/image-file.ts";
import { rescue } from "../host/rescue.ts";
import { TRACE, TraceFile } from "../host/trace-file.ts";
import { UserFiles } from "../host/user-files.ts";
import { boot, type Kernel } from "../kernel/kernel.ts";
import type { BootOptions } from "../kernel/options.ts";
import { formatStatistics, type Statistics } from "../kernel/statistics.ts";
import type { Output } from "../shell/io/output.ts";
import { type Access, type OpenedDisk, ofRightLength, Session } from "../shell/session.ts";
import type { Settings } from "./common-options.ts";
import { bootOptionsOf } from "./lab/switches.ts";
import { idlePoliciesOf, idleWarnings, notedIn } from "./user-code/idle-policies.ts";

/** The runtime keeps the garbage of a smaller disk small by itself. */
const LARGE_TRACKS = 2048;

export class FileSession extends Session {
  /** Every output of the run comes from here. */
  readonly files = new UserFiles();
  private file: ImageFile | undefined;
  /** What a machine that writes is running on. */
  private image: FileImage | undefined;
  /** A reader's, until it has read all of the file. */
  private borrowed: { readonly file: ImageFile; readonly image: FileImage } | undefined;
  /** Why the session is over, if its file has been taken from it. */
  private loss: ImageError | undefined;
  private readonly boots: BootOptions[] = [];
  private readonly pace = garbagePacer();
  private trace: TraceFile | undefined;

  constructor(
    diskPath: string,
    private readonly settings: Settings,
    private readonly output: Output,
    private readonly clock?: Clock,
    /** The same commands are to write the same image. */
    readonly isRepeatable: boolean = false,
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
    this.image = image;
    this.kernel = kernel;
  }

  /** What the options ask of a machine, with the trace and the debug lines connected. */
  bootOptions(): BootOptions {
    const { disk: _disk, stats: _stats, trace: tracePath, debug = "", ...choices } = this.settings;
    const machine = notedIn(this.boots, bootOptionsOf(choices));
    if (tracePath !== undefined) this.trace ??= new TraceFile(this.files.output(tracePath, TRACE));
    const { observer, trace } = this.trace?.bootOptions ?? {};
    return {
      ...machine,
      observer,
      trace: (entry) => {
        trace?.(entry);
        this.step();
      },
      clock: this.clock,
      defaultOwner: { uid: process.getuid?.() ?? 0, gid: process.getgid?.() ?? 0 },
      debug: debugChannels(debug, (line) => this.output.note(line)),
    };
  }

  override step(): void {
    // Without a kernel it is a repair or an upgrade, of any size.
    if (!this.kernel || this.kernel.image.tracks >= LARGE_TRACKS) this.pace();
  }

  override mount(access: Access): Kernel {
    if (this.loss) throw this.loss;
    const isBooting = !this.kernel;
    const kernel = super.mount(access);
    // A clock that cannot tell the time says so now, and not in the middle of a call.
    if (isBooting && access === "write" && this.hasAttributes) this.clock?.();
    return kernel;
  }

  override sync(): void {
    super.sync();
    this.confirm(false);
  }

  override halt(): Statistics | undefined {
    let statistics: Statistics | undefined;
    try {
      statistics = super.halt();
    } finally {
      this.confirm(true);
    }
    if (statistics && this.settings.stats) this.output.stderr.write(`${formatStatistics(statistics)}\n`);
    const idle = statistics ? idlePoliciesOf(this.boots.splice(0)) : [];
    for (const warning of idleWarnings(this.settings.policy, [idle])) this.warn(warning);
    return statistics;
  }

  /** Before a reader does something that may keep it waiting, so that no writer has to wait with it. */
  letWritersIn(): void {
    const { borrowed } = this;
    this.borrowed = undefined;
    borrowed?.image.loadAll();
  }

  override keepClearOf(folder: string): void {
    this.letWritersIn();
    this.image?.loadAll();
    this.file?.keepClearOf(folder);
  }

  /** Writes nothing more to the disk. */
  close(): void {
    this.image?.abandon();
    this.file?.close();
    this.borrowed?.image.abandon();
    this.borrowed?.file.close();
    if (this.trace && !this.files.isWithheld(this.trace.file)) this.trace.save();
  }

  override collectGarbage(): void {
    Bun.gc(true);
  }

  protected override warn(message: string): void {
    this.output.error(message);
  }

  protected load(access: Access): Uint8Array {
    return access === "write" || this.file ? this.lock("write").read() : readImageFile(this.diskPath);
  }

  protected store(image: DiskImage): void {
    this.image?.abandon();
    this.image = undefined;
    this.lock("write").replace(image.bytes);
  }

  protected override keepCopy(suffix: string): string {
    return this.lock("write").keepCopy(suffix);
  }

  protected openToWrite(): OpenedDisk {
    try {
      const file = this.lock("write");
      this.image = FileImage.lazy(file, "writer") ?? new FileImage(file, ofRightLength(file.read()));
      return { image: this.image };
    } catch (error) {
      if (!(error instanceof ReadOnlyImage)) throw error;
      return { image: this.copyToBoot(), refusal: `${this.diskPath}: ${error.reason}` };
    }
  }

  protected override copyToBoot(): DiskImage {
    if (this.file) return super.copyToBoot();
    const file = new ImageFile(this.diskPath, "read");
    try {
      const image = FileImage.lazy(file, "reader");
      this.borrowed = image && { file, image };
      return image ?? new ScratchImage(this.imageOf(file.readSteadily()).bytes);
    } finally {
      if (!this.borrowed) file.close();
    }
  }

  /** Makes sure that all the simulated disk holds is in the file that the path names, after a power failure too. */
  private confirm(isThorough: boolean): void {
    const { image, file } = this;
    if (!image || !file || image.hasFailed) return;
    image.flush();
    const displacement = image.check(isThorough);
    if (!displacement) return;
    this.image = undefined;
    try {
      super.halt();
    } finally {
      this.loss = rescue(image, file, displacement);
      image.abandon();
    }
    throw this.loss;
  }
}
