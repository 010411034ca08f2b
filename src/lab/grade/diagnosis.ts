// From the stress tester's verdict to what was expected, and what came.

import { FsError } from "../../storage/errors.ts";
import { MissingCall } from "../course/errors.ts";
import { describeBytes } from "../model/contents.ts";
import type { CallRecord } from "../model/history.ts";
import { idOf, Orders } from "../model/linearize.ts";
import type { Model } from "../model/model.ts";
import type { Verdict } from "../stress/stress.ts";
import { describeCall, describeCalls, describeResult } from "./transcript.ts";
import type { Trial } from "./trial.ts";

const BYTES_SHOWN = 8;
const MOST_FILES_SHOWN = 4;

export interface Diagnosis {
  /** The same for two failures that seem to have one cause. */
  readonly kind: string;
  readonly lines: readonly string[];
  /** The calls that led to it do not matter. */
  readonly isPlain?: boolean;
}

export function diagnose(trial: Trial, { history, recorder, tree, error }: Verdict, initial: Model): Diagnosis {
  if (error instanceof MissingCall) return { kind: error.call, lines: [trial.explain(error)], isPlain: true };
  const unfinished = [...(recorder?.unfinished ?? [])];
  const hasThreads = new Set([...history, ...unfinished].map(({ thread }) => thread)).size > 1;
  const stopped = (): Diagnosis => {
    const text = trial.explain(error);
    const when = recorder && unfinished.length === 0 ? ["Then, in the halt or as the next boot read the files:"] : [];
    const lines = [...describeCalls([...history, ...unfinished], unfinished), ...when, ...text.split("\n")];
    return { kind: trial.explainAlone(error).replace(/\d+|"[^"]*"/g, ""), lines };
  };
  // What a call did before it stopped is not known, so the other threads' results cannot be judged.
  if (!tree && hasThreads && unfinished.length > 0) return stopped();

  const orders = new Orders(history, initial, tree ?? []);
  orders.leadsToEnd(orders.start);
  const { model, next } = orders.furthest;
  const [record] = next.toSorted((a, b) => a.returned.order - b.returned.order);
  if (record) {
    const outcome = recorder?.outcomes.get(record);
    const expected = model.after(record.thread, record.call, idOf(record)).result;
    const lead = hasThreads ? "No one-at-a-time order gives these results. In the one that comes closest, " : "";
    const lines = [
      ...describeCalls(history, [record]),
      `${lead}${describeCall(record.call)} should give: ${describeResult(expected)}`,
      `It gave: ${describeResult(record.result)}`,
      ...(outcome instanceof FsError ? trial.explainAlone(outcome).split("\n") : []),
      ...(outcome instanceof Uint8Array ? describeMisread(record, outcome, model) : []),
    ];
    return { kind: `${record.call.op} ${codeOf(expected)} ${codeOf(record.result)}`, lines };
  }
  if (!tree) return stopped();
  const lead = `After unmount and a new boot${hasThreads ? ", no one-at-a-time order explains the files" : ""}:`;
  return { kind: "files", lines: [...describeCalls(history, []), lead, ...describeWrongFiles(trial, model, tree)] };
}

function codeOf(result: string): string {
  return /^E[A-Z]+$/.test(result) ? result : "";
}

/** The model gives only hashes, so the first wrong byte is found by asking it for shorter reads. */
function describeMisread(record: CallRecord, bytes: Uint8Array, model: Model): string[] {
  const { call, thread } = record;
  if (call.op !== "read") return [];
  let [right, wrong] = [0, bytes.length + 1];
  while (wrong - right > 1) {
    const count = (right + wrong) >> 1;
    const isRight = model.after(thread, { ...call, count }, "").result === describeBytes(bytes.subarray(0, count));
    [right, wrong] = isRight ? [count, wrong] : [right, count];
  }
  return right < bytes.length ? [`Of the bytes that it returned, ${describeFrom(bytes, right)}`] : [];
}

function describeWrongFiles(trial: Trial, model: Model, tree: readonly string[]): string[] {
  const [expected, found] = [byPath(model.tree()), byPath(tree)];
  const nodes = new Map(model.named());
  const wrong = [...new Set([...expected.keys(), ...found.keys()])].filter(
    (path) => expected.get(path) !== found.get(path),
  );
  return wrong.slice(0, MOST_FILES_SHOWN).flatMap((path) => {
    const [node, bytes] = [nodes.get(path), trial.paths.lastRead.get(path)];
    const right = node?.type === "file" ? node.contents.read(node.contents.length, 0) : undefined;
    return [
      `${path} should be ${expected.get(path) ?? "absent"}, but is ${found.get(path) ?? "absent"}`,
      ...(right && bytes ? describeDifference(right, bytes).map((line) => `  ${line}`) : []),
    ];
  });
}

/** What each path of a tree is, in words. */
export function byPath(tree: readonly string[]): Map<string, string> {
  return new Map(
    tree.map((line) => {
      const space = line.indexOf(" ");
      return space < 0
        ? [line.slice(0, -1), "a directory"]
        : [line.slice(0, space), describeResult(line.slice(space + 1))];
    }),
  );
}

/** Nothing if the two agree as far as both go. */
export function describeDifference(expected: Uint8Array, found: Uint8Array): string[] {
  const at = found.findIndex((byte, index) => index < expected.length && byte !== expected[index]);
  return at < 0 ? [] : [`${describeFrom(found, at)}, and not ${hexOf(expected, at)}`];
}

function describeFrom(bytes: Uint8Array, at: number): string {
  return `the first wrong one is byte ${at}, where it has ${hexOf(bytes, at)}`;
}

function hexOf(bytes: Uint8Array, at: number): string {
  return Array.from(bytes.subarray(at, at + BYTES_SHOWN), (byte) => byte.toString(16).padStart(2, "0")).join(" ");
}
