import {
  BIT_INTRINSICS,
  type BitIntrinsic,
  type Expression,
  type ExpressionOf,
  type Intrinsic,
  type Statement,
  type Variable,
} from "./tree.ts";

/** Visits an expression's operands in the order of their evaluation. A sequence's steps are left to the caller. */
export function forEachOperand(expression: Expression, visit: (operand: Expression) => void): void {
  switch (expression.kind) {
    case "field":
      return visit(expression.object);
    case "dereference":
      return visit(expression.pointer);
    case "index":
      visit(expression.object);
      visit(expression.index);
      return typeof expression.bounds === "object" ? visit(expression.bounds) : undefined;
    case "address":
      return visit(expression.place);
    case "unary":
      return visit(expression.operand);
    case "arithmetic":
    case "comparison":
    case "logical":
      visit(expression.left);
      return visit(expression.right);
    case "conditional":
      visit(expression.condition);
      visit(expression.whenTrue);
      return visit(expression.whenFalse);
    case "convert":
    case "sequence":
      return visit(expression.value);
    case "callValue":
      visit(expression.callee);
      return expression.arguments.forEach(visit);
    case "call":
    case "callC":
    case "intrinsic":
      return expression.arguments.forEach(visit);
    case "closure":
      return expression.captures.forEach(visit);
  }
}

/** Visits the expressions and the blocks that a statement holds directly. */
export function forEachPart(
  statement: Statement,
  visit: (expression: Expression) => void,
  visitBlock: (block: Statement[]) => void,
): void {
  switch (statement.kind) {
    case "assign":
      visit(statement.place);
      return visit(statement.value);
    case "define":
    case "evaluate":
    case "return":
      return statement.value && visit(statement.value);
    case "if":
      for (const branch of statement.branches) {
        visit(branch.condition);
        visitBlock(branch.body);
      }
      return visitBlock(statement.otherwise);
    case "loop":
      visit(statement.condition);
      visitBlock(statement.body);
      return statement.step && visitBlock([statement.step]);
    case "block":
      return visitBlock(statement.body);
    case "restart":
      return statement.arguments.forEach(visit);
  }
}

export interface Visitor {
  expression?(expression: Expression): void;
  statement?(statement: Statement): void;
}

/** Visits every node below `statements`, each after its parts. */
export function walk(statements: Statement[], visitor: Visitor): void {
  walkerFor(visitor).visitBlock(statements);
}

export function walkExpression(value: Expression, visitor: Visitor): void {
  walkerFor(visitor).visit(value);
}

function walkerFor(visitor: Visitor): { visit(expression: Expression): void; visitBlock(block: Statement[]): void } {
  const visit = (expression: Expression): void => {
    if (expression.kind === "sequence") visitBlock(expression.steps);
    forEachOperand(expression, visit);
    visitor.expression?.(expression);
  };
  const visitBlock = (block: Statement[]): void => {
    for (const statement of block) {
      forEachPart(statement, visit, visitBlock);
      visitor.statement?.(statement);
    }
  };
  return { visit, visitBlock };
}

/** Whether any expression in or below `root` passes a test. */
export function someExpression(root: Expression | Statement[], test: (node: Expression) => boolean): boolean {
  let isFound = false;
  walkFrom(root, { expression: (node) => (isFound ||= test(node)) });
  return isFound;
}

/** Whether any statement in or below `root` passes a test. The steps of sequences count. */
export function someStatement(root: Expression | Statement[], test: (node: Statement) => boolean): boolean {
  let isFound = false;
  walkFrom(root, { statement: (node) => (isFound ||= test(node)) });
  return isFound;
}

function walkFrom(root: Expression | Statement[], visitor: Visitor): void {
  if (Array.isArray(root)) walk(root, visitor);
  else walkExpression(root, visitor);
}

/** Rewrites a node where it stands, since its parent holds this very object. `rewrite` gets a copy to build on. */
export function replace(node: Expression, rewrite: (original: Expression) => Expression): void {
  const replacement = rewrite({ ...node });
  for (const key of Object.keys(node)) Reflect.deleteProperty(node, key);
  Object.assign(node, replacement);
}

/** A call of any kind. */
export function isCall(node: Expression): node is ExpressionOf<"call" | "callC" | "callValue"> {
  return node.kind === "call" || node.kind === "callC" || node.kind === "callValue";
}

export function withoutConversions(node: Expression): Expression {
  return node.kind === "convert" ? withoutConversions(node.value) : node;
}

/** Whether an expression names storage, so that it can be assigned and has an address. */
export function isPlace(expression: Expression): boolean {
  const root = storageRoot(expression);
  if (root.kind === "cName") return root.isPlace;
  return root.kind === "variable" || root.kind === "global" || root.kind === "dereference" || root.kind === "index";
}

/** What a place is part of: `r` for `r.corners[0].x`, but the element itself for an array's or a pointer's element. */
export function storageRoot(place: Expression): Expression {
  let root = place;
  while (root.kind === "field" || (root.kind === "index" && root.object.type.kind === "fixed")) root = root.object;
  return root;
}

/** Whether a place is `*p` or `p[i]`, and so may be any variable, field or element whose address was taken. */
export function isPointedTo(place: Expression): boolean {
  return place.kind === "dereference" || (place.kind === "index" && place.object.type.kind === "pointer");
}

/** Within one expression, only a pointer, a `push` or a `pop` can change a variable. */
export function mayChangeWithinExpression({ isAddressed = false, isAssigned = false, type }: Variable): boolean {
  return isAddressed || (isAssigned && (type.kind === "array" || type.kind === "struct" || type.kind === "fixed"));
}

/** The place that a statement or an intrinsic changes. */
export function changedPlace(node: Expression | Statement): Expression | undefined {
  if (node.kind === "assign") return node.place;
  if (node.kind !== "intrinsic") return undefined;
  return node.name === "push" || node.name === "pop" || node.name === "storeFixed" ? node.arguments[0] : undefined;
}

/** The array whose elements an intrinsic overwrites. */
export function overwrittenArray(node: Expression | Statement): Expression | undefined {
  return node.kind === "intrinsic" && (node.name === "store" || node.name === "copy") ? node.arguments[0] : undefined;
}

export function isBitIntrinsic(node: Expression): node is ExpressionOf<"intrinsic"> & { name: BitIntrinsic } {
  return node.kind === "intrinsic" && (BIT_INTRINSICS as readonly Intrinsic[]).includes(node.name);
}

export function isIntrinsic<Name extends Intrinsic>(
  expression: Expression,
  ...names: Name[]
): expression is ExpressionOf<"intrinsic"> & { name: Name } {
  return expression.kind === "intrinsic" && (names as Intrinsic[]).includes(expression.name);
}
