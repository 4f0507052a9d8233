import { lineOf, type Span } from "../../diagnostics/source.ts";
import type { Analysis } from "../analyse/analysis.ts";
import { CONTEXT, FAULTS, POLLS } from "../analyse/effects.ts";
import type { Obstacle } from "../analyse/parallel/accesses.ts";
import type { ParallelPlan } from "../analyse/parallel/plan.ts";
import { KEPT_BY_ARGUMENTS, RESULT } from "../analyse/pointer-graph.ts";
import type { Lowered } from "../lower/program.ts";
import type { CFunction, Expression, FunctionDefinition, Global, Statement } from "../tree.ts";
import { type FunctionType, identifierOf } from "../types.ts";
import { CTypes } from "./c-types.ts";
import { headerNamesIn } from "./header-names.ts";
import type { Lanes } from "./lanes/function.ts";
import { pathLiteral, stringLiteral } from "./literals.ts";
import { NameSet, safeName } from "./names.ts";
import type { Line } from "./writer.ts";

/** The arguments that a function may need besides its own. Each is passed only to a function that does. */
export interface HiddenArguments {
  context: string;
  stackLimit: string;
  resultRegion: string;
  argumentsRegion: string;
  /** What a standard module blames its faults on. */
  location: string;
}

/** A location for code that no `#line` ties to the source. */
export function locationLiteral(span: Span): string {
  return pathLiteral(`${span.file.path}:${lineOf(span)}`);
}

/** What all the functions of one C file share. */
export class Unit {
  readonly analysis: Analysis;
  /** Whether it runs in an addon or in WebAssembly. */
  readonly isHosted: boolean;
  readonly lowered: Lowered;
  /** By their kernels. */
  readonly parallelPlans: ReadonlyMap<FunctionDefinition, ParallelPlan>;
  readonly names = new NameSet();
  readonly headerNames: ReadonlySet<string>;
  readonly types: CTypes;
  readonly globals = new Map<Global, string>();
  /** Declarations of C functions, and constant data. */
  readonly statics: Line[] = [];
  /** The C functions that something must supply, and where each is first asked for. */
  readonly symbols = new Map<string, Span>();
  /** The variables' names in C. */
  readonly localNames = new Set<string>();
  /** Each kernel's version for lanes, or why it has none. */
  readonly lanes = new Map<FunctionDefinition, Lanes | Obstacle>();
  /** What each loop's fastest version does not check. */
  readonly uncheckedIn = new Map<Statement, ReadonlySet<Expression> | "all">();
  readonly #functionNames = new Map<FunctionDefinition, string>();
  readonly #valueNames = new Map<FunctionDefinition, string>();
  readonly #globalNames = new NameSet((name) => this.headerNames.has(name));
  readonly #linked = new Map<string, string>();
  #searches = 0;

  constructor(analysis: Analysis, parallelPlans: Unit["parallelPlans"], lowered: Lowered, isHosted: boolean) {
    this.parallelPlans = parallelPlans;
    this.analysis = analysis;
    this.lowered = lowered;
    this.isHosted = isHosted;
    this.headerNames = headerNamesIn(analysis.functions);
    this.types = new CTypes(this.names, this.headerNames);
  }

  functionName(definition: FunctionDefinition): string {
    return this.#nameOf(definition, this.#functionNames, "zf_");
  }

  /** The name of the way into a guarded function or a kernel, which others are made from. */
  entryName(definition: FunctionDefinition): string {
    return this.functionName(definition).replace(/^zf_/, definition.kernel ? "zp_" : "zg_");
  }

  /** Whether a short run of a `parallel` loop is written into its function, as an `each` would be. */
  inlinesKernel(definition: FunctionDefinition): boolean {
    const lanes = this.lanes.get(definition);
    return (
      lanes !== undefined &&
      "code" in lanes &&
      this.parallelPlans.get(definition)?.work !== undefined &&
      !this.analysis.isStackHungry(definition)
    );
  }

  /** The function that a value of `definition` points to. One that needs nothing hidden serves as it is. */
  valueName(definition: FunctionDefinition): string {
    return this.needsAdapter(definition)
      ? this.#nameOf(definition, this.#valueNames, "zv_")
      : this.functionName(definition);
  }

  needsAdapter(definition: FunctionDefinition): boolean {
    return (
      definition.environment !== undefined ||
      this.#hiddenOf(definition).length > 0 ||
      this.analysis.isStackHungry(definition)
    );
  }

  #nameOf(definition: FunctionDefinition, known: Map<FunctionDefinition, string>, prefix: string): string {
    const earlier = known.get(definition);
    if (earlier) return earlier;
    // A versioned function's name is the stem of others.
    const stem = identifierOf(definition.name).replace(/_(body|baseline|avx2|avx512)$/, "$&_");
    const name = this.names.claim(prefix + stem);
    known.set(definition, name);
    return name;
  }

  globalName(global: Global): string {
    const name = this.globals.get(global) ?? this.#globalNames.claim(safeName(global.name));
    this.globals.set(global, name);
    this.localNames.add(name);
    return name;
  }

  #hiddenOf(definition: FunctionDefinition): (keyof HiddenArguments)[] {
    const { effects, cycle, summary } = this.analysis.of(definition);
    const hidden: (keyof HiddenArguments)[] = [];
    if (effects & CONTEXT) hidden.push("context");
    if (cycle) hidden.push("stackLimit");
    if (summary.allocates.has(RESULT)) hidden.push("resultRegion");
    if (summary.allocates.has(KEPT_BY_ARGUMENTS)) hidden.push("argumentsRegion");
    if (definition.isLibrary && effects & (FAULTS | POLLS)) hidden.push("location");
    return hidden;
  }

  hiddenArguments(definition: FunctionDefinition, supplied: HiddenArguments): string[] {
    return this.#hiddenOf(definition).map((name) => supplied[name]);
  }

  /** A call from outside the program's own functions, as the statements that go before it and the call itself. */
  callFromOutside(
    definition: FunctionDefinition,
    operands: string[],
    supplied: Omit<HiddenArguments, "stackLimit">,
  ): [string[], string] {
    const hidden = this.hiddenArguments(definition, { ...supplied, stackLimit: `${supplied.context}->stack_limit` });
    return [
      this.stackCheck(definition, supplied.context, supplied.location),
      `${this.functionName(definition)}(${[...hidden, ...operands].join(", ")})`,
    ];
  }

  /**
   * The statements before and after a call from outside that let it collect. If C has seen its memory, the heap is left
   * alone, since C may use what it was given until the call returns.
   */
  allowingCollections(definition: FunctionDefinition | undefined, hasHeapAlone: boolean): [string[], string[]] {
    if (!definition || !this.analysis.safepoints.collects(definition)) return [[], []];
    const mayCollectHeap = hasHeapAlone && this.analysis.summaryOf(definition).exposed.size === 0;
    return [
      [`zpy_base_frame zpy_base;`, `zpy_allow_collections(zpy, &zpy_base, ${mayCollectHeap});`],
      [`zpy_unlink(zpy, &zpy_base.frame);`],
    ];
  }

  /** The statement, if any, that makes sure of room for a function with large frames. */
  stackCheck(callee: FunctionDefinition, context: string, location: string): string[] {
    const { analysis } = this;
    return analysis.isStackHungry(callee)
      ? [`zpy_need_stack(${context}, ${analysis.of(callee).stackBytes}, ${location});`]
      : [];
  }

  /** What C calls a C function by. A `symbol` and an undeclared function are declared here, on first use. */
  cFunctionName(callee: CFunction, type: FunctionType | undefined, span: Span): string {
    const { name, origin, header, libraryFile } = callee;
    if (header) this.types.headers.add(header);
    if (origin === "library" || libraryFile) return name;
    if (!this.symbols.has(name)) this.symbols.set(name, callee.span ?? span);
    if (!type) return name;
    const key = `${name} ${type.key}`;
    const ours = this.#linked.get(key) ?? this.names.claim(`zc_${name}`);
    if (!this.#linked.has(key)) {
      const parameters = this.types.parameterList(type.parameters);
      const declaration = this.types.declare(type.result, `${ours}(${parameters})`);
      this.statics.push({
        text: `extern ${declaration} ZPY_LINKED_AS(${ours}, "${name}");`,
        span: callee.span ?? span,
      });
    }
    this.#linked.set(key, ours);
    return ours;
  }

  /** Each place has a number, so that neighbours do not share an entry of the cache. */
  findingBounds(pointer: string): string {
    return `zpy_find_bounds(zpy, ${this.#searches++}, ${pointer})`;
  }

  /** A `char*` literal that may be written to, which C's own literals may not. */
  writableString(bytes: string): string {
    const name = this.names.claim("zd_text");
    this.statics.push({ text: `static char ${name}[] = ${stringLiteral(bytes)};` });
    return name;
  }
}
