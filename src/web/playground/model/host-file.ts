import { MAX_TRACKS } from "../../../fs/layout.ts";
import { SECTORS_PER_TRACK } from "../../../hal/disk-timing.ts";
import { ImageError, offsetOfSector } from "../../../hal/image.ts";
import { grouped } from "../../drawing/text.ts";

const LARGEST_IMAGE = offsetOfSector(MAX_TRACKS * SECTORS_PER_TRACK);

/** A file that the user has chosen, as a browser's File has it. */
export interface HostFile {
  readonly name: string;
  readonly size: number;
  arrayBuffer(): Promise<ArrayBuffer>;
}

export async function bytesOf(file: HostFile): Promise<Uint8Array> {
  if (file.size > LARGEST_IMAGE) {
    throw new ImageError(`it has ${grouped(file.size)} bytes, and the largest disk has ${grouped(LARGEST_IMAGE)}`);
  }
  return new Uint8Array(await file.arrayBuffer());
}
