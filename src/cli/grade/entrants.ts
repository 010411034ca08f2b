// A student's module, or this project's kernel, made ready for grading in a process that does nothing else.

import { Random } from "../../hal/random.ts";
import type { Lifeline } from "../../host/lifeline.ts";
import { boot } from "../../kernel/kernel.ts";
import { CourseKernel } from "../../lab/course/course-kernel.ts";
import { Wrong } from "../../lab/grade/outcome.ts";
import type { Entrant } from "../../lab/grade/trial.ts";
import { explain, forgottenYieldsOf, loadSubmission } from "../filesystem/submission.ts";
import { BuiltIns } from "./built-ins.ts";
import { Bundle } from "./bundle.ts";
import { ACTIVITIES } from "./processes.ts";

const STEPS = 2 ** 32;

export interface WatchedEntrant extends Entrant {
  /** Undoes what the submission has done to the built-in objects. Says why no verdict can stand, if none can. */
  tampering(): string | undefined;
  /** A call without its yield* gives wrong bytes, and no error that would lead to its line. */
  hints(): string[];
}

/** Without a module, it is this project's kernel. */
export async function entrantFor(
  module: string | undefined,
  lifeline: Lifeline,
  isAudible: boolean,
): Promise<WatchedEntrant> {
  const notes = Object.fromEntries(ACTIVITIES.map((activity, index) => [activity, index]));
  const watching: Pick<Entrant, "supervise" | "pulse"> = {
    supervise: (code) => lifeline.whileBusy(code),
    pulse: (call) => lifeline.pulse(call === undefined ? undefined : notes[call]),
  };
  if (module === undefined) return { ...watching, boot, explain: String, tampering: () => undefined, hints: () => [] };

  const bundle = await Bundle.of(module);
  makeRepeatable(isAudible);
  const builtIns = new BuiltIns();
  let isSound = false;

  function tampering(): string | undefined {
    builtIns.restore();
    return builtIns.tampered && `The submission changed ${builtIns.tampered}, which the grader needs as it is.`;
  }

  return {
    ...watching,
    tampering,
    hints: () =>
      (isSound ? forgottenYieldsOf(module) : []).flatMap(({ message, isDiscarded }) => (isDiscarded ? message : [])),
    boot(image, options): CourseKernel {
      lifeline.pulse(0);
      if (!isSound) checkLoads(module);
      isSound = true;
      const tampered = tampering();
      if (tampered !== undefined) throw new Wrong(tampered);
      const submission = bundle?.evaluate() ?? loadSubmission(module);
      watching.pulse(options.format ? "format or mount" : "mount");
      return new CourseKernel(submission, image, options);
    },
    // An error's own members can be the student's code too.
    explain: (error) =>
      lifeline.whileBusy(() => {
        bundle?.restorePlaces(error);
        return explain(error, module);
      }),
  };
}

/** The usual loader tells best what is wrong with a module. */
function checkLoads(module: string): void {
  try {
    loadSubmission(module);
  } catch (error) {
    throw new Wrong(explain(error, module));
  }
}

/** Chance and the host's clock would let a score change from run to run. Only a replay shows what is printed. */
function makeRepeatable(isAudible: boolean): void {
  const random = new Random(1);
  let milliseconds = 0;
  Math.random = () => random.below(STEPS) / STEPS;
  Date.now = () => ++milliseconds;
  performance.now = Date.now;
  const refuse = (name: string) => (): never => {
    throw new Error(`a file system cannot call process.${name}; return, or throw an error`);
  };
  [process.exit, process.kill] = [refuse("exit"), refuse("kill")];
  const print = isAudible ? console.error : () => {};
  for (const [name, member] of Object.entries(console)) {
    if (typeof member === "function" && name !== "Console" && (name !== "assert" || !isAudible)) {
      Reflect.set(console, name, print);
    }
  }
}
