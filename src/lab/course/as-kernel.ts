// Lets a workload that was written for this project's kernel run on a submission.
//
// writeFile, readFile and stat are made of the assignment's calls. Any other that the assignment does not ask for
// throws a MissingCall when it is made, so a workload that does without it runs.

import type { FileStatus } from "../../fs/file-system.ts";
import type { Kernel } from "../../kernel/kernel.ts";
import { hasCode } from "../../storage/errors.ts";
import type { Op } from "../../threads/thread.ts";
import type { CourseKernel } from "./course-kernel.ts";
import { MissingCall } from "./errors.ts";
import { readWhole, withFile, writeWhole } from "./whole-files.ts";

export function asKernel(kernel: CourseKernel): Kernel {
  const calls = kernel.fileSystem;

  function* writeFile(path: string, contents: Uint8Array, { exclusive = false } = {}): Op {
    try {
      yield* writeWhole(calls, path, contents);
    } catch (error) {
      if (exclusive || !hasCode(error, "EEXIST")) throw error;
      yield* calls.remove(path);
      yield* writeWhole(calls, path, contents);
    }
  }

  function* stat(path: string): Op<Omit<FileStatus, "sector">> {
    try {
      return { type: "file", size: yield* withFile(calls, path, (file) => file.length()) };
    } catch (error) {
      if (!hasCode(error, "EISDIR")) throw error;
      return { type: "directory", size: (yield* calls.list(path)).length };
    }
  }

  function* open(path: string): Op<object> {
    return lackingTheRest(yield* calls.open(path));
  }

  const readFile = (path: string): Op<Uint8Array> => readWhole(calls, path);
  return lackingTheRest(kernel, { fileSystem: lackingTheRest(calls, { open, writeFile, readFile, stat }) });
}

/** Stands in for an object of any type, with the members of `real` and of `added`. */
function lackingTheRest<T extends object>(real: object, added: object = {}): T {
  const members: T = Object.create(null);
  return new Proxy(members, {
    get(_, key): unknown {
      if (Object.hasOwn(added, key)) return Reflect.get(added, key);
      const member: unknown = Reflect.get(real, key);
      if (typeof member === "function") return member.bind(real);
      if (key in real || typeof key === "symbol" || key === "then") return member;
      return (): never => {
        throw new MissingCall(key, "the assignment's interface");
      };
    },
  });
}
