import { call, capturesValues, evaluate, read } from "../nodes.ts";
import type { Expression, FunctionDefinition, Statement } from "../tree.ts";
import { isLarge, TEXT, VOID } from "../types.ts";
import { isIntrinsic, overwrittenArray, walk } from "../walk.ts";

/** Every function of a program, for the passes that change signatures. */
export class Functions {
  /** Those that handle a pointer or a large struct, or call C. The passes have nothing to do with the rest. */
  readonly all = new Set<FunctionDefinition>();
  /** Called by JavaScript or by C under their names. */
  readonly entries: Set<FunctionDefinition>;
  /** Used as values. */
  readonly values = new Set<FunctionDefinition>();
  /** Whether anything may assign to an element of a `char[]`. */
  writesText = false;
  readonly #calls = new Map<FunctionDefinition, Set<Expression>>();

  constructor(roots: FunctionDefinition[], entries: FunctionDefinition[]) {
    this.entries = new Set(entries);
    const reached = new Set([...roots, ...entries]);
    for (const definition of reached) {
      let matters = definition.parameters.some(({ type }) => type.kind === "pointer" || isLarge(type));
      const expression = (node: Expression): void => {
        const { kind } = node.type;
        matters ||=
          kind === "pointer" ||
          kind === "foreign" ||
          kind === "function" ||
          kind === "fixed" ||
          node.kind === "callC" ||
          isIntrinsic(node, "reinterpret") ||
          isLarge(node.type);
        this.writesText ||= (overwrittenArray(node) ?? retypedArray(node))?.type.key === TEXT.key;
        if (node.kind === "call") {
          reached.add(node.callee);
          this.noteCall(node);
        } else if (node.kind === "closure") {
          reached.add(node.definition);
          this.values.add(node.definition);
        }
      };
      const statement = (node: Statement): void => {
        if (node.kind === "assign" && node.place.kind === "index")
          this.writesText ||= node.place.object.type.key === TEXT.key;
      };
      walk(definition.body, { expression, statement });
      if (matters || definition.result.kind === "pointer" || isLarge(definition.result)) this.all.add(definition);
    }
  }

  noteCall(node: Expression & { kind: "call" }): void {
    this.#calls.set(node.callee, (this.#calls.get(node.callee) ?? new Set()).add(node));
  }

  isCalledFromOutside(definition: FunctionDefinition): boolean {
    return this.entries.has(definition) || this.values.has(definition);
  }

  /**
   * Gives the function that the program's own calls reach, whose signature is free to change. Where the world knows the
   * signature, that is a new function, and the old one only calls it.
   */
  open(definition: FunctionDefinition): FunctionDefinition {
    if (!this.isCalledFromOutside(definition)) return definition;
    const inner = { ...definition, byReference: undefined };
    for (const node of this.#calls.get(definition) ?? []) Object.assign(node, { callee: inner });
    this.#calls.set(inner, this.#calls.get(definition) ?? new Set());
    this.#calls.delete(definition);
    const expression = (node: Expression): void => {
      if (isIntrinsic(node, "ownClosure") && !capturesValues(definition))
        Object.assign(node, { kind: "closure", definition, captures: [] });
    };
    if (definition.environment) walk(inner.body, { expression });

    const { span, result } = definition;
    definition.parameters = definition.parameters.map((parameter) => ({ ...parameter, isAssigned: false }));
    const operands = definition.parameters.map((parameter) => read(parameter, span));
    const value = call(inner, operands, span);
    if (value.kind === "call") this.noteCall(value);
    definition.body = [result === VOID ? evaluate(value) : { kind: "return", span, value }];
    this.all.add(inner);
    return inner;
  }
}

/** The array that a `view` or a cast gives other elements, through which it may then be written. */
function retypedArray(node: Expression): Expression | undefined {
  if (isIntrinsic(node, "reinterpret")) return node.arguments[0];
  return node.kind === "convert" && node.type.kind === "array" ? node.value : undefined;
}
