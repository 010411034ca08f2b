// What went wrong in the runs of bench. One bad file may fail in every run, and is reported once.

import type { PolicyOption } from "../../kernel/policy-guard.ts";
import { Failure } from "../../shell/errors.ts";
import { counted } from "../../shell/io/output.ts";
import { idleWarning } from "../user-code/idle-policies.ts";
import { type Run, workloadNameOf } from "./bench-plan.ts";
import type { RunResult } from "./bench-task.ts";

const MOST_NAMED = 5;

export class Troubles {
  /** By the policy file or the workload that is to blame. */
  private readonly failures = new Map<string, { readonly first: string; more: number }>();
  /** By policy file and workload, the file's policies that no run has called. */
  private readonly idle = new Map<string, Map<string, readonly PolicyOption[]>>();
  /** By the reason, the workloads that ask for more than the disk, or a student's file system, has. */
  private readonly leftOut = new Map<string, Set<string>>();

  addFailure(message: string, culprit: string = message): void {
    const known = this.failures.get(culprit);
    if (known) known.more++;
    else this.failures.set(culprit, { first: message, more: 0 });
  }

  add(run: Run, result: RunResult): void {
    const [workload, file] = [workloadNameOf(run), run.variant.choices?.policy];
    if ("leftOut" in result) {
      const reason = `${run.variant.name}: ${result.leftOut}`;
      this.leftOut.set(reason, (this.leftOut.get(reason) ?? new Set<string>()).add(workload));
    } else if ("failure" in result) {
      const culprit = result.isPolicys ? `policy ${file}` : `workload ${workload}`;
      this.addFailure(`${result.failure} (while running ${workload} under ${run.variant.name})`, culprit);
    } else if (file !== undefined) {
      const byWorkload = this.idle.get(file) ?? new Map<string, readonly PolicyOption[]>();
      const soFar = byWorkload.get(workload) ?? result.idlePolicies;
      this.idle.set(
        file,
        byWorkload.set(
          workload,
          soFar.filter((option) => result.idlePolicies.includes(option)),
        ),
      );
    }
  }

  *warnings(): Iterable<string> {
    for (const [reason, workloads] of this.leftOut) yield `${reason}; left out ${[...workloads].join(", ")}`;
    for (const [file, byWorkload] of this.idle) {
      for (const option of new Set([...byWorkload.values()].flat())) {
        const workloads = [...byWorkload].flatMap(([workload, options]) =>
          options.includes(option) ? [workload] : [],
        );
        yield idleWarning(file, option, workloads.length < byWorkload.size ? listed(workloads) : undefined);
      }
    }
  }

  throwFailures(): void {
    const failures = Array.from(
      this.failures.values(),
      ({ first, more }) => new Failure(more > 0 ? `${first}; ${counted(more, "more run")} failed` : first),
    );
    if (failures.length > 0) throw new AggregateError(failures);
  }
}

function listed(names: readonly string[]): string {
  const more = names.length - MOST_NAMED;
  return `${names.slice(0, MOST_NAMED).join(", ")}${more > 0 ? ` and ${more} more` : ""}`;
}
