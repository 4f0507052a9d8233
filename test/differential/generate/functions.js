import { arithmetic, call, choice, compare, functionName, give, int, lambda, push, read, set, when } from "../tree.js";
import { CURSOR, I32, INTS, isScalar, LINK, pointerTo, VOID } from "../types.js";
import { number, valueOfType } from "./expressions.js";
import { isWritable, ownerOf, place } from "./places.js";
import { block, compound, statement } from "./statements.js";

/** Only `Node*` and `i16*` may leave a function: the other pointers can hold the address of a local. */
const mayBeLocalAddress = ({ type, isBorrowed }) =>
  isBorrowed || (type.kind === "pointer" && type !== LINK && type !== CURSOR);

export function functionValue(scope, type) {
  const { choose } = scope;
  const fits = ({ parameters, result, owner }) =>
    !owner && result === type.result && parameters.length === 1 && parameters[0].type === type.parameter;
  const named = scope.helpers.find(fits);
  if (named && choose.chance(50)) return functionName(type, named);
  const inside = scope.child({
    variables: scope.variables.filter((variable) => !mayBeLocalAddress(variable)),
    helpers: [],
    result: type.result,
    hash: undefined,
    loopDepth: 0,
    isDeferred: false,
    depth: 3,
  });
  // Captures are copies, which the closure may read but not assign.
  const captures = inside.variables.filter(({ isGlobal, isReadOnly }) => !isGlobal && !isReadOnly);
  for (const variable of captures) variable.isReadOnly = true;
  const parameters = [inside.declare("a", type.parameter, { isParameter: true })];
  const body = !scope.isInClosure && choose.chance(35) ? statement(inside.child({ isInClosure: true })) : [];
  if (type.result === I32) body.push(give(arithmetic("+", read(parameters[0]), number(inside, 0))));
  else body.push(...relinking(inside.child({ isInClosure: true }), parameters));
  for (const variable of captures) variable.isReadOnly = false;
  return lambda(type, { parameters, result: type.result, body });
}

function relinking(scope, parameters) {
  const kept = scope.choose.chance(50) ? leaveWithCaller(scope, parameters) : [];
  return [...kept, ...compound(scope, LINK), give(valueOfType(LINK, scope, 0))];
}

/** A function for the entry to call. Some call themselves: in tail position or not, or through another. */
export function helper(outer, name, parameterTypes, result, owner) {
  const { choose, theme } = outer;
  const scope = outer.child({ result, depth: 2 });
  const parameters = parameterTypes.map((type) => scope.declare("p", type, { isParameter: true }));
  const self = owner && { name: "self", type: pointerTo(owner), isPinned: true };
  if (self) scope.variables.push(self);
  const definition = { name, parameters, result, body: [], owner, self };
  const answer = () =>
    result === VOID
      ? undefined
      : (valueOfType(result, scope, 1) ?? read(scope.variables.findLast(({ type }) => type === result)));
  if (result.kind === "struct") definition.body.push(...compound(scope, result));
  const isRecursive = !owner && result !== VOID && choose.chance(30);
  const fuel = scope.fresh("fuel", I32, { isFuel: true });
  const isSpent = () => compare("<=", read(fuel), int(0));
  const endsInChoice = choose.chance(30);
  if (isRecursive) parameters.unshift(fuel);
  if (isRecursive && !endsInChoice) definition.body.push(when(isSpent(), [give(answer())]));
  if (theme.memory && choose.chance(70)) definition.body.push(...(compound(scope) ?? []));
  if (theme.memory && choose.chance(60))
    definition.body.push(...leaveWithCaller(scope, self ? [self, ...parameters] : parameters));
  else definition.body.push(...sideEffect(scope));
  if (choose.chance(theme.memory ? 60 : 40)) definition.body.push(...block(scope, 2));
  if (!isRecursive) {
    if (result !== VOID || definition.body.length === 0) definition.body.push(give(answer()));
    return definition;
  }
  const operands = parameters.map((parameter) =>
    parameter === fuel
      ? arithmetic("-", read(fuel), int(1))
      : (valueOfType(parameter.type, scope, 1) ?? read(parameter)),
  );
  const relay = { ...definition, name: `${name}_relay`, body: [give(call(definition, parameters.map(read)))] };
  let again = call(choose.chance(20) ? relay : definition, operands);
  if (isScalar(result) && choose.chance(30)) again = arithmetic("+", number(scope, 0), again);
  definition.body.push(give(endsInChoice ? choice(isSpent(), answer(), again) : again));
  return definition;
}

/** Changes what the caller can see, so that the order of operands shows. */
function sideEffect(scope) {
  const isShared = ({ variable }) => !variable || variable.isGlobal;
  const [target, source] = [place(scope, isScalar, 0, isShared), place(scope, isScalar, 0, isShared)];
  return target && source ? [set(target, arithmetic("+", source, int(1)))] : [];
}

/** Stores new memory where a parameter reaches it. */
function leaveWithCaller(scope, parameters) {
  const reachable = scope.child({ variables: parameters });
  const target = place(
    reachable,
    (type) => scope.holders.includes(type),
    0,
    (node) => !ownerOf(node) && isWritable(node),
  );
  if (!target) return [];
  if (target.type === INTS && scope.choose.chance(30)) return [push(target, number(scope, 0))];
  const made = compound(scope, target.type, true);
  return !made ? [] : [...made, set(target, read(scope.variables.at(-1)))];
}
