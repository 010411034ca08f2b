// An image whose sectors live in a host file.
//
// Writes are held in memory, and go to the file in a few large pieces: at each `flush`, which the kernel calls wherever
// their order matters, and whenever the process is about to wait. So a killed process leaves what a power failure
// would, at that moment or a little earlier.
//
// A large file is read a track at a time, so that a short command pays only for what it touches. The rest is read as
// soon as the command proves not to be short. From then on the image in memory is whole, whatever becomes of the file.

import { SECTORS_PER_TRACK } from "../hal/disk-timing.ts";
import { DiskImage, ImageError, offsetOfSector, TRACK_SIZE } from "../hal/image.ts";
import { type Displacement, type ImageFile, PIECE_BYTES } from "./image-file.ts";

/** Reading this many takes less than a millisecond. */
const FEW_TRACKS = 256;
/** A writer can also stay on a few tracks for long, as a script that syncs a counter does. */
const FEW_WRITES = FEW_TRACKS * SECTORS_PER_TRACK;
const FEW_SYNCS = 64;

export class FileImage extends DiskImage {
  /** Once it is set, the file is never written again, and the machine goes on in memory alone. */
  displacement: Displacement | undefined;
  hasBeenWritten = false;
  /** The host has refused a write, and the caller has been told. */
  hasFailed = false;
  /** `bytes`, without reading the tracks that are missing from it. */
  private readonly memory: Uint8Array;
  /** The tracks that have been read; undefined once all have. */
  private loaded: Set<number> | undefined;
  /** The tracks with writes that the file lacks, each with the hash of what the file has there. */
  private readonly held = new Map<number, number | bigint>();
  private role: "writer" | "draft" | "reader" = "writer";
  private sync: "never" | "done" | "due" = "never";
  private writes = 0;
  private syncs = 0;
  private failure: unknown;
  private whenIdle: ReturnType<typeof setImmediate> | undefined;

  /** `bytes` is what the file holds. The caller closes the file. */
  constructor(
    private readonly file: ImageFile,
    bytes: Uint8Array = file.read(),
  ) {
    super(bytes);
    this.memory = bytes;
  }

  /** Undefined if the file is better read whole: it is small or odd, or a writer may be at work on it. */
  static lazy(file: ImageFile, role: "writer" | "reader"): FileImage | undefined {
    if (!file.isLocked || file.tracks <= FEW_TRACKS || file.layout?.tracks !== file.tracks) return undefined;
    const memory = file.blankMemory();
    file.readInto(memory.subarray(0, offsetOfTrack(1)), 0);
    const image = new FileImage(file, memory);
    image.role = role;
    image.loaded = new Set([0]);
    image.awaitIdleness();
    return Object.defineProperty(image, "bytes", { get: () => image.loadAll() });
  }

  /** A blank image that stays in memory, and leaves the file alone, until it is published. */
  static draft(file: ImageFile, tracks: number): FileImage {
    const image = new FileImage(file, DiskImage.blank(tracks).bytes);
    image.role = "draft";
    return image;
  }

  publish(): void {
    this.file.replace(this.memory);
    this.role = "writer";
    this.sync = "done";
  }

  override get storage(): object {
    return this.memory;
  }

  /** A reader's writes never leave its memory. */
  override scratchCopy(): DiskImage {
    return this.role === "reader" ? this : this.clone();
  }

  override sector(sector: number): Uint8Array {
    if (this.loaded) this.load(Math.floor(this.checked(sector) / SECTORS_PER_TRACK), this.loaded);
    return this.sectorIn(this.memory, sector);
  }

  override writeSector(sector: number, contents: Uint8Array): void {
    this.throwAnyFailure();
    if (this.role === "writer" && (++this.writes > FEW_WRITES || this.syncs > FEW_SYNCS)) this.loadAll();
    const bytes = this.sector(sector);
    const track = Math.floor(sector / SECTORS_PER_TRACK);
    if (this.role === "writer" && !this.held.has(track)) {
      this.held.set(track, Bun.hash(trackIn(this.memory, track)));
      this.hasBeenWritten = true;
      this.awaitIdleness();
    }
    bytes.set(contents);
  }

  /** It does not fail for a `displacement`, so that the kernel can finish its commit in memory. */
  override flush(): void {
    this.remembering(() => {
      this.writeOut();
      if (this.sync !== "due") return;
      this.file.sync();
      this.sync = "done";
      this.syncs++;
    });
    this.throwAnyFailure();
  }

  /** Looks for a `displacement`. If `isThorough`, it compares the contents even when the file's times say it need not. */
  check(isThorough: boolean = false): Displacement | undefined {
    if (this.displacement || this.role === "draft") return this.displacement;
    const sign = this.file.signOfChange();
    if (sign === undefined && !isThorough) return undefined;
    const couldBeUnread = sign === "written" && this.loaded !== undefined;
    if (sign === "removed" || sign === "replaced") this.displacement = sign;
    else if (couldBeUnread || !this.isInFile()) this.displacement = "changed";
    else this.file.acceptAsItIs();
    return this.displacement;
  }

  /** Reads what is still missing. A reader then needs the file no more, and gives up its lock. */
  loadAll(): Uint8Array {
    const { loaded, memory } = this;
    if (!loaded) return memory;
    let first = 0;
    for (const track of [...loaded, this.tracks].sort((a, b) => a - b)) {
      this.file.readIntoBlank(memory.subarray(offsetOfTrack(first), offsetOfTrack(track)), offsetOfTrack(first));
      first = track + 1;
    }
    this.checkWhatWasRead();
    this.loaded = undefined;
    if (this.role === "reader") this.file.close();
    return memory;
  }

  /** Nothing more reaches the file. */
  abandon(): void {
    if (this.whenIdle) clearImmediate(this.whenIdle);
    this.role = "draft";
    this.held.clear();
  }

  private load(track: number, loaded: Set<number>): void {
    if (loaded.has(track)) return;
    if (loaded.size >= FEW_TRACKS) return void this.loadAll();
    this.file.readInto(trackIn(this.memory, track), offsetOfTrack(track));
    this.checkWhatWasRead();
    loaded.add(track);
  }

  /** No machine may run on a mixture of two disks. A file that has only lost its name still holds the right one. */
  private checkWhatWasRead(): void {
    if (!this.file.hasBeenWrittenByAnother()) return;
    this.displacement = "changed";
    throw new ImageError("another program changed the image while it was being read; try again");
  }

  private writeOut(): void {
    if (this.held.size === 0 || this.check()) return;
    // A process that was killed may have left writes that are not yet durable, and these must not overtake them.
    if (this.sync === "never") this.file.sync();
    this.sync = "due";
    for (const [first, end] of runsOf(this.held.keys())) {
      this.file.writeAt(this.memory.subarray(offsetOfTrack(first), offsetOfTrack(end)), offsetOfTrack(first));
    }
    this.file.acceptAsItIs();
    this.held.clear();
  }

  /** Whether the file holds what it should, in every track that has been read. */
  private isInFile(): boolean {
    const { file, memory, held, loaded } = this;
    if (file.size !== memory.length) return false;
    const piece = new Uint8Array(Math.min(PIECE_BYTES, memory.length));
    const tracksAPiece = Math.floor(piece.length / TRACK_SIZE);
    const runs = loaded ? runsOf(loaded) : [[0, this.tracks] as const];
    for (const [start, end] of runs) {
      for (let first = start; first < end; first += tracksAPiece) {
        const count = Math.min(tracksAPiece, end - first);
        file.readInto(piece.subarray(0, count * TRACK_SIZE), offsetOfTrack(first));
        for (let index = 0; index < count; index++) {
          const found = piece.subarray(index * TRACK_SIZE, (index + 1) * TRACK_SIZE);
          const hash = held.get(first + index);
          if (hash === undefined ? Buffer.compare(found, trackIn(memory, first + index)) : hash !== Bun.hash(found))
            return false;
        }
      }
    }
    return true;
  }

  private awaitIdleness(): void {
    this.whenIdle ??= setImmediate(() => {
      this.whenIdle = undefined;
      this.remembering(() => {
        this.loadAll();
        this.writeOut();
      });
    });
  }

  /** After one failure nothing is written again: the host may have dropped the pages that it could not store. */
  private remembering(step: () => void): void {
    try {
      if (this.failure === undefined) step();
    } catch (error) {
      this.failure = error;
    }
  }

  private throwAnyFailure(): void {
    if (this.failure === undefined) return;
    this.hasFailed = true;
    throw this.failure;
  }
}

function offsetOfTrack(track: number): number {
  return offsetOfSector(track * SECTORS_PER_TRACK);
}

function trackIn(memory: Uint8Array, track: number): Uint8Array {
  return memory.subarray(offsetOfTrack(track), offsetOfTrack(track + 1));
}

/** Each run of consecutive tracks, as its first and the one after its last. */
function runsOf(tracks: Iterable<number>): [number, number][] {
  const runs: [number, number][] = [];
  for (const track of Int32Array.from(tracks).sort()) {
    const last = runs.at(-1);
    if (last?.[1] === track) last[1]++;
    else runs.push([track, track + 1]);
  }
  return runs;
}
