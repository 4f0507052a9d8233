import { assignment, constant, define, evaluate, intrinsic, read, temporary } from "../../nodes.ts";
import type { Expression, Statement, StatementOf, Variable } from "../../tree.ts";
import { type ArrayType, BOOL, I32, isScalar, VOID } from "../../types.ts";
import { forEachOperand, forEachPart, isIntrinsic, storageRoot, walk } from "../../walk.ts";

/**
 * In a loop, `(set s (concat s …))` would take quadratic time and memory. So it copies `s` the first time, and pushes to
 * that copy from then on. That keeps its meaning, provided that the loop gives the copy no second name.
 */

/** The loop is rewritten once for each. */
const MOST_VARIABLES = 16;

/** The variable that a statement appends to. */
export function appendedVariable(statement: Statement): Variable | undefined {
  if (statement.kind !== "assign" || statement.place.kind !== "variable") return undefined;
  const { variable } = statement.place;
  const [first] = isIntrinsic(statement.value, "concat") ? statement.value.arguments : [];
  const isAppend = first?.kind === "variable" && first.variable === variable;
  return isAppend && isScalar((variable.type as ArrayType).element) ? variable : undefined;
}

export function lowerAppends(block: Statement[], lowered: ReadonlySet<Variable> = new Set()): void {
  block.forEach((statement, index) => {
    const variables = statement.kind === "loop" ? unsharedAppendsIn(statement).filter((one) => !lowered.has(one)) : [];
    const flags = variables.map((variable) => pushInstead(variable, statement));
    if (flags.length > 0) block[index] = { kind: "block", span: statement.span, body: [...flags, statement] };
    const inside = flags.length > 0 ? new Set([...lowered, ...variables]) : lowered;
    forEachPart(
      statement,
      () => {},
      (inner) => lowerAppends(inner, inside),
    );
  });
}

/** The variables from outside a loop that it appends to, and whose elements it lets nothing else refer to. */
function unsharedAppendsIn(loop: Statement): Variable[] {
  const appended = new Set<Variable>();
  const shared = new Set<Variable>();
  const share = (node: Expression): void => {
    if (node.kind === "variable") shared.add(node.variable);
  };
  const expression = (node: Expression): void => {
    const root = node.kind === "address" ? storageRoot(node.place) : undefined;
    if (root?.kind === "index") share(root.object);
    const onlyLooks =
      node.kind === "index" || node.kind === "comparison" || isIntrinsic(node, "length", "concat", "push");
    if (!onlyLooks) forEachOperand(node, share);
    else if (isIntrinsic(node, "push")) share(node.arguments[1]);
  };
  const statement = (node: Statement): void => {
    const variable = appendedVariable(node);
    if (variable) appended.add(variable);
    if (node.kind === "define") shared.add(node.variable);
    if (node.kind === "define" || node.kind === "assign") share(node.value);
  };
  walk([loop], { expression, statement });
  return [...appended].filter((variable) => !shared.has(variable) && !variable.isAddressed).slice(0, MOST_VARIABLES);
}

/** Gives the definition of the flag that says whether the variable holds its own copy. */
function pushInstead(variable: Variable, loop: Statement): Statement {
  const isOwn = { ...temporary("is_own_copy", BOOL, loop.span), isAssigned: true };
  const rewrite = (block: Statement[]): void =>
    block.forEach((statement, index) => {
      forEachPart(statement, () => {}, rewrite);
      if (statement.kind !== "assign" || statement.place.kind !== "variable" || statement.place.variable !== variable)
        return;
      const { span, value } = statement;
      const appends = appendedVariable(statement) !== undefined;
      const note = assignment(read(isOwn, span), constant(BOOL, BigInt(appends), span), span);
      block[index] = {
        kind: "block",
        span,
        body:
          appends && isIntrinsic(value, "concat")
            ? appending(variable, value.arguments.slice(1), isOwn, note)
            : [statement, note],
      };
    });
  forEachPart(loop, () => {}, rewrite);
  return define(isOwn, constant(BOOL, 0n, loop.span));
}

function appending(variable: Variable, operands: Expression[], isOwn: Variable, note: Statement): Statement[] {
  const { span } = note;
  const own = (): Expression => read(variable, span);
  const parts = operands.map((operand) => temporary("part", operand.type, span));
  const copy = assignment(own(), intrinsic("concat", variable.type, span, own()), span);
  const isShared: Expression = { kind: "unary", type: BOOL, span, operator: "not", operand: read(isOwn, span) };
  return [
    ...parts.map((part, index) => define(part, operands[index])),
    { kind: "if", span, branches: [{ condition: isShared, body: [copy, note] }], otherwise: [] },
    ...parts.map((part) => pushingEach(part, variable)),
  ];
}

function pushingEach(part: Variable, target: Variable): Statement {
  const { span } = part;
  const at = { ...temporary("at", I32, span), isAssigned: true };
  const length = intrinsic("length", I32, span, read(part));
  const element: Expression = {
    kind: "index",
    type: (part.type as ArrayType).element,
    span,
    object: read(part),
    index: read(at),
  };
  const next: Expression = {
    kind: "arithmetic",
    type: I32,
    span,
    operator: "+",
    left: read(at),
    right: constant(I32, 1n, span),
  };
  const loop: StatementOf<"loop"> = {
    kind: "loop",
    span,
    condition: { kind: "comparison", type: BOOL, span, operator: "<", left: read(at), right: length },
    step: assignment(read(at), next, span),
    body: [evaluate(intrinsic("push", VOID, span, read(target, span), element))],
  };
  return { kind: "block", span, body: [define(at, constant(I32, 0n, span)), loop] };
}
