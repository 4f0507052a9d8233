import type { Expression, FunctionDefinition, Statement, StatementOf, Variable } from "../tree.ts";
import { forEachOperand, forEachPart, isIntrinsic, walk } from "../walk.ts";
import type { Analysis } from "./analysis.ts";
import { withDependents } from "./call-graph.ts";
import { CALLS_UNKNOWN, ownEffects } from "./effects.ts";
import { type Region, regionsIn } from "./escapes.ts";

/**
 * Where a collection may start. Garbage can pile up only where a loop or a recursion allocates memory that outlives the
 * round, so only those look whether a collection is due, and only the functions that lead to them keep roots.
 */
export class Safepoints {
  readonly #analysis: Analysis;
  readonly #growHeap: Set<FunctionDefinition>;
  /** Loops, which look each time round, and functions, which look on entry and when they restart. */
  readonly #points = new Set<Statement | FunctionDefinition>();
  readonly #collecting: Set<FunctionDefinition>;
  readonly #mayValuesCollect: boolean;
  readonly #mayValuesRecurse: boolean;

  constructor(analysis: Analysis, mayCollect: boolean) {
    this.#analysis = analysis;
    const { functions, closures } = analysis;
    this.#mayValuesRecurse = [...closures].some((closure) => analysis.of(closure).effects & CALLS_UNKNOWN);
    this.#growHeap = this.#withCallers(functions.filter((definition) => this.#regionsOf(definition).includes("heap")));
    this.#collecting = this.#withCallers(functions.filter((definition) => mayCollect && this.#place(definition)));
    this.#mayValuesCollect = [...closures].some((closure) => this.#collecting.has(closure));
  }

  get exist(): boolean {
    return this.#points.size > 0;
  }

  has(place: Statement | FunctionDefinition): boolean {
    return this.#points.has(place);
  }

  /** Whether a collection may run while this function does. */
  collects(definition: FunctionDefinition): boolean {
    return this.#collecting.has(definition);
  }

  collectsIn(call: Expression): boolean {
    return this.#calleesOf(call).some((callee) => this.#collecting.has(callee));
  }

  /** Whether a call goes into C, which has no frames, and might come back to a function that collects. */
  pausesFor(call: Expression): boolean {
    const entersC = call.kind === "callC" || (call.kind === "callValue" && call.callee.type.kind === "foreign");
    return this.#mayValuesCollect && entersC && (ownEffects(call) & CALLS_UNKNOWN) !== 0;
  }

  #calleesOf(call: Expression): readonly FunctionDefinition[] {
    if (call.kind === "call") return [call.callee];
    return call.kind === "callValue" && call.callee.type.kind === "function"
      ? this.#valuesOf(call.callee.type.key)
      : [];
  }

  /** A function may have been cast to any other type, or be called back by a C function that is held as a value. */
  #valuesOf(key: string): readonly FunctionDefinition[] {
    const { hasCFunctionValues, closures } = this.#analysis;
    return hasCFunctionValues ? [...closures] : this.#analysis.valuesOf({ key });
  }

  #withCallers(functions: FunctionDefinition[]): Set<FunctionDefinition> {
    const callees = (definition: FunctionDefinition): FunctionDefinition[] => {
      const { uses } = this.#analysis.of(definition);
      return [...uses.callees, ...[...uses.valueCallTypes].flatMap((key) => this.#valuesOf(key))];
    };
    return withDependents(functions, this.#analysis.functions, callees);
  }

  #regionsOf(definition: FunctionDefinition): Region[] {
    return regionsIn(this.#analysis.of(definition).memory);
  }

  /** Places a function's own safepoints, and tells whether it has any. */
  #place(definition: FunctionDefinition): boolean {
    const regions = this.#regionsOf(definition);
    const growsHeap = this.#growHeap.has(definition);
    if (regions.length === 0 && !growsHeap) return false;
    const { uses, cycle } = this.#analysis.of(definition);
    const before = this.#points.size;
    const statement = (node: Statement): void => {
      if (node.kind === "loop" && this.#leavesGarbage(node, definition)) this.#points.add(node);
    };
    if (uses.hasLoops) walk(definition.body, { statement });
    const restartsWithGarbage =
      uses.restarts && (growsHeap || regions.some((region) => typeof region === "string" && region !== "restart"));
    const isRecursive = cycle !== undefined || (uses.valueCallTypes.size > 0 && this.#mayValuesRecurse);
    const recursesWithGarbage =
      isRecursive &&
      (growsHeap || regions.includes("arguments") || (regions.includes("result") && !this.#onlyBuilds(definition)));
    if (restartsWithGarbage || recursesWithGarbage) this.#points.add(definition);
    return this.#points.size > before;
  }

  /** Whether the loop allocates anything that outlives the round, apart from the inner loops that look for themselves. */
  #leavesGarbage(loop: StatementOf<"loop">, definition: FunctionDefinition): boolean {
    const { regions, keptRegions, promoted } = this.#analysis.of(definition).memory;
    const loops = new Set<Region>([loop]);
    const outlives = (region: Region | undefined): boolean =>
      region !== undefined && !loops.has(region) && region !== "lent";
    const pushedTo = new Set<Variable>();
    const assigned = new Set<Variable>();
    let found = false;
    const visit = (node: Expression): void => {
      if (node.kind === "sequence") visitBlock(node.steps);
      forEachOperand(node, visit);
      const target = isIntrinsic(node, "push") ? node.arguments[0] : undefined;
      // An array that only grows leaves less behind than it holds.
      if (target?.kind === "variable" && !target.variable.isAddressed) {
        if (outlives(regions.get(node))) pushedTo.add(target.variable);
      } else found ||= outlives(regions.get(node)) || outlives(keptRegions.get(node));
      found ||= this.#calleesOf(node).some((callee) => this.#growHeap.has(callee));
    };
    const visitBlock = (block: Statement[]): void => {
      for (const statement of block) {
        if (statement.kind === "define") found ||= outlives(promoted.get(statement.variable));
        if (statement.kind === "loop") loops.add(statement);
        if (statement.kind === "loop" && this.#points.has(statement)) visit(statement.condition);
        else forEachPart(statement, visit, visitBlock);
      }
    };
    forEachPart(loop, visit, visitBlock);
    const statement = (node: Statement): void => {
      if (node.kind === "define") assigned.add(node.variable);
      else if (node.kind === "assign" && node.place.kind === "variable") assigned.add(node.place.variable);
    };
    const expression = (node: Expression): void => {
      const popped = isIntrinsic(node, "pop") ? node.arguments[0] : undefined;
      if (popped?.kind === "variable") assigned.add(popped.variable);
    };
    if (!found && pushedTo.size > 0) walk([loop], { expression, statement });
    return found || [...pushedTo].some((variable) => assigned.has(variable));
  }

  /** Whether each result of its own recursion goes straight into a field of its own or is returned, as when a tree is built. */
  #onlyBuilds(definition: FunctionDefinition): boolean {
    const { cycle, memory } = this.#analysis.of(definition);
    const fields = new Set<string>();
    let loose = 0;
    const isRecursive = (node: Expression | undefined): boolean =>
      node !== undefined &&
      memory.regions.get(node) === "result" &&
      this.#calleesOf(node).some((callee) => callee === definition || cycle?.has(callee));
    const expression = (node: Expression): void => {
      if (isRecursive(node)) loose++;
    };
    const statement = (node: Statement): void => {
      if ((node.kind !== "return" && node.kind !== "assign") || !isRecursive(node.value)) return;
      const place = node.kind === "assign" ? node.place : undefined;
      const field = place?.kind === "field" && place.object.kind === "dereference" ? place.name : undefined;
      if (!place || (field && !fields.has(field))) loose--;
      if (field) fields.add(field);
    };
    walk(definition.body, { expression, statement });
    return loose === 0;
  }
}
