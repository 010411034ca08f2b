// How every file that nachos makes for its user is written, images apart.
//
// The contents go to a draft beside the file, which is synced and then renamed over it. So whatever fails, and whenever
// the host loses power, the name has the whole old file or the whole new one. A pipe, a device or a descriptor that
// the process was given has no old contents to keep, and is written directly.

import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname } from "node:path";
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

/** An output that is ready, and has not yet changed anything. */
interface Draft {
  publish(): void;
  /** Called whether or not it was published. */
  discard(): void;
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

  /** None of the files changes until the host has found room for them all. */
  static writeTogether(outputs: readonly (readonly [OutputFile, OutputContents])[]): void {
    const drafts: (readonly [string, Draft])[] = [];
    try {
      for (const [{ path }, contents] of outputs) drafts.push([path, onHostFile(path, () => draftOf(path, contents))]);
      for (const [path, draft] of drafts) onHostFile(path, () => draft.publish());
    } finally {
      for (const [, draft] of drafts) draft.discard();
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
        writeNew(file, contents, undefined);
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

function draftOf(path: string, contents: OutputContents): Draft {
  const given = givenDescriptor(path);
  if (given !== undefined) return { publish: () => writeToStream(given, contents), discard: () => {} };
  const old = fs.statSync(path, { throwIfNoEntry: false });
  if (old && !old.isFile()) {
    return { publish: () => withDescriptor(path, "w", (stream) => writeToStream(stream, contents)), discard: () => {} };
  }

  const file = followLinks(path);
  const isBeside = !old || isWritable(dirname(file));
  const draft = draftPathIn(isBeside ? dirname(file) : tmpdir());
  writeNew(draft, contents, old);
  function publish(): void {
    try {
      if (isBeside) fs.renameSync(draft, file);
      else overwrite(file, draft);
    } catch (error) {
      if (!old || !isBeside || !isHostError(error, ...NAME_IS_FIXED)) throw error;
      overwrite(file, draft);
    }
    syncPath(dirname(file));
  }
  return { publish, discard: () => fs.rmSync(draft, { force: true }) };
}

/** Leaves nothing if it fails. The file takes the permissions of `old`, before it holds anything that they may guard. */
function writeNew(path: string, contents: OutputContents, old: fs.Stats | undefined): void {
  const descriptor = fs.openSync(path, "wx", old ? 0o600 : 0o666);
  try {
    if (old) copyPermissions(old, descriptor);
    for (const piece of piecesOf(contents)) writeFully(descriptor, piece, null);
    ifHostAllows(() => fs.fsyncSync(descriptor));
  } catch (error) {
    fs.rmSync(path, { force: true });
    throw error;
  } finally {
    fs.closeSync(descriptor);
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
function writeToStream(descriptor: number, contents: OutputContents): void {
  try {
    for (const piece of piecesOf(contents)) writeFully(descriptor, piece, null);
  } catch (error) {
    if (!isHostError(error, "EPIPE")) throw error;
  }
}

function* piecesOf(contents: OutputContents): Generator<Uint8Array> {
  const pieces = typeof contents === "string" || contents instanceof Uint8Array ? [contents] : contents;
  for (const piece of pieces) yield typeof piece === "string" ? Buffer.from(piece) : piece;
}

/**
 * The descriptor that a path such as /dev/stdout or /dev/fd/3 stands for, or that is open on the same file as standard
 * output or error. Replacing that file would lose what else is written to it, or what `>>` was meant to keep.
 */
export function givenDescriptor(path: string): number | undefined {
  const [, number] = /^\/(?:dev|proc\/self)\/fd\/(\d+)$/.exec(path) ?? [];
  if (number !== undefined) return Number(number);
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
