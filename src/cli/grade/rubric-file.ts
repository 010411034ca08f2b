import { HOST_FILES } from "../../host/host-files.ts";
import { TESTS } from "../../lab/grade/catalogue.ts";
import { type Rubric, RubricError, rubricOf } from "../../lab/grade/rubric.ts";
import { Failure, UsageError } from "../../shell/errors.ts";
import type { HostContext } from "../host-command.ts";

export interface RubricOptions {
  readonly rubric: string | undefined;
  readonly part: readonly number[] | undefined;
  readonly test: readonly string[] | undefined;
  readonly seed: number | undefined;
}

export interface ChosenRubric {
  readonly rubric: Rubric;
  /** The file's JSON, and the options that narrowed it, as they would be typed. */
  readonly json: unknown;
  readonly flags: readonly string[];
}

export async function readRubric({ session }: HostContext, options: RubricOptions): Promise<ChosenRubric> {
  const { rubric: path, part, test, seed } = options;
  if (path !== undefined) session.files.reads(path, "the rubric");
  const json = path === undefined ? {} : await readJson(path);
  const flags = Object.entries({ part, test, seed }).flatMap(([name, value]) =>
    value === undefined ? [] : `--${name} ${value}`,
  );
  try {
    return { rubric: narrowed(rubricOf(json), options), json, flags };
  } catch (error) {
    throw error instanceof RubricError ? new Failure(`${path}: ${error.message}`) : error;
  }
}

async function readJson(path: string): Promise<unknown> {
  const bytes = await HOST_FILES.read(path);
  // PowerShell's ">" saves UTF-16. Both decoders drop the mark at the start.
  const text = new TextDecoder(bytes[0] === 0xff && bytes[1] === 0xfe ? "utf-16" : "utf-8").decode(bytes);
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (error) {
    const cause = String(Object(error).message).replace("JSON Parse error: ", "");
    throw new Failure(`${path}: is not JSON (${cause}); "nachos grade --print-rubric" prints a rubric to start from`);
  }
  const repeated = repeatedKeyIn(text);
  if (repeated !== undefined) throw new Failure(`${path}: has the key ${repeated} twice in one object`);
  return json;
}

/** JSON.parse would keep the later one in silence. The text must be valid JSON. */
function repeatedKeyIn(text: string): string | undefined {
  const open: Set<string>[] = [];
  for (const [token, string = "", colon] of text.matchAll(/("(?:[^"\\]|\\.)*")(\s*:)?|[{}]/g)) {
    if (token === "{") open.push(new Set());
    if (token === "}") open.pop();
    if (colon === undefined) continue;
    if (open.at(-1)?.has(string)) return string;
    open.at(-1)?.add(string);
  }
  return undefined;
}

function narrowed(rubric: Rubric, { part, test, seed }: RubricOptions): Rubric {
  const unknown = test?.find((number) => !TESTS.has(number));
  if (unknown !== undefined) {
    throw new UsageError(`grade: there is no test "${unknown}"; "nachos grade --print-rubric" lists them`);
  }
  const absent = (part ?? test?.map((number) => Number.parseInt(number, 10)))?.find(
    (wanted) => !rubric.some(({ number }) => number === wanted),
  );
  if (absent !== undefined) throw new UsageError(`grade: the rubric leaves out part ${absent}`);
  return rubric
    .filter(({ number }) => part?.includes(number) ?? true)
    .map((each) => {
      const chosen = each.tests.filter((entry) => test?.includes(entry.test.number) ?? true);
      return { ...each, tests: chosen.map((entry) => (seed === undefined ? entry : { ...entry, seeds: [seed] })) };
    })
    .filter(({ tests }) => tests.length > 0);
}
