// What the assignment asks of a crash. It is less than this project's kernel promises: each call that no sync has
// covered may have happened or not, whatever became of the others. So each path is judged by itself.

import type { FileJudge } from "../crash/crash-test.ts";
import type { Step } from "../model/calls.ts";
import { Contents, describeBytes } from "../model/contents.ts";
import type { History } from "../model/history.ts";
import { idOf } from "../model/linearize.ts";
import type { Model } from "../model/model.ts";
import { byPath } from "./diagnosis.ts";
import { absolute } from "./known-paths.ts";
import { describeResult } from "./transcript.ts";

/** The steps of part 6 that one crash can show. A leak takes many. */
export type CrashStep = "usable" | "synced" | "whole";

/** `id` tells a file from an earlier one of the same name. */
type State = "absent" | "a directory" | { readonly id: string; readonly contents: Contents };

const MOST_STATES_SHOWN = 6;
/** It comes before every call in a history's order. */
const NO_SYNC = -1;

/** `lastRead` has the bytes behind the tree that was read last, which serve only to say where a file is torn. */
export function promiseOf(
  initial: Model,
  history: History,
  steps: readonly CrashStep[],
  lastRead: ReadonlyMap<string, Uint8Array>,
): FileJudge {
  const known = new Map<string, Map<string, State[]>>();
  /** `begun` is always the calls up to some write, so its length tells it from any other. */
  function statesAfter(begun: History, synced: number): Map<string, State[]> {
    const key = `${begun.length} ${synced}`;
    const states = known.get(key) ?? possibleStates(initial, begun, synced);
    known.set(key, states);
    return states;
  }
  return (tree, writes) => {
    const begun = history.filter(({ started }) => started.writes <= writes);
    const syncs = begun.filter(({ call, returned }) => call.op === "sync" && returned.writes <= writes);
    const synced = Math.max(NO_SYNC, ...syncs.map(({ started }) => started.order));
    const possible = statesAfter(begun, synced);

    const found = byPath(tree);
    for (const path of new Set([...possible.keys(), ...found.keys()])) {
      const state = found.get(path) ?? "absent";
      const states: readonly State[] = possible.get(path) ?? ["absent"];
      const allowed = [...new Set(states.map(inWords))];
      if (allowed.includes(state)) continue;
      const withoutSyncs = statesAfter(begun, NO_SYNC).get(path) ?? [];
      const isStale = withoutSyncs.map(inWords).includes(state);
      const isLost = isStale || allowed.length === 1 || state === "absent";
      if (!steps.includes(isLost ? "synced" : "whole")) continue;
      const shown = [...allowed.slice(0, MOST_STATES_SHOWN), ...(allowed.length > MOST_STATES_SHOWN ? ["..."] : [])];
      const rule = isLost ? "By what had been synced" : "If each call had happened whole or not at all";
      const bytes = lastRead.get(path);
      const ranges = bytes && describeResult(describeBytes(bytes)) === state ? describeRanges(bytes, states) : [];
      const cause = isStale ? ["It lacks a call that had returned before a sync began."] : ranges;
      return [`${path} is ${state}.`, `${rule}, it would be ${shown.join(", or ")}.`, ...cause].join("\n");
    }
    return undefined;
  };
}

function inWords(state: State): string {
  return typeof state === "string" ? state : describeResult(state.contents.description);
}

/** Each range is as long as it can be, so a byte that the old and the new share by chance does not cut it. */
function describeRanges(bytes: Uint8Array, states: readonly State[]): string[] {
  const versions = states.flatMap((state) => (typeof state === "string" ? [] : [state.contents.read(bytes.length, 0)]));
  const [oldest, newest] = [versions[0], versions.at(-1)];
  if (!oldest || !newest) return [];
  const endOf = (from: number, holds: (at: number) => boolean): number => {
    let end = from;
    while (end < bytes.length && holds(end)) end++;
    return end;
  };
  const ranges: string[] = [];
  for (let at = 0; at < bytes.length; ) {
    const [old = at, fresh = at] = [oldest, newest].map((version) =>
      endOf(at, (each) => bytes[each] === version[each]),
    );
    const isNeither = (each: number): boolean => bytes[each] !== oldest[each] && bytes[each] !== newest[each];
    const end = Math.max(old, fresh, endOf(at, isNeither));
    ranges.push(`${at}-${end - 1} ${end === old ? "old" : end === fresh ? "new" : "neither old nor new"}`);
    at = end;
  }
  const rest = ranges.length > MOST_STATES_SHOWN ? ", ..." : "";
  return ranges.length === 0 ? [] : [`Its bytes are: ${ranges.slice(0, MOST_STATES_SHOWN).join(", ")}${rest}`];
}

/** By path, from the oldest to the newest. The calls that returned before `synced` have happened for certain. */
function possibleStates(initial: Model, history: History, synced: number): Map<string, State[]> {
  const states = new Map<string, State[]>();
  /** The file that each path, and each handle, stood for in the run itself. */
  const files = new Map<string, { readonly path: string; readonly id: string }>();
  for (const [path, node] of initial.named()) {
    states.set(path, [node.type === "file" ? { id: path, contents: node.contents } : "a directory"]);
    files.set(path, { path, id: path });
  }
  for (const record of history.toSorted((a, b) => a.started.order - b.started.order)) {
    const { call } = record;
    const named = "path" in call ? absolute(call.path) : undefined;
    if (call.op === "create") files.set(absolute(call.path), { path: absolute(call.path), id: idOf(record) });
    const file = files.get("handle" in call ? call.handle : (named ?? ""));
    if (call.op === "open" && file) files.set(call.as, file);
    const path = named ?? file?.path;
    if (path === undefined) continue;
    const before = states.get(path) ?? ["absent"];
    const after = before.map((state) => stateAfter(state, call, file?.id ?? ""));
    states.set(path, [...new Set(record.returned.order < synced ? after : [...before, ...after])]);
  }
  return states;
}

/** The workloads write only at given positions. */
function stateAfter(state: State, call: Step, id: string): State {
  if (call.op === "create") return { id, contents: Contents.EMPTY.resized(call.size) };
  if (call.op === "mkdir") return "a directory";
  if (call.op === "remove" || call.op === "rmdir") return "absent";
  if (call.op !== "write" || typeof state === "string" || state.id !== id) return state;
  return { id, contents: state.contents.written(call.data, call.at ?? 0) };
}
