import { append } from "../multimaps.ts";
import type { CFunction, Expression, FunctionDefinition, Global, Statement, Variable } from "../tree.ts";
import { holdsPointers } from "../types.ts";
import { isIntrinsic, walk, withoutConversions } from "../walk.ts";
import { inlineHelpers } from "./inlining.ts";

/** What one function's body mentions. */
export interface Uses {
  callees: ReadonlySet<FunctionDefinition>;
  /** The functions that it turns into values. */
  closures: ReadonlySet<FunctionDefinition>;
  /** The keys of the types of the function values that it calls, or gives to C to call. */
  calledTypes: ReadonlySet<string>;
  /** The keys of those that it calls itself. */
  valueCallTypes: ReadonlySet<string>;
  cFunctions: ReadonlySet<CFunction>;
  cNames: ReadonlySet<string>;
  globals: ReadonlySet<Global>;
  readonly variables: Variable[];
  hasPointers: boolean;
  /** Whether it makes a function value of something from C, by a name or by a cast. */
  hasCFunctionValues: boolean;
  hasIndexes: boolean;
  hasLoops: boolean;
  reallocates: boolean;
  restarts: boolean;
}

export interface CallGraph {
  /** Every reachable function, callees before their callers. The members of a cycle stand together. */
  readonly groups: FunctionDefinition[][];
  readonly uses: Map<FunctionDefinition, Uses>;
}

export function buildCallGraph(roots: Iterable<FunctionDefinition>, inlines: boolean): CallGraph {
  const uses = new Map<FunctionDefinition, Uses>();
  const reached = new Set(roots);
  const notInlined = new Set<FunctionDefinition>();
  for (const definition of reached) {
    let found = collectUses(definition);
    const mayInline = inlines && found.hasLoops && found.callees.size > 0;
    if (mayInline && inlineHelpers(definition, found.hasIndexes, notInlined)) found = collectUses(definition);
    uses.set(definition, found);
    for (const other of found.callees) reached.add(other);
    for (const other of found.closures) reached.add(other);
  }
  return { uses, groups: stronglyConnected(uses) };
}

/** Most functions have nothing for most of their sets, and a large module has many functions. */
const NONE: ReadonlySet<never> = new Set();

function including<T>(set: ReadonlySet<T>, member: T): ReadonlySet<T> {
  return (set === NONE ? new Set<T>() : (set as Set<T>)).add(member);
}

function collectUses(definition: FunctionDefinition): Uses {
  const uses: Uses = {
    callees: NONE,
    closures: NONE,
    calledTypes: NONE,
    valueCallTypes: NONE,
    cFunctions: NONE,
    cNames: NONE,
    globals: NONE,
    variables: [],
    hasPointers: false,
    hasCFunctionValues: false,
    hasIndexes: false,
    hasLoops: false,
    reallocates: false,
    restarts: false,
  };
  const expression = (node: Expression): void => {
    uses.hasPointers ||= node.kind === "global" || holdsPointers(node.type);
    uses.hasCFunctionValues ||= node.type.kind === "function" && (node.kind === "cName" || node.kind === "convert");
    if (node.kind === "call") uses.callees = including(uses.callees, node.callee);
    else if (node.kind === "closure") uses.closures = including(uses.closures, node.definition);
    else if (isIntrinsic(node, "ownClosure")) uses.closures = including(uses.closures, definition);
    else if (isIntrinsic(node, "realloc")) uses.reallocates = true;
    else if (node.kind === "index" || isIntrinsic(node, "load", "store")) uses.hasIndexes = true;
    else if (node.kind === "callValue") {
      uses.calledTypes = including(uses.calledTypes, node.callee.type.key);
      if (node.callee.type.kind === "function")
        uses.valueCallTypes = including(uses.valueCallTypes, node.callee.type.key);
    } else if (node.kind === "global") uses.globals = including(uses.globals, node.global);
    else if (node.kind === "callC" || node.kind === "cName") {
      if (node.callee) uses.cFunctions = including(uses.cFunctions, node.callee);
      for (const { type } of node.kind === "callC" ? node.arguments.map(withoutConversions) : [])
        if (type.kind === "function") uses.calledTypes = including(uses.calledTypes, type.key);
      uses.cNames = including(uses.cNames, node.kind === "cName" ? node.name : node.callee.name);
    }
  };
  const statement = (node: Statement): void => {
    if (node.kind === "define") uses.variables.push(node.variable);
    else if (node.kind === "restart") uses.restarts = true;
    else if (node.kind === "loop") uses.hasLoops = true;
  };
  walk(definition.body, { expression, statement });
  return uses;
}

/** Tarjan's algorithm, with its own stack, since a chain of calls may be very long. */
function stronglyConnected(uses: Map<FunctionDefinition, Uses>): FunctionDefinition[][] {
  const groups: FunctionDefinition[][] = [];
  const order = new Map<FunctionDefinition, number>();
  const ungrouped: FunctionDefinition[] = [];
  const path: { callees: Iterator<FunctionDefinition>; index: number; lowest: number }[] = [];
  const enter = (definition: FunctionDefinition): void => {
    const index = ungrouped.push(definition) - 1;
    order.set(definition, index);
    path.push({ callees: (uses.get(definition)?.callees ?? new Set()).values(), index, lowest: index });
  };
  for (const root of uses.keys()) {
    if (!order.has(root)) enter(root);
    for (let top = path.at(-1); top; top = path.at(-1)) {
      const next = top.callees.next();
      if (!next.done) {
        const seen = order.get(next.value);
        if (seen === undefined) enter(next.value);
        else top.lowest = Math.min(top.lowest, seen);
        continue;
      }
      path.pop();
      if (top.lowest < top.index) path[path.length - 1].lowest = Math.min(path[path.length - 1].lowest, top.lowest);
      else {
        const group = ungrouped.splice(top.index);
        for (const member of group) order.set(member, Infinity);
        groups.push(group);
      }
    }
  }
  return groups;
}

/** Runs `update` on each function, and again on the dependents of each one that it says has changed. */
export function untilStable(
  functions: FunctionDefinition[],
  dependencies: (definition: FunctionDefinition) => Iterable<FunctionDefinition>,
  update: (definition: FunctionDefinition) => boolean,
): void {
  const dependents = new Map<FunctionDefinition, FunctionDefinition[]>();
  for (const definition of functions)
    for (const dependency of dependencies(definition)) append(dependents, dependency, definition);
  const pending = new Set(functions);
  for (const definition of pending) {
    pending.delete(definition);
    if (update(definition)) for (const dependent of dependents.get(definition) ?? []) pending.add(dependent);
  }
}

/** `seeds`, and those of `functions` that depend on one of them, however indirectly. */
export function withDependents(
  seeds: FunctionDefinition[],
  functions: FunctionDefinition[],
  dependencies: (definition: FunctionDefinition) => FunctionDefinition[],
): Set<FunctionDefinition> {
  const found = new Set(seeds);
  if (found.size === 0) return found;
  untilStable(functions, dependencies, (definition) => {
    const isNew = !found.has(definition) && dependencies(definition).some((other) => found.has(other));
    if (isNew) found.add(definition);
    return isNew;
  });
  return found;
}
