import type { DiskImage } from "../hal/image.ts";
import type { Kernel } from "../kernel/kernel.ts";
import type { BootOptions } from "../kernel/options.ts";
import { type OpenedDisk, Session } from "./session.ts";

/** A session on an image in memory, which it changes in place. Only `rewrite` gives it another. */
export class MemorySession extends Session {
  constructor(
    public image: DiskImage,
    private readonly options: BootOptions = {},
    name: string = "DISK",
  ) {
    super(name);
  }

  /** Nobody else uses the image, so there is nothing to gain by reading a copy that later commands could not change. */
  override mount(): Kernel {
    return super.mount("write");
  }

  bootOptions(): BootOptions {
    return this.options;
  }

  protected load(): Uint8Array {
    return this.image.clone().bytes;
  }

  protected store(image: DiskImage): void {
    this.image = image;
  }

  protected openToWrite(): OpenedDisk {
    return { image: this.image };
  }
}
