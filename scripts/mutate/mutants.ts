// Every one-line fault that can be planted in a folder of source.

import { isBinaryExpression, isExpressionStatement, isIfStatement, type Node, SyntaxKind } from "typescript/ast";
import { descendants, runChecks } from "../lint/project.ts";

export interface Mutant {
  readonly path: string;
  readonly line: number;
  /** The whole line, without and with the fault. */
  readonly before: string;
  readonly after: string;
}

const OPERATOR_SLIPS: Readonly<Record<string, string>> = {
  "<": "<=",
  "<=": "<",
  ">": ">=",
  ">=": ">",
  "===": "!==",
  "!==": "===",
  "&&": "||",
  "||": "&&",
  "+": "-",
  "-": "+",
  "+=": "-=",
  "-=": "+=",
};

/** A fault in one of these changes what is reported, or weakens a check of the kernel's own, and nothing else. */
const NOT_BEHAVIOUR = /^\s*assert\(|\bdebug\.\w+\?\.\(/;

export async function mutantsIn(root: string, folders: readonly string[]): Promise<Mutant[]> {
  const mutants: Mutant[] = [];
  await runChecks(root, [
    // A check that objects to nothing, for the sake of the lint's view of the project.
    async function* ({ files }) {
      for (const [path, file] of files) {
        if (!folders.some((folder) => path === folder || path.startsWith(`${folder}/`))) continue;
        const lines = file.text.split("\n");
        for (const node of descendants(file)) {
          const [changed, text] = faultAt(node) ?? [];
          if (!changed) continue;
          const start = file.getLineAndCharacterOfPosition(changed.getStart());
          const end = file.getLineAndCharacterOfPosition(changed.end);
          const before = lines[start.line] ?? "";
          if (start.line !== end.line || NOT_BEHAVIOUR.test(before)) continue;
          const after = before.slice(0, start.character) + text + before.slice(end.character);
          mutants.push({ path, line: start.line + 1, before, after });
        }
      }
    },
  ]);
  return mutants;
}

/** What to change, and the text to put there. */
function faultAt(node: Node): readonly [Node, string] | undefined {
  if (isBinaryExpression(node)) {
    const slip = OPERATOR_SLIPS[node.operatorToken.getText()];
    return slip === undefined ? undefined : [node.operatorToken, slip];
  }
  if (isIfStatement(node)) return [node.expression, "false"];
  if (isExpressionStatement(node)) return node.getText().startsWith("super(") ? undefined : [node, "{}"];
  if (node.parent.kind === SyntaxKind.LiteralType) return undefined;
  if (node.kind === SyntaxKind.NumericLiteral) return [node, String(Number(node.getText().replaceAll("_", "")) + 1)];
  if (node.kind === SyntaxKind.TrueKeyword) return [node, "false"];
  return node.kind === SyntaxKind.FalseKeyword ? [node, "true"] : undefined;
}

/** It leaves out the line's number, so that it outlasts changes elsewhere in the file. */
export function keyOf({ path, before, after }: Mutant): string {
  return [path, before.trim(), after.trim()].join("\n");
}

/** A seeded choice. A larger count chooses the same ones and more, and changing the source changes few of them. */
export function chosen(mutants: readonly Mutant[], count: number, seed: number): Mutant[] {
  const ranked = mutants.map((mutant) => ({ mutant, rank: Number(Bun.hash.wyhash(keyOf(mutant), BigInt(seed))) }));
  const distinct = new Map(ranked.sort((a, b) => a.rank - b.rank).map(({ mutant }) => [keyOf(mutant), mutant]));
  return [...distinct.values()].slice(0, count);
}
