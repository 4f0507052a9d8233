import type { Reporter } from "../../diagnostics/reporter.ts";
import { allocatesBlock, isOwnC, unconverted } from "../lower/pointers/c-contracts.ts";
import { append } from "../multimaps.ts";
import { typeOfFunction } from "../nodes.ts";
import type { Expression, FunctionDefinition, Statement } from "../tree.ts";
import { type ArrayType, holdsPointers, type Type } from "../types.ts";
import { isIntrinsic, storageRoot, walk } from "../walk.ts";
import { buildCallGraph, type CallGraph, type Uses, untilStable } from "./call-graph.ts";
import {
  CALLS_UNKNOWN,
  CONSULTS_HEAP,
  CONTEXT,
  type Effects,
  FAULTS,
  ownEffects,
  POLLS,
  PRINTS,
  STATEFUL,
  WRITES,
} from "./effects.ts";
import { type MemoryPlan, NO_MEMORY, needsPlan, planMemory, regionsIn } from "./escapes.ts";
import type { Callees } from "./pointer-flow.ts";
import { Summary } from "./pointer-graph.ts";
import { Polls } from "./polls.ts";
import { Safepoints } from "./safepoints.ts";
import { frameBytes, UNCHECKED_STACK_BYTES } from "./stack.ts";

export interface FunctionFacts {
  readonly uses: Uses;
  readonly summary: Summary;
  /** The functions that call each other with this one, if it is recursive. */
  readonly cycle: ReadonlySet<FunctionDefinition> | undefined;
  memory: MemoryPlan;
  effects: Effects;
  /** The stack that it and its callees may use before the next check. */
  stackBytes: number;
}

/** What surrounds the program. */
export interface Surroundings {
  /** The functions that are called from outside. */
  roots: FunctionDefinition[];
  /** The keys of the function types whose values may be JavaScript functions. */
  hostTypes: ReadonlySet<string>;
  /** Whether JavaScript calls it, and so may stop it. */
  isHosted: boolean;
  /** See `Lowered`. */
  hidesPointers: boolean;
  /** Whether every call must stay a call, for a debugger to stop in. */
  debug: boolean;
}

/** Whole-program facts: who calls whom, how long memory lives, what each function may do and how much stack it takes. */
export class Analysis implements Callees {
  /** Callees before their callers. */
  readonly functions: FunctionDefinition[];
  /** The functions that are used as values. */
  readonly closures: Set<FunctionDefinition>;
  readonly hasCFunctionValues: boolean;
  /** Whether some memory is C's, and so may be unset or freed while a pointer to it remains. */
  readonly hasCMemory: boolean;
  /** Whether C that we cannot see may allocate memory or open files. */
  readonly hasUnknownC: boolean;
  /** Whether pointers may be stored in memory that the collector cannot see into. */
  readonly pinsPointers: boolean;
  /** False where a debugger must be able to stop at each statement. */
  readonly optimises: boolean;
  readonly polls: Polls;
  readonly safepoints: Safepoints;
  /** The same as `polls`, but with estimates of work in an executable too, if it has a `parallel` loop. */
  readonly estimates: Polls;
  readonly #facts = new Map<FunctionDefinition, FunctionFacts>();
  readonly #valuesByType = new Map<string, FunctionDefinition[]>();
  readonly #hostTypes: ReadonlySet<string>;

  constructor({ roots, hostTypes, isHosted, hidesPointers, debug }: Surroundings, reporter: Reporter) {
    const graph = buildCallGraph(roots, !debug);
    const allUses = [...graph.uses.values()];
    const cFunctions = allUses.flatMap((uses) => [...uses.cFunctions]);
    this.#hostTypes = hostTypes;
    this.optimises = !debug;
    this.functions = graph.groups.flat();
    this.closures = new Set(allUses.flatMap((uses) => [...uses.closures]));
    this.hasCFunctionValues = cFunctions.some(isOwnC) || allUses.some((uses) => uses.hasCFunctionValues);
    this.hasCMemory =
      cFunctions.some((callee) => isOwnC(callee) || allocatesBlock(callee)) || allUses.some((uses) => uses.reallocates);
    this.hasUnknownC = this.hasCFunctionValues || cFunctions.some(({ header }) => header === "threads.h");
    this.pinsPointers = this.hasCMemory;
    this.polls = new Polls(isHosted ? graph : undefined);
    for (const closure of this.closures) append(this.#valuesByType, typeOfFunction(closure).key, closure);
    this.#planMemory(graph);
    for (const definition of this.functions)
      for (const error of this.of(definition).memory.errors) reporter.report(error);
    for (const group of graph.groups) this.#measureStack(group);
    this.#findEffects();
    this.safepoints = new Safepoints(this, !hidesPointers);
    const needsEstimates = !isHosted && this.functions.some(({ kernel }) => kernel);
    this.estimates = needsEstimates ? new Polls(graph) : this.polls;
  }

  of(definition: FunctionDefinition): FunctionFacts {
    const facts = this.#facts.get(definition);
    if (!facts) throw new Error(`${definition.name} is not among the analysed functions`);
    return facts;
  }

  /** The function, and all that it calls by name. */
  reachedFrom(definition: FunctionDefinition): Set<FunctionDefinition> {
    const reached = new Set([definition]);
    for (const caller of reached) for (const callee of this.of(caller).uses.callees) reached.add(callee);
    return reached;
  }

  summaryOf(definition: FunctionDefinition): Summary {
    return this.of(definition).summary;
  }

  valuesOf(type: Pick<Type, "key">): readonly FunctionDefinition[] {
    return this.#valuesByType.get(type.key) ?? [];
  }

  mayBeJavaScript(type: Type): boolean {
    return this.#hostTypes.has(type.key);
  }

  /** Whether calls to a function must first check that its frames fit. */
  isStackHungry(definition: FunctionDefinition): boolean {
    return this.of(definition).stackBytes > UNCHECKED_STACK_BYTES;
  }

  /** The effects of calling a function, its stack checks included. */
  effectsOfCall(callee: FunctionDefinition, caller?: FunctionDefinition): Effects {
    const { effects, cycle } = this.of(callee);
    if (this.isStackHungry(callee)) return effects | FAULTS | CONTEXT;
    // Within a cycle the stack's limit is handed on, so only the call into it reads the context.
    if (!cycle) return effects;
    return effects | FAULTS | (caller && cycle.has(caller) ? 0 : CONTEXT);
  }

  /** Whether a store must tell the collector of the pointers in it, in case the place is C's memory. */
  needsPin(statement: Statement): boolean {
    if (!this.pinsPointers || statement.kind !== "assign") return false;
    const { place, value } = statement;
    const stored = place.type.kind === "foreign" && value.kind === "convert" ? value.value : value;
    const { kind } = storageRoot(place);
    return (
      kind !== "variable" &&
      kind !== "global" &&
      stored.kind !== "constant" &&
      stored.type.kind !== "foreign" &&
      holdsPointers(stored.type)
    );
  }

  /** The same, for `copy`, `memcpy` and `memmove`. */
  copiesPointers(node: Expression): boolean {
    if (isIntrinsic(node, "copy"))
      return this.pinsPointers && holdsPointers((node.arguments[0].type as ArrayType).element);
    if (!this.pinsPointers || node.kind !== "callC" || !node.checks || !/^mem(cpy|move)$/.test(node.callee.name))
      return false;
    const { type } = unconverted(node.arguments[1]);
    return type.kind === "pointer" && (type.to.kind === "void" || holdsPointers(type.to));
  }

  #planMemory({ groups, uses: allUses }: CallGraph): void {
    const memory = NO_MEMORY;
    const noSummary = new Summary();
    const planned: FunctionDefinition[] = [];
    for (const group of groups) {
      const isCycle = group.length > 1 || allUses.get(group[0])?.callees.has(group[0]);
      const cycle = isCycle ? new Set(group) : undefined;
      for (const definition of group) {
        const uses = allUses.get(definition) as Uses;
        const summary = needsPlan(uses) ? new Summary() : noSummary;
        if (summary !== noSummary) planned.push(definition);
        this.#facts.set(definition, { uses, cycle, memory, summary, effects: 0, stackBytes: 0 });
      }
    }
    const dependencies = (definition: FunctionDefinition): FunctionDefinition[] => {
      const { callees, calledTypes } = this.of(definition).uses;
      return [...callees, ...[...calledTypes].flatMap((key) => this.#valuesByType.get(key) ?? [])];
    };
    untilStable(planned, dependencies, (definition) => {
      const facts = this.of(definition);
      const before = facts.summary.size;
      facts.memory = planMemory(definition, facts.uses, facts.summary, this);
      return facts.summary.size !== before;
    });
  }

  #measureStack(group: FunctionDefinition[]): void {
    for (const definition of group) {
      const facts = this.of(definition);
      let deepest = 0;
      for (const callee of facts.uses.callees) {
        if (!facts.cycle?.has(callee) && !this.isStackHungry(callee))
          deepest = Math.max(deepest, this.of(callee).stackBytes);
      }
      facts.stackBytes = frameBytes(definition, facts.uses, facts.memory) + deepest;
    }
  }

  #findEffects(): void {
    const own = new Map(this.functions.map((definition) => [definition, this.#ownEffects(definition)]));
    // What a call to an unknown function may do: all that any function value does. A few rounds settle it.
    let ofValues = this.hasCFunctionValues ? PRINTS : 0;
    for (let before = -1; before !== ofValues; ) {
      before = ofValues;
      untilStable(
        this.functions,
        (definition) => this.of(definition).uses.callees,
        (definition) => {
          const facts = this.of(definition);
          const known = facts.effects;
          facts.effects |= own.get(definition) ?? 0;
          for (const callee of facts.uses.callees) facts.effects |= this.effectsOfCall(callee, definition);
          if (facts.effects & CALLS_UNKNOWN) facts.effects |= ofValues;
          return facts.effects !== known;
        },
      );
      for (const closure of this.closures) {
        const { effects, summary } = this.of(closure);
        // Called by C, a function that allocates for its caller has only the heap to use.
        ofValues |= (effects & ~CONTEXT) | (summary.allocates.size > 0 && this.hasCFunctionValues ? STATEFUL : 0);
      }
    }
  }

  #ownEffects(definition: FunctionDefinition): Effects {
    const { memory } = this.of(definition);
    let effects = (memory.writesGlobals ? STATEFUL : 0) | (this.polls.isIn(definition) ? POLLS : 0);
    // Threads need a context to copy, and can be stopped.
    if (definition.kernel) effects |= CONTEXT | FAULTS;
    for (const region of regionsIn(memory)) {
      effects |= FAULTS | CONTEXT | (region === "heap" ? STATEFUL : 0);
    }
    const expression = (node: Expression): void => {
      effects |= ownEffects(node) | (this.copiesPointers(node) ? CONTEXT | CONSULTS_HEAP : 0);
    };
    const statement = (node: Statement): void => {
      if (node.kind !== "assign") return;
      if (storageRoot(node.place).kind !== "variable") effects |= WRITES;
      if (this.needsPin(node)) effects |= CONTEXT | CONSULTS_HEAP;
    };
    walk(definition.body, { expression, statement });
    return effects;
  }
}
