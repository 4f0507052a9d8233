import { problems } from "../../diagnostics/catalogue/index.ts";
import { addressOf, define, evaluate, read, temporary } from "../nodes.ts";
import type * as ast from "../syntax/ast.ts";
import type { Expression, FunctionDefinition, Statement } from "../tree.ts";
import { isSpellable, type StructType, VOID } from "../types.ts";
import { isIntrinsic, storageRoot, walkExpression } from "../walk.ts";
import { type Call, callFunction, callValue, hasArgumentCount, skipArguments } from "./calls.ts";
import { sequence, withPlace } from "./conversions.ts";
import { checkExpression, valueOfMeaning } from "./expressions.ts";
import { snapshotOf, withSettledParts } from "./forms/once.ts";
import { resolvePath } from "./names.ts";
import { checkMember, structOf } from "./places.ts";
import { invalid, type Scope } from "./scope.ts";
import { defaultValue } from "./structs.ts";

export function callMember(callee: ast.ExpressionOf<"member">, syntax: Call, scope: Scope): Expression {
  const name = callee.member.text;
  const meaning = resolvePath(callee.object, scope);
  if (meaning?.kind === "type" && meaning.type.kind === "struct" && name === "init")
    return construct(meaning.type, syntax, scope);
  if (meaning?.kind === "type" && meaning.type.kind === "struct") {
    const hint = `Only \`init\` is called on the type. Other methods are called on a value: \`(value.${name} …)\`.`;
    return skipArguments(scope.refuse(problems.notAValue(callee.object.span, "a type", hint)), syntax, scope);
  }
  const object = meaning ? valueOfMeaning(meaning, callee.object.span, scope) : checkExpression(callee.object, scope);
  const struct = structOf(object.type);
  const method = struct?.methods.get(name);
  if (struct && !method && name === "deinit" && !struct.fields.has(name)) {
    return hasArgumentCount(syntax, 0, 0, scope)
      ? { kind: "zero", type: VOID, span: syntax.span }
      : invalid(syntax.span);
  }
  if (!struct || !method) return callValue(checkMember(object, callee, scope), syntax, scope);
  // The library's `string` is called with itself as the first argument: `(s->print s)`.
  if (struct.isString && syntax.arguments.length !== method.parameters.length - 1)
    return callFunction(method, [], syntax, scope);
  if (object.type.kind === "pointer") return callFunction(method, [object], syntax, scope);
  return withPlace(object, (place) => callOnPlace(method, place, syntax, scope));
}

/** `(Name.init …)` */
function construct(struct: StructType, syntax: Call, scope: Scope): Expression {
  const { span } = syntax;
  const init = struct.methods.get("init");
  if (!init && syntax.arguments.length === 0) return defaultValue(struct, span);
  if (!init) {
    const hint = `Define \`init\` in the struct, or write \`(def x:${struct.name})\` and set its fields.`;
    const { span: name } = (syntax.callee as ast.ExpressionOf<"member">).member;
    return skipArguments(scope.refuse(problems.unknownField(name, struct.name, undefined, hint)), syntax, scope);
  }
  const value = temporary("value", struct, span);
  const initialise = callFunction(init, [addressOf(read(value), span)], syntax, scope);
  return sequence([define(value, defaultValue(struct, span)), evaluate(initialise)], read(value), span);
}

/** An argument may grow the array that the object lies in. So, as with `set`, the array is read last. */
function callOnPlace(method: FunctionDefinition, place: Expression, syntax: Call, scope: Scope): Expression {
  const call = callFunction(method, [addressOf(place, place.span)], syntax, scope);
  const root = storageRoot(place);
  const isElement = root.kind === "index" && root.object.type.kind === "array";
  if (call.kind !== "call" || !isElement || !call.arguments.slice(1).some(mayResize)) return call;
  const steps: Statement[] = [];
  const settled = (value: Expression): Expression =>
    isSpellable(value.type) ? snapshotOf(value, "operand", steps)() : value;
  const self = addressOf(withSettledParts(place, steps), place.span);
  return sequence(steps, { ...call, arguments: [self, ...call.arguments.slice(1).map(settled)] });
}

function mayResize(argument: Expression): boolean {
  let found = false;
  const expression = (node: Expression): void => {
    found ||= ["call", "callValue", "callC"].includes(node.kind) || isIntrinsic(node, "pop");
  };
  walkExpression(argument, { expression });
  return found;
}

/**
 * `(Name.init …)` as a variable's value runs on the variable itself, so that a pointer to `self` stays right. Gives what
 * the variable starts as, and what must then run.
 */
export function constructionIn(place: Expression, value: Expression): [Expression, ...Statement[]] {
  const [start, run] = value.kind === "sequence" && value.steps.length === 2 ? value.steps : [];
  const init = value.type.kind === "struct" ? value.type.methods.get("init") : undefined;
  if (start?.kind !== "define" || run.kind !== "evaluate" || run.value.kind !== "call" || run.value.callee !== init)
    return [value];
  const self = { ...addressOf(place, value.span), isForInit: true };
  const operands = [self, ...run.value.arguments.slice(1)];
  return [start.value, evaluate({ ...run.value, arguments: operands })];
}
