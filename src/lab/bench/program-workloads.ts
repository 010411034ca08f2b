import { installProgram, PAGING_PROGRAMS, runAndVerify } from "../programs.ts";
import type { Job, Workload } from "./workload.ts";

/** User programs that page onto the file system. With memory enough, each would cost only its instructions. */
export const PROGRAM_WORKLOADS: readonly Workload[] = PAGING_PROGRAMS.map((program) => ({
  name: program.name,
  description: program.description,
  job: (): Job => ({
    prepare: ({ fileSystem }) => installProgram(fileSystem, program),
    run: (kernel) => runAndVerify(kernel, program),
    floor: ({ ticks }) => ticks.user,
  }),
}));
