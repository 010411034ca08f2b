// What the process of one test does.

import { serveIsolated } from "../../host/isolated.ts";
import type { Lifeline } from "../../host/lifeline.ts";
import { runTest } from "../../lab/grade/catalogue.ts";
import { crashDrill, stressDrill } from "../../lab/grade/drills.ts";
import type { Entrant } from "../../lab/grade/trial.ts";
import { entrantFor } from "./entrants.ts";
import type { Answer, Job } from "./processes.ts";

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

function resultOf(entrant: Entrant, { task, features }: Job): unknown {
  switch (task.kind) {
    case "test":
      return runTest(entrant, task.number, task.seed, features);
    case "stress":
      return stressDrill(entrant, features, task.first, task.count);
    case "crashtest":
      return crashDrill(entrant, features, task.workload, task.at);
  }
}
