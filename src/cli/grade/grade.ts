import { UsageError } from "../../shell/errors.ts";
import { flag, listOf, optional, repeatable, SEED, TEXT, wholeNumber } from "../../shell/syntax/options.ts";
import { defineHostCommand } from "../host-command.ts";
import { JOBS_OPTION } from "../lab/cores.ts";
import { noteIdleOptions } from "../lab/idle-options.ts";
import { givenSwitches } from "../lab/switches.ts";

const LAST_PART = 6;

export const grade = defineHostCommand({
  usage: "grade [...submissions]",
  summary: "Grade the assignment: each submission is a filesys.ts, or a folder that holds one",
  examples: [
    "grade filesys.ts",
    "grade filesys.ts --part 1",
    "grade filesys.ts --test 1.4 --seed 7",
    "grade class/* --rubric rubric.json --csv",
    "grade --rubric rubric.json --autograder autograder.zip",
  ],
  options: {
    part: repeatable(optional("--part <n>", "Only these parts; 0 is the basics", listOf(wholeNumber(0, LAST_PART)))),
    test: repeatable(
      optional("--test <numbers>", "Only these tests, and show what the submission prints", listOf(TEXT)),
    ),
    seed: optional("--seed <n>", "Draw the tests' data from this seed; otherwise the rubric's, or 1", SEED),
    rubric: optional("--rubric <file>", "The parts, weights, seeds and hidden tests, as JSON", TEXT),
    printRubric: flag("--print-rubric", "Print the standard rubric, to start your own from"),
    kernel: flag("--kernel", "Grade this program's own file system"),
    json: flag("--json", "Print Gradescope's results.json"),
    csv: flag("--csv", "Print a row for each submission"),
    autograder: optional("--autograder <zip>", "Write an autograder for Gradescope", TEXT),
    binary: optional("--binary <file>", "The nachos for Linux x64 to put in the autograder; otherwise this one", TEXT),
    jobs: JOBS_OPTION,
  },
  async run(context, ...paths): Promise<void> {
    const { options, settings, output } = context;
    const jobs = {
      "--print-rubric": options.printRubric,
      "--autograder": options.autograder !== undefined,
      "a submission": paths.length > 0 || options.kernel,
    };
    const [job, another] = Object.entries(jobs).flatMap(([name, isGiven]) => (isGiven ? name : []));
    if (job === undefined) throw new UsageError("grade: name a submission, as in: nachos grade filesys.ts");
    if (another !== undefined) throw new UsageError(`grade: give ${job} or ${another}, not both`);
    if (options.json && options.csv) throw new UsageError("grade: give --json or --csv, not both");
    if (options.part && options.test) throw new UsageError("grade: give --part or --test, not both");
    if (options.binary !== undefined && job !== "--autograder")
      throw new UsageError("grade: --binary is for --autograder");
    noteIdleOptions(context, "grade");
    for (const given of givenSwitches(settings).flags) output.note(`grade: ${given} has no effect here`);

    if (options.printRubric) return output.json((await import("../../lab/grade/rubric.ts")).defaultRubric());
    const { readRubric } = await import("./rubric-file.ts");
    const rubric = await readRubric(context, options);
    if (options.autograder !== undefined) {
      return (await import("./autograder.ts")).writeAutograder(context, options.autograder, rubric, options.binary);
    }
    return (await import("./grade-run.ts")).gradeAll(output, paths, rubric.rubric, options);
  },
});
