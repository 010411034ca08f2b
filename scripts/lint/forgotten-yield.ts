// Calling a blocking function only makes an Op; `yield*` runs it. This finds the Ops that can never run.
//
// Where an expression stands says whether an Op there would be lost, and the compiler says whether it is one.

import * as ast from "typescript/ast";
import { type Checker, type Type, TypeFlags } from "typescript/async";
import { descendants, type Project } from "./project.ts";

const { AmpersandAmpersandToken, BarBarToken, CommaToken, EqualsToken, ExclamationToken, QuestionQuestionToken } =
  ast.SyntaxKind;

const DISCARDED = "is discarded";
const YIELDED = "is yielded without the star";
const TESTED = "is used as a condition";
const RETURNED = "is returned from a generator";

export async function* checkYields({ checker, files }: Project): AsyncGenerator<[ast.Node, string]> {
  const nodes = [...files.values()].flatMap((file) => [...descendants(file)]);
  const blockingMethods = new Set(nodes.filter(isBlockingMethod).map((method) => method.name.getText()));
  for (const node of nodes) {
    if ((await isLostAsValue(checker, node)) || (await isLostUntyped(checker, node, blockingMethods))) {
      yield [node, `an Op ${lossAt(node)}; run it with yield*`];
    } else if (await isStoredInVain(checker, node)) {
      yield [node, "an Op is stored and never run or passed on; run it with yield*"];
    } else if (await isIgnoredCallback(checker, node)) {
      yield [node, "an Op is returned to a caller that will not run it"];
    }
  }
}

/** How an Op would be lost if this expression were one, or undefined if it would be run or passed on. */
function lossAt(node: ast.Node): string | undefined {
  const { parent } = node;
  if (ast.isExpressionStatement(parent) || ast.isVoidExpression(parent)) return DISCARDED;
  if (ast.isYieldExpression(parent)) return parent.asteriskToken ? undefined : YIELDED;
  if (ast.isAwaitExpression(parent)) return "is awaited";
  if (ast.isTemplateSpan(parent)) return "is put in a string";
  if (ast.isReturnStatement(parent)) return isInGenerator(parent) ? RETURNED : undefined;
  if (ast.isIfStatement(parent) || ast.isWhileStatement(parent) || ast.isDoStatement(parent)) return TESTED;
  if (ast.isForStatement(parent)) return parent.condition === node ? TESTED : DISCARDED;
  if (ast.isPrefixUnaryExpression(parent)) return parent.operator === ExclamationToken ? TESTED : undefined;
  if (ast.isConditionalExpression(parent)) return parent.condition === node ? TESTED : lossAt(parent);
  if (ast.isCallExpression(parent)) return parent.expression.getText() === "assert" ? TESTED : undefined;
  if (ast.isBinaryExpression(parent)) return lossInOperand(parent, parent.left === node);
  const passesThrough = [ast.isParenthesizedExpression, ast.isAsExpression, ast.isSatisfiesExpression];
  return passesThrough.some((is) => is(parent)) ? lossAt(parent) : undefined;
}

function lossInOperand(expression: ast.BinaryExpression, isLeft: boolean): string | undefined {
  switch (expression.operatorToken.kind) {
    case AmpersandAmpersandToken:
    case BarBarToken:
      return isLeft ? TESTED : lossAt(expression);
    case CommaToken:
      return isLeft ? DISCARDED : lossAt(expression);
    case QuestionQuestionToken:
      return lossAt(expression);
    default:
      return undefined;
  }
}

async function isLostAsValue(checker: Checker, node: ast.Node): Promise<boolean> {
  const loss = (ast.isCallExpression(node) || isName(node)) && lossAt(node);
  if (!loss) return false;
  const type = await checker.getTypeAtLocation(node);
  // `if (pending)` may well ask whether an optional Op is there.
  if (loss === TESTED && isName(node)) return isOp(checker, type);
  // `names.map((name) => remove(name));` loses a whole array of them.
  if (loss === DISCARDED && ast.isCallExpression(node) && (await checker.isArrayType(type))) {
    const element = await type.getNumberIndexType();
    return element !== undefined && mayBeOp(checker, element);
  }
  return mayBeOp(checker, type);
}

/** Tests have few types. Inside a generator, an untyped call is judged by the name of its method. */
async function isLostUntyped(checker: Checker, node: ast.Node, blockingMethods: Set<string>): Promise<boolean> {
  if (!ast.isCallExpression(node) || !ast.isPropertyAccessExpression(node.expression)) return false;
  if (!blockingMethods.has(node.expression.name.text) || !isInGenerator(node)) return false;
  const loss = lossAt(node);
  if (loss !== DISCARDED && loss !== YIELDED) return false;
  return ((await checker.getTypeAtLocation(node)).flags & TypeFlags.Any) !== 0;
}

async function isStoredInVain(checker: Checker, node: ast.Node): Promise<boolean> {
  if (!ast.isIdentifier(node) || !isStoredInto(node)) return false;
  if (!(await mayBeOp(checker, await checker.getTypeAtLocation(node)))) return false;
  const variable = await checker.getSymbolAtLocation(node);
  if (!variable) return false;
  for (const handle of await checker.getReferencesToSymbolInFile(node.getSourceFile().fileName, variable)) {
    const use = await handle.resolve();
    if (!use || isStoredInto(use) || (ast.isVariableDeclaration(use.parent) && use.parent.name === use)) continue;
    if (!lossAt(use)) return false;
  }
  return true;
}

function isStoredInto(node: ast.Node): boolean {
  const { parent } = node;
  if (ast.isVariableDeclaration(parent)) return parent.name === node && parent.initializer !== undefined;
  return ast.isBinaryExpression(parent) && parent.left === node && parent.operatorToken.kind === EqualsToken;
}

/** A function that returns an Op, given to code that expects nothing back, or only tests what it gets. */
async function isIgnoredCallback(checker: Checker, node: ast.Node): Promise<boolean> {
  const { parent } = node;
  const isArgument = ast.isCallExpression(parent) && parent.expression !== node;
  if (!(ast.isArrowFunction(node) || ast.isFunctionExpression(node) || (isName(node) && isArgument))) return false;
  const returned = await returnTypesOf(await checker.getTypeAtLocation(node));
  if (!(await someAreOps(checker, returned))) return false;
  const expectedType = await checker.getContextualType(node);
  const expected = expectedType ? await returnTypesOf(expectedType) : [];
  return (
    expected.some(({ flags }) => flags & (TypeFlags.Void | TypeFlags.Unknown)) && !(await someAreOps(checker, expected))
  );
}

/** A generator that yields nothing of its own. One that yields data is an ordinary iterator. */
async function isOp(checker: Checker, type: Type): Promise<boolean> {
  if (!type.isTypeReference() || (await type.getSymbol())?.name !== "Generator") return false;
  const [yielded] = await checker.getTypeArguments(type);
  const nothing = TypeFlags.Void | TypeFlags.Undefined | TypeFlags.Never | TypeFlags.Any;
  return yielded !== undefined && (yielded.flags & nothing) !== 0;
}

async function mayBeOp(checker: Checker, type: Type): Promise<boolean> {
  return someAreOps(checker, await alternativesOf(type));
}

async function someAreOps(checker: Checker, types: readonly Type[]): Promise<boolean> {
  return (await Promise.all(types.map((type) => isOp(checker, type)))).includes(true);
}

async function alternativesOf(type: Type): Promise<readonly Type[]> {
  return type.isUnionType() ? type.getTypes() : [type];
}

async function returnTypesOf(type: Type): Promise<Type[]> {
  const returnTypes: Type[] = [];
  for (const alternative of await alternativesOf(type)) {
    for (const signature of await alternative.getCallSignatures()) {
      returnTypes.push(...(await alternativesOf(await signature.getReturnType())));
    }
  }
  return returnTypes;
}

function isName(node: ast.Node): node is ast.Identifier | ast.PropertyAccessExpression {
  return ast.isIdentifier(node) || ast.isPropertyAccessExpression(node);
}

function isBlockingMethod(node: ast.Node): node is ast.MethodDeclaration {
  return ast.isMethodDeclaration(node) && /^Op\b/.test(node.type?.getText() ?? "");
}

function isInGenerator({ parent }: ast.Node): boolean {
  if (ast.isSourceFile(parent)) return false;
  if (!ast.isFunctionLikeDeclaration(parent)) return isInGenerator(parent);
  return "asteriskToken" in parent && parent.asteriskToken !== undefined;
}
