// What the process of one test does.

import { serveIsolated } from "../../host/isolated.ts";
import type { Lifeline } from "../../host/lifeline.ts";
import { runTest } from "../../lab/grade/catalogue.ts";
import { crashDrill, stressDrill } from "../../lab/grade/drills.ts";
import type { Outcome } from "../../lab/grade/outcome.ts";
import { entrantFor, type WatchedEntrant } from "./entrants.ts";
import type { Answer, Job } from "./processes.ts";

const MOST_HINTS = 3;

export function serveJob(): Promise<never> {
  return serveIsolated(async (job: Job, lifeline: Lifeline) => {
    const entrant = await entrantFor(job.module, lifeline, job.isAudible);
    return (): Answer<unknown> => {
      let answer: Answer<unknown>;
      try {
        answer = { result: resultOf(entrant, job) };
      } catch {
        answer = { fault: "The submission threw something that cannot be shown." };
      }
      const tampering = entrant.tampering();
      return tampering === undefined ? answer : { fault: tampering };
    };
  });
}

function resultOf(entrant: WatchedEntrant, { task, features }: Job): unknown {
  switch (task.kind) {
    case "test":
      return withHints(runTest(entrant, task.number, task.seed, features), entrant);
    case "stress":
      return stressDrill(entrant, features, task.first, task.count);
    case "crashtest":
      return crashDrill(entrant, features, task.workload, task.at);
  }
}

function withHints(outcome: Outcome, entrant: WatchedEntrant): Outcome {
  if (!outcome.hasFailed) return outcome;
  const untold = entrant.hints().filter((hint) => !outcome.lines.some((line) => line.includes(hint)));
  return {
    ...outcome,
    lines: [...outcome.lines, ...untold.slice(0, MOST_HINTS).map((hint) => `Perhaps because ${hint}`)],
  };
}
