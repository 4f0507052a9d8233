import { problems } from "../../diagnostics/catalogue/index.ts";
import type { Diagnostic } from "../../diagnostics/diagnostic.ts";
import type { Expression, FunctionDefinition, Statement, Variable } from "../tree.ts";
import { LARGEST_STACK_VALUE, roughBytes } from "../types.ts";
import { isIntrinsic } from "../walk.ts";
import type { Uses } from "./call-graph.ts";
import { type Callees, type Extent, PointerFlow, type Site } from "./pointer-flow.ts";
import {
  GLOBALS,
  isImprecise,
  KEPT_BY_ARGUMENTS,
  type ObjectId,
  objectOf,
  only,
  RESULT,
  type References,
  referenceTo,
  type Summary,
} from "./pointer-graph.ts";

/**
 * Where an allocation goes: the collected heap, a region that the caller passes in, the function's own region, or
 * one that is emptied each time round a loop or each time the function restarts. `lent` is the function's own region
 * for what C has seen.
 */
export type Region = "heap" | "arguments" | "result" | "scratch" | "lent" | "restart" | Statement;

export interface MemoryPlan {
  /** By the expression that allocates. A call's entry is for its callee's result. */
  readonly regions: Map<Expression, Region>;
  /** For what a call's callee leaves with its arguments. */
  readonly keptRegions: Map<Expression, Region>;
  /** The regions that hold something which C has seen and may still use, so that no collection may free it. */
  readonly pinned: Set<Region>;
  /** Variables that are too large for the stack, or whose address may outlive their block. */
  readonly promoted: Map<Variable, Region>;
  /** String literals that may be written to, and text passed to C as a `char*` that may be. */
  readonly mutable: Set<Expression>;
  readonly errors: Diagnostic[];
  writesGlobals: boolean;
}

function emptyPlan(): MemoryPlan {
  return {
    regions: new Map(),
    keptRegions: new Map(),
    pinned: new Set(),
    promoted: new Map(),
    mutable: new Set(),
    errors: [],
    writesGlobals: false,
  };
}

/** The region of each allocation. */
export function regionsIn({ regions, keptRegions, promoted }: MemoryPlan): Region[] {
  return [...regions.values(), ...keptRegions.values(), ...promoted.values()];
}

/** Shared, and so never added to. */
export const NO_MEMORY = emptyPlan();

const LARGEST_STACK_TOTAL = 16384;

export function needsPlan({ hasPointers, variables }: Uses): boolean {
  return hasPointers || oversizedVariables(variables).size > 0;
}

/** Decides how long each of a function's allocations lives, and adds what callers must know to `summary`. */
export function planMemory(definition: FunctionDefinition, uses: Uses, summary: Summary, callees: Callees): MemoryPlan {
  const oversized = oversizedVariables(uses.variables);
  const plan = emptyPlan();

  const flow = new PointerFlow(definition, uses.restarts, callees);
  const escapes = findEscapes(flow, plan);
  // What outlives a `try` need not outlive the function that it is written in.
  if (definition.isGuarded) plan.errors.length = 0;
  const extents = findExtents(flow, escapes);
  const regionOf = ({ object, extent }: Site): Region => {
    const holder = escapes.get(object);
    if (holder === undefined) {
      const region = regionOfExtent(extents.get(object) ?? extent);
      if (!flow.graph.exposed.has(object)) return region;
      const pinned = region === "scratch" ? "lent" : region;
      plan.pinned.add(pinned);
      return pinned;
    }
    if (holder !== GLOBALS) summary.allocates.add(holder);
    return holder === GLOBALS ? "heap" : holder === RESULT ? "result" : "arguments";
  };

  for (const [expression, site] of flow.sites) {
    const isWritten = flow.graph.written.has(site.object);
    const isLiteral = expression.kind === "string";
    const isMutable = isLiteral
      ? isWritten || escapes.has(site.object) || (site.allocates && flow.graph.terminated.has(site.object))
      : isWritten && isIntrinsic(expression, "terminated") && !flow.tokenised.has(expression);
    if (isMutable) plan.mutable.add(expression);
    // A literal is copied only if it may change, or so that each `char*` made from it is not a copy of its own.
    const isCopied = !isLiteral || isMutable;
    if (site.allocates && isCopied) plan.regions.set(expression, regionOf(site));
  }
  for (const [call, site] of flow.keptSites) if (site.allocates) plan.keptRegions.set(call, regionOf(site));
  for (const [variable, site] of flow.variables) {
    const outlivesBlock = escapes.has(site.object) || extents.get(site.object) !== site.extent;
    if (outlivesBlock || oversized.has(variable) || variable.isLookedUp) plan.promoted.set(variable, regionOf(site));
  }
  summarise(flow, escapes, summary);
  plan.writesGlobals = summary.written.has(GLOBALS);
  return plan;
}

function oversizedVariables(variables: Variable[]): Set<Variable> {
  const oversized = new Set<Variable>();
  let total = 0;
  for (const variable of variables) {
    if (variable.type.kind !== "fixed" && variable.type.kind !== "struct") continue;
    const bytes = roughBytes(variable.type);
    if (bytes > LARGEST_STACK_VALUE || (bytes > 256 && total > LARGEST_STACK_TOTAL)) oversized.add(variable);
    else total += bytes;
  }
  return oversized;
}

/** Maps each of the function's own objects that outlives it to the longest-lived thing that can reach it. */
function findEscapes(flow: PointerFlow, plan: MemoryPlan): Map<ObjectId, ObjectId> {
  const { graph } = flow;
  const parameters = new Set<number>();
  for (let object = KEPT_BY_ARGUMENTS + 1; object < graph.firstOwn; object++) parameters.add(referenceTo(object));
  const routes: [ObjectId, References, string][] = [
    [GLOBALS, only(GLOBALS), "a global"],
    [KEPT_BY_ARGUMENTS, parameters, "a parameter"],
    [RESULT, only(RESULT), "its result"],
  ];
  const escapes = new Map<ObjectId, ObjectId>();
  const certain = new Map<ObjectId, string>();
  for (const [holder, roots, how] of routes) {
    for (const reference of graph.reach(roots)) {
      const object = objectOf(reference);
      if (object < graph.firstOwn) continue;
      if (!escapes.has(object)) escapes.set(object, holder);
      if (!isImprecise(reference) && !certain.has(object)) certain.set(object, how);
    }
  }
  for (const [variable, { object }] of flow.variables) {
    const how = certain.get(object);
    if (!how || variable.isTemporary) continue;
    plan.errors.push(
      problems.localOutlivesFunction(flow.addressSpans.get(object) ?? variable.span, variable.name, how, variable.span),
    );
  }
  return escapes;
}

/** The innermost block that outlasts all that holds each object. */
function findExtents(flow: PointerFlow, escapes: Map<ObjectId, ObjectId>): Map<ObjectId, Extent> {
  const { graph } = flow;
  const extents = new Map<ObjectId, Extent>();
  for (const { object, extent } of flow.variables.values()) extents.set(object, extent);
  for (const [expression, { object, extent }] of [...flow.sites, ...flow.keptSites]) {
    // Text that is made on the way into a C call would otherwise pile up in a program's main loop.
    const isPassingText = expression.kind === "string" || isIntrinsic(expression, "format", "terminated");
    extents.set(object, graph.exposed.has(object) && !isPassingText ? flow.root : extent);
  }
  const pending = new Set(extents.keys());
  for (const holder of pending) {
    pending.delete(holder);
    if (escapes.has(holder)) continue;
    for (const reference of graph.storedIn(holder)) {
      const held = objectOf(reference);
      const before = extents.get(held);
      const after = before && enclosingBoth(before, extents.get(holder) ?? flow.root);
      if (!after || after === before) continue;
      extents.set(held, after);
      pending.add(held);
    }
  }
  return extents;
}

function enclosingBoth(first: Extent, second: Extent): Extent {
  let [a, b] = [first, second];
  while (a !== b) {
    if (a.depth < b.depth) b = b.parent ?? a;
    else a = a.parent ?? b;
  }
  return a;
}

function regionOfExtent(extent: Extent | undefined): Region {
  return extent ? (extent.loop ?? regionOfExtent(extent.parent)) : "scratch";
}

function summarise({ graph }: PointerFlow, escapes: Map<ObjectId, ObjectId>, summary: Summary): void {
  const outside = (object: ObjectId): ObjectId | undefined => (object < graph.firstOwn ? object : escapes.get(object));
  const holders = [...Array(graph.firstOwn).keys(), ...escapes.keys()];
  for (const holder of holders) {
    for (const reference of graph.storedIn(holder)) {
      const value = referenceTo(outside(objectOf(reference)) ?? GLOBALS, isImprecise(reference));
      if (holder === RESULT) summary.result.add(value);
      else summary.addStore(outside(holder) ?? GLOBALS, value);
    }
    if (holder < graph.firstOwn && graph.written.has(holder)) summary.written.add(holder);
    if (holder < graph.firstOwn && graph.terminated.has(holder)) summary.terminated.add(holder);
    if (graph.exposed.has(holder)) summary.exposed.add(outside(holder) ?? GLOBALS);
  }
}
