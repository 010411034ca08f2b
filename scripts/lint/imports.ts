import { posix } from "node:path";
import * as ast from "typescript/ast";
import { descendants } from "./project.ts";

export interface Import {
  readonly node: ast.Node;
  /** A path from the project's root, or the name of a package. Undefined if it is computed. */
  readonly target: string | undefined;
  readonly isRelative: boolean;
}

/** Every way in which a file names a module: for values or types, statically or not. */
export function* importsOf(path: string, file: ast.SourceFile): Generator<Import> {
  for (const node of descendants(file)) {
    const specifier = moduleSpecifierOf(node);
    if (!specifier) continue;
    const name = ast.isStringLiteral(specifier) ? specifier.text : undefined;
    if (name?.startsWith(".")) yield { node, target: posix.join(posix.dirname(path), name), isRelative: true };
    else yield { node, target: name, isRelative: false };
  }
}

function moduleSpecifierOf(node: ast.Node): ast.Node | undefined {
  if (ast.isImportDeclaration(node) || ast.isExportDeclaration(node)) return node.moduleSpecifier;
  if (ast.isImportTypeNode(node) && ast.isLiteralTypeNode(node.argument)) return node.argument.literal;
  if (ast.isExternalModuleReference(node)) return node.expression;
  if (ast.isCallExpression(node) && node.expression.kind === ast.SyntaxKind.ImportKeyword) return node.arguments[0];
  return undefined;
}
