// The host files that one run of nachos reads and writes, and the rule that keeps them apart: an output never takes the
// place of something that the run reads, nor of a file that is plainly of another kind.

import { existsSync, fstatSync, statSync } from "node:fs";
import { decodeLatin1 } from "../hal/bytes.ts";
import { hasImageMagic } from "../hal/image.ts";
import { Failure } from "../shell/errors.ts";
import { isHostError, onHostFile } from "./host-error.ts";
import { identityOf, identityOfDescriptor } from "./host-files.ts";
import { readFully, withDescriptor } from "./host-writes.ts";
import { givenDescriptor, OutputFile } from "./output-file.ts";

const START_BYTES = 64;

/** What an output is. It replaces a file that has such a name, or starts in such a way, or is empty. */
export interface OutputKind {
  /** As in "this is the trace itself". */
  readonly role: string;
  readonly name: RegExp;
  readonly start?: RegExp;
  /** Why any other file is refused, and what to do. */
  readonly refusal: string;
}

export class UserFiles {
  /** The roles of files, by path. A path is looked up anew each time, since its file may have been replaced. */
  private readonly inputs = new Map<string, string>();
  private readonly outputs = new Map<string, string>();
  /** The identities of the files that have been copied to the disk. */
  private readonly copied = new Set<string | undefined>();
  /** The outputs that turned out to be inputs too, as when a tree that is copied in holds the trace's file. */
  private readonly withheld = new Set<string>();

  /** `role` completes "this is ... itself". No output of this run may be that file. */
  reads(path: string | undefined, role: string): void {
    if (path === undefined) return;
    this.refuseIfOutput(path);
    this.inputs.set(path, role);
  }

  /** For a file that is copied to the disk. Only `copyOutput` may replace it: a script may well put and get one file. */
  copies(path: string): void {
    this.refuseIfOutput(path);
    this.copied.add(identityIfAny(path));
  }

  /** Call it before the work, so that a slip costs nothing. */
  output(path: string, kind: OutputKind): OutputFile {
    this.refuseIfInUse(path);
    const output = new OutputFile(path);
    if (!isRegularFile(path)) {
      if (!statSync(path, { throwIfNoEntry: false })) this.outputs.set(path, kind.role);
      return output;
    }
    if (this.copied.has(identityOf(path))) throw isTaken(path, "the file that is copied in");
    if (givenDescriptor(path) === undefined) checkKind(path, kind);
    this.outputs.set(path, kind.role);
    return output;
  }

  /** An output that is written at the end of a run, even of one that failed, must ask this first. */
  isWithheld(output: OutputFile): boolean {
    return this.withheld.has(output.path);
  }

  /** For a copy of the user's own data, which can be of any kind. */
  copyOutput(path: string): OutputFile {
    // A tree has many files, and one that is not there yet can be no input.
    if (this.outputs.size > 0 || existsSync(path)) this.refuseIfInUse(path);
    return new OutputFile(path);
  }

  refuseIfInUse(path: string): void {
    const use = useAmong(this.inputs, path) ?? useAmong(this.outputs, path);
    if (use) throw isTaken(path, use.role);
    if (isRegularFile(path) && identityOf(path) === identityOfDescriptor(0)) throw isTaken(path, "standard input");
  }

  /** After `>> DISK`, whatever is printed would land in the image. */
  static refuseAsStandardOutput(image: string): void {
    const identity = identityOfDescriptor(1);
    if (identity !== undefined && fstatSync(1).isFile() && fstatSync(1).size > 0 && identity === identityIfAny(image)) {
      throw new Failure(`${image}: standard output goes to the disk image itself; send it elsewhere`);
    }
  }

  private refuseIfOutput(input: string): void {
    const output = useAmong(this.outputs, input);
    if (!output) return;
    this.withheld.add(output.path);
    throw isTaken(input, output.role);
  }
}

/** The entry of `roles` that leads to the same file as `wanted`. */
function useAmong(roles: ReadonlyMap<string, string>, wanted: string): { path: string; role: string } | undefined {
  const identity = roles.size > 0 ? identityIfAny(wanted) : undefined;
  if (identity === undefined) return undefined;
  for (const [path, role] of roles) if (identityIfAny(path) === identity) return { path, role };
  return undefined;
}

function isTaken(path: string, role: string): Failure {
  return new Failure(`${path}: this is ${role} itself; choose another name`);
}

/** A terminal or /dev/null can serve many at once, and a path that cannot be followed fails where it is used. */
function identityIfAny(path: string): string | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() === false ? undefined : identityOf(path);
  } catch (error) {
    if (isHostError(error) || error instanceof Failure) return undefined;
    throw error;
  }
}

function isRegularFile(path: string): boolean {
  return onHostFile(path, () => statSync(path, { throwIfNoEntry: false }))?.isFile() ?? false;
}

function checkKind(path: string, kind: OutputKind): void {
  const start = onHostFile(path, () =>
    withDescriptor(path, "r", (descriptor) => readFully(descriptor, new Uint8Array(START_BYTES), 0)),
  );
  if (hasImageMagic(start)) throw new Failure(`${path}: is a disk image; give it to --disk, or choose another name`);
  if (start.length === 0 || kind.name.test(path) || kind.start?.test(decodeLatin1(start))) return;
  throw new Failure(`${path}: ${kind.refusal}`);
}
