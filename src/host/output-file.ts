// How every file that nachos makes for its user is written, images apart.
//
// The contents go to a draft beside the file, which is synced and then renamed over it. So whatever fails, and whenever
// the host loses power, the name has the whole old file or the whole new one. A pipe, a device or a descriptor that
// the process was given has no old contents to keep, and is written directly.

import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname } from "node:path";
import { assert } from "../hal/assert.ts";
import { Failure } from "../shell/errors.ts";
import { isHostError, onHostFile } from "./host-error.ts";
import { identityOf, identityOfDescriptor } from "./host-files.ts";
import { absoluteOnWindows, followLinks, hostPathIn } from "./host-paths.ts";
import { copyPermissions, ifHostAllows, readFully, syncPath, withDescriptor, writeFully } from "./host-writes.ts";

const PIECE_BYTES = 2 ** 20;
/** What the host says when a file may be written but its name may not be changed, as with one that is mounted. */
const NAME_IS_FIXED = ["EACCES", "EPERM", "EROFS", "EBUSY"];

/** Pieces are written as they come, so they need never be in memory together. */
export type OutputContents = string | Uint8Array | Iterable<string | Uint8Array>;

/** An output that is being written. Unless it is a stream, nothing has changed until it is published. */
export interface Draft {
  add(piece: string | Uint8Array): void;
  /** Makes sure that the host has room for all that was added. */
  finish(): void;
  publish(): void;
  /** Called whether or not it was published. */
  discard(): void;
}

export interface DraftOptions {
  /** Of a file that is new, less the umask. One that replaces another has that one's. */
  readonly mode?: number | undefined;
  /** Called with the path of the finished draft. */
  readonly adjust?: ((draft: string) => void) | undefined;
  /** For one of many files: only one that replaces another is synced at once, and the caller syncs the rest. */
  readonly isOneOfMany?: boolean;
}

export class OutputFile {
  /** Refuses at once a path that could not be written, and makes nothing yet. */
  constructor(readonly path: string) {
    onHostFile(path, () => {
      const old = fs.statSync(path, { throwIfNoEntry: false });
      if (old?.isDirectory() || path.endsWith("/"))
        throw new Failure(`${path}: is a directory (EISDIR); name a file in it`);
      if (givenDescriptor(path) === undefined)
        fs.accessSync(old ? path : dirname(followLinks(path)), fs.constants.W_OK);
    });
  }

  write(contents: OutputContents): void {
    OutputFile.writeTogether([[this, contents]]);
  }

  /** For contents that cannot be pulled. The caller takes each step of the draft, and discards it in any case. */
  begin(options: DraftOptions = {}): Draft {
    const { path } = this;
    const draft = onHostFile(path, () => draftOf(path, options));
    return {
      add: (piece) => onHostFile(path, () => draft.add(piece)),
      finish: () => onHostFile(path, () => draft.finish()),
      publish: () => onHostFile(path, () => draft.publish()),
      discard: () => onHostFile(path, () => draft.discard()),
    };
  }

  /** None of the files changes until the host has found room for them all. */
  static writeTogether(outputs: readonly (readonly [OutputFile, OutputContents])[]): void {
    const drafts: Draft[] = [];
    try {
      for (const [file, contents] of outputs) {
        const draft = file.begin();
        drafts.push(draft);
        fill(draft, contents);
      }
      for (const draft of drafts) draft.publish();
    } finally {
      for (const draft of drafts) draft.discard();
    }
  }
}

/** Makes a folder that was not there, with all of `files` in it or not at all. Their names may have folders in them. */
export function writeNewFolder(path: string, files: Readonly<Record<string, OutputContents>>): void {
  const draft = draftPathIn(dirname(path));
  onHostFile(path, () => {
    try {
      const folders = new Set([draft]);
      fs.mkdirSync(draft);
      for (const [name, contents] of Object.entries(files)) {
        const file = hostPathIn(draft, name);
        fs.mkdirSync(dirname(file), { recursive: true });
        for (let folder = dirname(file); folder.length > draft.length; folder = dirname(folder)) folders.add(folder);
        withDescriptor(file, "wx", (descriptor) => {
          fill(streamDraft(descriptor, false), contents);
          fs.fsyncSync(descriptor);
        });
      }
      for (const folder of folders) syncPath(folder);
      fs.renameSync(draft, path);
      syncPath(dirname(path));
    } finally {
      fs.rmSync(draft, { recursive: true, force: true });
    }
  });
}

/** A free name that is short, since the file's own may be as long as a name can be. */
export function draftPathIn(folder: string): string {
  return hostPathIn(absoluteOnWindows(folder), `.nachos-draft-${crypto.randomUUID().slice(0, 8)}`);
}

function fill(draft: Draft, contents: OutputContents): void {
  const pieces = typeof contents === "string" || contents instanceof Uint8Array ? [contents] : contents;
  for (const piece of pieces) draft.add(piece);
  draft.finish();
}

function draftOf(path: string, options: DraftOptions): Draft {
  const given = givenDescriptor(path);
  if (given !== undefined) return streamDraft(given, false);
  const old = fs.statSync(path, { throwIfNoEntry: false });
  if (old && !old.isFile()) return streamDraft(fs.openSync(path, "w"), true);
  return new FileDraft(followLinks(path), old, options);
}

class FileDraft implements Draft {
  private readonly path: string;
  private readonly isBeside: boolean;
  private readonly isSynced: boolean;
  private descriptor: number | undefined;
  private isRenamed = false;

  constructor(
    private readonly file: string,
    private readonly old: fs.Stats | undefined,
    private readonly options: DraftOptions,
  ) {
    this.isBeside = !this.mayOverwrite || isWritable(dirname(file));
    this.isSynced = old !== undefined || !options.isOneOfMany;
    this.path = draftPathIn(this.isBeside ? dirname(file) : tmpdir());
    this.descriptor = fs.openSync(this.path, "wx", old ? 0o600 : (options.mode ?? 0o666));
  }

  add(piece: string | Uint8Array): void {
    assert(this.descriptor !== undefined, "a finished draft takes no more");
    writeFully(this.descriptor, bytesOf(piece), null);
  }

  finish(): void {
    const { descriptor, old } = this;
    assert(descriptor !== undefined, "a draft is finished once");
    if (old) copyPermissions(old, descriptor);
    this.options.adjust?.(this.path);
    if (this.isSynced) ifHostAllows(() => fs.fsyncSync(descriptor));
    this.close();
  }

  publish(): void {
    try {
      if (this.isBeside) fs.renameSync(this.path, this.file);
      this.isRenamed = this.isBeside;
    } catch (error) {
      if (!this.mayOverwrite || !isHostError(error, ...NAME_IS_FIXED)) throw error;
    }
    if (!this.isRenamed) overwrite(this.file, this.path);
    else if (!this.options.isOneOfMany) syncPath(dirname(this.file));
  }

  discard(): void {
    this.close();
    if (!this.isRenamed) fs.rmSync(this.path, { force: true });
  }

  /** Writing into a file that has other names would change what the user did not name. */
  private get mayOverwrite(): boolean {
    return this.old?.nlink === 1;
  }

  private close(): void {
    const { descriptor } = this;
    this.descriptor = undefined;
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
}

/** For a file whose name cannot be changed. It grows first, so a full disk is met while the old bytes are intact. */
function overwrite(file: string, draft: string): void {
  withDescriptor(draft, "r", (from) =>
    withDescriptor(file, fs.constants.O_WRONLY, (to) => {
      const [oldSize, newSize] = [fs.fstatSync(to).size, fs.fstatSync(from).size];
      function copy(start: number, end: number): void {
        for (let at = start; at < end; at += PIECE_BYTES) {
          writeFully(to, readFully(from, new Uint8Array(Math.min(PIECE_BYTES, end - at)), at), at);
        }
        fs.fsyncSync(to);
      }
      try {
        copy(oldSize, newSize);
      } catch (error) {
        fs.ftruncateSync(to, oldSize);
        throw error;
      }
      fs.ftruncateSync(to, newSize);
      copy(0, Math.min(oldSize, newSize));
    }),
  );
}

/** A reader that has had enough, such as `head`, is no failure. */
function streamDraft(descriptor: number, isOwned: boolean): Draft {
  function add(piece: string | Uint8Array): void {
    try {
      writeFully(descriptor, bytesOf(piece), null);
    } catch (error) {
      if (!isHostError(error, "EPIPE")) throw error;
    }
  }
  return { add, finish: () => {}, publish: () => {}, discard: () => (isOwned ? fs.closeSync(descriptor) : undefined) };
}

function bytesOf(piece: string | Uint8Array): Uint8Array {
  return typeof piece === "string" ? Buffer.from(piece) : piece;
}

/**
 * The descriptor that a path such as /dev/stdout or /dev/fd/3 stands for, or that is open on the same file as standard
 * output or error. Replacing that file would lose what else is written to it, or what `>>` was meant to keep.
 */
export function givenDescriptor(path: string): number | undefined {
  const [, number] = /^\/(?:dev|proc\/self)\/fd\/(\d+)$/.exec(path) ?? [];
  if (number !== undefined) return Number(number);
  if (!fs.existsSync(path)) return undefined;
  const identity = identityOf(path);
  return [1, 2].find((descriptor) => identityOfDescriptor(descriptor) === identity);
}

function isWritable(folder: string): boolean {
  try {
    fs.accessSync(folder, fs.constants.W_OK);
    return true;
  } catch {
    return false;
  }
}
